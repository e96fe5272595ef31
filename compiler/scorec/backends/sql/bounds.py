"""What is known about a number before any row is seen, so that the SQL guards only against what can happen."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass

from scorec.expr.functions import EXP_LIMIT, expand
from scorec.expr.tree import Call, Literal, Node

_LARGEST = sys.float_info.max
_DATE_PARTS = {
    "year": (0, 9999), "month": (1, 12), "day": (1, 31), "hour": (0, 23), "day_of_week": (1, 7),
    "days_between": (-4e6, 4e6),
}  # fmt: skip


@dataclass(frozen=True)
class Bounds:
    """Infinite where the arithmetic can overflow."""

    low: float = -_LARGEST
    high: float = _LARGEST
    nullable: bool = True

    @property
    def size(self) -> float:
        return max(abs(self.low), abs(self.high))

    @property
    def holds_zero(self) -> bool:
        return self.low <= 0 <= self.high


def bounds(node: Node, known: Mapping[Node, Bounds]) -> Bounds:
    """Bounds of any node; of one that is no number, only `nullable` means anything."""
    if isinstance(node, Literal):
        if isinstance(node.value, float):
            return Bounds(node.value, node.value, nullable=False)
        return Bounds(nullable=node.value is None)
    if not isinstance(node, Call):
        return known.get(node, Bounds())
    if node.op in _DATE_PARTS or node.type != "number":
        return Bounds(*_DATE_PARTS.get(node.op, ()))
    if (definition := expand(node)) is not None:
        return bounds(definition, known)
    operands = [*node.args[1::2], node.args[-1]] if node.op == "case" else node.args
    return _of_operation(node.op, [bounds(operand, known) for operand in operands])


def _of_operation(op: str, args: list[Bounds]) -> Bounds:
    """Interval arithmetic on a primitive."""
    first = args[0]
    last = args[-1]
    nullable = any(arg.nullable for arg in args)
    lows, highs = [arg.low for arg in args], [arg.high for arg in args]
    if math.inf in (arg.size for arg in args) or (op == "/" and last.holds_zero):
        return Bounds(-math.inf, math.inf)
    ends = [(a, b) for a in (first.low, first.high) for b in (last.low, last.high)]
    match op:
        case "+" | "-":
            corners = [a + b if op == "+" else a - b for a, b in ends]
        case "*" | "/":
            corners = [a * b if op == "*" else a / b for a, b in ends]
        case "neg":
            corners = [-first.low, -first.high]
        case "abs":
            corners = [0, first.size]
        case "floor":
            corners = [first.low - 1, first.high]
        case "least":
            corners = [min(lows), min(highs)]
        case "greatest":
            corners = [max(lows), max(highs)]
        case "case" | "coalesce":
            corners = [*lows, *highs]
        case "exp":
            return Bounds(0, math.exp(min(first.high, EXP_LIMIT)), nullable or first.high > EXP_LIMIT)
        case "ln":
            return Bounds(-750, 750)
        case "sqrt":
            return Bounds(0, math.sqrt(first.size))
        case _:
            return Bounds()
    return Bounds(min(corners), max(corners), nullable)
