import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from statsmodels.stats.outliers_influence import variance_inflation_factor

from scorec.development.selection.result import associations
from scorec.errors import ScorecError
from tests.development.classing.books import drawn
from tests.development.models.books import correlated, fitted, fitted_on, linear

ROWS = 4000
A, B, C, NOISE = np.random.default_rng(0).normal(size=(4, ROWS))
LATE = np.arange(ROWS) >= ROWS / 2
BOOK = drawn(
    A + 0.7 * B + 0.5 * C,
    a=A,
    twin=A + 0.5 * NOISE,
    gappy=np.where(NOISE > 0, np.nan, B),
    drifting=C + 2 * LATE,
    constant=1,
    on=pd.to_datetime(np.where(LATE, "2024-06-01", "2024-01-01")),
)


def statuses(**selection):
    return fitted(BOOK, model={"type": "logit"}, data={"date": "on"}, selection=selection).selection.fates


def test_every_candidate_has_a_status_and_the_default_filters_give_their_figures():
    found = statuses()
    assert [name for name, status in found.items() if status.startswith("in: ")] == ["a", "gappy"]
    assert 'with "a", beyond the limit of 0.8' in found["twin"]
    assert "PSI" in found["drifting"]
    assert found["constant"] == "out: constant"


def test_none_applies_only_the_filters_that_the_spec_sets():
    assert [name for name, status in statuses(method="none").items() if status.startswith("out")] == ["constant"]
    for key, limit, name, words in (
        ("max_missing", 0.4, "gappy", f"{(NOISE > 0).mean():.1%} of its values are missing"),
        ("min_iv", 0.15, "drifting", "IV"),
        ("max_vif", 2, "twin", "VIF"),
        ("max_association", 0.85, "twin", f"Pearson's r {np.corrcoef(BOOK.a, BOOK.twin)[0, 1]:.2f}"),
    ):
        assert words in statuses(method="none", **{key: limit})[name]


def test_a_forced_characteristic_passes_every_filter():
    assert statuses(force=["drifting", "twin", "a"])["drifting"] == "in: forced by the spec"


def test_psi_is_between_the_halves_of_development():
    fit = fitted(
        BOOK, characteristics={"a": {}, "drifting": {"bins": [1]}}, data={"date": "on"}, selection={"max_psi": 0.1}
    )
    early, late = (np.bincount(BOOK.drifting[half] >= 1) / half.sum() for half in (~LATE, LATE))
    assert f"{(late - early) @ np.log(late / early):.3f}" in fit.selection.fates["drifting"]


@pytest.mark.parametrize("type", ["woe", "logit", "independence", "divergence"])
@pytest.mark.parametrize("method", ["auto", "exhaustive", "none"])
def test_when_nothing_passes_the_message_says_why(type, method):
    with pytest.raises(
        ScorecError, match=r'(?s)no candidate was selected.*"a": its IV of .* below the limit of 9.*hint'
    ):
        fitted(BOOK.drop(columns="on"), model={"type": type}, selection={"min_iv": 9, "method": method})


@pytest.mark.parametrize("method", ["auto", "forward", "backward"])
def test_when_nothing_is_significant_the_message_says_so(method):
    with pytest.raises(ScorecError, match=r'(?s)no candidate was selected.*"x": .*adds too little'):
        selection = {"method": method, "min_iv": 0}
        fitted(
            drawn(0 * A, x=NOISE), characteristics={"x": {"bins": [0]}}, model={"type": "logit"}, selection=selection
        )


@pytest.mark.parametrize(
    ("selection", "message"), [({"max_psi": 0.1}, "data.date"), ({"force": ["constant"]}, "no model can use it")]
)
def test_a_setting_that_cannot_be_met_is_refused(selection, message):
    with pytest.raises(ScorecError, match=message):
        fitted(BOOK.drop(columns="on"), selection=selection)


def test_vif_equals_statsmodels():
    book = correlated()
    design = book.assign(bad=1.0).to_numpy()
    expected = [variance_inflation_factor(design, i) for i in range(7)]
    assert list(fitted_on(book, linear(*book.columns[:-1])).model.vif.values()) == approx(expected)


def test_each_pair_is_measured_by_the_test_that_suits_its_kinds():
    book = BOOK[["a", "twin", "bad"]].assign(
        flag=A + B > 0, mark=A + C > 0, grade=pd.cut(B, [-9, -1, 1, 9], labels=list("pqr")).astype(str)
    )
    characteristics = {
        "a": {},
        "twin": {},
        "flag": {"groups": [[False], [True]]},
        "mark": {"groups": [[False], [True]]},
        "grade": {},
    }
    found = {(each.first, each.second): each for each in associations(fitted_on(book, characteristics).shortlist)}

    def u(number, dummy):
        one, other = number[dummy], number[~dummy]
        return (one.mean() - other.mean()) / np.sqrt(one.var(ddof=0) / len(one) + other.var(ddof=0) / len(other))

    expected = {
        ("a", None): ("u", u(book.a, book.bad == 1)),
        ("flag", None): ("phi", np.corrcoef(book.flag, book.bad)[0, 1]),
        ("grade", None): ("cramers_v", stats.contingency.association(pd.crosstab(book.grade, book.bad))),
        ("a", "twin"): ("pearson", np.corrcoef(book.a, book.twin)[0, 1]),
        ("a", "flag"): ("u", u(book.a, book.flag)),
        ("flag", "mark"): ("phi", np.corrcoef(book.flag, book.mark)[0, 1]),
    }
    for pair, (measure, value) in expected.items():
        assert (found[pair].measure, found[pair].value) == (measure, approx(value))
    assert found["flag", None].p_value == approx(stats.chi2.sf(ROWS * found["flag", None].value ** 2, 1))


def test_a_bin_that_is_empty_in_one_half_counts_as_it_does_in_the_evidence():
    # Ten light rows make a bin of 0.1 in the later half, of 1,990.1. Half a row would overstate it in the earlier.
    rare = np.arange(ROWS) >= ROWS - 10
    book = BOOK.assign(b=np.where(rare, 9, np.arange(ROWS) % 2), w=np.where(rare, 0.01, 1))
    characteristics = {"b": {"bins": [0.5, 5]}}
    selection = {"method": "none", "max_psi": 1e-5}
    fit = fitted(book, characteristics=characteristics, data={"date": "on", "weight": "w"}, selection=selection)
    assert fit.selection.statuses["b"].status == "in"
