"""A decoded column, and the last steps in making one."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from scorec.card.outputs import NO_DATE, StoredAs
from scorec.data.arrays import Array, value_at
from scorec.data.source import EXCEL_EPOCH, SAS_EPOCH, RowBlock
from scorec.data.values.dates import Epoch, from_form, from_numbers
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage, date_numbers
from scorec.errors import Problem
from scorec.expr.columns import SECONDS_PER_DAY, Column, Floats, Mask
from scorec.expr.letter_codes import is_letter_code
from scorec.expr.tree import Type
from scorec.support.hints import setting, yaml_text
from scorec.support.text import listed, quoted

_NOUNS = {"number": "a number", "boolean": "true or false", "date": "a date", "timestamp": "a date", "text": "text"}
_MOST_WORDS = 10
YEARS_1_TO_9999 = (-62_135_596_800, 253_402_300_800)
# Excel's counts from the year 2000 on would be too far ahead to be SAS's.
SAS_2060 = 36_525
_EITHER_EPOCH = Problem(
    "has dates that are counts of days, which are read as Excel's; as SAS's, they are 60 years later",
    "say which they are: data.epoch: sas, or data.epoch: excel (or --epoch)",
)


@dataclass(frozen=True)
class DecodedColumn:
    """A typed column, with what its reader has to say about it."""

    column: Column
    unreadable: Mask | None = None  # rows whose value is not of the column's type, and is missing in it
    inferred: tuple[str, ...] = ()
    warnings: tuple[Problem, ...] = ()  # each message goes on from the column's name
    storage: ColumnStorage = field(default_factory=ColumnStorage)
    date_number: StoredAs | None = None  # the form that its numbers had to be in

    def unreadable_rows(self) -> list[int]:
        return [] if self.unreadable is None else np.flatnonzero(self.unreadable).tolist()

    @property
    def expected(self) -> str:
        return _NOUNS[self.column.type] + (f" stored as {self.date_number}" if self.date_number else "")

    def cause(self, values: Array, row: int) -> str:
        return f"{quoted(value_at(values, row))} is not {self.expected}"


def as_numbers(values: Floats, unreadable: Mask | None = None) -> DecodedColumn:
    infinite = np.isinf(values)
    if not infinite.any():
        return DecodedColumn(Column("number", values), unreadable)
    values[infinite] = np.nan
    return DecodedColumn(
        Column("number", values), unreadable, warnings=(Problem("has infinite values, read as missing"),)
    )


def as_dates(seconds: Floats, type: Type | None, unreadable: Mask | None = None) -> DecodedColumn:
    """Without a type, a timestamp if any value has a time of day."""
    beyond = (seconds < YEARS_1_TO_9999[0]) | (seconds >= YEARS_1_TO_9999[1])
    seconds[beyond] = np.nan
    days = np.floor(seconds / SECONDS_PER_DAY)
    type = type or ("timestamp" if (days * SECONDS_PER_DAY < seconds).any() else "date")
    column = Column(type, days if type == "date" else seconds)
    return DecodedColumn(column, beyond if unreadable is None else unreadable | beyond)


def numbers_as_dates(numbers: Floats, epoch: Epoch, form: StoredAs | None) -> DecodedColumn:
    """Timestamps for the numbers that are dates in this form, or with none, in whichever their size suggests."""
    seconds = from_form(numbers, form) if form else from_numbers(numbers, epoch.day)
    storage = date_numbers(numbers[~np.isnan(seconds)], epoch.day, form)
    origin = "Excel serial numbers" if epoch.day == EXCEL_EPOCH else "days from 1960"
    counted = not form and storage.date_forms.keys() & {"excel_days", "sas_days"}
    inferred = (f"dates as {origin}",) if counted else ()
    contrary = "sas_days" if epoch.day == EXCEL_EPOCH else "excel_days"
    warnings = []
    if counted and epoch.basis == "assumed" and (numbers[~np.isnan(seconds)] < SAS_2060).any():
        warnings.append(_EITHER_EPOCH)
    elif epoch.basis == "stated" and form == contrary and storage.date_forms:
        warnings.append(Problem(f"is read as {form}, as `outputs.stored_as` says, and not by `epoch`"))
    return DecodedColumn(Column("timestamp", seconds), inferred=inferred, warnings=tuple(warnings), storage=storage)


def unreadable_problem(
    place: str, name: str, decoded: DecodedColumn, values: Array, rows: RowBlock, reading: ColumnReading
) -> Problem:
    """Shows the values that are not of their column's type, each at its first row."""
    strays = decoded.unreadable_rows()
    first = {str(value_at(values, row)).strip(): row for row in reversed(strays[:10_000])}
    shown = sorted(first, key=first.__getitem__)
    examples = listed([f"{quoted(text)} in {rows.label(first[text])}" for text in shown])
    count = "a value that is" if len(strays) == 1 else f"{len(strays):,} values that are"
    hint = "; or ".join(["correct the data", *_ways_out(name, decoded, shown, reading)])
    return Problem(f"{place}: column {quoted(name)} has {count} not {decoded.expected}: {examples}", hint)


def _ways_out(name: str, decoded: DecodedColumn, strays: Sequence[str], reading: ColumnReading) -> Iterator[str]:
    """Each works as it is printed, and none calls a value missing that says something, as "36 months" does."""
    is_date = decoded.column.type in ("date", "timestamp")
    if is_date and all(re.fullmatch(r"-?[1-9][\d.]*|0(\.0)?", text) for text in strays):
        yield from _as_date_numbers(name, decoded, strays)
        return
    words = len(strays) <= _MOST_WORDS and not decoded.column.missing.all()
    if words and all(_says_nothing(text, is_date) for text in strays):
        yield f"if that means no value, set {setting('data.missing', [*reading.missing, *strays])}"
    if words and decoded.column.type == "number" and all(map(_may_be_code, strays)):
        special = setting(f"characteristics.{yaml_text(name)}.special", [*reading.codes, *strays])
        yield f"for a row of points for each, set {special} (with other_columns: auto, to keep those not listed)"
    if not reading.dated:
        yield f"if the column holds categories, set {setting('data.types', {name: 'text'})}"
    if decoded.column.type == "number" and reading.imposed and not words:
        yield "derive a number from that text with CASE"


def _may_be_code(text: str) -> bool:
    """ND, "no hit" or 3+; but not "about 1200"."""
    return is_letter_code(text) and text.isprintable() and len(text) <= (4 if re.search(r"\d", text) else 30)


def _says_nothing(text: str, is_date: bool) -> bool:
    """A word, an error such as #DIV/0!, or a date of nothing but zeros and nines."""
    placeholder = is_date and re.fullmatch(r"[09]+[-/][-/09:. ]+|00+", text)
    return bool(placeholder) or text.startswith("#") or not any(map(str.isdigit, text))


def _as_date_numbers(name: str, decoded: DecodedColumn, strays: Sequence[str]) -> Iterator[str]:
    if decoded.date_number:
        yield f"for no date, let it hold {' or '.join(map(str, NO_DATE[decoded.date_number]))}"
        return
    numbers = np.array([float(text) if text.count(".") < 2 else np.nan for text in strays])
    found = decoded.storage.date_forms.keys() - {"date"}
    if found <= {"excel_days"} and numbers.any() and not np.isnan(from_numbers(numbers, SAS_EPOCH)).any():
        yield f"if its numbers are SAS's days from 1960, set {setting('data.epoch', 'sas')}"
    form = min(found, default="yyyymmdd")
    yield (
        f"say how its numbers stand for dates, as in {setting('outputs.stored_as', {name: form})}; "
        "the forms are yyyymmdd, yyyymm, sas_days and excel_days"
    )
