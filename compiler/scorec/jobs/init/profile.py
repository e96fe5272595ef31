"""What each column of a dataset seems to be."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from scorec.data.source import EXCEL_EPOCH
from scorec.data.values.dates import from_numbers
from scorec.expr.columns import SECONDS_PER_DAY, Column, Floats, Mask, Table
from scorec.jobs.init import vocabulary as words
from scorec.jobs.init.codes import special_codes
from scorec.jobs.init.leaks import find_leaks
from scorec.jobs.init.vocabulary import suggests
from scorec.support.parallel import parallel_map

_SAMPLE_ROWS = 50_000
_MOSTLY_MISSING = 0.95


@dataclass(frozen=True)
class ColumnSummary:
    distinct: int
    missing: float  # the share of rows
    whole: bool  # holds whole numbers only

    @property
    def is_constant(self) -> bool:
        return self.distinct + (self.missing > 0) == 1


@dataclass(frozen=True)
class DataProfile:
    summaries: Mapping[str, ColumnSummary]
    id: str | None
    date: str | None
    weight: str | None
    counted_dates: Mapping[str, Column]  # dates that are stored as numbers
    earlier_dates: list[str]  # those before `date`, from which a characteristic can be derived
    ignored: Mapping[str, str]  # each with the reason
    special: Mapping[str, list[float]]
    categories: list[str]  # numbers that seem to be codes
    candidates: list[str]


def profile(table: Table, outcome: Column, target_fields: Collection[str]) -> DataProfile:
    names = [name for name in table.types if name not in target_fields]
    counted = {name: column for name in names if (column := _counted_dates(name, table[name]))}
    table = table.with_columns(counted)
    summaries = dict(zip(table.types, parallel_map(lambda name: _summary(table[name]), table.types), strict=True))
    dates = [name for name in names if table.types[name] in ("date", "timestamp")]
    ids = [name for name in names if name not in dates and _is_id_like(name, table[name], summaries[name])]
    id, date = _likely_id(table, ids, summaries), _likely_date(dates, summaries)
    weight = next((name for name in names if table.types[name] == "number" and suggests(name, words.WEIGHT)), None)

    others = [name for name in names if name not in (id, date)]
    ignored = {name: why for name in others if (why := _plain_reason(name, summaries[name], name in ids, weight))}
    ignored |= _reasons_by_outcome(table, [name for name in others if name not in ignored], outcome, date)

    candidates = [name for name in others if name not in ignored and name not in dates]
    numbers = [name for name in candidates if table.types[name] == "number"]
    codes = [name for name in numbers if summaries[name].whole and 2 < summaries[name].distinct <= 100]
    categories = [name for name in codes if suggests(name, words.CODE)]
    special = {name: special_codes(table[name].values) for name in numbers if name not in categories}
    return DataProfile(
        summaries=summaries,
        id=id,
        date=date,
        weight=weight,
        counted_dates=counted,
        earlier_dates=[name for name in dates if date and name != date and name not in ignored],
        ignored={name: ignored[name] for name in names if name in ignored},
        special={name: found for name, found in special.items() if found},
        categories=categories,
        candidates=candidates,
    )


def days(column: Column) -> Floats:
    return np.floor(column.values / SECONDS_PER_DAY) if column.type == "timestamp" else column.values


def _summary(column: Column) -> ColumnSummary:
    present = column.values[~column.missing]
    whole = column.type == "number" and bool((np.floor(present) == present).all())
    return ColumnSummary(len(np.unique(present)), 1 - len(present) / len(column), whole)


def _counted_dates(name: str, column: Column) -> Column | None:
    if column.type != "number" or not suggests(name, words.DATE) or column.missing.all():
        return None
    seconds = from_numbers(column.values, EXCEL_EPOCH)
    return Column("date", np.floor(seconds / SECONDS_PER_DAY)) if (np.isnan(seconds) == column.missing).all() else None


def _is_id_like(name: str, column: Column, summary: ColumnSummary) -> bool:
    present = round(len(column) * (1 - summary.missing))
    if present < 10 or not (column.type == "text" or summary.whole):
        return False
    if suggests(name, words.IDENTIFIER):
        return summary.distinct > present / 2
    if column.type == "text":
        return summary.distinct > 0.9 * present and present > 50
    return summary.distinct == len(column) > 50 and (np.ptp(column.values) < 2 * len(column) or _ascends(column))


def _ascends(column: Column) -> bool:
    return bool((np.diff(column.values) > 0).all())


def _likely_id(table: Table, ids: list[str], summaries: Mapping[str, ColumnSummary]) -> str | None:
    """A complete and unique column that is named as an id, or else stands first."""
    unique = [name for name in ids if summaries[name].distinct == table.rows]
    named = [name for name in unique if suggests(name, words.IDENTIFIER)]
    return next(iter(named or [name for name in unique if name == next(iter(table.types))]), None)


def _likely_date(dates: list[str], summaries: Mapping[str, ColumnSummary]) -> str | None:
    complete = [name for name in dates if summaries[name].missing < 0.01 and summaries[name].distinct > 1]
    possible = [name for name in complete if not suggests(name, f"{words.BIRTH}|{words.SERVICING}")]
    named = [name for name in possible if suggests(name, words.APPLICATION)]
    return named[0] if named else possible[0] if len(possible) == 1 else None


def _plain_reason(name: str, summary: ColumnSummary, id_like: bool, weight: str | None) -> str | None:
    if summary.is_constant:
        return "constant" if summary.distinct else "constant: always empty"
    if suggests(name, words.PROTECTED):
        return "likely protected"
    if summary.missing >= _MOSTLY_MISSING:
        return f"mostly missing: {min(summary.missing, 0.999):.1%} of rows"
    if id_like:
        return f"id-like: {summary.distinct:,} different values"
    return "likely a weight: see data.weight" if name == weight else None


def _reason_in_time(column: Column, applied: Column, date: str) -> str | None:
    both: Mask = ~column.missing & ~applied.missing
    if column.type in ("date", "timestamp") and both.any():
        later = (days(column) > days(applied))[both].mean()
        return f"suspected leak: after {date} in {later:.0%} of rows" if later > 0.5 else None
    if column.type != "number" or both.sum() < 50 or not (np.ptp(column.values[both]) and np.ptp(applied.values[both])):
        return None
    with np.errstate(all="ignore"):
        closeness = abs(np.corrcoef(column.values[both], applied.values[both])[0, 1])
    return f"tied to the date: it follows {date}, so new rows will lie outside its range" if closeness > 0.95 else None


def _reasons_by_outcome(table: Table, names: list[str], outcome: Column, date: str | None) -> dict[str, str]:
    """What only shows when a column is set against the outcome and the date."""
    known = np.flatnonzero(~outcome.missing)
    alike = [name for name in names if len(known) < table.rows and _summary(table[name].take(known)).is_constant]
    reasons = dict.fromkeys(alike, "constant: among the rows that have an outcome")
    if date:
        reasons |= {name: why for name in names if (why := _reason_in_time(table[name], table[date], date))}
    rows = np.random.default_rng(0).permutation(known)[:_SAMPLE_ROWS]
    usable = [name for name in names if name not in reasons and table.types[name] not in ("date", "timestamp")]
    leaks = find_leaks({name: table[name].take(rows) for name in usable}, outcome.true[rows])
    return reasons | {name: f"suspected leak: {why}" for name, why in leaks.items()}
