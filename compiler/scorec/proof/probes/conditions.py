"""Probes for rules and segments: each test within a condition, tried where it alone settles the outcome."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.policy import Cutoff
from scorec.expr.columns import Codes, Floats, Mask
from scorec.expr.render import render
from scorec.expr.tree import COMPARISONS, Call, Field, Literal, Node, fields, walk
from scorec.proof.probes.edges import Edge, edges_of
from scorec.proof.probes.goals import Goal, RowTest, all_of, edge_goals, is_true, option_goals
from scorec.proof.probes.rows import ProbeRows, first_true_rows, reads_score

_TESTS = (*COMPARISONS, "between", "in", "like", "is_null")
_STEERED = 12  # rows for each aim
_HOSTS = 3  # rows into which each case of a test is copied
_MOST_TESTS = 30  # in one condition; any further ones are tried, but not where they settle it
_NEAR_RULES = 12  # the order of two rules is tried if they are at most this far apart


@dataclass(frozen=True)
class Condition:
    """A rule's or a segment's condition. It is reached when none of the `earlier` is true."""

    place: str
    tree: Node
    earlier: Sequence[Node]
    segment: int | None = None

    def reached(self, rows: ProbeRows) -> Mask:
        reached = np.ones(len(rows), bool)
        for tree in self.earlier:
            reached &= ~rows.value(tree).true
        return reached

    def settled_by(self, test: Node) -> RowTest:
        """Where the outcome would change with the truth of this one test."""
        if_true, if_false = (_assuming(self.tree, test, truth) for truth in (True, False))

        @lru_cache(maxsize=1)
        def settled(rows: ProbeRows) -> Mask:
            differs: Mask = self.reached(rows) & (rows.value(if_true).true != rows.value(if_false).true)
            return differs if self.segment is None else differs & _segment_matters(self.segment, rows)

        return settled

    def columns(self, rows: ProbeRows) -> list[int]:
        trees = [*self.earlier, self.tree]
        if self.segment is not None or any(map(reads_score, trees)):
            return rows.space.all_columns
        return rows.space.columns_behind(name for tree in trees for name in fields(tree))


def conditions(card: Scorecard) -> list[Condition]:
    """The rules, then the cut-offs, in the order in which they are tried."""
    found: list[Condition] = []
    for rule, tree in zip(card.rules, card.rule_trees, strict=True):
        found.append(Condition(f'rule "{rule.name}"', tree, [each.tree for each in found]))
    for position, (cutoff, when) in enumerate(zip(card.cutoffs, card.cutoff_trees, strict=True)):
        place = f'cut-off "{cutoff.segment}"' if cutoff.segment else "cut-off"
        found.append(Condition(place, when or Literal(True, "boolean"), [each.tree for each in found], position))
    return found


def tests_in(tree: Node) -> list[Node]:
    """Comparisons and the like, and boolean fields."""
    parts = (part for part in walk(tree) if part.type == "boolean" and (fields(part) or reads_score(part)))
    return list(dict.fromkeys(p for p in parts if isinstance(p, Field) or (isinstance(p, Call) and p.op in _TESTS)))


def test_goals(pool: ProbeRows, test: Node, solved: Collection[Edge], place: str) -> list[Goal]:
    """A test true, false and NULL, and its edges and options."""
    columns = pool.space.columns_behind(fields(test))
    text = render(test)
    goals = [
        Goal(f"{place}: {text} is true", columns, is_true(test)),
        Goal(f"{place}: {text} is false", columns, is_true(Call("not", (test,), "boolean"))),
        Goal(f"{place}: {text} is NULL", columns, is_true(Call("is_null", (test,), "boolean")), optional=True),
    ]
    if isinstance(test, Call) and not reads_score(test):
        goals += (goal for edge in edges_of(test) for goal in edge_goals(pool, edge, solved, place))
        goals += option_goals(pool, test, place)
    return goals


def steered_rows(pool: ProbeRows, card_conditions: Sequence[Condition]) -> Iterator[Floats]:
    """Rows changed so that each condition is reached and true, and so that two rules are true at once."""
    steered = {}
    for each in card_conditions:
        steered[len(each.earlier)] = _steer(pool, pool.matrix[:_STEERED], each.earlier, _conjuncts(each.tree))
    yield from steered.values()
    for earlier, later in _rule_pairs(card_conditions):
        yield _steer(pool, steered[len(earlier.earlier)][:_HOSTS], (), _conjuncts(later.tree))


def condition_goals(
    pool: ProbeRows, card_conditions: Sequence[Condition], solved: Collection[Edge]
) -> tuple[list[Goal], list[Floats]]:
    """The goals, and rows for them: each case of a test, copied into rows where that test settles the outcome."""
    goals, made = [], []
    for condition in card_conditions:
        columns = condition.columns(pool)
        goals.append(Goal(f"{condition.place} applies", columns, all_of([condition.reached, is_true(condition.tree)])))
        # A change that moves the score spoils more hosts.
        count = _STEERED if columns == pool.space.all_columns else _HOSTS
        for position, test in enumerate(tests_in(condition.tree)):
            cases = test_goals(pool, test, solved, condition.place)
            if position >= _MOST_TESTS:
                goals += cases
                continue
            settles = condition.settled_by(test)
            hosts = pool.matrix[first_true_rows(settles(pool), count)]
            for goal in cases:
                goals.append(replace(goal, columns=columns, test=all_of([goal.test, settles])))
                for donor in first_true_rows(goal.test(pool)):
                    rows = hosts.copy()
                    rows[:, goal.columns] = pool.matrix[donor, goal.columns]
                    made.append(rows)
    for earlier, later in _rule_pairs(card_conditions):
        both = all_of([earlier.reached, is_true(earlier.tree), is_true(later.tree)])
        goals.append(Goal(f"{earlier.place} before {later.place}", later.columns(pool), both, optional=True))
    return goals, made


def _rule_pairs(card_conditions: Sequence[Condition]) -> Iterator[tuple[Condition, Condition]]:
    rules = [each for each in card_conditions if each.segment is None]
    return ((a, b) for a, b in combinations(rules, 2) if len(b.earlier) - len(a.earlier) <= _NEAR_RULES)


def _steer(pool: ProbeRows, start: Floats, untrue: Sequence[Node], true: Sequence[Node]) -> Floats:
    """Copies inputs into some rows to meet each aim in turn, keeping the earlier aims where a donor allows."""
    matrix = start.copy()
    suits_all = np.ones(len(pool), bool)
    for aim, wanted in [*((each, False) for each in untrue), *((each, True) for each in true)]:
        if reads_score(aim):
            continue
        suits = pool.value(aim).true == wanted
        columns = pool.space.columns_behind(fields(aim))
        suits_all = suits_all & suits if (suits_all & suits).any() else suits
        if donors := first_true_rows(suits_all, _STEERED):
            unmet = np.flatnonzero(ProbeRows(pool.space, matrix).value(aim).true != wanted)
            matrix[unmet[:, None], columns] = pool.matrix[np.resize(donors, len(unmet))][:, columns]
    return matrix


def _conjuncts(tree: Node) -> Sequence[Node]:
    return tree.args if isinstance(tree, Call) and tree.op == "and" else [tree]


def _assuming(tree: Node, test: Node, truth: bool) -> Node:
    if tree == test:
        return Literal(truth, "boolean")
    if isinstance(tree, Call):
        return Call(tree.op, tuple(_assuming(arg, test, truth) for arg in tree.args), tree.type)
    return tree


def _segment_matters(segment: int, rows: ProbeRows) -> Mask:
    """Where this segment's cut-off decides otherwise than the one that would apply in its place."""
    card, score = rows.space.card, rows.totals.score

    def by_score(cutoff: Cutoff) -> Codes:
        refer = cutoff.accept if cutoff.refer is None else cutoff.refer
        decisions: Codes = (score < cutoff.accept).astype(int) + (score < refer)
        return decisions

    instead = np.full(len(rows), -1)
    for cutoff, when in reversed(list(zip(card.cutoffs, card.cutoff_trees, strict=True))[segment + 1 :]):
        instead = by_score(cutoff) if when is None else np.where(rows.value(when).true, by_score(cutoff), instead)
    matters: Mask = by_score(card.cutoffs[segment]) != instead
    return matters
