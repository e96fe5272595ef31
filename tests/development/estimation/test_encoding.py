import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from scorec.development.models.fitting import fit_model
from scorec.errors import ScorecError
from tests.development.classing.books import table
from tests.development.models.books import (
    KEEP_ALL,
    applicants,
    column,
    effect,
    fitted_on,
    learnt,
    linear,
    predictor,
    terms,
)

BOOK = applicants()
WITH_GAPS = table(("a", 900, 100), ("b", 800, 200), ("c", 600, 400), (None, 190, 10))
GROUPS = {"groups": [["a"], ["b"], ["c"]]}


def test_a_linear_term_is_clamped_and_its_missing_and_special_rows_have_effects_of_their_own():
    x = BOOK.x.mask(BOOK.index % 10 == 0).mask(BOOK.index % 10 == 1, -99)
    options = {"as": "linear", "special": [-99], "clamp": [-1, 1]}
    sections = {"characteristics": {"x": options}, "model": {"type": "logit"}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(BOOK.assign(x=x), **sections)
    fit, clamped = fit_model(spec, candidates, sample), x.mask(x == -99).clip(-1, 1)
    design = sm.add_constant(np.column_stack([clamped.fillna(clamped.mean()), x == -99, x.isna()]))
    expected = sm.Logit(BOOK.bad.to_numpy(), design).fit(disp=0)
    assert list(terms(fit)) == ["intercept", "x", "x: special -99", "x: missing"]
    assert column(fit, "estimate") == approx(expected.params)
    assert predictor(fit, sample) == approx(expected.fittedvalues)


@pytest.mark.parametrize("unit", [1e-9, 1e12])
def test_the_unit_of_a_linear_term_does_not_matter(unit):
    plain, scaled = fitted_on(BOOK, linear("x")), fitted_on(BOOK.assign(x=(BOOK.x + 100) * unit), linear("x"))
    assert terms(scaled)["x"].estimate * unit == approx(terms(plain)["x"].estimate)
    assert scaled.model.log_likelihood == approx(plain.model.log_likelihood)


def test_a_neutral_or_empty_bin_gets_average_risk_whichever_the_reference_is():
    fits = [fitted_on(WITH_GAPS, {"x": {**GROUPS, "missing_as": "neutral", "reference": value}}) for value in "ac"]
    for fit in fits:
        assert len(fit.model.terms) == 3
        assert effect(fit, "x", "missing") == effect(fit, "x", "other")
        assert fit.equation.intercept + effect(fit, "x", "missing") == approx(np.log(710 / 2490), abs=0.1)
    assert fits[0].model.log_likelihood == approx(fits[1].model.log_likelihood)


@pytest.mark.parametrize("type", ["woe", "logit", "probit", "independence"])
def test_a_worst_bin_gets_the_highest_risk_of_the_others(type):
    fit = fitted_on(WITH_GAPS, {"x": {**GROUPS, "missing_as": "worst"}}, type)
    assert effect(fit, "x", "missing") == effect(fit, "x", "c") > effect(fit, "x", "b")


def test_the_worst_of_a_linear_term_is_its_riskier_end():
    fit = fitted_on(BOOK, {"z": {"as": "linear", "clamp": [-2, 2], "missing_as": "worst"}})
    line = fit.equation.effects["z"]
    assert effect(fit, "z", "missing") == approx(line.bins[0] - 2 * line.slope)


def test_an_empty_reference_bin_is_refused():
    with pytest.raises(ScorecError, match=r'characteristics\.x\.reference: the bin "other" is empty'):
        fitted_on(WITH_GAPS, {"x": {**GROUPS, "reference": "other"}})
