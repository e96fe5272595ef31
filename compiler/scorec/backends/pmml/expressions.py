"""Prints a tree as a PMML expression. NULL is PMML's missing value, which its arithmetic carries along."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any
from xml.etree.ElementTree import Element

from scorec.backends.pmml.elements import apply, constant, field
from scorec.backends.pmml.library import COMPARISON_FUNCTIONS, call_defined
from scorec.backends.trees import with_few_operands
from scorec.expr.evaluate import like_regex
from scorec.expr.functions import expand
from scorec.expr.tree import Call, Field, Literal, Node, Output, Type, case_branches

_PLAIN = {"least": "min", "greatest": "max", **COMPARISON_FUNCTIONS}


@dataclass(frozen=True)
class PmmlPrinter:
    """With `never_null`, the trees need only PMML's own functions."""

    fields: Mapping[str, str]
    outputs: Mapping[str, str]
    never_null: bool = False

    def value(self, node: Node) -> Element:
        match node:
            case Literal(value=value):
                return constant(value)
            case Field(name=name):
                return field(self.fields[name])
            case Output(name=name):
                return field(self.outputs[name])
        if (definition := expand(node)) is not None:
            return self.value(definition)
        node = with_few_operands(node)
        if node.op == "case":
            return self._case(node.args)
        if node.op in ("in", "like", "substring"):
            return _with_constants(node.op, self.value(node.args[0]), node.args[1:])
        operands = [self.value(arg) for arg in node.args]
        if node.op == "neg":
            return apply("*", -1, *operands)
        return apply(_PLAIN.get(node.op, node.op), *operands) if self.never_null else _guarded(node, operands)

    def holds(self, condition: Node) -> Element:
        """True or false, and never missing."""
        return self.value(condition) if self.never_null else call_defined("holds", self.value(condition))

    def _case(self, args: Sequence[Node]) -> Element:
        result = self.value(args[-1])
        for condition, then in reversed(case_branches(args)):
            result = apply("if", self.holds(condition), self.value(then), result)
        return result


def _guarded(node: Call, operands: Sequence[Element]) -> Element:
    op = node.op
    if op in ("+", "-", "*"):
        return call_defined("finite", apply(op, *operands))
    if op == "is_null":
        return apply("isMissing", *operands)
    if op in (*COMPARISON_FUNCTIONS, "coalesce", "least", "greatest"):
        op = f"{COMPARISON_FUNCTIONS.get(op, op)}.{_held_as(node.args[0].type)}"
    if len(operands) == 1:
        return call_defined(op, *operands)
    return reduce(lambda left, right: call_defined("divide" if op == "/" else op, left, right), operands)


def _with_constants(op: str, subject: Element, literals: Sequence[Node]) -> Element:
    constants: list[Any] = [literal.value for literal in literals if isinstance(literal, Literal)]
    if op == "in":
        return apply("if", apply("isNotMissing", subject), apply("isIn", subject, *constants))
    if op == "like":
        return call_defined("matches", subject, rf"(?s)\A{like_regex(constants[0])}\z")
    # PMML's own substring fails beyond the end of the text.
    length = f"{{0,{constants[1]:.0f}}}" if len(constants) > 1 else "*"
    return call_defined("extract", subject, rf"(?s)\A.{{0,{constants[0] - 1:.0f}}}(.{length}).*")


def _held_as(type: Type) -> Type:
    return "number" if type in ("date", "timestamp") else type
