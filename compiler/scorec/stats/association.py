"""How two variables go together: in a contingency table, or by their correlation."""

import math

import numpy as np

from scorec.expr.columns import Floats


def occupied(table: Floats) -> Floats:
    """The table without its empty rows and columns."""
    kept: Floats = table[table.sum(axis=1) > 0][:, table.sum(axis=0) > 0]
    return kept


def pearson_statistic(table: Floats) -> float:
    """Pearson's chi-squared for the independence of rows and columns."""
    table = occupied(table)
    if min(table.shape) < 2:
        return 0.0
    expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
    return float(((table - expected) ** 2 / expected).sum())


def cramers_v(table: Floats) -> float:
    """From 0 for independent rows and columns, to 1 where one settles the other."""
    levels = min(occupied(table).shape)
    if levels < 2:
        return 0.0
    return min(1.0, math.sqrt(pearson_statistic(table) / table.sum() / (levels - 1)))


def correlation_matrix(covariance: Floats, least_variance: float = 0.0) -> Floats:
    """Pearson's r of each pair. A variable with no more than `least_variance` is constant, and gets 0."""
    variances = covariance.diagonal()
    deviations = np.sqrt(np.where(variances > least_variance, variances, np.inf))
    return np.clip(covariance / deviations / deviations[:, None], -1, 1)
