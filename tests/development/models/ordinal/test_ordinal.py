from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit
from statsmodels.miscmodels.ordinal_model import OrderedModel

import scorec
from scorec.development.models.fitting import fit_model
from scorec.errors import ScorecError
from tests.development.classing.books import spec_for
from tests.development.models.books import (
    CHARACTERISTICS,
    KEEP_ALL,
    THREE_CLASSES,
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

BOOK = applicants()
ATTITUDES = ("yr89", "male", "white", "age", "ed", "prst")


def on_four_classes(type):
    """A spec has three classes, so the sample's are replaced."""
    frame, target = reference("ordwarm2"), {"bad": "warm = 4", "indeterminate": "warm IN (2, 3)"}
    sections = {"target": target, "model": {"type": type}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(frame, characteristics=linear(*ATTITUDES), **sections)
    return fit_model(spec, candidates, replace(sample, outcome=frame.warm.to_numpy() - 1))


def on_applications(type, **model):
    target = {"bad": '"apply" = 2', "indeterminate": '"apply" = 1'}
    return fitted_on(reference("ucla_ologit"), linear("pared", "public", "gpa"), type, model, target=target)


def free(fit):
    return {step.name for step in fit.model.autofit if not step.tied}


def test_the_ordered_logit_and_brant_test_of_ordwarm2():
    fit = on_four_classes("ordered_logit")
    cuts = [-2.4653619, -0.630904, 1.2618539]
    slopes = [0.5239025, -0.7332997, -0.3911594, -0.0216655, 0.0671728, 0.0060727]
    assert fit.model.log_likelihood == approx(-2844.912287, abs=1e-6)
    assert column(fit, "estimate") == approx(cuts + slopes, abs=5e-7)
    assert (fit.model.tests["brant"].statistic, fit.model.tests["brant"].df) == approx((49.1812, 12), abs=1e-4)
    assert [fit.model.brant[name].statistic for name in ("yr89", "male")] == approx([13.0131, 22.2379], abs=1e-4)


def test_the_generalized_and_multinomial_fits_of_ordwarm2():
    assert on_four_classes("generalized_ordered_logit").model.log_likelihood == approx(-2820.310992, abs=1e-6)
    assert on_four_classes("multinomial").model.log_likelihood == approx(-2820.998227, abs=1e-6)


def test_autofit_of_ordwarm2():
    fit = on_four_classes("partial_proportional_odds")
    assert free(fit) == {"yr89", "male"}
    assert fit.model.log_likelihood == approx(-2826.618174, abs=1e-6)
    assert (fit.model.tests["autofit"].statistic, fit.model.tests["autofit"].df) == approx((12.7974, 8), abs=1e-4)


def test_the_fits_of_ucla_ologit():
    ordered, general = on_applications("ordered_logit"), on_applications("generalized_ordered_logit")
    assert (ordered.model.log_likelihood, general.model.log_likelihood) == approx((-358.512436, -356.505556), abs=1e-6)
    assert column(ordered, "estimate")[2:] == approx([1.0476637, -0.0586828, 0.6157458], abs=1e-6)
    assert (ordered.model.tests["brant"].statistic, ordered.model.tests["brant"].df) == approx((4.3443, 3), abs=1e-4)
    assert general.model.tests["parallel_lines"].statistic == approx(2 * (358.512436 - 356.505556), abs=1e-5)


def test_autofit_of_ucla_ologit_equals_naming_what_it_frees():
    found, named = (on_applications("partial_proportional_odds", **model) for model in ({}, {"free": "public"}))
    assert free(found) == {"public"}
    assert [found.model.log_likelihood, named.model.log_likelihood] == approx([-356.570768] * 2, abs=1e-6)
    assert list(terms(named))[2:] == ["pared", "public [not good]", "public [bad]", "gpa"]


def test_the_weighted_ordered_logit_of_housing():
    frame = reference("housing")
    levels = {name: {"groups": [[level] for level in frame[name].unique()]} for name in ("Infl", "Type", "Cont")}
    levels["Infl"]["reference"] = levels["Cont"]["reference"] = "Low"
    target = {"bad": "Sat = 'High'", "indeterminate": "Sat = 'Medium'"}
    fit = fitted_on(frame, levels, "ordered_logit", target=target, data={"weight": "Freq"})
    assert fit.model.log_likelihood == approx(-1739.574650, abs=1e-6)
    assert [terms(fit)[name].estimate for name in ("Infl: High", "Cont: High")] == approx(
        [1.2888191, 0.3602840], abs=1e-6
    )


def test_standard_errors_equal_statsmodels():
    fit = fitted_on(BOOK, CHARACTERISTICS, "ordered_logit", target=THREE_CLASSES)
    expected = OrderedModel(BOOK.grade.to_numpy(), matrix(BOOK, False), distr="logit").fit(method="newton", disp=0)
    assert column(fit, "std_error")[[2, 3, 4, 5, 0]] == approx(expected.bse[:5], rel=1e-4)
    assert fit.model.bic == approx(expected.bic)


@pytest.mark.parametrize(
    ("by", "units"), [("characteristic", {"home": 2}), ("dummy", {"home: own": 1, "home: rent": 1})]
)
def test_brant_and_autofit_work_by_characteristic_or_by_dummy(by, units):
    fit = fitted_on(BOOK, CHARACTERISTICS, "partial_proportional_odds", {"slopes_by": by}, target=THREE_CLASSES)
    assert {name: test.df for name, test in fit.model.brant.items()} == {"x": 1, "z": 1, **units}
    assert {step.name for step in fit.model.autofit} == {"x", "z", *units}


def test_the_two_equations_give_the_likelihood_and_the_rows_that_cross():
    book = applicants(3000)
    noise = np.random.default_rng(1).logistic(size=len(book))
    book["grade"] = np.where(1.3 * book.x + noise > 1, 2, (0.5 * book.x + noise > 0).astype(int))
    sections = {"target": THREE_CLASSES, "model": {"type": "generalized_ordered_logit"}, "selection": KEEP_ALL}
    spec, candidates, sample = learnt(book, characteristics=linear("x"), **sections)
    fit = fit_model(spec, candidates, sample)
    bad, not_good = expit(predictor(fit, sample)), expit(predictor(fit, sample, fit.second))
    chances = np.choose(book.grade, [1 - not_good, not_good - bad, bad])
    assert np.log(chances).sum() == approx(fit.model.log_likelihood)
    assert fit.model.negative_probability_rows == (not_good < bad).sum() > 0
    assert "cross" in fit.warnings[0].message


def test_a_bin_without_indeterminates_keeps_one_slope():
    book = BOOK[(BOOK.home != "own") | (BOOK.grade != 1)]
    fit = fitted_on(book, CHARACTERISTICS, "generalized_ordered_logit", target=THREE_CLASSES)
    assert {"home: own", "home: rent [bad]"} <= set(terms(fit))
    assert any('"home: own"' in note for note in fit.model.notes)


def test_the_card_gives_the_published_class_probabilities():
    """Counts in the proportions of cuts 3 and 5.5, at predictors of 3 and 5."""
    shares = [np.diff([0, expit(3 - risk), expit(5.5 - risk), 1]) for risk in (3, 5)]
    book = BOOK.head(6).assign(x=[3, 3, 3, 5, 5, 5], grade=[0, 1, 2] * 2, w=np.ravel(shares) * 1e4)
    sections = {"model": {"type": "ordered_logit"}, "selection": KEEP_ALL, "scaling": {"decimals": 3}}
    spec = spec_for(target=THREE_CLASSES, characteristics=linear("x"), data={"weight": "w"}, **sections)
    scored = scorec.build(spec, data=book).card.score(book.iloc[[0, 3]])
    assert scored.pd.tolist() == approx([0.075858, 0.377541], abs=2e-5)
    assert scored.pd_determinate.tolist() == approx([0.131731, 0.760031], abs=2e-5)


def test_an_unknown_name_under_free_is_refused():
    with pytest.raises(ScorecError, match='did you mean "public"'):
        on_applications("partial_proportional_odds", free="publik")


def test_a_sample_without_indeterminates_is_refused():
    with pytest.raises(ScorecError, match="no indeterminate"):
        fitted_on(BOOK[BOOK.grade != 1], CHARACTERISTICS, "ordered_logit", target=THREE_CLASSES)
