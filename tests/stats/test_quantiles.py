import numpy as np

from scorec.stats.quantiles import Quantiles


def test_quantiles_are_those_of_numpy():
    rng = np.random.default_rng(0)
    values, weights, shares = rng.lognormal(size=50_000), rng.random(50_000), np.linspace(0.01, 0.99, 30)
    expected = np.quantile(values, shares, weights=weights, method="inverted_cdf")
    assert (Quantiles.of(values, weights, shares).quantiles == expected).all()
