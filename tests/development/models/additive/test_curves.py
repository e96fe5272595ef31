"""`additive` finds curves that are known, and says what it did."""

import numpy as np
import pytest
import statsmodels.api as sm
from sklearn.metrics import roc_auc_score

from scorec.development.models.equations import sum_of_effects
from tests.development.classing.books import drawn
from tests.development.models.books import (
    CHARACTERISTICS,
    applicants,
    column,
    fitted,
    fitted_on,
    learnt,
    matrix,
    predictor,
)

ADDITIVE = {"type": "additive"}


def curve(fit, name, frame):
    """The characteristic's effect on each row, less its mean."""
    effects = sum_of_effects({name: fit.equation.effects[name]}, fit.candidates, learnt(frame)[2])
    return effects - effects.mean()


def trends(fit):
    return {candidate.name: candidate.trend for candidate in fit.selected}


def suppressed(rows=8000, seed=0):
    """Taken alone `limit` looks risky, since it goes with `debt`. With debt held fixed it is safe."""
    rng = np.random.default_rng(seed)
    debt, noise = rng.normal(size=(2, rows))
    limit = 0.75 * debt + 0.66 * noise
    return drawn(1.4 * debt - 0.7 * limit - 1.5, seed, debt=debt, limit=limit)


def test_a_line_a_bowl_a_jump_and_category_effects_are_recovered():
    rng = np.random.default_rng(1)
    line, bowl, jump, noise = rng.normal(size=(4, 20_000))
    bowl = 0.5 * line + 0.87 * bowl
    region = rng.integers(0, 6, 20_000)
    truth = {"line": 0.7 * line, "bowl": 0.7 * abs(bowl), "jump": -0.9 * (jump >= 0.5), "region": 0.4 * (region % 3)}
    columns = {"line": line, "bowl": bowl, "jump": jump, "noise": noise, "region": np.array(list("abcdef"))[region]}
    frame = drawn(sum(truth.values()) - 2, **columns)
    fit = fitted(frame, model=ADDITIVE)
    assert trends(fit) == {"line": "down", "bowl": "peak", "jump": "up", "region": "none"}
    for name, effects in truth.items():
        assert np.std(curve(fit, name, frame) - effects) < 0.4 * np.std(effects), name  # eight steps lose up to 0.3
    assert 0.5 in fit.selected[2].characteristic.classings[0].cuts
    assert fit.selection.fates["noise"].startswith("out: adds too little")


def test_a_curve_is_that_with_the_others_held_fixed_and_its_reversal_is_noted():
    frame = suppressed()
    fit = fitted(frame, model=ADDITIVE)
    assert trends(fit) == {"debt": "down", "limit": "up"}
    assert np.polyfit(frame.limit, curve(fit, "limit", frame), 1)[0] == pytest.approx(-0.7, abs=0.15)
    assert any('against their bad rates taken alone: "limit"' in note for note in fit.model.notes)
    plain, sample = fitted(frame), learnt(frame)[2]
    assert roc_auc_score(frame.bad, predictor(fit, sample)) > roc_auc_score(frame.bad, predictor(plain, sample)) + 0.01


@pytest.mark.parametrize(
    "sections",
    [
        {"selection": {"right_signs": True}},
        {"characteristics": {"debt": {}, "limit": {"trend": "down"}}},
        {"characteristics": {"debt": {}, "limit": {"trend": "down", "bins": [-1, 0, 1]}}},
        {"characteristics": {"debt": {}, "limit": {"trend": "down", "as": "linear"}}},
    ],
)
def test_the_spec_can_forbid_a_reversal(sections):
    assert list(fitted(suppressed(), model=ADDITIVE, **sections).equation.effects) == ["debt"]


def test_a_stated_trend_is_that_of_the_curve_and_not_of_the_bad_rates():
    fit = fitted(suppressed(), model=ADDITIVE, characteristics={"debt": {}, "limit": {"trend": "up"}})
    assert trends(fit) == {"debt": "down", "limit": "up"}


@pytest.mark.parametrize("limit", [{"bins": [-1, 0, 1]}, {"as": "linear"}])
def test_a_forced_characteristic_that_opposes_its_trend_is_flat_with_a_warning(limit):
    characteristics = {"debt": {"as": "linear"}, "limit": {"trend": "down", **limit}}
    fit = fitted(suppressed(), model=ADDITIVE, characteristics=characteristics, selection={"force": ["limit"]})
    effect = fit.equation.effects["limit"]
    assert np.ptp(effect.bins) == pytest.approx(0, abs=1e-9)
    assert effect.slope == 0
    assert ["has the same points throughout" in warning.message for warning in fit.warnings] == [True]


def test_a_small_bin_stands_alone_only_where_the_standards_allow_it():
    rng = np.random.default_rng(2)
    arrears, x = rng.random(10_000) < 0.015, rng.normal(size=10_000)
    frame = drawn(3 * arrears + 0.6 * x - 2.5, arrears=arrears * rng.integers(1, 4, 10_000), x=x)
    assert np.ptp(fitted(frame, model=ADDITIVE).equation.effects["arrears"].bins) == pytest.approx(3, abs=0.5)
    assert "arrears" not in fitted(frame, model=ADDITIVE, binning={"small_bins": False}).equation.effects


def test_noise_with_many_categories_is_left_out():
    rng = np.random.default_rng(3)
    x = rng.normal(size=8000)
    noise = {f"code{size}": rng.integers(0, size, 8000).astype(str) for size in (10, 60, 2000)}
    frame = drawn(x - 1.5, x=x, **{name: np.char.add("c", codes) for name, codes in noise.items()})
    assert list(fitted(frame, model=ADDITIVE).equation.effects) == ["x"]


def test_without_a_penalty_it_is_the_logit_on_the_same_terms():
    frame = applicants()
    fit = fitted_on(frame, CHARACTERISTICS, "additive", {"penalty": 0})
    expected = sm.Logit(frame.bad.to_numpy(), matrix(frame)).fit(disp=0)
    assert column(fit, "estimate") == pytest.approx(expected.params, abs=1e-6)
    assert column(fit, "std_error") == pytest.approx(expected.bse, abs=1e-5)
    assert fit.model.aic == pytest.approx(expected.aic)


def test_the_penalty_shrinks_the_estimates_and_the_degrees_of_freedom():
    fits = [fitted_on(applicants(600), CHARACTERISTICS, "additive", {"penalty": each}) for each in (0, 1, 20)]
    plain, usual, strong = (np.abs(column(fit, "estimate")[1:]).sum() for fit in fits)
    assert plain > usual > strong
    assert 5 == pytest.approx(fits[0].model.parameters) != fits[1].model.parameters > fits[2].model.parameters
    assert any("errors are too small" in note for note in fits[1].model.notes)


def test_sampling_weights_give_robust_errors_whatever_their_unit():
    frame, data = applicants()[["x", "z", "home", "bad", "w"]], {"weight": "w", "weight_kind": "sampling"}
    one, other = (fitted(frame.assign(w=frame.w * unit), data=data, model=ADDITIVE) for unit in (1, 1000))
    assert one.model.robust_errors
    assert column(one, "std_error") == pytest.approx(column(other, "std_error"))
