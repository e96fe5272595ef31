"""One characteristic of a card: its classes, the bins that they form, and the points of each bin."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from scorec.card.classing import CategoryClassing, Classing, Kind, NumberClassing
from scorec.card.points import Points
from scorec.expr.columns import Codes, Table
from scorec.expr.tree import number_text
from scorec.support.stored import Frozen


class Bin(Frozen):
    """One printed row of the scorecard."""

    label: str
    """What the bin holds, in words."""
    kind: Kind
    """The kind of the bin's first cell."""
    cells: tuple[int, ...]
    """The classes in the bin. For several classings, positions in their cross, with the last varying fastest."""
    points: Points = 0
    """The bin's part of `score`."""
    points2: Points = 0
    """The bin's part of `score2`, in a card with two equations."""


class Line(Frozen):
    """An unbinned number. It adds FLOOR(slope * (x - low) + 0.5) to the first bin's points, with x clamped."""

    low: float
    """Smaller values count as this."""
    high: float
    """Larger values count as this."""
    slope: float = 0.0
    """Integer points (tenths, with one decimal) for each unit of the field."""
    slope2: float = 0.0
    """The same for `score2`."""

    def full_rise(self, *, second: bool = False) -> int:
        """What it adds at its high end, to `score` or else to `score2`."""
        return math.floor((self.slope2 if second else self.slope) * (self.high - self.low) + 0.5)


class Characteristic(Frozen):
    """A field, or a cross of two or three, with points for every value that it can take."""

    name: str
    """As written in the spec. The output field is `points_` and this name."""
    classings: Annotated[tuple[Classing, ...], Field(min_length=1, max_length=3)]
    """One for each field."""
    bins: tuple[Bin, ...]
    """Ordinary bins first, then special, missing and other. Each cell is in exactly one."""
    line: Line | None = None
    """Set for a linear term, whose one classing has no cuts."""
    reason: str
    """The text given when this characteristic is a reason for a low score."""
    baseline: Points = 0
    """Points below this are a shortfall, from which reasons are ranked."""

    @model_validator(mode="after")
    def _every_value_has_a_row(self) -> Self:
        cells = sorted(cell for bin in self.bins for cell in bin.cells)
        if cells != list(range(math.prod(classing.size for classing in self.classings))):
            raise ValueError("each class must be in exactly one bin")
        first = self.classings[0]
        if self.line and not (isinstance(first, NumberClassing) and not first.cuts and self.bins[0].cells == (0,)):
            raise ValueError("a linear term needs one classing without cuts, whose interval is the first bin")
        return self

    @staticmethod
    def of(
        name: str, classings: Sequence[Classing], merged: Sequence[Sequence[int]] = (), line: Line | None = None
    ) -> "Characteristic":
        """A characteristic without points yet. Each list in `merged` is one bin; every other cell is its own."""
        labels = [" & ".join(parts) for parts in product(*(classing.labels for classing in classings))]
        if line:
            labels[0] = f"linear from {number_text(line.low)} to {number_text(line.high)}"
        order: list[Kind] = ["ordinary", "special", "missing", "other"]
        ranks = [max(map(order.index, parts)) for parts in product(*(classing.kinds for classing in classings))]

        def place(cell: int) -> tuple[int, int]:
            return ranks[cell], cell

        taken = {cell for cells in merged for cell in cells}
        groups = [sorted(map(int, cells), key=place) for cells in merged if len(cells)]
        groups += [[cell] for cell in range(len(labels)) if cell not in taken]
        bins = [
            Bin(label="; ".join(labels[cell] for cell in cells), kind=order[ranks[cells[0]]], cells=tuple(cells))
            for cells in sorted(groups, key=lambda cells: place(cells[0]))
        ]
        return Characteristic(name=name, classings=tuple(classings), bins=tuple(bins), line=line, reason=name)

    @property
    def fields(self) -> list[str]:
        return [classing.field for classing in self.classings]

    @property
    def bin_of_cell(self) -> list[int]:
        """For each cell, the position of its bin."""
        found = {cell: position for position, bin in enumerate(self.bins) for cell in bin.cells}
        return [found[cell] for cell in range(len(found))]

    @property
    def rare_class(self) -> int | None:
        """Of a single field, the group of rare categories: the last, if it follows "other" in that row's bin."""
        (classing,) = self.classings
        if not isinstance(classing, CategoryClassing) or not classing.groups:
            return None
        last = len(classing.groups) - 1
        cells = self.bins[self.bin_of_cell[classing.other_class]].cells
        return last if last in cells[cells.index(classing.other_class) :] else None

    @property
    def points_range(self) -> tuple[int, int]:
        """The fewest and the most points that any value gets."""
        points = [bin.points for bin in self.bins]
        if self.line:
            points.append(points[0] + self.line.full_rise())
        return min(points), max(points)

    def assign(self, table: Table) -> Codes:
        """The position of each row's bin."""
        first, *others = self.classings
        cells = first.classify(table[first.field])
        for classing in others:
            cells = cells.astype(np.int32) * classing.size + classing.classify(table[classing.field])
        bin_of_cell = self.bin_of_cell
        if bin_of_cell == list(range(len(bin_of_cell))):
            return cells
        return np.array(bin_of_cell, np.min_scalar_type(len(self.bins))).take(cells)

    def points(self, table: Table, bins: Codes, *, second: bool = False) -> Codes:
        """Each row's points, given its bin from `assign`."""
        points: Codes = np.array([bin.points2 if second else bin.points for bin in self.bins], np.int32).take(bins)
        if self.line:
            slope = self.line.slope2 if second else self.line.slope
            clamped = np.clip(table[self.fields[0]].values, self.line.low, self.line.high)
            points += np.where(bins == 0, np.floor(slope * (clamped - self.line.low) + 0.5), 0).astype(np.int32)
        return points
