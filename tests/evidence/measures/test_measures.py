import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score, roc_curve

from scorec.development.population.scored import ACCEPT, DECLINE
from scorec.evidence.measures import discrimination as measures
from scorec.evidence.measures.discrimination import gini_std_error, gini_test
from scorec.evidence.measures.strategy import confusion
from tests.evidence.books import cells

random = np.random.default_rng(1)
BAD = (random.random(600) < 0.25).astype(int)
SCORE = np.round(random.normal(600 - 15 * BAD, 15 + 5 * BAD))
RIVAL = np.round(SCORE + random.normal(0, 15, 600))

ROW = st.tuples(st.integers(0, 6), st.integers(0, 1), st.integers(1, 4))
ROWS = st.lists(ROW, min_size=2, max_size=30).filter(lambda rows: len({row[1] for row in rows}) == 2)


def pair_table(score):
    """For each good and bad: 1 if they are ranked rightly, a half if tied."""
    return (np.sign(np.subtract.outer(score[BAD == 0], score[BAD == 1])) + 1) / 2


def delong_variance(pairs):
    return pairs.mean(axis=1).var(ddof=1) / pairs.shape[0] + pairs.mean(axis=0).var(ddof=1) / pairs.shape[1]


@given(ROWS)
def test_weighted_gini_and_ks_equal_scikit_learn_and_scipy(rows):
    score, bad, weight = np.array(rows).T
    found = measures.measures(cells(score, bad, weight))
    assert found.gini == approx(2 * roc_auc_score(bad, -score, sample_weight=weight) - 1, abs=1e-12)
    score, bad = score.repeat(weight), bad.repeat(weight)
    with np.errstate(all="ignore"):
        assert found.ks == approx(stats.ks_2samp(score[bad == 0], score[bad == 1], method="asymp").statistic)


@given(ROWS)
def test_a_frequency_weight_is_the_same_as_repeating_the_row(rows):
    score, bad, weight = np.array(rows).T
    weighted = measures.measures(cells(score, bad, weight))
    repeated = measures.measures(cells(score.repeat(weight), bad.repeat(weight)))
    for name, value in repeated:
        assert getattr(weighted, name) == (None if value is None else approx(value, abs=1e-9))


def test_ks_is_reached_by_accepting_from_its_score():
    found = measures.measures(cells(SCORE, BAD))
    refused = found.ks_score > SCORE
    assert refused[BAD == 1].mean() - refused[BAD == 0].mean() == approx(found.ks)


def test_divergence_and_mahalanobis_follow_their_definitions():
    goods, bads, found = SCORE[BAD == 0], SCORE[BAD == 1], measures.measures(cells(SCORE, BAD))
    gap = goods.mean() - bads.mean()
    assert found.divergence == approx(gap**2 / ((goods.var() + bads.var()) / 2))
    assert found.mahalanobis == approx(gap / np.concatenate([goods - goods.mean(), bads - bads.mean()]).std())


def test_lift_grouped_ks_and_score_iv_match_sorted_rows():
    bad = BAD[np.argsort(SCORE)]
    bad[-1] = bad[-61] = 1  # every decile needs both classes
    found = measures.measures(cells(np.arange(600), bad))
    assert found.lift["10%"] == approx(bad[:60].mean() / bad.mean())
    bads, goods = bad.reshape(20, 30).sum(1) / bad.sum(), (1 - bad).reshape(20, 30).sum(1) / (1 - bad).sum()
    assert found.ks_grouped == approx(np.abs(np.cumsum(bads - goods)).max())
    bads, goods = bads.reshape(10, 2).sum(1), goods.reshape(10, 2).sum(1)
    assert found.score_iv == approx(stats.entropy(goods, bads) + stats.entropy(bads, goods))


def test_the_curve_is_the_roc_curve():
    curve = measures.curve(cells(SCORE, BAD))
    goods, bads, _ = roc_curve(BAD, -SCORE, drop_intermediate=False)
    assert curve.goods == approx(goods[1:], abs=1e-6)
    assert curve.bads == approx(bads[1:], abs=1e-6)


def test_a_thinned_curve_keeps_its_end_and_its_ks():
    table = cells(SCORE + np.linspace(0, 0.5, 600), BAD)
    curve = measures.curve(table)
    assert len(curve.scores) <= 202
    assert (curve.goods[-1], curve.bads[-1]) == (1, 1)
    assert max(np.subtract(curve.bads, curve.goods)) == approx(measures.measures(table).ks, abs=2e-6)


def test_the_histogram_equals_numpys():
    histogram = measures.histogram(cells(SCORE / 10, BAD), unit=10, span=np.ptp(SCORE) / 10)
    counts = np.histogram(SCORE[BAD == 1] / 10, histogram.edges)[0]
    assert histogram.bads == approx(counts / BAD.sum(), abs=1e-6)


def test_one_class_or_one_score_gives_nulls_and_no_error():
    assert measures.measures(cells([1, 2], [0, 0])).gini is None
    flat = measures.measures(cells([0.1] * 7, [0, 0, 0, 0, 1, 1, 1]))
    assert (flat.gini, flat.ks, flat.divergence, flat.mahalanobis) == (0, 0, None, None)
    assert measures.measures(cells([1, 2, 3], [1, 0, 0])).gini_std_error is None


def test_delongs_error_equals_that_from_all_pairs():
    assert gini_std_error(cells(SCORE, BAD)) == approx(2 * np.sqrt(delong_variance(pair_table(SCORE))))


def test_delongs_test_equals_that_from_all_pairs():
    difference = pair_table(SCORE) - pair_table(RIVAL)
    z = difference.mean() / np.sqrt(delong_variance(difference))
    found = gini_test(cells(SCORE, BAD, rival=RIVAL), "rival")
    assert found.difference == approx(2 * difference.mean())
    assert found.p_value == approx(2 * stats.norm.sf(abs(z)))
    assert gini_test(cells(SCORE, BAD, rival=SCORE), "rival").p_value == 1


def test_sampling_weights_add_no_precision():
    weighted = cells(SCORE, BAD, np.where(BAD, 1.0, 20.0), sampling=True)
    assert gini_std_error(weighted) == approx(gini_std_error(cells(SCORE, BAD)))
    assert cells(SCORE, BAD, 20.0, sampling=True).observed.size == approx(600)
    assert cells(SCORE, BAD, 20.0).observed.size == approx(12_000)


def confusion_of(caught, missed, refused, accepted):
    decision = [DECLINE, ACCEPT, DECLINE, ACCEPT]
    return confusion(cells([0] * 4, [1, 1, 0, 0], [caught, missed, refused, accepted], decision=decision))


def test_the_confusion_matrix_matches_published_figures():
    small, large = confusion_of(46, 9, 8, 47), confusion_of(303, 1007, 753, 21103)
    assert (small.accuracy, small.odds_ratio) == approx((0.845, 30.028), abs=5e-4)
    assert (large.accuracy, large.sensitivity, large.specificity) == approx((0.9240, 0.2313, 0.9655), abs=5e-5)
    assert (large.positive_predictive_value, large.negative_predictive_value) == approx((0.2869, 0.9545), abs=5e-5)
