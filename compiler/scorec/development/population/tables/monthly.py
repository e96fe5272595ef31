"""Reads the monthly table. Where an engine can reach it, the engine condenses it first."""

from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass

import numpy as np

from scorec.data.arrays import to_floats, to_numpy
from scorec.data.databases.connection import dialect_of
from scorec.data.files import all_parquet, digest, find_files
from scorec.data.read import Dataset, as_paths, read_arrow, url_in
from scorec.data.tables.keys import Keys, key_readings
from scorec.data.tables.other import OtherTable
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import Conversion
from scorec.development.population.engine.columns import ColumnQueries
from scorec.development.population.engine.source import ENGINES, EngineSource, open_parquet, open_table
from scorec.development.population.rules import month_of
from scorec.development.population.tables.history import MonthlyRows
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Column, Floats
from scorec.expr.evaluate import evaluate
from scorec.expr.parse import names_in, resolve_name
from scorec.expr.tree import Call, Field, Literal, Node, fields
from scorec.records.data import TableRecord
from scorec.spec.binding.names import DataColumns, NameResolver
from scorec.spec.sections.data import PerformanceSpec
from scorec.support.text import plural, quoted

# The months in one row of an engine's answer. Their bits are exact in a double, too.
_BITS = 48
_NO_MONTH = 2**52
# From here on, a whole number is a date such as 202403 or 20240331.
_LEAST_PACKED_DATE = 180_001


@dataclass(frozen=True)
class MonthlyTable:
    """The rows that have a key and a month."""

    record: TableRecord
    keys: Keys
    rows: MonthlyRows
    dated: bool
    warnings: tuple[Problem, ...]


@dataclass(frozen=True)
class _Bound:
    """The spec's `month` and `days_past_due`, over the table's columns."""

    month: Node
    days: Node
    dated: bool
    warnings: tuple[Problem, ...]


def read_monthly(table: OtherTable, spec: PerformanceSpec) -> MonthlyTable:
    used = [spec.month]
    with suppress(ScorecError):  # reported when the expression is bound
        used += names_in(spec.days_past_due)

    def wanted(name: str) -> bool:
        return resolve_name(name, used) is not None

    with ExitStack() as resources:
        if source := _on_an_engine(table, spec, wanted, resources):
            return _condensed(table, source, _bind(spec, source.preview, complete=False))
    dataset = table.read(wanted=wanted)
    if dated := _date_reading(table, spec, dataset):
        del dataset
        dataset = table.read(wanted=wanted, readings=dated)
    bound = _bind(spec, dataset, complete=True)
    keys = table.their_keys(dataset.source.name, dataset.table, dataset.names)
    months, days = (evaluate(node, dataset.table).values for node in (bound.month, bound.days))
    return _usable(
        dataset.source.as_table, keys, MonthlyRows(keys.codes, _whole(months), days), bound, dataset.warnings
    )


def holds_dates(column: Column) -> bool:
    """Whether a column of months must be read as dates, although it is text or a number."""
    return column.type == "text" or (column.type == "number" and bool((column.values >= _LEAST_PACKED_DATE).any()))


def month_number(node: Node) -> Node:
    """Of a date, the months since the year 0. A number stays as it is, or is NULL unless it is whole."""
    if node.type != "number":
        return month_of(node)
    whole = Call("=", (Call("floor", (node,), "number"), node), "boolean")
    return Call("case", (whole, node, Literal(None, "number")), "number")


def _date_reading(table: OtherTable, spec: PerformanceSpec, dataset: Dataset) -> dict[str, ColumnReading]:
    name = resolve_name(spec.month, dataset.table.types)
    if name is None or resolve_name(name, table.types) or not holds_dates(dataset.table[name]):
        return {}
    return {name: ColumnReading(dated=True)}


def _bind(spec: PerformanceSpec, dataset: Dataset, *, complete: bool) -> _Bound:
    names = NameResolver(DataColumns(dataset.table.types, dataset.names, dataset.table, complete), {})
    days = names.expression(spec.days_past_due, ("performance", "days_past_due"), "number")
    month = names.field(spec.month, ("performance", "month"))
    if month and names.types[month] not in ("number", "date", "timestamp"):
        message = f"the month {quoted(month)} is {names.types[month]}, not a date or a whole number"
        names.error(message, ("performance", "month"))
    if names.errors or not (days and month):
        raise ScorecError(*names.errors)
    field = Field(month, names.types[month])
    return _Bound(month_number(field), days, field.type != "number", tuple(names.warnings))


def _on_an_engine(
    table: OtherTable, spec: PerformanceSpec, wanted: Callable[[str], bool], resources: ExitStack
) -> EngineSource | None:
    """None unless the columns are stored in their own types, since only the reader converts any text."""
    url, paths = url_in(table.data), as_paths(table.data)
    options = table.options.model_copy(update={"engine": "database" if url else "duckdb"})
    options = options.model_copy(update={"table": spec.table, "query": spec.query})

    def opened(readings: Mapping[str, ColumnReading]) -> EngineSource | None:
        if url:
            return open_table(url, options, wanted, readings, resources) if dialect_of(url) in ENGINES else None
        files = find_files(paths) if paths else []
        parquet = files and all_parquet([file.path for file in files])
        return open_parquet(files, options, wanted, readings, resources) if parquet else None

    if any(type in ("number", "boolean") and wanted(name) for name, type in table.types.items()):
        return None
    with table.faults():
        source = opened(table.readings({}))
        if source and (dated := _date_reading(table, spec, source.preview)):
            source = opened(table.readings(dated))
    found = source.preview.storage.values() if source else ()
    return None if any(each.conversions.keys() - {Conversion.DATE_NUMBERS} for each in found) else source


def _condensed(table: OtherTable, source: EngineSource, bound: _Bound) -> MonthlyTable:
    """One pass, which gives a row for each account, number of days past due, and stretch of months."""
    preview = source.preview
    table.require(preview.source.name, preview.names, table.key.values())
    queries = ColumnQueries(source, table.options, preview.table.types)
    columns = [resolve_name(name, preview.names) or name for name in table.key.values()]
    keys = ", ".join(f"k{n}" for n in range(len(columns)))
    raw = [f"{queries.raw(name)} AS k{n}" for n, name in enumerate(columns)]
    clean = queries.clean({*fields(bound.month), *fields(bound.days)}, raw)
    month, days = map(queries.printer.value, (bound.month, bound.days))
    rows = queries.step([keys, f"{month} AS m", f"{source.dialect.cast(days, 'double')} AS days"], clean)
    rows = queries.step(["t.*", f"FLOOR(m / {_BITS}) * {_BITS} AS stretch"], rows)
    totals = "BIT_OR(CAST(POWER(2, m - stretch) AS BIGINT)) AS bits, COUNT(*) AS n"
    with table.faults():
        found = source.engine.fetch(
            f"SELECT {keys}, stretch, days, {totals} FROM {rows} t GROUP BY {keys}, stretch, days"
        )
        written = read_arrow(
            found.select(range(len(columns))).rename_columns(columns),
            table.options.model_copy(update={"types": {}}),
            name=preview.source.name,
            wanted=lambda _: False,
            further=key_readings(columns, table.key_types),
        )
    their = table.their_keys(preview.source.name, written.table, columns)
    months, days_past_due = (to_floats(found[name].cast("float64")) for name in ("stretch", "days"))
    days_past_due[np.isinf(days_past_due)] = np.nan
    bits, counts = (to_numpy(found[name].cast("int64"), np.int64, 0) for name in ("bits", "n"))
    paths = as_paths(table.data)
    whole = {"rows": int(counts.sum()), "sha256": digest(find_files(paths)) if paths else None}
    record = preview.source.as_table.model_copy(update=whole)
    warnings = tuple(map(table.placed, preview.warnings))
    return _usable(
        record, their, MonthlyRows(their.codes, _whole(months), days_past_due, bits, counts), bound, warnings
    )


def _whole(months: Floats) -> Codes:
    return np.where(np.abs(months) < _NO_MONTH, months, _NO_MONTH).astype(np.int64)


def _usable(
    record: TableRecord, keys: Keys, rows: MonthlyRows, bound: _Bound, warnings: tuple[Problem, ...]
) -> MonthlyTable:
    usable = (rows.key >= 0) & (rows.month != _NO_MONTH)
    month = "date" if bound.dated else "whole number"
    if not usable.any():
        message = f"no row of {record.name} has both a key and a {month} for its month"
        raise ScorecError(message, key=("performance", "month"))
    if not usable.all():
        count = rows.take(~usable).size
        message = f"{record.name} has {count:,} {plural(count, 'row')} with no key, or no {month} for the month"
        warnings += (Problem(message, "such a row is left out", ("performance", "source")),)
        rows = rows.take(usable)
    return MonthlyTable(record, keys, rows, bound.dated, (*warnings, *bound.warnings))
