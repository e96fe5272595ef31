"""Columns from sources that know their types."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.card.outputs import NO_DATE, StoredAs
from scorec.data.arrays import Array, from_numpy, strings, to_floats, to_mask, to_numpy, unchunked
from scorec.data.python_values import cell_text
from scorec.data.values.dates import USUAL_EPOCH, Epoch
from scorec.data.values.decoded import YEARS_1_TO_9999, DecodedColumn, as_dates, as_numbers, numbers_as_dates
from scorec.data.values.storage import REAL_DATES, ColumnStorage, Conversion
from scorec.data.values.texts import is_text
from scorec.errors import Problem
from scorec.expr.columns import SECONDS_PER_DAY, Column, Floats, decode
from scorec.expr.tree import Type

_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_NARROW_FLOATS = Problem(
    "holds 32-bit floats, in which 0.1 is 0.10000000149; such a value can fall on the other side of a cut",
    "store the column with 64 bits, or keep cuts clear of its values",
)


def stored_type(values: Array) -> Type:
    """The type that a source declares. A timestamp without times of day may yet turn out to be a date."""
    stored = values.type.value_type if pa.types.is_dictionary(values.type) else values.type
    if pa.types.is_boolean(stored):
        return "boolean"
    if pa.types.is_date(stored) or pa.types.is_timestamp(stored):
        return "timestamp"
    numeric = (pa.types.is_integer, pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration, pa.types.is_null)
    return "number" if any(test(stored) for test in numeric) else "text"


def decode_typed(
    values: Array, type: Type | None, epoch: Epoch = USUAL_EPOCH, form: StoredAs | None = None
) -> DecodedColumn:
    """A column of numbers, booleans or dates, as its own type or as another of those."""
    stored = stored_type(values)
    floats = _floats(values)
    present = ~np.isnan(floats) if type not in (None, stored) else None
    match stored, type:
        case "timestamp", None | "date" | "timestamp":
            return replace(as_dates(floats, type), storage=REAL_DATES)
        case ("number", None) | ("number" | "boolean", "number"):
            decoded = as_numbers(floats)
            if pa.types.is_duration(values.type) and len(known := values.drop_null()):
                return replace(decoded, storage=ColumnStorage({Conversion.DURATIONS: str(known[0])}))
            narrow = values.type in (pa.float32(), pa.float16()) and (np.floor(floats) < floats).any()
            return replace(decoded, warnings=(*decoded.warnings, _NARROW_FLOATS)) if narrow else decoded
        case "boolean", None | "boolean":
            return DecodedColumn(Column("boolean", floats))
        case "number", "boolean":
            flags = np.where((floats == 0) | (floats == 1), floats, np.nan)
            return DecodedColumn(Column("boolean", flags), np.isnan(flags) & ~np.isnan(floats))
        case "number", "date" | "timestamp":
            floats = np.where(np.isin(floats, NO_DATE[form]), np.nan, floats) if form else floats
            found = numbers_as_dates(floats, epoch, form)
            decoded = as_dates(found.column.values, type, found.column.missing & ~np.isnan(floats))
            return replace(decoded, inferred=found.inferred, warnings=found.warnings, storage=found.storage)
    return DecodedColumn(Column(type or stored, np.full(len(values), np.nan)), present)


def as_text(values: Array) -> Array:
    """Any column as text. A whole number has every digit, and no decimal point."""
    if is_text(values.type):
        return values
    values = _undictionary(values)
    if pa.types.is_integer(values.type) or pa.types.is_boolean(values.type) or pa.types.is_null(values.type):
        return values.cast(pa.string())
    if pa.types.is_decimal(values.type):
        return pc.replace_substring_regex(values.cast(pa.string()), r"(\.\d*[1-9])0+$|\.0+$|^(0)\.?E-\d+$", r"\1\2")
    stored = stored_type(values)
    if stored == "text":
        return strings(map(cell_text, values.to_pylist()))
    floats = _floats(values)
    missing = ~np.isfinite(floats)
    floats[missing] = 0
    if stored == "number" and (np.floor(floats) == floats).all() and (np.abs(floats) < 2**63).all():
        return from_numpy(floats.astype(np.int64), missing).cast(pa.string())
    distinct, codes = np.unique(floats, return_inverse=True)
    return strings(_text(value, stored) for value in distinct.tolist()).take(from_numpy(codes, missing))


def _text(value: float, type: Type) -> str:
    if type == "timestamp" and not YEARS_1_TO_9999[0] <= value < YEARS_1_TO_9999[1]:
        return "infinity" if value > 0 else "-infinity"
    return cell_text(decode(value, type)).removesuffix(" 00:00:00")


def _floats(values: Array) -> Floats:
    """Numbers as they are, dates and times in seconds, and durations in days."""
    values = _undictionary(values)
    stored = values.type
    if pa.types.is_integer(stored) or pa.types.is_floating(stored):
        return to_floats(values)
    if pa.types.is_decimal(stored):
        # Arrow's direct cast can miss the nearest float, which matters to a value on a cut.
        return to_floats(values.cast(pa.string()).cast(pa.float64()))
    if pa.types.is_duration(stored):
        return to_floats(values.cast(pa.int64())) / (_TICKS[stored.unit] * SECONDS_PER_DAY)
    if pa.types.is_date(stored):
        return to_floats(values.cast(pa.date32(), safe=False).cast(pa.int32())) * SECONDS_PER_DAY
    if pa.types.is_timestamp(stored):
        clock = pc.local_timestamp(values) if stored.tz else values
        seconds = to_numpy(clock.cast(pa.int64()), np.int64, 0) // _TICKS[stored.unit]
        return np.where(to_mask(values.is_null()), np.nan, seconds)
    return to_floats(values.cast(pa.float64()))


def _undictionary(values: Array) -> Array:
    return unchunked(values).dictionary_decode() if pa.types.is_dictionary(values.type) else values
