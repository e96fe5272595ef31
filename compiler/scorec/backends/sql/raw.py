"""Probes as a real table would hold them: with padded and empty text, NaN and infinities."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

from scorec.backends.sql.steps.date_numbers import NO_DATES, as_stored, to_numbers
from scorec.card.card import Scorecard
from scorec.expr.columns import Column, Table
from scorec.expr.letter_codes import stand_in
from scorec.expr.tree import Type, Value, number_text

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
    exact_name: bool = False  # even on an engine that folds a plain name to upper case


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


def writable(card: Scorecard, probes: Table) -> Table:
    """A column with letter codes holds its numbers as text, of which not every engine reads 17 digits exactly.

    So a probe that lies one float beside a cut moves a little further from it.
    """

    def shortened(value: float) -> float:
        near = float(f"{value:.15g}")
        return (
            value
            if near == value or math.isnan(value)
            else float(f"{near + math.copysign(near * 1e-12, value - near):.14g}")
        )

    return probes.with_columns(
        {name: Column.of("number", map(shortened, probes[name].values.tolist())) for name in card.codes}
    )


def with_letter_codes(card: Scorecard, columns: Sequence[RawColumn]) -> list[RawColumn]:
    """A column with letter codes as text. Every second use of a code has spaces around it, and is in lower case."""

    def held(column: RawColumn) -> RawColumn:
        if not (codes := card.codes.get(column.name)):
            return column
        forms = {stand_in(code): cycle([code, f" {code.lower() if code.isascii() else code} "]) for code in codes}
        missing = cycle([None, "", "  "])

        def text(value: Value) -> Value:
            if not (isinstance(value, float) and math.isfinite(value)):
                return next(missing)
            return next(forms[value]) if value in forms else number_text(value)

        return RawColumn(column.name, "text", list(map(text, column.values)))

    return list(map(held, columns))


def storable(card: Scorecard, inputs: Table) -> Table:
    """The rows, with each date cut down to what `outputs.stored_as` can hold."""
    forms = {name: card.outputs.date_number(name) for name in inputs.types}
    return inputs.with_columns({name: as_stored(inputs[name], form) for name, form in forms.items() if form})


def with_date_numbers(card: Scorecard, columns: Sequence[RawColumn]) -> list[RawColumn]:
    """The columns as production's table holds them. Numbers that are no dates take turns with NULL."""

    def held(column: RawColumn) -> RawColumn:
        if not (form := card.outputs.date_number(column.name)):
            return column
        missing = cycle([None, *map(float, NO_DATES[form])])
        numbers = to_numbers(Column.of(column.type, column.values), form).tolist()
        return RawColumn(column.name, "number", [next(missing) if math.isnan(each) else each for each in numbers])

    return list(map(held, columns))
