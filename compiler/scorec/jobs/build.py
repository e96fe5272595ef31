"""`build`: develops a card, then compiles, verifies and measures it."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from scorec.backends.backend import Files
from scorec.backends.pmml.limits import pmml_limits
from scorec.backends.registry import evidence_files, scoring_files
from scorec.card.card import Scorecard
from scorec.card.file import card_text
from scorec.data.databases.connection import is_url
from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.errors import Problem
from scorec.evidence.gather import Presentation, gather
from scorec.expr.columns import Table
from scorec.jobs.bin_table import bin_table
from scorec.jobs.build_folder import seal_of, write_build
from scorec.jobs.card import Card
from scorec.jobs.given_build import BuildContents
from scorec.proof.artefacts import check_files
from scorec.proof.probes import make_probes
from scorec.records.evidence import Evidence
from scorec.records.file import evidence_text
from scorec.records.seal import EVIDENCE, PACK, SEAL, SPEC, Origin, seal_text
from scorec.records.verification import VerificationRecord
from scorec.reports.notebook import result_fragment
from scorec.reports.pack.branding import logo_uri, template_folder
from scorec.reports.pack.pack import pack_html
from scorec.reports.wording.selection import filter_warning
from scorec.reports.wording.target import history_warnings
from scorec.spec.load import Document, SpecSource
from scorec.support.folder import MANIFEST, as_path
from scorec.support.passwords import without_password
from scorec.support.progress import Progress, silent

VERIFIED_ROWS = 1000


@dataclass(frozen=True)
class _Compiled:
    """The scoring files, the probes that they were run on, and how that went."""

    probes: Table
    files: Files
    verification: VerificationRecord


@dataclass(frozen=True)
class _Unwritten:
    """All that a new build's files are made from. The pack and the workbook are slow, and wait until needed."""

    card: Scorecard
    evidence: Evidence
    compiled: _Compiled
    templates: Path | None
    inputs: Sequence[Path]
    origin: Origin
    folder: Path = Path("(unwritten build)")

    def laid_out(self, folder: Path, *, whole: bool) -> Files:
        files = {**self._files(whole=whole), SPEC: self.evidence.spec}
        seal = seal_of(self.card, files, {}, self.origin)
        return {**files, SEAL: seal_text(seal), MANIFEST: seal.manifest_text(folder)}

    def write(self, folder: Path, *, force: bool) -> None:
        files = self._files(whole=True)
        write_build(folder, self.card, files, self.evidence.spec, self.inputs, self.origin, force=force)

    def _files(self, *, whole: bool) -> Files:
        card, evidence = self.card, self.evidence
        files = {"card.json": card_text(card), EVIDENCE: evidence_text(evidence)}
        if not whole:
            return files
        return {
            **files,
            **self.compiled.files,
            PACK: pack_html(card, evidence, self.templates),
            **evidence_files(card, self.compiled.probes, evidence),
        }


class Build:
    """A card with its evidence and artefacts, from `build`, `demo` or `load_build`.

    Every job that takes a build folder takes one of these too.

    Attributes:
        card: The `Card`.
        evidence: The content of evidence.json, as a dictionary.
        warnings: Texts, as the command prints them.
        passed: False if the artefacts disagreed with the card, or a check of severity `fail` did not hold.

    Example:
        >>> result = scorec.build("loans.yaml")
        >>> result.card.name, list(result.evidence["samples"])
        ('personal_loans', ['development', 'holdout', 'out_of_time'])
    """

    def __init__(
        self, card: Scorecard, evidence: Evidence, contents: BuildContents, warnings: Sequence[Problem]
    ) -> None:
        self._card, self._evidence, self._contents, self._warnings = card, evidence, contents, warnings

    @property
    def card(self) -> Card:
        """The card that was fitted."""
        return Card(self._card)

    @property
    def evidence(self) -> dict[str, Any]:
        """The content of evidence.json."""
        return self._evidence.model_dump(mode="json")

    @property
    def warnings(self) -> tuple[str, ...]:
        """Texts, as the command prints them."""
        return tuple(map(str, self._warnings))

    @property
    def passed(self) -> bool:
        """False if the artefacts disagreed with the card, or a check of severity `fail` did not hold."""
        verification = self._evidence.verification
        return (not verification or verification.agrees) and all(
            each.status != "fail" for each in self._evidence.checks
        )

    def bins(self, characteristic: str | None = None, sample: str = "development") -> pd.DataFrame:
        """The bins with their counts and WOE. A linear term is shown in ranges of its values.

        Args:
            characteristic: Any candidate, in the card or not. By default, all those in the card.
            sample: `development`; or, for the card's characteristics, `holdout` or `out_of_time`.

        Returns:
            A frame of `characteristic`, `bin` and `kind`; the sample's `share`, `goods`, `bads`, `bad_rate` and `woe`;
            and the card's `model_woe` and `points`. Counts are weighted.

        Example:
            >>> scorec.load_build("build").bins("age", "holdout")["bin"].tolist()
            ['(-inf, 24)', '[24, 30)', '[30, 45)', '[45, inf)', 'missing']
        """
        return bin_table(self._evidence, characteristic, sample)

    def write(self, folder: str | os.PathLike[str], *, force: bool = False) -> None:
        """Writes the build folder. An earlier build there is replaced only once this one is whole.

        A build from `load_build` is copied, and is refused if `verify` would find a file edited or absent.

        Args:
            folder: Where to write. It is made if it does not exist.
            force: Whether to replace files that scorec did not write, or that were edited since. Never an input.

        Example:
            >>> scorec.build("loans.yaml").write("first")
            >>> scorec.load_card("first").name
            'personal_loans'
        """
        self._contents.write(as_path(folder, "a folder"), force=force)

    def __repr__(self) -> str:
        ginis = (
            f"{name} Gini {each.gini:.3f}" for name, each in self._evidence.samples.items() if each.gini is not None
        )
        return f"<Build {', '.join([self._card.name, *ginis])}>"

    def _repr_html_(self) -> str:
        return result_fragment(self._card, self._evidence)


def build(
    spec: SpecSource,
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    progress: Progress = silent,
) -> Build:
    """Fits a spec to its data, and compiles, verifies and measures the card.

    Args:
        spec: The path of a YAML spec, or its content as a mapping, whose paths are relative to the working folder.
        data: In place of `data.source`: a data frame, a path, a list of paths, or a database URL.
        join: In place of the sources under `data.join`: one for each, in any form that `data` takes.
        performance: In place of `performance.source`, likewise.
        progress: Called with each step's name, and the share of the job that is done, if that is known.

    Returns:
        The `Build`. Nothing is on disk until its `write` is called.

    Example:
        >>> result = scorec.build("loans.yaml")
        >>> result.passed
        True
        >>> result.write("first")
    """
    progress("Reading", 0.0)
    with ExitStack() as resources:
        tables = GivenTables.of(join, performance)
        inputs = open_inputs(spec, data, resources, tables)
        document = inputs.document
        resources.enter_context(document.locating())
        presentation = Presentation(document.text, logo_uri(document))
        templates = template_folder(document)
        development = develop(inputs, progress, cross_validate=True)
        card = development.card

        progress("Compiling, verifying and measuring", 0.7)
        pool = resources.enter_context(ThreadPoolExecutor(1))
        compiling = pool.submit(_compile_and_verify, card, inputs.population.some_rows(VERIFIED_ROWS))
        evidence = gather(development, presentation)
        compiled = compiling.result()
        proved = {"verification": compiled.verification, "pmml_limits": tuple(pmml_limits(card))}
    costs = (filter_warning(each, evidence.selection) for each in evidence.filter_costs)
    warnings = document.locate(
        [*development.warnings, *costs, *history_warnings(evidence.history, evidence.source.performance)]
    )
    read = [*([] if isinstance(spec, Mapping) else [Path(spec)]), *inputs.files, *inputs.other_files]
    files = [path.absolute() for path in read]
    evidence = evidence.model_copy(update=proved)
    contents = _Unwritten(card, evidence, compiled, templates, files, _origin(document, data, tables))
    return Build(card, evidence, contents, warnings)


def _origin(document: Document, data: "Data | None", tables: GivenTables) -> Origin:
    def named(given: "Data") -> tuple[str, ...]:
        return tuple(
            without_password(str(each)) if is_url(str(each)) else str(Path(each).expanduser())
            for each in (given if isinstance(given, list | tuple) else [given])
            if isinstance(each, str | Path)
        )

    has_sources = data is None or document.spec.data.join or document.spec.performance
    origin = Origin(
        spec_folder=str(document.folder) if has_sources else None,
        data=None if data is None else named(data),
        joins=tuple(map(named, tables.joins)),
        performance=None if tables.performance is None else named(tables.performance),
    )
    return origin.seen_from(os.path.realpath)


def _compile_and_verify(card: Scorecard, rows: Table) -> _Compiled:
    probes = make_probes(card)
    files = scoring_files(card, probes.table)
    # Plain columns, without the functions that fetch them, so that a Build can be passed between processes.
    table = Table.of({name: probes.table[name] for name in probes.table.types}, probes.table.rows)
    return _Compiled(table, files, check_files(card, files, probes, rows))
