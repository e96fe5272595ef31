"""Columns that are read as text, and letter codes among numbers.

`card/spellings.py` states the rule for text that arrives in another type.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.card.spellings import Spellings
from scorec.data.arrays import Array, among, from_numpy, null_where, strings, to_mask, unchunked
from scorec.data.source import SourceColumn
from scorec.data.values.decoded import DecodedColumn
from scorec.data.values.infer import infer_type
from scorec.data.values.storage import ColumnStorage, Conversion
from scorec.data.values.texts import EncodedTexts
from scorec.data.values.typed import as_text, stored_type
from scorec.errors import Problem
from scorec.expr.columns import Column, Floats, Mask
from scorec.expr.letter_codes import stand_ins
from scorec.support.text import quoted

# Text with no more numbers than this, beside its letter codes, is a list of categories.
_FEW_NUMBERS = 20


@dataclass(frozen=True)
class CodedColumn:
    """A column of text, parted into its letter codes and the rest. See `expr/letter_codes.py`."""

    rest: SourceColumn
    stand_ins: Floats  # NaN where a row has no code
    spells_numbers: bool  # whether it would be taken for numbers even with its codes
    has_many_numbers: bool  # without them

    @staticmethod
    def of(raw: SourceColumn, codes: Sequence[str], markers: Collection[str]) -> "CodedColumn":
        values = as_text(raw.values)
        texts = EncodedTexts.of(values)
        levels, numbers = texts.folded(), stand_ins(codes)
        by_level = np.full(len(levels), np.nan)
        for code, number in numbers.items():
            by_level[among(levels, [code])] = number
        present = ~among(levels, markers)
        others = present & np.isnan(by_level)
        with_codes, without = (
            infer_type(levels.filter(from_numpy(some)), texts.counts()[some])[0] == "number"
            for some in (present, others)
        )
        found = texts.spread(by_level)
        rest = null_where(from_numpy(~np.isnan(found)), unchunked(values.cast(pa.string())))
        many = without and bool(others.sum() > _FEW_NUMBERS)
        return CodedColumn(replace(raw, values=rest), found, raw.untyped and with_codes, many)

    def joined(self, rest: DecodedColumn) -> DecodedColumn:
        values = np.where(np.isnan(self.stand_ins), rest.column.values, self.stand_ins)
        return replace(rest, column=Column("number", values))


def decode_text(raw: SourceColumn, spellings: Spellings | None) -> DecodedColumn:
    """Any column as text, in the listed spellings."""
    texts = as_text(raw.values)
    typed = raw.typed_cells if stored_type(raw.values) == "text" else to_mask(texts.is_valid())
    if typed is None or not typed.any():
        column = EncodedTexts.of(texts).column()
        delimited = raw.untyped and typed is None
        return DecodedColumn(_as_listed(column, spellings.listed) if spellings and delimited else column)
    if spellings is None:
        return DecodedColumn(EncodedTexts.of(texts).column(), storage=ColumnStorage(typed=True))
    texts = unchunked(texts)
    if raw.typed_cells is not None:
        # Among texts, a typed cell was written out in full: 1.50 or 2025-07-01 00:00:00.
        plain = pc.replace_substring_regex(texts, r"^(-?\d+\.\d*[1-9])0+$|^(-?\d+)\.0+$|^(\S{10}) 00:00:00$", r"\1\2\3")
        texts = pc.if_else(from_numpy(typed), plain, texts)
    return _respelt(texts, typed, spellings)


def _respelt(texts: Array, typed: Mask, spellings: Spellings) -> DecodedColumn:
    warnings = []
    if spellings.doubtful and (doubtful := typed & among(texts, spellings.doubtful)).any():
        plain = texts[int(doubtful.argmax())].as_py()
        fits = " or ".join(map(quoted, spellings.doubtful[plain]))
        message = f"holds {plain}, which is not text and may stand for {fits}; it is read as {quoted(plain)}"
        warnings.append(Problem(message, "give the column as text"))
    conversions = {}
    if spellings.typed:
        places = pc.index_in(texts, value_set=strings(spellings.typed))
        if len(rows := np.flatnonzero(changed := typed & to_mask(places.is_valid()))):
            conversions[Conversion.SPELLINGS] = texts[int(rows[0])].as_py()
            listed = strings(spellings.typed.values()).take(places)
            texts = pc.if_else(from_numpy(changed), listed, texts.cast(pa.string()))
    storage = ColumnStorage(conversions, typed=True)
    return DecodedColumn(EncodedTexts.of(texts).column(), warnings=tuple(warnings), storage=storage)


def _as_listed(column: Column, categories: Collection[str]) -> Column:
    """A text file cannot tell the code 1 from 1.0, so either becomes the one that the card lists."""

    def plain(text: str) -> str:
        return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", text)

    unlisted = set(column.levels).difference(categories)
    spellings = {plain(text): text for text in sorted(categories, reverse=True)} if unlisted else {}
    changes = {text: spellings[plain(text)] for text in unlisted if spellings and plain(text) in spellings}
    if not changes:
        return column
    return Column.of("text", [*(changes.get(text, text) for text in column.levels), None]).take(column.values)
