"""What the probes must reach in the inputs and the characteristics."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product

import numpy as np

from scorec.backends.sql.raw import MISSING_FORMS
from scorec.card.card import case_variants
from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, CategoryClassing, Classing, category_text
from scorec.expr.columns import Floats, Mask, decode
from scorec.expr.letter_codes import stand_in
from scorec.expr.render import literal_text, render
from scorec.expr.tree import Call, Field, Literal, Node, fields
from scorec.proof.probes.edges import Edge
from scorec.proof.probes.rows import ProbeRows, first_true_rows
from scorec.proof.probes.values import line_edges

RowTest = Callable[[ProbeRows], Mask]

_NEAR = 1e-9
_FEW_VALUES = 32
_MOST_CROSSED = 400  # rows for one combined characteristic, beyond one for each cell


@dataclass(frozen=True)
class Goal:
    """Something that a probe should do."""

    name: str
    columns: Sequence[int]  # the inputs that decide whether it does
    test: RowTest
    times: int = 1
    optional: bool = False  # it may be impossible, and then does not count


def never(rows: ProbeRows) -> Mask:
    return np.zeros(len(rows), bool)


def all_of(tests: Sequence[RowTest]) -> RowTest:
    return lambda rows: reduce(np.logical_and, [test(rows) for test in tests])


def is_true(condition: Node) -> RowTest:
    return lambda rows: rows.holds(condition)


def equals(node: Node, value: Category) -> RowTest:
    if isinstance(value, str):
        return is_true(Call("=", (node, Literal(value, "text")), "boolean"))
    return lambda rows: rows.value(node).values == value


def input_goals(pool: ProbeRows) -> Iterator[Goal]:
    """Each way of being missing, and padded text. `raw_columns` makes those of repeated values."""
    for position, each in enumerate(pool.space.card.inputs):
        missing = is_true(Call("is_null", (Field(each.name, each.type),), "boolean"))
        yield Goal(f"{each.name}: missing", [position], missing, times=len(MISSING_FORMS.get(each.type, [None])))
        if each.type == "text":
            levels = pool.space.levels[each.name]
            field = Field(each.name, "text")
            yield Goal(f"{each.name}: padded text", [position], equals(field, levels[0]), times=2)
            for text in levels[-2:]:
                yield Goal(f"{each.name}: {text!r}", [position], equals(field, text), optional=True)


def edge_goals(pool: ProbeRows, edge: Edge, solved: Collection[Edge], place: str) -> Iterator[Goal]:
    """On the edge, and as close below and above it as the value can come."""
    node = edge.node
    columns = pool.space.columns_behind(fields(edge.node))
    values = pool.value(node).values
    shown = f"{place}: {render(node)}"
    at = literal_text(decode(edge.value, node.type))
    yield Goal(f"{shown} at {at}", columns, equals(node, edge.value), optional=True)
    for word, side in (("below", values[values < edge.value]), ("above", values[values > edge.value])):
        nearest = float(side.max() if word == "below" else side.min()) if len(side) else math.nan
        gap = 1 if node.type == "date" else _NEAR * max(abs(edge.value), 1)
        close = abs(nearest - edge.value) <= gap or edge in solved or len(np.unique(values)) <= _FEW_VALUES
        yield Goal(f"{shown} just {word} {at}", columns, equals(node, nearest) if close else never)


def characteristic_edges(characteristic: Characteristic, classing: Classing) -> list[Edge]:
    node = Field(classing.field, "number")
    line = characteristic.line
    if isinstance(classing, CategoryClassing):
        return []
    return [Edge(node, value) for value in (line_edges(line) if line else classing.cuts)]


def value_goals(
    pool: ProbeRows, characteristic: Characteristic, classing: Classing, solved: Collection[Edge]
) -> list[Goal]:
    """Each edge, category and special code of one field."""
    name = characteristic.name
    columns = pool.space.columns_behind([classing.field])
    field = Field(classing.field, pool.table.types[classing.field])
    goals = [
        goal for edge in characteristic_edges(characteristic, classing) for goal in edge_goals(pool, edge, solved, name)
    ]
    # The score-only SQL lists each text again for padded values, and `raw_columns` pads a repeat.
    times = 2 if pool.space.card.outputs.score_only and field.type == "text" else 1
    for code in classing.listed if isinstance(classing, CategoryClassing) else classing.special:
        held = code if isinstance(classing, CategoryClassing) else stand_in(code)
        goals.append(Goal(f"{name}: {classing.field} is {category_text(code)}", columns, equals(field, held), times))
    if isinstance(classing, CategoryClassing):
        goals += unlisted_goals(pool, name, classing)
    return goals


def unlisted_goals(pool: ProbeRows, place: str, classing: CategoryClassing) -> Iterator[Goal]:
    """A text that is listed in another letter case, and one that is not listed at all."""
    if pool.table.types[classing.field] != "text":
        return
    field, columns = Field(classing.field, "text"), pool.space.columns_behind([classing.field])
    variants, listed = set(case_variants(classing)), classing.listed
    unlisted = [text for text in pool.value(field).levels if text not in listed]
    for wrong_case in (True, False):
        if text := next((each for each in unlisted if (each.lower() in variants) == wrong_case), None):
            yield Goal(f"{place}: unlisted {text!r}", columns, equals(field, text), optional=True)


def cell_goals(pool: ProbeRows, characteristic: Characteristic, by_field: Sequence[Sequence[Goal]]) -> list[Goal]:
    """Each cell; and in a cross, a later field's edges under each class of the earlier, where its tests repeat."""
    classings = characteristic.classings
    columns = pool.space.columns_behind(characteristic.fields)
    classes = [[(label, partial(_in_class, each, n)) for n, label in enumerate(each.labels)] for each in classings]
    shared = sum(len(pool.space.columns_behind([name])) for name in characteristic.fields) > len(columns)
    goals = []
    for cell in product(*(range(each.size) for each in classings)):
        labels, tests = zip(*(options[n] for options, n in zip(classes, cell, strict=True)), strict=True)
        # A derived field may never be missing or unlisted, nor is there a third truth value.
        doubtful = shared or any(
            each.kinds[n] in ("missing", "other")
            and (each.field in pool.space.derived or pool.table.types[each.field] == "boolean")
            for each, n in zip(classings, cell, strict=True)
        )
        goals.append(Goal(f"{characteristic.name}: {' & '.join(labels)}", columns, all_of(tests), optional=doubtful))
    for depth in range(1, len(classings)):
        if math.prod(map(len, classes[:depth])) * len(by_field[depth]) <= _MOST_CROSSED:
            for outer, goal in product(product(*classes[:depth]), by_field[depth]):
                name = f"{goal.name}, with {' & '.join(label for label, _ in outer)}"
                goals.append(Goal(name, columns, all_of([*(test for _, test in outer), goal.test]), optional=True))
    return goals


def crossed_rows(pool: ProbeRows, characteristic: Characteristic, by_field: Sequence[Sequence[Goal]]) -> Floats:
    """Rows for `cell_goals`, put together from a row for each class or value of each field."""
    parts = []
    for classing, goals in zip(characteristic.classings, by_field, strict=True):
        classes = np.unique(classing.classify(pool.table[classing.field]), return_index=True)[1].tolist()
        parts.append((classes, [row for goal in goals for row in first_true_rows(goal.test(pool))]))
    choices = list(product(*(classes for classes, _ in parts)))
    for depth in range(1, len(parts)):
        options = [*(classes for classes, _ in parts[:depth]), parts[depth][1], *(c[:1] for c, _ in parts[depth + 1 :])]
        if math.prod(map(len, options)) <= _MOST_CROSSED:
            choices += product(*options)
    donors = np.array(choices)
    matrix: Floats = pool.matrix[donors[:, 0]]
    for position, name in enumerate(characteristic.fields):
        columns = pool.space.columns_behind([name])
        matrix[:, columns] = pool.matrix[:, columns][donors[:, position]]
    return matrix


def _in_class(classing: Classing, position: int, rows: ProbeRows) -> Mask:
    found: Mask = rows.classes(classing) == position
    return found


def option_goals(pool: ProbeRows, test: Call, place: str) -> Iterator[Goal]:
    """Each text that an IN list names."""
    columns = pool.space.columns_behind(fields(test))
    for option in test.args[1:] if test.op == "in" else ():
        if isinstance(option, Literal) and isinstance(option.value, str):
            yield Goal(
                f"{place}: {render(test.args[0])} is {render(option)}", columns, equals(test.args[0], option.value)
            )
