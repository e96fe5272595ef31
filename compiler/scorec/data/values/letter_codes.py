"""Sets the letter codes in a column of numbers aside, and puts their stand-ins in. See `expr/letter_codes.py`."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from scorec.data.arrays import among, from_numpy, null_where, unchunked
from scorec.data.source import SourceColumn
from scorec.data.values.decoded import DecodedColumn
from scorec.data.values.infer import infer_type
from scorec.data.values.texts import EncodedTexts
from scorec.data.values.typed import as_text
from scorec.expr.columns import Column, Floats
from scorec.expr.letter_codes import stand_ins

# Text with no more numbers than this, beside its letter codes, is a list of categories.
_FEW_NUMBERS = 20


@dataclass(frozen=True)
class CodedColumn:
    """A column of text, parted into its codes and the rest."""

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
