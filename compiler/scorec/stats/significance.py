"""Critical values, and allowances for making many tests."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri

Z_95 = 1.959963984540054  # the normal quantile of a two-sided 95% interval


def two_sided_p_value(z: float) -> float:
    """Of a statistic that is standard normal."""
    return float(2 * ndtr(-abs(z)))


def critical_z(tests: int, risk: float = 0.05) -> float:
    """One-sided, with the risk of a false alarm shared between the tests (Bonferroni)."""
    return -float(ndtri(risk / max(tests, 1)))


def discovery_limit(p_values: Sequence[float], level: float) -> float:
    """The p-value up to which Benjamini and Hochberg's procedure accepts. It is stricter the more noise there is."""
    limits = level * np.arange(1, len(p_values) + 1) / max(1, len(p_values))
    return float(limits[np.sort(p_values) <= limits].max(initial=level / max(1, len(p_values))))
