"""How one characteristic's bins and points have changed."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Bin, Characteristic
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing, category_text
from scorec.expr.columns import Column
from scorec.expr.letter_codes import stand_in
from scorec.reports.diff.words import changed, in_quotes, listed_or_none, shown
from scorec.support.text import escape_unprintable


@dataclass(frozen=True)
class CardCharacteristic:
    """A characteristic, with the card that says how its points are printed."""

    card: Scorecard
    characteristic: Characteristic

    def points(self, bin: Bin, *, second: bool = False) -> float:
        return self.card.printed(bin.points2 if second else bin.points)

    def table(self) -> str:
        return "; ".join(
            f"{escape_unprintable(bin.label)}: {shown(self.points(bin))}" for bin in self.characteristic.bins
        )


@dataclass(frozen=True)
class Piece:
    """Values that share a class in the old card, and also in the new."""

    label: str
    old: int
    new: int


def bin_changes(old: CardCharacteristic, new: CardCharacteristic) -> Iterator[str]:
    """A line for each change. If the fields or the kind of term differ, both tables are given whole."""
    before, after = old.characteristic, new.characteristic
    if _shape(before) != _shape(after):
        yield from changed("the fields", before.fields, after.fields)
        yield f"the bins and points were {old.table()}"
        yield f"the bins and points are now {new.table()}"
        return
    for first, second in zip(before.classings, after.classings, strict=True):
        of_field = f"{in_quotes(first.field)}: " if len(before.classings) > 1 else ""
        yield from (of_field + line for line in _classing_changes(first, second))
    if _merged(before) != _merged(after):
        yield f"the merged bins changed from {listed_or_none(_merged(before))} to {listed_or_none(_merged(after))}"
    if before.line and after.line:
        yield from changed("the lowest value counted", before.line.low, after.line.low)
        yield from changed("the highest value counted", before.line.high, after.line.high)
        yield from changed("the slope", before.line.slope / old.card.unit, after.line.slope / new.card.unit)
        yield from changed("score2's slope", before.line.slope2 / old.card.unit, after.line.slope2 / new.card.unit)
    yield from _points_changes(old, new)


def _shape(characteristic: Characteristic) -> object:
    return [(each.field, each.type) for each in characteristic.classings], characteristic.line is None


def _merged(characteristic: Characteristic) -> list[str]:
    return [in_quotes(bin.label) for bin in characteristic.bins if len(bin.cells) > 1]


def _classing_changes(old: Classing, new: Classing) -> Iterator[str]:
    if isinstance(old, NumberClassing) and isinstance(new, NumberClassing):
        yield from changed("the cuts", old.cuts, new.cuts)
        if old.closed != new.closed:
            yield f"a value on a cut now falls in the bin {'above' if new.closed == 'left' else 'below'} it"
    if isinstance(old, CategoryClassing) and isinstance(new, CategoryClassing):
        before, after = old.listed, new.listed
        if added := [shown(category) for category in after if category not in before]:
            yield f"newly listed: {listed_or_none(added)}"
        if dropped := [shown(category) for category in before if category not in after]:
            yield f"no longer listed: {listed_or_none(dropped)}"
        if gone := _groups_only_in(old, new):
            yield f"groups removed: {gone}"
        if come := _groups_only_in(new, old):
            yield f"groups added: {come}"
    yield from changed("the special codes", old.special, new.special)


def _groups_only_in(classing: CategoryClassing, other: CategoryClassing) -> str | None:
    known = set(map(frozenset, other.groups))
    groups = [f"[{listed_or_none(map(shown, group))}]" for group in classing.groups if frozenset(group) not in known]
    return listed_or_none(groups) if groups else None


def _points_changes(old: CardCharacteristic, new: CardCharacteristic) -> Iterator[str]:
    """By the values that move from one bin to another, so that it reads true whether or not the bins are the same."""
    before, after = old.characteristic, new.characteristic
    old_bins, new_bins = before.bin_of_cell, after.bin_of_cell
    moves: dict[tuple[int, int], list[str]] = {}
    for pieces in product(*map(_pieces, before.classings, after.classings)):
        source = old_bins[_cell(before, [piece.old for piece in pieces])]
        target = new_bins[_cell(after, [piece.new for piece in pieces])]
        moves.setdefault((source, target), []).append(" & ".join(piece.label for piece in pieces))
    for (source, target), labels in moves.items():
        values = "the start of the line" if after.line and target == 0 else escape_unprintable("; ".join(labels))
        for second, what in ((False, "points"), (True, "points of score2")):
            was = old.points(before.bins[source], second=second)
            now = new.points(after.bins[target], second=second)
            if was != now:
                yield f"{what} for {values} changed from {shown(was)} to {shown(now)} ({now - was:+.10g})"


def _cell(characteristic: Characteristic, classes: Sequence[int]) -> int:
    return int(np.ravel_multi_index(classes, [classing.size for classing in characteristic.classings]))


def _pieces(old: Classing, new: Classing) -> list[Piece]:
    if isinstance(old, NumberClassing) and isinstance(new, NumberClassing):
        return _number_pieces(old, new)
    assert isinstance(old, CategoryClassing) and isinstance(new, CategoryClassing)
    before, after = old.listed, new.listed
    members: dict[tuple[int, int], list[Category]] = {}
    for category in {**after, **before}:
        classes = before.get(category, old.other_class), after.get(category, new.other_class)
        members.setdefault(classes, []).append(category)
    return [
        *(Piece(listed_or_none(map(category_text, categories)), *classes) for classes, categories in members.items()),
        Piece("missing", old.missing_class, new.missing_class),
        Piece("other", old.other_class, new.other_class),
    ]


def _number_pieces(old: NumberClassing, new: NumberClassing) -> list[Piece]:
    cuts = sorted({*old.cuts, *new.cuts})
    codes = list({stand_in(code): code for code in (*new.special, *old.special)}.values())
    labels = new.model_copy(update={"cuts": cuts, "special": codes}).labels
    singles = Column.of("number", [*map(stand_in, codes), None])
    before, after = (
        [0, *(bisect_right(classing.cuts, cut) for cut in cuts), *classing.classify(singles).tolist()]
        for classing in (old, new)
    )
    return list(map(Piece, labels, before, after))
