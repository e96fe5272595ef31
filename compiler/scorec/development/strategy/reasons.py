"""Reason texts, and the baselines that shortfalls are measured from."""

import math

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.development.population.population import GroupBy, Population
from scorec.development.strategy.cutoffs import development_rows, score_shares
from scorec.errors import ScorecError
from scorec.expr.tree import Call, Field, Node, Output, number
from scorec.spec.plan import Plan

# "Just above the cut-off" means the lowest passing scores that hold this share of all applicants.
NEAR_CUTOFF = 0.05


def with_reasons(plan: Plan, population: Population, card: Scorecard) -> Scorecard:
    """The card with each characteristic's reason text and baseline."""
    texts = {candidate.name: candidate.options.reason or candidate.name.strip() for candidate in plan.candidates}
    characteristics = tuple(
        each.model_copy(update={"reason": texts[each.name], "baseline": baseline})
        for each, baseline in zip(card.characteristics, _baselines(plan, population, card), strict=True)
    )
    return card.model_copy(update={"characteristics": characteristics})


def _baselines(plan: Plan, population: Population, card: Scorecard) -> list[int]:
    """For each characteristic: its most points, or its mean points among all applicants or those near the cut-off."""
    kind = plan.spec.reasons.baseline_for(population.waterfall.rows)
    if kind == "maximum":
        return [each.points_range[1] for each in card.characteristics]
    by: dict[str, GroupBy] = {}
    if kind == "cutoff":
        by = {"near": _near_cutoff(population, card)}
        population = population.scored(card)
    baselines = []
    for each, counted in zip(card.characteristics, population.count_each(card.characteristics, by), strict=True):
        if each.line:
            counted = population.count({**by, "key": each}, {"line": _line_points(each)})
        counted = development_rows(counted)
        if by:
            counted = counted[counted["near"] == 1]
        if counted.empty:
            message = f"the `{kind}` baseline is found from data, and there is none for it"
            raise ScorecError(message, hint="use `baseline: maximum`", key=("reasons", "baseline"))
        bins = counted["key"].to_numpy(int)
        total = np.array([bin.points for bin in each.bins])[bins] @ counted["weight"].to_numpy(float)
        if each.line:
            total += counted["line"].to_numpy(float)[bins == 0].sum()
        baselines.append(math.floor(round(total / counted["weight"].sum(), 9) + 0.5))
    return baselines


def _near_cutoff(population: Population, card: Scorecard) -> Node:
    cutoff = card.cutoffs[-1].accept
    scores, shares = score_shares(population, card)
    passing = scores >= cutoff
    enough = scores[passing][np.cumsum(shares[passing]) >= NEAR_CUTOFF]
    highest = int(enough[0]) if len(enough) else card.score_range[1]
    return Call("between", (Output("score"), number(card.printed(cutoff)), number(card.printed(highest))), "boolean")


def _line_points(characteristic: Characteristic) -> Node:
    """What a linear term adds to its first bin's points."""
    line = characteristic.line
    assert line is not None

    def call(op: str, *args: Node) -> Node:
        return Call(op, args, "number")

    clamped = call(
        "least", call("greatest", Field(characteristic.fields[0], "number"), number(line.low)), number(line.high)
    )
    return call("round", call("*", number(line.slope), call("-", clamped, number(line.low))))
