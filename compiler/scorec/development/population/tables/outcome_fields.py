"""Gives each application the outcome fields of its account."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from scorec.data.read import Dataset
from scorec.data.source import EXCEL_EPOCH
from scorec.data.tables.keys import no_match
from scorec.data.tables.other import OtherTable
from scorec.data.values.dates import from_numbers
from scorec.development.population.rules import period_name
from scorec.development.population.tables.history import histories
from scorec.development.population.tables.monthly import MonthlyTable, holds_dates, month_number
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.expr.evaluate import evaluate, with_derived
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Field, ancestry, fields
from scorec.records.data import MonthlyRecord
from scorec.spec.binding.names import DataColumns, NameResolver
from scorec.spec.sections.data import MOST_MONTHS, PERFORMANCE_FIELDS, PerformanceSpec
from scorec.spec.spec import Spec
from scorec.support.hints import setting
from scorec.support.text import listed, plural, quoted

# The column with each account's month 1, for the vintages. It is NULL if the table lacks the account's first months.
OPENED_FIELD = "scorec_opened"

_OPENED, _MONTH = ("performance", "opened"), ("performance", "month")
# Numbers that count days leave about 29 months out of 30 empty; quarterly rows leave 2 out of 3.
_MOST_GAPS = 12


def with_outcome_fields(
    dataset: Dataset, table: OtherTable, monthly: MonthlyTable, spec: Spec, repeats: Floats | None = None
) -> Dataset:
    """`repeats` says how many applications each row stands for."""
    options = spec.performance
    assert options
    _refuse_clashes(dataset, table)
    repeats = np.ones(dataset.table.rows) if repeats is None else repeats
    ours = table.our_keys(dataset.source.name, dataset.table, dataset.names)
    keys, warnings = table.match(ours, monthly.keys)
    first, last = np.full(len(monthly.keys) + 1, np.inf), int(monthly.rows.last_months.max())
    np.minimum.at(first, monthly.rows.key, monthly.rows.first_months.astype(np.float64))
    has_rows = np.isfinite(first[keys])
    if not has_rows.any():
        problem = replace(no_match(ours, monthly.keys), key=("performance", "key"))
        if not table.flags:
            raise ScorecError(problem)
        return replace(dataset, warnings=(*dataset.warnings, problem))  # new applicants may have no months yet
    opened = _opened(dataset, spec, dated=monthly.dated) if options.opened else first[keys]
    if undated := int(repeats[has_rows & np.isnan(opened)].sum()):
        message = f"`opened` is NULL in {undated:,} {plural(undated, 'row')} with a history"
        warnings.append(Problem(message, "their outcome fields are NULL", _OPENED))
    rows = np.flatnonzero(has_rows & (opened <= last))
    _require_months(monthly, options, int(first.min()), last, opened[rows])

    starts = opened[rows].astype(np.int64)
    _, chosen, accounts = np.unique(keys[rows] * MOST_MONTHS + last - starts, return_index=True, return_inverse=True)
    weights = np.zeros(len(chosen))
    np.fmax.at(weights, accounts, _weights(dataset, spec)[rows])
    starts = starts[chosen]
    found = histories(monthly.rows, keys[rows][chosen], starts, weights, options.window)
    if not monthly.dated and found.counts["gaps"] > _MOST_GAPS * found.counts["seen"] > 0:
        message = f"the month {quoted(options.month)} does not rise by 1 a month"
        raise ScorecError(message, hint=_dates_hint(options), key=_MONTH)
    observed = found.fields["months_observed"]
    calendar = monthly.dated or table.had_calendar or np.bincount(last - starts).max() <= len(starts) / 2
    earlier = starts < first.min() - 1  # a first snapshot is often that of the month after opening
    since = {
        "months_elapsed": last + 1.0 - starts if calendar else observed,
        OPENED_FIELD: np.where(earlier, np.nan, starts),
    }
    values = found.fields | {name: np.where(np.isnan(observed), np.nan, each) for name, each in since.items()}
    places = np.full(dataset.table.rows, -1)
    places[rows] = accounts
    columns = {name: Column("number", values[name]).looked_up(places) for name in (*PERFORMANCE_FIELDS, *values)}

    record = MonthlyRecord(
        source=monthly.record,
        days_past_due=options.days_past_due,
        window=options.window,
        opened=options.opened,
        months=(_month_name(monthly, int(first.min())), _month_name(monthly, last)),
        dated=monthly.dated,
        calendar=bool(calendar),
        matched=int(repeats[~columns["months_observed"].missing].sum()),
        accounts=int((~np.isnan(observed)).sum()),
        opened_earlier=int((earlier & ~np.isnan(observed)).sum()),
        roll_rates=found.roll_rates,
        **{name: found.counts[name] for name in ("repeated", "gaps", "unknown", "before_opening")},
    )
    warnings += _doubts(record, found.counts, starts - int(first.min()))
    warnings += _stray_last_month(monthly)
    return replace(
        dataset,
        table=dataset.table.with_columns(columns),
        names=(*dataset.names, *PERFORMANCE_FIELDS),
        source=dataset.source.model_copy(update={"performance": record}),
        warnings=(*dataset.warnings, *monthly.warnings, *warnings),
        keys=(*dataset.keys, *table.key),
    )


def _refuse_clashes(dataset: Dataset, table: OtherTable) -> None:
    if clashing := [name for name in dataset.names if name.casefold() in PERFORMANCE_FIELDS]:
        shown = f"{plural(len(clashing), 'column')} {listed(list(map(quoted, clashing)))}"
        hint = "leave out --performance to use the data's own" if table.flags else "rename the data's, or leave it out"
        message = f"the data already has the {shown}, which `performance` would give it"
        raise ScorecError(message, hint=hint, key=("performance",))


def _weights(dataset: Dataset, spec: Spec) -> Floats:
    name = resolve_name(spec.data.weight or "", dataset.table.types)
    return dataset.table[name].values if name else np.ones(dataset.table.rows)


def _opened(dataset: Dataset, spec: Spec, *, dated: bool) -> Floats:
    """Each application's month 1, counted as the table's months are."""
    assert spec.performance
    names = NameResolver(DataColumns(dataset.table.types, dataset.names), {})
    names.derive(spec.derive)
    names.errors.clear()  # fields that are derived from the outcome fields cannot be bound yet
    node = names.expression(spec.performance.opened, _OPENED, None)
    if node is None:
        cause = "it uses a derived field that has an error, or that needs an outcome field"
        raise ScorecError(*(names.errors or [Problem(f"`opened` cannot be worked out: {cause}", key=_OPENED)]))
    needed = ancestry(fields(node), names.derived)
    derived = {name: each for name, each in names.derived.items() if name in needed}
    column = evaluate(node, with_derived(dataset.table, derived))
    if dated and column.type == "number" and holds_dates(column):
        column = Column("timestamp", from_numbers(column.values, EXCEL_EPOCH))
    if column.type not in (("date", "timestamp") if dated else ("number",)):
        message = f"`opened` is {column.type}, but the table's months are {'dates' if dated else 'whole numbers'}"
        hint = _dates_hint(spec.performance) if column.type in ("date", "timestamp") else None
        if dated and isinstance(node, Field) and node.name not in derived:
            hint = f"if it holds dates, set {setting('data.types', {**spec.data.types, node.name: 'date'})}"
        raise ScorecError(message, hint=hint, key=_OPENED)
    return evaluate(month_number(Field("opened", column.type)), Table.of({"opened": column})).values


def _require_months(monthly: MonthlyTable, options: PerformanceSpec, first: int, last: int, opened: Floats) -> None:
    span = f"from {_month_name(monthly, first)} to {_month_name(monthly, last)}"
    if last - first >= MOST_MONTHS:
        hint = "correct the rows whose month is a code" if monthly.dated else _dates_hint(options)
        message = f"the months of {monthly.record.name} run {span}, which is more than {MOST_MONTHS:,} months"
        raise ScorecError(message, hint=hint, key=_MONTH)
    if not len(opened):
        raise ScorecError(f"no account had opened by the table's months, which run {span}", key=_OPENED)
    if last - opened.min() >= MOST_MONTHS:
        message = f"an account opened in {_month_name(monthly, int(opened.min()))}, but the months run {span}"
        raise ScorecError(message, hint="if that is a code for no date, turn it into NULL with NULLIF", key=_OPENED)


def _dates_hint(options: PerformanceSpec) -> str:
    return f"if its numbers are dates, set {setting('performance.types', {**options.types, options.month: 'date'})}"


def _month_name(monthly: MonthlyTable, month: int) -> str:
    return period_name(month, 1) if monthly.dated else str(month)


def _doubts(record: MonthlyRecord, counts: Counter[str], starts: Codes) -> Iterator[Problem]:
    """`starts` are the accounts' months 1, counted from the table's first."""
    name, key = record.source.name, ("performance", "source")
    if record.repeated:
        message = f"{name} repeats an account's month in {record.repeated:,} {plural(record.repeated, 'row')}"
        yield Problem(message, "the worst days past due of each month count", key)
    if record.gaps:
        message = f"{name} has no row for {record.gaps:,} of the accounts' {record.gaps + counts['seen']:,} months"
        yield Problem(message, "those still count as months on book, but arrears in them go unseen", key)
    if record.unknown:
        message = f"the days past due are NULL in {record.unknown:,} of the accounts' {counts['seen']:,} months"
        yield Problem(message, "if NULL means no arrears, use COALESCE(..., 0)", ("performance", "days_past_due"))
    rises, falls = (
        sum(each.accounts for each in record.roll_rates if sign * (each.end - each.start) >= 60) for sign in (1, -1)
    )
    if rises > 3 * falls + 10:  # arrears rise by a month at a time, but may be cleared at once
        leaps = f"arrears leap by 60 days in {rises:,} moves, and fall so far in only {falls:,}"
        message = f"{leaps}: do the months count backwards?"
        yield Problem(message, "a later month must be a higher number; if it is not, turn the sign round", _MONTH)
    if record.calendar and not record.opened:
        cohorts = np.bincount(starts, minlength=4)
        if cohorts[0] > 3 * cohorts[1:4].max() + 10 and cohorts[0] < len(starts):
            message = f"{cohorts[0]:,} accounts start in the table's first month, far more than in the next ones"
            yield Problem(message, "if they opened earlier, month 1 is wrong for them: set `opened`", _MONTH)


def _stray_last_month(monthly: MonthlyTable) -> Iterator[Problem]:
    """One row with a wrong date would make every account look older."""
    ends = np.full(len(monthly.keys), monthly.rows.month.min())
    np.maximum.at(ends, monthly.rows.key, monthly.rows.last_months)
    months, counts = np.unique(ends, return_counts=True)
    usual = int(months[counts.argmax()])
    if counts[-1] < counts.max() / 10 and months[-1] > usual + 1:
        message = (
            f"the last month of {monthly.record.name}, {_month_name(monthly, int(months[-1]))}, has only "
            f"{counts[-1]:,} {plural(counts[-1], 'account')}, and most histories end in {_month_name(monthly, usual)}"
        )
        yield Problem(message, "ages are counted to the last month: if it is a slip, correct those rows", _MONTH)
