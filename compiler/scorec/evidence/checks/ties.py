"""The check on applicants who share one score, and why they do."""

import math

import numpy as np

from scorec.card.characteristic import Bin
from scorec.development.population.scored import ScoredPopulation
from scorec.evidence.checks.figures import BuildFigures, at_build
from scorec.evidence.checks.verdict import Finding, Limit
from scorec.expr.tree import number_text
from scorec.reports.formats import listing
from scorec.stats.rates import shares
from scorec.stats.significance import critical_z


@at_build("largest_tie")
def largest_tie(limit: Limit, build: BuildFigures) -> Finding:
    """Over its limit, the finding also says what causes the tie."""
    development, scored = build.counts, build.scored
    distribution = development.distribution()
    parts = shares(distribution.applicants)
    top = int(parts.argmax())
    by_chance = critical_z(len(parts)) * math.sqrt(limit.value * (1 - limit.value) / development.size)
    message = f"{parts[top]:.1%} of applicants have the most common score, {number_text(distribution.values[top])}."
    if parts[top] > limit.value:
        # On too coarse a scale the next scores are about as common; one common profile stands alone.
        nearby = (
            parts[np.abs(distribution.values - distribution.values[top]) * scored.card.unit < 2.5].sum() - parts[top]
        )
        if nearby / 4 > parts[top] / 2:
            message += " The scale is coarse for this spread of risk: raise `scaling.pdo`, or add `scaling.decimals`."
        else:
            message += " " + _cause(_shared_bins(scored, distribution.values[top]), len(scored.card.characteristics))
    return Finding(parts[top], limit.value, message, limit.allowing(limit.value + by_chance))


def _shared_bins(scored: ScoredPopulation, score: float) -> dict[str, Bin]:
    """By characteristic, the bin that holds most of development's applicants with this score, if one does."""
    characteristics = scored.card.characteristics
    shared = {}
    for each, counts in zip(characteristics, scored.count_each(characteristics), strict=True):
        tied = counts.where(counts["score"] == score).development.distribution("key")
        fullest = int(tied.applicants.argmax())
        bin = each.bins[int(tied.values[fullest])]
        if shares(tied.applicants)[fullest] > 0.5 and not (each.line and bin.kind == "ordinary"):
            shared[each.name] = bin
    return shared


def _cause(shared: dict[str, Bin], characteristics: int) -> str:
    no_value = {name: bin for name, bin in shared.items() if bin.kind in ("special", "missing")}
    if len(no_value) > characteristics / 2:
        return (
            f"Most of them are in {_bins_text(no_value, characteristics)}, so finer bins cannot tell them apart."
            " Decide them by a rule, exclude them, or add a characteristic that has values for them."
        )
    found = f"Most of them are in the same bins, {_bins_text(shared, characteristics)}. " if shared else ""
    return f"{found}The card needs more characteristics or finer bins."


def _bins_text(bins: dict[str, Bin], characteristics: int) -> str:
    names: dict[str, list[str]] = {}
    for name, bin in bins.items():
        names.setdefault(bin.label, []).append(name)

    def owners(some: list[str]) -> str:
        if len(some) == 1:
            return some[0]
        return f"all {len(some)} characteristics" if len(some) == characteristics else f"{len(some)} characteristics"

    commonest = sorted(names, key=lambda label: -len(names[label]))
    return listing((f'"{label}" of {owners(names[label])}' for label in commonest), most=5)
