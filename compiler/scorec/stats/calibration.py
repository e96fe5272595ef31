"""Whether a PD is right, by Jeffreys' test; and how evenly bands are filled."""

import math
from dataclasses import dataclass

from scipy.special import betainc, betaincinv

from scorec.expr.columns import Floats


@dataclass(frozen=True)
class ObservedRate:
    """A default rate, and the number of unweighted accounts that would measure it as precisely."""

    rate: float
    size: float

    @property
    def interval(self) -> tuple[float, float]:
        """Jeffreys' 95% interval."""
        low, high = betaincinv(*self._posterior, [0.025, 0.975])
        return min(float(low), self.rate), max(float(high), self.rate)

    def jeffreys(self, pd: float) -> float:
        """The p-value of the hypothesis that the true rate is at most `pd`."""
        return float(betainc(*self._posterior, min(pd, 1.0)))

    @property
    def _posterior(self) -> tuple[float, float]:
        return self.rate * self.size + 0.5, (1 - self.rate) * self.size + 0.5


def concentration(band_shares: Floats) -> float | None:
    """The Herfindahl index, scaled to run from 0 for equal bands to 1 for a single one."""
    if len(band_shares) < 2 or band_shares.sum() == 0:
        return None
    return 1 + math.log((band_shares**2).sum() / band_shares.sum() ** 2) / math.log(len(band_shares))
