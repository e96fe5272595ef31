"""What the card loses by the strong candidates that a default filter removed."""

from collections.abc import Iterator

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Regressor, Standardised
from scorec.development.estimation.estimate import CannotFitError, estimate
from scorec.development.models.binary.regressions import Logit
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.development.population.scored import ScoredPopulation
from scorec.development.result import Development
from scorec.evidence.measures.discrimination import gini_test
from scorec.expr.columns import Table
from scorec.records.selection import FilterCost

_LEAST_IV = 0.02
_MOST_TRIED = 8
_LEAST_COST = 0.01  # in Gini


def filter_costs(development: Development, scored: ScoredPopulation) -> tuple[FilterCost, ...]:
    """Those that cost a point of Gini or more, beyond sampling error. The costliest come first."""
    filters = development.selection.default_filters
    removed = [each for each in development.candidates if each.name in filters and each.iv >= _LEAST_IV]
    # One that repeats another characteristic is the least likely to be missed.
    removed.sort(key=lambda each: (filters[each.name] in ("max_correlation", "max_vif"), -round(each.iv, 9)))
    tried = [each for each in removed if not each.characteristic.line][:_MOST_TRIED]
    costs = []
    for candidate, counts in zip(tried, scored.count_each([each.characteristic for each in tried]), strict=True):
        costs += sorted(_costs(candidate, filters[candidate.name], counts), key=_loss)[-1:]
    return tuple(sorted(costs, key=_loss, reverse=True))


def _loss(cost: FilterCost) -> float:
    return cost.gini_with_it - cost.gini


def _costs(candidate: Candidate, filter: str, counts: CountTable) -> Iterator[FilterCost]:
    """In each sample that tests the card; or else in development."""
    counts = counts.where(counts.has(Outcome.GOOD, Outcome.BAD) & (counts["weight"] > 0))
    learning = counts.development
    if not learning.has_both_classes or not np.ptp(learning["score"]):
        return
    score = Standardised(learning["score"], -np.inf, np.inf, learning["score"].mean(), learning["score"].std())
    design = (
        Regressor("score", "linear", np.zeros(len(score.values), np.uint8), np.zeros(1), number=score),
        Regressor(candidate.name, "woe", learning["key"].astype(np.intp), candidate.woe),
    )
    sample = Sample(Table.of({}, len(score.values)), learning["outcome"].astype(np.int8), learning["weight"])
    try:
        _, on_score, on_woe = estimate(Logit(sample), design).parameters
    except CannotFitError:
        return
    risk = on_score / score.deviation * counts["score"] + on_woe * candidate.woe[counts["key"].astype(np.intp)]
    samples = counts.with_columns(card=counts["score"], score=-risk.round(9)).samples
    tests = {name: each for name, each in samples.items() if name != "development" and each.has_both_classes}
    for name, part in (tests or samples).items():
        test = gini_test(part, "card")
        if test.gini is None or test.incumbent_gini is None or test.p_value is None:
            continue
        if test.gini - test.incumbent_gini >= _LEAST_COST and test.p_value < 0.05:
            figures = {"gini": test.incumbent_gini, "gini_with_it": test.gini}
            yield FilterCost(characteristic=candidate.name, filter=filter, sample=name, **figures)
