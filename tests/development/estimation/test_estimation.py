"""Data on which plain maximum likelihood breaks down."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from scorec.errors import ScorecError
from scorec.stats.links import LINKS
from tests.development.classing.books import table
from tests.development.models.books import THREE_CLASSES, TIMES, applicants, effect, fitted, fitted_on, linear, terms

pytestmark = pytest.mark.filterwarnings("error")

BOOK = applicants()
TARGETS = {
    **{type: {"bad": "bad = 1"} for type in ("woe", "logit", "probit")},
    **dict.fromkeys(("ordered_logit", "generalized_ordered_logit", "multinomial"), THREE_CLASSES),
    **dict.fromkeys(("cox", "aft"), TIMES),
}
TWO_GROUPS = {"groups": [["a"], ["b"]]}


@pytest.mark.parametrize("encoding", ["dummies", "woe"])
@pytest.mark.parametrize("type", [type for type in TARGETS if type != "woe"])
def test_a_bin_with_one_class_gets_finite_points_and_a_note(type, encoding):
    safe = BOOK.index.isin(BOOK.index[(BOOK.bad + BOOK.grade + BOOK.event == 0) & (BOOK.months > 12)][:40])
    book = BOOK.assign(flag=np.where(safe, "b", "a"))
    fit = fitted_on(book, {**linear("x"), "flag": TWO_GROUPS}, type, {"encoding": encoding}, target=TARGETS[type])
    assert 1 < (effect(fit, "flag", "a") - effect(fit, "flag", "b")) / LINKS[fit.link].unit < 5
    assert any("smoothed" in note and "flag" in note for note in fit.model.notes)


def test_the_smoothing_is_about_half_a_row():
    fit = fitted_on(table(("a", 700, 300), ("b", 40, 0)), {"x": TWO_GROUPS})
    assert 40 * np.exp(fit.equation.intercept + effect(fit, "x", "b")) == approx(0.5, abs=0.15)


def test_one_class_rows_that_only_two_bins_together_set_apart_are_smoothed_too():
    book = table(("a", "a", 700, 300), ("b", "b", 300, 300), ("a", "b", 30, 0), columns=("x", "y"))
    fit = fitted_on(book, {"x": TWO_GROUPS, "y": TWO_GROUPS})
    assert max(abs(term.estimate) for term in fit.model.terms) < 4
    assert any("smoothed" in note for note in fit.model.notes)


@pytest.mark.parametrize("options", [{"as": "linear"}, {"bins": [0.5]}])
@pytest.mark.parametrize("type", ["woe", "logit", "probit"])
def test_a_separating_characteristic_is_dropped_with_a_warning_or_refused_if_asked_for(type, options):
    book, characteristics = BOOK.assign(leak=BOOK.bad + np.tanh(BOOK.z) / 3), {"x": {}, "leak": options}
    fit = fitted(book, characteristics=characteristics, model={"type": type})
    assert list(fit.equation.effects) == ["x"]
    assert "separates" in fit.selection.fates["leak"]
    assert '"leak"' in fit.warnings[0].message
    with pytest.raises(ScorecError, match=r'(?s)"leak" separates.*hint: .*remove it'):
        fitted_on(book, characteristics, type)


@pytest.mark.parametrize("type", TARGETS)
def test_a_linear_term_that_sets_apart_rows_of_one_class_is_refused_by_name(type):
    book = BOOK.assign(flag=((BOOK.bad + BOOK.grade + BOOK.event == 0) & (BOOK.index < 500)).astype(int))
    with pytest.raises(ScorecError, match='"flag" separates'):
        fitted_on(book, linear("x", "flag"), type, {"penalty": 0}, target=TARGETS[type])


@pytest.mark.parametrize("type", TARGETS)
def test_collinear_terms_are_refused_by_name(type):
    with pytest.raises(ScorecError, match=r'(?s)"total" is collinear with "x", "z".*remove one'):
        fitted_on(BOOK.assign(total=BOOK.x - 2 * BOOK.z), linear("x", "z", "total"), type, target=TARGETS[type])


@pytest.mark.parametrize("method", ["auto", "forward", "backward", "exhaustive", "none"])
def test_selection_drops_a_copy_that_no_filter_stops(method):
    book, selection = (
        BOOK[["x", "z", "bad"]].assign(copy=BOOK.x),
        {"method": method, "max_correlation": 1, "max_vif": 1e9},
    )
    fit = fitted(book, selection=selection, model={"type": "logit"})
    assert list(fit.equation.effects) == ["x", "z"]
    assert fit.selection.fates["copy"].startswith("out: ")


def test_two_fields_that_are_missing_together_share_one_term():
    gaps = BOOK.index % 5 == 0
    fit = fitted_on(
        BOOK.assign(x=BOOK.x.mask(gaps), z=BOOK.z.mask(gaps)), {"x": {"bins": [0]}, "z": {"bins": [0], "reference": 1}}
    )
    assert "z: missing" not in terms(fit)
    assert any('"z: missing"' in note for note in fit.model.notes)


def test_an_outlier_that_would_stretch_a_line_absurdly_is_refused():
    book = BOOK.assign(x=BOOK.x.mask(BOOK.index == BOOK.bad.idxmax(), 1e5))
    with pytest.raises(ScorecError, match=r'(?s)"x" has values from .* to 100000.*clamp'):
        fitted_on(book, linear("x"))


def test_a_line_that_is_merely_long_draws_a_warning():
    book = BOOK.assign(x=BOOK.x.mask(BOOK.bad.idxmax() == BOOK.index, 30))
    assert '"x" are very far apart' in fitted_on(book, linear("x")).warnings[0].message


@given(
    st.sampled_from(list(TARGETS)),
    st.sampled_from(["auto", "backward", "exhaustive", "none"]),
    st.integers(10, 80),
    st.integers(0, 1000),
    st.dictionaries(
        st.sampled_from(["x", "z", "copy", "gappy"]),
        st.sampled_from([{}, {"as": "linear"}, {"bins": [-1, 0.5, 1]}]),
        min_size=1,
    ),
)
def test_a_tiny_book_gives_finite_points_or_a_refusal_with_a_place(type, method, rows, seed, characteristics):
    book = applicants(rows, seed).assign(copy=lambda book: book.x.round(), gappy=lambda book: book.z.mask(book.w == 1))
    sections = {"model": {"type": type}, "selection": {"method": method}, "target": TARGETS[type]}
    try:
        fit = fitted(book, characteristics=characteristics, **sections)
    except ScorecError as error:
        assert error.problems[0].key
    else:
        assert all(np.isfinite(effect.bins).all() for effect in fit.equation.effects.values())
        assert set(fit.selection.fates) == set(characteristics)
