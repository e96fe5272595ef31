"""Numbers that enter unbinned, and whether their risk allows it."""

import numpy as np
from scipy.special import chdtrc

from scorec.card.characteristic import Characteristic, Line
from scorec.development.classing.binned import Binned
from scorec.development.classing.fine import ordinary_values
from scorec.development.classing.layout import with_cuts
from scorec.development.classing.optimise import optimise
from scorec.development.classing.standards import Standards
from scorec.development.population.sample import Sample
from scorec.errors import Problem, ScorecError
from scorec.spec.plan import CandidatePlan
from scorec.stats.rates import EffectiveScale, log_likelihood

# Ten noisy rates are seldom in perfect order, so a reversal counts only below this p-value.
REVERSAL_P_VALUE = 0.01
# Beyond these widths, the variance of a slope does not fit in a float.
_NARROWEST, _WIDEST = 1e-100, 1e100


def linear_term(plan: CandidatePlan, sample: Sample) -> Characteristic:
    """With no line if the number has fewer than two values, for then there is no slope to estimate."""
    values = ordinary_values(plan, sample)
    clamp = plan.options.clamp
    ends = np.array([np.fmin.reduce(values), np.fmax.reduce(values)]) + 0.0
    low, high = ends.clip(*clamp) if clamp else ends
    if not low < high:
        return with_cuts(plan, ())
    seen = float(high) - float(low)
    low, high = map(float, clamp or (low, high))
    if seen < _NARROWEST or high - low > _WIDEST:
        message = f'"{plan.name}" cannot be a linear term: it runs from {low:.3g} to {high:.3g}'
        hint = "rescale it under `derive`, list extreme codes under `special`, or set a narrower `clamp`"
        raise ScorecError(message, hint=hint, key=plan.key)
    return with_cuts(plan, (), Line(low=low, high=high))


def reversal(plan: CandidatePlan, ranges: Binned, effective_scale: EffectiveScale) -> list[Problem]:
    """A warning if the ranges' own bad rates fit significantly better than the best monotone ones."""
    goods, bads = effective_scale.counts(*ranges.ordinary_counts)
    free = Standards(float(goods.sum()), float(bads.sum()), max_bins=len(goods))
    monotone = (optimise(goods, bads, free, "up"), optimise(goods, bads, free, "down"))
    fit, bins = max((log_likelihood(each.sums(goods), each.sums(bads)).sum(), len(each.runs)) for each in monotone)
    deviance = 2 * (log_likelihood(goods, bads).sum() - fit)
    if bins == len(goods) or chdtrc(len(goods) - bins, max(deviance, 0)) >= REVERSAL_P_VALUE:
        return []
    goods, bads = ranges.ordinary_counts
    rates = ", ".join(f"{bad / (good + bad):.1%}" for good, bad in zip(goods, bads, strict=True) if good + bad)
    message = f'"{plan.name}" enters as a straight line, but its risk is not monotone: bad rates by decile are {rates}'
    return [Problem(message, "remove `as: linear` to bin it", ("characteristics", plan.name, "as"))]
