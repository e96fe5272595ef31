"""How a candidate becomes regressors: its WOE, a dummy for each bin, or a line."""

from dataclasses import replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, Regressor, Standardised
from scorec.development.estimation.estimate import CannotFitError
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import ScorecError
from scorec.expr.columns import Floats, Mask
from scorec.spec.binding.bins import find_bin
from scorec.spec.model_types import Encoding


def regressors_of(
    candidate: Candidate, sample: Sample, likelihood: Likelihood, encoding: Encoding, ridge: float = 0.0
) -> Design:
    """The candidate's regressors. A CannotFitError says why there can be none."""
    if candidate.characteristic.line:
        design = (_line(candidate, sample), *_dummies(candidate, likelihood))
    elif encoding == "woe":
        design = (woe_regressor(candidate),)
    else:
        design = _dummies(candidate, likelihood)
    if not design:
        raise CannotFitError(candidate.name, "has only one bin to estimate", "give it more bins, or remove it")
    return tuple(replace(regressor, ridge=ridge, free=likelihood.always_free) for regressor in design)


def summary_regressor(candidate: Candidate, sample: Sample) -> Regressor:
    """The one column that stands for a candidate in correlations: its line, or else its WOE."""
    return _line(candidate, sample) if candidate.characteristic.line else woe_regressor(candidate)


def separates(candidate: Candidate, sample: Sample) -> bool:
    """Whether its bins, or its line, tell every good from every bad."""
    mixed = (candidate.counts.goods > 0) & (candidate.counts.bads > 0)
    line = candidate.characteristic.line
    if line is None or not mixed[0]:
        return not mixed.any()
    values = np.clip(sample.table[candidate.characteristic.fields[0]].values, line.low, line.high)
    goods, bads = (values[(candidate.bins == 0) & (sample.outcome == each)] for each in (Outcome.GOOD, Outcome.BAD))
    return bool(len(goods) and len(bads) and (goods.max() < bads.min() or bads.max() < goods.min()))


def woe_regressor(candidate: Candidate) -> Regressor:
    """The one column of the candidate's WOE."""
    counts = candidate.counts
    woe = np.asarray(candidate.woe, np.float64)
    mixed = (counts.goods > 0) & (counts.bads > 0)
    # Unless the bins with both classes differ in WOE, nothing holds back the pull of those with one.
    unbounded = len(set(woe[mixed])) <= 1 and len(set(woe[counts.goods + counts.bads > 0])) > 1
    lacking = counts.indeterminates.any() and len(set(woe[mixed & (counts.indeterminates > 0)])) <= 1
    return Regressor(
        candidate.name, "woe", candidate.bins, woe, direction=-1.0, restrained=unbounded, lacks_a_class=bool(lacking)
    )


def _line(candidate: Candidate, sample: Sample) -> Regressor:
    """The slope of a linear term, standardised on this sample."""
    line = candidate.characteristic.line
    assert line is not None
    values = sample.table[candidate.characteristic.fields[0]].values
    rows = candidate.bins == 0
    clamped = np.clip(values[rows], line.low, line.high)
    weight = sample.weight[rows]
    mean, deviation, span, lean = line.low, 1.0, 1.0, 0.0
    if len(clamped) and clamped.min() < clamped.max():
        unit = np.abs(clamped).max()  # so that squares of huge values stay finite
        mean = float(np.average(clamped / unit, weights=weight) * unit)
        deviation = float(np.sqrt(np.average(((clamped - mean) / unit) ** 2, weights=weight)) * unit)
        span = float(np.ptp(clamped)) / deviation
        lean = float(np.sign(((clamped - mean) / deviation) @ (weight * (sample.outcome[rows] == Outcome.BAD))))
    direction = {"up": -1.0, "down": 1.0}.get(candidate.plan.options.trend, lean)
    number = Standardised(values, line.low, line.high, mean, deviation, span)
    unused = np.zeros(len(candidate.woe))
    return Regressor(candidate.name, "linear", candidate.bins, unused, number=number, direction=direction)


def _dummies(candidate: Candidate, likelihood: Likelihood) -> Design:
    """A dummy for each bin that has rows, but for the reference and the neutral ones."""
    bins = candidate.characteristic.bins
    classes = len(likelihood.class_weights)
    cells = candidate.bins.astype(np.intp) * classes + likelihood.classes
    counts = np.bincount(cells, likelihood.weight, len(bins) * classes).astype(np.float64).reshape(-1, classes)
    own = counts.sum(axis=1) > 0
    own[list(candidate.neutral)] = False
    if not own.any():
        return ()
    unbounded = likelihood.unbounded(counts)
    linear = candidate.characteristic.line is not None
    reference = 0 if linear else _reference(candidate, own, unbounded)
    # Goods and bads count equally in this average of the bins, which is what puts its WOE near 0.
    shares = (counts / likelihood.class_weights)[:, [0, -1]].sum(axis=1) * own
    shares = shares / (shares.sum() or 1)
    directions = np.zeros(len(bins)) if linear else shares * (shares @ candidate.woe - candidate.woe)
    return tuple(
        Regressor(
            candidate.name,
            "dummy",
            candidate.bins,
            np.where(own | linear, np.arange(len(bins)) == position, shares[position]),
            bin=bins[position].label,
            reference=bins[reference].label,
            direction=float(directions[position]),
            restrained=bool(unbounded[position]),
            lacks_a_class=bool((counts[position] == 0).any()),
        )
        for position in np.flatnonzero(own)
        if position != reference
    )


def _reference(candidate: Candidate, own: Mask, unbounded: Mask) -> int:
    """The bin that the spec names, or else the sound one whose bad rate is nearest to the overall rate."""
    options, bins = candidate.plan.options, candidate.characteristic.bins
    if options.reference is not None:
        key = ("characteristics", candidate.name, "reference")
        types = {plan.field: plan.type for plan in candidate.plan.parts or (candidate.plan,)}
        position = find_bin(candidate.characteristic, types, options.reference, key)
        if not own[position] or unbounded[position]:
            cause = "lacks a class in development" if own[position] else "is empty or neutral"
            message = f'the bin "{bins[position].label}" {cause}, so nothing can be measured against it'
            raise ScorecError(message, hint="name a value of another bin, or leave `reference` out", key=key)
        return position
    goods, bads = candidate.counts.goods, candidate.counts.bads
    distance: Floats = np.abs(bads / np.maximum(goods + bads, 1e-300) - bads.sum() / (goods + bads).sum())
    # A thin bin may be near the overall rate by chance, and would blur every comparison.
    thin = (goods + bads < 0.01 * (goods + bads).sum()) | np.isin(np.arange(len(bins)), candidate.worst)
    return int(np.lexsort((distance.round(12), thin, unbounded, ~own))[0])
