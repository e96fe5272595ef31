"""JSON Lines: one object to a line. A file that holds one array of objects is read too."""

import json
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import Any

import numpy as np

from scorec.data.python_values import from_cells
from scorec.data.source import RowBlock, Source, SourceColumn
from scorec.data.streams import DataFile, find_encoding
from scorec.errors import ScorecError
from scorec.spec.sections.data import DataSpec
from scorec.support.text import quoted

_BATCH_RECORDS = 16_384
_HINT = 'write one object on each line, such as {"age": 41, "income": 2500}'

_NumberedRecord = tuple[int, Any]  # the line, and what it holds: an object, unless the line is broken


class JsonLinesSource(Source):
    """Reads the file once for its columns, and again for its rows."""

    broken_hint = _HINT

    def __init__(self, file: DataFile, options: DataSpec, fallback: DataSpec) -> None:
        super().__init__(file.name)
        self._file = file
        self._encoding = find_encoding(file, self, options.encoding, fallback.encoding)
        self._is_array = False
        # Writers leave out keys that have no value, so only the whole file tells the columns.
        keys: dict[str, Any] = {}
        self._count = 0
        for _, record in self._records():
            self._count += 1
            if isinstance(record, dict):
                keys.update(record)
        if self._count and not keys:
            raise ScorecError(f"{self.name} has no line that is a JSON object", hint=_HINT)
        self._keys = list(keys)
        self.name_columns(self._keys)

    def read_all(self, names: Sequence[str]) -> RowBlock:
        return self._rows(list(self._records()), 0)

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        records = self._records()
        for start in range(0, self._count, _BATCH_RECORDS):
            yield self._rows(list(islice(records, _BATCH_RECORDS)), start)

    def _rows(self, records: Sequence[_NumberedRecord], start: int) -> RowBlock:
        broken = {row: "is not a JSON object" for row, (_, held) in enumerate(records) if not isinstance(held, dict)}
        objects: list[Any] = [{} if row in broken else record for row, (_, record) in enumerate(records)]
        lines = None if self._is_array else np.array([line for line, _ in records], np.int64)
        done = (start + len(records)) / max(self._count, 1)
        return RowBlock(len(records), partial(self._column, objects), start, lines, broken, done)

    def _column(self, objects: Sequence[dict[str, Any]], name: str) -> SourceColumn:
        key = self._keys[self.positions[name]]
        return from_cells([record.get(key) for record in objects])

    def _records(self) -> Iterator[_NumberedRecord]:
        with self._file.text(self._encoding) as stream:
            lines = ((number, line) for number, line in enumerate(stream, 1) if line.strip())
            first = list(islice(lines, 1))
            self._is_array = bool(first) and first[0][1].lstrip().startswith("[")
            if self._is_array:
                yield from enumerate(self._array(first[0][1] + stream.read()))
                return
            for number, line in chain(first, lines):
                try:
                    yield number, self._parse(line)
                except (ValueError, RecursionError):
                    yield number, None

    def _array(self, text: str) -> list[Any]:
        try:
            return list(self._parse(text))
        except (ValueError, RecursionError) as error:
            raise ScorecError(f"{self.name} is not valid JSON: {str(error)[:200]}", hint=_HINT) from None

    def _parse(self, text: str) -> Any:
        return json.loads(text, object_pairs_hook=self._object)

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            keys = [key for key, _ in pairs]
            repeated = next(key for key in keys if keys.count(key) > 1)
            raise ScorecError(f"{self.name}: duplicate key {quoted(repeated)} in one object")
        return record
