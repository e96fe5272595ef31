"""Runs one artefact over batches of rows, and says how it went."""

import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np

from scorec.backends.sql.raw import RawColumn
from scorec.card.card import Scorecard
from scorec.data.databases import connection as database
from scorec.dialects.names import SqlNames, carried_columns
from scorec.expr.tree import Value
from scorec.proof.differences import MOST_SHOWN, ProofBatch, ReturnedColumns, differences
from scorec.proof.engines import ProofEngine, QueryResult
from scorec.records.verification import EngineRun

_SCORER_SECONDS = 600

# Reads columns as JSON, scores them row by row with the file that it is given, and writes rows as JSON.
_CALLER = """
import json, runpy, sys
score = runpy.run_path(sys.argv[1])["score"]
rows, columns = json.load(sys.stdin)
results = [score({name: values[row] for name, values in columns.items()}) for row in range(rows)]
print("\\n" + json.dumps([list(results[0]), [list(result.values()) for result in results]]))
"""


class ArtefactError(Exception):
    """An artefact that does not run, or does not return what it should."""


def run_batches(
    artefact: str, engine: str, batches: Iterable[ProofBatch], returned: Callable[[ProofBatch], ReturnedColumns]
) -> EngineRun:
    """Compares what is `returned` for each batch with the card. An artefact that does not run counts as one fault."""
    counts = {"probe": 0, "row": 0}
    wrong = 0
    details: list[str] = []
    for batch in batches:
        try:
            found = differences(batch, returned(batch))
        except ArtefactError as error:
            wrong += 1
            details.append(str(error))
            break
        counts[batch.kind] += len(batch)
        wrong += found.rows
        details = [*details, *found.described][:MOST_SHOWN]
    return EngineRun(
        artefact=artefact,
        engine=engine,
        probes=counts["probe"],
        rows=counts["row"],
        disagreements=wrong,
        details=tuple(details),
    )


def scorer_results(text: str, batch: ProofBatch) -> ReturnedColumns:
    """Runs scorer.py in a Python that sees only the standard library."""
    request = json.dumps([len(batch), {each.name: each.values for each in batch.inputs}], default=str)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scorer.py")
        path.write_bytes(text.encode())
        command = [sys.executable, "-I", "-S", "-B", "-c", _CALLER, str(path)]
        try:
            done = subprocess.run(command, input=request.encode(), capture_output=True, timeout=_SCORER_SECONDS)
        except subprocess.TimeoutExpired:
            raise ArtefactError(f"it did not finish within {_SCORER_SECONDS} seconds") from None
    try:
        names, rows = json.loads(done.stdout.splitlines()[-1])
    except (IndexError, ValueError, TypeError):
        said = done.stderr.decode(errors="replace").strip().splitlines() or ["it stopped with no result"]
        raise ArtefactError(f"it does not run: {said[-1]}") from None
    fields = list(batch.card.output_fields)
    return _columns(QueryResult(names, rows), dict(zip(fields, fields, strict=True)), len(batch))


def sql_results(
    engine: ProofEngine, sql: str, fields: Sequence[str], carried: Sequence[str], batch: ProofBatch
) -> ReturnedColumns:
    """Runs a scoring query, with the batch in place of the table that it names, which is never touched."""
    card = batch.card
    parts: list[ReturnedColumns] = []
    for start in range(0, len(batch), engine.most_rows):
        stop = min(start + engine.most_rows, len(batch))
        columns = _table(
            card, engine, [replace(each, values=each.values[start:stop]) for each in batch.inputs], stop - start
        )
        with engine.temporary_relation(columns) as relation:
            result = run_select(engine, redirected(sql, card.outputs.table, relation))
        names = SqlNames(engine.dialect)
        found = _columns(result, {name: names.allowed(name) for name in [*fields, *carried]}, stop - start)
        order = _order(engine, card, found, {name: batch.expected[name][start:stop] for name in fields})
        parts.append({name: [found[name][row] for row in order] for name in fields})
    return {name: [value for part in parts for value in part[name]] for name in fields}


def run_select(engine: ProofEngine, sql: str) -> QueryResult:
    with as_artefact_error():
        return engine.query(select_only(sql))


def select_only(sql: str) -> str:
    """The file as a driver takes it. Nothing but a SELECT is run, since the file may have been edited."""
    if not re.match(r"(?>(\s+|--.*\n|/\*[\s\S]*?\*/)*)(WITH|SELECT)\b", sql, re.IGNORECASE):
        raise ArtefactError("it is not a SELECT, so it was not run")
    return sql.rstrip().removesuffix(";")  # which Oracle's console needs, and its drivers refuse


@contextmanager
def as_artefact_error(url: str = "") -> Iterator[None]:
    """A statement that the database refuses is the artefact's fault. A lost connection is not."""
    try:
        yield
    except Exception as error:
        if not database.is_database_error(error) or database.is_connection_lost(error):
            raise
        raise ArtefactError(f"it does not run: {database.error_cause(error, url)}") from None


def column_positions(returned: Sequence[str], names: Mapping[str, str]) -> dict[str, int]:
    """Where each field is in a result. Engines and drivers may change the case of a name, either way."""
    exact = {name: position for position, name in enumerate(returned)}
    folded = {name.casefold(): position for name, position in exact.items()}
    if absent := [name for name in names.values() if name.casefold() not in folded]:
        raise ArtefactError(f"it returns no {', '.join(absent)}")
    return {field: exact.get(name, folded[name.casefold()]) for field, name in names.items()}


def redirected(sql: str, table: str, relation: str) -> str:
    """The query over another relation. The table's name may be quoted in any way, or not at all."""
    parts = ("".join(c if c.isalnum() or c == "_" else "[^\n]{1,2}" for c in part) for part in table.split("."))
    name = r"\s*\.\s*".join(rf"[\"`\[]?{part}[\"`\]]?" for part in parts)
    changed, count = re.subn(rf"(?im)^([ \t]*FROM\s+){name}(?=\s)", lambda found: found[1] + relation, sql)
    if not count:
        raise ArtefactError(f"it does not read the table {table}, so it was not run")
    return changed


def _table(card: Scorecard, engine: ProofEngine, inputs: Sequence[RawColumn], rows: int) -> list[RawColumn]:
    """The columns under production's names. The id, and any other column that is only carried, numbers the rows."""
    numbers: list[Value] = [float(row) for row in range(rows)]
    columns = {name: RawColumn(name, "number", numbers) for name in carried_columns(card)}
    columns |= {each.name: each for each in inputs}
    names = SqlNames(engine.dialect)
    renamed = [
        replace(each, name=names.allowed(card.outputs.columns.get(name, name)), exact_name=card.outputs.quote_names)
        for name, each in columns.items()
    ]
    return renamed or [RawColumn("row_number", "number", numbers)]


def _columns(result: QueryResult, names: dict[str, str], rows: int) -> ReturnedColumns:
    if len(result.rows) != rows:
        raise ArtefactError(f"it returns {len(result.rows):,} rows for {rows:,}")
    columns = list(zip(*result.rows, strict=False))
    return {field: columns[position] for field, position in column_positions(result.names, names).items()}


def _order(engine: ProofEngine, card: Scorecard, found: ReturnedColumns, expected: ReturnedColumns) -> Sequence[int]:
    """For each row that went in, the place of its result: by the id, else in order, else by sorting both."""
    rows = range(len(found["score"]))
    if card.id and card.id not in card.types:
        places = {number: place for place, number in enumerate(found[card.id])}
        if places.keys() != set(rows):
            raise ArtefactError(f"it does not return each row's {card.id}")
        return [places[row] for row in rows]
    if engine.keeps_order:
        return rows
    exact = [name for name in expected if card.output_fields[name] != "number"]

    def ranked(columns: ReturnedColumns) -> list[int]:
        keys = np.array([_ranks(columns[name]) for name in reversed(exact)])
        return list(np.lexsort(keys).tolist())

    return [place for _, place in sorted(zip(ranked(expected), ranked(found), strict=True))]


def _ranks(values: Sequence[object]) -> list[int]:
    """Equal for values that sort alike. A column has few distinct values, so each is looked at once."""
    keys = {value: _sort_key(value) for value in set(values)}
    places = {key: place for place, key in enumerate(sorted(set(keys.values())))}
    ranks = {value: places[key] for value, key in keys.items()}
    return [ranks[value] for value in values]


def _sort_key(value: object) -> tuple[str, float]:
    return (value or "", 0.0) if isinstance(value, str | None) else ("", float(str(value)))
