"""Percentages: which unit some numbers are in, and a sheet's cells in either."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from statistics import median

import numpy as np

from scorec.data.values.decoded import DecodedColumn
from scorec.data.values.reading import PercentUnit
from scorec.data.values.storage import ColumnStorage, Conversion
from scorec.expr.columns import Column, Mask

PERCENT_HINT = "set data.percent: number if 12.5% is 12.5, or data.percent: fraction if it is 0.125 (or --percent)"
PERCENT_EXAMPLES: dict[PercentUnit, str] = {"number": "12.5", "fraction": "0.125"}


def likely_unit(numbers: Iterable[float]) -> PercentUnit | None:
    """The unit of these cuts or values of a percentage, if their size leaves little doubt."""
    sizes = [abs(each) for each in numbers if each]
    if sizes and median(sizes) < 1 and max(sizes) <= 1.5:
        return "fraction"
    return "number" if sizes and median(sizes) > 4 else None


def with_percent_cells(decoded: DecodedColumn, cells: Mask, unit: PercentUnit, *, rounded: bool) -> DecodedColumn:
    """These cells hold fractions. `rounded` keeps the 15 digits that a sheet shows, and writes to a text file."""
    values = decoded.column.values
    storage = ColumnStorage(cell_unit=unit)
    if rounded:
        distinct, codes = np.unique(values[cells], return_inverse=True)
        # Moving the decimal point gives the same float as the text would; multiplying by 100 need not.
        moved = [float(Decimal(f"{each:.15g}").scaleb(2 * (unit == "number"))) for each in distinct.tolist()]
        values = values.copy()
        values[cells] = np.array(moved)[codes]
        if unit == "number":
            storage = replace(storage, conversions={Conversion.PERCENT_CELLS: f"{moved[len(moved) // 2]:g}%"})
    return replace(decoded, column=Column("number", values), storage=decoded.storage | storage)
