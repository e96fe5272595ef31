"""Runs the shipped SQL on the user's table where it lies, and compares every row with the card.

The query is run as it is, so it returns no inputs, and its rows come in any order. The table is therefore read a second
time for the card, and the two results are compared by the hashes of their rows.
"""

import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorec.backends.backend import Files
from scorec.backends.sql.selftest import PD_TOLERANCE, probability_fields
from scorec.card.score import probabilities, score
from scorec.data.arrays import Array, value_at
from scorec.data.databases.engine import Engine
from scorec.data.source import SourceColumn
from scorec.data.values.ids import id_texts
from scorec.data.values.texts import EncodedTexts
from scorec.data.values.typed import as_text, decode_typed
from scorec.dialects.names import SqlNames
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column, Table
from scorec.jobs.score.inputs import InputBatch, InputReader
from scorec.jobs.verify.causes import misread_columns, suspect_columns
from scorec.jobs.verify.own_table import OwnTable
from scorec.proof.artefacts import text_of
from scorec.proof.row_hashes import RowHashes, RowStream, field_hashes, row_hashes
from scorec.proof.runs import ArtefactError, as_artefact_error, column_positions, redirected, select_only
from scorec.records.verification import EngineRun
from scorec.support.progress import Progress
from scorec.support.text import listed


@dataclass(frozen=True)
class _Query:
    """A shipped file, and the fields that it returns."""

    path: str
    sql: str
    fields: Sequence[str]


def run_on_table(
    table: OwnTable, files: Files, paths: Sequence[str], each_batch: Callable[[Table], None], progress: Progress
) -> tuple[list[EngineRun], Sequence[Problem]]:
    """A run for each of these files, and the reader's warnings. `each_batch` is given the card's inputs."""
    card = table.card
    title = f"{table.dialect.product}, on the table {table.options.table}"
    queries = [
        _Query(path, text_of(files, path), ["score"] if path.endswith(".score.sql") else list(card.output_fields))
        for path in paths
    ]
    with tempfile.TemporaryDirectory() as folder, table.open() as engine:
        by_card = [RowStream(Path(folder, f"card_{n}")) for n in range(len(queries))]
        reader = table.reader(engine)
        try:
            for batch, ids, outputs in _scored_by_card(table, reader):
                each_batch(batch.inputs)
                for query, stream in zip(queries, by_card, strict=True):
                    stream.add(field_hashes(ids, {name: outputs[name] for name in query.fields}))
                progress("Scoring the table with the card", None)
        except ScorecError as error:
            if not (causes := misread_columns(table)):
                raise error from None
            details = (
                "the table holds values that the card cannot read, so the SQL's scores for them are not its",
                *causes,
            )
            return [EngineRun(artefact=paths[0], engine=title, probes=0, rows=0, disagreements=1, details=details)], ()
        runs = []
        for n, (query, expected) in enumerate(zip(queries, by_card, strict=True)):
            progress(f"Running {query.path} on the table", None)
            count, details = _compare(table, engine, query, expected, RowStream(Path(folder, f"sql_{n}")))
            runs.append(
                EngineRun(
                    artefact=query.path,
                    engine=title,
                    probes=0,
                    rows=expected.rows,
                    disagreements=count,
                    details=details,
                )
            )
            if count:
                break  # an error has spoilt the transaction, and the next file would only repeat the cause
    return runs, reader.source.warnings


def _compare(
    table: OwnTable, engine: Engine, query: _Query, expected: RowStream, returned: RowStream
) -> tuple[int, tuple[str, ...]]:
    """How many rows differ, and in words how and why."""
    card = table.card
    try:
        with as_artefact_error(table.url):
            for result in filter(
                len, engine.stream(select_only(redirected(query.sql, card.outputs.table, table.relation)))
            ):
                returned.add(_hashes_of_result(table, query.fields, result))
    except ArtefactError as error:
        return 1, (str(error), *(misread_columns(table) or suspect_columns(table, query.fields, None)))
    if returned.rows != expected.rows:
        return 1, (f"it returns {returned.rows:,} rows for {expected.rows:,}; did the table change meanwhile?",)
    count, hashes = expected.unmatched(returned)
    if not count:
        return 0, ()
    fields = expected.differing_fields(returned)
    summary = f"{'' if card.id else 'at least '}{count:,} of {expected.rows:,} rows differ from the card"
    summary += f", in {listed(fields, most=8)}" if fields else ""
    causes = misread_columns(table) or suspect_columns(table, fields, _example(table, engine, query.fields, hashes))
    return count, (summary, *causes)


def _scored_by_card(
    table: OwnTable, reader: InputReader
) -> Iterator[tuple[InputBatch, Column | None, dict[str, Column]]]:
    """Each batch, its ids, and the card's outputs. A probability is given as its error, which here is none."""
    card = table.card
    for batch in reader.batches({name: name for name in table.columns}):
        exact = Column("boolean", np.ones(batch.inputs.rows))
        outputs = score(card, batch.inputs) | dict.fromkeys(probability_fields(card), exact)
        yield batch, _ids(batch.carried[card.id].values) if card.id else None, outputs


def _hashes_of_result(table: OwnTable, fields: Sequence[str], result: Array) -> dict[str, RowHashes]:
    """A probability need only be near the card's for the score beside it, so it counts as true or false."""
    card = table.card
    names = SqlNames(table.dialect)
    wanted = {name: names.allowed(name) for name in [*fields, *filter(None, [card.id])]}
    values = {name: result.column(position) for name, position in column_positions(result.column_names, wanted).items()}
    outputs = {
        name: _texts(values[name])
        if card.output_fields[name] == "text"
        else decode_typed(values[name], "number").column
        for name in fields
    }
    if card.probability and "pd" in fields:
        scores = {name: column for name, column in outputs.items() if name in ("score", "score2")}
        for name, exact in probabilities(card.probability, scores).items():
            outputs[name] = Column("boolean", (np.abs(outputs[name].values - exact.values) <= PD_TOLERANCE) * 1.0)
    return field_hashes(_ids(values[card.id]) if card.id else None, outputs)


def _ids(values: Array) -> Column:
    return EncodedTexts.of(id_texts(SourceColumn(values))).column()


def _texts(values: Array) -> Column:
    return EncodedTexts.of(as_text(values)).column()


def _example(table: OwnTable, engine: Engine, fields: Sequence[str], hashes: RowHashes) -> Mapping[str, object] | None:
    """The table's values in a row that has one of these hashes."""
    for batch, ids, outputs in _scored_by_card(table, table.reader(engine)):
        own = row_hashes(field_hashes(ids, {name: outputs[name] for name in fields}))
        if len(rows := np.flatnonzero(np.isin(own, hashes))):
            return {name: value_at(raw.values, int(rows[0])) for name, raw in batch.carried.items()}
    return None
