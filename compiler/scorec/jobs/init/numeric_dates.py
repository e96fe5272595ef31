"""Dates that are stored as numbers, and whose count of days they are."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from scorec.data.source import EPOCHS
from scorec.data.values.dates import from_numbers
from scorec.data.values.decoded import SAS_2060
from scorec.expr.columns import Floats, Table, decode
from scorec.jobs.init import vocabulary
from scorec.jobs.init.table import Remark
from scorec.jobs.init.vocabulary import suggests

# As SAS's, a larger count would lie after 2040; as Excel's, a smaller one lies before 1980.
_LATEST_SAS_DAY = 29_220
_PACKED = 100_000  # a larger number is such as 202403


@dataclass(frozen=True)
class NumericDates:
    """The columns, and the `epoch` that the spec should state for them, if any."""

    names: list[str]
    epoch: str | None = None
    remark: Remark | None = None


def numeric_dates(table: Table, passed_over: Collection[str], known_epoch: str | None) -> NumericDates:
    """The columns that are named like dates, and in which every value is such as 20240331 or a count of days."""
    named = {
        name: table[name].values[~table[name].missing]
        for name, type in table.types.items()
        if type == "number" and name not in passed_over and suggests(name, vocabulary.DATE)
    }
    dates = {name: values for name, values in named.items() if _are_dates(values, "excel")}
    counts = {name: values for name, values in dates.items() if values.max() < _PACKED}
    epoch, remark = (known_epoch, None) if known_epoch else _likely_epoch(counts)
    if epoch == "sas":
        # Any small number is a day in 1960, so only a date of birth that spans years may be one.
        births = [name for name, values in named.items() if suggests(name, vocabulary.BIRTH) and len(values)]
        dates |= {name: named[name] for name in births if np.ptp(named[name]) > 3650}
    names = [name for name, values in dates.items() if _are_dates(values, epoch or "excel")]
    return NumericDates(names, epoch if remark else None, remark)


def _are_dates(values: Floats, epoch: str) -> bool:
    return len(values) > 0 and not np.isnan(from_numbers(values, EPOCHS[epoch])).any()


def _likely_epoch(counts: dict[str, Floats]) -> tuple[str | None, Remark | None]:
    unclear = [name for name, values in counts.items() if values.min() < SAS_2060]
    if not unclear:
        return None, None
    if clear := [name for name in counts if counts[name].max() >= SAS_2060]:
        return "excel", Remark(f"the days in {clear[0]} are too many to be SAS's")
    name = min(unclear, key=lambda each: suggests(each, vocabulary.BIRTH))
    is_sas = not suggests(name, vocabulary.BIRTH) and max(each.max() for each in counts.values()) < _LATEST_SAS_DAY
    latest = counts[name].max()
    sas, excel = (decode(np.floor(latest) + EPOCHS[each], "date") for each in ("sas", "excel"))
    return "sas" if is_sas else "excel", Remark(f"the latest {name} is {sas} with sas, and {excel} with excel", True)
