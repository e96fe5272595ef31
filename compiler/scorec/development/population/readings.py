"""What a spec's hand-set bins and conditions show about how its data must be read."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from scorec.card.spellings import find_spellings
from scorec.data.read import Dataset
from scorec.data.readings import in_unit
from scorec.data.values.percents import likely_unit
from scorec.data.values.reading import ColumnReading
from scorec.errors import Problem
from scorec.expr.columns import Column, Table
from scorec.expr.comparisons import constant_tests
from scorec.expr.evaluate import evaluate, with_derived
from scorec.expr.tree import Field, Node, Output, fields, walk
from scorec.spec.plan import CandidatePlan, Plan

Thresholds = Sequence[tuple[Node, Sequence[float]]]

_NEARLY_EMPTY = 0.01
_AS_FRACTIONS = Problem(
    "has cells formatted as percentages, and the spec's cuts on them are fractions; so 12.5% is read as 0.125 there",
    "to follow `data.percent: number`, write the cuts in percent",
)
_AS_NUMBERS = Problem(
    "has cells formatted as percentages, which `data.percent: number` reads as 12.5; the spec's cuts may be fractions",
    "if they are, set `data.percent: fraction`",
)


def depends_on_spec(dataset: Dataset) -> bool:
    """Whether `revised_readings` can have anything to say."""
    return any(each.typed or each.cell_unit == "number" for each in dataset.storage.values())


def revised_readings(plan: Plan, dataset: Dataset, *, complete: bool) -> dict[str, ColumnReading]:
    """For the columns that are to be read again. Unless `complete`, the dataset is only the first rows."""
    revised = _spelling_readings(plan, dataset, complete) | _percent_readings(plan, dataset)
    coded = {
        name: replace(revised[name], type="number", codes=plan.codes[name]) for name in revised.keys() & plan.codes
    }
    return revised | coded


def _spelling_readings(plan: Plan, dataset: Dataset, complete: bool) -> dict[str, ColumnReading]:
    """A typed value means the text that the spec lists, as it will when the card scores it."""
    typed = [name for name, storage in dataset.storage.items() if storage.typed]
    groups = [
        (part.field, group)
        for part in _parts(plan)
        for group in (*(part.options.groups or ()), *zip((*part.options.special, *part.options.order)))
    ]
    return {
        name: ColumnReading("text", spellings=found)
        for name, found in find_spellings(typed, plan.derived, groups, _conditions(plan)).items()
        if found.typed and not (complete and found.typed.keys().isdisjoint(dataset.table[name].levels))
    }


def _percent_readings(plan: Plan, dataset: Dataset) -> dict[str, ColumnReading]:
    """A sheet's 12.5% is 0.125 in the cell, and a spec's cuts may be written for that, whatever `data.percent` says."""
    names = [name for name, each in dataset.storage.items() if each.cell_unit == "number" and not each.sign_unit]
    thresholds = [(node, cuts) for node, cuts in _thresholds(plan) if set(plan.ancestry(fields(node))) & set(names)]
    if not thresholds:
        return {}
    fractions = {name: Column("number", dataset.table[name].values / 100) for name in names}
    as_numbers = _nearly_empty_bins(dataset.table, plan.derived, thresholds)
    as_fractions = _nearly_empty_bins(dataset.table.with_columns(fractions), plan.derived, thresholds)
    direct = [cut for node, cuts in thresholds if isinstance(node, Field) and node.name in names for cut in cuts]
    small = likely_unit(direct) == "fraction"
    # Automatic bins are not nearly empty, so a frozen spec is read as its build was.
    if as_fractions < as_numbers or (small and as_numbers):
        return dict.fromkeys(names, in_unit(ColumnReading(), "fraction", _AS_FRACTIONS))
    return dict.fromkeys(names if small else (), ColumnReading(warnings=(_AS_NUMBERS,)))


def _nearly_empty_bins(table: Table, derived: Mapping[str, Node], thresholds: Thresholds) -> int:
    table = with_derived(table, derived)
    total = 0
    for node, cuts in thresholds:
        column = evaluate(node, table)
        values = column.values[~column.missing]
        counts = np.bincount(np.searchsorted(sorted(cuts), values, "right"), minlength=len(cuts) + 1)
        total += int((counts < _NEARLY_EMPTY * len(values)).sum())
    return total


def _thresholds(plan: Plan) -> Iterator[tuple[Node, Sequence[float]]]:
    """Each number that the spec cuts by hand, with the cuts."""
    for part in _parts(plan):
        if part.type == "number" and (cuts := part.options.bins or part.options.clamp):
            yield Field(part.field, "number"), cuts
    for test in constant_tests([*plan.derived.values(), *_conditions(plan)]):
        numbers = [value for value in test.constants if isinstance(value, float)]
        if numbers and not any(isinstance(part, Output) for part in walk(test.operand)):
            yield test.operand, numbers


def _parts(plan: Plan) -> list[CandidatePlan]:
    return [part for candidate in plan.candidates for part in candidate.parts or (candidate,)]


def _conditions(plan: Plan) -> list[Node | None]:
    target = plan.target
    outcomes = [target.bad, target.indeterminate, target.good, target.rejected] if target else []
    return [*plan.rules, *plan.cutoff_segments, *plan.exclusions, *outcomes]
