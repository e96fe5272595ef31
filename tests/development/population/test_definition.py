"""Cut-offs, rates and shares are those of the population, however its rows were drawn or watched."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.special import expit
from statsmodels.duration.survfunc import SurvfuncRight

import scorec
from scorec.reports.pack.pack import pack_html
from tests.books import developed, measured, stored
from tests.reports.documents import number, section, table, text_of

BINS = {name: {"bins": [-1, -0.3, 0.3, 1]} for name in "abc"}
MONEY = {"gain": 1, "loss": 8}


def spec(**sections):
    base = {"scorec": 1, "name": "x", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}
    return base | {"characteristics": BINS, "selection": {"method": "none"}} | sections


def book(rows=30_000, seed=0, intercept=-3.2):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(rows, 3)).round(2), columns=list("abc"))
    truth = expit(intercept + 0.7 * frame.sum(axis=1))
    sex = np.where(frame.a + rng.normal(size=rows) > 0, "M", "F")
    return frame.assign(id=range(rows), sex=sex, truth=truth, bad=(rng.random(rows) < truth).astype(int))


def thinned(frame, kept, goods=None):
    goods = frame.bad == 0 if goods is None else goods
    drawn = np.random.default_rng(1).random(len(frame)) < kept
    return frame.assign(w=np.where(goods, 1 / kept, 1))[~goods | drawn]


def scored(card, frame):
    return frame.join(scorec.Card(card).score(frame))


@settings(max_examples=6)
@given(
    seed=st.integers(0, 1000),
    kept=st.sampled_from([0.1, 0.2, 0.5]),
    cutoff=st.sampled_from([{"approval_rate": 0.7}, {"bad_rate": 0.035}, {"method": "profit"}, {"pd": 0.08}]),
)
def test_a_whole_book_its_weighted_sample_and_a_stated_rate_agree(seed, kept, cutoff):
    whole = book(seed=seed)
    bands = {"A": {"quantile": 0.6}, "B": None}
    shared = {
        "decision": {"cutoff": cutoff, "bands": bands, **MONEY},
        "prohibited": ["sex"],
        "samples": {"holdout": 0.1},
    }
    sample = thinned(whole, kept)
    builds = [
        measured(spec(**shared), whole),
        measured(spec(data={"weight": "w", "weight_kind": "sampling"}, **shared), sample),
        measured(spec(model={"population_bad_rate": whole.bad.mean()}, **shared), sample),
    ]
    live = [scored(card, whole) for card, _ in builds]
    for (card, evidence), rows in zip(builds, live, strict=True):
        accepted = rows.decision == "accept"
        # Profit is flat near its peak, so there the cut-off is known less well than what it earns.
        assert accepted.mean() == approx(
            (live[0].decision == "accept").mean(), abs=0.09 if "method" in cutoff else 0.04
        )
        profits = [((1 - 9 * each.truth) * (each.decision == "accept")).mean() for each in (rows, live[0])]
        assert profits[0] == approx(profits[1], abs=0.015)
        claimed = evidence.samples["development"].decisions.accept
        assert (claimed.share, claimed.bad_rate) == (
            approx(accepted.mean(), abs=0.025),
            approx(rows.bad[accepted].mean(), abs=0.004),
        )
        assert (rows.band == "A").mean() == approx(0.4, abs=0.04)
        assert rows.pd.mean() == approx(whole.bad.mean(), abs=0.005)
        assert [each.baseline for each in card.characteristics] == approx(
            rows.filter(like="points_").mean().tolist(), abs=1.2
        )
        rates = {group.name: group.approval_rate for group in evidence.fairness["sex"].groups}
        assert rates == approx(accepted.groupby(rows.sex).mean().to_dict(), abs=0.03)
        middle = evidence.strategy.table[len(evidence.strategy.table) // 2]
        assert middle.approval_rate == approx((rows.score >= middle.score).mean(), abs=0.03)
        assert [bin.share for bin in evidence.characteristics["a"].bins][:2] == approx([0.157, 0.223], abs=0.025)


def test_a_stated_rate_leaves_the_counts_and_is_not_called_observed():
    sample = thinned(book(8000), 0.1)
    card, evidence = measured(spec(model={"population_bad_rate": 0.05}), sample)
    development = evidence.samples["development"]
    assert (development.goods, development.bads) == approx(((sample.bad == 0).sum(), sample.bad.sum()))
    assert development.bad_rate == approx(0.05)
    summary = text_of(section(pack_html(card, evidence), "Summary"))
    assert "rests on the stated bad rate of 5.00%" in summary
    assert "observed" not in summary


@pytest.mark.parametrize("unit", [1e-4, 1000])
def test_heavy_goods_do_not_shrink_a_card_whatever_the_unit_of_the_weights(unit):
    whole = book(intercept=-3.6)
    sample = thinned(whole, 0.06).assign(w=lambda rows: rows.w * unit)
    sample.loc[sample.index[sample.bad == 0][:40], "a"] = np.nan  # a bin of one class, whose WOE is smoothed
    weighted = spec(data={"weight": "w", "weight_kind": "sampling"})
    card = developed(weighted, sample).card
    worst = scored(card, sample).nsmallest(600, "score")
    assert np.average(worst.pd, weights=worst.w) == approx(np.average(worst.bad, weights=worst.w), rel=0.07)
    assert card.characteristics == developed(weighted, sample.assign(w=sample.w / unit)).card.characteristics


def test_rejects_are_inferred_in_proportion_to_thinned_goods():
    whole = book().assign(rejected=lambda rows: (rows.a + rows.id % 3 > 2).astype(int))
    sections = {"target": {"bad": "bad = 1", "rejected": "rejected = 1"}, "rejects": {"method": "fuzzy"}}
    stated = {"population_bad_rate": whole.bad[whole.rejected == 0].mean()}
    sample = thinned(whole, 0.1, (whole.bad == 0) & (whole.rejected == 0))
    right = scored(developed(spec(**sections), whole).card, whole)
    found = scored(developed(spec(model=stated, **sections), sample).card, whole)
    assert found.groupby("rejected").pd.mean().tolist() == approx(right.groupby("rejected").pd.mean().tolist(), rel=0.1)


@pytest.mark.parametrize(
    ("treatment", "bad", "counted"), [("drop", [2], [0, 2]), ("good", [2], [0, 1, 2]), ("bad", [1, 2], [0, 1, 2])]
)
def test_a_cutoff_counts_indeterminates_as_the_pd_does(treatment, bad, counted):
    frame = book(8000)
    frame["grade"] = np.where(frame.bad == 1, 2, frame.id % 10 == 0)
    rate = 0.13 if treatment == "bad" else 0.03
    target, decision = {"bad": "grade = 2", "indeterminate": "grade = 1"}, {"cutoff": {"bad_rate": rate}}
    card, evidence = measured(spec(target=target, model={"indeterminates": treatment}, decision=decision), frame)
    rows = scored(card, frame)
    found = rows.grade[(rows.decision == "accept") & rows.grade.isin(counted)].isin(bad).mean()
    assert evidence.samples["development"].decisions.accept.bad_rate == approx(found)
    assert rate - 0.003 < found <= rate


def watched(rows=6000, late=False):
    rng = np.random.default_rng(2)
    frame = book(rows, intercept=-2.3)
    lifetime = np.ceil(12 * rng.exponential(size=rows) / -np.log1p(-frame.truth))
    entry, end = (rng.integers(0, 11, rows), 24) if late else (0, rng.integers(1, 36, rows))
    frame = frame.assign(entry=entry, months=np.minimum(lifetime, end), bad=(lifetime <= end).astype(int))
    return frame[frame.months > frame.entry]


def kaplan_meier(rows):
    # statsmodels takes an account as at risk from just after its entry, as scorec does, only at a fractional entry.
    curve = SurvfuncRight(rows.months, rows.bad, entry=rows.entry + 0.5)
    return 1 - curve.surv_prob[curve.surv_times <= 12][-1]


@pytest.mark.parametrize("late", [False, True])
def test_bad_rates_allow_for_young_accounts_and_late_entry(late):
    frame = watched(late=late)
    target = {"bad": "bad = 1", "time": "months", "horizon": 12, **({"entry": "entry"} if late else {})}
    decision = {"cutoff": {"bad_rate": 0.08}, **MONEY}
    card, evidence = measured(spec(target=target, model={"type": "cox"}, decision=decision), frame)
    rows, sample = scored(card, frame), evidence.samples["development"]
    accepted = rows[rows.decision == "accept"]
    assert (sample.bad_rate, sample.overall.observed) == approx((kaplan_meier(rows),) * 2)
    assert sample.decisions.accept.bad_rate == approx(kaplan_meier(accepted))
    assert 0.075 < kaplan_meier(accepted) <= 0.08
    assert evidence.characteristics["a"].bins[0].bad_rate == approx(kaplan_meier(rows[rows.a < -1]))
    [chosen] = [row for row in evidence.strategy.table if row.score == card.cutoffs[0].accept]
    assert chosen.profit == approx(len(accepted) * (1 - 9 * kaplan_meier(accepted)))
    assert sample.confusion.bads_accepted == approx(len(accepted) * kaplan_meier(accepted))
    heads, *_, total = table(pack_html(card, evidence), "a: bins in development")
    assert number(total[heads.index("Bad rate")]) == approx(100 * kaplan_meier(rows), abs=0.05)


def test_monitor_takes_live_data_as_it_is_and_knows_the_builds_own(tmp_path):
    whole = book(12_000)
    sample, rate = thinned(whole, 0.15), whole.bad.mean()
    folder = stored(tmp_path / "build", spec(data={"id": "id"}, model={"population_bad_rate": rate}), sample)
    other = thinned(book(12_000, seed=5), 0.15).eval("id = id + 12000")
    reports = {
        "live": scorec.monitor(folder, book(8000, seed=4)).report,
        "own": scorec.monitor(folder, sample.sample(frac=1, random_state=0)).report,
        "told": scorec.monitor(folder, other, population_bad_rate=rate).report,
    }
    assert {name: each["score"]["psi"] < 0.02 for name, each in reports.items()} == dict.fromkeys(reports, True)
    assert reports["own"]["overall"]["bad_rate"] == approx(rate)
    assert "--population-bad-rate" in " ".join(scorec.monitor(folder, other).report["warnings"])
    with pytest.raises(scorec.ScorecError, match="above 0 and below 1"):
        scorec.monitor(folder, other, population_bad_rate=4)


@pytest.mark.parametrize("type", ["probit", "linear", "cox", "aft"])
def test_outside_the_logit_a_stated_rate_corrects_the_slopes_as_weights_do(type):
    frame = watched(5000) if type in ("cox", "aft") else book(5000)
    target = {"bad": "bad = 1", **({"time": "months", "horizon": 12} if "months" in frame else {})}
    sample = thinned(frame, 0.25)
    shared = {"target": target, "scaling": {"decimals": 2}}
    weights = {"weight": "w", "weight_kind": "sampling"}
    weighted, evidence = measured(spec(model={"type": type}, data=weights, **shared), sample)
    rate = evidence.samples["development"].bad_rate
    stated = developed(spec(model={"type": type, "population_bad_rate": rate}, **shared), sample).card
    assert np.ptp(scored(stated, sample).score - scored(weighted, sample).score) < 0.1
    assert np.average(scored(stated, sample).pd, weights=sample.w) == approx(rate, rel=0.02)


def test_after_a_refit_the_stated_rate_is_that_of_all_samples_in_the_card_and_in_its_evidence():
    frame = pd.concat([book(6000), book(3000, 1, -2.4).assign(id=-1)], ignore_index=True)
    sections = {
        "model": {"population_bad_rate": frame.bad.mean(), "refit": True},
        "samples": {"holdout": 0, "out_of_time": "id < 0"},
    }
    card, evidence = measured(spec(**sections), thinned(frame, 0.25))
    assert evidence.definitions.good_weight == approx(4, rel=0.05)
    assert scored(card, frame).pd.mean() == approx(frame.bad.mean(), rel=0.07)
