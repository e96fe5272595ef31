"""The values worth trying in each input, and a seeded pool of rows drawn from them."""

import datetime
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Line
from scorec.card.classing import CategoryClassing, Classing
from scorec.card.watches import CategoryWatch, watches
from scorec.expr.columns import SECONDS_PER_DAY, Floats, encode
from scorec.expr.letter_codes import stand_in
from scorec.expr.tree import Call, Literal, Node, Value, fields, walk
from scorec.proof.probes.rows import MISSING, InputSpace, ProbeRows

# The neighbours of zero. Some engines refuse the true ones, or flush them to zero.
TINY = 1e-30

_RANDOM_ROWS = 600
_NUMBERS = (1000.0, 40000.0, 250.0, 12.0, 3.0, 1.0, 0.5, 0.05, 0.0, -2.5)
_DAYS = ("2024-02-29", "1985-06-15", "2025-01-31", "2025-03-01", "2023-12-31", "2004-02-29", "1969-12-31")
_SECONDS = (0, 45_296, 86_399)


def beside(value: float, side: int) -> float:
    """The next float below (-1) or above (1)."""
    return side * TINY if value == 0 else math.nextafter(value, side * math.inf)


def line_edges(line: Line) -> list[float]:
    """The ends of a linear term, and a value near its middle at which its points step."""
    steps = math.floor(abs(line.slope) * (line.high - line.low) / 2)
    return [line.low, line.high, *([line.low + (steps + 0.5) / abs(line.slope)] if steps else [])]


def starting_pool(card: Scorecard) -> ProbeRows:
    """Rows in which every value worth trying occurs, and then random mixtures of them."""
    plain = InputSpace.of(card)
    classings: list[list[Classing]] = [[] for _ in card.inputs]
    trees: list[list[Node]] = [[] for _ in card.inputs]
    known = (each.classing for each in watches(card) if isinstance(each, CategoryWatch) and each.unscored)
    for classing in (*(each for characteristic in card.characteristics for each in characteristic.classings), *known):
        for position in plain.columns_behind([classing.field]):
            classings[position].append(classing)
    for tree in (part for each in [*plain.derived.values(), *plain.conditions] for part in _joined(each)):
        for position in plain.columns_behind(fields(tree)):
            trees[position].append(tree)

    levels, choices = {}, []
    for each, its_classings, its_trees in zip(card.inputs, classings, trees, strict=True):
        if each.type == "text":
            levels[each.name] = _texts(its_classings, its_trees)
            values = list(map(float, range(len(levels[each.name]))))
        elif each.type == "number":
            values = _numbers(card, each.name, its_classings, its_trees)
        else:
            values = [1.0, 0.0] if each.type == "boolean" else _times(each.type == "timestamp", its_trees)
        choices.append(np.array([*dict.fromkeys(values), MISSING]))
    return ProbeRows(replace(plain, levels=levels), _mixtures(choices))


def _joined(tree: Node) -> list[Node]:
    """What AND, OR and NOT join. The constants of one such part are of no use in the fields of another."""
    if isinstance(tree, Call) and tree.op in ("and", "or", "not"):
        return [part for arg in tree.args for part in _joined(arg)]
    return [tree]


def _mixtures(choices: Sequence[Floats]) -> Floats:
    # RandomState's stream is the same in every version of NumPy.
    random, longest = np.random.RandomState(0), max(map(len, choices), default=1)
    matrix = np.empty((longest + _RANDOM_ROWS, len(choices)), order="F")
    for position, values in enumerate(choices):
        drawn = random.randint(len(values), size=_RANDOM_ROWS, dtype=np.int32)
        matrix[:, position] = np.concatenate([np.resize(values, longest), values[drawn]])
    return matrix


def _constants(trees: Sequence[Node]) -> Iterator[Value]:
    return (node.value for tree in trees for node in walk(tree) if isinstance(node, Literal))


def _numbers(card: Scorecard, name: str, classings: Sequence[Classing], trees: Sequence[Node]) -> list[float]:
    values = list(_NUMBERS if trees else _NUMBERS[:1])
    values += map(stand_in, card.codes.get(name, ()))
    edges = [value for value in _constants(trees) if isinstance(value, float)]
    for classing in classings:
        if isinstance(classing, CategoryClassing):
            codes = [code for code in classing.listed if isinstance(code, float)]
            values += [*codes, beside(max(codes, default=0.0), 1)]
        else:
            values += classing.special_numbers
            edges += classing.cuts if classing.field == name else ()
    for line in (each.line for each in card.characteristics if each.line and each.fields == [name]):
        edges += line_edges(line)
        values += np.linspace(line.low, line.high, 41).tolist()
    return [*values, *(value for edge in edges for value in (edge, beside(edge, -1), beside(edge, 1)))]


def _texts(classings: Sequence[Classing], trees: Sequence[Node]) -> list[str]:
    """The texts that the card names, some that match its patterns, and some that it does not know."""
    named = [
        *(text for each in classings if isinstance(each, CategoryClassing) for text in each.listed),
        *_constants(trees),
    ]
    texts = [text for text in named if isinstance(text, str)]
    for call in dict.fromkeys(node for tree in trees for node in walk(tree) if isinstance(node, Call)):
        operand = call.args[1].value if len(call.args) > 1 and isinstance(call.args[1], Literal) else None
        if call.op == "like" and isinstance(operand, str):
            matches = [operand.replace("_", "x").replace("%", filler) for filler in ("", "yz")]
            texts += [*matches, matches[1].swapcase()]
        elif call.op == "substring" and isinstance(operand, float):
            listed = [text for text in named if isinstance(text, str)]
            texts += ["x" * (int(operand) - 1) + text + tail for text in listed for tail in ("", "9z")]
    # Only U+0020 counts as a space, and letter case counts.
    known = set(texts)
    recased = [text.swapcase() for text in texts if text.isascii() and text.swapcase() not in known]
    unseen = ["Unseen", *recased[:3], *(f"{text}\u00a0" for text in texts[:1])]
    return [text for text in dict.fromkeys(text.strip(" ") for text in [*texts, *unseen]) if text]


def _times(with_time: bool, trees: Sequence[Node]) -> list[float]:
    days = [encode(datetime.date.fromisoformat(day), "date") for day in _DAYS]
    stated = [encode(value, "date") for value in _constants(trees) if isinstance(value, datetime.date)]
    limits = encode(datetime.date.min, "date"), encode(datetime.date.max, "date")
    days += [day + step for day in stated for step in (0, -1, 1) if limits[0] <= day + step <= limits[1]]
    return [day * SECONDS_PER_DAY + second for day in days for second in _SECONDS] if with_time else days
