"""Probes as a real table would hold them: with padded and empty text, NaN and infinities."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from scorec.expr.columns import Table
from scorec.expr.tree import Type, Value

# The ways to be missing, which take turns down a column.
MISSING_FORMS: Mapping[Type, tuple[Value, ...]] = {
    "number": (None, math.nan, math.inf, -math.inf),
    "text": (None, "", "  "),
}


@dataclass(frozen=True)
class RawColumn:
    """One column of a table that an artefact is run on, as Python values."""

    name: str
    type: Type
    values: list[Value]


def raw_columns(probes: Table) -> list[RawColumn]:
    """Columns that clean up to the probes. Every second use of a text has spaces around it."""
    columns = []
    for name, type in probes.types.items():
        forms = MISSING_FORMS.get(type, (None,))
        uses = Counter[Value]()
        values = []
        for value in probes[name].to_list():
            turn = uses[value]
            uses[value] += 1
            padded = f"  {value} " if isinstance(value, str) and turn % 2 else value
            values.append(forms[turn % len(forms)] if value is None else padded)
        columns.append(RawColumn(name, type, values))
    return columns
