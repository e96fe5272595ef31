import numpy as np
from pytest import approx
from statsmodels.duration.survfunc import SurvfuncRight

from scorec.stats.survival import kaplan_meier
from tests.development.models.books import applicants


def test_the_weighted_estimate_is_that_of_statsmodels():
    book = applicants(500)
    expected = SurvfuncRight(book.months, book.event, freq_weights=book.w)
    found = kaplan_meier(
        book.months.to_numpy(), book.event.to_numpy() == 1, book.w.to_numpy(float), expected.surv_times
    )
    assert found == approx(expected.surv_prob)


def test_an_account_is_at_risk_only_after_its_entry():
    # At time 2, one of the two that have entered defaults. At time 4, one of the two that are left.
    times, entries, events = np.array([2.0, 5, 4]), np.array([0.0, 1, 2]), np.array([True, False, True])
    assert kaplan_meier(times, events, np.ones(3), np.array([1.0, 2, 4]), entries) == approx([1, 0.5, 0.25])
