"""Numbers that stand for something other than an amount."""

import re

import numpy as np

from scorec.expr.columns import Codes, Floats
from scorec.expr.tree import number_text

_NINES = re.compile(r"9+[5-9](\.9+)?")


def special_codes(values: Floats) -> list[float]:
    """Values such as -9, 999 and 365243, at either end of the column and set apart from the rest."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    if len(distinct) < 3:
        return []
    ends = [*_low_codes(distinct.tolist()), *_nines(distinct[::-1].tolist())]
    if counts[np.isin(distinct, ends)].sum() < 3 or len(ends) >= len(distinct):
        ends = []
    rest = ~np.isin(distinct, ends)
    distinct, counts = distinct[rest], counts[rest]
    return sorted({*ends, *_far_out(distinct, counts), *_far_out(distinct[::-1], counts[::-1])})


def look_like_codes(values: Floats) -> bool:
    """Whether whole numbers are a few scattered ones of the same length, such as 541110 and 722511, and not round."""
    present = values[~np.isnan(values)]
    distinct = np.unique(present)
    if not 5 <= len(distinct) <= len(present) / 20 or distinct[0] < 1000:
        return False
    same_length = len(number_text(distinct[0])) == len(number_text(distinct[-1]))
    scattered = np.ptp(distinct) > 50 * len(distinct)
    prices = np.isin(distinct % 100, (0, 25, 50, 75, 95, 99)).mean() > 0.5
    return bool(same_length and scattered and not prices)


def _far_out(distinct: Floats, counts: Codes) -> list[float]:
    """The first few values, if many rows share each, and the gap after them dwarfs the range of all the others.

    An outlier is as far out, but is not shared. A cap is shared, but lies next to the rest.
    """
    for count in (1, 2, 3):
        others = distinct[count:]
        if len(others) < 5 or counts[count - 1] < max(5, counts.sum() / 1000):
            break
        # A short scale, such as terms of 12 to 60 months and 360, has wide gaps of its own.
        if abs(distinct[count - 1] - others[0]) > (3 if len(others) > 20 else 20) * np.ptp(others):
            return [float(value) for value in distinct[:count]]
    return []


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
