"""Tells how many of the rows that a card learnt from are in other data, from the hashes of a few of their ids."""

import re
from collections.abc import Sequence

import numpy as np

from scorec.card.score import add_up
from scorec.development.population.outcome import SampleKind
from scorec.development.population.rules import modelled_outcomes
from scorec.development.population.split import DRAWS, HASH_DIGITS, hash_ids
from scorec.development.result import Development
from scorec.expr.columns import Codes, Column
from scorec.records.evidence import Evidence, FittedRows

_KEPT, _DIGITS = 400, 10
_DROPPED_BITS = 4 * (HASH_DIGITS - _DIGITS) + 1
# Files often number their rows from 1. Such ids mean the same rows only if this many of them score alike.
_ALIKE = 0.7


def fitted_rows(development: Development) -> FittedRows | None:
    """None without ids, or if no points were fitted."""
    sample = development.solution.likelihood.sample if development.solution else None
    if sample is None or sample.id_hashes is None:
        return None
    accounts = np.flatnonzero(sample.id_hashes >= 0)
    rows = accounts[np.argsort(sample.id_hashes[accounts] % DRAWS)[:_KEPT]]
    scores = add_up(development.card, sample.table.take(rows)).score
    marks = np.sort((sample.id_hashes[rows] >> _DROPPED_BITS) * 2 + scores % 2)
    counted = development.population.count()
    learnt = counted["outcome"].isin(modelled_outcomes(development.plan)) & (counted["weight"] > 0)
    learnt &= (counted["sample"] == SampleKind.DEVELOPMENT) | development.plan.spec.model.refit
    return FittedRows(rows=int(counted["rows"][learnt].sum()), hashes="".join(f"{mark:0{_DIGITS}x}" for mark in marks))


def rows_in_common(evidence: Evidence, ids: Column, scores: Codes) -> tuple[int, bool]:
    """About how many of these rows have an id that the card was fitted on; and whether they are the same applicants.

    `ids` are texts, and `scores` in integer points.
    """
    if not (fitted := evidence.fitted_rows):
        return 0, False
    marks = np.array([int(each, 16) for each in re.findall(f"[0-9a-f]{{{_DIGITS}}}", fitted.hashes)], np.int64)
    texts = [re.sub(r"^(\d+)[.,]00?$", r"\1", text) if text.endswith("0") else text for text in ids.levels]
    known = ~ids.missing
    hashes = (hash_ids(texts, evidence.seed) >> _DROPPED_BITS)[ids.values[known]]
    same_id, same_row = np.isin(marks // 2, hashes).sum(), np.isin(marks, hashes * 2 + scores[known] % 2).sum()
    rows = min(round(fitted.rows * int(same_id) / max(len(marks), 1)), len(scores))
    return rows, bool(same_row >= _ALIKE * same_id) or not _are_row_numbers(texts)


def _are_row_numbers(ids: Sequence[str]) -> bool:
    numbers = set(ids)
    return all(str(number) in numbers for number in range(1, len(ids)))
