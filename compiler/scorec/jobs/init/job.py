"""`init`: reads a dataset, and writes a spec for it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scorec.data.files import check_output
from scorec.data.options import reading_options
from scorec.data.read import Dataset, as_paths, input_files, url_in
from scorec.errors import Place, Problem, ScorecError
from scorec.expr.columns import Column
from scorec.expr.evaluate import evaluate
from scorec.expr.tree import fields
from scorec.jobs.init.draft import SCHEMA_FILE, DraftContent, draft_text
from scorec.jobs.init.profile import DataProfile, profile_data
from scorec.jobs.init.queries import query_lines
from scorec.jobs.init.repairs import Repairs, read_with_repairs
from scorec.jobs.schema import schema_text
from scorec.spec.binding.names import DataColumns, NameResolver
from scorec.spec.sections.data import DataSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.support.folder import replacing
from scorec.support.passwords import with_variables
from scorec.support.text import listed, plural, quoted

_PASSWORD = "SCOREC_PASSWORD"


@dataclass(frozen=True, repr=False)
class DraftSpec:
    """What `init` found, and wrote into the spec.

    Attributes:
        rows: How many rows were read.
        bads: How many of them are bad.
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

    def __repr__(self) -> str:
        return f"<Drafted from {self.rows:,} rows: {len(self.candidates)} candidates, {len(self.ignored)} ignored>"


def init(
    data: str | Path | Sequence[str | Path], bad: str, out: str | Path, *, force: bool = False, **reading: object
) -> DraftSpec:
    """Profiles data, and writes a commented spec that builds as it is, with its JSON Schema beside it.

    Args:
        data: A path, a list of paths, or a database URL. The spec will name it.
        bad: The condition that defines a bad.
        out: Where to write the spec.
        force: Whether an existing spec may be replaced.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `DraftSpec`.

    Example:
        >>> draft = scorec.init("loans.csv", "max_days_past_due >= 90", "draft.yaml", force=True)
        >>> draft.id, draft.date
        ('application_id', 'applied_on')
    """
    drafted, _ = write_draft(data, bad, Path(out), force, reading)
    return drafted


def write_draft(
    data: str | Path | Sequence[str | Path], bad: str, out: Path, force: bool, reading: Mapping[str, object]
) -> tuple[DraftSpec, DataProfile]:
    """Does the work of `init`. The command also prints counts from the profile."""
    options = reading_options(reading)
    paths = as_paths(data) or []
    url = url_in(data)
    if not (paths or url):
        raise ScorecError("init needs the path of a file or the URL of a database, which the spec will name")
    public_url, variables = with_variables(url or "", _PASSWORD)
    inputs = input_files(data, options)
    check_output(out.parent / SCHEMA_FILE, inputs)
    if check_output(out, inputs) and not force:
        raise ScorecError(f"{out} already exists", hint="give --out another name, or replace it with --force")
    dataset, repairs = read_with_repairs(data, options)
    outcome, target_fields, warnings = _outcome(dataset, bad)
    profile = profile_data(dataset.table, outcome, target_fields)
    content = DraftContent(
        name=_card_name(paths, out),
        sources=[public_url] if url else [_from_folder(out.parent, path) for path in paths],
        reading=_reading_keys(options, dataset),
        missing=options.missing,
        bad=bad.strip(),
        target_fields=target_fields,
        outcome=outcome,
        dataset=dataset,
        repairs=repairs,
        profile=profile,
    )
    for path, text in ((out.with_name(SCHEMA_FILE), schema_text("spec")), (out, draft_text(content))):
        with replacing(path) as temporary:
            temporary.write_bytes(text.encode())
    warnings += [*dataset.warnings, *_repair_warnings(repairs)]
    if variables:
        hint = f"set the environment {plural(len(variables), 'variable')} {listed(variables)}"
        warnings.append(Problem("the spec has no password", hint))
    if not profile.candidates:
        warnings.append(Problem("no column is left to build a card from", "see `ignore` in the spec"))
    drafted = DraftSpec(
        rows=dataset.table.rows,
        bads=int(outcome.true.sum()),
        id=profile.id,
        date=profile.date,
        candidates=tuple(profile.candidates),
        ignored={name: str(reason) for name, reason in profile.ignored.items()},
        inferred=dataset.source.inferred,
        warnings=tuple(map(str, warnings)),
        queries=query_lines([*profile.possible_codes, *profile.doubtful]),
    )
    return drafted, profile


def _outcome(dataset: Dataset, bad: str) -> tuple[Column, list[str], list[Problem]]:
    """Whether each row is bad, the columns that say so, and any doubts about the condition."""
    table = dataset.table
    names = NameResolver(DataColumns(table.types, dataset.names, table), {})
    condition = names.expression(bad, ("--bad",), "boolean")
    doubts = [_in_argument(problem, bad) for problem in (*names.errors, *names.warnings)]
    if condition is None:
        raise ScorecError(*doubts)
    outcome = evaluate(condition, table)
    for kind, rows in (("bad", outcome.true), ("good", outcome.values == 0)):
        if not rows.any():
            hint = "the condition must be true of some rows, and false of others"
            raise ScorecError(*doubts, Problem(f"--bad {quoted(bad)} makes no row {kind}", hint))
    return outcome, list(fields(condition)), doubts


def _in_argument(problem: Problem, text: str) -> Problem:
    start, end = problem.span or (0, len(text))
    return replace(problem, place=Place("--bad", 1, start + 1, text.replace("\n", " "), end - start))


def _card_name(paths: Sequence[Path], out: Path) -> str:
    stem = paths[0].name.partition(".")[0] if len(paths) == 1 and "*" not in paths[0].name else out.stem
    return re.sub(r"\W+", "_", stem).strip("_")[:100] or "scorecard"


def _from_folder(folder: Path, path: Path) -> str:
    """The path as the spec will name it: relative, unless the two have only the root in common."""
    folder = folder.resolve()
    path = path.parent.resolve() / path.name
    related = len(folder.parts) == 1 or folder.parts[:2] == path.parts[:2]
    return (Path(os.path.relpath(path, folder)) if related and folder.anchor == path.anchor else path).as_posix()


def _reading_keys(options: DataSpec, dataset: Dataset) -> dict[str, object]:
    keys = {key: value for key in ("table", "query", *FORMAT_KEYS) if (value := getattr(options, key)) is not None}
    if options.percent is None and any(each.sign_unit == "number" for each in dataset.storage.values()):
        keys["percent"] = "number"
    return keys


def _repair_warnings(repairs: Repairs) -> list[Problem]:
    missing = [
        Problem(f"{quoted(text)} in {listed(names)} is taken to mean no value", "see data.missing in the spec")
        for text, names in repairs.markers.items()
    ]
    texts = [
        Problem(f"column {quoted(name)} is read as text: it has {reason}", "see data.types in the spec")
        for name, reason in repairs.texts.items()
    ]
    return missing + texts
