"""Decides whether an engine does the counting, and opens the data there."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from scorec.card.outputs import StoredAs
from scorec.data.arrays import Array
from scorec.data.databases import connection as database
from scorec.data.databases.engine import EMBEDDED_DUCKDB, Engine, open_engine
from scorec.data.databases.table import dialect_for, relation, source_name
from scorec.data.read import Dataset, read_arrow
from scorec.data.streams import DataFile
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage
from scorec.development.population.engine.partitions import partitioned_relation
from scorec.dialects.dialect import Dialect
from scorec.dialects.literals import string
from scorec.dialects.names import quote
from scorec.errors import ScorecError
from scorec.expr.parse import resolve_name
from scorec.spec.sections.data import DataSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.support.passwords import without_password
from scorec.support.text import listed, quoted

ENGINES = ("duckdb", "postgres", "spark")
# With no `data.engine`, a database table with more rows than this is counted where it is.
MOST_FETCHED_ROWS = 2_000_000
_PREVIEW_ROWS = 2000
_MOST_DATES = 100_000

ColumnReadings = Mapping[str, ColumnReading]

_KEY = ("data", "engine")


@dataclass(frozen=True)
class EngineSource:
    """The data, on the engine that will count it."""

    engine: Engine
    relation: str  # for a FROM clause
    preview: Dataset  # the first rows, which show the columns and their types
    stored: dict[str, str]  # each column's name there, which may be padded
    readings: ColumnReadings
    position: tuple[str, str] | None = None  # for Parquet files: SQL over `t` for a row's file and its place in it

    @property
    def dialect(self) -> Dialect:
        return dialect_for(self.engine.url)

    def date_number(self, name: str) -> StoredAs | None:
        """The form in which this column holds its dates, if they are numbers."""
        return self.preview.storage.get(name, ColumnStorage()).date_number


def open_table(
    url: str, options: DataSpec, wanted: Callable[[str], bool], readings: ColumnReadings, resources: ExitStack
) -> EngineSource | None:
    """None if the table is to be fetched into memory instead."""
    dialect = database.dialect_of(url)
    if options.engine == "memory" or (options.engine is None and dialect not in ENGINES):
        return None
    if options.engine not in (None, "database", dialect) or dialect not in ENGINES:
        hint = "`database` needs a DuckDB, PostgreSQL or Spark URL in `source`; any database can be read with `memory`"
        raise ScorecError(f"{without_password(url)} cannot be counted by this engine", hint=hint, key=_KEY)
    table = relation(url, options)
    with ExitStack() as trial:
        engine = trial.enter_context(open_engine(url, ("data", "source")))
        if options.engine is None and dialect != "spark":
            first = f"SELECT 1 AS one FROM {table} t LIMIT {MOST_FETCHED_ROWS + 1}"
            if engine.fetch(f"SELECT COUNT(*) FROM ({first}) t").column(0)[0].as_py() <= MOST_FETCHED_ROWS:
                return None
        resources.enter_context(trial.pop_all())
    return _source(engine, table, source_name(url, options), options, wanted, readings)


def open_parquet(
    files: Sequence[DataFile],
    options: DataSpec,
    wanted: Callable[[str], bool],
    readings: ColumnReadings,
    resources: ExitStack,
) -> EngineSource:
    """The files as one relation on DuckDB or Spark, in which each row knows its file and its place there."""
    url = EMBEDDED_DUCKDB if options.engine in (None, "duckdb") else str(options.engine)
    if url != EMBEDDED_DUCKDB and not database.is_spark(url):
        hint = "for files it is `memory`, `duckdb`, or a Spark URL such as local[*] or sc://host"
        raise ScorecError(f'"{without_password(url)}" is not an engine for files', hint=hint, key=_KEY)
    engine = resources.enter_context(open_engine(url, _KEY))
    names = [file.path.resolve().as_posix() for file in files]
    if any(file.partition for file in files):
        table = partitioned_relation(files, dialect_for(url))
    elif url == EMBEDDED_DUCKDB:
        constants = ", ".join(string(name, dialect_for(url)) for name in names)
        scan = f"read_parquet([{constants}], union_by_name = true, filename = 'scorec_file', file_row_number = true)"
        marks = _marks("parse_filename(scorec_file)", "file_row_number")
        table = f"(SELECT * EXCLUDE (scorec_file, file_row_number), {marks} FROM {scan})"
    else:
        marks = _marks("_metadata.file_name", "_metadata.row_index")
        scans = (f"SELECT *, {marks} FROM parquet.`{name.replace('`', '``')}`" for name in names)
        table = f"({' UNION ALL '.join(scans)})"
    source = _source(engine, table, listed([file.name for file in files], most=10), options, wanted, readings)
    stored = source.stored | ({options.file_column: "scorec_file"} if options.file_column else {})
    return replace(source, stored=stored, position=("t.scorec_file", "t.scorec_row"))


def _marks(file: str, row: str) -> str:
    return f"{file} AS scorec_file, {row} AS scorec_row"


def first_rows(engine: Engine, table: str) -> Array:
    rows = engine.fetch(f"SELECT * FROM {table} t LIMIT {_PREVIEW_ROWS}")
    return rows.select([column for column in rows.column_names if column not in ("scorec_file", "scorec_row")])


def _source(
    engine: Engine, table: str, name: str, options: DataSpec, wanted: Callable[[str], bool], readings: ColumnReadings
) -> EngineSource:
    rows = first_rows(engine, table)
    preview = read_arrow(rows, options, name=name, wanted=wanted, readings=readings)
    source = EngineSource(engine, table, preview, {column.strip(): column for column in rows.column_names}, readings)
    dates = [name for name, type in preview.table.types.items() if type in ("date", "timestamp")]
    unsure = [name for name in dates if list(preview.storage[name].date_forms) != ["date"]]
    storage = {**preview.storage, **{name: _date_storage(source, name, options) for name in unsure}}
    return replace(source, preview=replace(preview, storage=storage))


def _date_storage(source: EngineSource, name: str, options: DataSpec) -> ColumnStorage:
    """The first rows cannot show that every number is a date of one form. The distinct values can, and are few."""
    column = f"t.{quote(source.stored[name], source.dialect)}"
    values = source.engine.fetch(f"SELECT DISTINCT {column} FROM {source.relation} t ORDER BY 1 LIMIT {_MOST_DATES}")
    reading = source.readings.get(resolve_name(name, source.readings) or name, ColumnReading(dated=True))
    plain = DataSpec.model_validate({key: getattr(options, key) for key in (*FORMAT_KEYS, "missing")})
    place = f"the distinct values in {source.preview.source.name}"
    storage = read_arrow(values, plain, name=place, readings={name: reading}).storage[name]
    if len(storage.date_forms) > 1:
        message = (
            f"column {quoted(name)} mixes forms of date, {listed(list(storage.date_forms))}, and an engine reads one"
        )
        raise ScorecError(message, hint="store the column in one form, or set `engine: memory`", key=("data",))
    return storage
