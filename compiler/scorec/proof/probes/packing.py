"""Packs the goals into few rows. Most goals need just one or two inputs, so one row can serve many."""

from collections.abc import Sequence

import numpy as np

from scorec.expr.columns import Floats, Mask
from scorec.proof.probes.goals import Goal
from scorec.proof.probes.rows import ProbeRows


def pack(pool: ProbeRows, goals: Sequence[Goal], hits: Sequence[Mask]) -> Floats:
    """Rows that reach each goal that some row of the pool reaches; `hits` says which do."""
    width = pool.matrix.shape[1]
    whole = [hit for goal, hit in zip(goals, hits, strict=True) if len(goal.columns) == width > 1 and hit.any()]
    chosen = _cover(np.array(whole)) if whole else [0]
    packed = np.full((len(chosen) + 64, width), np.nan)  # NaN is a free cell
    packed[: len(chosen)] = pool.matrix[chosen]
    count = len(chosen)
    for goal, hit in sorted(zip(goals, hits, strict=True), key=lambda pair: -len(pair[0].columns)):
        wanted = goal.times - int(hit[chosen].sum())
        if wanted <= 0 or not hit.any():
            continue
        if count + goal.times > len(packed):
            packed = np.vstack([packed, np.full_like(packed, np.nan)])
        columns = list(goal.columns)
        values = pool.matrix[hit.argmax(), columns]
        cells = packed[len(chosen) : count + goal.times, columns]
        same = cells == values
        have = same.all(axis=1)
        room = np.flatnonzero((same | np.isnan(cells)).all(axis=1) & ~have)[: max(wanted - int(have.sum()), 0)]
        for row in (room + len(chosen)).tolist():
            packed[row, columns] = values
            count = max(count, row + 1)
    return np.where(np.isnan(packed[:count]), np.resize(pool.matrix[::-1], (count, width)), packed[:count])


def _cover(hits: Mask) -> list[int]:
    """Rows that between them reach every goal, each time taking the one that reaches most of the rest."""
    chosen = []
    while len(hits):
        chosen.append(int(hits.sum(axis=0).argmax()))
        hits = hits[~hits[:, chosen[-1]]]
    return chosen
