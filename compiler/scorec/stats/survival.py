"""Time to default: Kaplan and Meier's curve and Harrell's C, from weighted cells."""

import numpy as np

from scorec.expr.columns import Codes, Floats, Mask


def kaplan_meier(times: Floats, events: Mask, weights: Floats, at: Floats, entries: Floats | None = None) -> Floats:
    """The chance of no default by each time in `at`. A cell is at risk after its entry, up to and at its time."""
    moments, positions = np.unique(times, return_inverse=True)
    defaults = np.bincount(positions, weights * events, len(moments))
    at_risk = _from_then_on(times, weights, moments)
    if entries is not None:
        at_risk -= _from_then_on(entries, weights, moments)
    hazard = np.divide(defaults, at_risk, out=np.zeros(len(moments)), where=(defaults > 0) & (at_risk > 0))
    surviving = np.concatenate([[1.0], np.cumprod(1 - np.minimum(hazard, 1))])
    result: Floats = surviving[np.searchsorted(moments, at, "right")]
    return result


def life_table(defaults: Floats, arrivals: Floats, departures: Floats) -> Floats:
    """The same estimate at the last step of time, for each line of three tables that have a column for each step.

    A weight is at risk from the step in which it arrives, and no longer in that in which it departs.
    """
    at_risk = (arrivals - departures).cumsum(axis=1)
    hazard = np.divide(defaults, at_risk, out=np.zeros(defaults.shape), where=(defaults > 0) & (at_risk > 0))
    surviving: Floats = (1 - np.minimum(hazard, 1)).prod(axis=1)
    return surviving


def harrell_c(
    scores: Floats, times: Floats, events: Mask, weights: Floats, entries: Floats | None = None
) -> float | None:
    """Of the pairs of a default and an account that outlasted it, the share in which the default scored lower.

    Equal scores count as half. An account that was censored at the very time of a default outlasted it.
    """
    if entries is not None:
        # An account that had not yet entered is taken out again, as a censored cell of negative weight.
        scores, times = np.tile(scores, 2), np.concatenate([times, entries])
        events = np.concatenate([events, np.zeros_like(events)])
        weights = np.concatenate([weights, -weights])
    ranks = np.unique(scores, return_inverse=True)[1]
    order = 2 * np.unique(times, return_inverse=True)[1] + ~events
    defaults = weights * events
    pairs = _later_pairs(np.zeros_like(ranks), order, defaults, weights)
    if pairs <= 0:
        return None
    concordant = _later_pairs(ranks, order, defaults, weights) / 2
    # Two different ranks agree down to one bit, where the higher has a 1; so each bit takes one sort.
    for bit in range(int(ranks.max()).bit_length()):
        high = (ranks >> bit) & 1
        concordant += _later_pairs(ranks >> (bit + 1), order, defaults * (1 - high), weights * high)
    return concordant / pairs


def _from_then_on(times: Floats, weights: Floats, moments: Floats) -> Floats:
    """The weight whose time is at or after each moment."""
    passed = np.bincount(np.searchsorted(moments, times, "right"), weights, len(moments) + 1).astype(np.float64)
    return passed[:0:-1].cumsum()[::-1]


def _later_pairs(groups: Codes, order: Codes, first: Floats, second: Floats) -> float:
    """The sum of first[i] * second[j] over the pairs of one group in which j comes after i."""
    span = int(order.max(initial=0)) + 1
    keys, positions = np.unique(groups.astype(np.int64) * span + order, return_inverse=True)
    running = np.bincount(positions, second).cumsum()
    group_ends = np.searchsorted(keys, (keys // span + 1) * span) - 1
    return float((np.bincount(positions, first) * (running[group_ends] - running)).sum())
