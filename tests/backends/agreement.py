"""Holds what an artefact returns to the definitions in card/score.py and expr/evaluate.py."""

import math

import numpy as np

from scorec.backends.sql.raw import raw_columns, with_letter_codes
from scorec.card.card import Derived, Scorecard
from scorec.card.policy import Band, Cutoff, Rule
from scorec.card.score import score
from scorec.expr.columns import Column, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.parse import Scope, parse
from scorec.expr.render import render
from scorec.expr.tree import walk
from tests.cards import category, inputs, number, scored
from tests.strategies import FIELDS, grid

OVERFLOWING = [
    parse(text, Scope(FIELDS))
    for text in (
        "1 / (a * b)", "a * b > 0", "a * b - a * b IS NULL", "LEAST(a * b, 1)", "COALESCE(-(a + a), 7)", "a / b",
        "FLOOR(a * b)", "EXP(-a * b)", "MOD(a, b)", "SQRT(a * a)", "POWER(a, b)", "CASE WHEN a > 0 THEN a * b END",
        "99999999999 * 99999999999 + 1 - 99999999999 * 99999999999",
    )
]  # fmt: skip


def huge_numbers():
    huge = {"a": Column.of("number", [1.7e308, -1e308, 1e200]), "b": Column.of("number", [1e200, 1e-300, -1e200])}
    return grid().take(np.arange(3)).with_columns(huge)


def records(table):
    columns = {name: table[name].to_list() for name in table.types}
    return [{name: values[row] for name, values in columns.items()} for row in range(table.rows)]


def raw_records(table, card=None):
    """As a caller might send them: with padded text, and NaN or an infinity for a missing number."""
    columns = with_letter_codes(card, raw_columns(table)) if card else raw_columns(table)
    return [{column.name: column.values[row] for column in columns} for row in range(table.rows)]


def assert_scores_agree(card, table, results):
    """`results` has a dict for each row, with None where a field does not apply."""
    expected = {name: column.to_list() for name, column in score(card, table).items()}
    probabilities = card.probability.fields if card.probability else ()
    assert len(results) == table.rows > 0
    for row, (record, result) in enumerate(zip(records(table), results, strict=True)):
        for name, values in expected.items():
            if name in probabilities:
                assert abs(result[name] - values[row]) <= 1e-12, (name, record)
            else:
                assert result[name] == values[row], (name, result[name], values[row], record)


def card_deriving(trees):
    """A card over FIELDS whose derived fields v0, v1, ... are these trees."""
    derived = [Derived(name=f"v{at}", type=tree.type, expression=render(tree)) for at, tree in enumerate(trees)]
    return Scorecard(name="trees", inputs=inputs(**FIELDS), derived=derived, characteristics=[scored("a", number("a"))])


def assert_values_agree(tree, table, values):
    expected, found = evaluate(tree, table).to_list(), Column.of(tree.type, values).to_list()
    inexact = any(getattr(node, "op", None) in ("ln", "exp", "power") for node in walk(tree))
    for record, want, got in zip(records(table), expected, found, strict=True):
        close = inexact and None not in (want, got) and math.isclose(want, got, rel_tol=1e-12)
        assert got == want or close, (render(tree), got, want, record)


def sprawling():
    """Far more bins, branches, operands and rules than anyone should approve, and an expression as deep as allowed."""
    areas = [f"area {position}" for position in range(600)]
    branches = " ".join(f"WHEN area = '{area}' THEN {position % 7}" for position, area in enumerate(areas[:300]))
    definitions = {
        "zone": f"CASE {branches} END",
        "nested": "x" + " / y + 1" * 2 + " - x / y" * 90,
        "quotient": "x" + " / y" * 95,
        "first": f"COALESCE({', '.join(f'NULLIF(x, {position})' for position in range(30))})",
    }
    return Scorecard(
        name="sprawling",
        inputs=inputs(x="number", y="number", area="text"),
        derived=[Derived(name=name, type="number", expression=text) for name, text in definitions.items()],
        characteristics=[
            scored("x", number("x", tuple(range(400)))),
            scored("area", category("area", areas[:400], *([area] for area in areas[400:]))),
            *(scored(name, number(name, (1, 3))) for name in definitions),
        ],
        rules=[
            Rule(name="Any", when=" OR ".join(f"x = {position}" for position in range(0, 900, 3)), then="refer"),
            *(Rule(name=area, when=f"area = '{area}'", then="decline") for area in areas[:70]),
        ],
        cutoffs=[Cutoff(accept=200)],
        bands=[Band(name=f"B{lowest}", lowest=lowest) for lowest in range(700, 0, -10)],
    )


def sprawling_rows():
    rows = range(-3, 610, 13)
    return Table.of({
        "x": Column.of("number", [row if row % 5 else None for row in rows]),
        "y": Column.of("number", [(1, 0, 1.0625, -1)[row % 4] for row in rows]),
        "area": Column.of("text", [f"area {row}" for row in rows]),
    })  # fmt: skip
