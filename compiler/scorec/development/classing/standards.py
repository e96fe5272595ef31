"""What a bin, and a pair of neighbouring bins, must satisfy."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from scorec.development.population.sample import Counts
from scorec.expr.columns import Floats, Mask
from scorec.spec.sections.characteristics import Binning
from scorec.stats.rates import SLACK, EffectiveScale, log_likelihood

# A bin differs "beyond doubt" from another with this many rows, this ratio of odds, and this likelihood-ratio
# statistic (p = 0.001). The ratio keeps `min_share` meaningful in a large book, where any difference is significant.
DOUBTLESS_ROWS = 20
DOUBTLESS_ODDS = 2.0
DOUBTLESS_DEVIANCE = 10.8

# Where the spec states no standard, a further bin must add more to the chi-squared statistic than chance would.
# That spares the reader neighbours of all but equal risk.
LEAST_CHI_SQUARED = 1.0
_UNWEIGHTED = EffectiveScale()
_LIMITS = {"max_bins", "min_share", "min_bads", "min_bad_share", "max_p_value"}


@dataclass(frozen=True)
class Standards:
    """The spec's standards, as weighted counts. Methods take arrays of bins."""

    goods: float  # of the whole sample, with missing and special values
    bads: float
    max_bins: int = 8
    min_rows: float = 0
    min_bads: float = 0
    max_p_value: float | None = None
    small_bins: bool = False
    effective_scale: EffectiveScale = _UNWEIGHTED
    least_chi_squared: float = 0

    @classmethod
    def of(cls, options: Binning, counts: Counts, effective_scale: EffectiveScale) -> Self:
        goods, bads = float(counts.goods.sum()), float(counts.bads.sum())
        return cls(
            goods,
            bads,
            max_bins=options.max_bins,
            min_rows=options.min_share * (goods + bads),
            min_bads=max(options.min_bads, options.min_bad_share * bads),
            max_p_value=options.max_p_value,
            small_bins=options.allows_small_bins,
            effective_scale=effective_scale,
            least_chi_squared=0 if _LIMITS & options.model_fields_set else LEAST_CHI_SQUARED,
        )

    @property
    def chance_iv(self) -> float:
        """What one more bin adds to the IV by chance alone: IV is about chi-squared times this."""
        scale = self.effective_scale
        return 1 / (self.goods * scale.goods) + 1 / (self.bads * scale.bads) if self.goods and self.bads else 0.0

    @property
    def bin_cost(self) -> float:
        """The IV that a further bin must add."""
        return self.least_chi_squared * self.chance_iv if self.least_chi_squared else 0.0

    def is_small(self, goods: Floats, bads: Floats) -> Mask:
        return goods + bads < self.min_rows * (1 - SLACK)

    def has_enough_bads(self, bads: Floats) -> Mask:
        return bads >= self.min_bads * (1 - SLACK)

    def differ(self, goods: Floats, bads: Floats, other_goods: Floats, other_bads: Floats) -> Mask:
        """Whether two bad rates differ at `max_p_value`, by the pooled two-sided z test."""
        if self.max_p_value is None:
            return np.ones(len(goods), bool)
        goods, bads = self.effective_scale.counts(goods, bads)
        other_goods, other_bads = self.effective_scale.counts(other_goods, other_bads)
        margins = (goods + bads) * (other_goods + other_bads) * (goods + other_goods) * (bads + other_bads)
        rows = goods + bads + other_goods + other_bads
        cross = (goods * other_bads - bads * other_goods) ** 2
        z_squared = rows * np.divide(cross, margins, out=np.zeros(len(goods)), where=margins > 0)
        differ: Mask = z_squared >= ndtri(self.max_p_value / 2) ** 2
        return differ

    def beyond_doubt(
        self, goods: Floats, bads: Floats, other_goods: Floats, other_bads: Floats, tries: int = 1
    ) -> Mask:
        """Whether the first bins' risk is so plainly not the others' that they may stand alone, however small.

        The more `tries` there were at finding such a bin, the more evidence it needs.
        """
        one, two = goods * other_bads, bads * other_goods
        plain: Mask = np.maximum(one, two) >= DOUBTLESS_ODDS * (1 - SLACK) * np.minimum(one, two)
        plain &= self.effective_scale.rows(goods, bads) >= DOUBTLESS_ROWS * (1 - SLACK)
        goods, bads = self.effective_scale.counts(goods[plain], bads[plain])
        other_goods, other_bads = self.effective_scale.counts(other_goods[plain], other_bads[plain])
        apart = log_likelihood(goods, bads) + log_likelihood(other_goods, other_bads)
        together = log_likelihood(goods + other_goods, bads + other_bads)
        plain[plain] = 2 * (apart - together) >= DOUBTLESS_DEVIANCE + np.log(max(1, tries))
        return plain
