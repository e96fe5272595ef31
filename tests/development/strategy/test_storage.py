"""Dates that are stored as numbers, and the conversions that the SQL lacks."""

import datetime
from contextlib import ExitStack

import duckdb
import pandas as pd
import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

import scorec
from scorec import ScorecError
from scorec.backends.python.scorer import scorer_text
from scorec.card.card import Derived, Scorecard
from scorec.card.outputs import Outputs
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.jobs.score.inputs import read_inputs
from tests.backends.python.loading import imported
from tests.books import developed
from tests.cards import inputs, number, scored
from tests.routes import by_file, save_rows

DAYS = [datetime.date(1975 + row % 30, 1 + row % 12, 1) for row in range(240)]
BADS = [int(row % 7 < 1 + 3 * (day.year >= 1990)) for row, day in enumerate(DAYS)]
FORMS = {
    "yyyymmdd": lambda day: int(f"{day:%Y%m%d}"),
    "yyyymm": lambda day: int(f"{day:%Y%m}"),
    "sas_days": lambda day: (day - datetime.date(1960, 1, 1)).days,
    "excel_days": lambda day: (day - datetime.date(1899, 12, 30)).days,
}
SPEC = {
    "scorec": 1,
    "name": "born",
    "target": {"bad": "bad = 1"},
    "samples": {"holdout": 0},
    "derive": {"year": "YEAR(born)"},
    "characteristics": {"year": {"bins": [1990]}},
    "selection": {"method": "none"},
}


def card_with(form, type="date"):
    return Scorecard(
        name="born",
        inputs=inputs(born=type),
        derived=(Derived(name="year", type="number", expression="YEAR(born)"),),
        characteristics=(scored("year", number("year", (1990,)), [1, 2, 3]),),
        outputs=Outputs(stored_as={"born": form}),
    )


SCORERS = {form: imported(scorer_text(card_with(form))) for form in FORMS}


def read_by_both(form, value):
    """The date, or None if it is unreadable, on which the reader and scorer.py must agree."""
    try:
        [by_reader] = read_inputs(card_with(form), pd.DataFrame({"born": [value]}))["born"].to_list()
    except ScorecError as error:
        by_reader = None
        assert f"is not a date stored as {form}" in str(error)
    try:
        by_scorer = SCORERS[form]._read_date({"born": value}, "born")
    except SCORERS[form].InputError:
        by_scorer = None
    assert by_reader == by_scorer
    return by_reader


@pytest.mark.parametrize("form", FORMS)
@settings(max_examples=8, deadline=None, derandomize=True)
@given(day=st.dates(datetime.date(1900, 3, 1)))
@example(day=datetime.date(9999, 12, 31))
def test_a_stated_form_is_read_from_numbers_and_digits_and_real_dates_still_are(form, day):
    day = day.replace(day=1) if form == "yyyymm" else day
    stored = FORMS[form](day)
    assert [read_by_both(form, each) for each in (stored, float(stored), f" {stored}", day, str(day))] == [day] * 5


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("yyyymmdd", [201012, 45839, 20250230, 20250701.5, -20250701, 120250701, 1e300, True]),
        ("yyyymm", [20250701, 202513, 45801]),
        ("sas_days", [20250701, -800000]),
        ("excel_days", [20250701, 60, -5]),
    ],
)
def test_a_number_that_is_no_such_date_is_unreadable(form, values):
    assert [read_by_both(form, value) for value in values] == [None] * len(values)


@pytest.mark.parametrize(
    ("form", "values"),
    [
        ("yyyymmdd", [0, 0.0, "0", "00000000", 99999999, "99999999.0"]),
        ("yyyymm", [0, 999999]),
        ("sas_days", [99999999]),
        ("excel_days", [0, " 0 ", 99999999.0]),
    ],
)
def test_a_number_for_no_date_is_missing(form, values):
    for value in values:
        assert read_inputs(card_with(form), pd.DataFrame({"born": [value]}))["born"].to_list() == [None]
        assert SCORERS[form].score({"born": value})["score"] == 3


def test_a_fraction_of_a_day_is_a_timestamps_time():
    card, noon = card_with("sas_days", "timestamp"), datetime.datetime(1959, 12, 31, 12, 30)
    assert read_inputs(card, pd.DataFrame({"born": [-23 / 48]}))["born"].to_list() == [noon]
    assert imported(scorer_text(card))._read_timestamp({"born": -23 / 48}, "born") == noon


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.jsonl", "a.parquet", "a.sqlite"])
def test_sas_days_are_not_excels_in_any_file(tmp_path, name):
    assert by_file(card_with("sas_days"), tmp_path, name, {"born": [10957, 10958]})[0].score.tolist() == [1, 2]


def in_table(folder, born, types=True, **sections):
    url, reading = save_rows(folder / "bank.sqlite", {"born": born, "bad": BADS})
    return SPEC | {"data": {"source": url, **reading, **({"types": {"born": "date"}} if types else {})}} | sections


def said(development):
    return "\n".join(map(str, development.warnings))


@pytest.fixture(scope="module")
def from_dates():
    return developed(SPEC, pd.DataFrame({"born": DAYS, "bad": BADS})).card


@pytest.mark.parametrize("form", FORMS)
def test_a_build_reads_the_stated_form_without_a_type(tmp_path, from_dates, form):
    spec = in_table(tmp_path, list(map(FORMS[form], DAYS)), types=False, outputs={"stored_as": {"BORN": form}})
    found = developed(spec, None)
    assert found.card == from_dates.model_copy(update={"outputs": Outputs(stored_as={"born": form})})
    assert not said(found) and not found.source.inferred


@pytest.mark.parametrize("spell", [int, str])
@pytest.mark.parametrize("form", ["yyyymmdd", "yyyymm", "excel_days"])
def test_the_form_is_inferred_from_a_table_and_doubted_if_it_counts_days(tmp_path, form, spell):
    found = developed(in_table(tmp_path, [spell(FORMS[form](day)) for day in DAYS]), None)
    assert found.card.outputs.stored_as == {"born": form}
    assert f"{{born: {form}}}" in found.source.inferred[-1] and "{born: date}" in found.source.inferred[-1]
    assert "data.epoch: sas" in said(found) if form == "excel_days" else not said(found)


@pytest.mark.parametrize(
    ("outputs", "query", "inferred"),
    [
        ({"table": "main.LOANS"}, None, True),
        ({"table": "loans"}, 'SELECT * FROM "loans" WHERE bad >= 0', True),
        ({}, "SELECT * FROM loans", True),
        ({"table": "live"}, None, False),
        ({"table": "applications"}, "SELECT * FROM loans", False),
        ({"stored_as": {"born": "date"}}, None, False),
    ],
)
def test_nothing_is_inferred_for_another_table_or_against_the_spec(tmp_path, outputs, query, inferred):
    spec = in_table(tmp_path, list(map(FORMS["yyyymmdd"], DAYS)), outputs=outputs)
    if query:
        spec["data"] |= {"table": None, "query": query}
    found = developed(spec, None)
    assert bool(found.card.outputs.date_number("born")) == inferred
    assert ("dates as numbers" in said(found)) != inferred


def test_mixed_forms_are_warned_of_and_not_inferred(tmp_path):
    found = developed(in_table(tmp_path, [197501, *map(FORMS["yyyymmdd"], DAYS[1:])]), None)
    assert not found.card.outputs.stored_as and "mixes forms of date" in said(found)


def test_a_form_that_the_table_contradicts_is_warned_of(tmp_path):
    spec = in_table(tmp_path, list(map(str, DAYS)), outputs={"stored_as": {"born": "yyyymmdd"}})
    assert "holds real dates" in said(developed(spec, None))


def test_a_stated_form_and_another_type_are_refused():
    with pytest.raises(ScorecError, match="is for dates"):
        scorec.check(SPEC | {"data": {"types": {"born": "number"}}, "outputs": {"stored_as": {"born": "yyyymm"}}})


@pytest.mark.parametrize(("form", "outputs"), [("yyyymmdd", {}), ("sas_days", {"stored_as": {"born": "sas_days"}})])
def test_an_engine_counts_and_infers_as_memory_does(tmp_path, monkeypatch, form, outputs):
    monkeypatch.setattr("scorec.development.population.engine.source._PREVIEW_ROWS", 4)
    born = pd.array([None] * 4 + list(map(FORMS[form], DAYS[4:])), "Int64")
    with duckdb.connect(tmp_path / "bank.duckdb") as database:
        database.from_df(pd.DataFrame({"born": born, "bad": BADS})).create("loans")
    data = {"source": f"duckdb:///{tmp_path / 'bank.duckdb'}", "table": "loans", "types": {"born": "date"}}
    spec = SPEC | {"outputs": outputs, "decision": {"cutoff": {"approval_rate": 0.5}}}
    with ExitStack() as resources:
        memory, engine = (
            develop(open_inputs(spec | {"data": data | {"engine": each}}, None, resources)).card
            for each in ("memory", "database")
        )
    assert engine == memory and engine.outputs.stored_as == {"born": form}


def test_a_frozen_spec_gives_the_card_again_and_monitor_reads_its_form(tmp_path):
    spec = in_table(tmp_path, list(map(FORMS["excel_days"], DAYS)))
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec), "utf-8")
    built = scorec.build(tmp_path / "spec.yaml")
    built.write(tmp_path / "b")
    frozen = scorec.freeze(tmp_path / "spec.yaml", tmp_path / "b", tmp_path / "frozen.yaml")
    assert built.passed and developed(frozen.path, None).card.fingerprint == built.card.fingerprint
    with pytest.raises(ScorecError, match="not a date stored as excel_days"):
        scorec.monitor(tmp_path / "b", pd.DataFrame({"born": [19900101]}))


def amounts_spec(**data):
    return SPEC | {"data": data, "characteristics": {"year": {"bins": [1990]}, "x": {"bins": [3]}}}


def with_odd_values(folder, name, x, born, **data):
    rows = {"x": [*x, *["1", "5"] * 120][:240], "born": [*born, *map(str, DAYS)][:240], "bad": BADS}
    source, reading = save_rows(folder / name, rows)
    return amounts_spec(types={"x": "number", "born": "date"}, **reading, **data), source


@pytest.mark.parametrize(
    ("name", "x", "born", "conversion"),
    [
        ("a.csv", ["1,234.5"], [], 'thousands separators in "x"'),
        ("a.csv", ["1 234"], [], "thousands separators"),
        ("a.csv", ["1,5"], [], 'decimal commas in "x"'),
        ("a.csv", ["5 kr"], [], 'currency signs in "x"'),
        ("a.csv", ["(5)"], [], "brackets for negatives"),
        ("a.csv", ["5-"], [], "unusual minus signs"),
        ("a.csv", ["5%"], [], "percent signs"),
        ("a.csv", [], ["Mar 31, 1980"], 'dates that are not ISO in "born"'),
        ("a.csv", [], [f"{day:%Y%m%d}" for day in DAYS], 'dates as numbers in "born"'),
    ],
)
def test_a_conversion_that_the_sql_lacks_is_warned_of_once(tmp_path, name, x, born, conversion):
    found = developed(*with_odd_values(tmp_path, name, x, born, percent="number"))
    [warning] = [each for each in found.warnings if "SQL" in each.message]
    assert conversion in warning.message and ";" not in warning.message
    assert f'such as "{[*x, *born][0]}", but the table must hold a ' in warning.hint


@pytest.mark.parametrize(
    ("name", "x", "born"),
    [
        ("a.csv", ["", "NA", "-1.5e3", "+.5"], ["", "NA", "1980-03-31T10:00:00Z"]),
        ("a.sqlite", ["", " ", " 2.50 ", "NA"], [""]),
    ],
)
def test_plain_data_needs_no_conversion(tmp_path, name, x, born):
    found = developed(*with_odd_values(tmp_path, name, x, born))
    assert "SQL" not in said(found) and not found.source.conversions


def test_the_pack_says_what_the_table_must_hold_and_what_was_converted(tmp_path):
    scorec.build(*with_odd_values(tmp_path, "a.csv", ["5%"], ["31.03.1980"], percent="number")).write(tmp_path / "b")
    section = (tmp_path / "b" / "pack.html").read_text("utf-8").rpartition("The table must hold")[2]
    assert all(text in section for text in ("12.5% is 12.5", "percent signs", "dates that are not ISO"))


def test_excels_days_given_to_a_card_of_sas_days_are_warned_of(tmp_path):
    spec = in_table(tmp_path, list(map(FORMS["sas_days"], DAYS)), outputs={"stored_as": {"born": "sas_days"}})
    card = developed(spec, None).card

    def said(form):
        return by_file(card, tmp_path, "a.csv", {"born": list(map(FORMS[form], DAYS))})[1]

    same, other = said("sas_days"), said("excel_days")
    assert same == "" and "around the year 2049 in 240 of 240 values; in development it was around 1989" in other
