"""Edges: values of a field or expression at which the card's answer can change, and inputs that lead to them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from scorec.expr.columns import SECONDS_PER_DAY, Floats, encode
from scorec.expr.evaluate import evaluate
from scorec.expr.tree import COMPARISONS, Call, Field, Literal, Node, Type, fields, walk
from scorec.proof.probes.rows import MISSING, InputSpace, ProbeRows, first_true_rows
from scorec.proof.probes.values import TINY

# Engines differ in the last bits of these, so a probe stands this far off an edge that it reaches through them.
INEXACT = ("ln", "exp", "power", "distance_to_default")
STAND_OFF = 1e-12

_TRIES = 3  # starting rows for an edge, as not each can land exactly on it
_SPLIT = 16  # parts into which one round of the search cuts a bracket
_SIZES = np.array([TINY, *(digit * 10.0**power for power in range(-6, 13) for digit in (1, 3))])
_DAYS = np.array(sorted({*range(-25_000, 47_000, 1461), *range(19_700, 20_200, 15), *range(19_780, 19_790)}), float)
_GRIDS: dict[Type, Floats] = {
    "number": np.concatenate([-_SIZES[::-1], [0.0], _SIZES]),
    "date": _DAYS,
    "timestamp": np.union1d(_DAYS * SECONDS_PER_DAY, 19_782 * SECONDS_PER_DAY + 3600 * np.arange(24.0)),
}


@dataclass(frozen=True)
class Edge:
    """A value of a field or expression at which something in the card changes."""

    node: Node  # a number or a date
    value: float


def edges_of(test: Call) -> Iterator[Edge]:
    """The edges of one comparison, BETWEEN or IN."""
    subject, *others = test.args
    if subject.type not in ("number", "date") or test.op not in (*COMPARISONS, "between", "in"):
        return
    for other in others:
        if isinstance(other, Literal) or isinstance(subject, Literal):
            node, constant = (subject, other) if isinstance(other, Literal) else (other, subject)
            if isinstance(constant, Literal) and constant.value is not None and not isinstance(node, Literal):
                yield Edge(node, encode(constant.value, constant.type))
        else:
            yield Edge(Call("-" if subject.type == "number" else "days_between", (subject, other), "number"), 0.0)


def is_inexact(node: Node, space: InputSpace) -> bool:
    """Whether the node, or a derived field that it reads, calls one of the INEXACT functions."""
    pending = [node]
    seen: set[str] = set()
    while pending:
        for part in walk(pending.pop()):
            if isinstance(part, Call) and part.op in INEXACT:
                return True
            if isinstance(part, Field) and part.name in space.derived and part.name not in seen:
                seen.add(part.name)
                pending.append(space.derived[part.name])
    return False


def rows_at_edges(pool: ProbeRows, node: Node, values: Sequence[float]) -> tuple[Floats, set[Edge]]:
    """Pairs of rows, one step apart in one input, between which `node` passes each value; and the edges so reached."""
    space = pool.space
    margin = STAND_OFF if is_inexact(node, space) else 0.0
    # Each search finds where `node >= target` turns: once at the value, and once just above it.
    targets = []
    for value in values:
        gap = margin * max(abs(value), 1.0)
        targets += [(value, value - gap), (value, float(np.nextafter(value + gap, np.inf)))]
    starts = pool.matrix[first_true_rows(~pool.value(node).missing, 8)]
    found = [pool.matrix[:0]]
    tries = dict.fromkeys(targets, 0)
    for column in space.columns_behind(fields(node)):
        type = space.card.inputs[column].type
        if type not in _GRIDS:
            continue
        grid, brackets = _GRIDS[type], []
        results = _values_with(space, node, starts, column, np.tile(grid, (len(starts), 1)))
        for key in targets:
            above = np.where(np.isnan(results), np.nan, results >= key[1])
            turns = np.abs(np.diff(above, axis=1)) == 1
            for start in first_true_rows(turns.any(axis=1), _TRIES - tries[key]):
                place = np.flatnonzero(turns[start])[-1]
                brackets.append((start, grid[place], grid[place + 1], key[1], above[start, place]))
                tries[key] += 1
        if brackets:
            found.append(_narrow(space, node, starts, column, np.array(brackets)))
    return np.vstack(found), {Edge(node, value) for (value, _), count in tries.items() if count}


def _narrow(space: InputSpace, node: Node, starts: Floats, column: int, brackets: Floats) -> Floats:
    """Shrinks all brackets at once, until the ends of each are neighbouring floats, days or seconds."""
    positions, lows, highs, targets, low_above = brackets.T
    rows = starts[positions.astype(int)]
    each = np.arange(len(brackets))
    is_number = space.card.inputs[column].type == "number"
    at_zero = is_number & ((lows == 0) | (highs == 0))
    low, high = (_ordered(ends) if is_number else ends.astype(np.int64) for ends in (lows, highs))
    while (wide := (high - low > 1) & ~at_zero).any():
        stride = np.maximum((high - low + _SPLIT - 1) // _SPLIT, 1)
        steps = np.minimum(low[:, None] + stride[:, None] * np.arange(_SPLIT + 1), high[:, None])
        results = _values_with(space, node, rows, column, _floats(steps) if is_number else steps.astype(float))
        turned = (results >= targets[:, None]) != low_above[:, None].astype(bool)
        turned[:, 0], turned[:, -1] = False, True
        place = turned.argmax(axis=1)
        low, high = np.where(wide, steps[each, place - 1], low), np.where(wide, steps[each, place], high)
    ends = np.concatenate([low, high])
    pairs = np.vstack([rows, rows])
    pairs[:, column] = _floats(ends) if is_number else ends
    return pairs


def _values_with(space: InputSpace, node: Node, rows: Floats, column: int, options: Floats) -> Floats:
    """The node's value for each row, with each of that row's options in the column."""
    matrix = np.full((options.size, rows.shape[1]), MISSING, order="F")
    for position in space.columns_behind(fields(node)):
        matrix[:, position] = options.ravel() if position == column else np.repeat(rows[:, position], options.shape[1])
    return evaluate(node, space.fields(matrix)).values.reshape(options.shape)


def _ordered(values: Floats) -> NDArray[np.int64]:
    """Floats as integers in the same order, with neighbours one apart."""
    return np.where(values < 0, -1, 1) * np.abs(values).view(np.int64)


def _floats(ordered: NDArray[np.int64]) -> Floats:
    return np.where(ordered < 0, -1.0, 1.0) * np.abs(ordered).view(np.float64)
