import math

import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given, settings
from hypothesis import strategies as st

from scorec import Card, ScorecError
from scorec.card.score import pd_at
from scorec.development.strategy.scaling import anchor_line
from scorec.spec.sections.decision import Scaling
from tests.books import book, developed, small_spec

FRAME = book(4000)
KNOWN = FRAME[FRAME.status == "booked"]
LINEAR = {"term_months": {"as": "linear"}, "income": {"as": "linear"}, "searches_6m": {"as": "linear", "clamp": [0, 4]}}


def card_of(**sections):
    return developed(small_spec(**sections), FRAME).card


def test_offset_and_factor_are_the_textbooks():
    assert anchor_line("logit", Scaling(points=600, odds=50, pdo=20)) == pytest.approx((487.122876, 28.853901))


@pytest.mark.parametrize("type", ["logit", "probit", "linear", "cox"])
def test_odds_and_pdo_hold_at_the_anchor(type):
    target = {**small_spec()["target"], "time": "months_to_event", "horizon": 12}
    card = card_of(model={"type": type}, target=target, scaling={"points": 500, "odds": 15, "pdo": 40})
    below, at, above = (math.log((1 - pd) / pd) for pd in pd_at(card.probability, [499.99, 500, 500.01]))
    assert math.exp(at) == pytest.approx(15)
    assert math.log(2) / ((above - below) / 0.02) == pytest.approx(40, rel=1e-4)


@pytest.mark.parametrize("decimals", [0, 2])
def test_scores_are_the_fits_up_to_rounding_with_no_bias(decimals):
    terms = {name: LINEAR[name] for name in ("term_months", "searches_6m")} | {"is_staff": {}, "was_bankrupt": {}}
    card = card_of(
        characteristics=terms, model={"type": "logit"}, binning={"min_share": 0}, scaling={"decimals": decimals}
    )
    design = sm.add_constant(KNOWN[list(terms)].assign(searches_6m=KNOWN.searches_6m.clip(0, 4)).astype(float))
    risk = sm.Logit((KNOWN.max_days_past_due >= 90).astype(float), design).fit(disp=0).fittedvalues
    error = (Card(card).score(KNOWN).score - (487.122876 - 28.853901 * risk)) * 10**decimals
    assert np.abs(error).max() <= 2.5
    assert abs(error.mean()) <= 0.6


@settings(max_examples=12)
@given(st.integers(-50, 300), st.integers(20, 700), st.integers(0, 2), st.booleans(), st.booleans())
def test_the_lowest_and_highest_totals_land_on_the_ends_of_a_range(low, width, decimals, base, linear):
    characteristics = small_spec()["characteristics"] | (LINEAR if linear else {})
    scaling = {"range": [low, low + width], "decimals": decimals, "base_points": base}
    card = card_of(characteristics=characteristics, scaling=scaling)
    assert [card.printed(end) for end in card.score_range] == [low, low + width]
    assert Card(card).score(KNOWN).pd.mean() == pytest.approx((KNOWN.max_days_past_due >= 90).mean(), rel=0.1)


@pytest.mark.parametrize("base", [False, True, 100])
def test_forbidding_negative_points_changes_no_score(base):
    scaling = {"points": 260, "base_points": base}
    plain, shifted = (card_of(scaling=scaling | {"negative_points": allowed}) for allowed in (True, False))
    scored = Card(shifted).score(FRAME)
    assert min(each.points_range[0] for each in shifted.characteristics) >= 0
    assert scored.score.equals(Card(plain).score(FRAME).score)
    assert (scored.filter(like="points_").sum(axis=1) + shifted.base_points).equals(scored.score)


def test_a_scale_that_reaches_below_zero_needs_negative_points():
    with pytest.raises(ScorecError, match="some must be negative"):
        card_of(scaling={"points": 0, "negative_points": False})


def test_the_gini_lost_to_rounding_grows_as_the_scale_gets_coarser():
    fine, coarse = (developed(small_spec(scaling={"range": [0, high]}), FRAME).scaling for high in (10_000, 5))
    assert abs(fine.gini_lost_to_rounding) < 1e-4
    assert coarse.gini_lost_to_rounding > 0.01


def test_an_adjustment_changes_just_its_bin():
    adjustments = [
        {"characteristic": "age", "bin": 26, "add": -7, "reason": "Policy"},
        {"characteristic": "housing", "bin": "missing", "points": 3, "reason": "Policy"},
    ]
    before, after = (
        Card(card_of(adjustments=each)).table().set_index(["characteristic", "bin"]).points
        for each in ([], adjustments)
    )
    assert after[after != before].to_dict() == {
        ("age", "[26, 35)"): before["age", "[26, 35)"] - 7,
        ("housing", "missing"): 3,
    }


@pytest.mark.parametrize(
    ("adjustment", "message"),
    [
        ({"characteristic": "housing", "bin": "rnt", "add": 1, "reason": "x"}, 'did you mean "rent"'),
        ({"characteristic": "age", "bin": 30, "add": 0.5, "reason": "x"}, "cannot be printed with 0 decimal places"),
        ({"characteristic": "age", "bin": 30, "add": 1}, '"reason" is missing'),
    ],
)
def test_a_faulty_adjustment_is_refused(adjustment, message):
    with pytest.raises(ScorecError, match=message):
        card_of(adjustments=[adjustment])
