"""Dates and times as people write them, in seconds from 1970 by the clock as written. Texts come in upper case."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.card.outputs import StoredAs
from scorec.data.arrays import Array, among, from_numpy, matches, null_where, strings, to_floats, to_mask
from scorec.data.source import EXCEL_EPOCH, SAS_EPOCH
from scorec.expr.columns import SECONDS_PER_DAY, Floats, Mask

ORDERS = ("dmy", "mdy", "ymd")
# From 1910 to 2099. Smaller numbers are more likely years or counts than dates.
SERIAL_DAYS = (-21_915, 47_482)

_YEAR_1800 = -62_091 * SECONDS_PER_DAY
_MONTHS = "JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER".split()  # noqa: SIM905
_NAME = "(?P<name>SEPT|" + "|".join(f"{month[:3]}(?:{month[3:]})?" for month in _MONTHS) + r")\.?"
_WEEKDAY = r"(?:(?:MON|TUE|WED|THU|FRI|SAT|SUN)[A-Z]*,? )?"
_DAY = r"(?P<day>\d\d?)(?:ST|ND|RD|TH)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_CENTURY = r"(?P<year>(?:19|20)\d\d)"
_TIME = (
    r"(?:(?:T|:|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r"[ \x{202f}]?(?P<half>[AP]M)? ?(?:Z|UTC|GMT)?(?:[-+]\d\d(?::?\d\d)?)?)?"
)
_FORMS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)" + _TIME,
    r"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<middle>\d\d?)(?:[-/]|\. ?)" + _YEAR + _TIME,
    rf"{_WEEKDAY}{_DAY}\.?[-/ ]?{_NAME}[-/ ,]*{_YEAR}{_TIME}",
    rf"{_WEEKDAY}{_NAME}[-/ ]{_DAY}[-/ ,]+{_YEAR}{_TIME}",
    rf"(?P<year>\d{{4}})[-/ ]?{_NAME}(?:[-/ ]?{_DAY})?{_TIME}",
    rf"{_NAME}[-/ ,']*{_YEAR}",
    rf"{_CENTURY}[-/M](?P<month>\d\d)",
    rf"(?P<month>\d\d?)[-/]{_CENTURY}",
)


@dataclass(frozen=True)
class DateReadings:
    """What each text means under each order of day, month and year; NaN where it is no date."""

    readings: dict[str, Floats]
    readable: Mask  # in some order
    short_years: Mask


def read_dates(texts: Array, first_year: int | None = None) -> DateReadings:
    """`first_year` is the earliest that a two-digit year can mean."""
    readings = {order: np.full(len(texts), np.nan) for order in ORDERS}
    short_years = np.zeros(len(texts), np.bool_)
    unmatched = np.arange(len(texts))
    for form in _FORMS:
        if not len(unmatched):
            break
        found = pc.extract_regex(texts.take(from_numpy(unmatched)), f"^{form}$")
        matched = to_mask(found.is_valid())
        rows, unmatched = unmatched[matched], unmatched[~matched]
        if len(rows):
            parts = dict(zip((field.name for field in found.type), found.drop_null().flatten(), strict=True))
            short_years[rows] = matches(parts["year"], r"\d\d")
            for order, seconds in _readings(parts, short_years[rows], first_year or 1940).items():
                readings[order][rows] = seconds
    readable = ~np.isnan(np.fmin.reduce(list(readings.values())))
    return DateReadings(readings, readable, short_years & readable)


def read_iso(texts: Array) -> Floats | None:
    """The quick way for 2024-03-31 and 2024-03-31 14:05:00. None for anything else."""
    try:
        return to_floats(texts.cast(pa.timestamp("s")).cast(pa.int64()))
    except pa.ArrowInvalid:
        return None


def from_numbers(numbers: Floats, epoch: int) -> Floats:
    """Dates stored as 20240331, as 202403, or as days from `epoch`; NaN for other numbers."""
    packed = np.fmin(from_form(numbers, "yyyymmdd"), from_form(numbers, "yyyymm"))
    days = numbers + epoch
    serials = np.where((days >= SERIAL_DAYS[0]) & (days < SERIAL_DAYS[1]), days, np.nan)
    seconds: Floats = np.fmin(np.where(packed >= _YEAR_1800, packed, np.nan), np.round(serials * SECONDS_PER_DAY))
    return seconds


@dataclass(frozen=True)
class Epoch:
    """Day 0 of dates that are counts of days, in days from 1970."""

    day: int
    basis: Literal["stated", "known", "assumed"]  # known: from the format, or from the card's spec


USUAL_EPOCH = Epoch(EXCEL_EPOCH, "assumed")


def from_form(numbers: Floats, form: StoredAs) -> Floats:
    """Dates stored in exactly this form; NaN for other numbers."""
    if form in ("sas_days", "excel_days"):
        # Before March 1900 Excel's calendar is not the real one.
        days = numbers + SAS_EPOCH if form == "sas_days" else np.where(numbers >= 61, numbers + EXCEL_EPOCH, np.nan)
        seconds: Floats = np.round(np.where(np.abs(days) < 1e7, days, np.nan) * SECONDS_PER_DAY)
        return seconds
    whole = np.where((np.floor(numbers) == numbers) & (np.abs(numbers) < 1e8), numbers, np.nan)
    packed = whole * 100 + 1 if form == "yyyymm" else whole
    packed[(packed < 1e7) | (packed >= 1e8)] = np.nan
    return _seconds(packed // 1e4, packed // 100 % 100, packed % 100)


def _readings(parts: dict[str, Array], short: Mask, first_year: int) -> dict[str, Floats]:
    """The seconds under each order, from the groups that one of the forms matched."""

    def number(name: str, default: float) -> Floats:
        if name not in parts:
            return np.full(len(short), default)
        digits = null_where(from_numpy(matches(parts[name], "")), parts[name])
        return np.nan_to_num(to_floats(digits.cast(pa.float64())), nan=default)

    def in_full(year: Floats) -> Floats:
        return np.where(short, first_year + (year - first_year) % 100, year)

    hour = number("hour", 0)
    minute = number("minute", 0)
    second = number("second", 0)
    if "half" in parts:
        clock = among(parts["half"], ["AM", "PM"]) & (hour <= 12)
        hour = np.where(clock, hour % 12 + 12 * among(parts["half"], ["PM"]), hour)
    time = np.where((hour < 24) & (minute < 60) & (second < 60), hour * 3600 + minute * 60 + second, np.nan)
    year = number("year", 0)
    if "first" in parts:
        first, middle = number("first", 0), number("middle", 0)
        return {
            "dmy": _seconds(in_full(year), middle, first) + time,
            "mdy": _seconds(in_full(year), first, middle) + time,
            "ymd": np.where(short, _seconds(in_full(first), middle, year) + time, np.nan),
        }
    month = number("month", 0)
    if "name" in parts:
        abbreviations = strings(name[:3] for name in _MONTHS)
        month = to_floats(pc.index_in(pc.utf8_slice_codeunits(parts["name"], 0, 3), value_set=abbreviations)) + 1
    return dict.fromkeys(ORDERS, _seconds(in_full(year), month, number("day", 1)) + time)


def _seconds(year: Floats, month: Floats, day: Floats) -> Floats:
    """NaN for a day that the calendar does not have."""
    sound = (year >= 1) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(sound, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    start, end = (first.astype("datetime64[D]").astype(np.int64) for first in (months, months + 1))
    return np.where(sound & (day <= end - start), (start + day - 1) * SECONDS_PER_DAY, np.nan)
