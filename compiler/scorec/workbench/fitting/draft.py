"""A version of the spec, bound to its data. What it classed and counted serves the next version too."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from threading import Lock
from typing import Any, TypeVar

from scorec.card.characteristic import Characteristic
from scorec.data.read import Data
from scorec.data.tables.other import GivenTables
from scorec.development.classing.candidate import Candidate
from scorec.development.classing.classify import class_candidate
from scorec.development.classing.fine import fine_classes
from scorec.development.classing.layout import is_categorical
from scorec.development.inputs import BuildInputs, open_inputs, under_spec
from scorec.development.pipeline import learning_rows
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import DEVELOPMENT
from scorec.development.population.population import GroupBy
from scorec.development.population.rare_values import Disclosure
from scorec.development.population.sample import Sample
from scorec.development.population.scored import DefinedPopulation
from scorec.development.strategy.fixed import typed_points
from scorec.errors import ScorecError
from scorec.spec.load import Document
from scorec.spec.plan import CandidatePlan
from scorec.support.parallel import parallel_map

_Value = TypeVar("_Value")
Stamps = dict[Path, tuple[int, int] | None]

_REMEMBERED_FOR_EACH_FIELD = 8


class RecentResults:
    """Results by key, for several threads. The longest unused go first."""

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, Lock()
        self._results: dict[Hashable, Any] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._results

    def get(self, key: Hashable, make: Callable[[], _Value]) -> _Value:
        with self._lock:
            found = [self._results[key]] if key in self._results else []
        result: _Value = found[0] if found else make()
        with self._lock:
            self._results.pop(key, None)
            self._results[key] = result
            while len(self._results) > self._most:
                del self._results[next(iter(self._results))]
        return result


@dataclass(frozen=True)
class _RememberingPopulation(DefinedPopulation):
    """Counts a characteristic only once."""

    results: RecentResults

    def count_unscored(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[CountTable]:
        count = super().count_unscored
        if by:
            return count(keys, by)
        shapes = [(key.classings, tuple(key.bin_of_cell)) if isinstance(key, Characteristic) else key for key in keys]
        new = {shape: key for shape, key in zip(shapes, keys, strict=True) if shape not in self.results}
        counted = dict(zip(new, count(list(new.values())), strict=True))

        def table(shape: Hashable, key: GroupBy) -> CountTable:
            return self.results.get(shape, lambda: counted[shape] if shape in counted else count([key])[0])

        return list(map(table, shapes, keys))


@dataclass(frozen=True)
class Draft:
    """`text` is the spec as it would be saved, passwords and all."""

    text: str
    inputs: BuildInputs
    results: RecentResults  # shared by the drafts that have the same rows

    @property
    def population(self) -> DefinedPopulation:
        return _RememberingPopulation(self.inputs.population, self.inputs.plan, self.inputs.definition, self.results)

    @cached_property
    def candidates(self) -> dict[str, CandidatePlan]:
        return {each.name: each for each in self.inputs.plan.candidates}

    @cached_property
    def accounts(self) -> Sample:
        """Those of development, which the candidates are classed on."""
        accounts = self.results.get("accounts", lambda: learning_rows(self.inputs, DEVELOPMENT)[0])
        disclosure = Disclosure.of(self.inputs.plan)
        return accounts if disclosure == accounts.disclosure else replace(accounts, disclosure=disclosure)

    def class_all(self, plans: Sequence[CandidatePlan], accounts: Sample) -> list[Candidate]:
        """As `class_candidates` does, for the rows of `accounts`."""
        return parallel_map(lambda plan: self._classed(plan, accounts), plans, accounts.table.rows)

    def bins(self, name: str) -> Characteristic:
        """Of a candidate taken alone, before any model."""
        plan = self.inputs.plan
        if plan.spec.model.description.fitted:
            return self._classed(self.candidates[name], self.accounts).characteristic
        return typed_points(replace(plan, candidates=(self.candidates[name],)))[0].characteristics[0]

    def fine(self, name: str) -> tuple[CandidatePlan, Characteristic]:
        """Of a single field, with a class for each category however the spec groups it; and the plan for that."""
        plan = self.candidates[name]
        own = {"special": plan.options.special, "closed": plan.options.closed}
        kind = "categories" if is_categorical(plan) else None
        plan = replace(plan, options=type(plan.options)().model_copy(update={**own, "kind": kind}), listed=False)
        key = ("fine", _key(plan, self.accounts))
        return plan, self.results.get(key, lambda: fine_classes(plan, self.accounts).characteristic)

    def _classed(self, plan: CandidatePlan, accounts: Sample) -> Candidate:
        return self.results.get(_key(plan, accounts), lambda: class_candidate(plan, accounts))


def _key(plan: CandidatePlan, accounts: Sample) -> Hashable:
    """All that classing depends on. A default may differ from the same value stated, and only categories are secret."""
    stated = [sorted(each.options.model_fields_set) for each in (plan, *plan.parts)]
    return repr((plan, stated)), accounts.disclosure if is_categorical(plan) else None


@dataclass(frozen=True)
class DataSources:
    """The data that replaces the spec's own, if any does; and the connections that are open."""

    data: "Data | None"
    tables: GivenTables
    resources: ExitStack = field(default_factory=ExitStack)

    def draft(self, text: str, document: Document, earlier: Iterable[Draft] = ()) -> Draft:
        """On the rows of an earlier draft, if a build would read the same."""
        for each in earlier:
            if inputs := under_spec(each.inputs, document):
                return Draft(text, inputs, each.results)
        inputs = open_inputs(document, self.data, self.resources, self.tables)
        return Draft(text, inputs, RecentResults(_REMEMBERED_FOR_EACH_FIELD * (len(inputs.plan.types) + 10)))

    def with_columns(self, draft: Draft, names: Sequence[str]) -> Draft:
        """In which those of these columns that can be read are candidates too. The rest are under `ignore`."""
        document = draft.inputs.document

        def opened(wanted: Sequence[str]) -> Draft:
            ignore = tuple(name for name in names if name not in wanted)
            spec = document.spec.model_copy(update={"other_columns": "auto", "ignore": ignore})
            return self.draft(draft.text, replace(document, spec=spec), [draft])

        def readable(some: Sequence[str]) -> list[str]:
            """Of columns that cannot all be read."""
            found: list[str] = []
            for half in (some[: len(some) // 2], some[len(some) // 2 :]) if len(some) > 1 else ():
                try:
                    opened(half)
                    found += half
                except ScorecError:
                    found += readable(half)
            return found

        try:
            return opened(names)
        except ScorecError:
            return opened(readable(names))


def file_stamps(draft: Draft) -> Stamps:
    """They differ once a data file has been written again."""
    return {path: _stamp(path) for path in (*draft.inputs.files, *draft.inputs.other_files)}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
