"""Two classes, by regression: `logit`, `probit` and `linear`."""

import math
from collections.abc import Sequence

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, Regressor, Standardised
from scorec.development.estimation.estimate import estimate
from scorec.development.estimation.likelihood import Contributions, RowLikelihood
from scorec.development.estimation.solution import Solution
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import Regression, fit_regression
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats, Mask
from scorec.spec.spec import Spec
from scorec.stats.links import LINKS, LOG_ROOT_TWO_PI, log_normal_cdf, logistic
from scorec.stats.newton import Point


class BinaryLikelihood(RowLikelihood):
    """`classes` is 1 for a bad, and 0 for any other row."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample, (sample.outcome == Outcome.BAD).view(np.uint8))

    def on_rows(self, rows: Codes) -> "BinaryLikelihood":
        return type(self)(self.sample.take(rows))

    def start(self) -> Floats:
        return LINKS[self.link].predictor(self.class_weights[1:] / self.observations)


class Logit(BinaryLikelihood):
    """The PD is the logistic curve at the predictor."""

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        value, score, curvature = logistic(predictors[0], self.classes[rows])
        return Contributions(value, score[None], curvature[None, None])


def logit_on_score(name: str, score: Floats, mean: float, deviation: float, sample: Sample) -> Solution:
    """The logistic regression of bad on one number. Its parameters are those of (score - mean) / deviation."""
    number = Standardised(score, -np.inf, np.inf, mean, deviation)
    regressor = Regressor(name, "linear", np.zeros(len(score), np.uint8), np.zeros(1), number=number)
    return estimate(Logit(sample), (regressor,))


class Probit(BinaryLikelihood):
    """The PD is the normal curve at the predictor."""

    link = "probit"
    ratio_name = None

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        sign = 2.0 * self.classes[rows] - 1
        value, slope, curvature = log_normal_cdf(sign * predictors[0])
        return Contributions(value, (sign * slope)[None], curvature[None, None])


class LeastSquares(BinaryLikelihood):
    """The normal likelihood, with the variance of the residuals at its best value throughout."""

    link = "linear"
    ratio_name = None

    @property
    def robust(self) -> bool:
        return True

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        residuals = self.classes[rows] - predictors
        return Contributions(-(residuals[0] ** 2) / 2, residuals, np.ones((1, *residuals.shape)))

    def evaluate(self, design: Design, parameters: Floats, *, curvature: bool = True) -> Point:
        point = super().evaluate(design, parameters, curvature=curvature)
        variance = self._variance(point)
        value = -self.observations * (LOG_ROOT_TWO_PI + (1 + math.log(variance)) / 2)
        return Point(parameters, value, point.gradient / variance, point.information / variance)

    def score_variance(self, design: Design, parameters: Floats) -> Floats:
        variance = self._variance(super().evaluate(design, parameters, curvature=False))
        return super().score_variance(design, parameters) / variance**2

    def unbounded(self, counts: Floats) -> Mask:
        return np.zeros(len(counts), bool)

    def _variance(self, point: Point) -> float:
        return max(-2 * point.value / self.observations, 1e-12)


@fits("logit")
def fit_logit(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    return fit_regression(spec, candidates, sample, Logit(sample))


@fits("probit")
def fit_probit(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    return fit_regression(spec, candidates, sample, Probit(sample.restored))


@fits("linear")
def fit_linear(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    likelihood = LeastSquares(sample.restored)

    def finish(regression: Regression) -> Fit:
        null = likelihood.evaluate((), likelihood.start(), curvature=False).value
        r2 = -math.expm1(2 * (null - regression.solution.log_likelihood) / likelihood.observations)
        return regression.to_fit(r2=r2, mcfadden_r2=None)

    return fit_regression(spec, candidates, sample, likelihood, finish)
