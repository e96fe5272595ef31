import numpy as np
from pytest import approx
from scipy import stats

from scorec.stats.stability import psi, psi_by_chance


def test_psi_is_the_symmetric_relative_entropy():
    then, now = np.array([300.0, 500, 200, 0]), np.array([20.0, 45, 35, 0])
    assert psi(then, now) == approx(stats.entropy(then, now) + stats.entropy(now, then))


def test_psi_stays_finite_where_a_bin_is_empty_on_one_side():
    expected = (0.9 - 1) * np.log(0.9) + (0.1 - 0.0005) * np.log(0.1 / 0.0005)
    assert psi(np.array([1000.0, 0]), np.array([90.0, 10])) == approx(expected)


def test_psi_by_chance_is_exceeded_as_often_as_it_says():
    draw = np.random.default_rng(2).multinomial
    values = np.array([psi(draw(3000, [0.1] * 10) * 1.0, draw(500, [0.1] * 10) * 1.0) for _ in range(2000)])
    assert (values > psi_by_chance(10, 3000, 500, 0.05)).mean() == approx(0.05, abs=0.02)
