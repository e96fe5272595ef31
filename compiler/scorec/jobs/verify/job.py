"""Compares a build's files with its card, and runs them as they lie on disk."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.data.databases.connection import dialect_of
from scorec.errors import ScorecError
from scorec.expr.columns import Table
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.jobs.verify.result import OWN_TABLE, UserRows, Verification
from scorec.proof.artefacts import EMBEDDED_ENGINES, SCORER, Batches, check_queries, check_scorer, check_self_test
from scorec.proof.differences import ProofBatch
from scorec.proof.engines import ProofEngine, open_proof_engine
from scorec.proof.folder import ComparedFolder, compare_folder
from scorec.proof.probes import make_probes
from scorec.records.verification import EngineRun
from scorec.support.libraries import library_versions
from scorec.support.progress import Progress, silent

_BATCH_ROWS = 20_000


def verify(
    build: GivenBuild,
    data: Any = None,
    engines: str | Sequence[str] = (),
    *,
    join: Any = None,
    progress: Progress = silent,
    **reading: object,
) -> Verification:
    """Proves that every file of a build is what its card gives, and runs scorer.py and the SQL against the card.

    Args:
        build: A build folder; or a `Build`, whose files are proved as it holds them.
        data: Rows to run besides the probes: a data frame, a path, a list of paths, or a database URL. With a URL and
            `table="NAME"`, that engine's SQL is also run on the table where it lies, read-only.
        engines: Database URLs or Spark masters to run on, besides SQLite and DuckDB. Only temporary objects are made.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Verification`.

    Example:
        >>> scorec.verify("build").passed
        True
    """
    with on_disk(build, whole=True) as path:
        return _verify(path, data, engines, join, progress, reading)


def _verify(
    path: Path, data: Any, engines: str | Sequence[str], join: Any, progress: Progress, reading: Mapping[str, object]
) -> Verification:
    card = read_card(path)
    folder = path if path.is_dir() else path.parent
    urls = [engines] if isinstance(engines, str) else list(engines)
    if data is None and (given := [f"--{key.replace('_', '-')}" for key in ("table", "query") if reading.get(key)]):
        hint = f"give the database's URL as the data: scorec verify {folder} URL {given[0]} ..."
        raise ScorecError(f"{given[0]} has no database to look in", hint=hint)
    if data is None and join is not None:
        raise ScorecError("--join has no rows to be joined to", hint=f"give the data too: scorec verify {folder} DATA")
    probes = make_probes(card)
    compared = compare_folder(folder, card, probes.table, library_versions())
    runs: list[EngineRun] = []
    not_run = ["anything else, since the folder has no card of its own"]
    warnings = [f"{each.artefact}: {each.detail}" for each in compared.comparisons.values() if each.status == "edited"]
    if compared.built:
        embedded = [url for url in EMBEDDED_ENGINES if dialect_of(url) not in map(dialect_of, urls)]
        with ExitStack() as stack:
            # All are opened first, so that a wrong URL is reported at once.
            opened = [stack.enter_context(open_proof_engine(url)) for url in dict.fromkeys([*embedded, *urls])]
            rows = UserRows(lambda: (), not_run=[f"{OWN_TABLE}: give its database's URL and --table"])
            if data is not None:
                from scorec.jobs.verify.rows import user_rows  # the readers are slow to load, and probes need none

                rows = user_rows(card, folder, compared, data, join, reading, progress)
            runs = [
                *_runs(card, compared, opened, partial(_batches, card, probes.table, rows.tables), progress),
                *rows.runs,
            ]
        lacking = [each for each in opened[len(embedded) :] if f"sql/{each.dialect.name}.sql" not in compared.built]
        not_run = [*rows.not_run, *(f"{each.title}: the build has no sql/{each.dialect.name}.sql" for each in lacking)]
        warnings += map(str, rows.warnings)
    return Verification(
        name=card.name,
        fingerprint=card.fingerprint,
        seal=compared.seal.sha256 if compared.seal else None,
        runs=tuple(runs),
        files=tuple(compared.comparisons.values()),
        not_run=tuple(not_run),
        warnings=tuple(warnings),
        covered=probes.covered,
        total=probes.total,
        not_covered=probes.not_covered,
    )


def _runs(
    card: Scorecard, compared: ComparedFolder, engines: Sequence[ProofEngine], batches: Batches, progress: Progress
) -> Iterator[EngineRun]:
    """An edited file is run too, to show what the edit does. An absent one has been reported already."""
    files = {name: content for name, content in compared.files.items() if name in compared.built}
    if SCORER in files:
        progress(f"Running {SCORER}", 0)
        yield check_scorer(files, batches)
    for done, engine in enumerate(engines, start=1):
        if f"sql/{engine.dialect.name}.sql" in compared.built:
            progress(f"Running on {engine.title}", done / (len(engines) + 1))
            runs = [*check_queries(card, files, engine, batches), check_self_test(files, engine)]
            yield from (run for run in runs if run.artefact in files)


def _batches(card: Scorecard, probes: Table, tables: Callable[[], Iterable[Table]]) -> Iterator[ProofBatch]:
    yield ProofBatch.of_probes(card, probes)
    before = 0
    for table in tables():
        for start in range(0, table.rows, _BATCH_ROWS):
            some = table.take(np.arange(start, min(start + _BATCH_ROWS, table.rows)))
            yield ProofBatch.of_rows(card, some, before + start)
        before += table.rows
