"""Finds the columns by which another table's rows belong to the applications."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.data.arrays import Array, from_numpy, strings, to_mask
from scorec.errors import ScorecError, did_you_mean
from scorec.expr.columns import Column
from scorec.expr.parse import resolve_name
from scorec.jobs.init import vocabulary
from scorec.jobs.init.table import DraftTable, Remark
from scorec.jobs.init.vocabulary import suggests
from scorec.support.text import listed, quoted

_HINT = "name it with --key COLUMN, or with --key OURS=THEIRS where the names differ"


@dataclass(frozen=True)
class _Side:
    """One column that may be a key."""

    name: str
    column: Column
    is_first: bool

    @cached_property
    def texts(self) -> Array:
        """Its distinct values. There are none unless they are texts or whole numbers."""
        values = np.unique(self.column.values[~self.column.missing])
        if self.column.type == "text":
            return strings(self.column.levels).take(from_numpy(values))
        whole = self.column.type == "number" and (np.floor(values) == values).all() and (abs(values) < 2**63).all()
        return from_numpy(values.astype(np.int64)).cast(pa.string()) if whole else strings(())

    @cached_property
    def loose(self) -> Array:
        return pc.replace_substring_regex(self.texts, r"^0+(\d+)$", r"\1")

    @property
    def is_unique(self) -> bool:
        return len(self.texts) == np.count_nonzero(~self.column.missing)

    @property
    def is_named(self) -> bool:
        return suggests(self.name, vocabulary.IDENTIFIER) and not suggests(self.name, vocabulary.QUANTITY)

    @property
    def plain_name(self) -> str:
        return re.sub(r"[\W_]", "", self.name).casefold()


@dataclass(frozen=True)
class _Pair:
    ours: _Side
    theirs: _Side

    @cached_property
    def shared(self) -> int:
        return _count_shared(self.ours.loose, self.theirs.loose)

    @property
    def same_name(self) -> bool:
        return self.ours.plain_name == self.theirs.plain_name

    @property
    def is_named_alike(self) -> bool:
        """A bare `id` says little, as each table may have one of its own."""
        return self.same_name and self.ours.plain_name != "id"

    def __str__(self) -> str:
        return self.ours.name if self.ours.name == self.theirs.name else f"{self.ours.name}={self.theirs.name}"


def stated_keys(given: Sequence[str], tables: Sequence[DraftTable]) -> list[tuple[str, str]]:
    """Ours and theirs, from each --key. It applies to every table that has the column."""
    pairs = [(ours.strip(), (theirs or ours).strip()) for ours, _, theirs in (each.partition("=") for each in given)]
    names = [name for table in tables for name in table.dataset.names]
    for _, theirs in pairs:
        if not resolve_name(theirs, dict.fromkeys(names)):
            message = f"--key: no table of --join or --performance has a column {quoted(theirs)}"
            raise ScorecError(message + did_you_mean(theirs, names))
    return pairs


def with_key(
    table: DraftTable, present: Mapping[str, Column], stated: Sequence[tuple[str, str]], *, monthly: bool
) -> DraftTable:
    """`present` are the columns of the applications, and of the tables that are joined before this one."""
    other = table.dataset.table
    ours = {name: _Side(name, column, not n) for n, (name, column) in enumerate(present.items())}
    theirs = {name: _Side(name, other[name], not n) for n, name in enumerate(table.dataset.names)}
    pairs, remark = [], None
    for our, their in stated:
        if found := resolve_name(their, theirs):
            if not (own := resolve_name(our, ours)):
                raise ScorecError(f"--key: the data has no column {quoted(our)}{did_you_mean(our, ours)}", hint=_HINT)
            pairs.append(_Pair(ours[own], theirs[found]))
    if not pairs:
        every = [_Pair(our, their) for our in ours.values() for their in theirs.values()]
        best, *rivals = _ranked(table, every, monthly)
        pairs = [best]
        if rivals:
            remark = Remark(f"the key may also be {listed(list(map(str, rivals)))}", True)
        elif not best.same_name:
            remark = Remark(f"{best.ours.name} and {best.theirs.name} share values, which may be chance", True)
    table = table.with_key("key", {pair.ours.name: pair.theirs.name for pair in pairs}, remark)
    for pair in pairs:
        if _count_shared(pair.ours.texts, pair.theirs.texts) < pair.shared:
            doubt = "zeros in front are ignored, so that 007 matches 7"
            table = table.with_type(pair.theirs.name, "number", Remark(doubt, True))
    return table


def _ranked(table: DraftTable, every: Sequence[_Pair], monthly: bool) -> list[_Pair]:
    """The pairs that could be the key, the likeliest first."""
    pairs = [pair for pair in every if _could_be_key(pair, monthly)]
    if not pairs:
        raise ScorecError(f"init found no column that ties {table.name} to the data", hint=_HINT)
    if any(pair.is_named_alike and pair.ours.is_named for pair in pairs):
        pairs = [pair for pair in pairs if pair.is_named_alike]

    def rank(pair: _Pair) -> tuple[bool, bool, bool, bool, int]:
        fits = pair.theirs.is_unique != monthly
        return fits, pair.ours.is_named, pair.is_named_alike, pair.theirs.plain_name != "id", pair.shared

    return sorted(pairs, key=rank, reverse=True)


def _could_be_key(pair: _Pair, monthly: bool) -> bool:
    ours, theirs = pair.ours, pair.theirs
    if pair.same_name:
        # A table of regions has one row for each; an account's months share a value that one application has.
        return (ours.is_named or (ours if monthly else theirs).is_unique) and pair.shared > 0
    if not all(side.is_named or side.is_first for side in (ours, theirs)):
        return False
    fewest = min(len(ours.texts), len(theirs.texts))
    return (ours if monthly else theirs).is_unique and pair.shared >= max(10, fewest / 2)


def _count_shared(ours: Array, theirs: Array) -> int:
    return int(to_mask(pc.is_in(ours, value_set=theirs)).sum())
