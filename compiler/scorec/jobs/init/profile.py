"""What each column of a dataset seems to be."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from scorec.evidence.checks.twins import unexplained_twins
from scorec.expr.columns import SECONDS_PER_DAY, Column, Floats, Mask, Table
from scorec.expr.letter_codes import stand_ins
from scorec.jobs.init import vocabulary
from scorec.jobs.init.codes import look_like_codes, special_codes
from scorec.jobs.init.leaks import find_leaks
from scorec.jobs.init.queries import DraftQuery, doubt_about_candidate
from scorec.jobs.init.vocabulary import share_suggesting, suggests
from scorec.support.parallel import parallel_map

_SAMPLE_ROWS = 50_000
_MOSTLY_MISSING = 0.95
_MOST_ROWS_IN_A_GROUP = 20  # on average; more is a branch or a dealer, not a customer


class IgnoreKind(StrEnum):
    """The kinds of column that a draft lists under `ignore`."""

    CONSTANT = "constant"
    PROTECTED = "likely protected"
    MOSTLY_MISSING = "mostly missing"
    ID_LIKE = "id-like"
    WEIGHT = "likely a weight"
    LEAK = "suspected leak"
    TIED_TO_DATE = "tied to the date"


@dataclass(frozen=True)
class IgnoreReason:
    """Why one column is no candidate."""

    kind: IgnoreKind
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.kind}: {self.detail}" if self.detail else str(self.kind)


@dataclass(frozen=True)
class ColumnSummary:
    """One column's line in the list at the end of a draft."""

    distinct: int
    missing: float  # the share of rows
    whole: bool  # holds whole numbers only

    @property
    def is_constant(self) -> bool:
        return self.distinct + (self.missing > 0) == 1


@dataclass(frozen=True)
class DataProfile:
    """The role that each column seems to have."""

    summaries: Mapping[str, ColumnSummary]
    id: str | None
    date: str | None
    weight: str | None
    group: str | None  # the customer, where one has several rows
    twins: float  # the share of a hold-out that would equal a development row, if that is more than chance
    earlier_dates: list[str]  # those before `date`, from which a characteristic can be derived
    ignored: Mapping[str, IgnoreReason]
    special: Mapping[str, Sequence[float | str]]
    categories: list[str]  # numbers that seem to be codes
    candidates: list[str]
    doubtful: list[DraftQuery]  # candidates that may belong under `ignore`
    possible_codes: list[DraftQuery]  # numbers that only their values show to be codes


def profile_data(
    table: Table,
    outcome: Column,
    target_fields: Collection[str],
    keys: Collection[str],
    codes: Mapping[str, Sequence[str]],
) -> DataProfile:
    """The columns that the definition of bad reads get no role, and the `keys` to other tables are no candidates.

    `codes` are the letter codes in columns of numbers.
    """
    names = [name for name in table.types if name not in target_fields]
    summaries = dict(zip(table.types, parallel_map(lambda name: _summary(table[name]), table.types), strict=True))
    dates = [name for name in names if table.types[name] in ("date", "timestamp")]
    ids = [name for name in names if name not in dates and _is_id_like(name, table[name], summaries[name])]
    plain = [name for name in names if name not in codes and name not in dates]
    id = _likely_id(table, [name for name in plain if name in ids or name in keys], summaries)
    group = _likely_group(table.rows, plain, keys, summaries)
    date = _likely_date(dates, summaries)
    weight = next((name for name in names if table.types[name] == "number" and suggests(name, vocabulary.WEIGHT)), None)

    others = [name for name in names if name not in (id, date, group, *keys)]
    alone = {name: _reason_alone(name, table[name], summaries[name], name in ids, weight) for name in others}
    ignored = {name: why for name, why in alone.items() if why}
    ignored |= _reasons_by_outcome(table, [name for name in others if name not in ignored], outcome, date)

    candidates = [name for name in others if name not in ignored and name not in dates]
    numbers = [name for name in candidates if table.types[name] == "number"]
    categories = [name for name in numbers if name not in codes and _is_named_as_code(name, summaries[name])]
    special = {name: _special(table[name].values, codes.get(name, ())) for name in numbers if name not in categories}
    unnamed = [name for name, found in special.items() if not found and not suggests(name, vocabulary.QUANTITY)]
    possible_codes = [name for name in unnamed if summaries[name].whole and look_like_codes(table[name].values)]
    doubts = {name: doubt_about_candidate(name, table[name], summaries[name].distinct) for name in candidates}
    return DataProfile(
        summaries=summaries,
        id=id,
        date=date,
        weight=weight,
        group=group,
        twins=0.0 if group else _twins(table, candidates),
        earlier_dates=[name for name in dates if date and name != date and name not in ignored],
        ignored={name: ignored[name] for name in names if name in ignored},
        special={name: found for name, found in special.items() if found},
        categories=categories,
        candidates=candidates,
        doubtful=[DraftQuery(name, doubt) for name, doubt in doubts.items() if doubt],
        possible_codes=[DraftQuery(name, "the numbers may be codes, with no order") for name in possible_codes],
    )


def whole_days(column: Column) -> Floats:
    return np.floor(column.values / SECONDS_PER_DAY) if column.type == "timestamp" else column.values


def _summary(column: Column) -> ColumnSummary:
    present = column.values[~column.missing]
    whole = column.type == "number" and bool((np.floor(present) == present).all())
    return ColumnSummary(len(np.unique(present)), 1 - len(present) / len(column), whole)


def _special(values: Floats, letters: Sequence[str]) -> list[float | str]:
    return [*special_codes(values[~np.isin(values, list(stand_ins(letters).values()))]), *letters]


def _is_named_as_code(name: str, summary: ColumnSummary) -> bool:
    if not summary.whole or summary.distinct <= 2:
        return False
    if suggests(name, vocabulary.QUANTITY):  # `income_type` is a code, and `days_since_id` is not
        return summary.distinct <= 20 and suggests(name, vocabulary.LIST_OF_KINDS)
    return suggests(name, vocabulary.LONG_CODE) or (summary.distinct <= 100 and suggests(name, vocabulary.CODE))


def _is_id_like(name: str, column: Column, summary: ColumnSummary) -> bool:
    present = round(len(column) * (1 - summary.missing))
    if present < 10 or not (column.type == "text" or summary.whole):
        return False
    if suggests(name, vocabulary.IDENTIFIER) and not suggests(name, vocabulary.QUANTITY):
        return summary.distinct > present / 2
    if column.type == "text":
        return summary.distinct > 0.9 * present and present > 50
    return summary.distinct == len(column) > 50 and (np.ptp(column.values) < 2 * len(column) or _ascends(column))


def _ascends(column: Column) -> bool:
    return bool((np.diff(column.values) > 0).all())


def _likely_id(table: Table, ids: list[str], summaries: Mapping[str, ColumnSummary]) -> str | None:
    """A complete and unique column that is named as an id, or else stands first."""
    unique = [name for name in ids if summaries[name].distinct == table.rows and not summaries[name].missing]
    named = [name for name in unique if suggests(name, vocabulary.IDENTIFIER)]
    if named:
        return named[0]
    first_column = next(iter(table.types))
    return first_column if first_column in unique else None


def _likely_group(
    rows: int, names: list[str], keys: Collection[str], summaries: Mapping[str, ColumnSummary]
) -> str | None:
    """A customer's id that repeats; or else the key to a history or a bureau's file that several rows share."""
    present = {name: round(rows * (1 - summaries[name].missing)) for name in names}
    repeating = [
        name for name in names if present[name] / _MOST_ROWS_IN_A_GROUP < summaries[name].distinct < present[name]
    ]
    named = [name for name in repeating if suggests(name, vocabulary.CUSTOMER)]
    shared = [name for name in repeating if name in keys and suggests(name, vocabulary.IDENTIFIER)]
    return next(iter([*named, *shared]), None)


def _twins(table: Table, names: Sequence[str]) -> float:
    """On a split like the draft's own."""
    held, learnt = np.split(np.random.default_rng(0).permutation(table.rows), [int(0.3 * table.rows)])
    return unexplained_twins(table.take(learnt), table.take(held), names) if names and len(held) >= 30 else 0.0


def _likely_date(dates: list[str], summaries: Mapping[str, ColumnSummary]) -> str | None:
    complete = [name for name in dates if summaries[name].missing < 0.01 and summaries[name].distinct > 1]
    possible = [name for name in complete if not suggests(name, f"{vocabulary.BIRTH}|{vocabulary.SERVICING}")]
    named = [name for name in possible if suggests(name, vocabulary.APPLICATION)]
    if named:
        return named[0]
    return possible[0] if len(possible) == 1 else None


def _reason_alone(
    name: str, column: Column, summary: ColumnSummary, id_like: bool, weight: str | None
) -> IgnoreReason | None:
    """What the column's name and values show by themselves."""
    if summary.is_constant:
        return IgnoreReason(IgnoreKind.CONSTANT, "" if summary.distinct else "always empty")
    if suggests(name, vocabulary.PROTECTED):
        return IgnoreReason(IgnoreKind.PROTECTED)
    if share_suggesting(column, vocabulary.PROTECTED_VALUES) >= 0.2:
        return IgnoreReason(IgnoreKind.PROTECTED, "its values speak of sex, marriage, religion or origin")
    if summary.missing >= _MOSTLY_MISSING:
        return IgnoreReason(IgnoreKind.MOSTLY_MISSING, f"{min(summary.missing, 0.999):.1%} of rows")
    if id_like:
        return IgnoreReason(IgnoreKind.ID_LIKE, f"{summary.distinct:,} different values")
    return IgnoreReason(IgnoreKind.WEIGHT, "see data.weight") if name == weight else None


def _reason_in_time(column: Column, applied: Column, date: str) -> IgnoreReason | None:
    both: Mask = ~column.missing & ~applied.missing
    if column.type in ("date", "timestamp") and both.any():
        later = (whole_days(column) > whole_days(applied))[both].mean()
        return IgnoreReason(IgnoreKind.LEAK, f"after {date} in {later:.0%} of rows") if later > 0.5 else None
    if column.type != "number" or both.sum() < 50 or not (np.ptp(column.values[both]) and np.ptp(applied.values[both])):
        return None
    with np.errstate(all="ignore"):
        closeness = abs(np.corrcoef(column.values[both], applied.values[both])[0, 1])
    if closeness > 0.95:
        return IgnoreReason(IgnoreKind.TIED_TO_DATE, f"it follows {date}, so new rows will lie outside its range")
    return None


def _reasons_by_outcome(table: Table, names: list[str], outcome: Column, date: str | None) -> dict[str, IgnoreReason]:
    """What only shows when a column is set against the outcome and the date."""
    known = np.flatnonzero(~outcome.missing)
    alike = [name for name in names if len(known) < table.rows and _summary(table[name].take(known)).is_constant]
    reasons = dict.fromkeys(alike, IgnoreReason(IgnoreKind.CONSTANT, "among the rows that have an outcome"))
    if date:
        reasons |= {name: why for name in names if (why := _reason_in_time(table[name], table[date], date))}
    rows = np.random.default_rng(0).permutation(known)[:_SAMPLE_ROWS]
    usable = [name for name in names if name not in reasons and table.types[name] not in ("date", "timestamp")]
    leaks = find_leaks({name: table[name].take(rows) for name in usable}, outcome.true[rows])
    return reasons | {name: IgnoreReason(IgnoreKind.LEAK, why) for name, why in leaks.items()}
