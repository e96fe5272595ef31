"""What the models of the time to default share."""

from collections.abc import Callable

import numpy as np

from scorec.development.estimation.inference import regressor_means
from scorec.development.estimation.solution import Solution
from scorec.development.population.sample import Sample, Survival
from scorec.errors import ScorecError
from scorec.expr.columns import Floats, Mask
from scorec.records.model import SurvivalCurve
from scorec.stats.links import LINKS

_MOST_TIMES = 60


def survival_of(sample: Sample, type: str) -> Survival:
    """The sample's times, if a model of this type can be fitted to them."""
    if sample.survival is None:
        hint = "set `target.time` and `target.horizon`"
        raise ScorecError(f"`{type}` needs the time to default", hint=hint, key=("model", "type"))
    survival = sample.survival
    if not (survival.event & (survival.time <= survival.horizon)).any():
        message = "no development account defaults by the horizon, so there is no PD to estimate"
        raise ScorecError(message, hint="give it in the unit of `target.time`", key=("target", "horizon"))
    return survival


def without_defaults(counts: Floats) -> Mask:
    none: Mask = counts[:, 1] == 0
    return none


def survival_curve(
    solution: Solution, survival: Survival, offset: float, shift: Callable[[Floats], Floats]
) -> SurvivalCurve:
    """`shift` gives what the predictor at some times has over that at the horizon, of which `offset` is a part."""
    times = np.unique(survival.time[survival.event])
    if len(times) > _MOST_TIMES:
        times = np.unique(np.quantile(times, np.linspace(0, 1, _MOST_TIMES), method="inverted_cdf"))
    times = np.union1d(times, [survival.horizon])
    link = solution.likelihood.link
    shifts = shift(times)
    average = solution.coefficients[0] @ regressor_means(solution) + offset
    return SurvivalCurve(
        link=link,
        horizon=survival.horizon,
        times=tuple(times.tolist()),
        shifts=tuple(shifts.tolist()),
        baseline=tuple((1 - LINKS[link].probability(average + shifts)).tolist()),
    )
