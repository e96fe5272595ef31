"""Prints a tree as Python.

A missing number is NaN, which arithmetic carries along; any other missing value is None. A condition has three
values, so it is printed as one of two plain tests: that it is true, or that it is false.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

from scorec.backends.python.source import PythonNames, constant, constants
from scorec.expr.evaluate import like_regex
from scorec.expr.functions import expand
from scorec.expr.tree import ARITHMETIC, COMPARISONS, PREDICATES, Call, Field, Literal, Node, Output, case_branches

# A longer part gets a line of its own. That also keeps nesting within what Python's parser takes.
_LONGEST_PART = 88

_OPPOSITES = {"=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
_SPELLINGS = {"=": "==", "<>": "!="}
# Each of these is a function of functions.py.j2, under its name with an underscore in front.
_HELPERS = (
    "coalesce", "least", "greatest", "floor", "ln", "exp", "sqrt", "power", "mod", "date", "year", "month", "day",
    "day_of_week", "hour", "days_between", "months_between", "years_between",
)  # fmt: skip
_TAKE_INFINITY = ("floor", "ln", "sqrt")
_PLAIN = {"least": "min", "greatest": "max", "exp": "exp"}


class Precedence(IntEnum):
    """Of Python's operators, from the loosest to the tightest."""

    CHOICE, OR, AND, NOT, TEST, SUM, PRODUCT, SIGN, CALL, NAME = range(10)


@dataclass(frozen=True)
class Code:
    """A Python expression, with what is needed to put it inside another."""

    text: str
    precedence: Precedence = Precedence.CALL
    may_overflow: bool = False

    def within(self, precedence: int) -> str:
        return self.text if self.precedence >= precedence else f"({self.text})"


class PythonPrinter:
    """With `never_null`, the trees print without any guard."""

    def __init__(
        self, names: PythonNames, fields: Mapping[str, str], outputs: Mapping[str, str], *, never_null: bool = False
    ) -> None:
        self._names = names
        self._fields = fields
        self._outputs = outputs
        self._never_null = never_null
        self._named: dict[str, str] = {}
        self._steps: list[str] = []

    def value(self, node: Node) -> str:
        return self._finite(self._code(node)).text

    def condition(self, node: Node) -> str:
        """A test that holds where the condition is true."""
        return self._test(node, True).within(Precedence.OR)

    def take_steps(self) -> list[str]:
        """The statements that must run before what was printed since the last call."""
        steps, self._steps = self._steps, []
        return steps

    def _name(self, code: Code) -> Code:
        if code.precedence == Precedence.NAME:
            return code
        if code.text not in self._named:
            self._named[code.text] = self._names.new(f"part_{len(self._named) + 1}")
            self._steps.append(f"{self._named[code.text]} = {code.text}")
        return Code(self._named[code.text], Precedence.NAME, code.may_overflow)

    def _short(self, code: Code) -> Code:
        return self._name(code) if len(code.text) > _LONGEST_PART else code

    def _finite(self, code: Code) -> Code:
        """Once is enough for a run of arithmetic, in which an infinity never becomes a number again."""
        return Code(f"_finite({code.text})") if code.may_overflow and not self._never_null else code

    def _operand(self, node: Node) -> Code:
        return self._short(self._finite(self._code(node)))

    def _code(self, node: Node) -> Code:
        match node:
            case Literal(value=None, type="number"):
                return Code("nan", Precedence.NAME)
            case Literal(value=value):
                # Floats, because Python's integers would not round as the card's numbers do.
                return Code(repr(value) if isinstance(value, float) else constant(value), Precedence.NAME)
            case Field(name=name):
                return Code(self._fields[name], Precedence.NAME)
            case Output(name=name):
                return Code(self._outputs[name], Precedence.NAME)
        return self._call(node)

    def _call(self, call: Call) -> Code:
        op, args = call.op, call.args
        if op in ARITHMETIC:
            return self._arithmetic(op, *args)
        if op == "neg":
            inner = self._short(self._code(args[0]))
            return Code(f"-{inner.within(Precedence.CALL)}", Precedence.SIGN, inner.may_overflow)
        if op == "is_null":
            return self._test(call, True)
        if op in PREDICATES:
            true, false = (self._short(self._test(call, outcome)).within(Precedence.OR) for outcome in (True, False))
            return Code(f"True if {true} else False if {false} else None", Precedence.CHOICE)
        if op == "case":
            return self._case(args)
        if op == "substring":
            bounds = ", ".join(constant(_value(arg)) for arg in args[1:])
            return Code(f"_substring({self._operand(args[0]).text}, {bounds})")
        if (definition := None if op in _HELPERS else expand(call)) is not None:
            return self._code(definition)
        if op == "abs":
            function = "abs"
        else:
            function = _PLAIN[op] if self._never_null else f"_{op}"
        operands = [self._short(self._code(arg)) if op in _TAKE_INFINITY else self._operand(arg) for arg in args]
        return Code(f"{function}({', '.join(operand.text for operand in operands)})")

    def _arithmetic(self, op: str, first: Node, second: Node) -> Code:
        left = self._short(self._code(first) if isinstance(second, Literal) else self._beside_a_float(first))
        right = self._short(self._beside_a_float(second))
        if op == "/" and not self._never_null and not (isinstance(second, Literal) and second.value):
            return Code(f"_divide({left.text}, {right.text})")
        precedence = Precedence.SUM if op in "+-" else Precedence.PRODUCT
        return Code(f"{left.within(precedence)} {op} {right.within(precedence + 1)}", precedence, may_overflow=True)

    def _beside_a_float(self, node: Node) -> Code:
        if isinstance(node, Literal) and node.value is not None:
            return Code(constant(node.value), Precedence.NAME)
        return self._code(node)

    def _case(self, args: Sequence[Node]) -> Code:
        code = self._operand(args[-1])
        for condition, result in reversed(case_branches(args)):
            then = self._operand(result)
            test = self._short(self._test(condition, True))
            text = f"{then.within(Precedence.OR)} if {test.within(Precedence.OR)} else {self._short(code).text}"
            code = Code(text, Precedence.CHOICE)
        return code

    def _test(self, node: Node, outcome: bool) -> Code:
        """A test that the condition has this outcome. It fails for NULL, whichever is asked."""
        if isinstance(node, Literal):
            return Code(repr(node.value is outcome), Precedence.NAME)
        if not (isinstance(node, Call) and node.op in PREDICATES):
            return Code(f"{self._operand(node).within(Precedence.SUM)} is {outcome}", Precedence.TEST)
        op, args = node.op, node.args
        if op == "not":
            return self._test(args[0], not outcome)
        if op in ("and", "or"):
            joint = Precedence.AND if (op == "and") == outcome else Precedence.OR
            return _joined(joint, (self._short(self._test(arg, outcome)) for arg in args))
        if op == "is_null":
            return _null_test(self._operand(args[0]), args[0], outcome)
        if op in ("between", "has_code"):
            return self._test(expand(node) or node, outcome)
        if any(isinstance(arg, Literal) and arg.value is None for arg in args):
            return Code("False", Precedence.NAME)
        if op in COMPARISONS:
            return self._comparison(op if outcome else _OPPOSITES[op], *args)
        return self._match(op, args[0], [_value(arg) for arg in args[1:]], outcome)

    def _comparison(self, op: str, first: Node, second: Node) -> Code:
        with_constant = isinstance(first, Literal) or isinstance(second, Literal)
        # NaN fails every comparison but `!=`, and None equals no constant.
        fails_for_null = op != "<>" if first.type == "number" else op == "=" and with_constant
        guards, sides = [], []
        for node in (first, second):
            code = self._beside_a_float(node) if isinstance(node, Literal) else self._operand(node)
            if not (fails_for_null or isinstance(node, Literal)):
                code = self._name(code)
                guards.append(_null_test(code, node, False))
            sides.append(code.within(Precedence.SUM))
        return _joined(Precedence.AND, [*guards, Code(f" {_SPELLINGS.get(op, op)} ".join(sides), Precedence.TEST)])

    def _match(self, op: str, subject: Node, options: Sequence[Any], outcome: bool) -> Code:
        """IN and LIKE."""
        code = self._operand(subject) if outcome else self._name(self._operand(subject))
        if op == "like":
            test = Code(f"_like({code.text}, {constant(like_regex(options[0]))})")
            test = test if outcome else Code(f"not {test.text}", Precedence.NOT)
        else:
            listed = constants(dict.fromkeys(options))
            test = Code(f"{code.within(Precedence.SUM)} {'in' if outcome else 'not in'} {listed}", Precedence.TEST)
        return test if outcome else _joined(Precedence.AND, [_null_test(code, subject, False), test])


def _value(node: Node) -> Any:
    assert isinstance(node, Literal)
    return node.value


def _null_test(code: Code, node: Node, null: bool) -> Code:
    if isinstance(node, Literal):
        return Code(repr((node.value is None) == null), Precedence.NAME)
    if node.type == "number":
        return Code(f"isnan({code.text})") if null else Code(f"not isnan({code.text})", Precedence.NOT)
    return Code(f"{code.within(Precedence.SUM)} is {'' if null else 'not '}None", Precedence.TEST)


def _joined(joint: Precedence, parts: Iterable[Code]) -> Code:
    first, *others = parts
    if not others:
        return first
    # Brackets round `and` inside `or` are not needed, but a reader should not have to know that.
    texts = (part.text if part.precedence == joint else part.within(Precedence.NOT) for part in (first, *others))
    return Code(f" {joint.name.lower()} ".join(texts), joint)
