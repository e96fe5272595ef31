"""Runs `replicate`."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from scorec.card.file import read_card
from scorec.data.read import Data, url_in
from scorec.data.tables.other import GivenTables
from scorec.development.inputs import BuildInputs, open_inputs
from scorec.development.pipeline import develop
from scorec.development.result import Development
from scorec.errors import Problem, ScorecError
from scorec.evidence.gather import Presentation, gather
from scorec.evidence.new_data import Folder, folder_of
from scorec.evidence.second_opinion.compare import replication_record, solved
from scorec.evidence.second_opinion.problem import EstimationProblem
from scorec.expr.columns import Floats
from scorec.jobs.build_folder import origin_of
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.jobs.replicate.differences import evidence_differences
from scorec.jobs.replicate.record import ComparedEstimate, EvidenceDifference, ReplicateRecord
from scorec.jobs.replicate.workings import workings
from scorec.records.evidence import Evidence
from scorec.records.file import read_evidence
from scorec.records.model import ReplicationRecord
from scorec.records.seal import EVIDENCE, SPEC, breaks_seal
from scorec.spec.load import load_spec
from scorec.spec.sections.checks import CHECK_TYPES
from scorec.support.folder import as_path, write_folder
from scorec.support.progress import Progress, silent
from scorec.support.stored import json_text
from scorec.support.text import listed

_MOST_LISTED = 100


@dataclass(frozen=True, repr=False)
class Replication:
    """What `replicate` found.

    Attributes:
        report: The content of replicate.json, as a dictionary.
        passed: Whether the second build and statsmodels both gave what the folder holds.

    Example:
        >>> replication = scorec.replicate("build")
        >>> replication.passed, replication.report["differences"]
        (True, [])
    """

    _record: ReplicateRecord
    _workings: Mapping[str, str | bytes]
    _inputs: Sequence[Path]

    @property
    def report(self) -> dict[str, Any]:
        """The content of replicate.json."""
        return self._record.model_dump(mode="json")

    @property
    def passed(self) -> bool:
        """Whether the second build and statsmodels both gave what the folder holds."""
        return self._record.passed

    def write(self, folder: Folder, *, force: bool = False) -> None:
        """Writes replicate.json; and if the card has estimates, design.csv, model.json and estimate.py.

        Args:
            folder: Where to write. It is made if it does not exist.
            force: Whether to replace files that scorec did not write, or that were edited since. Never an input.

        Example:
            >>> scorec.replicate("build").write("replication")
        """
        files = {"replicate.json": json_text(self.report), **self._workings}
        write_folder(as_path(folder, "a folder"), files, "replicate", self._inputs, force=force)

    def __repr__(self) -> str:
        return f"<Replication {self._record.name}: {'passed' if self.passed else 'failed'}>"


def replicate(
    build: GivenBuild,
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    progress: Progress = silent,
) -> Replication:
    """Builds a folder's spec again and compares the evidence; then has statsmodels estimate the model on all its rows.

    Args:
        build: A `Build`, or a build folder.
        data: The development data, if it is no longer where the build found it.
        join: The same for the joined tables: one for each of `data.join`.
        performance: The same for the monthly table.
        progress: Called with each step's name, and the share of the job that is done, if that is known.

    Returns:
        The `Replication`. Nothing is on disk until its `write` is called.

    Example:
        >>> scorec.replicate("build", "loans.csv").passed
        True
    """
    progress("Reading", 0.0)
    with on_disk(build) as path:
        return _replicate(folder_of(path), data, GivenTables.of(join, performance), progress)


def _replicate(folder: Path, data: "Data | None", tables: GivenTables, progress: Progress) -> Replication:
    card, stored = read_card(folder), read_evidence(folder)
    if stored.format == 1:
        message = f"{folder} is a build of format 1, which records neither its penalties nor where its data lay"
        raise ScorecError(message, hint="build it again; `scorec freeze` keeps its bins and characteristics")
    with ExitStack() as resources:
        inputs = _open(folder, stored, data, tables, resources)
        resources.enter_context(inputs.document.locating())
        development = develop(inputs, progress, cross_validate=True)
        progress("Measuring", 0.6)
        rebuilt = gather(development, Presentation(inputs.document.text, stored.about.logo))
    differences = evidence_differences(stored, rebuilt)
    if card.fingerprint != stored.fingerprint:
        differences.insert(
            0, EvidenceDifference(place="card.json", stored=card.fingerprint, rebuilt=rebuilt.fingerprint)
        )
    if breaks_seal(folder, EVIDENCE):
        differences.append(EvidenceDifference(place=EVIDENCE, stored="edited after sealing", rebuilt="as built"))

    progress("Estimating with statsmodels", 0.8)
    problem = EstimationProblem.of(development.solution) if development.solution else None
    replication, estimates = _against_statsmodels(problem, stored)
    difference = replication.largest_difference
    agree = problem is None or (difference is not None and difference <= CHECK_TYPES["replication"].default)
    record = ReplicateRecord(
        name=card.name,
        passed=agree and not differences,
        fingerprint=card.fingerprint,
        rebuilt_fingerprint=rebuilt.fingerprint,
        source=rebuilt.source,
        difference_count=len(differences),
        differences=tuple(differences[:_MOST_LISTED]),
        replication=replication,
        estimates_agree=agree,
        estimates=estimates,
        versions=rebuilt.versions,
        warnings=tuple(_warnings(stored, rebuilt, differs=bool(differences))),
    )
    files = workings(problem, _given_terms(development)) if problem else {}
    return Replication(record, files, [path.absolute() for path in (*inputs.files, *inputs.other_files)])


def _open(
    folder: Path, stored: Evidence, data: "Data | None", tables: GivenTables, resources: ExitStack
) -> BuildInputs:
    document = load_spec(folder / SPEC)
    if stored.source.fit_rows and data is not None and not url_in(data):
        # Only an engine draws the same sample for the fit.
        options = document.spec.data.model_copy(update={"engine": "duckdb", "table": None, "query": None})
        document = replace(document, spec=document.spec.model_copy(update={"data": options}))
    source = stored.source
    lacking = {
        "--data": data is None and source.rows,
        "--join": source.joins and not tables.joins,
        "--performance": source.performance and tables.performance is None,
    }
    if not any(lacking.values()):
        return open_inputs(document, data, resources, tables)
    flags = " and ".join(flag for flag, lacks in lacking.items() if lacks)
    hint = f"give the data that it was built on, {listed([each.name for each in source.tables])}, with {flags}"
    origin = origin_of(folder)
    frames = origin and {
        "--data": origin.data == (),
        "--join": () in origin.joins,
        "--performance": origin.performance == (),
    }
    if origin is None or any(lacks and frames and frames[flag] for flag, lacks in lacking.items()):
        raise ScorecError(f"{folder} does not record where its data lay", hint=hint)
    origin = origin.from_folder(folder)
    monthly = origin.performance if tables.performance is None else tables.performance
    try:
        return open_inputs(
            replace(document, folder=Path(origin.spec_folder or "")),
            origin.data if data is None else data,
            resources,
            GivenTables(tables.joins or origin.joins, monthly),
        )
    except ScorecError as error:
        raise ScorecError(*error.problems, Problem("the data cannot be read where the build found it", hint)) from None


def _against_statsmodels(
    problem: EstimationProblem | None, stored: Evidence
) -> tuple[ReplicationRecord, tuple[ComparedEstimate, ...]]:
    if problem is None:
        return ReplicationRecord(library=None, largest_difference=None), ()
    terms = {term.name: term.estimate for term in stored.model.terms}
    theirs = solved(problem)
    found = {} if theirs is None else dict(zip(problem.names, theirs.tolist(), strict=True))
    ours = np.array([terms.get(name, 0.0) for name in problem.names])
    estimates = (
        ComparedEstimate(name=name, stored=terms.get(name), statsmodels=found.get(name)) for name in problem.names
    )
    return replication_record(problem, ours, theirs, all_rows=True), tuple(estimates)


def _given_terms(development: Development) -> dict[str, tuple[float, Floats]]:
    """Those of `independence`, whose WOE enter as they are."""
    terms = {term.characteristic: term for term in development.model.terms}
    given = development.solution.given if development.solution else ()
    return {terms[each.name].name: (terms[each.name].estimate, each.by_bin[each.bins]) for each in given}


def _warnings(stored: Evidence, rebuilt: Evidence, *, differs: bool) -> Iterator[str]:
    for then, now in zip(stored.source.tables, rebuilt.source.tables, strict=False):
        if then.name != now.name and then.sha256 != now.sha256:
            yield f"the build read {then.name}, so {now.name} is compared by its figures, not its hash"
    if stored.source.fit_rows and not rebuilt.source.fit_rows:
        yield "the build was fitted on a sample that an engine drew; to draw it again, give Parquet files or its table"
    if stored.spec.splitlines() != rebuilt.spec.splitlines():
        yield f"{SPEC} was edited after the build"
    changed = [
        f"{name} {version}" for name, version in stored.versions.items() if rebuilt.versions.get(name) != version
    ]
    if changed and differs:
        yield f"the build ran with other versions, which may be the cause: {', '.join(changed)}"
