"""The population stability index (PSI): how far a distribution has moved."""

import numpy as np
from scipy.special import chdtri

from scorec.expr.columns import Floats
from scorec.stats.rates import shares


def psi_parts(expected: Floats, actual: Floats) -> Floats:
    """Each bin's part of the population stability index, from two sets of counts.

    A bin that is empty on one side counts there as half a row, or as the other side's share if that is less.
    """
    if expected.sum() == 0 or actual.sum() == 0:
        return np.zeros(len(actual))
    then, now = shares(expected), shares(actual)
    then = np.where(then > 0, then, np.minimum(0.5 / expected.sum(), now))
    now = np.where(now > 0, now, np.minimum(0.5 / actual.sum(), then))
    parts: Floats = (now - then) * np.log(np.divide(now, then, out=np.ones(len(now)), where=then > 0))
    return parts


def psi(expected: Floats, actual: Floats) -> float:
    return float(psi_parts(expected, actual).sum())


def psi_by_chance(bins: int, size_then: float, size_now: float, risk: float) -> float:
    """The PSI that two samples of one population exceed with probability `risk`: it is a scaled chi-squared."""
    return float(chdtri(max(bins - 1, 1), risk)) * (1 / size_then + 1 / size_now)
