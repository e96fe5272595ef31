"""Cuts a curve into the bins of a card, within the binning standards."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.candidate import Candidate, apply_merges, make_candidate
from scorec.development.classing.fine import coarsen, fine_classes
from scorec.development.classing.layout import is_hand_set, is_ordered
from scorec.development.classing.levels import trusted
from scorec.development.classing.optimise import BinSearch, CoarseBins, may_touch, spans_of, trend_of
from scorec.development.classing.standards import Standards
from scorec.development.population.sample import Sample
from scorec.expr.columns import Floats
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import Trend
from scorec.stats.rates import bad_rates

# In deviance: what a further bin must add to the fit of the curve, and what a turn must add under `trend: auto`.
# The curve is already shrunk, so these are lower than tests on raw counts would be.
_STEP_DEVIANCE = 0.1
_TURN_DEVIANCE = 4.0
_MOST_CLASSES = 80  # the search grows with the cube of this

Groups = list[list[int]]


def may_be_cut(plan: CandidatePlan) -> bool:
    """Whether the bins are this model's to choose. Those of a combination stay as classing grouped them."""
    return not (plan.parts or plan.options.kind == "linear" or is_hand_set(plan))


@dataclass(frozen=True, eq=False)
class StepFunction:
    """Groups of a field's fine classes. Categories that are in no group are rare."""

    plan: CandidatePlan
    fine: Binned
    standards: Standards
    groups: Groups
    trend: Trend = "none"

    @staticmethod
    def finest(plan: CandidatePlan, sample: Sample) -> "StepFunction":
        fine = fine_classes(plan, sample)
        standards = Standards.of(plan.options, fine.counts, sample.effective_scale)
        goods, bads = fine.counts.goods[: fine.ordinary], fine.counts.bads[: fine.ordinary]
        order = np.arange(fine.ordinary)
        if not is_ordered(plan):
            order = np.flatnonzero(trusted(goods, bads, standards))
            order = order[np.argsort(-bad_rates(goods, bads)[order], kind="stable")]
        parts = np.array_split(order, min(len(order), _MOST_CLASSES)) if len(order) else []
        return StepFunction(plan, fine, standards, [part.tolist() for part in parts])

    @cached_property
    def binned(self) -> Binned:
        return coarsen(self.plan, self.fine, self.groups)

    def candidate(self, sample: Sample) -> Candidate:
        return replace(make_candidate(self.plan, sample, apply_merges(self.plan, self.binned)), trend=self.trend)

    def cut(self, risks: Floats, information: Floats, step_deviance: float = _STEP_DEVIANCE) -> "StepFunction":
        """The steps nearest to a curve, whose value and information are given for each bin of `binned`."""
        size = len(self.groups)
        counts = self.binned.counts
        order = np.arange(size)
        wanted = self.plan.options.trend
        if not is_ordered(self.plan):
            # A large pool of rare categories takes its place in the order, so that none are joined across it.
            large_pool = not self.standards.is_small(counts.goods, counts.bads)[-1] and self.binned.rows[-1] > 0
            order = np.append(order, len(counts.goods) - 1) if large_pool else order
            order = order[np.argsort(-risks[order].round(9), kind="stable")]
            wanted = "up"
        if not len(order):
            return self
        spans = spans_of(len(order))
        weights = spans.sums(information[order])
        sums = spans.sums((information * risks)[: len(counts.goods)][order])
        means = np.divide(sums, weights, out=np.zeros(len(sums)), where=weights > 0)
        allowed = may_touch(spans, spans.sums(counts.goods[order]), spans.sums(counts.bads[order]), self.standards)
        search = BinSearch(spans, sums * means - step_deviance, -means.round(9), allowed, self.standards.max_bins)
        best = _with_simplest_trend(search) if wanted == "auto" else search.best(wanted)
        runs = [order[run].tolist() for run in best.runs]
        if not is_ordered(self.plan):
            return self._joined(self._without_pool(runs), "none")
        heights = np.array([-np.average(risks[run], weights=information[run] + 1e-300) for run in runs])
        return self._joined(runs, trend_of(heights) if wanted == "auto" else wanted)

    def _joined(self, runs: Groups, trend: Trend) -> "StepFunction":
        groups = [sorted(position for member in run for position in self.groups[member]) for run in runs]
        return replace(self, groups=groups, trend=trend)

    def _without_pool(self, runs: Groups) -> Groups:
        """The categories that were grouped with the pool join it, unless they make a sound bin without it."""
        named = [[member for member in run if member < len(self.groups)] for run in runs]
        if named == runs:
            return runs
        counts = self.binned.counts
        goods, bads = (np.array([column[run].sum() for run in named]) for column in (counts.goods, counts.bads))
        sound = ~self.standards.is_small(goods, bads) & self.standards.has_enough_bads(bads) & (goods + bads > 0)
        sound &= self.standards.differ(goods[:-1], bads[:-1], goods[1:], bads[1:]).all()
        return [kept for kept, run, holds in zip(named, runs, sound, strict=True) if kept == run or holds]


def _with_simplest_trend(search: BinSearch) -> CoarseBins:
    straight = max(search.best("up"), search.best("down"), key=lambda coarse: round(coarse.gain, 6))
    turning = max(search.best("peak"), search.best("valley"), key=lambda coarse: round(coarse.gain, 6))
    return turning if turning.gain - straight.gain >= _TURN_DEVIANCE else straight
