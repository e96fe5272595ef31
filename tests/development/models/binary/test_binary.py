import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from sklearn.linear_model import LogisticRegression

from scorec.development.estimation.inference import model_record
from scorec.development.estimation.solution import Solution, chi_squared
from scorec.development.models.binary.regressions import Logit
from scorec.development.models.fitting import fit_model
from scorec.development.models.regression import design_of
from tests.development.classing.books import table
from tests.development.models.books import (
    CHARACTERISTICS,
    KEEP_ALL,
    applicants,
    column,
    effect,
    fitted_on,
    learnt,
    linear,
    matrix,
    predictor,
    terms,
)

BOOK = applicants()


@pytest.mark.parametrize(("type", "theirs"), [("logit", sm.Logit), ("probit", sm.Probit)])
def test_inference_equals_statsmodels(type, theirs):
    fit, expected = fitted_on(BOOK, CHARACTERISTICS, type), theirs(BOOK.bad.to_numpy(), matrix(BOOK)).fit(disp=0)
    model = fit.model
    assert list(terms(fit)) == ["intercept", "x", "z", "home: own", "home: rent"]
    assert column(fit, "estimate") == approx(expected.params, abs=1e-8)
    assert column(fit, "std_error") == approx(expected.bse, rel=1e-5)
    assert column(fit, "p_value") == approx(expected.pvalues, rel=1e-3)
    assert column(fit, "interval") == approx(expected.conf_int(), abs=1e-5)
    assert (model.log_likelihood, model.aic, model.bic) == approx((expected.llf, expected.aic, expected.bic))
    assert (model.mcfadden_r2, model.tests["likelihood_ratio"].statistic) == approx((expected.prsquared, expected.llr))
    for test, lines in ((model.tests["wald"], 1), (model.characteristic_tests["home"], 3)):
        assert test.statistic == approx(expected.wald_test(np.eye(5)[lines:], scalar=True).statistic, rel=1e-5)
        assert test.df == 5 - lines
    correlations = expected.cov_params() / np.outer(expected.bse, expected.bse)
    assert np.array(model.correlations.values) == approx(correlations, abs=1e-5)
    assert column(fit, "marginal_effect")[1:] == approx(expected.get_margeff("mean", dummy=True).margeff, abs=1e-7)
    assert column(fit, "elasticity")[1:] == approx(expected.get_margeff("mean", "eyex").margeff, abs=1e-7)


def test_an_odds_ratio_is_that_of_the_table():
    fit = fitted_on(table(("a", 47, 9), ("b", 8, 46)), {"x": {"groups": [["a"], ["b"]], "reference": "a"}})
    assert terms(fit)["x: b"].ratio == approx(30.028, abs=1e-3)
    assert terms(fit)["x: b"].std_error == approx(np.sqrt(1 / 47 + 1 / 9 + 1 / 8 + 1 / 46), rel=1e-5)


def test_linear_is_least_squares_with_robust_errors():
    fit, expected = fitted_on(BOOK, CHARACTERISTICS, "linear"), sm.OLS(BOOK.bad, matrix(BOOK)).fit(cov_type="HC0")
    assert column(fit, "estimate") == approx(expected.params.to_numpy())
    assert column(fit, "std_error") == approx(expected.bse.to_numpy())
    assert (fit.model.log_likelihood, fit.model.bic, fit.model.r2) == approx(
        (expected.llf, expected.bic, expected.rsquared)
    )


def test_woe_without_a_penalty_is_the_plain_logit_on_woe():
    model = {"type": "woe", "penalty": 0}
    spec, candidates, sample = learnt(BOOK, characteristics=["x", "z", "home"], model=model, selection=KEEP_ALL)
    fit = fit_model(spec, candidates, sample)
    woe = sm.add_constant(np.column_stack([each.woe[each.bins] for each in candidates]))
    expected = sm.Logit(BOOK.bad.to_numpy(), woe).fit(disp=0)
    assert column(fit, "estimate") == approx(expected.params, abs=1e-8)
    assert column(fit, "std_error") == approx(expected.bse, rel=1e-5)
    assert predictor(fit, sample) == approx(expected.fittedvalues, abs=1e-7)


def test_a_penalty_is_the_usual_ridge():
    fit = fitted_on(BOOK, {"home": CHARACTERISTICS["home"]}, model={"penalty": 50})
    expected = LogisticRegression(C=1 / 50, solver="newton-cholesky", tol=1e-12).fit(matrix(BOOK)[:, 3:], BOOK.bad)
    assert column(fit, "estimate") == approx([*expected.intercept_, *expected.coef_[0]], abs=1e-7)
    assert 1 < fit.model.parameters < 3


def test_sampling_weights_give_sandwich_errors_whatever_their_unit():
    x, w, y = matrix(BOOK), BOOK.w.to_numpy(), BOOK.bad.to_numpy()
    expected = sm.GLM(y, x, sm.families.Binomial(), freq_weights=w).fit()
    scores = x * (w * (y - expected.mu))[:, None]
    errors = np.sqrt(np.diag(expected.cov_params() @ scores.T @ scores @ expected.cov_params()))
    data = {"weight": "w", "weight_kind": "sampling"}
    fits = [fitted_on(BOOK.assign(w=BOOK.w * unit), CHARACTERISTICS, data=data) for unit in (1, 1000)]
    for fit in fits:
        assert column(fit, "estimate") == approx(expected.params)
        assert column(fit, "std_error") == approx(errors, rel=1e-4)
    assert fits[0].model.bic == approx(fits[1].model.bic)


def test_a_large_book_summed_in_threads_recovers_its_parameters():
    book = applicants(30_000).loc[lambda frame: frame.index.repeat(30)]
    fit = fitted_on(book, CHARACTERISTICS)
    assert column(fit, "estimate") == approx([-1, 0.8, -0.5, -0.4, 0.6], abs=0.08)
    assert fit.model.log_likelihood == approx(30 * fitted_on(applicants(30_000), CHARACTERISTICS).model.log_likelihood)


def test_the_published_measures_of_fit():
    _, candidates, sample = learnt(table((0, 110, 110), (1, 110, 110)), characteristics=linear("x"))
    likelihood = Logit(sample)
    solution = Solution(likelihood, design_of(candidates, sample, likelihood, "woe"), np.zeros(2), -96.1, np.eye(2), 2)
    record = model_record(solution, "logit", "")
    assert record.tests["likelihood_ratio"].statistic == approx(417.77, abs=0.005)
    assert record.mcfadden_r2 == approx(0.685, abs=0.0005)

    _, _, sample = learnt(pd.DataFrame({"x": [0, 1], "bad": [0, 1], "w": [16_000, 180]}), data={"weight": "w"})
    assert Solution(Logit(sample), (), np.zeros(1), -7003.1805, np.eye(1), 54).bic == approx(14529.70, abs=0.005)
    reduced = chi_squared(2 * (7016.0228 - 7003.1805), 14)
    assert (reduced.statistic, reduced.p_value) == approx((25.68, 0.028), abs=0.005)


GRADES = {"x": {"groups": [["a"], ["b"], ["c"], ["d"]]}}
GRADED = table(("a", 950, 50), ("b", 850, 150), ("c", 845, 155), ("d", 700, 300))


def test_the_reference_is_the_bin_nearest_the_overall_bad_rate():
    fit = fitted_on(GRADED, GRADES)
    assert fit.model.references == {"x": "c"}
    assert list(terms(fit)) == ["intercept", "x: a", "x: b", "x: d"]


def test_insignificant_bins_are_merged_into_the_reference_and_the_loss_is_tested():
    fit, full = fitted_on(GRADED, GRADES, model={"merge_p_value": 0.05}), fitted_on(GRADED, GRADES)
    by_hand = fitted_on(GRADED, {"x": {"groups": [["a"], ["b", "c"], ["d"]]}})
    assert effect(fit, "x", "b") == effect(fit, "x", "c") == 0
    assert column(fit, "estimate") == approx(column(by_hand, "estimate"))
    test = fit.model.tests["merged_bins"]
    assert (test.statistic, test.df) == approx((2 * (full.model.log_likelihood - by_hand.model.log_likelihood), 1))
