"""Features drawn at random together. Each spec must build, verify and render, or be refused with a reason."""

import random

import pytest

import scorec
from scorec.spec.model_types import MODEL_TYPES
from tests.books import SURVIVAL, THREE_CLASS, book, demo_spec

TYPES = [name for name in MODEL_TYPES if name != "fixed"]
SCALINGS = [
    {},
    {"range": [0, 100]},
    {"range": [300, 850], "decimals": 1, "base_points": True},
    {"negative_points": False},
]
CUTOFFS = [
    *({"method": method} for method in ("ks", "profit", "weighted_mean", "mahalanobis")),
    {"pd": 0.1},
    {"bad_rate": 0.05},
    {"approval_rate": 0.6, "refer": {"approval_rate": 0.8}},
    {"approval_rate": 0.7, "segments": [{"name": "Online", "when": "channel = 'online'", "approval_rate": 0.5}]},
]
# A sum of WOE has no place for an unbinned number; a scale may be too coarse for a refer zone, or reach below zero.
FAIR_REFUSALS = ("linear term", "refer zone", "must be negative")
EXTRAS = {
    "term_months": {"as": "linear"},
    "log_income": {"as": "linear", "missing_as": "worst"},
    "home_and_job": {"combine": ["housing", "employment"]},
    "age_in_three": {"from": "age", "bins": [25, 50], "merge": [["missing", 0]]},
}


def drawn(seed):
    """The model type goes round in turn, so that each is met; all else is drawn."""
    rng, type = random.Random(seed), TYPES[seed % len(TYPES)]
    methods = ["reweight"] if type in (*SURVIVAL, *THREE_CLASS) else ["fuzzy", "parcelling", "hard_cutoff", "reweight"]
    spec = demo_spec(
        adjustments=None,
        other_columns="ignore",
        scaling=rng.choice(SCALINGS),
        rejects=rng.choice([None, {"method": rng.choice(methods)}]),
        reasons={"baseline": rng.choice(["average", "cutoff", "maximum"])},
        model={"type": type, "refit": rng.random() < 0.25},
    )
    spec["data"] |= rng.choice([{}, {"weight": "weight"}, {"weight": "weight", "weight_kind": "sampling"}])
    spec["derive"]["log_income"] = "LN(income)"
    spec["characteristics"] |= dict(rng.sample(sorted(EXTRAS.items()), 2))
    spec["decision"] |= {
        "cutoff": rng.choice(CUTOFFS),
        "bands": {"A": {"quantile": 0.6}, "B": {"quantile": 0.2}, "C": None},
    }
    spec["decision"]["rules"].pop()
    if type not in THREE_CLASS:
        spec["model"]["indeterminates"] = rng.choice(["drop", "good", "bad"])
    if type in SURVIVAL:
        spec["exclusions"].pop()
    return spec


@pytest.mark.parametrize("seed", range(2 * len(TYPES)))
def test_a_drawn_spec_builds_or_is_refused_with_a_reason(seed, tmp_path):
    spec, frame = drawn(seed), book(6000).assign(weight=lambda rows: 1 + rows.application_id % 3)
    try:
        built = scorec.build(spec, frame)
    except scorec.ScorecError as error:
        assert all(problem.key for problem in error.problems)
        assert any(reason in str(error) for reason in FAIR_REFUSALS), error
        return
    built.write(tmp_path)
    assert built.passed
    assert built.evidence["samples"]["holdout"]["gini"] > 0.25
    assert built.card.fingerprint in (tmp_path / "pack.html").read_text(encoding="utf-8")
    assert scorec.load_card(tmp_path) == built.card
