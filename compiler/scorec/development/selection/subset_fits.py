"""Fits of many subsets of one design, made cheap by sharing one Hessian.

The Hessian of all the candidates together is the costly thing, and it changes little from one step of a search to the
next. So it is kept until the fit has moved some way. It ranks the moves, and it steers the fits that confirm them,
which then need only gradients.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.estimation.design import Design, restricted_to
from scorec.development.estimation.estimate import Penalty, estimate, owners_of, solution_at, split_aliased
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Solution, chi_squared
from scorec.expr.columns import Codes, Floats
from scorec.records.model import Test
from scorec.stats.newton import Point, aliased, inverse, solve

_SMALL = 500_000  # observations times parameters, up to which no short cut is worth taking
# The changes in log-likelihood, for each row of the rarest class, that outdate the approximation's parts.
_STALE_GRADIENT, _STALE_HESSIAN = 0.04, 0.16
_CLOSE = 0.02  # twice the log-likelihood that a steered fit may leave to extrapolation
_STEERED_STEPS = 8
_ALIASED = 1e-7  # a direction in which the model leaves less than this share of the information is not tested


@dataclass(frozen=True)
class ApproximateFit:
    """What the approximation expects of a subset."""

    log_likelihood: float
    wrong_sign: bool


class SubsetFits:
    """Fits subsets of `design`. A `small` problem gets exact fits throughout."""

    def __init__(self, likelihood: Likelihood, design: Design, *, exact_errors: bool = False) -> None:
        self.likelihood, self._design = likelihood, design
        self._owners = owners_of(likelihood, design)
        self.small = likelihood.observations * len(self._owners) <= _SMALL
        self._exact_errors = exact_errors
        self._penalty = Penalty.of(likelihood, design)
        self._directions = np.zeros(len(self._owners))
        self._directions[likelihood.slots(design)[likelihood.main, 1:]] = [r.direction for r in design]
        self._of_term: dict[tuple[str, str | None], list[int]] = {}
        self._of_characteristic: dict[str, list[int]] = {}
        for parameter, owner in enumerate(self._owners.tolist()):
            if owner >= 0:
                regressor = design[owner]
                self._of_term.setdefault((regressor.characteristic, regressor.bin), []).append(parameter)
                self._of_characteristic.setdefault(regressor.characteristic, []).append(parameter)
        self._expansion: Point | None = None
        self._expanded_at: Solution | None = None
        self._gradient_level = 0.0  # the log-likelihood at which the gradient was last computed

    def expand_at(self, solution: Solution) -> bool:
        """Brings the approximation up to date. False if it already was."""
        if self._expanded_at is solution and self._gradient_level == solution.log_likelihood:
            return False
        point = self.likelihood.evaluate(self._design, solution.carried_to(self._design))
        self._expansion = self._penalty.applied(point)
        self._expanded_at = solution
        self._gradient_level = solution.log_likelihood
        return True

    def fit(self, names: Collection[str], near: Solution | None = None) -> Solution:
        """The fit on these characteristics. Its covariance is approximate, unless exact errors were asked for."""
        design = restricted_to(self._design, names)
        if near and not self.small and (steered := self._steered(design, near)):
            return steered
        return estimate(self.likelihood, design, near)

    def score_tests(self, solution: Solution, names: Iterable[str]) -> dict[str, tuple[Test, bool]]:
        """For each outsider, the score test of adding it, and whether it would enter with the wrong sign."""
        point = self._around(solution)
        inside = self._parameters(solution.design)
        across = point.information[inside]
        pull = inverse(across[:, inside]) @ across
        gradient = point.gradient - point.gradient[inside] @ pull
        own = np.maximum(point.information.diagonal(), 1e-300)
        unexplained = own - np.einsum("ij,ij->j", across, pull)

        def entry(at: list[int]) -> tuple[Test, bool]:
            if len(at) == 1 and unexplained[i := at[0]] > _ALIASED * own[i]:  # the usual case, done faster
                return chi_squared(gradient[i] ** 2 / unexplained[i], 1), bool(gradient[i] * self._directions[i] < 0)
            left = point.information[np.ix_(at, at)] - across[:, at].T @ pull[:, at]
            scale = np.sqrt(own[at])
            shares, axes = np.linalg.eigh(left / scale / scale[:, None])
            shares, axes = shares[shares > _ALIASED], axes[:, shares > _ALIASED]
            step = axes @ (gradient[at] / scale @ axes / shares) / scale
            return chi_squared(step @ gradient[at], len(shares)), bool(step @ self._directions[at] < 0)

        return {name: entry(self._of_characteristic[name]) for name in names}

    def approximate(self, names: Collection[str], may_be_wrong: Collection[str]) -> ApproximateFit:
        """A subset's fit according to the approximation, which `expand_at` must have made."""
        assert self._expansion is not None
        point = self._expansion
        groups = [self._of_characteristic[name] for name in names]
        at = np.array([*range(len(self.likelihood.constants)), *(i for group in groups for i in group)], np.intp)
        at = at[~aliased(point.information[np.ix_(at, at)])]
        pull = point.gradient + point.information @ point.parameters
        parameters = np.zeros(len(pull))
        parameters[at] = solve(point.information[np.ix_(at, at)], pull[at])
        at_zero = point.value - point.parameters @ (point.gradient + pull) / 2
        agreement = (parameters * self._directions).tolist()
        wrong = any(
            sum(agreement[i] for i in g) < 0 for n, g in zip(names, groups, strict=True) if n not in may_be_wrong
        )
        return ApproximateFit(float(at_zero + parameters @ pull / 2), wrong)

    def size(self, name: str) -> int:
        return len(self._of_characteristic[name])

    def _parameters(self, design: Design) -> Codes:
        slopes = (i for regressor in design for i in self._of_term[regressor.characteristic, regressor.bin])
        return np.array([*range(len(self.likelihood.constants)), *slopes], np.intp)

    def _around(self, solution: Solution) -> Point:
        """The approximation over all parameters, centred on this solution."""
        rarest = self.likelihood.class_weights[self.likelihood.class_weights > 0].min()
        level, last = solution.log_likelihood, self._expanded_at
        if self.small or last is None or abs(level - last.log_likelihood) > _STALE_HESSIAN * rarest:
            self.expand_at(solution)
        assert self._expansion is not None
        point = self._expansion
        parameters = solution.carried_to(self._design)
        if abs(level - self._gradient_level) > _STALE_GRADIENT * rarest:
            fresh = self._penalty.applied(self.likelihood.evaluate(self._design, parameters, curvature=False))
            point = self._expansion = replace(fresh, information=point.information)
            self._gradient_level = level
        gradient = point.gradient - point.information @ (parameters - point.parameters)
        return replace(point, parameters=parameters, gradient=gradient)

    def _steered(self, design: Design, near: Solution) -> Solution | None:
        """A quasi-Newton fit that starts from the shared Hessian; None if that does not lead to the top."""
        around = self._around(near)
        at = self._parameters(design)
        design, repeats = split_aliased(self.likelihood, design, around.information[np.ix_(at, at)])
        at = self._parameters(design)
        information = around.information[np.ix_(at, at)]
        penalty = Penalty.of(self.likelihood, design)
        start = solve(information, around.gradient[at] + around.information[at] @ around.parameters)
        point = penalty.applied(self.likelihood.evaluate(design, start, curvature=False))
        steering = information
        for _ in range(_STEERED_STEPS):
            if not (np.isfinite(point.value) and np.isfinite(point.gradient).all()):
                return None
            step = solve(steering, point.gradient)
            if (gain := float(step @ point.gradient)) < _CLOSE:
                peak = Point(point.parameters + step, point.value + gain / 2, point.gradient, information)
                if self._exact_errors:
                    peak = penalty.applied(self.likelihood.evaluate(design, peak.parameters))
                robust = self._exact_errors and self.likelihood.robust
                return replace(solution_at(self.likelihood, design, peak, robust=robust), aliased=repeats)
            after = penalty.applied(self.likelihood.evaluate(design, point.parameters + step, curvature=False))
            change = point.gradient - after.gradient
            if not (after.value > point.value and step @ change > 0):
                return None
            point = after
            steering = _updated(steering, step, change)
        return None


def _updated(information: Floats, step: Floats, change: Floats) -> Floats:
    """The BFGS update, which makes the information agree with how the gradient changed over a step."""
    expected = information @ step
    updated: Floats = information + np.outer(change, change) / (step @ change)
    return updated - np.outer(expected, expected) / float(step @ expected)
