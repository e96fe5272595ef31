"""Turns a date, a segment or a prohibited attribute into a few named groups."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorec.card.classing import NumberClassing, category_text
from scorec.development.population.count_table import CountTable, Distribution
from scorec.development.population.population import Population
from scorec.development.population.rare_values import Disclosure
from scorec.development.population.rules import month_of, period_name
from scorec.development.population.scored import DefinedPopulation, ScoredPopulation
from scorec.evidence.measures.groups import Subgroups, group, ranked_group
from scorec.expr.columns import Codes
from scorec.expr.tree import Call, Field, Literal, Node, number, number_text
from scorec.records.evidence import Baseline, SegmentBaseline
from scorec.records.performance import MISSING_GROUP, UNDATED_PERIOD, Group
from scorec.spec.plan import Plan
from scorec.stats.discrimination import equal_groups

MOST_GROUPS = 12
MOST_PERIODS = 18  # in development; finer periods would make each bin's bad rate mostly noise
# Of a prohibited attribute, every value with this many rows is a group, up to this many.
_LARGE_ENOUGH, _MOST_TESTED = 30, 1000
_OTHER = "other"
_RANGES = 5
_PERIOD_MONTHS = (1, 3, 12, 120, 1200, 12000)


@dataclass(frozen=True)
class Grouping:
    """What to count by, and the group of each value of it. NULL is the last group."""

    key: Node
    names: tuple[str, ...]
    group_of: Mapping[str | float, int]
    cuts: tuple[float, ...] | None  # where the groups are ranges of a number

    def positions(self, counts: CountTable, column: str = "key") -> Codes:
        codes, values = pd.factorize(counts[column])
        return np.array([*(self.group_of[value] for value in values), len(self.names) - 1], np.intp)[codes]

    def split(self, counts: CountTable) -> Subgroups:
        positions = self.positions(counts)
        ends = np.bincount(positions, minlength=len(self.names)).cumsum()
        cells = np.split(np.argsort(positions, kind="stable"), ends[:-1])
        return [(name, counts.take(each)) for name, each in zip(self.names, cells, strict=True)]

    def describe(self, counts: CountTable, baseline: Baseline | None) -> tuple[Group, ...]:
        return tuple(ranked_group(name, part, counts, baseline) for name, part in self.split(counts))


def months_of(population: Population, plan: Plan) -> tuple[str, str] | None:
    """The first and the last month of all rows, excluded or not. None without dates."""
    if plan.date is None:
        return None
    (counted,) = population.with_excluded().count_each([month_of(Field(plan.date, plan.types[plan.date]))])
    months = counted["key"].dropna().astype(int)
    return (period_name(months.min(), 1), period_name(months.max(), 1)) if len(months) else None


def periods_of(population: DefinedPopulation, most: int) -> Grouping | None:
    """Months, quarters or years: the finest of which there are at most `most`. None without dates."""
    date = population.plan.date
    if date is None:
        return None
    key = month_of(Field(date, population.plan.types[date]))
    values = population.count_unscored([key])[0]["key"]
    months = np.unique(values[~np.isnan(values)]).astype(int).tolist()
    if not months:
        return None
    length = next(n for n in _PERIOD_MONTHS if len({month // n for month in months}) <= most)
    names, group_of = _named({month: period_name(month, length) for month in months})
    undated = (UNDATED_PERIOD,) if np.isnan(values).any() else ()
    return Grouping(key, names + undated, group_of, None)


def groupings_of(
    scored: ScoredPopulation,
    nodes: Mapping[str, Node],
    *,
    like: Mapping[str, SegmentBaseline] = {},
    all_large: bool = False,
) -> dict[str, Grouping]:
    """Each value is a group; but many numbers form ranges, and the rarest of many texts, or of few rows, are pooled.

    `like` has development's groups, which are then kept. With `all_large`, only texts of few rows are pooled.
    """
    keys = [_year_if_date(node) for node in nodes.values()]
    disclosure = Disclosure.of(scored.plan)
    return {
        name: _grouping(key, counts, disclosure, like.get(name), all_large)
        for name, key, counts in zip(nodes, keys, scored.count_unscored(keys), strict=True)
    }


def single_values(scored: ScoredPopulation, node: Node) -> list[Group]:
    """For a number that is shown in ranges: each value that is large enough, since it may be a code."""
    counts = scored.count({"key": _year_if_date(node)})
    present = counts.where(~np.isnan(counts["key"]))
    distribution = present.distribution("key")
    large = distribution.values[distribution.add_up(present["rows"]) >= _LARGE_ENOUGH][:_MOST_TESTED]
    return [group(number_text(value), present.where(present["key"] == value), counts) for value in large.tolist()]


def quantile_cuts(distribution: Distribution, count: int) -> tuple[float, ...]:
    """Short cut points that part the values into up to `count` ranges of about equal weight."""
    values = distribution.values
    starts = equal_groups(distribution.applicants, count)[1:] if distribution.applicants.sum() > 0 else ()
    # A cut may move by a twentieth of a range to become round.
    slack = len(values) // (20 * count)
    bounds = [(values[max(start - 1 - slack, 0)], values[min(start + slack, len(values) - 1)]) for start in starts]
    return tuple(sorted({_shortest(low, high) for low, high in bounds}))


def _shortest(low: float, high: float) -> float:
    """A number with few digits that is above `low` and at most `high`."""
    options = (float(f"{near:.{digits}g}") for digits in range(1, 17) for near in (high, low / 2 + high / 2))
    return next((option for option in options if low < option <= high), float(high))


def _grouping(
    key: Node, counts: CountTable, disclosure: Disclosure, like: SegmentBaseline | None, all_large: bool
) -> Grouping:
    """`counts` is the population by `key`."""
    absent = pd.isna(counts["key"])
    present = counts.where(~absent)
    distribution = present.distribution("key")
    values = distribution.values.tolist()
    in_ranges = like.cuts is not None if like else len(values) > MOST_GROUPS
    cuts = None
    labels: dict[str | float, str]
    if key.type == "boolean":
        labels = {value: "yes" if value else "no" for value in reversed(values)}
    elif key.type == "text" or not in_ranges:
        rows = distribution.add_up(present["rows"])
        allowed = disclosure.allows(values, rows, distribution.applicants)
        largest = [at for at in np.argsort(-distribution.applicants, kind="stable") if allowed[at]]
        named = largest if len(values) <= MOST_GROUPS else largest[: MOST_GROUPS - 1]
        if all_large:
            named = [*named, *(at for at in largest[:_MOST_TESTED] if rows[at] >= _LARGE_ENOUGH)]
        if like:
            as_before = [at for at, value in enumerate(values) if category_text(value) in like.groups]
            named = as_before if _OTHER in like.groups else [*as_before, *named]
        labels = {value: category_text(value) for value in sorted({values[at] for at in named})}
        labels |= {value: _OTHER for value in values if value not in labels}
    else:
        cuts = like.cuts if like and like.cuts is not None else quantile_cuts(distribution, _RANGES)
        key = _range_key(key, cuts)
        labels = dict(enumerate(NumberClassing(field="", cuts=cuts).labels[:-1]))
    names, group_of = _named(labels)
    return Grouping(key, names + ((MISSING_GROUP,) if absent.any() else ()), group_of, cuts)


def _named(labels: Mapping[str | float, str]) -> tuple[tuple[str, ...], dict[str | float, int]]:
    names = tuple(dict.fromkeys(labels.values()))
    positions = {name: position for position, name in enumerate(names)}
    return names, {value: positions[label] for value, label in labels.items()}


def _range_key(node: Node, cuts: Sequence[float]) -> Node:
    branches: list[Node] = [Call("is_null", (node,), "boolean"), Literal(None, "number")]
    for position, cut in enumerate(cuts):
        branches += [Call("<", (node, number(cut)), "boolean"), number(position)]
    return Call("case", (*branches, number(len(cuts))), "number")


def _year_if_date(node: Node) -> Node:
    node = Call("date", (node,), "date") if node.type == "timestamp" else node
    return Call("year", (node,), "number") if node.type == "date" else node
