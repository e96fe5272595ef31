"""Reason texts, and the baselines that shortfalls are measured from."""

import math

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.development.inputs import BuildInputs
from scorec.development.population.population import GroupBy
from scorec.development.strategy.cutoffs import score_shares
from scorec.errors import ScorecError
from scorec.expr.tree import Call, Field, Node, Output, number

# "Just above the cut-off" means the lowest passing scores that hold this share of all applicants.
NEAR_CUTOFF = 0.05


def with_reasons(inputs: BuildInputs, card: Scorecard) -> Scorecard:
    """The card with each characteristic's reason text and baseline."""
    texts = {candidate.name: candidate.options.reason or candidate.name.strip() for candidate in inputs.plan.candidates}
    characteristics = tuple(
        each.model_copy(update={"reason": texts[each.name], "baseline": baseline})
        for each, baseline in zip(card.characteristics, _baselines(inputs, card), strict=True)
    )
    return card.model_copy(update={"characteristics": characteristics})


def _baselines(inputs: BuildInputs, card: Scorecard) -> list[int]:
    """For each characteristic: its most points, or its mean points among all applicants or those near the cut-off."""
    population, definition = inputs.population, inputs.definition
    kind = inputs.plan.spec.reasons.baseline_for(population.waterfall.rows)
    if kind == "maximum":
        return [each.points_range[1] for each in card.characteristics]
    by: dict[str, GroupBy] = {}
    if kind == "cutoff":
        by = {"near": _near_cutoff(inputs, card)}
        population = population.scored(card)
    baselines = []
    for each, counted in zip(
        card.characteristics, definition.count_each(population, card.characteristics, by), strict=True
    ):
        if each.line:
            counted = definition.count(population, {**by, "key": each}, {"line": _line_points(each)})
        counted = (counted.where(counted["near"] == 1) if by else counted).development
        if not counted.total():
            message = f"the `{kind}` baseline is found from data, and there is none for it"
            raise ScorecError(message, hint="use `baseline: maximum`", key=("reasons", "baseline"))
        bins = counted["key"].astype(np.intp)
        total = np.array([bin.points for bin in each.bins])[bins] @ counted["weight"]
        if each.line:
            total += counted["line"][bins == 0].sum()
        baselines.append(math.floor(round(total / counted.total(), 9) + 0.5))
    return baselines


def _near_cutoff(inputs: BuildInputs, card: Scorecard) -> Node:
    cutoff = card.cutoffs[-1].accept
    scores, shares = score_shares(inputs, card)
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
