"""A spec bound to the data's columns: names resolved, expressions typed, candidates listed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from scorec.errors import Key, closest
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Node, Type, ancestry
from scorec.spec.sections.characteristics import CharacteristicSpec
from scorec.spec.spec import Spec


class PassedOver(StrEnum):
    """Why a field is no candidate. Errors and evidence.json show the texts."""

    ID = "the id"
    DATE = "the date"
    WEIGHT = "the weight"
    FILE_NAME = "the file's name"
    KEY = "the key to another table"
    OUTCOME_FIELD = "an outcome field, or derived from one"
    OPENED = "used by `performance.opened`"
    IGNORED = "listed under `ignore`"
    BENCHMARK = "used by the benchmark"
    SAMPLES = "used to choose the samples"
    FROM_TARGET = "derived from a field that the target uses"
    TARGET = "used by the target"
    FROM_PROHIBITED = "derived from a prohibited field"
    PROHIBITED = "prohibited"
    NOT_LISTED = "not listed under `characteristics`"
    A_DATE = "a date; derive a number from it to use it"
    DATES_AS_TEXT = "dates written as text; name it under `data.types`, and derive a number from it"


@dataclass(frozen=True)
class CandidatePlan:
    """One candidate characteristic, before it has seen a row."""

    name: str
    field: str  # empty for a combination
    type: Type
    # With the defaults of `binning` filled in, and `groups`, `special` and `order` in the field's type.
    # `model_fields_set` holds what the user set, in either place.
    options: CharacteristicSpec
    listed: bool  # named under `characteristics`, not found automatically
    parts: tuple["CandidatePlan", ...] = ()  # of a combination

    @property
    def key(self) -> Key | None:
        """Where to point in the spec."""
        return ("characteristics", self.name) if self.listed else None

    @property
    def fields(self) -> list[str]:
        return [part.field for part in self.parts or (self,)]


@dataclass(frozen=True)
class TargetPlan:
    """The spec's `target`, as expression trees."""

    bad: Node
    indeterminate: Node | None
    good: Node | None
    rejected: Node | None
    time: Node | None  # with `entry` and `horizon`: set only for a survival model
    entry: Node | None
    horizon: float | None
    alternatives: Mapping[str, Node]
    unmodelled_time: Node | None = None  # the spec's `time`, for any other model


@dataclass(frozen=True)
class Plan:
    """All that later stages need to know about the spec. Field names are spelt as in the data."""

    spec: Spec
    columns: Mapping[str, Type]
    derived: Mapping[str, Node]  # each after those that it uses
    id: str | None
    date: str | None
    weight: str | None
    exclusions: tuple[Node | None, ...]  # None where later data lacks the columns
    target: TargetPlan | None  # None only for a fixed card, or for monitoring without outcomes
    holdout: Node | float
    out_of_time: Node | None
    candidates: tuple[CandidatePlan, ...]
    passed_over: Mapping[str, PassedOver]  # fields that are no candidates, each with the reason
    prohibited: tuple[str, ...]
    rules: tuple[Node, ...]
    cutoff_segments: tuple[Node, ...]
    segments: Mapping[str, Node]
    gain: Node | None
    loss: Node | None
    benchmark: Node | None  # turned so that higher is safer
    benchmark_accepted: Node | None
    codes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the letter codes of number columns
    group: tuple[str, ...] = ()
    joined: Mapping[str, int] = field(default_factory=dict)  # for each joined column, its join's position

    @property
    def types(self) -> dict[str, Type]:
        """Of columns and derived fields."""
        return {**self.columns, **{name: node.type for name, node in self.derived.items()}}

    @property
    def field_names(self) -> list[str]:
        """Of all columns, read or not, and of derived fields."""
        return list(dict.fromkeys([*self.types, *self.passed_over]))

    @property
    def draws_a_holdout(self) -> bool:
        return isinstance(self.holdout, float) and self.holdout > 0

    def missing_in(self, column: str) -> tuple[str, ...]:
        """The further texts that mean "no value" there."""
        data = self.spec.data
        # With no data, any column may be a joined one.
        joins = [each for n, each in enumerate(data.join) if not self.joined or self.joined.get(column) == n]
        return (*data.missing, *(text for each in joins for text in each.missing))

    def is_misspelt(self, name: str, *, has_data: bool) -> bool:
        """Whether a name is no field's. With no data not all columns are known, so it must also be near one."""
        known = self.field_names
        return not resolve_name(name, known) and (has_data or closest(name, known) is not None)

    def ancestry(self, names: Iterable[str]) -> list[str]:
        return ancestry(names, self.derived)
