"""Drafts `data.join` and `performance`, and reads the data as a build of that draft will."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scorec.data.read import Data, Dataset, as_paths, url_in
from scorec.development.inputs import open_spec_data
from scorec.errors import Problem, ScorecError
from scorec.jobs.init.keys import stated_keys, with_key
from scorec.jobs.init.monthly import with_month_and_days
from scorec.jobs.init.queries import DraftQuery
from scorec.jobs.init.repairs import read_with_repairs
from scorec.jobs.init.table import DraftTable, Remark
from scorec.spec.load import load_spec
from scorec.spec.sections.data import MOST_MONTHS, PERFORMANCE_FIELDS, DataSpec, PerformanceSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.support.text import listed

# The reading options that tell how a lender writes its values, and so are likely to hold for all its files.
_CONVENTIONS = ("decimal", "date_order", "first_year", "epoch", "percent", "missing")


@dataclass(frozen=True)
class TableArguments:
    """The other tables, and what the user has said of them."""

    joins: Sequence[str | Path] = ()
    performance: str | Path | Sequence[str | Path] | None = None
    keys: Sequence[str] = ()
    month: str | None = None
    days_past_due: str | None = None
    window: int | None = None

    def __post_init__(self) -> None:
        stated = {"--month": self.month, "--days-past-due": self.days_past_due, "--window": self.window}
        if self.performance is None and (flags := [flag for flag, value in stated.items() if value is not None]):
            raise ScorecError(f"{flags[0]} needs --performance")
        if self.window is not None and not 1 <= self.window <= MOST_MONTHS:
            raise ScorecError(f"--window must be from 1 to {MOST_MONTHS:,} months")
        if not all(map(as_paths, self.sources)):
            hint = "a database's table can be added to the spec afterwards: see docs/tables.md"
            raise ScorecError("for --join and --performance, init needs the path of a file", hint=hint)

    @property
    def sources(self) -> list[Data]:
        return [*self.joins, *([] if self.performance is None else [self.performance])]


@dataclass(frozen=True)
class DraftTables:
    """All the tables of a draft, and the one dataset that they give."""

    applications: DraftTable
    joins: Sequence[DraftTable]
    monthly: DraftTable | None
    dataset: Dataset

    def __iter__(self) -> Iterator[DraftTable]:
        return iter([self.applications, *self.joins, *filter(None, [self.monthly])])

    @property
    def codes(self) -> dict[str, tuple[str, ...]]:
        """The letter codes of each column, under its name after any `rename`."""
        return {
            table.keys.get("rename", {}).get(name, name): codes for table in self for name, codes in table.codes.items()
        }

    def queries(self) -> list[DraftQuery]:
        return [query for table in self for query in table.queries()]


def draft_tables(data: Data, options: DataSpec, given: TableArguments, used: Collection[str]) -> DraftTables:
    """`used` are the names in the definition of bad."""
    applications = read_with_repairs(data, options, used)
    others = [_read(each, options, used, codes=n < len(given.joins)) for n, each in enumerate(given.sources)]
    stated = stated_keys(given.keys, others)
    present = {name: applications.dataset.table[name] for name in applications.dataset.names}
    joins, monthly = [], None
    for table in others[: len(given.joins)]:
        table = with_key(table, present, stated, monthly=False)
        added = [name for name in table.dataset.names if name not in table.keys["key"].values()]
        table = _with_new_names(table, added, [*present, *(PERFORMANCE_FIELDS if given.performance else ())])
        present |= {table.keys.get("rename", {}).get(name, name): table.dataset.table[name] for name in added}
        joins.append(table)
    if given.performance:
        monthly = with_key(others[-1], present, stated, monthly=True)
        monthly = with_month_and_days(monthly, given.month, given.days_past_due)
        window = PerformanceSpec.model_fields["window"].default if given.window is None else given.window
        monthly = monthly.with_key("window", window, Remark("worst_dpd looks at months 1 to this"))
    tables = DraftTables(applications, joins, monthly, applications.dataset)
    return _with_matches(replace(tables, dataset=_read_together(tables))) if others else tables


def _read(data: Data, options: DataSpec, used: Collection[str], *, codes: bool) -> DraftTable:
    """With the applications' conventions, unless the file shows that it has others."""
    shared = {key: getattr(options, key) for key in options.model_fields_set.intersection(_CONVENTIONS)}
    if shared.keys() - {"missing"}:
        with suppress(ScorecError):
            return read_with_repairs(data, DataSpec.model_validate(shared), used, codes=codes)
    try:
        return read_with_repairs(data, DataSpec(missing=options.missing), used, codes=codes)
    except ScorecError as error:
        hints = " ".join(problem.hint or "" for problem in error.problems)
        own = [f"--{key.replace('_', '-')}" for key in FORMAT_KEYS if key not in _CONVENTIONS]
        if flags := [flag for flag in own if flag in hints]:
            hint = "draft the spec without this table, and add it there with keys of its own: see docs/tables.md"
            raise ScorecError(*error.problems, Problem(f"for init, {flags[0]} applies only to DATA", hint)) from None
        raise


def _with_new_names(table: DraftTable, added: Sequence[str], present: Sequence[str]) -> DraftTable:
    """A column whose name is in use gets the file's name in front."""
    in_use = {name.casefold() for name in present}
    prefix = re.sub(r"\W+", "_", Path(str(table.data)).name.partition(".")[0]).strip("_") or "joined"
    rename: dict[str, str] = {}
    for name in added:
        if name.casefold() in in_use:
            taken, new = {each.casefold() for each in (*present, *table.dataset.names, *rename.values())}, name
            while new.casefold() in taken:
                new = f"{prefix}_{new}"
            rename[name] = new
    doubt = f"both tables have {listed(list(rename))}; see that the candidates and the target use the one you mean"
    return table.with_key("rename", rename, Remark(doubt, True)) if rename else table


def _read_together(tables: DraftTables) -> Dataset:
    def section(table: DraftTable) -> dict[str, Any]:
        return {"source": url_in(table.data) or as_paths(table.data), **table.keys}

    spec = {
        "scorec": 1,
        "name": "draft",
        "data": {**section(tables.applications), "join": list(map(section, tables.joins)), "engine": "memory"},
        **({"performance": section(tables.monthly)} if tables.monthly else {}),
        "characteristics": {name: {"special": codes} for name, codes in tables.codes.items()},
        "other_columns": "auto",
    }
    with ExitStack() as resources:
        dataset = open_spec_data(load_spec(spec), None, resources).dataset
    assert dataset
    return dataset


def _with_matches(tables: DraftTables) -> DraftTables:
    """Says beside each source how many applications it has rows for."""
    source = tables.dataset.source

    def noted(table: DraftTable, matched: int, *, expected: float) -> DraftTable:
        remark = Remark(f"it matches {matched:,} of {source.rows:,} applications", matched < expected * source.rows)
        return replace(table, remarks={("source",): remark, **table.remarks})

    joins = [noted(each, join.matched, expected=0.5) for each, join in zip(tables.joins, source.joins, strict=True)]
    if tables.monthly and source.performance:
        # Declined applications have no history, so fewer are expected.
        return replace(tables, joins=joins, monthly=noted(tables.monthly, source.performance.matched, expected=0.2))
    return replace(tables, joins=joins)
