"""Outcome fields, roll rates and vintages against pandas, on random histories, wherever the months are kept."""

import itertools

import duckdb
import numpy as np
import pandas as pd
import pytest
import sqlalchemy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from scorec.data.databases.connection import connect
from scorec.development.inputs import open_inputs
from scorec.development.population.tables import history
from scorec.evidence.measures.tables import history_record
from tests import needs

FIELDS = ["months_observed", "worst_dpd", "last_dpd", "months_to_dpd_30", "months_to_dpd_60", "months_to_dpd_90"]
STATES = [0, 1, 30, 60, 90, 120]
DAYS = st.sampled_from([0, 0, 0, -3, 0.5, 1, 29, 30, 59, 60, 89, 90, 120, 400, None])
_names = itertools.count()


@st.composite
def books(draw):
    """Months count from January 2020. There are gaps, repeats, early ends, and keys that only one table has."""
    starts = draw(st.lists(st.integers(-4, 55), min_size=2, max_size=7))
    months = [
        (key, start + month, days)
        for key, start in enumerate(starts)
        for month, days in draw(st.lists(st.tuples(st.integers(-2, 8) | st.integers(0, 60), DAYS), max_size=12))
    ]
    assume(any(key > 0 and days is not None and month >= starts[key] for key, month, days in months))
    applications = pd.DataFrame({"key": range(1, len(starts) + 1), "opened": [*starts[1:], 0]})
    applications["weight"] = draw(st.lists(st.integers(1, 3), min_size=len(starts), max_size=len(starts)))
    months = pd.DataFrame(draw(st.permutations(months)), columns=["key", "month", "days"]).astype({"days": float})
    return applications, months, draw(st.integers(1, 14)), draw(st.booleans())


def as_dates(months, day):
    return [pd.Timestamp(2020 + month // 12, month % 12 + 1, day).date() for month in months]


def on_book(applications, months, has_opened):
    rows = months.groupby(["key", "month"], as_index=False).days.max().merge(applications, on="key")
    if not has_opened:
        rows["opened"] = rows.groupby("key").month.transform("min")
    rows["on_book"] = rows.month - rows.opened + 1
    return rows[rows.on_book >= 1].sort_values(["key", "on_book"])


def fields_by_pandas(applications, rows, window, last):
    within = rows[rows.on_book <= window].groupby("key").days
    found = {
        "months_observed": rows.groupby("key").on_book.max(),
        "worst_dpd": within.max(),
        "last_dpd": within.last(),
        **{f"months_to_dpd_{days}": rows[rows.days >= days].groupby("key").on_book.min() for days in (30, 60, 90)},
        "cohort": rows.groupby("key").opened.min(),
        "months_elapsed": last - rows.groupby("key").opened.min() + 1,
    }
    return pd.DataFrame(found).reindex(applications.key).astype(float).assign(weight=applications.weight.to_numpy())


def roll_rates_by_pandas(rows):
    rows = rows.dropna(subset="days")
    rows = rows.assign(state=[max(state for state in STATES if state <= max(days, 0)) for days in rows.days])
    pairs = rows.merge(rows.assign(month=rows.month - 1)[["key", "month", "state"]], on=["key", "month"])
    return {states: (len(each), each.weight.sum()) for states, each in pairs.groupby(["state_x", "state_y"])}


def curve_by_pandas(accounts, least):
    age, bad_in, weight = accounts[["months_elapsed", "months_to_dpd_60", "weight"]].to_numpy().T
    surviving, curve = 1.0, []
    while len(age) and weight[age > len(curve)].sum() >= least * weight.sum() - 1e-9:
        month = len(curve) + 1
        at_risk = (age >= month) & ~(bad_in < month)
        surviving *= 1 - weight[at_risk & (bad_in == month)].sum() / max(weight[at_risk].sum(), 1)
        curve.append(1 - surviving)
    return curve


def cohort_names(cohorts):
    periods = pd.Series(pd.to_datetime(as_dates(cohorts.astype(int), 1)), cohorts.index)
    return periods.dt.strftime("%Y-%m")  # seven accounts never have more than 12 months of opening


def store(place, months, folder):
    """The keys of `performance` that find the months there."""
    name = f"months_{next(_names)}"
    if place in ("csv", "parquet"):
        getattr(months, f"to_{place}")(folder / f"{name}.{place}", index=False)
        return {"source": str(folder / f"{name}.{place}")}
    if place == "duckdb":
        with duckdb.connect(folder / f"{name}.duckdb") as database:
            database.from_df(months).create("months")
        return {"source": f"duckdb:///{folder / name}.duckdb", "table": "months"}
    with connect(url := needs.server("postgres")) as connection:
        months.to_sql("random_months", connection, index=False, if_exists="replace", dtype={"days": sqlalchemy.Float})
        connection.commit()
    return {"source": url, "table": "random_months"}


@pytest.mark.parametrize(
    ("place", "form"),
    [
        ("csv", "date"),
        ("csv", "yyyymm"),
        ("parquet", "date"),
        ("parquet", "number"),
        ("duckdb", "yyyymm"),
        ("postgres", "date"),
    ],
)
@settings(max_examples=12)
@given(book=books())
def test_random_histories_give_what_pandas_gives(tmp_path_factory, monkeypatch, place, form, book):
    applications, months, window, has_opened = book
    monkeypatch.setattr(history, "_CELLS_AT_ONCE", 250)  # so that the accounts come in several parts
    rows = on_book(applications, months, has_opened)
    expected = fields_by_pandas(applications, rows, window, months.month.max())
    written = {
        "date": as_dates(months.month, 28),
        "yyyymm": [day.year * 100 + day.month for day in as_dates(months.month, 1)],
        "number": months.month - 20,
    }
    opened = applications.opened - 20 if form == "number" else as_dates(applications.opened, 15)
    assume(form != "number" or expected.months_observed.sum() <= 13 * len(rows))  # or they are taken for days
    performance = store(place, months.assign(month=written[form]), tmp_path_factory.getbasetemp())
    performance |= {"key": "key", "month": "month", "days_past_due": "days", "window": window}
    spec = {
        "scorec": 1,
        "name": "random",
        "data": {"weight": "weight"},
        "performance": performance | ({"opened": "opened"} if has_opened else {}),
        "target": {"bad": "worst_dpd >= 60"},
        "samples": {"holdout": 0},
    }
    inputs = open_inputs(spec, applications.assign(opened=opened, income=1))

    monthly = inputs.source.performance
    for name in [*FIELDS, *(["months_elapsed"] if monthly.calendar else [])]:
        np.testing.assert_array_equal(inputs.population.table[name].values, expected[name], name)
    assert {
        (each.start, each.end): (each.accounts, each.weight) for each in monthly.roll_rates
    } == roll_rates_by_pandas(rows)
    own = months[months.key.isin(applications.key)]
    assert monthly.gaps == expected.months_observed.sum() - len(rows)
    assert monthly.unknown == rows.days.isna().sum()
    if not has_opened:
        assert monthly.repeated == own.duplicated(["key", "month"]).sum()
    if form == "number":
        return

    record = history_record(inputs.plan, inputs.population, inputs.definition, monthly)
    accounts = expected[expected.cohort >= months.month.min() - 1]
    assert (record.threshold, record.window) == (60, window)
    assert record.bad_rates == pytest.approx(curve_by_pandas(accounts, 0.1))
    assert {each.name: each.bad_rates for each in record.vintages} == {
        name: pytest.approx(curve_by_pandas(cohort, 0.5))
        for name, cohort in accounts.groupby(cohort_names(accounts.cohort))
    }
    counts = {}
    for days, length in itertools.product((30, 60, 90), {6, 12, 18, 24, window}):
        if len(old := accounts[accounts.months_elapsed >= length]):
            counts[days, length] = old.weight.sum(), old.weight[old[f"months_to_dpd_{days}"] <= length].sum()
    assert {(each.days, each.months): (each.accounts, each.bads) for each in record.definitions} == counts
