import numpy as np
import pytest

from scorec.stats.cutoffs import at_or_above, highest_approving, lowest_within_bad_rate, nearest_approving

# Four scores, from the lowest up. Cut off at each, the accepted are 100, 90, 60 and 20, with 20, 12, 3 and 0 bads.
ACCEPTED, BADS = at_or_above(np.array([10.0, 30, 40, 20]))[:-1], at_or_above(np.array([8.0, 9, 3, 0]))[:-1]


@pytest.mark.parametrize(("rate", "at_least", "nearest"), [(0.6, 2, 2), (0.61, 1, 2), (0.8, 1, 1), (1, 0, 0)])
def test_a_policy_never_falls_short_of_its_approval_rate_but_a_comparison_may(rate, at_least, nearest):
    assert highest_approving(ACCEPTED / 100, rate) == at_least
    assert nearest_approving(ACCEPTED / 100, rate) == nearest


@pytest.mark.parametrize(("rate", "position"), [(0.2, 0), (0.19, 1), (0.05, 2), (0.049, 3), (0, 3)])
def test_a_bad_rate_is_met_by_the_lowest_cut_off(rate, position):
    assert lowest_within_bad_rate(BADS, ACCEPTED, rate) == position


def test_accepting_no_one_meets_no_bad_rate():
    assert lowest_within_bad_rate(np.array([5.0, 0]), np.array([10.0, 0]), 0.1) is None
