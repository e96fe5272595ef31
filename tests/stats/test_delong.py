from pytest import approx
from scipy import stats

from scorec.stats.delong import fall_p_value


def test_a_fall_in_gini_is_tested_on_one_side():
    assert fall_p_value(0.6, 0.56, 0.02) == approx(1 - stats.norm.cdf((0.80 - 0.78) / 0.01))
