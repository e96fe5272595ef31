import numpy as np
import pandas as pd
import pytest

from scorec.errors import ScorecError
from tests.development.classing.books import candidate, classed, cuts, drawn, labels, rows, table, woe


@pytest.fixture(scope="module")
def sloping():
    x = np.random.default_rng(1).normal(size=6000)
    return drawn(-2 - x, x=(5000 + 1000 * x).round(2))


@pytest.mark.parametrize(
    ("bads", "goods", "iv", "woes"),
    [
        ([278, 201, 479, 352], [1286, 2110, 10501, 7959], 0.283474, [-1.2828, -0.4633, 0.2731, 0.3040]),
        ([426, 243, 274, 125, 102, 87, 53], [3523, 2408, 3531, 2517, 2791, 3220, 3866], 0.460733, []),
        ([84, 1802, 364], [2944, 119009, 25797], 0.011934, []),
    ],
)
def test_hand_set_bins_have_the_textbook_woe_and_iv(bads, goods, iv, woes):
    values = list(range(len(bads)))
    frame = pd.DataFrame({"x": values * 2, "bad": [1] * len(bads) + [0] * len(bads), "w": bads + goods})
    found = candidate(frame, {"bins": values[1:]}, data={"weight": "w"})
    assert found.iv == pytest.approx(iv, abs=5e-7)
    assert found.woe[: len(woes)] == pytest.approx(woes, abs=5e-5)


def test_a_step_in_risk_is_found_at_its_round_number():
    x = np.random.default_rng(0).uniform(0, 10_000, 5000)
    assert cuts(candidate(drawn(np.where(x < 2500, -0.5, -2.5), x=x), {"max_bins": 2})) == [2500]


def test_standards_are_set_under_binning_and_overridden_by_a_characteristic(sloping):
    found, _ = classed(
        sloping,
        binning={"max_bins": 3, "min_share": 0.2},
        characteristics={"x": {}, "finer": {"from": "x", "max_bins": 6, "min_share": 0.1}},
    )
    assert len(cuts(found["x"])) == 2 and min(rows(found["x"])[:3]) >= 1200
    assert len(cuts(found["finer"])) == 5 and 600 <= min(rows(found["finer"])[:6]) < 1200


@pytest.mark.parametrize("standard", [{"min_bads": 150}, {"min_bad_share": 0.17}])
def test_each_bin_has_the_least_bads(sloping, standard):
    least = standard.get("min_bads") or standard["min_bad_share"] * sloping.bad.sum()
    assert candidate(sloping).counts.bads[:-1].min() < least <= candidate(sloping, standard).counts.bads[:-1].min()


def test_a_trend_is_that_of_the_points(sloping):
    found = candidate(sloping)
    assert found.trend == "up" and (np.diff(found.woe[:-1]) > 0).all()
    against = candidate(sloping, {"trend": "down"})
    assert str(against.unusable) == "no split meets the binning standards with `trend: down`"
    assert [each.message for each in against.warnings] == [f'"x" cannot be used: {against.unusable}']


@pytest.mark.parametrize(
    ("closed", "expected"), [("left", ["(-inf, 2)", "[2, inf)"]), ("right", ["(-inf, 1]", "(1, inf)"])]
)
def test_labels_show_the_cut_and_the_closed_side(closed, expected):
    found = candidate(table((1, 50, 50), (2, 180, 20)), {"closed": closed})
    assert labels(found, "ordinary") == expected and rows(found) == [100, 200, 0]


@pytest.mark.parametrize(
    ("binning", "bins"),
    [({}, 2), ({"small_bins": False}, 1), ({"min_share": 0.05}, 1), ({"min_share": 0.05, "small_bins": True}, 2)],
)
@pytest.mark.parametrize("values", [(0, 1), (False, True), ("no", "yes")])
def test_a_small_bin_of_plainly_different_risk_stands_alone_unless_forbidden(values, binning, bins):
    found = candidate(table((values[0], 9400, 500), (values[1], 55, 45)), binning=binning)
    assert len(labels(found, "ordinary")) == bins


def test_a_small_bin_of_doubtful_risk_does_not():
    assert str(candidate(table((0, 9400, 500), (1, 90, 10))).unusable) == "no split meets the binning standards"


def test_hand_set_bins_are_kept_with_a_warning_about_the_small_one():
    found = candidate(table((20, 70, 30), (25, 2, 1), (40, 80, 20), (60, 90, 10)), {"bins": [25, 26, 60]})
    assert labels(found) == ["(-inf, 25)", "[25, 26)", "[26, 60)", "[60, inf)", "missing"]
    assert rows(found) == [100, 3, 100, 100, 0]
    (warning,) = found.warnings
    assert "[25, 26) has 3 rows" in warning.message and warning.key == ("characteristics", "x", "bins")


def test_hand_set_bins_against_a_stated_trend_are_kept_with_a_warning():
    frame = table((1, 70, 30), (2, 90, 10), (3, 80, 20))
    assert not candidate(frame, {"bins": [2, 3], "trend": "peak"}).warnings
    assert "30.0%, 10.0%, 20.0%" in candidate(frame, {"bins": [2, 3], "trend": "up"}).warnings[0].message


def test_values_on_an_edge_and_one_float_either_side_are_counted_as_labelled():
    edges = [0.1, 0.3, 0.7]
    values = [each for edge in edges for each in (np.nextafter(edge, 0), edge, np.nextafter(edge, 1))]
    frame = table(*((value, 1, 1) for value in values))
    assert rows(candidate(frame, {"bins": edges})) == [2, 6, 6, 4, 0]
    assert rows(candidate(frame, {"bins": edges, "closed": "right"})) == [4, 6, 6, 2, 0]


def test_merge_joins_bins_that_are_not_neighbours_and_sets_that_overlap():
    frame = table((0, 10, 10), (2, 30, 10), (5, 50, 10), (9, 10, 12), (-1, 5, 5), (None, 7, 7))
    found = candidate(frame, {"bins": [1, 3, 8], "special": [-1], "merge": [["missing", 0], [9, 0.5]]})
    assert labels(found) == ["(-inf, 1); [8, inf); missing", "[1, 3)", "[3, 8)", "special -1"]
    assert rows(found) == [56, 40, 60, 10]


SPECIALS = table((1, 100, 100), (2, 400, 50), (-1, 90, 10), (-9, 3, 3), (None, 45, 40))
ODDS = 638 / 203


def test_missing_and_each_special_code_have_their_own_woe_which_is_shrunk_when_thin():
    found = candidate(SPECIALS, {"special": [-1, -9, -7]})
    assert labels(found)[2:] == ["special -1", "special -9", "special -7", "missing"]
    assert found.woe[2:] == pytest.approx([np.log(9 / ODDS), np.log(1 / ODDS) * 6 / 30, 0, np.log(45 / 40 / ODDS)])
    assert found.neutral == (4,)
    assert found.notes == ("The bin special -9 is thin, so its WOE is shrunk by 80% towards neutral.",)


def test_the_spec_can_make_them_neutral_worst_or_merged():
    found = candidate(SPECIALS, {"special": [-1, -9], "special_as": "neutral", "missing_as": "worst"})
    assert (found.neutral, found.worst) == ((2, 3), (4,))
    assert found.woe[2:] == pytest.approx([0, 0, np.log(1 / ODDS)])
    found = candidate(SPECIALS, {"special": [-1, -9], "special_as": "nearest", "missing_as": "nearest"})
    assert labels(found) == ["(-inf, 2); special -9; missing", "[2, inf); special -1"]


def test_a_bin_with_one_class_is_smoothed_and_noted():
    found = candidate(table((1, 40, 0), (2, 160, 100)))
    assert woe(found, "(-inf, 2)") == pytest.approx(np.log((40 / 200 + 0.5 / 100) / (0.5 / 100)))
    assert found.notes == ("The bin (-inf, 2) has no bads, so its WOE is smoothed.",)


def test_a_linear_term_spans_its_range_and_is_judged_on_its_deciles(sloping):
    found = candidate(sloping, {"as": "linear"})
    line = found.characteristic.line
    assert (line.low, line.high, cuts(found)) == (sloping.x.min(), sloping.x.max(), [])
    shares = pd.crosstab(pd.qcut(sloping.x, 10), sloping.bad, normalize="columns")
    assert found.iv == pytest.approx(((shares[0] - shares[1]) * np.log(shares[0] / shares[1])).sum(), rel=0.05)
    assert not found.warnings and found.unusable is None


def test_a_linear_term_whose_risk_turns_is_warned_about():
    x = np.random.default_rng(2).normal(size=4000)
    (warning,) = candidate(drawn(-2.5 + np.abs(x), x=x), {"as": "linear"}).warnings
    assert "not monotone" in warning.message


@pytest.mark.parametrize("options", [{}, {"clamp": [10, 20]}])
def test_a_linear_term_with_one_value_is_unusable(options):
    values = (1, 2) if options else (1, 1)
    assert candidate(table(*((value, 20, 5) for value in values)), {"as": "linear", **options}).unusable


def test_nothing_can_be_merged_into_a_linear_term(sloping):
    with pytest.raises(ScorecError, match="no bin for other rows to join"):
        candidate(sloping, {"as": "linear", "merge": [["missing", 1]]})
