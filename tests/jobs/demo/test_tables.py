"""The demo's three tables hold the same book as its one file."""

import pandas as pd
import pytest

import scorec
from tests.books import developed


@pytest.fixture(scope="module")
def months(built_demo):
    months = pd.read_csv(built_demo / "tables" / "months.csv", parse_dates=["month_end"])
    accounts = months.groupby("application_id")
    return months.assign(on_book=accounts.cumcount() + 1, before=accounts.days_past_due.shift(fill_value=0))


def test_the_second_spec_reaches_the_same_card(built_demo):
    card = developed(built_demo / "tables" / "loans.yaml", None).card
    assert card.fingerprint == scorec.load_card(built_demo / "build").fingerprint


def test_each_account_has_the_outcome_of_the_book(built_demo, months):
    book = pd.read_csv(built_demo / "loans.csv", index_col="application_id").query("status == 'booked'")
    window = months[months.on_book <= 12]
    worst = window.groupby("application_id").days_past_due.max()
    assert worst.clip(upper=90).to_dict() == book.max_days_past_due.clip(upper=90).to_dict()
    first = window[window.days_past_due >= 90].groupby("application_id").on_book.min()
    assert first.to_dict() == book.months_to_event[book.max_days_past_due >= 90].clip(lower=3).to_dict()


def test_arrears_roll_and_cure_as_in_a_real_book(months):
    later = months[months.on_book > 1]
    assert (later.days_past_due - later.before).max() <= 30
    assert months.month_end.dt.is_month_end.all() and months.month_end.max() == pd.Timestamp("2026-05-31")
    buckets = pd.cut(later.before, [-1, 0, 29, 59, 89, 119])
    rolls = (later.days_past_due > later.before).groupby(buckets, observed=True).mean()
    cures = (later.days_past_due == 0).groupby(buckets, observed=True).mean()
    assert rolls.is_monotonic_increasing and rolls.iloc[0] < 0.05 and 0.6 < rolls.iloc[-1] < 0.9
    assert cures.is_monotonic_decreasing and cures.iloc[1] > 0.5 and cures.iloc[-1] > 0


def test_the_vintage_curve_rises_and_flattens(months):
    first = months[months.days_past_due >= 90].groupby("application_id").on_book.min()
    oldest = months.application_id[(months.on_book == 1) & (months.month_end < "2023-06-01")]
    by_year = ((first[first.index.isin(oldest)] - 1) // 12).value_counts()
    assert by_year[0] > by_year[1] > by_year[2] > 0
