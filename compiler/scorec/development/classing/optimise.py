"""The merge of neighbouring fine classes that keeps the most information value, found by dynamic programming.

A *span* is a run of fine classes that could be a bin. Every standard concerns one span or two that touch, so the best
classing is the best path through the spans.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from scorec.development.classing.standards import Standards
from scorec.expr.columns import Codes, Floats, Mask
from scorec.spec.sections.characteristics import Trend
from scorec.stats.rates import bad_rates, log_likelihood
from scorec.stats.woe import information_parts

# Classings whose gain is this close are tied, and the one with fewer bins wins.
TIE = 1e-11

# The direction of the points on each leg of a trend; 0 is either way. A leg may be empty.
LEGS: dict[Trend, tuple[int, ...]] = {"up": (1,), "down": (-1,), "peak": (1, -1), "valley": (-1, 1), "none": (0,)}

# `auto` takes a turn when it adds this much deviance, and this share of IV, to the best monotone classing.
TURN_DEVIANCE = 10.0
TURN_GAIN = 0.05


@dataclass(frozen=True)
class Spans:
    """Every span of `size` fine classes, and every pair of spans that touch."""

    size: int
    start: Codes  # of each span
    stop: Codes
    left: Codes  # of each pair, sorted by `right`
    right: Codes

    def sums(self, values: Floats) -> Floats:
        """Each span's total of a value for each fine class."""
        # Not a difference of running totals, which could leave a speck where a span has no bads.
        running = np.triu(np.broadcast_to(values, (self.size, self.size))).cumsum(axis=1)
        sums: Floats = running[self.start, self.stop - 1]
        return sums


@lru_cache(maxsize=32)
def spans_of(size: int) -> Spans:
    start, stop = np.triu_indices(size + 1, 1)
    number = np.zeros((size + 1, size + 1), np.intp)
    number[start, stop] = np.arange(len(start))
    right, outer = np.nonzero(np.arange(size) < start[:, None])
    return Spans(size, start, stop, number[outer, start[right]], np.ascontiguousarray(right))


@dataclass(frozen=True)
class CoarseBins:
    """Bins, as runs of fine classes."""

    edges: tuple[int, ...]  # the first fine class of each bin, then the number of fine classes
    gain: float
    trend: Trend

    @property
    def runs(self) -> list[range]:
        return [range(start, stop) for start, stop in pairwise(self.edges)]

    def sums(self, values: Floats) -> Floats:
        """Each bin's total of a value for each fine class."""
        return np.add.reduceat(values, self.edges[:-1])


class BinSearch:
    """Maximises the sum of the bins' `gain`, with their `level` following a trend strictly.

    `gain` and `level` have a value for each span, and `allowed` one for each pair. One bin for all is always allowed.
    """

    def __init__(self, spans: Spans, gain: Floats, level: Floats, allowed: Mask, max_bins: int) -> None:
        self._spans = spans
        self._gain = gain
        self._max_bins = min(max_bins, spans.size)
        pairs = np.flatnonzero(allowed)
        left, right = spans.left.take(pairs), spans.right.take(pairs)
        rise = level.take(right) - level.take(left)
        self._pairs = {1: (left, right, rise > 0), -1: (left, right, rise < 0), 0: (left, right, rise != 0)}
        self._known_steps: dict[int, _Steps] = {}
        self._tables: dict[tuple[int, ...], Floats] = {}

    def best(self, trend: Trend, bin_cost: float = 0) -> CoarseBins:
        """For any trend but `auto`. Each bin after the second must gain `bin_cost`."""
        legs, spans = LEGS[trend], self._spans
        last = np.flatnonzero(spans.stop == spans.size)
        totals = self._table(legs)[:, last]
        costs = np.maximum(0, np.arange(self._max_bins) - 1) * bin_cost
        cuts, end = divmod(_first_best((totals - costs[:, None]).ravel()), len(last))
        path = [int(last[end])]
        for k in range(cuts, 0, -1):
            while self._table(legs[:-1])[k, path[-1]] >= self._table(legs)[k, path[-1]]:
                legs = legs[:-1]
            before = self._steps(legs[-1]).before(path[-1])
            path.append(int(before[_first_best(self._table(legs)[k - 1, before])]))
        return CoarseBins((*spans.start[path[::-1]].tolist(), spans.size), float(totals[cuts, end]), trend)

    def _table(self, legs: tuple[int, ...]) -> Floats:
        """At [k, span]: the most gain of k + 1 bins that follow these legs and end with this span."""
        if legs not in self._tables:
            if legs:
                table = self._table(legs[:-1]).copy()
                steps = self._steps(legs[-1])
                for k in range(1, self._max_bins):
                    np.maximum(table[k], steps.extend(table[k - 1]) + self._gain, out=table[k])
            else:
                table = np.full((self._max_bins, len(self._gain)), -np.inf)
                table[0] = np.where(self._spans.start == 0, self._gain, -np.inf)
            self._tables[legs] = table
        return self._tables[legs]

    def _steps(self, direction: int) -> "_Steps":
        if direction not in self._known_steps:
            left, right, follows = self._pairs[direction]
            self._known_steps[direction] = _Steps(left.compress(follows), right.compress(follows))
        return self._known_steps[direction]


class _Steps:
    """The pairs of spans that may be neighbours on one leg."""

    def __init__(self, left: Codes, right: Codes) -> None:
        self._left, self._right = left, right
        self._starts = np.flatnonzero(np.diff(right, prepend=-1))
        self._reached = right[self._starts]

    def extend(self, values: Floats) -> Floats:
        """For each span, the best value among those that may come before it."""
        best = np.full(len(values), -np.inf)
        best[self._reached] = np.maximum.reduceat(values.take(self._left), self._starts)
        return best

    def before(self, span: int) -> Codes:
        low, high = np.searchsorted(self._right, [span, span + 1])
        return self._left[low:high]


def _first_best(values: Floats) -> int:
    return int(np.argmax(values >= values.max() - TIE))


def optimise(goods: Floats, bads: Floats, standards: Standards, trend: Trend) -> CoarseBins:
    """The best bins from one or more fine classes. Their `gain` is their IV."""
    spans = spans_of(len(goods))
    span_goods, span_bads = spans.sums(goods), spans.sums(bads)
    search = BinSearch(
        spans,
        gain=information_parts(span_goods, span_bads, (standards.goods, standards.bads)),
        level=-bad_rates(span_goods, span_bads),
        allowed=may_touch(spans, span_goods, span_bads, standards),
        max_bins=standards.max_bins,
    )
    if trend == "auto":
        trend = _evident_trend(search, *standards.effective_scale.counts(goods, bads))
    return search.best(trend, standards.bin_cost)


def _evident_trend(search: BinSearch, goods: Floats, bads: Floats) -> Trend:
    def deviance(coarse: CoarseBins) -> float:
        return float(-2 * log_likelihood(coarse.sums(goods), coarse.sums(bads)).sum())

    straight = _better(search.best("up"), search.best("down"))
    turning = _better(search.best("peak"), search.best("valley"))
    gains = turning.gain > straight.gain * (1 + TURN_GAIN)
    return turning.trend if gains and deviance(straight) - deviance(turning) >= TURN_DEVIANCE else straight.trend


def may_touch(spans: Spans, goods: Floats, bads: Floats, standards: Standards) -> Mask:
    """Which pairs of spans the standards allow as neighbouring bins, given each span's goods and bads."""
    left, right = spans.left, spans.right
    small = standards.is_small(goods, bads)
    usable = (goods + bads > 0) & standards.has_enough_bads(bads) & (standards.small_bins | ~small)
    allowed: Mask = usable.take(left) & usable.take(right)
    for one, other in ((left, right), (right, left)):
        pairs = np.flatnonzero(allowed & small.take(one))
        one, other = one[pairs], other[pairs]
        allowed[pairs] = standards.beyond_doubt(goods[one], bads[one], goods[other], bads[other], spans.size - 1)
    if standards.max_p_value is not None:
        allowed &= standards.differ(goods[left], bads[left], goods[right], bads[right])
    return allowed


def trend_of(values: Floats) -> Trend:
    """The simplest trend that these values follow."""
    steps = np.sign(np.diff(values).round(9))
    steps = steps[steps != 0]
    legs = tuple(steps[np.flatnonzero(np.diff(steps, prepend=0))].tolist())
    return next((trend for trend, wanted in LEGS.items() if wanted == legs), "none")


def _better(first: CoarseBins, second: CoarseBins) -> CoarseBins:
    return second if second.gain > first.gain + TIE else first
