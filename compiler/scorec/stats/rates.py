"""Shares and bad rates of weighted counts, and how well a bad rate fits."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from scorec.expr.columns import Floats

# Sums of fractional weights differ in their last digits with the order of the rows.
SLACK = 1e-9


@dataclass(frozen=True)
class EffectiveScale:
    """What turns weighted counts into those that a significance test should see. Each class has its own factor, since
    a book often holds all of its bads and only some of its goods."""

    goods: float = 1.0
    bads: float = 1.0

    def counts(self, goods: Floats, bads: Floats) -> tuple[Floats, Floats]:
        return goods * self.goods, bads * self.bads

    def rows(self, goods: Floats, bads: Floats) -> Floats:
        return goods * self.goods + bads * self.bads


def kish_scale(weights: Floats) -> float:
    """Kish's effective size of rows with these sampling weights, over their sum."""
    return ratio(weights.sum(), (weights**2).sum()) or 1.0


def ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole > 0 else None


def shares(weights: Floats) -> Floats:
    """Each weight over their sum; zeros if there is none."""
    result: Floats = weights / (weights.sum() or 1.0)
    return result


def bad_rates(goods: Floats, bads: Floats) -> Floats:
    """0 for an empty bin. Rounded, so that rates which are equal on paper compare as equal."""
    rates: Floats = np.divide(bads, goods + bads, out=np.zeros(len(goods)), where=goods + bads > 0).round(11)
    return rates


def log_likelihood(goods: Floats, bads: Floats) -> Floats:
    """Of each bin's outcomes, at its own bad rate."""
    fitted: Floats = xlogy(goods, goods) + xlogy(bads, bads) - xlogy(goods + bads, goods + bads)
    return fitted


def risk_contrasts(goods: Floats, bads: Floats) -> Floats:
    """For each two bins, how many standard errors safer the first is: the signed root of the likelihood ratio."""
    alone = log_likelihood(goods, bads)
    apart = np.add.outer(alone, alone)
    together = log_likelihood(np.add.outer(goods, goods), np.add.outer(bads, bads))
    safer = np.sign(np.outer(goods, bads) - np.outer(bads, goods))
    contrasts: Floats = safer * np.sqrt(2 * np.maximum(apart - together, 0))
    return contrasts
