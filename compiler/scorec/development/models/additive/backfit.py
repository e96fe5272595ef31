"""Fits all curves together, by improving one at a time. The cost grows only in step with their number."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import expit, logit

from scorec.development.estimation.likelihood import Likelihood
from scorec.development.models.additive.curve import ShapeFunction, ShapeLayout
from scorec.expr.columns import Floats
from scorec.support.progress import stop_if_abandoned

_LONGEST_MOVE = 1.5  # in log odds, at one visit: the quadratic approximation holds no further
_PASSES = 2  # over the curves, for each approximation


@dataclass(frozen=True, eq=False)
class Backfit:
    """The curves, and what they predict for each row."""

    likelihood: Likelihood
    curves: tuple[ShapeFunction, ...]
    predictor: Floats

    @staticmethod
    def flat(likelihood: Likelihood, layouts: Iterable[ShapeLayout]) -> "Backfit":
        level = logit(likelihood.class_weights[1] / likelihood.observations)
        return Backfit(likelihood, tuple(map(ShapeFunction.flat, layouts)), np.full(len(likelihood.weight), level))

    @property
    def variance(self) -> float:
        """Of the predictor."""
        return float(np.cov(self.predictor, aweights=self.likelihood.weight, ddof=0))

    def without(self, names: Sequence[str]) -> "Backfit":
        gone = sum(curve.layout.by_row(curve.values) for curve in self.curves if curve.name in names)
        return Backfit(self.likelihood, tuple(c for c in self.curves if c.name not in names), self.predictor - gone)

    def including(self, curve: ShapeFunction) -> "Backfit":
        return Backfit(self.likelihood, (*self.curves, curve), self.predictor + curve.layout.by_row(curve.values))

    def trial(self, layout: ShapeLayout) -> ShapeFunction:
        """The curve that a further characteristic would get if the others stood still."""
        weights, residuals = self._approximation()
        return ShapeFunction.flat(layout).reweighted(weights).improved(residuals)

    def fitted(self, rounds: int) -> "Backfit":
        backfit = self
        for _ in range(rounds):
            backfit = backfit._round()
        return backfit

    def _approximation(self) -> tuple[Floats, Floats]:
        """Each row's information and score."""
        chances = np.clip(expit(self.predictor), 1e-9, 1 - 1e-9)
        weight = self.likelihood.weight
        return weight * chances * (1 - chances), weight * (self.likelihood.classes - chances)

    def _round(self) -> "Backfit":
        """One Newton step, whose weighted least squares are solved curve by curve."""
        weights, start = self._approximation()
        residuals = start - weights * (start.sum() / weights.sum())
        curves = [curve.reweighted(weights) for curve in self.curves]
        for _, position in product(range(_PASSES), range(len(curves))):
            stop_if_abandoned()
            old = curves[position]
            new = old.improved(residuals)
            new = old.towards(new, _LONGEST_MOVE / max(_LONGEST_MOVE, np.abs(new.values - old.values).max()))
            moved = old.layout.by_row(new.values - old.values)
            residuals -= np.multiply(moved, weights, out=moved)
            curves[position] = new
        move = (start - residuals) / weights
        share = self._safe_share(move, start @ move, weights @ move**2)
        moved_curves = tuple(old.towards(new, share) for old, new in zip(self.curves, curves, strict=True))
        return Backfit(self.likelihood, moved_curves, self.predictor + share * move)

    def _safe_share(self, move: Floats, slope: float, curvature: float) -> float:
        """How much of a move to make, so that the likelihood bends not much more than the approximation said."""
        before = self._log_likelihood(self.predictor)
        share = 1.0
        while share > 0.01:
            bend = before + share * slope - self._log_likelihood(self.predictor + share * move)
            if bend <= 0.75 * share * curvature + 1e-6:
                break
            share /= 2
        return share

    def _log_likelihood(self, predictor: Floats) -> float:
        return float(self.likelihood.weight @ (self.likelihood.classes * predictor - np.logaddexp(0, predictor)))
