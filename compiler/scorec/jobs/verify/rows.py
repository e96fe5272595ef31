"""The user's rows in a verification: on their own table where that can be done, and handed to each artefact."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.ranges import RangeCounts, range_warnings
from scorec.data.options import fallback_options, reading_options
from scorec.data.read import Data, url_in
from scorec.data.tables.other import GivenTables
from scorec.errors import Problem
from scorec.expr.columns import Table
from scorec.jobs.score.inputs import input_readers
from scorec.jobs.verify.own_table import OwnTable, find_own_table
from scorec.jobs.verify.result import OWN_TABLE, UserRows
from scorec.jobs.verify.table_run import run_on_table
from scorec.proof.folder import ComparedFolder
from scorec.records.seal import SPEC
from scorec.records.verification import EngineRun
from scorec.spec.sections.data import DataSpec
from scorec.support.progress import Progress

# A larger table is proved by its own SQL. The other artefacts, which are far slower to feed, get this many of its rows.
MOST_COPIED_ROWS = 200_000


class _FirstReading:
    """Counts the rows that pass, and keeps the first of them."""

    def __init__(self, card: Scorecard) -> None:
        self._card = card
        self.kept: list[Table] = []
        self.rows = 0
        self.ranges = RangeCounts()

    def add(self, inputs: Table) -> None:
        if (room := MOST_COPIED_ROWS - self.rows) > 0:
            self.kept.append(inputs.take(np.arange(min(room, inputs.rows))))
        self.rows += inputs.rows
        self.ranges += RangeCounts.of(self._card, inputs)


def user_rows(
    card: Scorecard,
    folder: Path,
    compared: ComparedFolder,
    data: Data,
    join: "Data | Sequence[Data] | None",
    reading: Mapping[str, object],
    progress: Progress,
) -> UserRows:
    """`reading` has keys of a spec's `data` section. The build's spec settles what they leave open."""
    options = reading_options(reading)
    fallback = DataSpec() if compared.is_wrong(SPEC) else fallback_options(folder)
    first = _FirstReading(card)
    table: OwnTable | str = "give its database's URL and --table"
    if joined := GivenTables.of(join).for_later_data(fallback, None, options):
        table = "the SQL reads one flat table; join the tables in a view, and give that as --table"
    elif url := url_in(data):
        table = find_own_table(card, url, options, fallback)
    if isinstance(table, OwnTable):
        stem = f"sql/{table.dialect.name}"
        paths = [f"{stem}.sql", *([f"{stem}.score.sql"] if card.outputs.score_only else [])]
        if unfit := next((path for path in paths if not compared.is_fit_to_run(path)), None):
            table = f"{unfit} is not as it was built" if compared.is_wrong(unfit) else f"the build has no {unfit}"
        else:
            runs, warnings = run_on_table(table, compared.files, paths, first.add, progress)
            rest = f"scorer.py and the engines' temporary tables, on the rows after the first {MOST_COPIED_ROWS:,}"
            not_run = [rest] if first.rows > MOST_COPIED_ROWS else []
            return UserRows(lambda: first.kept, runs, not_run, [*warnings, *_of_values(card, first, runs)])

    progress("Reading", None)
    readers = input_readers(card, data, options, fallback, joined)

    def read() -> Iterator[Table]:
        return (batch.inputs for reader in readers for batch in reader.batches())

    for inputs in read():
        first.add(inputs)
    warnings = [*(warning for reader in readers for warning in reader.source.warnings), *_of_values(card, first, ())]
    tables = read if first.rows > MOST_COPIED_ROWS else lambda: first.kept
    return UserRows(tables, (), [f"{OWN_TABLE}: {table}"], warnings)


def _of_values(card: Scorecard, first: _FirstReading, runs: Sequence[EngineRun]) -> list[Problem]:
    is_empty = not first.rows and not any(run.disagreements for run in runs)
    return [Problem("the data has no rows")] if is_empty else range_warnings(card, first.ranges)
