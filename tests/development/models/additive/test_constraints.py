"""Whatever the data, an additive card does as its spec says."""

import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import scorec
from scorec.development.classing.standards import Standards
from scorec.development.models.fitting import refit_model
from tests.development.classing.books import drawn, labels, spec_for
from tests.development.models.books import column, correlated, effect, fitted, learnt

ADDITIVE = {"type": "additive"}


def wavy(seed=0, rows=2500):
    """Risk that follows no simple trend, with missing values, a special code and a category."""
    rng = np.random.default_rng(seed)
    x, z, y = rng.normal(size=(3, rows))
    z = 0.6 * x + 0.8 * z
    town = rng.integers(0, 9, rows)
    risk = np.sin(2 * x + seed) + 0.4 * x + 0.6 * z + 0.5 * y + 0.15 * town - 2
    absent, coded = rng.random((2, rows)) < 0.06
    x = np.where(absent, np.nan, np.where(coded, -9, x.round(2)))
    return drawn(risk - absent + coded, seed, x=x, z=z, y=y, town=np.char.add("t", town.astype(str)))


def named(fit, name):
    return next(candidate for candidate in fit.candidates if candidate.name == name)


def follows(points, trend):
    steps = np.diff(points).round(8)
    first, last = {"up": (1, 1), "down": (-1, -1), "peak": (1, -1), "valley": (-1, 1), "none": (0, 0)}[trend]
    turns = range(len(steps) + 1)
    return any((steps[:turn] * first >= 0).all() and (steps[turn:] * last >= 0).all() for turn in turns)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 100),
    trend=st.sampled_from(["auto", "up", "down", "peak", "valley", "none"]),
    max_bins=st.integers(2, 8),
    min_share=st.sampled_from([0.02, 0.05, 0.15]),
    min_bads=st.sampled_from([0, 40]),
    max_p_value=st.sampled_from([None, 0.05]),
)
def test_every_card_keeps_to_the_standards_and_the_trend(seed, trend, **binning):
    characteristics = {"x": {"special": [-9], "trend": trend}, "z": {"trend": trend}, "y": {}, "town": {}}
    binning = {key: value for key, value in binning.items() if value is not None}
    fit = fitted(wavy(seed), model=ADDITIVE, characteristics=characteristics, binning=binning)
    for candidate in fit.selected:
        size = len(labels(candidate, "ordinary"))
        goods, bads = candidate.counts.goods[:size], candidate.counts.bads[:size]
        assert size <= binning["max_bins"]
        assert (goods + bads).min() >= binning["min_share"] * 2500
        assert bads.min() >= binning["min_bads"]
        apart = Standards(1, 1, max_p_value=binning.get("max_p_value"))
        assert apart.differ(goods[:-1], bads[:-1], goods[1:], bads[1:]).all()
        assert candidate.trend == trend or trend == "auto" or candidate.name not in "xz"
        assert candidate.trend != "none" or trend == "none" or candidate.name == "town" or size == 1
        assert follows(-fit.equation.effects[candidate.name].bins[:size], candidate.trend)


@pytest.mark.parametrize("trend", ["auto", "up", "down", "peak", "valley"])
def test_hand_set_bins_stay_as_written_and_share_points_where_they_would_break_the_trend(trend):
    characteristics = {
        "x": {"bins": [-1.5, -0.8, 0, 0.01, 0.8, 1.6], "special": [-9], "merge": [["missing", -9]], "trend": trend},
        "town": {"groups": [["t0", "t8"], ["t1"], ["t2", "t3", "t4"]]},
    }
    written = learnt(wavy(), characteristics=characteristics)[1]
    fit = fitted(wavy(), model=ADDITIVE, characteristics=characteristics, selection={"method": "none"})
    assert [each.characteristic for each in fit.selected] == [each.characteristic for each in written]
    points = -fit.equation.effects["x"].bins[:7]
    assert follows(points, named(fit, "x").trend)
    assert trend in ("auto", named(fit, "x").trend)


def test_missing_and_special_rows_can_be_neutral_or_worst():
    characteristics = {"x": {"special": [-9], "missing_as": "worst", "special_as": "neutral"}, "z": {}}
    fit = fitted(wavy(rows=8000), model=ADDITIVE, characteristics=characteristics)
    assert effect(fit, "x", "missing") == fit.equation.effects["x"].bins.max()
    assert abs(effect(fit, "x", "special -9") - np.mean(fit.equation.effects["x"].bins[named(fit, "x").bins])) < 0.2


def test_linear_and_combined_terms_are_fitted_beside_the_curves():
    rng = np.random.default_rng(0)
    x, z = rng.normal(size=(2, 8000))
    a, b = rng.choice(["no", "yes"], (2, 8000))
    frame = drawn(0.05 * (10 * x) + abs(z) + (a == b) - 2.5, x=10 * x + 50, z=z, a=a, b=b)
    characteristics = {"x": {"as": "linear"}, "z": {}, "both": {"combine": ["a", "b"]}}
    effects = fitted(frame, model=ADDITIVE, characteristics=characteristics).equation.effects
    assert effects["x"].slope == pytest.approx(0.05, abs=0.006)
    assert np.ptp(effects["both"].bins) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize("names", [("rough", "fine"), ("fine", "rough")])
def test_of_two_classings_of_a_field_the_better_is_taken_unless_the_other_is_forced(names):
    options = {"rough": {"from": "y", "bins": [1.5]}, "fine": {"from": "y", "as": "linear"}}
    characteristics = {name: options[name] for name in names} | {"z": {}}
    fit = fitted(wavy(), model=ADDITIVE, characteristics=characteristics)
    assert set(fit.equation.effects) == {"fine", "z"}
    assert "another classing of the same field" in fit.selection.fates["rough"]
    fit = fitted(wavy(), model=ADDITIVE, characteristics=characteristics, selection={"force": ["rough"]})
    assert set(fit.equation.effects) == {"rough", "z"}


def test_the_number_of_characteristics_can_be_forced_and_bounded():
    frame = correlated(6000, slopes=(0.9, 0.6, 0.4, 0, 0, 0))

    def chosen(**selection):
        return set(fitted(frame, model=ADDITIVE, selection=selection).equation.effects)

    assert chosen() == chosen(method="stepwise", criterion="bic") == {"x0", "x1", "x2"}
    assert chosen(max_characteristics=2) == {"x0", "x1"}
    assert chosen(max_characteristics=2, force=["x5"]) == {"x0", "x5"}
    assert len(chosen(min_characteristics=5)) == 5
    assert len(chosen(method="none")) == 6


def test_one_of_two_copies_is_left_out():
    frame = wavy().assign(copy=lambda frame: frame.z)
    assert len({"z", "copy"} & set(fitted(frame, model=ADDITIVE).equation.effects)) == 1


def test_pure_noise_gives_a_message():
    frame = correlated(6000, slopes=(0, 0))
    with pytest.raises(scorec.ScorecError, match="no candidate was selected"):
        fitted(frame, model=ADDITIVE)


def test_a_weight_of_three_equals_three_rows_in_any_order():
    frame = wavy(rows=1200).assign(w=np.random.default_rng(0).integers(1, 4, 1200))
    weighted = fitted(frame, model=ADDITIVE, data={"weight": "w"})
    rows = frame.loc[frame.index.repeat(frame.w)].drop(columns="w").sample(frac=1, random_state=0)
    repeated = fitted(rows, model=ADDITIVE)
    assert [each.characteristic for each in weighted.selected] == [each.characteristic for each in repeated.selected]
    for field in ("estimate", "std_error"):
        assert column(weighted, field) == pytest.approx(column(repeated, field), abs=1e-7)


def test_a_refit_keeps_the_bins_and_trends_and_on_the_same_rows_the_estimates():
    fit = fitted(wavy(), model=ADDITIVE)
    spec, _, sample = learnt(wavy(), model=ADDITIVE)
    assert column(refit_model(spec, fit, sample), "estimate") == pytest.approx(column(fit, "estimate"), abs=1e-9)
    other = refit_model(spec, fit, learnt(wavy(seed=1))[2])
    assert [(c.characteristic, c.trend) for c in other.selected] == [(c.characteristic, c.trend) for c in fit.selected]
    assert column(other, "estimate") != pytest.approx(column(fit, "estimate"), abs=0.01)
    for each in other.selected:
        assert follows(-other.equation.effects[each.name].bins[: len(labels(each, "ordinary"))], each.trend)


@pytest.mark.parametrize("type", ["woe", "additive", "auto"])
def test_a_frozen_spec_rebuilds_to_the_same_scores(type, tmp_path):
    frame, spec = wavy(seed=3), tmp_path / "spec.yaml"
    characteristics = {"x": {"special": [-9], "missing_as": "nearest"}, "y": {"bins": [-1, -0.9, 0, 0.1, 1]}}
    sections = spec_for(model={"type": type}, characteristics=characteristics, other_columns="auto")
    spec.write_text(yaml.safe_dump(sections), encoding="utf-8")
    first = scorec.build(spec, data=frame)
    first.write(tmp_path / "build")
    scorec.freeze(spec, tmp_path / "build", tmp_path / "frozen.yaml")
    assert scorec.build(tmp_path / "frozen.yaml", data=frame).card.score(frame).equals(first.card.score(frame))
