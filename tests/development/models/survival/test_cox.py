from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.tools.numdiff import approx_fprime

from scorec.development.models.fitting import fit_model
from scorec.errors import ScorecError
from scorec.stats.links import default_curves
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


def on_rossi(ties):
    characteristics = linear("fin", "age", "race", "wexp", "mar", "paro", "prio")
    target = {"bad": "arrest = 1", "time": "week", "horizon": 52}
    return fitted_on(reference("rossi"), characteristics, "cox", {"ties": ties}, target=target)


def test_the_fits_of_rossi():
    efron = on_rossi("efron")
    assert efron.model.log_likelihood == approx(-658.747659, abs=1e-6)
    estimates = [terms(efron)[name].estimate for name in ("fin", "age", "prio")]
    assert estimates == approx([-0.3794222, -0.0574377, 0.0914971], abs=5e-7)
    assert on_rossi("breslow").model.log_likelihood == approx(-659.120606, abs=1e-6)


@pytest.mark.parametrize("ties", ["efron", "breslow"])
@pytest.mark.parametrize("late", [False, True])
def test_estimates_and_errors_equal_statsmodels(ties, late):
    book = BOOK.assign(since=np.floor(BOOK.months * np.random.default_rng(0).uniform(0, 0.9, len(BOOK))) * late)
    fit = fitted_on(book, CHARACTERISTICS, "cox", {"ties": ties}, target={**TIMES, "entry": "since"} if late else TIMES)
    # For statsmodels a row is at risk at its entry time; for us, as for R, only after it.
    expected = PHReg(book.months, matrix(book, False), book.event, entry=book.since.to_numpy() + 0.5, ties=ties).fit()
    assert column(fit, "estimate") == approx(expected.params, abs=1e-6)
    assert column(fit, "std_error") == approx(expected.bse, rel=1e-5)
    assert fit.model.log_likelihood == approx(expected.llf)


def test_pds_and_curves_follow_breslows_baseline():
    sections = {"target": TIMES, "model": {"type": "cox"}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(BOOK, characteristics=CHARACTERISTICS, **sections)
    fit = fit_model(spec, candidates, sample)
    risk, defaults = np.exp(matrix(BOOK, False) @ column(fit, "estimate")), BOOK.months[BOOK.event == 1]

    def default_by(time):
        return 1 - np.exp(-risk * sum(1 / risk[BOOK.months >= each].sum() for each in defaults[defaults <= time]))

    pds, curve = 1 - np.exp(-np.exp(predictor(fit, sample))), fit.model.survival
    assert pds == approx(default_by(12))
    assert default_curves(curve.link, np.array(curve.shifts), pds)[:, curve.times.index(5)] == approx(default_by(5))


def efron_likelihood(book, x_at, weight):
    """Straight from the definition, as a function of the coefficients. `x_at` gives the design at a time."""

    def value(slopes):
        total = 0
        for time in np.unique(book.months[book.event == 1]):
            risk = x_at(time) @ slopes
            tied, at_risk = ((book.months == time) & (book.event == 1)).to_numpy(), (book.months >= time).to_numpy()
            parts = weight * np.exp(risk)
            left = parts[at_risk].sum() - np.arange(tied.sum()) / tied.sum() * parts[tied].sum()
            total += weight[tied] @ risk[tied] - weight[tied].mean() * np.log(left).sum()
        return total

    return value


def test_the_test_of_proportional_hazards_is_the_score_test_of_a_drift():
    book = BOOK.head(150).assign(months=lambda frame: np.ceil(frame.months / 6))
    fit = fitted_on(book, linear("x", "z"), "cox", target={**TIMES, "horizon": 2})
    x, surviving, clock = book[["x", "z"]].to_numpy(), 1.0, {}
    for time in np.unique(book.months):
        clock[time] = 1 - surviving
        surviving *= 1 - book.event[book.months == time].sum() / (book.months >= time).sum()
    value = efron_likelihood(book, lambda time: np.hstack([x, x * clock[time]]), np.ones(len(book)))

    def gradient(at):
        return approx_fprime(at, value, 1e-4, centered=True)

    at = np.append(column(fit, "estimate"), [0, 0])
    score, information = gradient(at), -approx_fprime(at, gradient, 1e-4, centered=True)
    assert fit.model.tests["proportional_hazards"].statistic == approx(
        score @ np.linalg.solve(information, score), rel=1e-3
    )
    just_x = score[:3] @ np.linalg.solve(information[:3, :3], score[:3])
    assert fit.model.proportional_hazards["x"].statistic == approx(just_x, rel=1e-3)


def test_an_effect_that_reverses_with_time_is_found():
    book = applicants(3000)
    book["x"] = np.where(book.months > 8, -book.x, book.x)
    tests = fitted_on(book, linear("x", "z"), "cox", target=TIMES).model.proportional_hazards
    assert tests["x"].p_value < 1e-6 < tests["z"].p_value


def test_robust_errors_equal_the_infinitesimal_jackknife():
    book, data = (
        BOOK.head(60).assign(months=lambda frame: np.ceil(frame.months / 6)),
        {"weight": "w", "weight_kind": "sampling"},
    )
    book["w"] = np.where(book.event == 1, 1, book.w)
    spec, candidates, sample = learnt(
        book,
        characteristics=linear("x"),
        model={"type": "cox", "ties": "breslow"},
        selection=KEEP_ALL,
        data=data,
        target={**TIMES, "horizon": 2},
    )
    fit = fit_model(spec, candidates, sample)

    def influence(row):
        nudged = replace(sample, weight=sample.weight * (1 + 1e-4 * (np.arange(len(book)) == row)))
        return (column(fit_model(spec, candidates, nudged), "estimate") - column(fit, "estimate")) / 1e-4

    assert column(fit, "std_error") == approx(np.linalg.norm([influence(row) for row in range(len(book))]), rel=1e-3)


def test_efrons_method_takes_sampling_weights_as_r_does():
    book = BOOK.head(150)
    fit = fitted_on(book, linear("x"), "cox", target=TIMES, data={"weight": "w", "weight_kind": "sampling"})
    value = efron_likelihood(book, lambda time: book[["x"]].to_numpy(), book.w.to_numpy())
    assert approx_fprime(column(fit, "estimate"), value, 1e-5, centered=True) == approx(0, abs=1e-5)


def test_a_horizon_before_the_first_default_is_refused():
    with pytest.raises(ScorecError, match=r"horizon|bad"):
        fitted_on(BOOK, CHARACTERISTICS, "cox", target={**TIMES, "horizon": 0.5})
