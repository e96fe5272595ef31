from itertools import combinations

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx

from scorec.development.models.binary.divergence import best_subset
from scorec.development.models.fitting import fit_model
from scorec.development.selection.shortlist import screen
from scorec.errors import ScorecError
from scorec.spec.sections.model import Selection
from tests.development.models.books import KEEP_ALL, applicants, correlated, fitted_on, learnt, linear, predictor


def woe_columns(candidates):
    return {each.name: each.woe[each.bins] for each in candidates if not each.unusable}


def divergence(score, bad):
    return (score[~bad].mean() - score[bad].mean()) ** 2 / ((score[~bad].var() + score[bad].var()) / 2)


@pytest.mark.parametrize("selection", [{}, {"force": ["x5"]}, {"max_characteristics": 2}, {"max_correlation": 0.6}])
def test_the_search_equals_brute_force(selection):
    book = correlated(seed=3)
    spec, candidates, sample = learnt(book, model={"type": "divergence"}, selection={"min_iv": 0, **selection})
    fit, woe, bad = fit_model(spec, candidates, sample), woe_columns(candidates), book.bad.to_numpy() == 1
    limit = selection.get("max_correlation", 0.3)
    clashes = {(a, b) for a, b in combinations(woe, 2) if abs(np.corrcoef(woe[a], woe[b])[0, 1]) > limit}
    values = {
        subset: divergence(sum(woe[name] for name in subset), bad)
        for size in range(1, selection.get("max_characteristics", len(woe)) + 1)
        for subset in combinations(woe, size)
        if clashes.isdisjoint(combinations(subset, 2)) and set(selection.get("force", ())) <= set(subset)
    }
    best = max(values, key=values.get)
    assert tuple(fit.equation.effects) == best
    assert fit.model.divergence == approx(values[best])
    assert (fit.selection.search.exhaustive, fit.selection.search.subsets) == (True, len(values))
    expected = sm.Logit(bad, sm.add_constant(sum(woe[name] for name in best))).fit(disp=0)
    assert predictor(fit, sample) == approx(expected.fittedvalues, abs=1e-7)


def test_past_its_limit_the_search_says_that_it_is_a_heuristic():
    _, candidates, sample = learnt(correlated())
    choice = best_subset(screen(Selection(), candidates, sample), most_subsets=4)
    assert not choice.search.exhaustive
    assert "heuristic" in choice.description


def test_independence_is_the_overall_odds_plus_the_plain_sum_of_woe():
    book = correlated()
    spec, candidates, sample = learnt(book, model={"type": "independence"}, selection=KEEP_ALL)
    fit, bad = fit_model(spec, candidates, sample), book.bad.to_numpy() == 1
    good_odds = np.log((~bad).sum() / bad.sum()) + sum(woe_columns(candidates).values())
    assert -predictor(fit, sample) == approx(good_odds)
    assert fit.model.log_likelihood == approx(-np.log1p(np.exp(np.where(bad, good_odds, -good_odds))).sum())
    assert fit.model.divergence == approx(divergence(good_odds, bad))


@pytest.mark.parametrize("type", ["independence", "divergence"])
def test_a_linear_term_is_refused(type):
    with pytest.raises(ScorecError, match='the linear term "x"'):
        fitted_on(applicants(), linear("x"), type)
