"""`aft`: accelerated failure time, in which the terms stretch or shrink the time to default.

The textbook writes ln T = xβ + σW. The fit works on W = predictor + shape · ln(T / horizon) instead: there the
likelihood is concave, and the PD is the distribution of W at the predictor.
"""

from collections.abc import Callable, Sequence

import numpy as np

from scorec.card.probability import Link
from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.likelihood import Contributions, RowLikelihood
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import Regression, fit_regression
from scorec.development.models.survival.default_times import survival_curve, survival_of, without_defaults
from scorec.development.population.sample import Sample, Survival
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Floats, Mask
from scorec.spec.sections.model import TimeDistribution
from scorec.spec.spec import Spec
from scorec.stats.links import LINKS, LOG_ROOT_TWO_PI, log_normal_cdf, logistic

# The log density of W for a default, else the log of its upper tail; with the derivative, and minus the second.
Derivatives = tuple[Floats, Floats, Floats]


def _extreme_value(w: Floats, event: Mask) -> Derivatives:
    hazard = np.exp(w)
    return event * w - hazard, event - hazard, hazard


def _normal(w: Floats, event: Mask) -> Derivatives:
    tail, slope, curvature = log_normal_cdf(-w)
    return (
        np.where(event, -w * w / 2 - LOG_ROOT_TWO_PI, tail),
        -np.where(event, w, slope),
        np.where(event, 1, curvature),
    )


def _logistic(w: Floats, event: Mask) -> Derivatives:
    tail, slope, curvature = logistic(w, np.zeros(len(w), bool))
    return event * w + (1 + event) * tail, slope + event * (1 + slope), (1 + event) * curvature


_DISTRIBUTIONS: dict[TimeDistribution, tuple[Link, Callable[[Floats, Mask], Derivatives]]] = {
    "weibull": ("cloglog", _extreme_value),
    "lognormal": ("probit", _normal),
    "loglogistic": ("logit", _logistic),
}


class FailureTime(RowLikelihood):
    """Its second "constant" is the shape, which is published as the scale σ = 1 / shape."""

    ratio_name = "time ratio"
    constants = ("intercept", "scale")

    def __init__(self, sample: Sample, survival: Survival, distribution: TimeDistribution) -> None:
        super().__init__(sample, survival.event.view(np.uint8))
        self.distribution = distribution
        self.link, self._parts = _DISTRIBUTIONS[distribution]
        self._event = survival.event
        self._log_horizon = float(np.log(survival.horizon))
        self._observed = survival.time > 0  # an account observed for no time says nothing
        self._log_time = np.log(np.where(self._observed, survival.time, survival.horizon)) - self._log_horizon

    def on_rows(self, rows: Codes) -> "FailureTime":
        sample = self.sample.take(rows)
        assert sample.survival
        return FailureTime(sample, sample.survival, self.distribution)

    def start(self) -> Floats:
        share = np.clip(self.class_weights[1:] / self.observations, 1e-6, 0.9)
        return np.append(LINKS[self.link].predictor(share), 1 / max(1.0, float(self._log_time.max())))

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        risk, shape = predictors
        log_time = self._log_time[rows]
        event = self._event[rows]
        value, slope, bend = (part * self._observed[rows] for part in self._parts(risk + shape * log_time, event))
        value += event * (np.log(shape) - log_time - self._log_horizon)
        curvature = np.array([[bend, bend * log_time], [bend * log_time, bend * log_time**2 + event / shape**2]])
        return Contributions(value, np.array([slope, slope * log_time + event / shape]), curvature)

    def unbounded(self, counts: Floats) -> Mask:
        return without_defaults(counts)

    def as_published(self, parameters: Floats) -> tuple[Floats, Floats]:
        shape = parameters[1]
        published, derivatives = -parameters / shape, -np.eye(len(parameters)) / shape
        published[1] = 1 / shape
        derivatives[:, 1] = -published / shape
        published[0] += self._log_horizon
        return published, derivatives


@fits("aft")
def fit_aft(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    survival = survival_of(sample, spec.model.type)
    _check_times(survival)
    likelihood = FailureTime(sample.restored, survival, spec.model.distribution)

    def finish(regression: Regression) -> Fit:
        solution = regression.solution
        shape = regression.solution.parameters[1]
        curve = survival_curve(solution, survival, 0.0, lambda times: shape * np.log(times / survival.horizon))
        return regression.to_fit(survival=curve)

    return fit_regression(spec, candidates, sample, likelihood, finish)


def _check_times(survival: Survival) -> None:
    if survival.entry is not None:
        raise ScorecError("`aft` takes no entry time", hint="remove it, or use `cox`", key=("target", "entry"))
    defaults = survival.time[survival.event]
    key = ("target", "time")
    if at_once := int((defaults <= 0).sum()):
        message = f"`aft` needs times above 0, but {at_once:,} development rows default at time 0"
        raise ScorecError(message, hint="count the first period as 1, or use `cox`", key=key)
    if defaults.min() == survival.time.max():
        message = "every default is at the last time observed, so `aft` has no spread of times to fit"
        raise ScorecError(message, hint="give the time to default, or use a two-class type", key=key)
