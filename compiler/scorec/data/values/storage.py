"""How a source held a column's values, which decides whether SQL can read them there."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from scorec.card.outputs import StoredAs
from scorec.data.arrays import Array, from_numpy, matches
from scorec.data.source import EXCEL_EPOCH
from scorec.data.values.numbers import CURRENCY, GAP
from scorec.data.values.reading import PercentUnit
from scorec.expr.columns import Floats, Mask
from scorec.expr.tree import number_text

_ISO_DATE = r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)? ?(?:Z|UTC|[-+]\d\d(?::?\d\d)?)?)?"


class Conversion(StrEnum):
    """What the reader decodes, and the SQL does not. The evidence stores these words."""

    THOUSANDS = "thousands separators"
    DECIMAL_COMMA = "decimal commas"
    CURRENCY = "currency signs"
    PERCENT_SIGNS = "percent signs"
    PERCENT_CELLS = "cells formatted as percentages"
    BRACKETS = "brackets for negatives"
    OTHER_MINUS = "unusual minus signs"
    DURATIONS = "durations counted in days"
    LOCAL_DATES = "dates that are not ISO"
    DATE_NUMBERS = "dates as numbers"
    VALUE_LABELS = "value labels"
    SPELLINGS = "codes that have lost their spelling"


@dataclass(frozen=True)
class ColumnStorage:
    """What was found in one column. Each conversion and each form of date has an example."""

    conversions: Mapping[Conversion, str] = field(default_factory=dict)
    date_forms: Mapping[StoredAs, str] = field(default_factory=dict)  # `date` for a real one, or one as text
    sign_unit: PercentUnit | None = None  # what its percent signs were read as, if it has any
    cell_unit: PercentUnit | None = None  # the same for cells formatted as percentages
    typed: bool = False  # it is text, and some of its values were not
    codes: tuple[str, ...] = ()  # it is a number, and was read with stand-ins for these letter codes

    @property
    def percent(self) -> PercentUnit | None:
        return self.sign_unit or self.cell_unit

    @property
    def date_number(self) -> StoredAs | None:
        """The form, if every date is a number of one form."""
        return next(iter(self.date_forms)) if len(self.date_forms) == 1 and "date" not in self.date_forms else None

    def __or__(self, other: "ColumnStorage") -> "ColumnStorage":
        return ColumnStorage(
            {**other.conversions, **self.conversions},
            {**other.date_forms, **self.date_forms},
            self.sign_unit or other.sign_unit,
            self.cell_unit or other.cell_unit,
            self.typed or other.typed,
            self.codes or other.codes,
        )


REAL_DATES = ColumnStorage(date_forms={"date": "a real date"})


def number_conversions(folded: Array, written: Array, mark: str) -> dict[Conversion, str]:
    """For texts that were read as numbers with this decimal mark, in upper case and as they were written."""
    unusual = from_numpy(~matches(folded, r"[-+]?\d*" if mark == "comma" else r"[-+]?[\d.]*(E[-+]?\d+)?"))
    folded, written = folded.filter(unusual), written.filter(unusual)
    separator = r"\." if mark == "comma" else ","
    signs = {
        Conversion.THOUSANDS: rf"\d(?:{separator}|{GAP}|['’])\d",
        **({Conversion.DECIMAL_COMMA: ","} if mark == "comma" else {}),
        Conversion.CURRENCY: CURRENCY,
        Conversion.PERCENT_SIGNS: "%",
        Conversion.BRACKETS: r"\(",
        Conversion.OTHER_MINUS: f"−|-$|^[-+]{GAP}",
    }
    found = {conversion: matches(folded, f".*(?:{sign}).*") for conversion, sign in signs.items()}
    return {conversion: _first(written, rows) for conversion, rows in found.items() if rows.any()}


def date_texts(folded: Array, written: Array) -> ColumnStorage:
    """For texts that were read as dates, and are no numbers."""
    local = ~matches(folded, _ISO_DATE)
    conversions = {Conversion.LOCAL_DATES: _first(written, local)} if local.any() else {}
    return ColumnStorage(conversions, {"date": str(written[0])} if len(written) else {})


def date_numbers(numbers: Floats, epoch: int, stated: StoredAs | None) -> ColumnStorage:
    """For numbers that were read as dates, in the stated form or else each by its size."""
    forms: dict[StoredAs, Mask] = {
        "yyyymmdd": numbers >= 1e6,
        "yyyymm": (numbers >= 1e5) & (numbers < 1e6),
        "excel_days" if epoch == EXCEL_EPOCH else "sas_days": numbers < 1e5,
    }
    if stated:
        forms = {stated: np.ones(len(numbers), np.bool_)}
    examples = {form: number_text(numbers[rows].min()) for form, rows in forms.items() if rows.any()}
    return ColumnStorage({Conversion.DATE_NUMBERS: min(examples.values())} if examples else {}, examples)


def _first(texts: Array, rows: Mask) -> str:
    return str(texts[int(rows.argmax())])
