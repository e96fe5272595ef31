"""The keys by which two tables are matched. They are compared as texts, with every digit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow.compute as pc

from scorec.data.arrays import Array, any_contains, from_numpy, matches, strings, to_numpy
from scorec.data.read import SecondReading
from scorec.data.values.reading import ColumnReading
from scorec.errors import Problem
from scorec.expr.columns import Codes, Column, Table
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type
from scorec.support.text import quoted

_BETWEEN = "\x1f"  # the parts of a key of several columns
_AS_A_KEY = "\nas a key"  # no column's name has a line break
_GROUPED = r"[1-9]\d{0,2}(?:[,.' \x{a0}\x{202f}]\d{3})+"
_LEADING_ZEROS = r"(^|\x1f)0+(\d+)"


def key_name(column: str) -> str:
    """Under this name a table holds a column as a key, beside the column itself."""
    return column.casefold() + _AS_A_KEY


def without_keys(table: Table) -> Table:
    return Table.of({name: table[name] for name in table.types if not name.endswith(_AS_A_KEY)}, table.rows)


def key_readings(columns: Iterable[str], types: Mapping[str, Type]) -> dict[str, SecondReading]:
    """A key that is stated to be a date is decoded, since two files may write it differently."""
    dates = {name: type for name, type in types.items() if type in ("date", "timestamp")}
    found = {name: dates.get(resolve_name(name, dates) or "") for name in columns}
    return {key_name(name): SecondReading(name, ColumnReading(type), not type) for name, type in found.items()}


@dataclass(frozen=True)
class Keys:
    """The distinct keys of a table, and each row's place among them."""

    table: str  # its name, for messages
    texts: Array
    codes: Codes  # -1 where any part of the key is missing

    @staticmethod
    def of(name: str, table: Table, columns: Iterable[str], as_numbers: Iterable[bool]) -> "Keys":
        parts = [_texts(table[key_name(column)], number) for column, number in zip(columns, as_numbers, strict=True)]
        texts, codes = parts[0]
        if len(parts) > 1:
            each = (levels.take(from_numpy(places, places < 0)) for levels, places in parts)
            texts, codes = pc.binary_join_element_wise(*each, _BETWEEN), np.arange(table.rows)
        distinct = texts.dictionary_encode()
        return Keys(name, distinct.dictionary, np.append(to_numpy(distinct.indices, np.int32, -1), np.int32(-1))[codes])

    def __len__(self) -> int:
        return len(self.texts)

    def shown(self, code: int) -> str:
        return ", ".join(map(quoted, self.texts[code].as_py().split(_BETWEEN)))

    @cached_property
    def loose(self) -> Array:
        return loosely(self.texts)


def loosely(texts: Array) -> Array:
    """Without leading zeros, and in one letter case."""
    return pc.utf8_upper(_without_zeros(texts))


def match(ours: Keys, theirs: Keys) -> Codes:
    """For each of our rows, the code of the same key among theirs, or -1."""
    return np.append(_places(ours.texts, theirs.texts), -1)[ours.codes]


@dataclass(frozen=True)
class NearMiss:
    """Keys that have no match, but would have one if they were written alike."""

    ours: int  # the code of one such key in each table
    theirs: int
    count: int
    in_zeros: bool  # whether leading zeros alone part them


def near_miss(ours: Keys, theirs: Keys, matched: Codes) -> NearMiss | None:
    """Those that differ in leading zeros, if any do; else those that differ in letter case."""
    lonely = np.unique(ours.codes[(matched < 0) & (ours.codes >= 0)])
    if not len(lonely) or len(spare := np.setdiff1d(np.arange(len(theirs)), matched)) == 0:
        return None
    our_rows, their_rows = from_numpy(lonely), from_numpy(spare)
    places = _places(ours.loose.take(our_rows), theirs.loose.take(their_rows))
    if not (places >= 0).any():
        return None
    by_zeros = _places(_without_zeros(ours.texts.take(our_rows)), _without_zeros(theirs.texts.take(their_rows)))
    in_zeros = bool((by_zeros >= 0).any())
    places = by_zeros if in_zeros else places
    near = np.flatnonzero(places >= 0)
    return NearMiss(int(lonely[near[0]]), int(spare[places[near[0]]]), len(near), in_zeros)


def no_match(ours: Keys, theirs: Keys) -> Problem:
    found = [
        f"{each.table} has {f'keys such as {each.shown(0)}' if len(each) else 'no key'}" for each in (ours, theirs)
    ]
    return Problem(f"no row of {theirs.table} matches a row of {ours.table}", "; ".join(found))


def _places(wanted: Array, among: Array) -> Codes:
    """Only `wanted` is hashed, which is the smaller when a batch of rows is looked up in a whole table."""
    found = to_numpy(pc.index_in(among, value_set=wanted), np.int64, -1)
    places = np.full(len(wanted), -1)
    places[found[found >= 0]] = np.flatnonzero(found >= 0)
    return places


def _texts(column: Column, as_number: bool) -> tuple[Array, Codes]:
    """The texts of one column, and each row's place among them. 1001.0 and 1,001 are how programs save 1001."""
    if column.type != "text":
        distinct, codes = np.unique(column.values, return_inverse=True)
        written = ("" if each is None else str(each) for each in Column(column.type, distinct).to_list())
        return strings(text.removesuffix(" 00:00:00") for text in written), codes
    texts = strings(column.levels)
    if any(any_contains(texts, mark) for mark in ".,' \xa0\xaf"):
        texts = pc.replace_substring_regex(texts, rf"^(\d+|{_GROUPED})[.,]0{{1,2}}$", r"\1")
        texts = pc.if_else(from_numpy(matches(texts, _GROUPED)), pc.replace_substring_regex(texts, r"\D", ""), texts)
    return _without_zeros(texts) if as_number else texts, column.values


def _without_zeros(texts: Array) -> Array:
    return pc.replace_substring_regex(texts, _LEADING_ZEROS, r"\1\2")


def stated_numbers(pairs: Mapping[str, str], ours: Mapping[str, Type], theirs: Mapping[str, Type]) -> Sequence[bool]:
    """For each part of a key, whether either table states that it is a number."""
    return [
        any(types.get(resolve_name(name, types) or "") == "number" for name, types in ((our, ours), (their, theirs)))
        for our, their in pairs.items()
    ]
