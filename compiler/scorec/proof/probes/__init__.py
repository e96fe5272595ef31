"""Probes: made-up applicants who stand on and beside every edge of a card.

A `Goal` is one thing that some probe should do, such as to lie just below a cut. A pool of candidate rows is grown
until it reaches the goals. New rows are mostly made by copying some inputs from one row, the donor, into another, the
host. Then the parts of rows that reach goals are packed into few probes. Rules and segments may be many, so
each has a small pool of its own. Coverage is measured on the finished probes, not assumed.
"""

from collections.abc import Collection
from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.card.classing import CategoryClassing
from scorec.expr.columns import Table
from scorec.expr.tree import Call, Field, Node
from scorec.proof.probes import conditions, goals, totals
from scorec.proof.probes.borderline import Borderline
from scorec.proof.probes.edges import Edge, edges_of, rows_at_edges
from scorec.proof.probes.goals import Goal
from scorec.proof.probes.packing import pack
from scorec.proof.probes.policy import PolicyProbes
from scorec.proof.probes.rows import ProbeRows, reads_score
from scorec.proof.probes.values import starting_pool
from scorec.proof.probes.warnings import referral_probes, warning_goals


@dataclass(frozen=True)
class Probes:
    """The probes, and how many of their goals they reach."""

    table: Table  # the card's inputs
    total: int  # bins, edges, rules, thresholds and reasons to reach
    not_covered: tuple[str, ...]

    @property
    def covered(self) -> int:
        return self.total - len(self.not_covered)


def make_probes(card: Scorecard) -> Probes:
    """The same probes for the same card, always."""
    pool = starting_pool(card)
    space, borderline = pool.space, Borderline(pool.space)
    policy = conditions.conditions(space)
    pool, solved = _reach_edges(borderline.left_out(pool))
    pool, wanted = _field_goals(borderline.left_out(pool), solved)
    pool = borderline.left_out(pool)
    of_policy = PolicyProbes(pool, policy, solved, borderline)
    pool = borderline.left_out(pool.plus(of_policy.unruled()))
    of_scores, score_rows = totals.ScoreFinder(pool).bands_and_extremes()
    of_reasons, reason_rows = totals.reason_goals(pool)
    pool = borderline.left_out(pool.plus(*score_rows, *reason_rows))

    wanted += [*of_scores, *of_reasons, *of_policy.further_goals(), *warning_goals(pool)]
    counted = [goal for goal in wanted if not goal.optional or goal.test(pool).any()]
    of_conditions, condition_rows = of_policy.find()
    if card.on_warning:
        of_referrals, referral_rows = referral_probes(pool.plus(*condition_rows), policy)
        of_conditions, condition_rows = [*of_referrals, *of_conditions], [referral_rows, *condition_rows]
    # The conditions' rows come last, as a self-test has room for only so many.
    probes = borderline.left_out(ProbeRows(space, pack(pool, counted)).plus(*condition_rows))
    counted += of_conditions
    missed = tuple(goal.name for goal in counted if goal.test(probes).sum() < goal.times)
    return Probes(space.inputs(probes.matrix), len(counted), missed)


def _reach_edges(pool: ProbeRows) -> tuple[ProbeRows, set[Edge]]:
    """Adds rows for the edges that lie behind derived fields and other expressions."""
    space = pool.space
    edges: list[Edge] = []
    for characteristic in space.card.characteristics:
        for classing in characteristic.classings:
            codes = classing.listed if isinstance(classing, CategoryClassing) else classing.special_numbers
            edges += goals.characteristic_edges(characteristic, classing)
            edges += (Edge(Field(classing.field, "number"), code) for code in codes if isinstance(code, float))
    for tree in [*space.derived.values(), *space.conditions]:
        edges += (edge for test in conditions.tests_in(tree) if isinstance(test, Call) for edge in edges_of(test))
    by_node: dict[Node, list[float]] = {}
    for edge in dict.fromkeys(edges):
        is_input = isinstance(edge.node, Field) and edge.node.name not in space.derived
        if not is_input and not reads_score(edge.node):
            by_node.setdefault(edge.node, []).append(edge.value)
    solutions = [rows_at_edges(pool, node, values) for node, values in by_node.items()]
    return pool.plus(*(rows for rows, _ in solutions)), {edge for _, found in solutions for edge in found}


def _field_goals(pool: ProbeRows, solved: Collection[Edge]) -> tuple[ProbeRows, list[Goal]]:
    """The goals of inputs, derived fields and characteristics, and the pool with rows for combined characteristics."""
    wanted = list(goals.input_goals(pool))
    crossed = []
    for name, tree in pool.space.derived.items():
        wanted += (
            goal for test in conditions.tests_in(tree) for goal in conditions.test_goals(pool, test, solved, name)
        )
    for each in pool.space.card.characteristics:
        by_field = [goals.value_goals(pool, each, classing, solved) for classing in each.classings]
        wanted += [*(goal for some in by_field for goal in some), *goals.cell_goals(pool, each, by_field)]
        if len(by_field) > 1:
            crossed.append(goals.crossed_rows(pool, each, by_field))
    return pool.plus(*crossed), wanted
