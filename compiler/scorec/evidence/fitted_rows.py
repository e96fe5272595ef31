"""Tells how many of the rows that a card learnt from are in other data, from the hashes of a few of their ids."""

import re

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.score import add_up
from scorec.development.population.outcome import SampleKind
from scorec.development.population.rules import modelled_outcomes
from scorec.development.population.split import DRAWS, HASH_DIGITS, hash_ids
from scorec.development.result import Development
from scorec.expr.columns import Codes, Column
from scorec.records.evidence import Evidence, FittedRows

_KEPT, _DIGITS = 400, 10
_DROPPED_BITS = 4 * (HASH_DIGITS - _DIGITS) + 1
# Files often number their rows from 1. Rows with the same ids are the same only if nearly all score alike.
_ALIKE = 0.9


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


def rows_in_common(evidence: Evidence, card: Scorecard, ids: Column, scores: Codes) -> int:
    """About how many of these rows the card was fitted on. `ids` are texts, and `scores` in integer points."""
    if not (fitted := evidence.fitted_rows) or not card.id:
        return 0
    marks = np.array([int(each, 16) for each in re.findall(f"[0-9a-f]{{{_DIGITS}}}", fitted.hashes)], np.int64)
    texts = (re.sub(r"^(\d+)[.,]00?$", r"\1", text) if text.endswith("0") else text for text in ids.levels)
    known = ~ids.missing
    hashes = (hash_ids(texts, evidence.seed) >> _DROPPED_BITS)[ids.values[known]]
    same_id, same_row = np.isin(marks // 2, hashes).sum(), np.isin(marks, hashes * 2 + scores[known] % 2).sum()
    if not same_row or same_row < _ALIKE * same_id:
        return 0
    return min(round(fitted.rows * int(same_row) / len(marks)), len(scores))
