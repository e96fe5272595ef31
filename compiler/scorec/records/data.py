"""The evidence about what was read, and what the monthly table shows about the target."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from scorec.support.stored import Frozen

# Each state's fewest days past due.
DELINQUENCY_STATES = (0, 1, 30, 60, 90, 120)


class TableRecord(Frozen):
    """One table that was read."""

    name: str
    """File names without their folders, or a database URL without its password."""
    sha256: str | None = None
    rows: int
    columns: int
    inferred: tuple[str, ...] = ()
    """What the reader worked out for itself, such as the encoding or the order of day and month."""


class JoinRecord(Frozen):
    """One left join."""

    source: TableRecord
    key: dict[str, str]
    """Their column for each of ours."""
    matched: int
    """The rows of the data, excluded or not, that found a row."""
    fields: tuple[str, ...]
    """The columns that it added."""


class RollRate(Frozen):
    """The moves from one state to another in the next month. A state is named by its fewest days past due."""

    model_config = ConfigDict(serialize_by_alias=True)

    start: Annotated[int, Field(alias="from")]
    end: Annotated[int, Field(alias="to")]
    accounts: int
    """An account counts once for each such move."""
    weight: float


class MonthlyRecord(Frozen):
    """The monthly table, and the histories of the accounts in the data, excluded or not."""

    source: TableRecord
    days_past_due: str
    window: int
    opened: str | None
    months: tuple[str, str]
    """The table's first and last."""
    dated: bool
    """Whether the months are dates."""
    calendar: bool
    """False if they count from each account's opening, so that a closed account looks like a young one."""
    matched: int
    """The rows of the data that have a history."""
    accounts: int
    repeated: int
    """Further rows for a month that an account already had. The worst counts."""
    gaps: int
    """Months with no row, between an account's month 1 and its last."""
    unknown: int
    """Months whose days past due are NULL."""
    before_opening: int
    """Months that were left out because they lie before `opened`."""
    opened_earlier: int
    """Accounts that opened over a month before the table starts. They are in no curve."""
    roll_rates: tuple[RollRate, ...]
    """Over the whole history. No move is counted across a gap."""


class SourceRecord(TableRecord):
    """The data that a card was built from."""

    conversions: dict[str, tuple[str, ...]] = {}
    """For each input of the card, the conversions that its values needed and that the SQL does not make."""
    percents: dict[str, Literal["number", "fraction"]] = {}
    """For each column that held percentages: whether 12.5% was read as 12.5, or as 0.125."""
    engine: str | None = None
    """The engine that did the counting, if the data was not held in memory."""
    fit_rows: int | None = None
    """The size of the sample that was fetched for the fit, if that was not all of development."""
    joins: tuple[JoinRecord, ...] = ()
    performance: MonthlyRecord | None = None

    @property
    def tables(self) -> list[TableRecord]:
        """The applications, and every table beside them."""
        return [self, *(each.source for each in (*self.joins, self.performance) if each)]

    @property
    def as_table(self) -> TableRecord:
        return TableRecord(**{name: getattr(self, name) for name in TableRecord.model_fields})


class JoinOutcomes(Frozen):
    """The rows that the exclusions keep, by whether a join found a row for them."""

    matched_rows: int
    matched_bad_rate: float | None
    unmatched_rows: int
    unmatched_bad_rate: float | None


class Vintage(Frozen):
    """The accounts that opened in one period."""

    name: str
    accounts: float
    bad_rates: tuple[float, ...]
    """The share that had reached the threshold by month 1, 2 and so on, for as long as half are old enough."""


class BadDefinition(Frozen):
    """The count under one threshold and one window."""

    days: int
    months: int
    accounts: float
    """Those that are old enough, whether or not they are still open."""
    bads: float
    bad_rate: float | None


class WindowRows(Frozen):
    """Rows that the exclusions and the target may treat wrongly, given the length of their history."""

    closed_early: int
    """Rows that are old enough for the window, and whose history ends within it."""
    closed_excluded: int
    """Those of them that an exclusion on an outcome field removes."""
    bads_excluded: int
    """The bads among these; with no calendar, among all whose history is too short."""
    young_goods: int
    """Rows that count as good, though they are too young for the window."""
    goods_without_history: int
    goods_opened_earlier: int
    """Rows that count as good, though the table lacks their first months."""
    unclassed: int
    """Rows with known arrears for which `target.bad` is NULL."""
    rejects_excluded: int
    """Rejects that such an exclusion removes, since they have no history."""


class HistoryRecord(Frozen):
    """The target against the accounts' histories. Exclusions that read an outcome field do not apply here."""

    threshold: float | None
    """The fewest days past due that `target.bad` calls bad. Null if it tests no outcome field."""
    window: float | None
    """The months that it looks at. Null also if it looks at the whole history."""
    days: int
    """The threshold of the curves: the nearest of 1, 30, 60 and so on to 180."""
    accounts: float
    vintages: tuple[Vintage, ...]
    bad_rates: tuple[float, ...]
    """The same curve for all cohorts together, for as long as a tenth of the accounts are old enough."""
    caught: tuple[float, ...]
    """For each of its months, the share of the last month's bads that a window of that length catches."""
    definitions: tuple[BadDefinition, ...]
    rows: WindowRows
