"""Rows that are copies of each other. One in development and one in the hold-out would flatter the card."""

from collections.abc import Iterable, Sequence

import numpy as np

from scorec.expr.columns import Column

_MANY = 0.1
_MIX = np.uint64(0x9E3779B97F4A7C15)


def share_of_twins(columns: Sequence[Column]) -> float:
    """The share of rows that repeat an earlier row; 0 if they are few, or if so few answers would repeat by chance."""
    if not columns or (share := _share_repeated(columns)) < _MANY:
        return 0.0
    random = np.random.default_rng(0)
    by_chance = _share_repeated(column.take(random.permutation(len(column))) for column in columns)
    return share if by_chance < _MANY / 5 else 0.0


def _share_repeated(columns: Iterable[Column]) -> float:
    hashes = np.zeros(1, np.uint64)
    for column in columns:
        hashes = (hashes ^ np.nan_to_num(column.values.astype(np.float64), nan=np.inf).view(np.uint64)) * _MIX
        hashes ^= hashes >> np.uint64(32)
    return 1 - len(np.unique(hashes)) / len(hashes)
