"""The demo's book as a lender holds it: applications, a bureau's extract, and each account's arrears month by month."""

import io

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from scorec.jobs.demo.loan_book import OBSERVED_UNTIL, WINDOW

_ID = "application_id"
_BUREAU = ["bureau_score", "searches_6m", "card_utilisation", "was_bankrupt"]
_OUTCOMES = ["months_on_book", "max_days_past_due", "months_to_event", "missed_first_payment"]

# An account is in a bucket: 0 is up to date, 1 is 1 to 29 days past due, 2 is 30 to 59, and so on.
_DEFAULT, _WRITTEN_OFF = 4, 7
# For each bucket, the chance that a month takes an account one further, one back, or up to date. Else it stays.
_ROLLS = np.array([0.0, 0.24, 0.42, 0.78, 0.82, 0.85, 0.90, 0.0])
_PAYS_ONE = np.array([0.0, 0.0, 0.12, 0.08, 0.04, 0.02, 0.01, 0.0])
_CURES = np.array([0.0, 0.62, 0.36, 0.07, 0.05, 0.03, 0.02, 0.0])
# The monthly chance of falling behind, for an account that has never done so and for one that has.
_FIRST_SLIP, _NEXT_SLIP = 0.02, 0.09
_SEASONING = 0.75  # after the window, each month multiplies those chances by this
_SETTLES_EARLY = 0.012

_Wholes = NDArray[np.int64]


def table_files(book: pd.DataFrame) -> dict[str, bytes]:
    """Each table as CSV, by its file's name."""
    tables = {
        "applications.csv": book.drop(columns=[*_BUREAU, *_OUTCOMES]),
        "bureau.csv": book[[_ID, *_BUREAU]],
        "months.csv": _monthly_arrears(book[book["status"] == "booked"]),
    }
    return {name: _as_csv(table) for name, table in tables.items()}


def _as_csv(frame: pd.DataFrame) -> bytes:
    """By Arrow, since pandas would take seconds."""
    table = pa.Table.from_pandas(frame, preserve_index=False)
    types = [each.with_type(pa.date32()) if pa.types.is_timestamp(each.type) else each for each in table.schema]
    file = io.BytesIO()
    file.write(f"{','.join(frame.columns)}\n".encode())
    csv.write_csv(table.cast(pa.schema(types)), file, csv.WriteOptions(include_header=False, quoting_style="none"))
    return file.getvalue()


def _monthly_arrears(accounts: pd.DataFrame) -> pd.DataFrame:
    """A row for each month's end, from the month after the application until the loan is repaid or written off."""
    rng = np.random.default_rng(1)
    first_month = accounts["applied_on"].to_numpy().astype("datetime64[M]") + 1
    elapsed = (OBSERVED_UNTIL.astype("datetime64[M]") - first_month).astype(np.int64)
    worst = accounts["max_days_past_due"].to_numpy(np.int64)
    buckets = _histories(rng, accounts, worst, np.minimum(elapsed, accounts["term_months"].to_numpy(np.int64)))
    # Each account has its own due day, and so its own number of days beyond a whole month.
    odd_days = np.where(worst > 0, worst % 30, rng.integers(1, 30, len(worst)))
    account, month = np.nonzero(buckets >= 0)
    bucket = buckets[account, month]
    return pd.DataFrame(
        {
            _ID: accounts[_ID].to_numpy()[account],
            "month_end": (first_month[account] + month + 1).astype("datetime64[D]") - 1,
            "days_past_due": np.where(bucket > 0, np.maximum(1, 30 * (bucket - 1) + odd_days[account]), 0),
        }
    )


def _histories(rng: np.random.Generator, accounts: pd.DataFrame, worst: _Wholes, last_month: _Wholes) -> _Wholes:
    """Each account's bucket in each month, or -1 once it is closed.

    Accounts roll and cure at random, but within the window each is held to the outcome that the book gives it: it
    climbs to its worst bucket by a set month, and cures where it would go beyond.
    """
    peak = np.where(worst > 0, np.minimum(worst // 30 + 1, _DEFAULT), 0)
    bad, event = peak == _DEFAULT, accounts["months_to_event"].to_numpy(np.int64)
    # Ninety days take three months. An account that is not bad has its event at the end of its watch.
    peak_month = np.where(bad, np.maximum(event, 3), rng.integers(np.minimum(peak, event), event + 1).clip(1))
    buckets = np.full((len(worst), last_month.max()), -1)
    bucket, closed = np.zeros_like(worst), np.zeros_like(bad)
    has_slipped = peak > 0
    for month in range(1, buckets.shape[1] + 1):
        slips = np.where(has_slipped, _NEXT_SLIP, _FIRST_SLIP) * _SEASONING ** max(month - WINDOW, 0)
        rolls = np.where(bucket > 0, _ROLLS[bucket], slips)
        limits = np.cumsum([rolls, _PAYS_ONE[bucket], _CURES[bucket]], axis=0)
        bucket = np.select(list(rng.random(len(worst)) < limits), [bucket + 1, bucket - 1, 0], bucket)
        if month <= WINDOW:
            ceiling = np.where(bad, np.where(month < peak_month, _DEFAULT - 1, _WRITTEN_OFF), peak)
            floor = np.where(month <= peak_month, peak - (peak_month - month), 0)
            bucket = np.maximum(np.where(bucket > ceiling, 0, bucket), floor)
        else:
            closed |= (bucket == 0) & (rng.random(len(worst)) < _SETTLES_EARLY)
        buckets[:, month - 1] = np.where(closed | (month > last_month), -1, bucket)
        has_slipped |= bucket > 0
        closed |= bucket == _WRITTEN_OFF
    return buckets
