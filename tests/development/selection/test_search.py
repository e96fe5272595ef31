from functools import cache
from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.stats import chi2

from scorec.development.selection import exhaustive, subset_fits
from tests.development.classing.books import drawn
from tests.development.models.books import THREE_CLASSES, TIMES, applicants, correlated, fitted, linear

BOOK = correlated()
NAMES = tuple(BOOK.columns[:-1])
UNFILTERED = {"min_iv": 0, "max_correlation": 1, "max_vif": 1000, "right_signs": False}


@pytest.fixture(params=["exact", "approximated"])
def both_ways(request, monkeypatch):
    """The short cuts for large books, taken on a small one."""
    if request.param == "approximated":
        monkeypatch.setattr(subset_fits, "_SMALL", 0)


def selected(book=BOOK, **selection):
    characteristics = linear(*book.columns[:-1])
    return fitted(book, characteristics=characteristics, model={"type": "logit"}, selection={**UNFILTERED, **selection})


@cache
def logit(names):
    return sm.Logit(BOOK.bad, BOOK[sorted(names)].assign(one=1.0)).fit(disp=0)


def worth(name, names, criterion):
    """Above 0 if the characteristic earns its place among these."""
    larger, smaller = logit(frozenset({*names, name})), logit(frozenset(names) - {name})
    statistic = larger.tvalues[name] ** 2 if criterion == "wald" else 2 * (larger.llf - smaller.llf)
    return statistic - {"aic": 2, "bic": np.log(len(BOOK))}.get(criterion, chi2.isf(0.05, 1))


def textbook_search(method, criterion):
    chosen, steps = set(NAMES if method == "backward" else ()), []
    while True:
        weakest = min(chosen, key=lambda name: worth(name, chosen, criterion), default=None)
        best = max(set(NAMES) - chosen, key=lambda name: worth(name, chosen, criterion), default=None)
        if method != "forward" and weakest and worth(weakest, chosen, criterion) < 0:
            move = "remove", weakest
        elif method != "backward" and best and worth(best, chosen, criterion) > 0:
            move = "add", best
        else:
            return steps
        chosen ^= {move[1]}
        steps.append((*move, approx(logit(frozenset(chosen)).llf, abs=3e-3)))


@pytest.mark.parametrize("criterion", ["likelihood_ratio", "wald", "aic", "bic"])
@pytest.mark.parametrize("method", ["forward", "backward", "stepwise"])
def test_the_steps_are_those_of_the_textbook_search(method, criterion, both_ways):
    steps = selected(method=method, criterion=criterion).selection.steps
    expected = textbook_search(method, criterion)
    assert [(step.action, step.characteristic, step.log_likelihood) for step in steps] == expected != []


@pytest.mark.parametrize("criterion", ["aic", "bic"])
@pytest.mark.parametrize("limits", [{}, {"force": ["x6"], "max_characteristics": 3}, {"min_characteristics": 6}])
def test_the_exhaustive_search_equals_brute_force(criterion, limits, both_ways):
    sizes = range(limits.get("min_characteristics", 1), limits.get("max_characteristics", len(NAMES)) + 1)
    subsets = [s for size in sizes for s in combinations(NAMES, size) if set(limits.get("force", ())) <= set(s)]
    best = min(subsets, key=lambda subset: getattr(logit(frozenset(subset)), criterion))
    fit = selected(method="exhaustive", criterion=criterion, **limits)
    assert tuple(fit.equation.effects) == best
    assert fit.selection.search.best[0].value == approx(getattr(logit(frozenset(best)), criterion), abs=1e-3)


def test_an_exhaustive_search_by_a_test_takes_the_best_subset_of_significant_characteristics():
    subsets = [frozenset(subset) for size in range(1, 8) for subset in combinations(NAMES, size)]
    best = max((s for s in subsets if (logit(s).pvalues[:-1] <= 0.05).all()), key=lambda s: logit(s).llf)
    assert set(selected(method="exhaustive", criterion="wald").equation.effects) == best


def test_too_many_subsets_are_narrowed_down_first_and_the_record_says_so(monkeypatch):
    monkeypatch.setattr(exhaustive, "MOST_CANDIDATES", 5)
    record = selected(method="exhaustive").selection
    assert (record.search.exhaustive, record.search.subsets, len(record.steps)) == (False, 31, 2)


def test_stepwise_removes_what_later_entries_make_redundant(both_ways):
    a, b, noise = np.random.default_rng(0).normal(size=(3, 3000))
    book = drawn(a + b, a=a, b=b, blend=a + b + 0.6 * noise)
    assert list(selected(book, method="forward").equation.effects) == ["a", "b", "blend"]
    fit = selected(book, method="stepwise")
    assert list(fit.equation.effects) == ["a", "b"]
    assert fit.selection.fates["blend"].startswith("out: removed at step 4")


@pytest.mark.parametrize("method", ["forward", "backward", "stepwise", "exhaustive"])
def test_force_and_the_least_and_most_characteristics_are_obeyed(method):
    forced = selected(method=method, force=["X6"], max_characteristics=2)
    assert list(forced.equation.effects) == [max(NAMES[:6], key=lambda name: worth(name, {"x6"}, "aic")), "x6"]
    assert forced.selection.fates["x6"] == "in: forced by the spec"
    assert len(selected(method=method, criterion="bic", min_characteristics=6).equation.effects) == 6
    assert "7 of the 9" in selected(method=method, min_characteristics=9).warnings[0].message


@pytest.mark.parametrize("method", ["auto", "forward", "backward", "stepwise", "exhaustive"])
@pytest.mark.parametrize("type", ["woe", "logit"])
def test_a_characteristic_whose_sign_flips_is_dropped_unless_forced(type, method):
    a, noise = np.random.default_rng(0).normal(size=(2, 4000))
    book = drawn(1.5 * a - 0.6 * (0.7 * a + 0.7 * noise), a=a, b=0.7 * a + 0.7 * noise)
    fit = fitted(book, model={"type": type}, selection={"method": method})
    assert list(fit.equation.effects) == ["a"]
    assert "wrong sign" in fit.selection.fates["b"]
    for selection in ({"method": method, "force": ["b"]}, {"method": "none"}):
        assert list(fitted(book, model={"type": type}, selection=selection).equation.effects) == ["a", "b"]


@pytest.mark.parametrize("method", ["auto", "forward", "backward", "stepwise", "exhaustive", "none"])
def test_at_most_one_classing_of_a_field_is_taken(method):
    characteristics = {"coarse": {"from": "x0", "bins": [1]}, "fine": {"from": "x0", "bins": [-1, -0.5, 0, 0.5]}}
    fit = fitted(BOOK, characteristics=characteristics, selection={"method": method, "max_correlation": 1})
    assert list(fit.equation.effects) == ["fine"]
    assert 'same field as "fine"' in fit.selection.fates["coarse"]


@pytest.mark.parametrize("method", ["stepwise", "backward", "exhaustive"])
@pytest.mark.parametrize(
    ("type", "target"),
    [
        ("linear", {"bad": "bad = 1"}),
        ("ordered_logit", THREE_CLASSES),
        ("multinomial", THREE_CLASSES),
        ("cox", TIMES),
        ("aft", TIMES),
    ],
)
def test_other_likelihoods_keep_the_real_effects_and_drop_noise(type, target, method, both_ways):
    book = applicants().assign(noise=np.random.default_rng(5).normal(size=2000))
    selection = {"method": method, "criterion": "bic", **UNFILTERED}
    characteristics = {"x": {}, "z": {"as": "linear"}, "home": {}, "noise": {"bins": [0]}}
    fit = fitted(book, characteristics=characteristics, target=target, model={"type": type}, selection=selection)
    assert list(fit.equation.effects) == ["x", "z", "home"]
    searched = fit.selection.search.best[0].value if fit.selection.search else fit.selection.steps[-1].bic
    assert searched == approx(fit.model.bic, abs=2e-3)
