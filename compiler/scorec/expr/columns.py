"""Typed columns: what readers produce and expressions are evaluated over."""

import datetime
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scorec.expr.tree import Type, Value

Floats = NDArray[np.float64]
Codes = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

EPOCH = datetime.date(1970, 1, 1)
SECONDS_PER_DAY = 86_400

# Upper-cased text that stands for "no value" where a number, date or boolean is expected. Never applied to text.
MISSING_MARKERS = ("", "NA", "N/A", "#N/A", "NAN", "NULL", "NONE", ".", "?")
TRUE_TEXTS = ("TRUE", "T", "YES", "Y", "1", "1.0")
FALSE_TEXTS = ("FALSE", "F", "NO", "N", "0", "0.0")


@dataclass(frozen=True)
class Column:
    """The values of one field.

    Text is held as integer codes into `levels`, which are distinct, trimmed of spaces and not empty; -1 is missing.
    All else is float64 with NaN for missing, and never infinite: a boolean is 0 or 1, a date counts days
    from 1970-01-01, and a timestamp counts seconds from then, by the clock as written.
    """

    type: Type
    values: NDArray[Any]
    levels: Sequence[str] = ()

    @staticmethod
    def of(type: Type, values: Iterable[Value]) -> "Column":
        """A column from Python values."""
        if type != "text":
            numbers = np.array([encode(value, type) for value in values], dtype=np.float64)
            return Column(type, np.where(np.isfinite(numbers), numbers, np.nan))
        levels: dict[str, int] = {}
        texts = ("" if value is None else str(value).strip(" ") for value in values)
        codes = [levels.setdefault(text, len(levels)) if text else -1 for text in texts]
        return Column(type, np.array(codes, dtype=np.int32), tuple(levels))

    def __len__(self) -> int:
        return len(self.values)

    @property
    def missing(self) -> Mask:
        mask: Mask = self.values < 0 if self.type == "text" else np.isnan(self.values)
        return mask

    @property
    def true(self) -> Mask:
        """Where a boolean column is true; NULL is not."""
        mask: Mask = self.values == 1
        return mask

    def take(self, rows: Codes | Mask | slice) -> "Column":
        return Column(self.type, self.values[rows], self.levels)

    def looked_up(self, rows: Codes) -> "Column":
        """As `take`, with a missing value for each -1."""
        values = self.values[rows] if len(self) else np.empty(len(rows), self.values.dtype)
        values[rows < 0] = -1 if self.type == "text" else np.nan
        return Column(self.type, values, self.levels)

    def to_list(self) -> list[Value]:
        """Python values, with None for missing."""
        if self.type == "text":
            return [self.levels[code] if code >= 0 else None for code in self.values.tolist()]
        return [decode(value, self.type) for value in self.values.tolist()]


def encode(value: Value, type: Type) -> float:
    """The float that a column of this type holds for a value that is not text."""
    if value is None:
        return np.nan
    if isinstance(value, datetime.date):
        days = value.toordinal() - EPOCH.toordinal()
        if type == "date":
            return days
        if isinstance(value, datetime.datetime):
            return days * SECONDS_PER_DAY + value.hour * 3600 + value.minute * 60 + value.second
        return days * SECONDS_PER_DAY
    return float(value)


def decode(value: float, type: Type) -> Value:
    """The reverse of `encode`."""
    if math.isnan(value):
        return None
    if type == "date":
        return EPOCH + datetime.timedelta(days=value)
    if type == "timestamp":
        return datetime.datetime(1970, 1, 1) + datetime.timedelta(seconds=value)
    return bool(value) if type == "boolean" else value


@dataclass(frozen=True)
class Table:
    """Named columns of one length. A column is fetched when asked for, so a subset of rows costs no memory."""

    rows: int
    types: Mapping[str, Type]
    fetch: Mapping[str, Callable[[], Column]] = field(repr=False)

    @staticmethod
    def of(columns: Mapping[str, Column], rows: int | None = None) -> "Table":
        rows = len(next(iter(columns.values()))) if rows is None else rows
        return Table(rows, {}, {}).with_columns(columns)

    def __getitem__(self, name: str) -> Column:
        return self.fetch[name]()

    def __contains__(self, name: str) -> bool:
        return name in self.types

    def with_columns(self, columns: Mapping[str, Column]) -> "Table":
        types = {**self.types, **{name: column.type for name, column in columns.items()}}
        held = {name: partial(columns.__getitem__, name) for name in columns}
        return Table(self.rows, types, {**self.fetch, **held})

    def take(self, rows: Codes) -> "Table":
        """The rows at these positions."""

        def subset(name: str) -> Column:
            return self[name].take(rows)

        return Table(len(rows), self.types, {name: partial(subset, name) for name in self.types})
