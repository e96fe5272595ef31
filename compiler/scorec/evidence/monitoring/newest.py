"""Keeps the newest applicants in a monitored population.

An exclusion of immature accounts is about outcomes, not about who applies. On later data it would remove the very
applicants in whom drift shows first; or only the accepted among them, if the declined have no time on book.
"""

from dataclasses import replace

import numpy as np

from scorec.development.population.memory import MemoryPopulation
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.expr.columns import Floats
from scorec.expr.evaluate import evaluate
from scorec.records.evidence import Evidence
from scorec.reports.wording.limits import exclusion_lifted

_NEWEST = 100
_FEWEST = 10


def with_newest(population: MemoryPopulation, evidence: Evidence) -> tuple[MemoryPopulation, list[str]]:
    """The population with the rows of such exclusions back in, their outcomes unknown; and a note on each."""
    plan = population.plan
    usual = {step.name: step.rows / evidence.source.rows for step in evidence.waterfall}
    lifted = {
        position: exclusion.name
        for position, (exclusion, condition) in enumerate(zip(plan.spec.exclusions, plan.exclusions, strict=True))
        if condition
        and _takes_the_newest(population, evaluate(condition, population.table).values, usual.get(exclusion.name, 0))
    }
    if not lifted:
        return population, []
    exclusions = tuple(None if position in lifted else each for position, each in enumerate(plan.exclusions))
    wider = MemoryPopulation.of(replace(plan, exclusions=exclusions), population.table, None)
    outcome = wider.outcome.copy()
    outcome[(population.sample_kind != SampleKind.DEVELOPMENT) & (outcome != Outcome.REJECTED)] = Outcome.UNKNOWN
    return replace(wider, outcome=outcome), [exclusion_lifted(name) for name in lifted.values()]


def _takes_the_newest(population: MemoryPopulation, condition: Floats, usual_share: float) -> bool:
    """Whether it removes more than half of the newest rows that it would have left in development."""
    rows = np.flatnonzero(~np.isnan(condition) & (population.outcome != Outcome.REJECTED))
    if population.plan.date and len(rows) > _NEWEST:
        dates = np.nan_to_num(population.table[population.plan.date].values[rows], nan=-np.inf)
        rows = rows[dates >= np.partition(dates, -_NEWEST)[-_NEWEST]]
    return len(rows) >= _FEWEST and bool(condition[rows].mean() > (1 + usual_share) / 2)
