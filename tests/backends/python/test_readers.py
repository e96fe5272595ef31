"""What scorer.py makes of the values that real callers send."""

import datetime
from decimal import Decimal
from fractions import Fraction
from math import inf, isnan, nan

import numpy as np
import pandas as pd
import pytest

from scorec.backends.python.scorer import scorer_text
from scorec.card.card import Input, Scorecard
from scorec.expr.columns import MISSING_MARKERS
from tests.backends.agreement import card_deriving
from tests.backends.python.loading import imported
from tests.cards import loans, number, scored

SCORER = imported(scorer_text(card_deriving([])))
TYPES = ("number", "text", "boolean", "date", "timestamp")
DAY = datetime.date(2024, 2, 29)
LATE = datetime.datetime(2024, 2, 29, 23, 30, tzinfo=datetime.timezone(datetime.timedelta(hours=-8)))


def read(type, value):
    found = getattr(SCORER, f"_read_{type}")({"the field": value}, "the field")
    return None if isinstance(found, float) and isnan(found) else found


@pytest.mark.parametrize("type", TYPES)
def test_every_way_of_saying_nothing_is_missing(type):
    nothings = [None, nan, inf, -inf, np.float32("nan"), np.float64("inf"), Decimal("NaN"), Decimal("sNaN"), pd.NA,
                pd.NaT, np.datetime64("NaT"), "", "  "]  # fmt: skip
    assert [read(type, value) for value in nothings] == [None] * len(nothings)


@pytest.mark.parametrize("marker", MISSING_MARKERS[1:])
def test_a_marker_is_missing_except_in_text(marker):
    written = f" {marker.lower()} "
    assert [read(type, written) for type in TYPES] == [None, marker.lower(), None, None, None]


def test_the_cards_own_markers_are_missing():
    own = Input(name="x", type="number", missing=("unknown", "-999"))
    card = Scorecard(name="own", inputs=[own], characteristics=[scored("x", number("x"), [1, 2])])
    score = imported(scorer_text(card)).score
    assert [score({"x": value})["score"] for value in ("Unknown", " -999", "-998")] == [2, 2, 1]


@pytest.mark.parametrize(
    ("type", "expected", "values"),
    [
        (
            "number",
            7.0,
            [7, 7.0, "7", " +7.0 ", "0.7e1", "7\t", Decimal("7.00"), np.int8(7), np.uint64(7), Fraction(7)],
        ),
        ("number", 0.1, [Decimal("0.1"), "0.1", np.float64(0.1), np.str_(".1")]),
        ("number", 0.699999988079071, [np.float32(0.7)]),
        ("number", 1.0, [True, np.True_]),
        ("number", None, ["inf", "-Infinity", "1e999"]),
        ("text", "1", [1, 1.0, " 1 ", np.int64(1), np.float32(1), Decimal("1.00")]),
        ("text", "1.5", [1.5, Decimal("1.50")]),
        ("text", "1.0", ["1.0"]),
        ("text", "9007199254740993", [2**53 + 1, np.int64(2**53 + 1), Decimal(2**53 + 1)]),
        ("text", "true", [True, np.True_]),
        ("text", "\ta  b", [" \ta  b "]),
        ("boolean", True, [True, np.True_, 1, 1.0, Decimal("1.00"), np.int8(1), "TRUE", "yes", " y", "1"]),
        ("boolean", False, [False, np.False_, 0, 0.0, "false", "No", "F", "0.0"]),
        ("date", DAY, [DAY, LATE, pd.Timestamp(LATE), np.datetime64(DAY), " 2024-02-29", "2024-02-29T23:30:00-08:00"]),
    ],
)
def test_values_are_read_in_each_form(type, expected, values):
    assert [read(type, value) for value in values] == [expected] * len(values)


def test_a_timestamp_keeps_its_clock_as_written():
    forms = [LATE, pd.Timestamp(LATE), np.datetime64("2024-02-29T23:30", "ns"), "2024-02-29 23:30",
             "2024-02-29T23:30:59.9999999Z", "2024-02-29 23:30:00+0530"]  # fmt: skip
    assert {(moment.date(), moment.hour) for moment in (read("timestamp", form) for form in forms)} == {(DAY, 23)}
    assert read("timestamp", DAY).hour == 0


@pytest.mark.parametrize(
    ("type", "values"),
    [
        ("number", ["abc", "1,5", "1_000", "٣", "12%", b"1", [1], DAY, 1j, np.array([1, 2]), 10**400]),
        ("text", [b"own", ["own"], {}]),
        ("boolean", ["maybe", 2, 0.5, []]),
        ("date", ["01/02/2024", "2023-02-29", "2024-02-29 noon", 20240229, 45000.0]),
        ("timestamp", ["2024-02-29T25:00", True]),
    ],
)
def test_an_unreadable_value_is_an_error_that_names_the_field(type, values):
    for value in values:
        with pytest.raises(SCORER.InputError, match="'the field' holds"):
            read(type, value)


@pytest.mark.parametrize("absent", ["born_on", "debt", "housing", "bankrupt"])
def test_an_absent_key_is_an_error_that_names_the_field(absent):
    record = {each.name: None for each in loans().inputs if each.name != absent}
    with pytest.raises(ValueError, match=f"'{absent}' is absent"):
        imported(scorer_text(loans())).score(record)
