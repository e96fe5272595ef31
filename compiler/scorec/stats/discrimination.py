"""Ranking power, from weighted counts of goods and bads by ascending score. Both classes must be present."""

import math

import numpy as np

from scorec.expr.columns import Codes, Floats


def gini(goods: Floats, bads: Floats) -> float:
    """Somers' D: concordant less discordant pairs of a good and a bad, over all such pairs."""
    return float(2 * (goods * share_below(bads)).sum() / goods.sum() - 1)


def gini_of_rows(scores: Floats, goods: Floats, bads: Floats) -> float:
    """The same for rows in any order, given each one's score and its weight as a good and as a bad."""
    ranks = np.unique(scores, return_inverse=True)[1]
    return gini(np.bincount(ranks, goods).astype(np.float64), np.bincount(ranks, bads).astype(np.float64))


def gini_by_woe(goods: Floats, bads: Floats) -> float:
    """The Gini of a characteristic's bins in their order of risk; 0 unless it has both classes."""
    if goods.sum() == 0 or bads.sum() == 0:
        return 0.0
    order = np.argsort(np.arctan2(goods, bads))
    return gini(goods[order], bads[order])


def ks(goods: Floats, bads: Floats) -> float:
    """The largest gap between the cumulative shares of bads and goods."""
    return float(np.abs(_gaps(goods, bads)).max())


def ks_position(goods: Floats, bads: Floats) -> int:
    """The first position to accept, so that the share of bads refused most exceeds the share of goods refused."""
    return int(_gaps(goods, bads).argmax())


def moments(scores: Floats, weights: Floats) -> tuple[float, float]:
    """The mean and the standard deviation, with the total weight as the divisor of both."""
    mean = float(np.average(scores, weights=weights))
    if np.ptp(scores[weights > 0]) == 0:  # exactly 0, which rounding would miss
        return mean, 0.0
    return mean, math.sqrt(np.average((scores - mean) ** 2, weights=weights))


def divergence(scores: Floats, goods: Floats, bads: Floats) -> float | None:
    """The squared difference of the two mean scores, over the mean of the two variances."""
    good_mean, good_deviation = moments(scores, goods)
    bad_mean, bad_deviation = moments(scores, bads)
    variance = (good_deviation**2 + bad_deviation**2) / 2
    return (good_mean - bad_mean) ** 2 / variance if variance else None


def mahalanobis(scores: Floats, goods: Floats, bads: Floats) -> float | None:
    """The difference of the two mean scores, over the standard deviation pooled by class size."""
    good_mean, good_deviation = moments(scores, goods)
    bad_mean, bad_deviation = moments(scores, bads)
    variance = np.average([good_deviation**2, bad_deviation**2], weights=[goods.sum(), bads.sum()])
    return (good_mean - bad_mean) / math.sqrt(variance) if variance else None


def lift(goods: Floats, bads: Floats, reject_rate: float) -> float:
    """The bad rate of the lowest scores over the overall rate. A tie at the edge counts in proportion."""
    return float(np.interp(reject_rate, cumulative(goods + bads), cumulative(bads))) / reject_rate


def share_below(weights: Floats) -> Floats:
    """For each position, the share of the weight that lies below it, with its own counted as half."""
    shares: Floats = (weights.cumsum() - weights / 2) / weights.sum()
    return shares


def cumulative(weights: Floats) -> Floats:
    """The share of the weight before each position, and lastly 1."""
    running = np.concatenate([[0.0], weights.cumsum()])
    shares: Floats = running / running[-1]
    return shares


def equal_groups(weights: Floats, count: int) -> Codes:
    """The first position of each of up to `count` groups of about equal weight. No position is split."""
    filled = np.flatnonzero(weights > 0)
    groups = np.floor(share_below(weights[filled]) * count)
    starts = filled[np.unique(groups, return_index=True)[1]]
    starts[0] = 0
    return starts


def _gaps(goods: Floats, bads: Floats) -> Floats:
    return (cumulative(bads) - cumulative(goods))[:-1]
