"""DeLong's standard error of a Gini, and of the difference of two on the same accounts.

Arrays have one value for each group of like accounts. `goods` and `bads` are the groups' weights in each class.
"""

import math

import numpy as np
from scipy.special import ndtr

from scorec.expr.columns import Floats
from scorec.stats.discrimination import share_below
from scorec.stats.significance import Z_95


def placements(scores: Floats, goods: Floats, bads: Floats) -> Floats:
    """For each group of goods or of bads, the share of the other class that it is ranked rightly against."""
    ranks = np.unique(scores, return_inverse=True)[1]
    goods_below, bads_below = (share_below(np.bincount(ranks, each).astype(np.float64)) for each in (goods, bads))
    return np.where(bads > 0, 1 - goods_below[ranks], bads_below[ranks])


def delong_std_error(placed: Floats, goods: Floats, bads: Floats, variances: Floats) -> float | None:
    """From one score's placements, or the difference of two scores'. None without two accounts of each class.

    `variances` is what each group adds to the variance of a weighted sum: its weight, if weights are frequencies.
    """
    variance = 0.0
    for weights in (goods, bads):
        members = weights > 0
        spread, values = variances[members], placed[members]
        divisor = weights[members].sum() ** 2 - spread.sum()  # n (n - 1), without weights
        if divisor <= 1e-9 * spread.sum():
            return None
        variance += (spread * (values - np.average(values, weights=weights[members])) ** 2).sum() / divisor
    return 2 * math.sqrt(variance)


def gini_interval(gini: float, std_error: float | None) -> tuple[float, float] | None:
    """At 95%."""
    return None if std_error is None else (max(gini - Z_95 * std_error, -1), min(gini + Z_95 * std_error, 1))


def fall_p_value(then: float | None, now: float | None, std_error: float | None) -> float | None:
    """The one-sided test that a Gini has fallen. The error is that of the difference."""
    if then is None or now is None or not std_error:
        return None
    return float(ndtr((now - then) / std_error))
