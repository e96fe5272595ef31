"""Prints a tree in the language's own canonical spelling, which is how a card stores it."""

import datetime
import re

from scorec.expr.tree import (
    ARITHMETIC,
    COMPARISONS,
    Call,
    Field,
    Literal,
    Node,
    Output,
    Value,
    case_branches,
    number_text,
)

_PLAIN_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_WORDS = "and between case date else end false from in is like not null or then timestamp true when"
KEYWORDS = frozenset(_WORDS.split())
_LEVELS = {"or": 1, "and": 2, "not": 3, "+": 5, "-": 5, "*": 6, "/": 6, "neg": 7}
_TEST, _ATOM = 4, 8


def render(node: Node) -> str:
    """Text that parses back to the same tree."""
    return _render(node)[0]


def name_text(name: str) -> str:
    """A field's name, in double quotes where it needs them."""
    if _PLAIN_NAME.fullmatch(name) and name.lower() not in KEYWORDS:
        return name
    return '"' + name.replace('"', '""') + '"'


def literal_text(value: Value) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if isinstance(value, datetime.date):
        return f"DATE '{value.isoformat()}'"
    return number_text(value)


def _render(node: Node) -> tuple[str, int]:
    """The text, and how tightly it binds."""
    if isinstance(node, Literal):
        text = literal_text(node.value)
        return text, _LEVELS["neg"] if text.startswith("-") else _ATOM
    if isinstance(node, Field | Output):
        return name_text(node.name), _ATOM
    op, args = node.op, node.args
    if op in ("date", "without_codes"):
        return _render(args[0])
    if op in ("and", "or"):
        return f" {op.upper()} ".join(_operand(arg, _LEVELS[op] + 1) for arg in args), _LEVELS[op]
    if op in ARITHMETIC:
        return f"{_operand(args[0], _LEVELS[op])} {op} {_operand(args[1], _LEVELS[op] + 1)}", _LEVELS[op]
    if op == "neg":
        return f"-{_operand(args[0], _ATOM)}", _LEVELS[op]
    if op == "not":
        test = _test(args[0], "NOT ") if isinstance(args[0], Call) else None
        return (test, _TEST) if test else (f"NOT {_operand(args[0], _ATOM)}", _LEVELS[op])
    if op in COMPARISONS:
        return f"{_operand(args[0], _TEST + 1)} {op} {_operand(args[1], _TEST + 1)}", _TEST
    if test := _test(node, ""):
        return test, _TEST
    if op == "case":
        branches = (f"WHEN {render(a)} THEN {render(b)}" for a, b in case_branches(args))
        otherwise = "" if args[-1] == Literal(None, node.type) else f" ELSE {render(args[-1])}"
        return f"CASE {' '.join(branches)}{otherwise} END", _ATOM
    return f"{op.upper()}({', '.join(map(render, args))})", _ATOM


def _test(call: Call, negation: str) -> str | None:
    """The tests that take NOT in the middle."""
    if call.op == "has_code" and len(call.args) == 2:
        return f"{render(call.args[0])} {'<>' if negation else '='} {render(call.args[1])}"
    if call.op == "has_code":
        return _test(Call("in", call.args, "boolean"), negation)
    if call.op not in ("is_null", "in", "between", "like"):
        return None
    value, *rest = (_operand(arg, _TEST + 1) for arg in call.args)
    if call.op == "is_null":
        return f"{value} IS {negation}NULL"
    tail = f"({', '.join(rest)})" if call.op == "in" else " AND ".join(rest)
    return f"{value} {negation}{call.op.upper()} {tail}"


def _operand(node: Node, least: int) -> str:
    text, level = _render(node)
    return text if level >= least else f"({text})"
