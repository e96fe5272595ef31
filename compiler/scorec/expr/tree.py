"""The typed tree that every expression becomes.

Each operation is defined once, in `evaluate` (the primitives) or `functions.expand` (the rest).
Operands always have the types that the operation needs: the parser inserts the conversions.
"""

import datetime
import typing
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

Type = typing.Literal["number", "text", "boolean", "date", "timestamp"]
Value = float | str | bool | datetime.date | None

COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
ARITHMETIC = ("+", "-", "*", "/")
PREDICATES = (*COMPARISONS, "and", "or", "not", "is_null", "in", "between", "like", "has_code")

_Operand = typing.TypeVar("_Operand")


@dataclass(frozen=True)
class Literal:
    """A constant. Numbers are finite floats; text is trimmed and not empty; None is a NULL of that type."""

    value: Value
    type: Type


@dataclass(frozen=True)
class Field:
    """An input column or a derived field."""

    name: str
    type: Type


@dataclass(frozen=True)
class Output:
    """Something that the card computed, such as `score`. Not a field, as a table may have its own `score`."""

    name: str
    type: Type = "number"


@dataclass(frozen=True)
class Call:
    """An operator or function.

    `op` is a member of COMPARISONS or ARITHMETIC, a lower-case function name, or one of:

    - `neg`, `not`, `is_null`: one operand; `and`, `or`: two or more
    - `in`: a value, then literals that are not NULL
    - `between`: value, low, high
    - `like`: a value and a literal pattern
    - `case`: condition, result, condition, result, ..., and always a last operand for ELSE
    - `date`: the day of a timestamp
    - `without_codes`, `has_code`: a number field, then some of its letter codes. See `letter_codes.py`
    """

    op: str
    args: tuple["Node", ...]
    type: Type


Node = Literal | Field | Output | Call


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending.extend(reversed(node.args))


def fields(node: Node) -> list[str]:
    """The names of the fields that a tree reads, in order of first use."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Field)))


def case_branches(operands: Sequence[_Operand]) -> list[tuple[_Operand, _Operand]]:
    """Each condition of a `case` with its result. The last operand, for ELSE, is left out."""
    return list(zip(operands[:-1:2], operands[1::2], strict=True))


def type_of(value: Value) -> Type:
    """Text, boolean or else number, for a constant that is not NULL."""
    if isinstance(value, str):
        return "text"
    return "boolean" if isinstance(value, bool) else "number"


def number(value: float) -> Literal:
    return Literal(float(value), "number")


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number: 2500, 0.1, 1e-07."""
    value = float(value)
    return str(int(value)) if value.is_integer() and abs(value) < 1e15 else repr(value)


def ancestry(names: Iterable[str], derived: Mapping[str, Node]) -> list[str]:
    """These fields, and all that they are derived from."""
    found = dict.fromkeys(names)
    for name in reversed(list(derived)):
        if name in found:
            found.update(dict.fromkeys(fields(derived[name])))
    return list(found)
