import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats
from statsmodels.duration.survfunc import SurvfuncRight

from scorec.stats.survival import harrell_c, kaplan_meier
from tests.development.models.books import applicants

BAD = np.random.default_rng(1).random(600) < 0.25
SPELL = st.tuples(st.integers(0, 9), st.integers(0, 3), st.integers(1, 4), st.booleans(), st.integers(1, 3))


def test_kaplan_meier_equals_scipys():
    times, at = np.random.default_rng(3).integers(1, 20, 600).astype(float), np.arange(0.0, 22)
    expected = stats.ecdf(stats.CensoredData.right_censored(times, BAD == 0)).sf.evaluate(at)
    assert kaplan_meier(times, BAD == 1, np.ones(600), at) == approx(expected)


def test_an_account_is_at_risk_only_after_its_entry():
    times, entries = np.array([2.0, 4, 4, 5]), np.array([0.0, 0, 2, 3])
    found = kaplan_meier(times, np.array([True, True, False, False]), np.ones(4), np.array([2.0, 4]), entries)
    assert found == approx([1 / 2, 1 / 2 * 2 / 3])


@given(st.lists(SPELL, min_size=1, max_size=25), st.booleans())
def test_harrells_c_equals_a_count_of_all_pairs(spells, late_entry):
    score, entry, length, event, weight = np.array(spells, float).T
    entry, event = entry * late_entry, event == 1
    time = entry + length
    outlasts = np.less.outer(time, time) | (np.equal.outer(time, time) & ~event)
    pairs = event[:, None] * outlasts * np.greater.outer(time, entry) * np.outer(weight, weight)
    right = (1 - np.sign(np.subtract.outer(score, score))) / 2
    expected = approx((pairs * right).sum() / pairs.sum()) if pairs.any() else None
    assert harrell_c(score, time, event, weight, entry if late_entry else None) == expected


def test_the_weighted_estimate_is_that_of_statsmodels():
    book = applicants(500)
    expected = SurvfuncRight(book.months, book.event, freq_weights=book.w)
    times, events, weights = book.months.to_numpy(), book.event.to_numpy() == 1, book.w.to_numpy(float)
    assert kaplan_meier(times, events, weights, expected.surv_times) == approx(expected.surv_prob)
