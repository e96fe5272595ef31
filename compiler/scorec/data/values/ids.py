"""The column that identifies a row."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.data.arrays import (
    Array,
    LazyTexts,
    any_contains,
    from_numpy,
    matches,
    strings,
    to_mask,
    to_numpy,
    unchunked,
)
from scorec.data.python_values import exact_text
from scorec.data.source import SourceColumn
from scorec.data.values.texts import trimmed
from scorec.data.values.typed import as_text
from scorec.expr.columns import Column


def id_texts(raw: SourceColumn) -> Array:
    """Each id with every digit, trimmed, and null where it is missing. 1001.0 in a text file is 1001."""
    values = strings(map(exact_text, raw.values.to_pylist())) if "binary" in str(raw.values.type) else raw.values
    texts = trimmed(as_text(values).cast(pa.string()))
    if raw.untyped and (any_contains(texts, ".") or any_contains(texts, ",")):
        return pc.replace_substring_regex(texts, r"^(\d+)[.,]0{1,2}$", r"\1")
    return texts


def are_digits(texts: Array) -> bool:
    """Whether the ids may be numbers, to judge by the first few."""
    return bool(matches(texts[:100].drop_null(), r"[-\d.,' \x{a0}\x{202f}]+").all())


def id_column(texts: Array) -> Column:
    """Ids as a text column. Most ascend, which is far quicker to check than hashing them."""
    if not texts.null_count and to_mask(pc.less(texts[:-1], texts[1:])).all():
        return Column("text", np.arange(len(texts), dtype=np.int32), LazyTexts(texts))
    encoded = unchunked(texts).dictionary_encode()
    return Column("text", to_numpy(encoded.indices, np.int32, -1), LazyTexts(encoded.dictionary))


def distinct_ids(texts: Array, column: Column | None) -> bool:
    """Whether every row has an id of its own."""
    if column is not None and column.type == "number" and np.diff(np.sort(column.values)).all():
        return not texts.null_count
    return len((column if column is not None and column.type == "text" else id_column(texts)).levels) == len(texts)


def whole_number_texts(column: Column) -> Array | None:
    """The ids of a number column without their thousands separators, if they are whole and exact."""
    missing = column.missing
    values = np.where(missing, 0, column.values)
    if (np.floor(values) < values).any() or (np.abs(values) > 2**53).any():
        return None
    return from_numpy(values.astype(np.int64), missing).cast(pa.string())
