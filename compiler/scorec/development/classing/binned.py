"""A characteristic together with what the sample holds in each of its bins."""

from dataclasses import astuple, dataclass
from typing import Self

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.development.population.sample import Counts, Sample
from scorec.expr.columns import Codes, Floats


@dataclass(frozen=True)
class Binned:
    """A characteristic, the bin of each row of a sample, and the counts of each bin."""

    characteristic: Characteristic
    bins: Codes  # each row's bin
    counts: Counts

    @classmethod
    def of(cls, characteristic: Characteristic, sample: Sample) -> Self:
        bins = characteristic.assign(sample.table)
        return cls(characteristic, bins, sample.count(characteristic, bins))

    @property
    def ordinary(self) -> int:
        """How many bins are ordinary. They come first."""
        return sum(bin.kind == "ordinary" for bin in self.characteristic.bins)

    @property
    def ordinary_counts(self) -> tuple[Floats, Floats]:
        """The goods and the bads of the ordinary bins."""
        return self.counts.goods[: self.ordinary], self.counts.bads[: self.ordinary]

    @property
    def rows(self) -> Floats:
        """Goods and bads together."""
        return self.counts.goods + self.counts.bads

    def coarsened(self, coarse: Characteristic, destinations: list[int]) -> "Binned":
        """The same rows under `coarse`. `destinations` gives the bin there of each present bin."""
        size = len(coarse.bins)
        counts = Counts(
            *(np.bincount(destinations, column, size).astype(np.float64) for column in astuple(self.counts))
        )
        return Binned(coarse, np.array(destinations, np.min_scalar_type(size)).take(self.bins), counts)

    def joined(self, coarse: Characteristic) -> "Binned":
        """The same rows under a characteristic with the same classes, and some bins made one."""
        if coarse.bins == self.characteristic.bins:
            return self
        bin_of_cell = coarse.bin_of_cell
        return self.coarsened(coarse, [bin_of_cell[bin.cells[0]] for bin in self.characteristic.bins])
