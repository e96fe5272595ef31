"""Both cards on the same rows."""

import csv
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from scorec.card.card import Scorecard
from scorec.card.score import DECISIONS, add_up, decide
from scorec.data.arrays import Array, chunks, strings
from scorec.data.read import Data
from scorec.data.tables.other import OtherTables
from scorec.data.values.ids import id_texts
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Floats
from scorec.expr.evaluate import with_derived
from scorec.jobs.score.inputs import input_readers
from scorec.jobs.score.writers import formulas_in, with_apostrophes
from scorec.spec.sections.data import DataSpec
from scorec.support.folder import replacing
from scorec.support.formulas import formula_notice

DECISION_NAMES = (*DECISIONS, "none")  # "none" where no rule fires and there is no cut-off


@dataclass(frozen=True)
class CardDecisions:
    """What one card makes of each row."""

    card: Scorecard
    scores: Floats
    decisions: Codes  # positions in DECISION_NAMES
    ids: Array | None
    warnings: Sequence[Problem]


@dataclass(frozen=True)
class DiffEffect:
    """What a change of card does to some data. Rows are counted without weights, and exclusions do not apply.

    Attributes:
        rows: How many rows were scored.
        rescored: How many get another score.
        redecided: How many get another decision.
        mean_change: The mean of the new score less the old.
        decisions: The rows with each pair of an old and a new decision: accept, refer, decline or none.

    Example:
        >>> effect = scorec.diff("build", "challenger", "loans.csv").effect
        >>> 0 < effect.redecided < effect.rescored <= effect.rows
        True
    """

    rows: int
    rescored: int
    mean_change: float
    decisions: Mapping[tuple[str, str], int]

    @property
    def redecided(self) -> int:
        """How many get another decision."""
        return sum(rows for (old, new), rows in self.decisions.items() if old != new)


def card_decisions(
    card: Scorecard, data: Data, options: DataSpec, fallback: DataSpec, tables: OtherTables
) -> CardDecisions:
    """Reads the data as `scorec score` would for this card, whose types may not be the other's."""
    readers = input_readers(card, data, options, fallback, tables)
    keys = [reader.find(card.id) if card.id else None for reader in readers]
    scores = []
    decisions = []
    ids: list[Array] = []
    for reader, key in zip(readers, keys, strict=True):
        for batch in reader.batches({"id": key} if key else {}):
            table = with_derived(batch.inputs, card.derived_trees)
            outputs = decide(card, table, add_up(card, table))
            scores.append(outputs["score"].values)
            decisions.append(outputs["decision"].values % len(DECISION_NAMES))  # a missing one is -1
            ids += map(id_texts, batch.carried.values())
    if not sum(map(len, scores)):
        raise ScorecError(f"{readers[0].source.name} has no rows to score")
    warnings = [warning for reader in readers for warning in reader.source.warnings]
    known = pa.chunked_array([chunk for each in ids for chunk in chunks(each)]) if all(keys) else None
    return CardDecisions(card, np.concatenate(scores), np.concatenate(decisions), known, warnings)


def diff_effect(old: CardDecisions, new: CardDecisions) -> DiffEffect:
    """Counts the rows whose score or decision differs."""
    if len(old.scores) != len(new.scores):
        # A row with no values is an application only in a file of nothing but a card's inputs.
        raise ScorecError("the data has empty rows, which only one of the cards would score", hint="remove them")
    size = len(DECISION_NAMES)
    change = new.scores - old.scores
    counts = np.bincount(old.decisions * size + new.decisions, minlength=size * size).tolist()
    pairs = {
        (DECISION_NAMES[cell // size], DECISION_NAMES[cell % size]): rows for cell, rows in enumerate(counts) if rows
    }
    return DiffEffect(len(change), int(np.count_nonzero(change)), float(change.mean()), pairs)


def write_redecided(
    path: Path, old: CardDecisions, new: CardDecisions, *, escape_formulas: bool = True
) -> list[Problem]:
    """The rows whose decision changes, by id, or else by their position among the rows, from 1. Returns any notice."""
    rows = np.flatnonzero(old.decisions != new.decisions)
    keyed = [(each.card.id, each.ids.take(rows).to_pylist()) for each in (new, old) if each.ids is not None]
    name, labels = keyed[0] if keyed else ("row", (rows + 1).tolist())
    texts = strings("" if text is None else str(text) for text in (name, *labels))
    formulas = formulas_in(texts) & escape_formulas
    key, *ids = with_apostrophes(texts, formulas).to_pylist()
    scores = [[f"{score:.{each.card.decimals}f}" for score in each.scores[rows].tolist()] for each in (old, new)]
    words = [np.array([*DECISIONS, ""])[each.decisions[rows]].tolist() for each in (old, new)]
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow([key, "old_score", "new_score", "old_decision", "new_decision"])
        writer.writerows(zip(ids, *scores, *words, strict=True))
    return [formula_notice(int(formulas.sum()))] if formulas.any() else []
