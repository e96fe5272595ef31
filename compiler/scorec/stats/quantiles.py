"""Exact weighted quantiles of a number, without sorting all its rows."""

from dataclasses import dataclass

import numpy as np

from scorec.expr.columns import Codes, Floats
from scorec.stats.rates import SLACK

# Below this many rows, sorting them all is quicker.
MANY_ROWS = 30_000

# Values share a bucket if they agree in this many leading bits: the sign, the exponent and 8 of the fraction.
_BUCKET_BITS = 20


@dataclass(frozen=True)
class Quantiles:
    """Ascending values that stand for a number's rows. It is exact at and next to its quantiles."""

    values: Floats
    quantiles: Floats  # for each share, the lowest value with at least that share of the weight at or below it

    @staticmethod
    def of(values: Floats, weights: Floats | None, shares: Floats) -> "Quantiles":
        """NaN is left out."""
        if len(values) >= MANY_ROWS:
            values, weights = _condensed(values, weights, shares)
        order = np.argsort(values)[: np.count_nonzero(~np.isnan(values))]
        values = values[order]
        weights = np.ones(len(order)) if weights is None else weights[order]
        return Quantiles(values, values[_positions(weights, shares)])

    def distinct(self, most: int) -> list[float] | None:
        """The different values, unless there are more than `most`, which is at most the number of shares."""
        firsts = np.flatnonzero(np.append(True, self.values[1:] != self.values[:-1])[: len(self.values)])
        return self.values[firsts].tolist() if len(firsts) <= most else None

    def neighbours(self, value: float) -> list[float]:
        """The next value below and the next above, where there is one, for a value that holds two quantiles."""
        positions = self.values.searchsorted(value, "left") - 1, self.values.searchsorted(value, "right")
        return [float(self.values[position]) for position in positions if 0 <= position < len(self.values)]


def _positions(weights: Floats, shares: Floats) -> Codes:
    if not len(weights):
        return np.zeros(0, np.intp)
    running = weights.cumsum()
    positions: Codes = np.searchsorted(running, shares * running[-1] * (1 - SLACK))
    return positions


def _condensed(values: Floats, weights: Floats | None, shares: Floats) -> tuple[Floats, Floats]:
    """Far fewer rows with the same quantiles: one value stands for each bucket, but for those that decide something."""
    buckets = ((values + 0.0).view(np.uint64) >> (64 - _BUCKET_BITS)).view(np.int64)
    totals = np.bincount(buckets, weights).astype(np.float64, copy=False)
    stand_in = np.empty(len(totals))
    stand_in[buckets] = values
    filled = np.flatnonzero(totals > 0)
    filled = filled[~np.isnan(stand_in[filled])]
    filled = filled[np.argsort(stand_in[filled])]

    at, times = np.unique(_positions(totals[filled], shares), return_counts=True)
    near = np.concatenate([at, at[times > 1] - 1, at[times > 1] + 1]).clip(0, len(filled) - 1)
    deciding = np.zeros(len(totals), bool)
    deciding[filled if len(filled) <= shares.size else filled[near]] = True

    rows = np.flatnonzero(deciding.take(buckets) & (values != stand_in.take(buckets)))
    kept = np.ones(len(rows)) if weights is None else weights[rows]
    np.subtract.at(totals, buckets[rows], kept)
    return np.append(stand_in[filled], values[rows]), np.append(totals[filled], kept)
