from datetime import date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorec.data.arrays import strings
from scorec.data.values.dates import read_dates
from tests.data.reading import columns, one_column, read, refusal, save, warnings

DAY = date(2024, 3, 31)


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-31", "2024/3/31", "31.03.2024", "31/03/2024", "03/31/2024", "3-31-2024", "31MAR2024", "31-Mar-2024",
        "31 March 2024", "Mar 31, 2024", "Sunday, March 31st, 2024", "2024-03-31 00:00:00", "31MAR2024:00:00:00",
    ],
)  # fmt: skip
def test_dates_are_read_as_people_write_them(tmp_path, cell):
    dataset = read(one_column(tmp_path, [cell, "NA"]))
    assert (dataset.table.types["x"], columns(dataset)["x"]) == ("date", [DAY, None])


@pytest.mark.parametrize("cell", ["Sep-2016", "September 2016", "SEPT 2016", "2016-09", "09/2016"])
def test_a_month_is_its_first_day(tmp_path, cell):
    assert columns(read(one_column(tmp_path, [cell])))["x"] == [date(2016, 9, 1)]


@pytest.mark.parametrize(
    "cell", ["2024-03-31 14:05:09", "2024-03-31T14:05:09.987Z", "2024-03-31T14:05:09+09:00", "3/31/2024 2:05:09 PM"]
)
def test_times_keep_the_clock_as_written(tmp_path, cell):
    dataset = read(one_column(tmp_path, [cell]))
    assert (dataset.table.types["x"], columns(dataset)["x"]) == ("timestamp", [datetime(2024, 3, 31, 14, 5, 9)])


@given(st.datetimes(datetime(1000, 1, 1)))
def test_any_moment_agrees_with_python(moment):
    seconds = (moment.replace(microsecond=0) - datetime(1970, 1, 1)).total_seconds()
    for order, form in {"dmy": "%d.%m.%Y %H:%M:%S", "mdy": "%m/%d/%Y %H:%M:%S", "ymd": "%d%b%Y:%H:%M:%S"}.items():
        assert read_dates(strings([moment.strftime(form).upper()])).readings[order].tolist() == [seconds]


def test_an_order_that_nothing_settles_stops_and_names_the_key(tmp_path):
    path = one_column(tmp_path, ["01/02/2024", "03/04/2024"])
    assert '"01/02/2024"' in refusal(path)
    assert "data.date_order" in refusal(path)
    assert columns(read(path, date_order="dmy"))["x"] == [date(2024, 2, 1), date(2024, 4, 3)]
    assert columns(read(path, date_order="mdy"))["x"] == [date(2024, 1, 2), date(2024, 3, 4)]


def test_one_value_or_another_column_settles_the_order(tmp_path):
    dataset = read(save(tmp_path, "a,b\n01/02/2024,03/04/2024\n01/13/2024,03/04/2024\n"))
    assert columns(dataset) == {"a": [date(2024, 1, 2), date(2024, 1, 13)], "b": [date(2024, 3, 4)] * 2}
    assert dataset.source.inferred == ("date order mdy: a, b",)


def test_columns_that_disagree_settle_nothing(tmp_path):
    assert 'column "c" is ambiguous' in refusal(save(tmp_path, "a,b,c\n13/01/2024,01/13/2024,01/02/2024\n"))


def test_dots_mean_that_the_day_is_first(tmp_path):
    assert columns(read(one_column(tmp_path, ["01.02.2024"])))["x"] == [date(2024, 2, 1)]


def test_two_digit_years_need_a_first_year(tmp_path):
    path = one_column(tmp_path, ["Sep-39", "31MAR40"])
    assert "data.first_year" in refusal(path)
    assert columns(read(path, first_year=1940))["x"] == [date(2039, 9, 1), date(1940, 3, 31)]


@pytest.mark.parametrize("stray", ["31/02/2024", "12/31/2024", "soon", "31/03/2024 25:00"])
def test_a_value_that_is_no_date_is_shown_with_its_row(tmp_path, stray):
    cells = [f"{day}/03/2024" for day in range(20, 30)]
    assert f'not a date: "{stray}" in row 11' in refusal(one_column(tmp_path, [*cells, stray]))


@pytest.mark.parametrize("cell", ["45382", "45382.0", "20240331"])
@pytest.mark.parametrize("options", [{"types": {"x": "date"}}, {"date": "X"}])
def test_numbers_are_dates_where_a_date_is_asked_for(tmp_path, cell, options):
    assert columns(read(one_column(tmp_path, [cell]), **options))["x"] == [DAY]


def test_a_year_is_not_taken_for_a_serial_number(tmp_path):
    assert '"2016" in row 1' in refusal(one_column(tmp_path, ["2016"]), date="x")


def test_serial_numbers_under_the_name_of_a_date_are_warned_of(tmp_path):
    dataset = read(save(tmp_path, "start_date,income\n45382,45382\n"))
    assert 'column "start_date" is read as numbers, which look like dates' in warnings(dataset)
    assert "income" not in warnings(dataset)
