"""Between Arrow and NumPy. Arrow's own conversions import pandas, which takes longer than reading most files."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias, overload

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from scorec.expr.columns import Column, Floats, Mask

Array: TypeAlias = Any  # a pyarrow Array or ChunkedArray; pyarrow has no type annotations


def chunks(values: Array) -> list[Array]:
    return list(values.chunks) if isinstance(values, pa.ChunkedArray) else [values]


def unchunked(values: Array) -> Array:
    """One Array, not a chunked one."""
    pieces = chunks(values) or [pa.nulls(0, values.type)]
    return pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces)


def to_numpy(values: Array, dtype: type[np.generic], null: float) -> NDArray[Any]:
    """A copy of an array of numbers, with `null` for its nulls."""
    stored = _numpy_type(values.type)
    result = np.empty(len(values), dtype)
    start = 0
    for chunk in filter(len, chunks(values)):
        validity, data = chunk.buffers()
        target = result[start : start + len(chunk)]
        target[:] = np.frombuffer(data, stored, len(chunk), chunk.offset * stored.itemsize)
        if chunk.null_count:
            bits = np.unpackbits(np.frombuffer(validity, np.uint8), bitorder="little")
            target[np.flatnonzero(bits[chunk.offset : chunk.offset + len(chunk)] == 0)] = null
        start += len(chunk)
    return result


def _numpy_type(type: Any) -> np.dtype[Any]:
    size = type.bit_width // 8
    if pa.types.is_floating(type):
        return np.dtype(f"f{size}")
    return np.dtype(f"i{size}" if pa.types.is_signed_integer(type) else f"u{size}")


def to_floats(values: Array) -> Floats:
    return to_numpy(values, np.float64, np.nan)


def to_mask(flags: Array) -> Mask:
    """Where a boolean array is true; null is not."""
    return to_numpy(flags.cast(pa.uint8()), np.uint8, 0).view(np.bool_)


def from_numpy(values: NDArray[Any], missing: Mask | None = None) -> Array:
    """An array of numbers or booleans, with null where `missing` is true."""

    def bits(flags: Mask) -> Array:
        return pa.py_buffer(np.packbits(flags, bitorder="little"))

    data = bits(values) if values.dtype == np.bool_ else pa.py_buffer(np.ascontiguousarray(values))
    validity = bits(~missing) if missing is not None and missing.any() else None
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [validity, data])


def strings(texts: Iterable[str]) -> Array:
    """A string array in which empty text is null."""
    if isinstance(texts, LazyTexts):
        return unchunked(texts.array)
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    validity = pa.py_buffer(np.packbits(np.diff(offsets) > 0, bitorder="little"))
    buffers = [validity, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(encoded), buffers)


def from_column(column: Column) -> Array:
    """A decoded column, in the Arrow type that is read back as the same."""
    missing = column.missing
    if column.type == "text":
        return strings(column.levels).take(from_numpy(column.values, missing))
    if column.type == "number":
        return from_numpy(column.values, missing)
    whole = from_numpy(np.where(missing, 0, column.values).astype(np.int64), missing)
    if column.type == "date":
        return whole.cast(pa.int32()).cast(pa.date32())
    return whole.cast(pa.bool_() if column.type == "boolean" else pa.timestamp("s"))


def null_where(flags: Array, values: Array) -> Array:
    return pc.if_else(flags, pa.nulls(1, values.type)[0], values)


def matches(texts: Array, pattern: str) -> Mask:
    """Which texts match the regular expression as a whole."""
    return to_mask(pc.match_substring_regex(texts, f"^(?:{pattern})$"))


def among(texts: Array, options: Iterable[str]) -> Mask:
    return to_mask(pc.is_in(texts, value_set=strings(options)))


def any_contains(texts: Array, character: str) -> bool:
    """Whether any text has this ASCII character. It searches the bytes, which is far faster than text by text."""
    for chunk in filter(len, chunks(texts)):
        _, offsets, data = chunk.buffers()
        first, last = np.frombuffer(offsets, np.int32, len(chunk) + 1, chunk.offset * 4)[[0, -1]]
        if last > first and (np.frombuffer(data, np.uint8, last - first, first) == ord(character)).any():
            return True
    return False


def starts_with_any(texts: Array, characters: bytes) -> Mask:
    """Which texts of one string array start with one of these ASCII characters, by a look at the bytes."""
    _, offsets, data = texts.buffers()
    if not (len(texts) and data):
        return np.zeros(len(texts), np.bool_)
    bounds = np.frombuffer(offsets, np.int32, len(texts) + 1, texts.offset * 4)
    wanted = np.zeros(256, np.bool_)
    wanted[list(characters)] = True
    found: Mask = wanted[np.frombuffer(data, np.uint8).take(bounds[:-1], mode="clip")] & (bounds[1:] > bounds[:-1])
    return found


def value_at(values: Array, row: int) -> object:
    """As a Python value, for a message."""
    try:
        return values[row].as_py()
    except (OverflowError, ValueError):
        return "infinity"  # a date that Python has no year for


class LazyTexts(Sequence[str]):
    """Texts that stay in Arrow until they are asked for, since ten million ids would take a gigabyte in Python."""

    def __init__(self, texts: Array) -> None:
        self.array = texts

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[str]:
        yield from self.array.to_pylist()

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> str | Sequence[str]:
        return LazyTexts(self.array[index]) if isinstance(index, slice) else str(self.array[index].as_py())
