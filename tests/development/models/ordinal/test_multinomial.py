import numpy as np
import statsmodels.api as sm
from pytest import approx

from scorec.development.models.fitting import fit_model
from tests.development.models.books import (
    CHARACTERISTICS,
    KEEP_ALL,
    THREE_CLASSES,
    applicants,
    column,
    learnt,
    matrix,
    predictor,
)


def test_estimates_errors_and_both_equations_equal_statsmodels():
    book, sections = applicants(), {"target": THREE_CLASSES, "model": {"type": "multinomial"}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(book, characteristics=CHARACTERISTICS, **sections)
    fit, expected = fit_model(spec, candidates, sample), sm.MNLogit(book.grade.to_numpy(), matrix(book)).fit(disp=0)
    assert column(fit, "estimate") == approx(expected.params.ravel(), abs=1e-7)
    assert column(fit, "std_error") == approx(expected.bse.ravel(), rel=1e-5)
    assert (fit.model.bic, fit.model.tests["likelihood_ratio"].statistic) == approx((expected.bic, expected.llr))
    assert fit.model.characteristic_tests["home"].df == 4
    ours = np.column_stack([predictor(fit, sample, fit.second), predictor(fit, sample)])
    assert ours == approx(matrix(book) @ expected.params, abs=1e-6)
