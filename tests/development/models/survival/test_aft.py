import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.tools.numdiff import approx_hess

from scorec.development.models.fitting import fit_model
from scorec.errors import ScorecError
from scorec.stats.links import LINKS, default_curves
from tests.development.models.books import (
    CHARACTERISTICS,
    KEEP_ALL,
    TIMES,
    applicants,
    column,
    fitted_on,
    learnt,
    linear,
    matrix,
    predictor,
    reference,
    terms,
)

BOOK = applicants(600)
TIME_DISTRIBUTIONS = {
    "weibull": lambda location, scale: stats.weibull_min(1 / scale, scale=np.exp(location)),
    "lognormal": lambda location, scale: stats.lognorm(scale, scale=np.exp(location)),
    "loglogistic": lambda location, scale: stats.fisk(1 / scale, scale=np.exp(location)),
}


@pytest.mark.parametrize(
    ("distribution", "log_likelihood", "estimates"),
    [
        ("weibull", -679.916564, [3.990135, 0.272163, 0.040714, -0.065817, 0.712405]),
        ("lognormal", -683.234625, [4.267537, 0.342826, 0.027206, -0.065520, 1.294551]),
        ("loglogistic", -679.938411, [3.918304, 0.288876, 0.036366, -0.069182, 0.647135]),
    ],
)
def test_the_fits_of_rossi(distribution, log_likelihood, estimates):
    characteristics = linear("fin", "age", "race", "wexp", "mar", "paro", "prio")
    target = {"bad": "arrest = 1", "time": "week", "horizon": 52}
    fit = fitted_on(reference("rossi"), characteristics, "aft", {"distribution": distribution}, target=target)
    assert fit.model.log_likelihood == approx(log_likelihood, abs=1e-6)
    ours = [terms(fit)[name].estimate for name in ("intercept", "fin", "age", "prio", "scale")]
    assert ours == approx(estimates, abs=2e-4)


@pytest.mark.parametrize("distribution", TIME_DISTRIBUTIONS)
def test_errors_pds_and_curves_follow_from_the_distribution(distribution):
    sections = {"target": TIMES, "model": {"type": "aft", "distribution": distribution}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(BOOK, characteristics=CHARACTERISTICS, **sections)
    fit = fit_model(spec, candidates, sample)

    def times(parameters):
        return TIME_DISTRIBUTIONS[distribution](matrix(BOOK) @ np.delete(parameters, 1), parameters[1])

    def value(parameters):
        each = times(parameters)
        return np.where(BOOK.event, each.logpdf(BOOK.months), each.logsf(BOOK.months)).sum()

    estimates, curve = column(fit, "estimate"), fit.model.survival
    assert column(fit, "std_error") == approx(
        np.sqrt(np.linalg.inv(-approx_hess(estimates, value)).diagonal()), rel=1e-4
    )
    pds = LINKS[fit.link].probability(predictor(fit, sample))
    assert pds == approx(times(estimates).cdf(12))
    assert default_curves(curve.link, np.array(curve.shifts), pds)[:, curve.times.index(5)] == approx(
        times(estimates).cdf(5)
    )


def test_censored_accounts_give_back_the_true_parameters():
    fit = fitted_on(applicants(20_000), CHARACTERISTICS, "aft", target={**TIMES, "time": '"time"'})
    assert column(fit, "estimate") == approx([np.log(30), 1, -0.8, 0.5, 0.4, -0.6], abs=0.06)


def test_a_default_at_time_zero_is_refused():
    with pytest.raises(ScorecError, match="above 0"):
        fitted_on(BOOK.assign(months=BOOK.months - 1), CHARACTERISTICS, "aft", target=TIMES)
