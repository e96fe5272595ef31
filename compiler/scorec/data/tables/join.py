"""Left joins: to a whole dataset, or to rows as they are streamed."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scorec.card.card import Scorecard
from scorec.data.read import Dataset, SecondReading
from scorec.data.source import RowBlock, SourceColumn
from scorec.data.tables.keys import Keys, no_match
from scorec.data.tables.other import OtherTable, OtherTables, our_key_readings
from scorec.data.values.decode import Decoder
from scorec.data.values.ids import id_column, id_texts
from scorec.data.values.reading import ColumnReading
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.expr.parse import resolve_name
from scorec.records.data import JoinRecord
from scorec.support.hints import setting
from scorec.support.text import listed, plural, quoted

# A table of up to this many rows is a list of categories, such as regions, so its key may be a candidate too.
_MOST_CATEGORIES = 100


def matched_field(position: int) -> str:
    """The column that says whether a join found a row."""
    return f"scorec_matched_{position}"


@dataclass(frozen=True)
class JoinedTable:
    """A table that was read, ready for its rows to be looked up."""

    table: OtherTable
    dataset: Dataset

    @cached_property
    def names(self) -> list[str]:
        """The columns that it adds, read or not."""
        keys = {resolve_name(name, self.dataset.names) for name in self.table.key.values()}
        return [name for name in self.dataset.names if name not in keys]

    @cached_property
    def _keys(self) -> Keys:
        return self.table.their_keys(self.dataset.source.name, self.dataset.table, self.dataset.names)

    @cached_property
    def _rows_of_keys(self) -> tuple[Codes, Codes]:
        """For each key, how many rows have it, and one of them. The last of each is for no key."""
        codes = self._keys.codes
        row = np.full(len(self._keys) + 1, -1)
        row[codes[codes >= 0]] = np.flatnonzero(codes >= 0)
        return np.bincount(codes[codes >= 0], minlength=len(row)), row

    def rows_for(self, ours: Keys) -> tuple[Codes, list[Problem]]:
        """Its row for each of ours, or -1; and any warning."""
        matched, warnings = self.table.match(ours, self._keys)
        counts, row = self._rows_of_keys
        if len(twice := np.unique(matched[counts[matched] > 1])):
            places = {code: np.flatnonzero(self._keys.codes == code) + 1 for code in twice[:3].tolist()}
            examples = [f"{self._keys.shown(code)} in rows {listed([*map(str, at)])}" for code, at in places.items()]
            more = f"; and {len(twice) - 3:,} more keys" if len(twice) > 3 else ""
            message = f"a key matches more than one row of {self._keys.table}: {'; '.join(examples)}{more}"
            hint = "keep one row for each key, or add to `key` the column that tells them apart"
            raise ScorecError(message, hint=hint, key=(*self.table.section, "key"))
        return row[matched], warnings

    def no_match(self, ours: Keys) -> Problem:
        return replace(no_match(ours, self._keys), key=(*self.table.section, "key"))

    def added(self, present: Sequence[str]) -> tuple[list[str], list[Problem]]:
        """The columns that the rows do not have yet. A clash is an error, unless the column is not read."""
        known = {name.casefold() for name in present}
        clashing = [name for name in self.names if name.casefold() in known]
        if not clashing:
            return self.names, []
        shown = f"{plural(len(clashing), 'column')} {listed(list(map(quoted, clashing)), most=8)}"
        message = f"{self.dataset.source.name} has the {shown}, which the data has already"
        if not any(name in self.dataset.table for name in clashing):
            return [name for name in self.names if name not in clashing], [
                Problem(f"{message}; nothing reads either", key=self.table.section)
            ]
        pairs = {**self.table.rename, **{name: f"joined_{name}" for name in clashing}}
        hint = f"give new names: {setting(f'{self.table.path}.rename', pairs)}"
        if self.table.flags:
            hint = "leave out --join if the data is already joined"
        raise ScorecError(message, hint=hint, key=self.table.section)


def read_joins(
    tables: OtherTables,
    wanted: Callable[[str], bool],
    readings: Mapping[str, ColumnReading],
    further: Mapping[str, SecondReading] = {},
    cards: Sequence[Scorecard] = (),
) -> list[JoinedTable]:
    """The arguments are as for the applications, and apply to whichever table has the column."""
    further = {**further, **our_key_readings(tables)}

    def read(table: OtherTable) -> JoinedTable:
        keys = {name.casefold() for name in table.key.values()}
        more: dict[str, Any] = {"wanted": lambda name: name.casefold() not in keys and wanted(name), "cards": cards}
        return JoinedTable(table, table.read(readings=readings, further=further, **more))

    return list(map(read, tables.joins))


def joined(dataset: Dataset, join: JoinedTable, repeats: Floats | None = None) -> Dataset:
    """`repeats` says how many applications each row stands for."""
    position, theirs = len(dataset.source.joins), join.dataset
    ours = join.table.our_keys(dataset.source.name, dataset.table, dataset.names)
    rows, warnings = join.rows_for(ours)
    added, unread = join.added(dataset.names)
    if not (rows >= 0).any():
        if not join.table.flags:
            raise ScorecError(join.no_match(ours))
        warnings.append(join.no_match(ours))
    second = [name for name in theirs.table.types if name not in theirs.names and name not in dataset.table]
    read = [*(name for name in added if name in theirs.table), *second]
    columns = {name: theirs.table[name].looked_up(rows) for name in read}
    columns[matched_field(position)] = Column("boolean", (rows >= 0).astype(np.float64))
    record = JoinRecord(
        source=theirs.source.as_table,
        key=join.table.spec.key,
        matched=int(((rows >= 0) * (1 if repeats is None else repeats)).sum()),
        fields=tuple(added),
    )
    return replace(
        dataset,
        table=dataset.table.with_columns(columns),
        names=(*dataset.names, *added),
        source=dataset.source.model_copy(update={"joins": (*dataset.source.joins, record)}),
        warnings=(*dataset.warnings, *theirs.warnings, *warnings, *unread),
        storage={**dataset.storage, **{name: theirs.storage[name] for name in read}},
        keys=(*dataset.keys, *(join.table.key if theirs.table.rows > _MOST_CATEGORIES else ())),
    )


class BatchJoin:
    """The joined columns for the rows of one source, a batch at a time."""

    def __init__(self, decoder: Decoder, joins: Sequence[JoinedTable]) -> None:
        self._decoder, self._joins, source = decoder, joins, decoder.source
        self._keys = {
            name: replace(second, column=found)
            for name, second in our_key_readings(join.table for join in joins).items()
            if (found := resolve_name(second.column, source.names))
        }
        self.key_columns = [second.column for second in self._keys.values()]
        self.names: list[str] = []
        for join in joins:
            self.names += join.added([*source.names, *self.names])[0]
            source.warnings += join.dataset.warnings
            for text in join.dataset.source.inferred:
                source.note(f"{join.dataset.source.name}: {text}")

    def tables(self, blocks: Iterable[RowBlock]) -> Iterator[tuple[RowBlock, Table]]:
        """After the last, the source's notes say how many rows matched."""
        source, total, matched = self._decoder.source, 0, [0] * len(self._joins)
        warnings: dict[int, list[Problem]] = {}
        for rows in blocks:
            keys = {name: self._key(each, rows.fetch(each.column)) for name, each in self._keys.items()}
            table = Table.of(keys, rows.count)
            for position, join in enumerate(self._joins):
                found, doubts = join.rows_for(join.table.our_keys(source.name, table, [*source.names, *self.names]))
                warnings[position] = warnings.get(position) or doubts
                matched[position] += int((found >= 0).sum())
                theirs = join.dataset.table
                table = table.with_columns({n: theirs[n].looked_up(found) for n in theirs.types if n not in table})
            total += rows.count
            yield rows, table
        source.warnings += [each for doubts in warnings.values() for each in doubts if each not in source.warnings]
        for join, count in zip(self._joins, matched, strict=True):
            tell = source.note if 2 * count >= total else source.warn
            tell(f"{join.dataset.source.name} matches {count:,} of {total:,} rows")

    def _key(self, key: SecondReading, raw: SourceColumn) -> Column:
        return id_column(id_texts(raw)) if key.is_key else self._decoder.decode(key.column, raw, key.reading).column
