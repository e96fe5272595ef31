"""Counts characteristics by bin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Kind, NumberClassing
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.development.population.scored import DefinedPopulation
from scorec.evidence.measures.grouping import Grouping, quantile_cuts
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.expr.tree import Field
from scorec.stats.rates import ratio

_LINEAR_RANGES = 10
# A cell's figures: its count of each Outcome in the data, and then these of the population.
APPLICANTS, DEFAULTS, ACCOUNTS = range(len(Outcome), len(Outcome) + 3)


def cell_figures(counts: CountTable, positions: Codes, size: int) -> Floats:
    """A row for each position."""
    applicants = np.bincount(positions, counts["weight"], size)
    counted = counts.by_outcome(positions, size, counts["weight"] / counts["factor"])
    return np.column_stack([counted, applicants, *counts.determinate.bads_and_accounts(positions, size)])


@dataclass(frozen=True)
class BinCounts:
    """One characteristic in some of the applicants."""

    characteristic: Characteristic
    cells: Floats  # a row for each cell, which shows missing values even where they share a bin; see `cell_figures`

    @cached_property
    def weights(self) -> Floats:
        """A row for each bin."""
        weights = np.zeros((len(self.characteristic.bins), self.cells.shape[1]))
        np.add.at(weights, self.characteristic.bin_of_cell, self.cells)
        return weights

    @property
    def goods(self) -> Floats:
        return self.weights[:, Outcome.GOOD]

    @property
    def bads(self) -> Floats:
        return self.weights[:, Outcome.BAD]

    @property
    def applicants(self) -> Floats:
        return self.weights[:, APPLICANTS]

    @property
    def bad_rates(self) -> list[float | None]:
        return [ratio(bads, accounts) for bads, accounts in self.weights[:, [DEFAULTS, ACCOUNTS]]]

    def share_of(self, kind: Kind, field: str | None = None) -> float:
        """The share of applicants with a value of this kind in `field`, or in any of the characteristic's fields."""
        found = np.zeros(1, bool)
        for classing in self.characteristic.classings:
            matches = [each == kind and field in (None, classing.field) for each in classing.kinds]
            found = np.logical_or.outer(found, matches).ravel()
        return ratio(self.cells[found, APPLICANTS].sum(), self.cells[:, APPLICANTS].sum()) or 0.0


@dataclass(frozen=True)
class BinTable:
    """One characteristic by sample and group."""

    characteristic: Characteristic
    weights: Floats  # axes: SampleKind, group, cell, figure

    @property
    def overall(self) -> BinCounts:
        return BinCounts(self.characteristic, self.weights.sum(axis=(0, 1)))

    def sample(self, kind: SampleKind) -> BinCounts:
        return BinCounts(self.characteristic, self.weights[kind].sum(axis=0))

    @cached_property
    def groups(self) -> list[BinCounts]:
        return [BinCounts(self.characteristic, cells) for cells in self.weights.sum(axis=0)]


def count_bins(
    population: DefinedPopulation, characteristics: Sequence[Characteristic], grouping: Grouping | None = None
) -> list[BinTable]:
    """Without a grouping, there is one group."""
    unmerged = [Characteristic.of(each.name, each.classings) for each in characteristics]
    counted = population.count_unscored(unmerged, {"group": grouping.key} if grouping else None)
    tables = []
    for characteristic, plain, counts in zip(characteristics, unmerged, counted, strict=True):
        cell = np.array([bin.cells[0] for bin in plain.bins])[counts["key"].astype(np.intp)]
        group = grouping.positions(counts, "group") if grouping else np.zeros_like(cell)
        shape = (len(SampleKind), len(grouping.names) if grouping else 1, len(plain.bins))
        positions = np.ravel_multi_index((counts["sample"], group, cell), shape)
        tables.append(BinTable(characteristic, cell_figures(counts, positions, math.prod(shape)).reshape(*shape, -1)))
    return tables


def in_ranges(linear: Characteristic, cuts: Sequence[float]) -> Characteristic:
    """A linear term as bins, which have no points yet. Its other rows stay as they are."""
    classing = linear.classings[0].model_copy(update={"cuts": tuple(cuts)})
    others = [[cell + len(cuts) for cell in bin.cells] for bin in linear.bins[1:]]
    return Characteristic.of(linear.name, [classing], others)


def with_points(characteristic: Characteristic, points: Sequence[int]) -> Characteristic:
    bins = (bin.model_copy(update={"points": each}) for bin, each in zip(characteristic.bins, points, strict=True))
    return characteristic.model_copy(update={"bins": tuple(bins)})


def with_deciles(population: DefinedPopulation, characteristics: Sequence[Characteristic]) -> list[Characteristic]:
    """The characteristics, with each linear term cut into development's deciles at their mean points."""
    linear = [each for each in characteristics if each.line]
    counted = population.count_unscored([Field(each.fields[0], "number") for each in linear])
    cut = {each.name: _deciles(each, counts.development) for each, counts in zip(linear, counted, strict=True)}
    return [cut.get(each.name, each) for each in characteristics]


def _deciles(linear: Characteristic, counts: CountTable) -> Characteristic:
    classing = linear.classings[0]
    assert isinstance(classing, NumberClassing)
    distribution = counts.where(classing.classify(Column("number", counts["key"])) == 0).distribution("key")
    ranges = in_ranges(linear, quantile_cuts(distribution, _LINEAR_RANGES))
    values = Table.of({classing.field: Column("number", distribution.values)})
    positions = ranges.assign(values)
    points = linear.points(values, linear.assign(values))
    count = len(ranges.bins) - len(linear.bins) + 1
    totals, weights = (
        np.bincount(positions, each, count) for each in (points * distribution.applicants, distribution.applicants)
    )
    means = [round(ratio(total, weight) or 0) for total, weight in zip(totals, weights, strict=True)]
    return with_points(ranges, [*means, *(bin.points for bin in linear.bins[1:])])


def without_ranges(counts: BinCounts, linear: Characteristic) -> BinCounts:
    """The counts of a linear term's own rows, from those of its ranges."""
    count = len(counts.characteristic.bins) - len(linear.bins) + 1
    return replace(counts, characteristic=linear, cells=np.vstack([counts.cells[:count].sum(0), counts.cells[count:]]))
