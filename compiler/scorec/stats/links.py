"""The curves that turn a predictor into a probability, and their log-likelihoods."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_ndtr, logit, ndtr, ndtri

from scorec.expr.columns import Codes, Floats, Mask

LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


@dataclass(frozen=True)
class LinkFunction:
    """A curve from the predictor to the probability, with its derivative and its inverse."""

    probability: Callable[[Floats], Floats]
    density: Callable[[Floats], Floats]
    predictor: Callable[[Floats], Floats]  # the inverse of `probability`
    unit: float = 1.0  # roughly, the change in the predictor that one unit of log odds makes


def _hazard(predictor: Floats) -> Floats:
    return np.exp(np.minimum(predictor, 50))


LINKS: dict[str, LinkFunction] = {
    "logit": LinkFunction(expit, lambda x: expit(x) * expit(-x), logit),
    "probit": LinkFunction(ndtr, lambda x: np.exp(-x * x / 2) / np.sqrt(2 * np.pi), ndtri, unit=0.6),
    "linear": LinkFunction(lambda x: np.clip(x, 0, 1), np.ones_like, lambda p: p, unit=0.2),
    "cloglog": LinkFunction(
        lambda x: -np.expm1(-_hazard(x)), lambda x: _hazard(x) * np.exp(-_hazard(x)), lambda p: np.log(-np.log1p(-p))
    ),
}


def default_curves(link: str, shifts: Floats, pds: Floats) -> Floats:
    """For each PD at a horizon, a row with the chance of default by the times at which the predictor has `shifts`."""
    at_horizon = LINKS[link].predictor(np.clip(pds, 1e-15, 1 - 1e-15))
    return LINKS[link].probability(at_horizon[:, None] + shifts)


def logistic(predictor: Floats, happened: Codes | Mask) -> tuple[Floats, Floats, Floats]:
    """The log-likelihood, score and curvature of yes-or-no outcomes with these log odds."""
    sign = 2.0 * happened - 1
    margin = sign * predictor
    tail = np.exp(-np.abs(margin))
    larger = 1 / (1 + tail)
    smaller = tail * larger
    return np.minimum(margin, 0) - np.log1p(tail), sign * np.where(margin > 0, smaller, larger), smaller * larger


def log_normal_cdf(z: Floats) -> tuple[Floats, Floats, Floats]:
    """ln Φ(z), its derivative, and its negative second derivative."""
    value = log_ndtr(z)
    slope = np.exp(-z * z / 2 - LOG_ROOT_TWO_PI - value)
    return value, slope, slope * (slope + z)
