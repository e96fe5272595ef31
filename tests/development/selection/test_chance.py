"""Noise stays out of a small card, and the pack does not claim that noise is real."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats
from scipy.special import expit

import scorec
from scorec.development.selection.shortlist import NothingSelectedError
from scorec.reports.pack.pack import pack_html
from scorec.stats.significance import share_of_real
from tests.books import measured
from tests.development.classing.books import spec_for
from tests.development.models.books import column, fitted, learnt
from tests.reports.documents import section, text_of


def book(seed, real, noise, rows=1800):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({f"real{n}": rng.normal(size=rows) for n in range(real)}, index=range(rows))
    bad = rng.random(rows) < expit(0.45 * frame.sum(axis=1) - 2.4)
    noises = {f"noise{n}": rng.normal(size=rows) if n % 4 else rng.choice(list("abcdefgh"), rows) for n in range(noise)}
    return frame.assign(**noises, bad=bad.astype(int))


@pytest.mark.parametrize("type", ["woe", "additive"])
def test_a_small_card_keeps_the_real_columns_and_little_noise(type):
    cards = [list(fitted(book(seed, 5, 20), model={"type": type}).equation.effects) for seed in range(3)]
    names = [name for card in cards for name in card]
    assert sum(name.startswith("real") for name in names) >= 14
    assert sum(name.startswith("noise") for name in names) <= 5


def test_the_search_for_bins_does_not_raise_the_bayes_factor_of_noise():
    factors = np.exp([each.log_bayes_factor for each in learnt(book(0, 0, 120))[1]])
    # Under no effect a Bayes factor has a mean of 1, so at most a fifth of them can reach 5.
    assert np.median(factors) < 0.5
    assert (factors > 5).mean() < 0.05


def test_with_certain_evidence_the_share_of_real_effects_follows_laplaces_rule():
    assert share_of_real(np.array([50.0] * 5 + [-50.0] * 20)) == approx(6 / 27, abs=1e-3)


def test_pure_noise_gives_no_card_or_in_a_small_sample_a_warning():
    with pytest.raises(NothingSelectedError, match="chance could explain"):
        fitted(book(1, 0, 8, rows=9000))
    fit = fitted(book(1, 0, 20))
    assert len(fit.selected) == 1
    assert "no candidate is probably real" in fit.warnings[0].message


@pytest.mark.parametrize("holdout", [0, 0.3])
def test_the_first_page_says_that_a_card_of_noise_is_no_better_than_chance(holdout):
    card, evidence = measured(spec_for(selection={"method": "none"}, samples={"holdout": holdout}), book(1, 0, 12))
    pack = pack_html(card, evidence)
    assert evidence.samples["development"].gini > 0.25
    assert abs(evidence.honest_gini[1].gini) < 0.15
    assert "no better than chance" in text_of(section(pack, "Summary"))
    assert "better than no model" not in pack
    assert "even noise can look significant" in text_of(section(pack, "Model"))
    assert np.mean([test.p_value < 0.05 for test in evidence.model.binning_tests.values()]) <= 0.25


def test_the_out_of_fold_gini_is_near_that_on_fresh_rows():
    card, evidence = measured(spec_for(selection={"method": "none"}), book(2, 5, 10, 3000))
    fresh = book(3, 5, 10, 20_000)
    scores = scorec.Card(card).score(fresh).score
    gini = 2 * stats.mannwhitneyu(scores[fresh.bad == 0], scores[fresh.bad == 1]).statistic
    gini = gini / fresh.bad.sum() / (1 - fresh.bad).sum() - 1
    low, high = evidence.out_of_fold.gini_interval
    assert low < gini < high < evidence.samples["development"].gini


def test_a_named_search_takes_the_textbooks_steps_and_only_the_final_fit_is_shrunk():
    frame = book(0, 1, 8)
    fit = fitted(frame, selection={"method": "forward"})
    woe = {each.name: each.woe[each.bins] for each in fit.candidates}
    columns, last = [np.ones(len(frame))], sm.Logit(frame.bad, np.ones(len(frame))).fit(disp=0).llf
    for step in fit.selection.steps:
        columns.append(woe[step.characteristic])
        now = sm.Logit(frame.bad, np.column_stack(columns)).fit(disp=0).llf
        assert (step.df, step.p_value) == (1, approx(stats.chi2.sf(2 * (now - last), 1), rel=1e-5))
        last = now
    assert len(columns) > 2
    assert fit.model.log_likelihood < last - 0.1
    assert fit.model.tests["likelihood_ratio"].df == len(columns) - 1


def test_inferred_rejects_add_no_significance():
    frame = book(0, 3, 0, 9000)
    frame["rejected"] = (frame.real0 + frame.real1 + np.random.default_rng(0).normal(size=9000) > 1).astype(int)
    sections = {"target": {"bad": "bad = 1", "rejected": "rejected = 1"}, "samples": {"holdout": 0.1}}
    plain, inferred = (
        measured(spec_for(**sections, **more), frame)[1] for more in ({}, {"rejects": {"method": "fuzzy"}})
    )
    # The bins differ, so the z values do too. Counting the inferred outcomes would about double the first two.
    assert column(inferred, "z")[1:] == approx(column(plain, "z")[1:], rel=0.3)


def test_a_postcode_that_the_card_could_not_name_is_left_out():
    rng = np.random.default_rng(0)
    code = np.minimum(rng.geometric(0.008, 12_000), 600)
    frame = book(0, 2, 0, 12_000).assign(postcode=np.char.add("p", code.astype(str)))
    frame["bad"] |= (code <= 4) & (rng.random(12_000) < 0.2)
    assert "too rare to be placed" in fitted(frame).selection.statuses["postcode"].reason
    assert "postcode" in fitted(frame, selection={"force": ["postcode"]}).equation.effects


def test_a_weighted_row_stays_in_one_fold_but_a_table_of_counts_is_dealt_out():
    noise = book(1, 0, 10, 1200).assign(w=np.random.default_rng(0).integers(1, 10, 1200))
    spec = spec_for(data={"weight": "w"}, selection={"method": "none"})
    assert abs(measured(spec, noise)[1].out_of_fold.gini) < 0.15
    counts = pd.DataFrame({"home": list("aabbcc"), "bad": [0, 1] * 3, "w": [900, 100, 800, 200, 600, 400]})
    evidence = measured(spec, counts)[1]
    assert evidence.out_of_fold.gini == approx(evidence.samples["development"].gini, abs=0.01)
