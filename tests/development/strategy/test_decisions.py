"""Cut-offs, bands and reasons against plain calculations on the scored rows."""

import math

import pandas as pd
import pytest

from scorec import Card, ScorecError
from tests.books import book, developed, small_spec

FRAME = book(5000)
BAD = (FRAME.max_days_past_due >= 90).astype(float)
RULES = [
    {"name": "Young", "when": "age < 21", "then": "decline"},
    {"name": "Rich", "when": "income > 90000 AND score > 500", "then": "accept"},
    {"name": "Large", "when": "amount > 20000", "then": "refer"},
]


def built(reasons=None, **decision):
    card = developed(small_spec(decision=decision, reasons=reasons), FRAME).card
    return card, Card(card).score(FRAME)


@pytest.fixture(scope="module")
def ruled():
    return built(rules=RULES)[1]


def accepted(scored, cutoff):
    return (scored.decision == "accept") | (scored.rule.isna() & (scored.score >= cutoff))


def cutoff_by(**threshold):
    return built(rules=RULES, cutoff=threshold, gain="0.1 * amount", loss=4000)[0].cutoffs[0].accept


def test_by_pd_it_is_the_lowest_score_that_is_safe_enough():
    assert cutoff_by(pd=0.1) == math.ceil(487.122876 + 28.853901 * math.log(9))
    assert cutoff_by(pd=1 / 51) == 600


def test_by_approval_rate_and_bad_rate_it_allows_for_the_rules(ruled):
    scores = sorted(set(ruled.score))
    assert cutoff_by(approval_rate=0.6) == max(s for s in scores if accepted(ruled, s).mean() >= 0.6)
    assert cutoff_by(bad_rate=0.04) == min(s for s in scores if BAD[accepted(ruled, s)].mean() <= 0.04)


def test_each_method_picks_the_score_of_its_definition(ruled):
    scores, goods, bads = sorted(set(ruled.score)), ruled.score[BAD == 0], ruled.score[BAD == 1]
    assert cutoff_by(method="ks") == max(scores, key=lambda s: (bads < s).mean() - (goods < s).mean())
    profit = (BAD == 0) * 0.1 * FRAME.amount - (BAD == 1) * 4000
    assert cutoff_by(method="profit") == max(scores, key=lambda s: round(profit[accepted(ruled, s)].sum()))
    assert cutoff_by(method="weighted_mean") == math.ceil(pd.concat([goods, bads]).mean())
    middle = (goods.mean() * bads.std() + bads.mean() * goods.std()) / (goods.std() + bads.std())
    assert cutoff_by(method="mahalanobis") == math.ceil(middle)


@pytest.mark.parametrize(
    ("cutoff", "message"),
    [
        ({"score": 900}, r"scores run from \d+ to \d+"),
        ({"pd": 1e-6}, r"PDs run from 0\.\d+ to 0\.\d+"),
        ({"approval_rate": 0.999}, r"it can be from 0\.\d+ to 0\.9\d+"),
        ({"bad_rate": 0.0001}, r"it can be from 0\.\d+ to 0\.\d+"),
        ({"score": 540, "refer": 560}, "must start below the cut-off of 540"),
        ({"score": 540, "segments": [{"name": "s", "when": "age > 200", "approval_rate": 0.5}]}, "there is none"),
    ],
)
def test_a_cutoff_that_cannot_be_reached_gives_the_range(cutoff, message):
    with pytest.raises(ScorecError, match=message):
        cutoff_by(**cutoff)


def test_a_segment_meets_its_rate_among_its_own_applicants():
    segment = {"name": "Online", "when": "channel = 'online'", "approval_rate": 0.5}
    _, scored = built(cutoff={"approval_rate": 0.8, "refer": {"approval_rate": 0.9}, "segments": [segment]})
    shares = pd.crosstab(FRAME.channel == "online", scored.decision, normalize="index")
    assert [shares.accept[True], shares.accept[False], shares.refer[False]] == pytest.approx([0.5, 0.8, 0.1], abs=0.025)


def test_bands_go_by_pd_quantile_or_score_and_carry_their_outputs():
    bands = {"A": {"pd": 0.02, "outputs": {"rate": 5.5}}, "B": {"quantile": 0.4, "outputs": {"rate": 9}}, "C": 530}
    _, scored = built(bands=bands)
    assert (scored.band == "A").equals(scored.pd <= 0.02)
    assert scored.band.isin(["A", "B"]).mean() == pytest.approx(0.6, abs=0.02)
    assert scored.band.isna().equals(scored.score < 530)
    assert scored.rate.equals(scored.band.map({"A": 5.5, "B": 9.0}).astype(float))


@pytest.mark.parametrize("baseline", ["average", "maximum", "cutoff"])
def test_decisions_and_reasons_match_a_row_by_row_calculation(baseline):
    spec = small_spec(decision={"rules": RULES, "cutoff": {"score": 555, "refer": 545}}, reasons={"baseline": baseline})
    spec["characteristics"]["term_months"] = {"as": "linear"}
    for name in ("debt_to_income", "card_utilisation"):
        spec["characteristics"][name]["reason"] = "Debt"
    card = developed(spec, FRAME).card
    scored = Card(card).score(FRAME)
    points = scored.filter(like="points_").rename(columns=lambda name: name.removeprefix("points_"))
    passing = scored.score[scored.score >= 555].sort_values()
    near = scored.score.between(555, passing.iloc[len(FRAME) // 20 - 1])
    levels = {
        "average": points.mean(),
        "cutoff": points[near].mean(),
        "maximum": {c.name: c.points_range[1] for c in card.characteristics},
    }
    ages = [
        a.year - b.year - ((a.month, a.day) < (b.month, b.day))
        for a, b in zip(FRAME.applied_on, FRAME.born_on, strict=True)
    ]
    rows = zip(
        ages,
        FRAME.income.fillna(0),
        FRAME.amount,
        points.to_dict("records"),
        scored.fillna("").itertuples(),
        strict=True,
    )
    for age, income, amount, own, found in rows:
        score = sum(own.values())
        fired = [
            rule
            for rule, hit in zip(RULES, (age < 21, income > 90000 and score > 500, amount > 20000), strict=True)
            if hit
        ]
        decision = fired[0]["then"] if fired else "accept" if score >= 555 else "refer" if score >= 545 else "decline"
        shortfalls = {}
        for name, value in own.items():
            text = spec["characteristics"][name].get("reason", name)
            shortfalls[text] = shortfalls.get(text, 0) + math.floor(levels[baseline][name] + 0.5) - value
        reasons = ["Young"] * (age < 21) + [
            t for t in sorted(shortfalls, key=lambda t: -shortfalls[t]) if shortfalls[t] > 0
        ]
        assert (found.score, found.decision, found.rule) == (score, decision, fired[0]["name"] if fired else "")
        assert [found.reason_1, found.reason_2, found.reason_3, found.reason_4] == [*reasons, "", "", "", ""][:4]
