"""A table or query in a database, as a source of rows."""

from collections.abc import Iterator, Sequence
from functools import partial

from scorec.data.arrays import Array
from scorec.data.databases import connection as database
from scorec.data.databases.engine import open_engine
from scorec.data.source import RowBlock, Source, SourceColumn
from scorec.dialects.dialect import Dialect
from scorec.dialects.names import quote, table_name
from scorec.dialects.registry import DIALECTS
from scorec.errors import Key, ScorecError
from scorec.spec.sections.data import DataSpec
from scorec.support.passwords import without_password

# A database that scorec writes no SQL for can still be read.
_STANDARD = Dialect("standard", "standard SQL")


def dialect_for(url: str) -> Dialect:
    return DIALECTS.get(database.dialect_of(url), _STANDARD)


def relation(url: str, options: DataSpec) -> str:
    """The table or the bracketed query, for a FROM clause."""
    if (options.table is None) == (options.query is None):
        hint = "set `data.table` or `data.query` in a spec, or give --table or --query"
        raise ScorecError(f"{without_password(url)} needs either a table or a query", hint=hint, key=("data",))
    if options.table:
        return table_name(options.table, dialect_for(url))
    # On lines of its own, in case the query ends with a comment.
    return f"(\n{str(options.query).rstrip('; ')}\n)"


def source_name(url: str, options: DataSpec) -> str:
    """With no password, and for a database in a file, no folder."""
    scheme, _, rest = without_password(url).partition(":///")
    file = rest.replace("\\", "/").rpartition("/")[2]
    place = f"{scheme}:///{file}" if rest else scheme
    return f"{options.table or 'a query'} in {place}"


class DatabaseTable(Source):
    """Connects anew for each reading, and fetches only the columns that are asked for."""

    def __init__(self, url: str, options: DataSpec, key: Key | None = None) -> None:
        super().__init__(source_name(url, options))
        self._url = url
        self._key = key
        self._relation = relation(url, options)
        with open_engine(url, key) as engine:
            self._stored = engine.fetch(f"SELECT * FROM {self._relation} t WHERE 1 = 0").column_names
        self.name_columns(self._stored)

    def read_all(self, names: Sequence[str]) -> RowBlock:
        with open_engine(self._url, self._key) as engine:
            table = engine.fetch(self._select(names))
        return RowBlock(table.num_rows, partial(_column, table, names))

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        start = 0
        with open_engine(self._url, self._key) as engine:
            for table in filter(len, engine.batches(self._select(names))):
                yield RowBlock(table.num_rows, partial(_column, table, names), start)
                start += table.num_rows

    def _select(self, names: Sequence[str]) -> str:
        columns = [f"t.{quote(self._stored[self.positions[name]], dialect_for(self._url))}" for name in names]
        return f"SELECT {', '.join(columns) or '1'} FROM {self._relation} t"


def _column(table: Array, names: Sequence[str], name: str) -> SourceColumn:
    return SourceColumn(table.column(names.index(name)))
