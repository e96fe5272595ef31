"""Reads a card's inputs a batch at a time, with the card's types and never the file's."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scorec.card.card import Scorecard
from scorec.data.arrays import from_column
from scorec.data.decode_source import note_findings
from scorec.data.naming import find_column
from scorec.data.options import fallback_options, reading_options
from scorec.data.python_values import cell_text
from scorec.data.read import Data, input_files, open_data
from scorec.data.readings import card_readings
from scorec.data.source import RowBlock, Source, SourceColumn
from scorec.data.stack import concatenate
from scorec.data.tables.join import BatchJoin, JoinedTable, read_joins
from scorec.data.tables.other import NONE_READ, OtherTables, join_hint
from scorec.data.values.decode import Decoder
from scorec.data.values.decoded import DecodedColumn
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.expr.columns import Column, Table
from scorec.expr.letter_codes import code_of
from scorec.expr.parse import resolve_name
from scorec.records.seal import DOCUMENTS, SEAL, read_seal
from scorec.spec.sections.data import DataSpec
from scorec.support.folder import MANIFEST, written_by
from scorec.support.text import listed, quoted

_FAULTS_SHOWN = 5


@dataclass(frozen=True)
class InputBatch:
    """Some rows, ready to be scored."""

    inputs: Table
    carried: Mapping[str, SourceColumn]  # the id and other columns that go to the output as they are
    faults: Mapping[int, str]  # rows that cannot be read, and why
    done: float | None


class InputReader:
    """One source of rows to score."""

    def __init__(
        self, card: Scorecard, source: Source, options: DataSpec, fallback: DataSpec, joins: Sequence[JoinedTable] = ()
    ) -> None:
        self.source = source
        self._card = card
        self._readings = card_readings(card, options, fallback)
        self._decoder = Decoder(source, options, fallback)
        self._joins = BatchJoin(self._decoder, joins)
        self._columns = {each.name: self.find(each.name) for each in card.inputs}
        absent = [name for name, found in self._columns.items() if not found and name != fallback.file_column]
        if absent:
            hint = f"every input must be there, even if it is empty; the data has {listed(source.names, most=12)}"
            hint = join_hint(fallback, joins) or hint
            if fallback.columns and not options.columns:
                hint += ". If its first line is not their names, give --columns, with --header-row or --skip-rows"
            unused = [name for name in source.names if name not in self._columns.values()]
            table = " joined to ".join([source.name, *(each.dataset.source.name for each in joins)])
            messages = [
                f"{table} has no column {quoted(name)}, which the card needs{did_you_mean(name, unused)}"
                for name in absent
            ]
            raise ScorecError(*map(Problem, messages[:-1]), Problem(messages[-1], hint))

    def find(self, name: str) -> str | None:
        return find_column(self._card, self.source, name) or resolve_name(name, self._joins.names)

    def batches(self, carried: Mapping[str, str] = {}, *, keep_going: bool = False) -> Iterator[InputBatch]:
        """`carried` gives the source's name for each column to pass on."""
        own = self.source.positions
        inputs = [found for found in self._columns.values() if found in own]
        # In a file of nothing but inputs, a row with no values is an application of which nothing is known.
        keep_empty = len(inputs) == len(own)
        found: dict[tuple[object, ...], tuple[str, DecodedColumn]] = {}
        read = dict.fromkeys(name for name in (*inputs, *carried.values(), *self._joins.key_columns) if name in own)
        for rows, joined in self._joins.tables(self.source.batches(list(read), keep_empty=keep_empty)):
            decoded, faults = self._decode(rows, joined, keep_going)
            noted = ((name, each) for name, each in decoded.items() if each.inferred or each.warnings)
            found |= {(name, each.inferred, each.warnings): (name, each) for name, each in noted}
            table = Table.of({name: each.column for name, each in decoded.items()}, rows.count)
            passed = {
                name: rows.fetch(column) if column in own else _as_written(joined[column], self._codes(column))
                for name, column in carried.items()
            }
            yield InputBatch(table, passed, faults, rows.done)
        note_findings(self.source, found.values())

    def _codes(self, column: str) -> Sequence[str]:
        return next((each.codes for each in self._card.inputs if self._columns[each.name] == column), ())

    def _decode(
        self, rows: RowBlock, joined: Table, keep_going: bool
    ) -> tuple[dict[str, DecodedColumn], dict[int, str]]:
        decoded = {}
        problems: list[Problem] = []
        faults = {row: f"the row {cause}" for row, cause in rows.broken.items()}
        for each in self._card.inputs:
            if (name := self._columns[each.name]) is None:
                file = Column.of("text", [self.source.name])
                decoded[each.name] = DecodedColumn(file.take(np.zeros(rows.count, np.int32)))
                continue
            if name not in self.source.positions:
                decoded[each.name] = DecodedColumn(joined[name])
                continue
            raw = rows.fetch(name)
            try:
                decoded[each.name] = result = self._decoder.decode(name, raw, self._readings[each.name])
            except ScorecError as error:
                problems += error.problems
                continue
            for row in result.unreadable_rows()[: None if keep_going else _FAULTS_SHOWN]:
                cause = f"column {quoted(name)}: {result.cause(raw.values, row)}"
                faults[row] = f"{faults[row]}; {cause}" if row in faults else cause
        if faults and not keep_going:
            problems += self._fault_problems(rows, faults)
        if problems:
            raise ScorecError(*problems)
        return decoded, faults

    def _fault_problems(self, rows: RowBlock, faults: Mapping[int, str]) -> list[Problem]:
        if labels := self.source.labels_problem(rows, min(faults)):
            return [labels]
        messages = [f"{self.source.name}, {rows.label(row)}: {faults[row]}" for row in sorted(faults)[:_FAULTS_SHOWN]]
        hint = "correct the data; or use --missing TEXT if it means no value, or score with --keep-going"
        return [*map(Problem, messages[:-1]), Problem(messages[-1], hint)]


def _as_written(column: Column, codes: Sequence[str]) -> SourceColumn:
    """A joined column that is kept. Its letter codes are letters again."""
    if not codes:
        return SourceColumn(from_column(column))
    distinct, places = np.unique(column.values, return_inverse=True)
    texts = [code_of(value, codes) or cell_text(value) for value in distinct.tolist()]
    return SourceColumn(from_column(Column.of("text", texts).take(places)))


def input_readers(
    card: Scorecard,
    data: Data,
    options: DataSpec,
    fallback: DataSpec,
    tables: OtherTables = NONE_READ,
    keep: Sequence[str] = (),
) -> list[InputReader]:
    """One for each source. The joined tables are held in memory, with the card's inputs and the columns to `keep`."""
    readings = card_readings(card, options, fallback)
    wanted = dict.fromkeys([*readings, *keep])
    joins = read_joins(tables, lambda name: resolve_name(name, wanted) is not None, readings, cards=[card])
    return [InputReader(card, source, options, fallback, joins) for source in open_data(data, options, fallback)]


def read_inputs(card: Scorecard, data: Data, *, build: Path | None = None, **reading: object) -> Table:
    """The card's inputs for every row. The spec in `build` settles what `reading` and the file leave open."""
    options = reading_options(reading)
    fallback = fallback_options(build) if build else DataSpec()
    tables = [batch.inputs for reader in input_readers(card, data, options, fallback) for batch in reader.batches()]
    columns = {each.name: concatenate(each.type, [table[each.name] for table in tables]) for each in card.inputs}
    return Table.of(columns, sum(table.rows for table in tables))


def files_read(build: Path, data: Data, options: DataSpec) -> list[Path]:
    """What no output may replace: the data's files, and the build's."""
    folder = build if build.is_dir() else build.parent
    names = ["card.json", SEAL, MANIFEST, *DOCUMENTS, *written_by(folder, "build")]
    with suppress(ScorecError):
        seal = read_seal(folder)
        names += seal.files if seal else ()
    own = [path for path in (build, *(folder / name for name in names)) if path.is_file()]
    return [*own, *input_files(data, options if options.table or options.query else fallback_options(build))]
