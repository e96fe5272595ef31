import math
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from scorec.data.arrays import strings
from scorec.data.values.numbers import read_numbers
from tests.data.reading import columns, one_column, read, refusal, save, warnings


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1", " 2 ", "+3", "-4.5", "1e3", ".5", "5."], [1, 2, 3, -4.5, 1000, 0.5, 5]),
        (["1,234.5", "1,234", "12"], [1234.5, 1234, 12]),
        (["1.234,5", "1.234", "12"], [1234.5, 1234, 12]),
        (["0,5", "1,234"], [0.5, 1.234]),
        (["1,234,567", "1,234"], [1234567, 1234]),
        (["1 234,5", "1\u00a0234\u202f567"], [1234.5, 1234567]),
        (["1'234.5", "12,34,567.5"], [1234.5, 1234567.5]),
        (["$1,200.50", "-$5", "$-5", "($7.25)", "$ 3"], [1200.5, -5, -5, -7.25, 3]),
        (["1.200,50 €", "5€"], [1200.5, 5]),
        (["12.5%", "7 %", "0"], [12.5, 7, 0]),
        (["(12)", "12-", "−12", "1,5E+03"], [-12, -12, -12, 1500]),
        (["1", "NA", "null", "N/A", "#N/A", ".", "?", "NaN", "None", " ", ""], [1] + [None] * 10),
        (["007.5", "012"], [7.5, 12]),
    ],
)
def test_numbers_are_read_as_people_write_them(tmp_path, cells, expected):
    assert columns(read(one_column(tmp_path, cells)))["x"] == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=5))
def test_any_float_is_read_back_exactly_under_either_mark(numbers):
    texts = [repr(number).upper() for number in numbers]
    assert read_numbers(strings(texts)).readings["point"].tolist() == numbers
    assert read_numbers(strings(text.replace(".", ",") for text in texts)).readings["comma"].tolist() == numbers


@given(st.from_regex(r"[-+]?([0-9]{1,6}\.?[0-9]{0,4}|\.[0-9]{1,4})(E[-+]?[0-9]{1,2})?", fullmatch=True))
def test_a_bare_number_is_read_as_python_reads_it(text):
    assert read_numbers(strings([text])).readings["point"].tolist() == [float(text)]


@given(st.text("0123456789.,-+()%$ '", min_size=1, max_size=12).map(str.strip))
@example("($1,200.5)")
@example("-$.")
@example("-12.5")
def test_a_jumble_of_signs_is_no_number_or_that_of_its_digits(text):
    """Which jumbles are numbers is left to the lists above and below. What Python reads must be one."""
    [value] = read_numbers(strings([text])).readings["point"]
    if math.isnan(value):
        with pytest.raises(ValueError, match="could not convert"):
            float(text)
    else:
        assert value == float(re.sub(r"[^\d.]", "", text)) * (-1 if {"-", "("} & set(text) else 1)


def test_signs_and_marks_that_make_no_number_are_left():
    texts = ["--5", "(5", "5)", "-(5)", "+5-", "1.2.3", "1,23", "5%%", "$", "1E", "(5)"]
    values = read_numbers(strings(texts)).readings["point"]
    assert {text: value for text, value in zip(texts, values, strict=True) if not math.isnan(value)} == {"(5)": -5}


@pytest.mark.parametrize(("delimiter", "cell"), [(",", "1,234"), (";", "1,234"), (";", "1.234"), ("\t", "1.234")])
def test_a_mark_that_nothing_settles_stops_and_names_the_key(tmp_path, delimiter, cell):
    message = refusal(one_column(tmp_path, [cell, "950"], delimiter))
    assert f'"{cell}"' in message
    assert "data.decimal" in message


@pytest.mark.parametrize(("decimal", "expected"), [("point", 1234), ("comma", 1.234), (",", 1.234)])
def test_the_key_settles_the_mark(tmp_path, decimal, expected):
    assert columns(read(one_column(tmp_path, ["1,234"]), decimal=decimal))["x"] == [expected]


def test_other_columns_settle_the_mark(tmp_path):
    dataset = read(save(tmp_path, "amount;rate\n1.234;2,5\n950;3\n"))
    assert columns(dataset) == {"amount": [1234, 950], "rate": [2.5, 3]}
    assert "decimal mark comma: amount, rate" in dataset.source.inferred


def test_one_slip_does_not_turn_thousands_into_fractions(tmp_path):
    rows = [f'0.5,"1,{200 + row}"' for row in range(30)]
    assert '"amount" is ambiguous' in refusal(save(tmp_path, "\n".join(["rate,amount", *rows, '0.5,"12,34"'])))


def test_three_decimals_between_commas_are_a_fraction(tmp_path):
    assert columns(read(one_column(tmp_path, ["1.234"])))["x"] == [1.234]


def test_a_value_against_the_stated_mark_is_an_error(tmp_path):
    assert '"1.5" in row 2' in refusal(one_column(tmp_path, ["2,5", "1.5", "3,5"]), decimal="comma")


def test_percents_become_the_same_floats_as_fractions(tmp_path):
    path = one_column(tmp_path, ["10.65%", "0.07%", "0.3"])
    assert "data.percent" in refusal(path)
    assert columns(read(path, percent="fraction"))["x"] == [0.1065, 0.0007, 0.3]


def test_infinities_are_missing_with_a_warning(tmp_path):
    for cells in (["1.5", "inf", "-Infinity"], ["$1.5", "inf", "1e999"]):
        dataset = read(one_column(tmp_path, cells))
        assert columns(dataset)["x"] == [1.5, None, None]
        assert 'column "x" has infinite values' in warnings(dataset)


def test_mixed_currencies_are_warned_of(tmp_path):
    assert "mixes the currencies $, €" in warnings(read(one_column(tmp_path, ["$5", "€5"])))
