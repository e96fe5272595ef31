"""The verdicts on the window and the threshold."""

import pytest

from scorec.records.data import HistoryRecord, RollRate, WindowRows
from scorec.reports.wording.target import threshold_support, window_support


def history(rates=(0.1,), threshold=90, accounts=1000):
    return HistoryRecord(
        threshold=threshold,
        window=12,
        days=90,
        accounts=accounts,
        vintages=(),
        bad_rates=rates,
        caught=[rate / rates[-1] for rate in rates],
        definitions=(),
        rows=dict.fromkeys(WindowRows.model_fields, 0),
    )


@pytest.mark.parametrize(
    ("rises_for", "months", "accounts", "holds", "said"),
    [
        (15, 36, 1000, True, "It catches 80%"),
        (36, 36, 1000, False, "It would take 27 months to catch 75%"),
        (15, 15, 1000, None, "Few accounts are older than 15 months"),
        (15, 36, 100, None, "Too few accounts"),
    ],
)
def test_a_window_is_supported_only_where_the_curve_is_seen_to_flatten(rises_for, months, accounts, holds, said):
    rates = [min(month, rises_for) / 128 for month in range(1, months + 1)]
    found = window_support(history(rates, accounts=accounts))
    assert (found.holds, said in found.detail) == (holds, True)


@pytest.mark.parametrize(
    ("threshold", "holds", "said"),
    [
        (30, False, "30% are as late or later a month on, and 70% have cured. Of the states with 30 moves"),
        (1, False, "30 to 59 days"),
        (60, True, "55% are as late or later a month on, and 25% have cured."),
        (91, True, "Most stay late from 60 days already"),
        (120, None, "Too few accounts"),
    ],
)
def test_a_threshold_is_supported_where_most_accounts_do_not_get_better(threshold, holds, said):
    moves = {(30, 0): 70, (30, 60): 30, (60, 0): 25, (60, 30): 20, (60, 90): 55, (90, 120): 40, (120, 120): 29}
    rolls = [RollRate(**{"from": start, "to": end}, accounts=n, weight=n) for (start, end), n in moves.items()]
    found = threshold_support(history(threshold=threshold), rolls)
    assert (found.holds, said in found.detail) == (holds, True)


def test_no_window_is_judged_by_the_curve_of_another_threshold():
    assert window_support(history([0.1] * 36, threshold=75)).holds is None
