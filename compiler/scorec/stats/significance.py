"""Critical values, and allowances for making many tests."""

import numpy as np
from scipy.special import ndtr, ndtri

from scorec.expr.columns import Floats

Z_95 = 1.959963984540054  # the normal quantile of a two-sided 95% interval


def two_sided_p_value(z: float) -> float:
    """Of a statistic that is standard normal."""
    return float(2 * ndtr(-abs(z)))


def critical_z(tests: int, risk: float = 0.05) -> float:
    """One-sided, with the risk of a false alarm shared between the tests (Bonferroni)."""
    return -float(ndtri(risk / max(tests, 1)))


def share_of_real(log_bayes_factors: Floats) -> float:
    """The posterior mean of the share of effects that are real, from each one's Bayes factor and a flat prior."""
    shares = np.linspace(0.005, 0.995, 100)[:, None]
    fits = np.logaddexp(np.log1p(-shares), np.log(shares) + log_bayes_factors).sum(axis=1)
    return float(np.average(shares[:, 0], weights=np.exp(fits - fits.max())))
