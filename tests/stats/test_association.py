import numpy as np
from pytest import approx
from scipy import stats

from scorec.stats.association import correlation_matrix, cramers_v, pearson_statistic


def test_cramers_v_equals_scipys():
    table = np.array([[30, 10, 5], [12, 40, 9]])
    assert cramers_v(np.pad(table, 1).astype(float)) == approx(stats.contingency.association(table))


def test_pearsons_statistic_passes_over_empty_rows():
    table = np.array([[12.0, 5], [0, 0], [7, 20]])
    assert pearson_statistic(table) == approx(stats.chi2_contingency(table[[0, 2]], correction=False).statistic)


def test_correlations_are_numpys_and_a_constant_has_none():
    series = np.vstack([np.random.default_rng(0).normal(size=(3, 40)).cumsum(axis=0), np.ones(40)])
    found = correlation_matrix(np.cov(series))
    assert found[:3, :3] == approx(np.corrcoef(series[:3]))
    assert not found[3].any()
