"""Constants and comments. Whatever a user's text holds, it stays text."""

import datetime
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby

from scorec.dialects.dialect import Dialect
from scorec.expr.tree import Type, Value
from scorec.support.text import escape_unprintable

# Engines cap a function's arguments (SQLite at 100) and an IN list (Oracle at 1,000).
MOST_ARGUMENTS = 100
_MOST_LISTED = 1000
LARGEST_INTEGER = 2**31 - 1


def literal(value: Value, type: Type, dialect: Dialect) -> str:
    """`type` is needed for a NULL, and to tell a date from a timestamp."""
    if value is None:
        return dialect.null(type)
    if isinstance(value, str):
        return string(value, dialect)
    if isinstance(value, datetime.date):
        return dialect.spell(f"{type}_literal", value)
    return number(float(value), dialect)


def is_integer(value: float) -> bool:
    """Whether a number is written as a plain integer, which every engine converts exactly."""
    return value.is_integer() and abs(value) <= LARGEST_INTEGER


def number(value: float, dialect: Dialect) -> str:
    """Digits that the engine reads as exactly this double. NULL for a NaN or infinity that it does not have."""
    if is_integer(value):
        return str(int(value))
    if math.isnan(value):
        return dialect.spell("nan") or "NULL"
    if math.isinf(value):
        return dialect.spell("infinity" if value > 0 else "minus_infinity") or "NULL"
    plain = repr(value)
    form = "delicate_fraction" if dialect.has("delicate_fraction") and _is_delicate(value) else "fraction"
    return dialect.spell(form, value=value, plain=plain, exponent_form=plain if "e" in plain else f"{plain}e0")


@lru_cache(maxsize=4096)
def _is_delicate(value: float) -> bool:
    """Whether the shortest digits are many, or lie so near halfway between two floats that a parser may round twice."""
    error = abs(Fraction(repr(value)) - Fraction(value)) / Fraction(math.ulp(value))
    return float(f"{value:.15g}") != value or error > 0.495


def string(text: str, dialect: Dialect) -> str:
    """A text constant, always on one line."""
    escapes = dialect.escapes

    def by_number(character: str) -> bool:
        return not character.isprintable() or escapes.get(character, "") is None

    if text.isprintable() and not any(character in text for character in escapes):
        return dialect.spell("string", text)
    if dialect.unicode_escape:
        written = (
            _numbered(each, dialect.unicode_escape) if by_number(each) else escapes.get(each) or each for each in text
        )
        return dialect.spell("string", "".join(written))
    parts: list[str] = []
    for numbered, run in groupby(text, by_number):
        if numbered:
            parts += (dialect.spell("character", ord(each), **_encodings(each)) for each in run)
        else:
            parts.append(dialect.spell("string", "".join(escapes.get(each) or each for each in run)))
    return concatenation(parts, dialect)


def _numbered(character: str, form: str) -> str:
    return form.format(ord(character), **_encodings(character))


def _encodings(character: str) -> dict[str, str]:
    units = character.encode("utf-16-be").hex(" ", 2).upper().split()
    return {
        "utf8": character.encode().hex().upper(),
        "bytes": "".join(f"\\x{byte:02X}" for byte in character.encode()),
        "utf16": "".join(f"\\u{unit}" for unit in units),
        "utf16le": character.encode("utf-16-le").hex().upper(),
        "unistr": "".join(f"\\{unit}" for unit in units),
    }


def concatenation(parts: Sequence[str], dialect: Dialect) -> str:
    """Texts joined, none of which is NULL."""
    if len(parts) == 1:
        return parts[0]
    if len(parts) > MOST_ARGUMENTS:
        return concatenation([concatenation(some, dialect) for some in batches(parts, MOST_ARGUMENTS)], dialect)
    return f"({' || '.join(parts)})" if dialect.concat == "||" else f"{dialect.concat}({', '.join(parts)})"


def is_among(sql: str, options: Sequence[str]) -> str:
    """A test for one of these constants."""
    if len(options) == 1:
        return f"{sql} = {options[0]}"
    tests = [f"{sql} IN ({', '.join(some)})" for some in batches(options, _MOST_LISTED)]
    return tests[0] if len(tests) == 1 else f"({' OR '.join(tests)})"


def batches(items: Sequence[str], size: int) -> list[Sequence[str]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def comment(text: str) -> str:
    """A comment that ends with its line. Spark would fill in ${name}, and carry on past a last backslash."""
    text = escape_unprintable(text).replace("${", "$ {")
    if text.endswith("\\"):
        text += "."
    return f"-- {text}".rstrip()
