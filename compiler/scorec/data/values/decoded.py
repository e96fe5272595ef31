"""A decoded column, and the last steps in making one."""

import re
from dataclasses import dataclass, field

import numpy as np

from scorec.card.outputs import NO_DATE, StoredAs
from scorec.data.arrays import Array, value_at
from scorec.data.source import EXCEL_EPOCH, RowBlock
from scorec.data.values.dates import Epoch, from_form, from_numbers
from scorec.data.values.storage import ColumnStorage, date_numbers
from scorec.errors import Problem
from scorec.expr.columns import SECONDS_PER_DAY, Column, Floats, Mask
from scorec.expr.render import name_text
from scorec.expr.tree import Type
from scorec.support.text import listed, quoted

_NOUNS = {"number": "a number", "boolean": "true or false", "date": "a date", "timestamp": "a date", "text": "text"}
YEARS_1_TO_9999 = (-62_135_596_800, 253_402_300_800)
# Excel's counts from the year 2000 on would be too far ahead to be SAS's.
_SAS_2060 = 36_525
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
    if counted and epoch.basis == "assumed" and (numbers[~np.isnan(seconds)] < _SAS_2060).any():
        warnings.append(_EITHER_EPOCH)
    elif epoch.basis == "stated" and form == contrary and storage.date_forms:
        warnings.append(Problem(f"is read as {form}, as `outputs.stored_as` says, and not by `epoch`"))
    return DecodedColumn(Column("timestamp", seconds), inferred=inferred, warnings=tuple(warnings), storage=storage)


def unreadable_problem(
    place: str, name: str, decoded: DecodedColumn, values: Array, rows: RowBlock, *, imposed: bool
) -> Problem:
    """Shows the values that are not of their column's type, each at its first row."""
    strays = decoded.unreadable_rows()
    first = {str(value_at(values, row)).strip(): row for row in reversed(strays[:10_000])}
    shown = sorted(first, key=first.__getitem__)
    examples = listed([f"{quoted(text)} in {rows.label(first[text])}" for text in shown])
    count = "a value that is" if len(strays) == 1 else f"{len(strays):,} values that are"
    markers = ", ".join(map(quoted, shown[:5]))
    hint = f"correct the data, or list what stands for no value in the spec: data.missing: [{markers}]"
    if not imposed:
        hint += f"; if the column holds categories, set data.types: {{{name_text(name)}: text}}"
    if decoded.column.type in ("date", "timestamp") and all(
        re.fullmatch(r"-?[1-9][\d.]*|0(\.0)?", text) for text in shown
    ):
        hint = (
            "correct the data, or say how its numbers stand for dates: "
            f"outputs.stored_as: {{{name_text(name)}: FORM}}, with yyyymmdd, yyyymm, sas_days or excel_days"
        )
        if decoded.date_number:
            hint = f"correct the data; for no date it may hold {' or '.join(map(str, NO_DATE[decoded.date_number]))}"
    return Problem(f"{place}: column {quoted(name)} has {count} not {decoded.expected}: {examples}", hint)
