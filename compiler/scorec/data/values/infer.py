"""Which type a column of text spells, in a source that has no types."""

import numpy as np
import pyarrow.compute as pc

from scorec.data.arrays import Array, among, from_numpy
from scorec.data.values.dates import read_dates
from scorec.data.values.doubts import AS_CODES, MIXED, TypeDoubt
from scorec.data.values.numbers import are_codes, read_numbers
from scorec.expr.columns import Codes, Mask
from scorec.expr.tree import Type

_SAMPLE = 5_000
_MANY_CODES = 20
# Up to this share of other texts are strays in a column of numbers or dates, to be corrected or declared missing.
_STRAY_SHARE = 0.2


def infer_type(texts: Array, counts: Codes) -> tuple[Type, TypeDoubt | None]:
    """The type of these distinct texts, each of which is in `counts` rows; and a doubt, if there is one."""
    if not len(texts):
        return "number", None
    if among(texts, ("TRUE", "FALSE")).all():
        return "boolean", None
    chosen = np.arange(0, len(texts), len(texts) // _SAMPLE + 1)
    sample = texts.take(from_numpy(chosen))
    counts = counts[chosen]
    numbers = np.fmin(*read_numbers(sample).readings.values())
    numeric = ~np.isnan(numbers)
    if numeric.any() and are_codes(texts, numbers):
        # Codes have one length. Amounts do not, and one of them may merely have been typed with a zero in front.
        lengths = pc.unique(pc.binary_length(sample.filter(from_numpy(numeric))))
        # But an amount from a fixed-width extract has one length too. It takes many values.
        padded = np.count_nonzero(numeric) > _MANY_CODES and pc.min(lengths).as_py() <= 15
        return "text", AS_CODES if (len(lengths) > 1 or padded) and _prevails(numeric, counts) else None
    if _prevails(numeric, counts):
        return "number", None
    if _prevails(read_dates(sample).readable, counts):
        return "date", None
    return "text", MIXED if counts[numeric].sum() > counts.sum() / 2 else None


def _prevails(fitting: Mask, counts: Codes) -> bool:
    """Whether the texts that do not fit are few: in few rows, or a word or two among many values."""
    strays = int((~fitting).sum())
    share = counts[~fitting].sum() / counts.sum()
    many_values = np.count_nonzero(fitting) >= max(10, 4 * strays)
    return bool(share <= _STRAY_SHARE or (strays <= 5 and many_values) or (strays == 1 and share < 1 / 2))
