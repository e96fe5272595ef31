"""Runs a SELECT on a database, DuckDB or Spark, and gives the result as Arrow. Nothing is ever written there."""

import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from scorec.data.arrays import Array
from scorec.data.databases import connection as database
from scorec.data.source import BATCH_ROWS
from scorec.errors import Key, ScorecError

if TYPE_CHECKING:
    from sqlalchemy import Connection

EMBEDDED_DUCKDB = "duckdb://"
# Beyond this DuckDB spills to disk, which leaves a 4 GB machine room for the fit.
_DUCKDB_MEMORY = "1500MB"
_CAST_HINT = "CAST it to one type in `data.query`"

# The first also gives every query of a build the same snapshot.
_READ_ONLY = {
    "postgres": "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
    "mysql": "SET TRANSACTION READ ONLY",
    "sqlite": "PRAGMA query_only = ON",
}
# By the driver's type code. A stretch of rows may be all NULL, and a 32-bit float arrives looking like a 64-bit one.
_DECLARED: dict[str, dict[Any, Any]] = {
    "postgres": {
        16: pa.bool_(), 20: pa.int64(), 21: pa.int64(), 23: pa.int64(), 700: pa.float32(), 701: pa.float64(),
        25: pa.string(), 1042: pa.string(), 1043: pa.string(), 1082: pa.date32(), 1114: pa.timestamp("us"),
    },
    "mysql": {4: pa.float32(), 5: pa.float64()},
}  # fmt: skip


@dataclass(frozen=True)
class Engine:
    """An open connection, which runs one query at a time."""

    url: str
    key: Key | None
    _run: Callable[[str], Iterator[Array]]
    _busy: threading.Lock = field(default_factory=threading.Lock)

    @property
    def dialect(self) -> str:
        return database.dialect_of(self.url)

    def batches(self, sql: str) -> Iterator[Array]:
        """The result as Arrow tables: at least one, so that an empty result still has its columns."""
        with self._busy, database.plain_database_errors(self.url, self.key):
            yield from self._run(sql)

    def fetch(self, sql: str) -> Array:
        tables = list(self.batches(sql))
        try:
            return tables[0] if len(tables) == 1 else pa.concat_tables(tables, promote_options="permissive")
        except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
            raise ScorecError(
                f"a column holds values of several types: {error}", hint=_CAST_HINT, key=self.key
            ) from None


@contextmanager
def open_engine(url: str, key: Key | None = None) -> Iterator[Engine]:
    """`key` is where the spec names the URL, for errors."""
    dialect = database.dialect_of(url)
    if dialect == "spark":
        with database.spark_session(url, key) as session:
            yield Engine(url, key, lambda sql: iter([_spark_result(session, sql)]))
    elif dialect == "duckdb":
        with tempfile.TemporaryDirectory() as spill, database.connect_duckdb(url, key) as embedded:
            embedded.execute("SET temp_directory = ?", [spill])
            embedded.execute(f"SET memory_limit = '{_DUCKDB_MEMORY}'; SET enable_progress_bar = false")
            yield Engine(url, key, lambda sql: _duckdb_result(embedded, sql))
    else:
        with database.connect(url, key) as connection:
            if dialect in _READ_ONLY:
                connection.exec_driver_sql(_READ_ONLY[dialect])
            yield Engine(url, key, lambda sql: _driver_result(connection, sql, dialect, key))


def _spark_result(session: Any, sql: str) -> Array:
    result = session.sql(sql)
    # A timestamp counts by the clock that the session shows, as it does in the card's SQL.
    zoned = [name for name, type in result.dtypes if type == "timestamp"]
    return result.withColumns({name: result[name].cast("timestamp_ntz") for name in zoned}).toArrow()


def _duckdb_result(embedded: Any, sql: str) -> Iterator[Array]:
    reader = pa.RecordBatchReader.from_stream(embedded.sql(sql))
    yield reader.schema.empty_table()
    for batch in reader:
        yield pa.Table.from_batches([batch])


def _driver_result(connection: "Connection", sql: str, dialect: str, key: Key | None) -> Iterator[Array]:
    # PostgreSQL runs no query in parallel behind a cursor, so only rows are streamed, not count tables.
    streamed = connection.execution_options(stream_results="GROUP BY" not in sql)
    with streamed.exec_driver_sql(sql) as result:
        names = list(result.keys())
        known_types = _DECLARED.get(dialect, {})
        description = result.cursor.description if result.cursor else []
        declared = [known_types.get(column[1]) for column in description] or [None] * len(names)
        yield pa.table([pa.nulls(0, type) for type in declared], names=names)
        for rows in result.partitions(BATCH_ROWS // 4):
            columns = zip(names, zip(*rows, strict=True), declared, strict=True)
            yield pa.table([_array(name, values, type, key) for name, values, type in columns], names=names)


def _array(name: str, values: Sequence[Any], declared: Any, key: Key | None) -> Array:
    """One column of a driver's rows as Arrow."""
    first = next((value for value in values if value is not None), None)
    if isinstance(first, Decimal):
        whole = all(
            value is None or (value.is_finite() and value == int(value) and abs(value) < 2**63) for value in values
        )
        convert = int if whole else float
        values = [None if value is None else convert(value) for value in values]
    elif isinstance(first, datetime) and first.tzinfo:
        values = [value and value.replace(tzinfo=None) for value in values]
    elif not (first is None or isinstance(first, str | int | float) or hasattr(first, "isoformat")):
        values = [None if value is None else str(value) for value in values]  # a UUID, for one
    try:
        return pa.array(values, declared)
    except (pa.ArrowInvalid, pa.ArrowTypeError, OverflowError):
        raise ScorecError(f'the column "{name}" holds values of several types', hint=_CAST_HINT, key=key) from None
