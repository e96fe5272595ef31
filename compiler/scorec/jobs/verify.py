"""`scorec verify`: runs a build's files, as they lie on disk, against its card."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from scorec.backends.registry import BACKENDS, scoring_files
from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.data.databases.connection import dialect_of
from scorec.errors import ScorecError
from scorec.expr.columns import Table
from scorec.proof.artefacts import EMBEDDED_ENGINES, SCORER, check_queries, check_scorer, check_self_test
from scorec.proof.differences import ProofBatch
from scorec.proof.engines import open_proof_engine
from scorec.proof.probes import make_probes
from scorec.proof.unrun import FileComparison, check_fingerprint, compare_text
from scorec.records.verification import EngineRun
from scorec.support.progress import Progress, silent

_BATCH_ROWS = 20_000


@dataclass(frozen=True, repr=False)
class Verification:
    """What `verify` found.

    Attributes:
        passed: Whether there was no disagreement.
        disagreements: Each in words, after its file and engine.
        report: What was run, what was only compared, and what the probes reached, as a dictionary fit for JSON.

    Example:
        >>> verification = scorec.verify("build")
        >>> verification.disagreements, verification.report["runs"][0]["artefact"]
        ([], 'scorer.py')
    """

    name: str
    fingerprint: str
    runs: tuple[EngineRun, ...]
    unrun: tuple[FileComparison, ...]
    covered: int
    total: int
    not_covered: tuple[str, ...]

    @property
    def disagreements(self) -> list[str]:
        """Each in words, after its file and engine."""
        found = [f"{run.artefact} on {run.engine}: {detail}" for run in self.runs for detail in run.details]
        return [*found, *(f"{each.artefact}: {each.detail}" for each in self.unrun if each.status == "wrong")]

    def __repr__(self) -> str:
        return f"<Verification {self.name}: {'passed' if self.passed else 'FAILED'}, {len(self.runs)} runs>"

    @property
    def passed(self) -> bool:
        """Whether there was no disagreement."""
        return not self.disagreements

    @property
    def report(self) -> dict[str, Any]:
        """All of it as plain data, fit for JSON."""
        return {
            **vars(self),
            "runs": [run.model_dump(mode="json") for run in self.runs],
            "unrun": [asdict(each) for each in self.unrun],
            "not_covered": list(self.not_covered),
        }


def verify(
    build: str | os.PathLike[str],
    data: Any = None,
    engines: str | Sequence[str] = (),
    *,
    progress: Progress = silent,
    **reading: object,
) -> Verification:
    """Runs a build's scorer.py and SQL on probes that are made from the card, and compares every field with the card's.

    Args:
        build: A build folder.
        data: Rows to run besides the probes: a data frame, a path, a list of paths, or a database URL.
        engines: Database URLs or Spark masters to run on, besides SQLite and DuckDB. Only temporary objects are made.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Verification`.

    Example:
        >>> scorec.verify("build").passed
        True
    """
    path = Path(build)
    card = read_card(path)
    folder = path if path.is_dir() else path.parent
    if data is None:
        rows = Table.of({}, 0)
    else:
        from scorec.jobs.score.inputs import read_inputs  # the readers are slow to load, and probes need none

        rows = read_inputs(card, data, build=folder, **reading)
    probes = make_probes(card)
    compiled = scoring_files(card, probes.table)
    with_evidence = [path for backend in BACKENDS for path in backend.evidence_paths]
    files = _read_files(folder, [*compiled, *with_evidence])
    batches = partial(_batches, card, probes.table, rows)

    urls = [engines] if isinstance(engines, str) else list(engines)
    embedded = [url for url in EMBEDDED_ENGINES if dialect_of(url) not in map(dialect_of, urls)]
    with ExitStack() as stack:
        # All are opened first, so that a wrong URL is reported at once.
        opened = [stack.enter_context(open_proof_engine(url)) for url in dict.fromkeys([*embedded, *urls])]
        progress(f"Running {SCORER}", 0)
        runs = [check_scorer(card, files, batches)]
        for done, engine in enumerate(opened, start=1):
            progress(f"Running on {engine.title}", done / (len(opened) + 1))
            runs += [*check_queries(card, files, engine, batches), check_self_test(card, files, engine)]

    ran = {run.artefact for run in runs}
    subfolders_first = sorted(compiled, key=lambda name: "/" not in name)
    unrun = [compare_text(card, files, name, compiled) for name in subfolders_first if name not in ran]
    unrun += [check_fingerprint(card, files, name) for name in with_evidence]
    return Verification(
        card.name, card.fingerprint, tuple(runs), tuple(unrun), probes.covered, probes.total, probes.not_covered
    )


def _batches(card: Scorecard, probes: Table, rows: Table) -> Iterator[ProofBatch]:
    yield ProofBatch.of_probes(card, probes)
    for start in range(0, rows.rows, _BATCH_ROWS):
        yield ProofBatch.of_rows(card, rows.take(np.arange(start, min(start + _BATCH_ROWS, rows.rows))), start)


def _read_files(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    try:
        return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    except OSError as error:
        raise ScorecError(f"cannot read {error.filename}: {error.strerror}") from None
