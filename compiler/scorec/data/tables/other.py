"""A joined or monthly table: where it is, how it is read, and where its faults are shown in the spec."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scorec.data.read import Data, Dataset, SecondReading, input_files, located, open_data, read_data, url_in
from scorec.data.tables.keys import (
    Keys,
    key_name,
    key_readings,
    match,
    near_miss,
    stated_numbers,
)
from scorec.data.values.reading import ColumnReading
from scorec.errors import Key, Problem, ScorecError, did_you_mean
from scorec.expr.columns import Codes, Table
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type
from scorec.spec.sections.data import DataSpec, JoinSpec, KeyedSource, PerformanceSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.support.hints import setting
from scorec.support.text import listed, plural, quoted


@dataclass(frozen=True)
class OtherTable:
    """One of `data.join`, or `performance`, with the data that stands for it."""

    spec: KeyedSource
    section: Key
    data: Data
    applications: DataSpec
    flags: DataSpec | None = None  # for later data: the command's reading options
    had_calendar: bool = False  # development's monthly table did; one later cohort could not show it

    @property
    def rename(self) -> Mapping[str, str]:
        return self.spec.rename if isinstance(self.spec, JoinSpec) else {}

    @property
    def key(self) -> dict[str, str]:
        """Their name for each of our columns."""
        return {ours: self._renamed(theirs) for ours, theirs in self.spec.key.items()}

    @property
    def types(self) -> dict[str, Type]:
        return {self._renamed(name): type for name, type in self.spec.types.items()}

    @property
    def key_types(self) -> dict[str, Type]:
        """What either table states of their key's columns."""
        ours = self.applications.types
        return {
            their: ours[found] for our, their in self.key.items() if (found := resolve_name(our, ours))
        } | self.types

    @property
    def options(self) -> DataSpec:
        """Later data may have been saved another way than development's, and may lack columns."""
        missing = (*self.applications.missing, *self.spec.missing, *(self.flags.missing if self.flags else ()))
        own = DataSpec() if self.flags else self.spec.as_data.model_copy(update={"types": self.types})
        return own.model_copy(update={"missing": missing})

    @property
    def fallback(self) -> DataSpec:
        if self.flags is None:
            return DataSpec()
        stated = self.flags.model_fields_set.intersection(FORMAT_KEYS) - {"columns", "skip_rows"}
        return self.spec.as_data.model_copy(update={name: getattr(self.flags, name) for name in stated})

    @property
    def files(self) -> list[Path]:
        return input_files(self.data, self.spec.as_data)

    @property
    def header(self) -> list[str]:
        with self.faults():
            return [
                self._renamed(name) for each in open_data(self.data, self.options, self.fallback) for name in each.names
            ]

    def readings(self, given: Mapping[str, ColumnReading]) -> dict[str, ColumnReading]:
        return stated_readings(DataSpec(types=self.types), given)

    def read(
        self, *, readings: Mapping[str, ColumnReading] = {}, further: Mapping[str, SecondReading] = {}, **more: Any
    ) -> Dataset:
        """As `read_data`, with its key. Faults and warnings point at its own section."""
        further = {**further, **key_readings(self.key.values(), self.key_types)}
        with self.faults():
            dataset = read_data(
                self.data,
                self.options,
                readings=self.readings(readings),
                further=further,
                fallback=self.fallback,
                rename=self.rename,
                **more,
            )
        return replace(dataset, warnings=tuple(map(self.placed, dataset.warnings)))

    def their_keys(self, name: str, table: Table, names: Sequence[str]) -> Keys:
        return self._keys(name, table, names, list(self.key.values()))

    def our_keys(self, name: str, table: Table, names: Sequence[str]) -> Keys:
        return self._keys(name, table, names, list(self.key))

    def match(self, ours: Keys, theirs: Keys) -> tuple[Codes, list[Problem]]:
        """For each of our rows, the code of its key among theirs, or -1; and any warning."""
        matched = match(ours, theirs)
        if not (miss := near_miss(ours, theirs, matched)):
            return matched, []
        found = f"{ours.shown(miss.ours)} in {ours.table} against {theirs.shown(miss.theirs)} in {theirs.table}"
        key = (*self.section, "key")
        if not miss.in_zeros:
            # The evidence keeps a warning's message, so a key may only be in its hint.
            message = (
                f"{miss.count:,} {plural(miss.count, 'key')} would match but for letter case, and count as unmatched"
            )
            return matched, [Problem(message, f"one is {found}; spell them alike in both tables", key)]
        types = {**self.spec.types, **dict.fromkeys(self.spec.key.values(), "number")}
        hint = f"to compare them as numbers, set {setting(f'{self.path}.types', types)}"
        if self.flags:
            hint = "save the key with its zeros in both tables, as text"
        raise ScorecError(f"the keys are of unlike type: leading zeros part {found}", hint=hint, key=key)

    @property
    def path(self) -> str:
        return ".".join(map(str, self.section))

    @contextmanager
    def faults(self) -> Iterator[None]:
        try:
            yield
        except ScorecError as error:
            raise ScorecError(*map(self.placed, error.problems)) from None

    def placed(self, problem: Problem) -> Problem:
        """Readers speak of the `data` section, and of flags that this table does not have."""
        key = problem.key or ("data", "source")
        if key[: len(self.section)] == self.section:
            return problem
        hint = problem.hint
        if hint and isinstance(self.spec, PerformanceSpec):  # no column of it reaches the card
            hint = (
                "; or ".join(way for way in hint.split("; or ") if not re.search(r"\b(characteristics|outputs)\.", way))
                or None
            )
        if hint and not self.flags:
            hint = re.sub(r"(?<![\w./])data\.(?=[a-z_]+\b)", f"{self.path}.", re.sub(r" \(or --[\w-]+\)", "", hint))
        return replace(problem, hint=hint, key=None if self.flags else (*self.section, *key[1:]))

    def _renamed(self, name: str) -> str:
        return self.rename.get(resolve_name(name, self.rename) or "", name)

    def require(self, name: str, names: Sequence[str], columns: Iterable[str]) -> None:
        """That a table of this name has the columns of the key."""
        for column in columns:
            if not resolve_name(column, names):
                message = f"{name} has no column {quoted(column)} for the key{did_you_mean(column, names)}"
                hint = f"it has {listed(names, most=12)}; where the names differ, write the key as {{ours: theirs}}"
                raise ScorecError(message, hint=hint, key=(*self.section, "key"))

    def _keys(self, name: str, table: Table, names: Sequence[str], columns: Sequence[str]) -> Keys:
        self.require(name, names, (column for column in columns if key_name(column) not in table))
        return Keys.of(name, table, columns, stated_numbers(self.key, self.applications.types, self.types))


@dataclass(frozen=True)
class OtherTables:
    """All that a command reads beside the applications."""

    joins: tuple[OtherTable, ...] = ()
    monthly: OtherTable | None = None

    def __iter__(self) -> Iterator[OtherTable]:
        return iter([*self.joins, *filter(None, [self.monthly])])

    def __bool__(self) -> bool:
        return bool(self.joins or self.monthly)

    @property
    def files(self) -> list[Path]:
        return [file for table in self for file in table.files]


@dataclass(frozen=True)
class GivenTables:
    """What --join and --performance gave."""

    joins: tuple[Data, ...] = ()
    performance: "Data | None" = None

    @staticmethod
    def of(join: "Data | Sequence[Data] | None", performance: "Data | None" = None) -> "GivenTables":
        joins: Any = join if isinstance(join, list | tuple) else [join] * (join is not None)
        empty = isinstance(performance, list | tuple) and not performance
        return GivenTables(tuple(joins), None if empty else performance)

    def for_development(self, data: DataSpec, performance: PerformanceSpec | None, folder: Path) -> OtherTables:
        """The spec's tables, each from what was given, or else from its `source`, which is relative to `folder`."""

        def table(spec: KeyedSource, section: Key, given: "Data | None") -> OtherTable:
            if given is None and not spec.source:
                flag = "--performance" if spec is performance else "--join"
                raise ScorecError("this table has no `source`", hint=f"set it, or give {flag}", key=section)
            return OtherTable(spec, section, located(folder, spec.source) if given is None else given, data)

        self._check(data, performance)
        given = self.joins or [None] * len(data.join)
        return OtherTables(
            tuple(table(spec, ("data", "join", n), given[n]) for n, spec in enumerate(data.join)),
            table(performance, ("performance",), self.performance) if performance else None,
        )

    def for_later_data(
        self, data: DataSpec, performance: PerformanceSpec | None, flags: DataSpec, *, had_calendar: bool = False
    ) -> OtherTables:
        """Only the tables that were given: development's would be silently out of date."""
        self._check(data, performance)
        for spec, given in (*zip(data.join, self.joins, strict=False), (performance, self.performance)):
            if spec and given is not None and url_in(given) and not (spec.table or spec.query):
                message = "another table is given as a database's URL, but the spec names no `table` or `query` for it"
                raise ScorecError(message, hint="export it to a file, or join it in a --query")
        joins = (OtherTable(data.join[n], ("data", "join", n), each, data, flags) for n, each in enumerate(self.joins))
        if performance is None or self.performance is None:
            return OtherTables(tuple(joins))
        return OtherTables(
            tuple(joins), OtherTable(performance, ("performance",), self.performance, data, flags, had_calendar)
        )

    def _check(self, data: DataSpec, performance: PerformanceSpec | None) -> None:
        if self.joins and len(self.joins) != len(data.join):
            stated = f"{len(data.join) or 'no'} {plural(len(data.join), 'join')}"
            message = f"--join names {len(self.joins)} {plural(len(self.joins), 'table')}, but the spec has {stated}"
            raise ScorecError(message, hint="give it once for each entry of `data.join`, in their order")
        if self.performance is not None and performance is None:
            raise ScorecError("--performance is given, but the spec has no `performance` section")


NO_TABLES = GivenTables()
NONE_READ = OtherTables()


def joining(specs: Sequence[DataSpec]) -> DataSpec:
    """Of several builds' `data` sections, the one that says how --join is read: the first that has joins."""
    return next((each for each in specs if each.join), specs[0])


def join_hint(data: DataSpec, joined: Sequence[object]) -> str | None:
    """For later data that lacks a column."""
    return (
        "development's data was joined from several tables: give --join for each" if data.join and not joined else None
    )


def stated_readings(data: DataSpec, readings: Mapping[str, ColumnReading]) -> dict[str, ColumnReading]:
    """With what `data.types` and `data.date` say, since they may name a joined column."""
    found = {name: ColumnReading(type) for name, type in data.types.items()}
    for name, reading in readings.items():
        stated = found.pop(resolve_name(name, found) or "", reading)
        found[name] = replace(reading, type=reading.type or stated.type)
    if data.date:
        date = resolve_name(data.date, found) or data.date
        found[date] = replace(found.get(date, ColumnReading()), dated=True)
    return found


def our_key_readings(tables: Iterable[OtherTable]) -> dict[str, SecondReading]:
    """The applications' side of every key. It may lie in the applications, or in a table that is joined earlier."""
    found: dict[str, SecondReading] = {}
    for table in tables:
        stated = table.key_types
        types = {our: stated[own] for our, their in table.key.items() if (own := resolve_name(their, stated))}
        found |= key_readings(table.key, types)
    return found
