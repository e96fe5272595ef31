"""Writes scores as delimited text or Parquet. Batches are rendered on any thread, and then written in order."""

import gzip
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO, Protocol

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.card.card import OutputType
from scorec.data.arrays import Array, any_contains, from_numpy, starts_with_any, strings, to_mask, unchunked
from scorec.data.values.typed import as_text
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Column, Mask
from scorec.support.formulas import FORMULA, FORMULA_STARTS

_DELIMITERS = {".csv": ",", ".txt": ",", "": ",", ".tsv": "\t"}


class Writer(Protocol):
    """`render` turns one batch into what `write` takes. `carried` are the columns that go before the outputs."""

    @property
    def escaped(self) -> int:
        """How many texts got an apostrophe, so that no spreadsheet runs them."""

    def render(self, carried: Mapping[str, Array], outputs: Mapping[str, Column]) -> Array: ...

    def write(self, file: IO[bytes], carried: Sequence[str], rendered: Iterable[Array]) -> None: ...


def writer_for(out: Path, fields: Mapping[str, OutputType], decimals: int, *, escape_formulas: bool) -> Writer:
    """The writer that the file's name asks for. `fields` are the columns after the carried ones."""
    gzipped = out.suffix.lower() == ".gz"
    suffix = Path(out.stem).suffix.lower() if gzipped else out.suffix.lower()
    if suffix in _DELIMITERS:
        return _DelimitedWriter(fields, _DELIMITERS[suffix], gzipped, escape_formulas)
    if suffix in (".parquet", ".pq") and not gzipped:
        return _ParquetWriter(fields, decimals)
    raise ScorecError(f"cannot write scores to {out}", hint="end the name in .csv, .tsv, .csv.gz or .parquet")


def formulas_in(texts: Array) -> Mask:
    """Which texts a spreadsheet would run. The slow test sees only those whose first character allows it."""
    found = starts_with_any(texts, FORMULA_STARTS)
    if found.any():
        found[found] = to_mask(pc.match_substring_regex(texts.filter(from_numpy(found)), f"^(?:{FORMULA})"))
    return found


def with_apostrophes(texts: Array, rows: Mask) -> Array:
    return pc.if_else(from_numpy(rows), pc.utf8_replace_slice(texts, 0, 0, "'"), texts)


@dataclass(frozen=True)
class _DelimitedWriter:
    """Arrow's own writer quotes every text or none, and is slower than joining the columns."""

    fields: Mapping[str, OutputType]
    delimiter: str
    gzipped: bool
    escape_formulas: bool
    _escapes: list[int] = field(default_factory=list)  # any thread may add a count

    @property
    def escaped(self) -> int:
        return sum(self._escapes)

    def render(self, carried: Mapping[str, Array], outputs: Mapping[str, Column]) -> Array:
        first = [self._fields(unchunked(as_text(values).cast(pa.string()))) for values in carried.values()]
        return self._lines([*first, *map(self._texts, outputs.values())])

    def write(self, file: IO[bytes], carried: Sequence[str], rendered: Iterable[Array]) -> None:
        file.write(self._lines([self._fields(strings([name])) for name in (*carried, *self.fields)]))
        for lines in rendered:
            file.write(lines)

    def _texts(self, column: Column) -> Array:
        values = column.values
        if column.type == "text":
            return self._fields(strings(column.levels), values).take(from_numpy(values, column.missing))
        # Points have few values, and looking them up is quicker than printing each.
        low, high = values.min(), values.max()
        if high - low < 10_000 and abs(low) < 1e9 and (np.floor(values) == values).all():
            printed = strings(map(str, range(int(low), int(high) + 1)))
            return printed.take(from_numpy((values - low).astype(np.int32)))
        distinct = from_numpy(values, column.missing).dictionary_encode()
        return distinct.dictionary.cast(pa.string()).take(distinct.indices)  # the shortest text of the same float

    def _fields(self, texts: Array, codes: Codes | None = None) -> Array:
        """Texts as the file holds them. With `codes` they are levels, which those rows use."""
        if self.escape_formulas and (formulas := formulas_in(texts)).any():
            self._escapes.append(int((formulas if codes is None else formulas[codes[codes >= 0]]).sum()))
            texts = with_apostrophes(texts, formulas)
        return self._quoted(texts)

    def _quoted(self, texts: Array) -> Array:
        if not any(any_contains(texts, character) for character in (self.delimiter, '"', "\n", "\r")):
            return texts
        doubled = pc.replace_substring(texts, '"', '""')
        return pc.replace_substring_regex(doubled, f'(?s)^(.*[{self.delimiter}"\r\n].*)$', r'"\1"')

    def _lines(self, columns: Sequence[Array]) -> Array:
        delimiter, line_end, nothing = strings([self.delimiter, "\n", ""])
        last = pc.binary_join_element_wise(columns[-1], nothing, line_end, null_handling="replace")
        lines = pc.binary_join_element_wise(*columns[:-1], last, delimiter, null_handling="replace")
        _, offsets, data = lines.buffers()
        text = data[: np.frombuffer(offsets, np.int32)[len(lines)]]
        return gzip.compress(text, 4, mtime=0) if self.gzipped else text  # a gzip file may have many members


@dataclass(frozen=True)
class _ParquetWriter:
    """Renders each batch as an Arrow table. The first gives the file its schema."""

    fields: Mapping[str, OutputType]
    decimals: int
    escaped: int = 0

    def render(self, carried: Mapping[str, Array], outputs: Mapping[str, Column]) -> Array:
        columns = [*map(unchunked, carried.values()), *(self._array(name, column) for name, column in outputs.items())]
        return pa.Table.from_arrays(columns, [*carried, *outputs])

    def write(self, file: IO[bytes], carried: Sequence[str], rendered: Iterable[Array]) -> None:
        import pyarrow.parquet as pq

        fields = self.fields
        tables = iter(rendered)
        nothing = {name: Column.of("text" if kind == "text" else "number", []) for name, kind in fields.items()}
        first = next(tables, self.render(dict.fromkeys(carried, strings([])), nothing))
        with pq.ParquetWriter(file, first.schema, use_dictionary=list(fields)) as writer:
            for table in chain([first], tables):
                writer.write_table(table)

    def _array(self, name: str, column: Column) -> Array:
        missing = column.missing
        if column.type == "text":
            return strings(column.levels).take(from_numpy(column.values, missing))
        if self.fields[name] == "points" and not self.decimals:
            return from_numpy(np.where(missing, 0, column.values).astype(np.int64), missing)
        return from_numpy(column.values, missing)
