"""How one column is to be read."""

from dataclasses import dataclass
from typing import Literal

from scorec.card.outputs import StoredAs
from scorec.card.spellings import Spellings
from scorec.errors import Problem
from scorec.expr.tree import Type

PercentUnit = Literal["number", "fraction"]


@dataclass(frozen=True)
class PercentRule:
    """What 12.5% becomes. With no unit, the reading options say."""

    unit: PercentUnit | None = None
    doubt: Problem | None = None  # the warning, if the column has percentages
    rounded: bool = True  # a cell, to the 15 digits that a sheet shows


@dataclass(frozen=True)
class ColumnReading:
    """What a spec or a card says of a column. By default, its values speak for themselves."""

    type: Type | None = None
    dated: bool = False  # without a type, it is a date or a timestamp
    missing: tuple[str, ...] = ()
    codes: tuple[str, ...] = ()  # letter codes, if it is a number
    date_number: StoredAs | None = None  # the one form in which a number is a date
    epoch: str | None = None  # development's, for a source that has none of its own
    percent_signs: PercentRule = PercentRule()
    percent_cells: PercentRule = PercentRule()  # a sheet's cells that are formatted as percentages
    spellings: Spellings | None = None
    warnings: tuple[Problem, ...] = ()  # each message goes on from the column's name

    @property
    def imposed(self) -> bool:
        return self.dated or self.type is not None
