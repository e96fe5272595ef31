"""Leaves out rows on which engines may rightly differ: a last bit from an edge, or near overflow."""

import numpy as np

from scorec.card.card import Scorecard
from scorec.expr.columns import Mask
from scorec.expr.render import render
from scorec.expr.tree import Call, Node, number, walk
from scorec.proof.probes.edges import INEXACT
from scorec.proof.probes.rows import InputSpace, ProbeRows

_LAST_BITS = 4e-15  # some twenty last bits
_LARGEST_FACTOR = 1e150


def without_borderline(rows: ProbeRows) -> ProbeRows:
    """If every row is borderline, all stay."""
    card = rows.space.card
    trees = [*rows.space.derived.values(), *card.condition_trees]
    calls = [node for tree in trees for node in walk(tree) if isinstance(node, Call)]
    keep = np.ones(len(rows), bool)
    for factor in (arg for call in calls if call.op in ("*", "/", "mod", "round") for arg in call.args):
        size = np.abs(rows.value(factor).values)
        keep &= ~((size > _LARGEST_FACTOR) | ((size > 0) & (size < 1 / _LARGEST_FACTOR)))
    if any(call.op in INEXACT for call in calls):
        for error in (-_LAST_BITS, _LAST_BITS):
            keep &= _same(rows, ProbeRows(InputSpace(_perturbed(card, error), rows.space.levels), rows.matrix))
    return rows if keep.all() or not keep.any() else ProbeRows(rows.space, rows.matrix[keep])


def _same(rows: ProbeRows, others: ProbeRows) -> Mask:
    pairs = [(rows.totals.bins[name], others.totals.bins[name]) for name in rows.points]
    pairs += [(rows.points[name], others.points[name]) for name in rows.points]
    pairs += [(rows.outputs[name].values, others.outputs[name].values) for name in ("rule", "decision")]
    if rows.space.card.has_score2:
        pairs.append((rows.outputs["score2"].values, others.outputs["score2"].values))
    same: Mask = np.all([first == second for first, second in pairs], axis=0)
    return same


def _perturbed(card: Scorecard, error: float) -> Scorecard:
    """The card as an engine with a slightly different LN, EXP and POWER would run it."""

    def shift(node: Node) -> Node:
        if not isinstance(node, Call):
            return node
        call = Call(node.op, tuple(map(shift, node.args)), node.type)
        return Call("*", (call, number(1 + error)), "number") if node.op in INEXACT else call

    trees = card.derived_trees
    rules = zip(card.rules, card.rule_trees, strict=True)
    cutoffs = zip(card.cutoffs, card.cutoff_trees, strict=True)
    changes = {
        "derived": [each.model_copy(update={"expression": render(shift(trees[each.name]))}) for each in card.derived],
        "rules": [rule.model_copy(update={"when": render(shift(tree))}) for rule, tree in rules],
        "cutoffs": [each.model_copy(update={"when": tree and render(shift(tree))}) for each, tree in cutoffs],
    }
    return card.model_copy(update=changes)
