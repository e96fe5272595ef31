"""A column of text as its distinct values, so that each is looked at once."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.data.arrays import Array, from_numpy, null_where, to_numpy, unchunked
from scorec.expr.columns import Codes, Column, Floats, Mask


def is_text(type: Array) -> bool:
    type = type.value_type if pa.types.is_dictionary(type) else type
    return type in (pa.string(), pa.large_string(), pa.string_view())


def trimmed(texts: Array) -> Array:
    """Without the spaces around each text, and null where nothing is left."""
    texts = pc.ascii_trim(texts, " ")
    return null_where(pc.invert(pc.binary_length(texts).cast(pa.bool_())), texts)


@dataclass(frozen=True)
class EncodedTexts:
    """The distinct texts, and for each row the position of its own among them."""

    codes: Codes  # -1 is missing
    levels: Array  # trimmed, not empty, each in use, and sorted so that neither format nor row order shows

    @staticmethod
    def of(values: Array) -> "EncodedTexts":
        if pa.types.is_dictionary(values.type):
            pieces = values.chunks if isinstance(values, pa.ChunkedArray) else [values]
        else:
            pieces = [unchunked(values.cast(pa.string()).dictionary_encode())]
        found = pa.chunked_array([piece.dictionary.cast(pa.string()) for piece in pieces], pa.string())
        codes = np.empty(len(values), np.int32)
        used = np.zeros(len(found) + 1, np.bool_)
        start, offset = 0, 0
        for piece in pieces:
            indices = to_numpy(piece.indices, np.int32, -1 - offset)
            codes[start : start + len(piece)] = indices + offset if offset else indices
            start, offset = start + len(piece), offset + len(piece.dictionary)
        used[codes] = True
        found = null_where(from_numpy(~used[:-1]), trimmed(unchunked(found)))
        levels = pc.unique(found).drop_null().sort()
        recoded = np.append(to_numpy(pc.index_in(found, value_set=levels), np.int32, -1), np.int32(-1))
        return EncodedTexts(recoded[codes], levels)

    def folded(self) -> Array:
        """The levels in the form in which numbers, dates, booleans and markers are recognised."""
        return pc.utf8_upper(pc.utf8_trim_whitespace(self.levels))

    def column(self) -> Column:
        return Column("text", self.codes, tuple(self.levels.to_pylist()))

    def counts(self) -> Codes:
        """The number of rows at each level."""
        return np.bincount(self.codes + 1, minlength=len(self.levels) + 1)[1:]

    def spread(self, values: Floats) -> Floats:
        """Each row's value, given each level's."""
        return np.append(values, np.nan)[self.codes]

    def rows_at(self, levels: Mask) -> Mask:
        return np.append(levels, False)[self.codes]
