"""The goals of rules and segments: each test within a condition, tried where it alone settles the outcome."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorec.expr.columns import Mask
from scorec.expr.render import render
from scorec.expr.tree import COMPARISONS, Call, Field, Literal, Node, fields, walk
from scorec.proof.probes.edges import Edge, edges_of
from scorec.proof.probes.goals import Goal, RowTest, all_of, edge_goals, is_true, option_goals
from scorec.proof.probes.rows import InputSpace, ProbeRows, reads_score

_TESTS = (*COMPARISONS, "between", "in", "like", "is_null", "has_code")
_MOST_TESTS = 30  # in one condition; any further ones are tried, but not where they settle it


@dataclass(frozen=True)
class Condition:
    """A rule's or a segment's condition. It is reached when none at an earlier position is true."""

    place: str
    tree: Node
    position: int
    columns: Sequence[int]  # behind it and the earlier ones
    segment: int | None = None

    @cached_property
    def tests(self) -> list[Node]:
        return tests_in(self.tree)

    @cached_property
    def assuming(self) -> dict[Node, tuple[Node, Node]]:
        """For each test that is tried where it settles the condition: the condition if that is true, and if false."""
        return {test: _both_ways(self.tree, test) for test in self.tests[:_MOST_TESTS]}

    def reached(self, rows: ProbeRows) -> Mask:
        return rows.first >= self.position

    def applies(self, rows: ProbeRows) -> Mask:
        found: Mask = rows.first == self.position
        return found

    def settled_by(self, test: Node) -> RowTest:
        """Where the outcome would change with the truth of this one test."""
        if_true, if_false = self.assuming.get(test) or _both_ways(self.tree, test)

        def settled(rows: ProbeRows) -> Mask:
            differs: Mask = self.reached(rows) & (rows.holds(if_true) != rows.holds(if_false))
            if self.segment is not None:
                differs[differs] = self._cutoff_matters(rows, differs)
            return differs

        return settled

    def _cutoff_matters(self, rows: ProbeRows, among: Mask) -> Mask:
        """Whether, in these rows that reach it, the segment decides otherwise than what would apply in its place."""
        first, second = rows.first[among], rows.second[among]
        instead = np.where(first == self.position, second, first)
        matters: Mask = rows.by_cutoff(self.position, among) != rows.by_cutoff(instead, among)
        return matters


def conditions(space: InputSpace) -> list[Condition]:
    """The rules, then the cut-offs, in the order in which they are tried."""
    card = space.card
    places = [f'rule "{rule.name}"' for rule in card.rules]
    places += (f'cut-off "{cutoff.segment}"' if cutoff.segment else "cut-off" for cutoff in card.cutoffs)
    found: list[Condition] = []
    columns: tuple[int, ...] = ()
    for position, (place, tree) in enumerate(zip(places, space.conditions, strict=True)):
        if more := set(space.columns_behind(fields(tree))).difference(columns):
            columns = tuple(sorted({*columns, *more}))
        segment = position - len(card.rules)
        found.append(Condition(place, tree, position, columns, segment if segment >= 0 else None))
    return found


def tests_in(tree: Node) -> list[Node]:
    """Comparisons and the like, and boolean fields."""
    parts = (part for part in walk(tree) if part.type == "boolean")
    tests = (part for part in parts if isinstance(part, Field) or (isinstance(part, Call) and part.op in _TESTS))
    return list(dict.fromkeys(test for test in tests if fields(test) or reads_score(test)))


def test_goals(pool: ProbeRows, test: Node, solved: Collection[Edge], place: str) -> list[Goal]:
    """A test true, false and NULL, and its edges and options."""
    return [*truth_goals(pool, test, place), *exact_goals(pool, test, solved, place)]


def truth_goals(pool: ProbeRows, test: Node, place: str) -> list[Goal]:
    columns = pool.space.columns_behind(fields(test))
    text = render(test)
    return [
        Goal(f"{place}: {text} is true", columns, is_true(test)),
        Goal(f"{place}: {text} is false", columns, is_true(Call("not", (test,), "boolean"))),
        Goal(f"{place}: {text} is NULL", columns, is_true(Call("is_null", (test,), "boolean")), optional=True),
    ]


def exact_goals(pool: ProbeRows, test: Node, solved: Collection[Edge], place: str) -> list[Goal]:
    """The values at which a test turns."""
    if not isinstance(test, Call) or reads_score(test):
        return []
    at_edges = (goal for edge in edges_of(test) for goal in edge_goals(pool, edge, solved, place))
    return [*at_edges, *option_goals(pool, test, place)]


def where_settling(goal: Goal, settles: RowTest, space: InputSpace) -> Goal:
    return replace(goal, columns=space.all_columns, test=all_of([goal.test, settles]))


def order_goal(earlier: Condition, later: Condition, space: InputSpace) -> Goal:
    """Both true, so that their order shows."""
    both = all_of([earlier.applies, is_true(later.tree)])
    return Goal(f"{earlier.place} before {later.place}", space.all_columns, both, optional=True)


def _both_ways(tree: Node, test: Node) -> tuple[Node, Node]:
    def assuming(node: Node, truth: bool) -> Node:
        if node == test:
            return Literal(truth, "boolean")
        if isinstance(node, Call):
            return Call(node.op, tuple(assuming(arg, truth) for arg in node.args), node.type)
        return node

    return assuming(tree, True), assuming(tree, False)
