"""Parquet, Feather, and Arrow tables in memory."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from scorec.data.arrays import Array, strings
from scorec.data.python_values import cell_text
from scorec.data.source import BATCH_ROWS, MemorySource, RowBlock, Source, SourceColumn
from scorec.data.streams import DataFile, PartitionValue, plain_file_errors
from scorec.support.text import listed


def from_arrow(table: Array, name: str) -> Source:
    return MemorySource(name).hold(
        _header(table.column_names), table.num_rows, lambda position: SourceColumn(table.column(position))
    )


class ParquetSource(Source):
    """Reads each column only when it is asked for."""

    def __init__(self, file: DataFile) -> None:
        import pyarrow.parquet as pq

        super().__init__(file.name)
        self._content = _content(file)
        with plain_file_errors(self.name, ValueError), pq.ParquetFile(self._content) as reader:
            self._metadata = reader.metadata
            self._fields = list(reader.schema_arrow)
        self._partition = {each.name: each for each in unstored(file, [field.name for field in self._fields])}
        self.name_columns([*_header(field.name for field in self._fields), *self._partition])
        if self._partition:
            self.note(f"columns from the names of folders: {listed(list(self._partition))}")

    def read_all(self, names: Sequence[str]) -> RowBlock:
        def fetch(name: str) -> SourceColumn:
            if self._is_partition(name):
                return self._constant(name, self._metadata.num_rows)
            with plain_file_errors(self.name, UnicodeError), self._open([name]) as reader:
                return self._column(reader.read([self._stored(name)], use_threads=False), name)

        return RowBlock(self._metadata.num_rows, fetch)

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        start = 0
        names = [name for name in names if not self._is_partition(name)]
        with plain_file_errors(self.name, UnicodeError), self._open(names) as reader:
            for batch in reader.iter_batches(BATCH_ROWS, columns=list(map(self._stored, names)), use_threads=False):
                done = (start + batch.num_rows) / max(self._metadata.num_rows, 1)
                yield RowBlock(batch.num_rows, partial(self._column, batch), start, done=done)
                start += batch.num_rows

    def _open(self, names: Sequence[str]) -> Any:
        import pyarrow.parquet as pq

        fields = [self._fields[self.positions[name]] for name in names]
        texts = [field.name for field in fields if field.type in (pa.string(), pa.large_string())]
        # Unbuffered reading would hold a whole row group, and pre-buffering the whole file.
        return pq.ParquetFile(
            self._content, metadata=self._metadata, read_dictionary=texts, pre_buffer=False, buffer_size=1 << 18
        )

    def _stored(self, name: str) -> str:
        return str(self._fields[self.positions[name]].name)

    def _column(self, table: Array, name: str) -> SourceColumn:
        if self._is_partition(name):
            return self._constant(name, table.num_rows)
        return SourceColumn(table.column(self._stored(name)))

    def _is_partition(self, name: str) -> bool:
        return self.positions[name] >= len(self._fields)

    def _constant(self, name: str, rows: int) -> SourceColumn:
        held = list(self._partition.values())[self.positions[name] - len(self._fields)]
        type = {"number": pa.int64(), "date": pa.date32()}.get(held.type, pa.string())
        value = pa.nulls(1, type) if held.value is None else strings([cell_text(held.value)]).cast(type)
        return SourceColumn(pa.repeat(value[0], rows))


def unstored(file: DataFile, stored: Sequence[str]) -> list[PartitionValue]:
    """Some writers keep a partition's column in the files too, where it has its true type."""
    own = {name.strip().casefold() for name in stored}
    return [each for each in file.partition if each.name.casefold() not in own]


class FeatherSource(Source):
    """Arrow's own file format. Only the wanted columns are read."""

    def __init__(self, file: DataFile) -> None:
        super().__init__(file.name)
        self._content = _content(file)
        with plain_file_errors(self.name, UnicodeError), pa.input_stream(self._content, compression=None) as stream:
            self.name_columns(_header(pa.ipc.open_file(stream).schema.names))

    def read_all(self, names: Sequence[str]) -> RowBlock:
        def fetch(name: str) -> SourceColumn:
            with plain_file_errors(self.name, UnicodeError), pa.input_stream(self._content, compression=None) as stream:
                return SourceColumn(self._open(stream, [name]).read_all().column(0))

        return RowBlock(sum(rows.count for rows in self.batches(self.names[:1])), fetch)

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        start = 0
        stored = sorted(names, key=self.positions.__getitem__)
        with plain_file_errors(self.name, UnicodeError), pa.input_stream(self._content, compression=None) as stream:
            reader = self._open(stream, stored)
            for number in range(reader.num_record_batches):
                batch = reader.get_batch(number)
                columns = dict(zip(stored, map(SourceColumn, batch.columns), strict=False))
                yield RowBlock(
                    batch.num_rows, columns.__getitem__, start, done=(number + 1) / reader.num_record_batches
                )
                start += batch.num_rows

    def _open(self, stream: Any, names: Sequence[str]) -> Any:
        options = pa.ipc.IpcReadOptions(included_fields=[self.positions[name] for name in names])
        return pa.ipc.open_file(stream, options=options)


def _content(file: DataFile) -> Any:
    """Something that Arrow can open many times over."""
    if file.compression is None:
        return str(file.path)
    with file.open() as stream:
        return pa.py_buffer(stream.read())


def _header(names: Iterable[str]) -> list[str]:
    """pandas stores a frame's row labels as a column, which is no part of the data."""
    return ["" if re.fullmatch(r"__index_level_\d+__", name) else name for name in names]
