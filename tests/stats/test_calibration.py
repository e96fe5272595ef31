import numpy as np
from pytest import approx
from scipy import stats

from scorec.stats.calibration import ObservedRate, concentration


def test_jeffreys_test_and_interval_match_published_figures():
    assert ObservedRate(0.03, 1000).jeffreys(0.02) == approx(0.016238, abs=5e-7)
    assert ObservedRate(0.03, 1000).interval == approx(stats.beta.interval(0.95, 30.5, 970.5))


def test_concentration_matches_the_published_figure():
    assert concentration(np.array([0.13, 0.14, 0.23, 0.20, 0.11, 0.10, 0.09])) == approx(0.056953, abs=5e-7)
