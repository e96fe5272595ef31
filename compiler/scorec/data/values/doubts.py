"""Warnings about columns that were read as they are, but may not mean what they seem to."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorec.data.source import EXCEL_EPOCH, SourceColumn
from scorec.data.values.dates import from_numbers
from scorec.errors import Problem
from scorec.expr.columns import Column
from scorec.expr.tree import Type
from scorec.support.hints import setting

_SAMPLE = 1_000
_DATE_NAME = re.compile(r"(?<![A-Za-z])(?i:date|dob)|[a-z]Date|_(?i:on|at|dt)$")
_AMOUNT = re.compile(r"-?\d[\d,.]{0,13}|-?0[.,]\d+")


@dataclass(frozen=True)
class TypeDoubt(Problem):
    """A warning whose hint is made once it is known which columns it is about."""

    choices: tuple[tuple[Type, str], ...] = ()  # each type, with what it is right for

    def hint_for(self, names: Sequence[str]) -> str:
        ways = (f"for {use}, set {setting('data.types', dict.fromkeys(names, type))}" for type, use in self.choices)
        return "; ".join(ways)


_EITHER: tuple[tuple[Type, str], ...] = (("number", "amounts"), ("text", "codes"))
AS_CODES = TypeDoubt("has numbers with leading zeros or over 15 digits, and is read as text", choices=_EITHER)
MIXED = TypeDoubt("holds both numbers and other text, and is read as text", choices=(("text", "categories"),))
_STORED_AS_TEXT = TypeDoubt("holds numbers that are stored as text", choices=_EITHER)
_LIKE_DATES = TypeDoubt("is read as numbers, which look like dates", choices=(("date", "dates"), ("number", "numbers")))


def find_doubts(name: str, column: Column, raw: SourceColumn, *, imposed: bool) -> list[Problem]:
    """Each message goes on from the column's name. A type that was imposed is not doubted."""
    doubts = _look_alikes(column.levels) if len(column.levels) <= _SAMPLE else []
    if imposed:
        return doubts
    if column.type == "number" and _DATE_NAME.search(name):
        sample = column.values[~column.missing][:_SAMPLE]
        if len(sample) and not np.isnan(from_numbers(sample, EXCEL_EPOCH)).any():
            doubts.append(_LIKE_DATES)
    if len(column.levels) > 50 and not raw.untyped:
        texts = column.levels[:: len(column.levels) // _SAMPLE + 1]
        if sum(bool(_AMOUNT.fullmatch(text)) for text in texts) > 0.95 * len(texts):
            doubts.append(_STORED_AS_TEXT)
    return doubts


def _look_alikes(levels: Sequence[str]) -> list[Problem]:
    """Text is never tidied, since SQL on the raw table would then disagree. So the user has to be told."""
    seen: dict[str, str] = {}
    for level in levels:
        visible = "".join(filter(str.isprintable, " ".join(unicodedata.normalize("NFKC", level).split())))
        if (twin := seen.setdefault(visible, level)) != level:
            hint = f"they are {twin[:60]!a} and {level[:60]!a}; correct the data, or put them in one group"
            return [Problem("has categories that look alike but differ", hint)]
    return []
