"""`init`: reads a dataset, and writes a spec for it."""

import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scorec.data.files import check_output
from scorec.data.options import reading_options
from scorec.data.read import as_paths, input_files, url_in
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Table
from scorec.expr.parse import names_in
from scorec.jobs.init.draft import SCHEMA_FILE, DraftContent, draft_text
from scorec.jobs.init.other_tables import TableArguments, draft_tables
from scorec.jobs.init.outcome import draft_outcome
from scorec.jobs.init.profile import DataProfile, profile_data
from scorec.jobs.init.queries import query_lines
from scorec.jobs.init.table import DraftTable
from scorec.jobs.schema import schema_text
from scorec.spec.sections.data import PERFORMANCE_FIELDS
from scorec.support.folder import as_path, replacing
from scorec.support.passwords import with_variables
from scorec.support.text import listed, plural

_PASSWORD = "SCOREC_PASSWORD"


@dataclass(frozen=True, repr=False)
class DraftSpec:
    """What `init` found, and wrote into the spec.

    Attributes:
        rows: How many rows were read.
        bads: How many of them are bad, and not excluded.
        excluded: How many have no history under `performance`, or too short a one.
        id: The column that was taken to identify a row, if any.
        date: The column that was taken for the application date, if any.
        candidates: The names of the candidate characteristics.
        ignored: The columns that were left out, each with the reason.
        inferred: What the reader worked out about the data, such as its encoding.
        warnings: Texts, as the command prints them.
        queries: What only you can settle. The spec marks each with CHECK.

    Example:
        >>> draft = scorec.init("loans.csv", "max_days_past_due >= 90", "draft.yaml", force=True)
        >>> "income" in draft.candidates, "months_to_event" in draft.ignored
        (True, True)
    """

    rows: int
    bads: int
    id: str | None
    date: str | None
    candidates: tuple[str, ...]
    ignored: Mapping[str, str]
    inferred: tuple[str, ...]
    warnings: tuple[str, ...]
    queries: tuple[str, ...] = ()
    excluded: int = 0

    def __repr__(self) -> str:
        return f"<Drafted from {self.rows:,} rows: {len(self.candidates)} candidates, {len(self.ignored)} ignored>"


def init(
    data: str | Path | Sequence[str | Path],
    bad: str,
    out: str | Path,
    *,
    force: bool = False,
    join: str | Path | Sequence[str | Path] | None = None,
    performance: str | Path | Sequence[str | Path] | None = None,
    key: str | Sequence[str] | None = None,
    month: str | None = None,
    days_past_due: str | None = None,
    window: int | None = None,
    **reading: object,
) -> DraftSpec:
    """Profiles data, and writes a commented spec that builds as it is, with its JSON Schema beside it.

    Args:
        data: A path, a list of paths, or a database URL. The spec will name it.
        bad: The condition that defines a bad.
        out: Where to write the spec.
        force: Whether an existing spec may be replaced.
        join: The path of each table whose columns are added to the applications.
        performance: The path or paths of a table with a row for each account and month. `bad` can then use `worst_dpd`.
        key: The column that ties those tables to the data, or `"ours=theirs"`, or a list. By default it is found.
        month: The monthly table's column with the month. By default it is found.
        days_past_due: An expression on the monthly table's columns. By default it is found.
        window: The months that `worst_dpd` looks at; by default 12.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `DraftSpec`.

    Example:
        >>> draft = scorec.init("loans.csv", "max_days_past_due >= 90", "draft.yaml", force=True)
        >>> draft.id, draft.date
        ('application_id', 'applied_on')
    """
    given = TableArguments(_as_list(join), performance, _as_list(key), month, days_past_due, window)
    return write_draft(data, bad, as_path(out, "the spec to write"), force, given, reading)[0]


def write_draft(
    data: str | Path | Sequence[str | Path],
    bad: str,
    out: Path,
    force: bool,
    given: TableArguments,
    reading: Mapping[str, object],
) -> tuple[DraftSpec, DataProfile]:
    """Does the work of `init`. The command also prints counts from the profile."""
    options = reading_options(reading)
    paths = as_paths(data) or []
    url = url_in(data)
    if not (paths or url):
        raise ScorecError("init needs the path of a file or the URL of a database, which the spec will name")
    public_url, variables = with_variables(url or "", _PASSWORD)
    inputs = [*input_files(data, options), *(file for each in given.sources for file in input_files(each))]
    check_output(out.parent / SCHEMA_FILE, inputs)
    if check_output(out, inputs) and not force:
        raise ScorecError(f"{out} already exists", hint="give --out another name, or replace it with --force")

    def sources(table: DraftTable) -> list[str]:
        return [_from_folder(out.parent, path) for path in as_paths(table.data) or ()] or [public_url]

    tables = draft_tables(data, options, given, _names_in(bad))
    dataset, outcome = tables.dataset, draft_outcome(tables, bad)
    names = [name for name in dataset.names if not (tables.monthly and name in PERFORMANCE_FIELDS)]
    kept = dataset.table.take(outcome.kept) if outcome.exclusions else dataset.table
    kept = Table.of({name: kept[name] for name in dict.fromkeys([*names, *outcome.fields])})
    profile = profile_data(kept, outcome.bad, outcome.fields, dataset.keys, tables.codes)
    content = DraftContent(_card_name(paths, out), sources, tables, outcome, kept, profile)
    for path, text in ((out.with_name(SCHEMA_FILE), schema_text("spec")), (out, draft_text(content))):
        with replacing(path) as temporary:
            temporary.write_bytes(text.encode())
    warnings = [*outcome.doubts, *dataset.warnings, *(warning for table in tables for warning in table.warnings)]
    if variables:
        hint = f"set the environment {plural(len(variables), 'variable')} {listed(variables)}"
        warnings.append(Problem("the spec has no password", hint))
    if not profile.candidates:
        warnings.append(Problem("no column is left to build a card from", "see `ignore` in the spec"))
    others = [f"{table.name}: {text}" for table in list(tables)[1:] for text in table.dataset.source.inferred]
    drafted = DraftSpec(
        rows=dataset.table.rows,
        bads=int(outcome.bad.true.sum()),
        id=profile.id,
        date=profile.date,
        candidates=tuple(profile.candidates),
        ignored={name: str(reason) for name, reason in profile.ignored.items()},
        inferred=(*tables.applications.dataset.source.inferred, *others),
        warnings=tuple(map(str, warnings)),
        queries=query_lines(content.queries()),
        excluded=dataset.table.rows - kept.rows,
    )
    return drafted, profile


def _as_list(given: object) -> list[Any]:
    return list(given) if isinstance(given, list | tuple) else [given] * (given is not None)


def _names_in(bad: str) -> list[str]:
    with suppress(ScorecError):  # reported with its place, once the columns are known
        return list(names_in(bad))
    return []


def _card_name(paths: Sequence[Path], out: Path) -> str:
    stem = paths[0].name.partition(".")[0] if len(paths) == 1 and "*" not in paths[0].name else out.stem
    return re.sub(r"\W+", "_", stem).strip("_")[:100] or "scorecard"


def _from_folder(folder: Path, path: Path) -> str:
    """The path as the spec will name it: relative, unless the two have only the root in common."""
    folder = folder.resolve()
    path = path.parent.resolve() / path.name
    related = len(folder.parts) == 1 or folder.parts[:2] == path.parts[:2]
    return (Path(os.path.relpath(path, folder)) if related and folder.anchor == path.anchor else path).as_posix()
