"""Where to cut off. Arrays have one value for each possible cut-off, from the lowest score up."""

import numpy as np

from scorec.expr.columns import Floats

RATE_TOLERANCE = 1e-12  # a sum of weights may miss a rate by this much through rounding alone


def at_or_above(weights: Floats) -> Floats:
    """The weight from each position on, and lastly 0."""
    return np.concatenate([weights[::-1].cumsum(axis=0)[::-1], np.zeros((1, *weights.shape[1:]))])


def highest_approving(approval_rates: Floats, rate: float) -> int:
    """The position of the highest cut-off that accepts at least this share. A policy must not fall short."""
    return int(np.flatnonzero(approval_rates >= rate - RATE_TOLERANCE)[-1])


def nearest_approving(approval_rates: Floats, rate: float) -> int:
    """The position of the cut-off that comes nearest to this share, from either side, as a fair comparison needs."""
    return int(np.abs(approval_rates - rate).argmin())


def lowest_within_bad_rate(bads: Floats, accounts: Floats, rate: float) -> int | None:
    """The position of the lowest cut-off whose accepted `bads` and `accounts` have at most this bad rate, if any."""
    within = np.flatnonzero((accounts > 0) & (bads <= (rate + RATE_TOLERANCE) * accounts))
    return int(within[0]) if len(within) else None
