"""Runs a SELECT on a database, DuckDB or Spark, and gives the result as Arrow. Nothing is ever written there."""

import math
import tempfile
import threading
import warnings
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from scorec.data.arrays import Array
from scorec.data.databases import connection as database
from scorec.data.databases.driver_values import driver_table, stack_tables
from scorec.data.source import BATCH_ROWS
from scorec.dialects.names import quote, table_name
from scorec.dialects.registry import DIALECTS
from scorec.errors import Key

if TYPE_CHECKING:
    from sqlalchemy import Connection

EMBEDDED_DUCKDB = "duckdb://"
# Beyond this DuckDB spills to disk, which leaves a 4 GB machine room for the fit.
_DUCKDB_MEMORY = "1500MB"
_FETCHED_ROWS = BATCH_ROWS // 4
# These also give all the queries of one connection the same snapshot.
_READ_ONLY = {
    "postgres": ["SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"],
    "mysql": ["SET TRANSACTION READ ONLY"],
    "sqlite": ["PRAGMA query_only = ON", "BEGIN"],
}


@dataclass(frozen=True)
class Engine:
    """An open connection, which runs one query at a time."""

    url: str
    key: Key | None
    _stream: Callable[[str], Iterator[Array]]
    _whole: Callable[[str], Iterator[Array]]  # quicker, where the result is to be held anyway
    _types: Callable[[str], dict[str, str]]
    # Shows an Arrow table to this connection's queries, under a name. A database server offers no such thing.
    register: Callable[[str, Array], object] | None = None
    busy: threading.Lock = field(default_factory=threading.Lock)

    @property
    def dialect(self) -> str:
        return database.dialect_of(self.url)

    def stream(self, sql: str) -> Generator[Array, None, None]:
        """The result as Arrow tables, at least one, in constant memory. A driver's errors pass as they are."""
        with self.busy:
            yield from self._stream(sql)

    def fetch(self, sql: str) -> Array:
        with self.busy, database.plain_database_errors(self.url, self.key):
            return stack_tables(list(self._whole(sql)))

    def column_types(self, table: str) -> dict[str, str]:
        """The database's name for the type of each column of a table, as far as it will tell."""
        with self.busy:
            return self._types(table)


@contextmanager
def open_engine(url: str, key: Key | None = None, *, duckdb_memory: str = _DUCKDB_MEMORY) -> Iterator[Engine]:
    """`key` is where the spec names the URL, for errors."""
    dialect = database.dialect_of(url)
    if database.is_spark(url):
        with database.spark_session(url, key) as session:
            yield Engine(
                url,
                key,
                partial(_spark_batches, session),
                lambda sql: iter([_spark_frame(session, sql).toArrow()]),
                lambda table: {name: type.upper() for name, type in session.sql(_header(table, url)).dtypes},
                lambda name, table: session.createDataFrame(table).createOrReplaceTempView(name),
            )
    elif dialect == "duckdb":
        with tempfile.TemporaryDirectory() as spill, database.connect_duckdb(url, key) as embedded:
            embedded.execute("SET temp_directory = ?", [spill])
            embedded.execute(f"SET memory_limit = '{duckdb_memory}'; SET enable_progress_bar = false")
            run = partial(_duckdb_result, embedded)
            yield Engine(
                url, key, run, run, lambda table: _duckdb_types(embedded.sql(_header(table, url))), embedded.register
            )
    else:
        with database.connect(url, key) as connection:
            for statement in _READ_ONLY.get(dialect, ()):
                connection.exec_driver_sql(statement)
            if dialect == "sqlite":  # SQLAlchemy puts in a FLOOR of its own, which stops at NULL
                connection.connection.create_function("floor", 1, _floor, deterministic=True)
            if connection.dialect.driver == "psycopg":
                _keep_infinite_dates(connection.connection.adapters)
            run = partial(_driver_result, connection, dialect)
            # PostgreSQL runs no query in parallel behind a cursor, so count tables are not streamed.
            yield Engine(
                url,
                key,
                partial(run, stream=True),
                lambda sql: run(sql, stream="GROUP BY" not in sql),
                partial(_declared_types, connection),
            )


def _floor(value: float | None) -> float | None:
    return float(math.floor(value)) if isinstance(value, float) and math.isfinite(value) else value


def _keep_infinite_dates(adapters: Any) -> None:
    """Has psycopg give a date that Python lacks as its text. It would stop, and name neither column nor row."""
    from psycopg import DataError
    from psycopg.adapt import Loader
    from psycopg.pq import Format

    oids = [adapters.types[name].oid for name in ("date", "timestamp", "timestamptz")]
    strict = {oid: adapters.get_loader(oid, Format.TEXT) for oid in oids}

    class LenientLoader(Loader):
        def __init__(self, oid: int, context: Any = None) -> None:
            super().__init__(oid, context)
            self._load = strict[oid](oid, context).load

        def load(self, data: Any) -> object:
            try:
                return self._load(data)
            except DataError:
                return bytes(data).decode()

    for oid in oids:
        adapters.register_loader(oid, LenientLoader)


def _header(table: str, url: str) -> str:
    return f"SELECT * FROM {table_name(table, DIALECTS[database.dialect_of(url)])} t WHERE 1 = 0"


def _spark_frame(session: Any, sql: str) -> Any:
    result = session.sql(sql)
    # A timestamp counts by the clock that the session shows, as it does in the card's SQL.
    zoned = [name for name, type in result.dtypes if type == "timestamp"]
    return result.withColumns({name: result[name].cast("timestamp_ntz") for name in zoned})


def _spark_batches(session: Any, sql: str) -> Iterator[Array]:
    """The driver holds one partition at a time."""
    frame = _spark_frame(session, sql)
    empty = frame.limit(0).toArrow()
    yield empty
    rows = frame.toLocalIterator()
    while some := list(islice(rows, _FETCHED_ROWS)):
        columns = zip(zip(*some, strict=True), empty.schema.types, strict=True)
        yield pa.table([pa.array(values, type) for values, type in columns], names=empty.column_names)


def _duckdb_result(embedded: Any, sql: str) -> Iterator[Array]:
    result = embedded.sql(sql)
    if "BIT" in (types := list(map(str, result.types))):  # Arrow would get DuckDB's inner form of it
        columns = (f"CAST(#{n} AS VARCHAR)" if type == "BIT" else f"#{n}" for n, type in enumerate(types, start=1))
        names = (quote(name, DIALECTS["duckdb"]) for name in result.columns)
        result = result.project(", ".join(map("{} AS {}".format, columns, names)))
    reader = (result.to_arrow_reader if hasattr(result, "to_arrow_reader") else result.fetch_arrow_reader)(BATCH_ROWS)
    yield reader.schema.empty_table()
    try:
        for batch in reader:
            yield pa.Table.from_batches([batch])
    except OSError as error:  # which is how Arrow passes on DuckDB's own
        import duckdb

        raise duckdb.Error(str(error)) from None


def _duckdb_types(relation: Any) -> dict[str, str]:
    return dict(zip(relation.columns, map(str, relation.types), strict=True))


def _driver_result(connection: "Connection", dialect: str, sql: str, *, stream: bool) -> Iterator[Array]:
    with connection.execution_options(stream_results=stream).exec_driver_sql(sql) as result:
        names = list(result.keys())
        description = result.cursor.description if result.cursor else [(name, None) for name in names]
        yield driver_table(dialect, names, description, [])
        for rows in result.partitions(_FETCHED_ROWS):
            yield driver_table(dialect, names, description, rows)


def _declared_types(connection: "Connection", table: str) -> dict[str, str]:
    from sqlalchemy import exc, inspect

    schema, _, name = table.rpartition(".")
    try:
        with warnings.catch_warnings(action="ignore"):  # of a type that SQLAlchemy does not know
            columns = inspect(connection).get_columns(name, schema or None)
    except (exc.SQLAlchemyError, NotImplementedError):
        return {}
    known = (each for each in columns if str(each["type"]) != "NULL")
    return {each["name"]: each["type"].compile(connection.dialect) for each in known}
