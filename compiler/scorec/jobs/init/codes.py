"""Numbers that stand for something other than an amount."""

import re

import numpy as np

from scorec.expr.columns import Floats
from scorec.expr.tree import number_text

_NINES = re.compile(r"9+[5-9](\.9+)?")


def special_codes(values: Floats) -> list[float]:
    """Values such as -9 and 999, at either end of the column and set apart from the rest."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(distinct) < 3:
        return []
    ends = [*_low_codes(distinct.tolist()), *_nines(distinct[::-1].tolist())]
    rows = counts[np.isin(distinct, ends)].sum()
    return sorted(ends) if rows >= 3 and len(ends) < len(distinct) else []


def _low_codes(ascending: list[float]) -> list[float]:
    """A few whole negatives in a column that has no others, unless they are just the low end of a short scale."""
    negatives = [value for value in ascending[:5] if value < 0]
    if 0 < len(negatives) < 5 and all(value.is_integer() for value in negatives):
        apart = negatives[-1] <= -5 or len(ascending) > 20
        if apart and len(ascending) > 2 * len(negatives):
            return negatives
    return [-value for value in _nines([-value for value in ascending[:6]])]


def _nines(descending: list[float]) -> list[float]:
    """The leading values such as 999 and 9998, if a wide gap parts them from the rest."""
    count = next((n for n, value in enumerate(descending[:5]) if not _NINES.fullmatch(number_text(value))), 0)
    if not count:
        return []
    gap = 0.9 if descending[count - 1] > 990 else 0.5
    return descending[:count] if descending[count] < gap * descending[count - 1] else []
