"""What the solver, selection and inference need to know about a model type: its likelihood."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations_with_replacement

import numpy as np

from scorec.card.probability import Link
from scorec.development.estimation.design import Design, gram, sum_over_blocks
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats, Mask
from scorec.stats.newton import Point

_ROUGH_ROWS = 50_000


class Likelihood(ABC):
    """A log-likelihood in one or more linear predictors, called equations. In `main`, higher is riskier.

    The parameters are the constants, one for each equation, and then each regressor's coefficients: one that the
    equations with slopes share, or one for each of them if the regressor is `free`.
    """

    link: Link = "logit"
    ratio_name: str | None = "odds ratio"
    constants: tuple[str, ...] = ("intercept",)  # their names; empty if the likelihood has none
    equations: tuple[str, ...] = ("bad",)  # those with slopes, which come first
    always_free = False

    def __init__(self, sample: Sample, classes: Codes) -> None:
        self.classes = classes  # each row's, from 0
        self.sample = sample
        self.sampling_weights = not sample.are_frequencies
        # Sampling weights are scaled to the effective size of the sample, so that their unit changes no test.
        self.weight = sample.weight * sample.likelihood_scale if self.sampling_weights else sample.weight
        self.class_weights: Floats = np.bincount(classes, self.weight, 2).astype(np.float64)

    @property
    def main(self) -> int:
        return len(self.equations) - 1

    @property
    def robust(self) -> bool:
        return self.sampling_weights

    @property
    def observations(self) -> float:
        return float(self.class_weights.sum())

    @cached_property
    def variance(self) -> Floats:
        """What each row adds to the variance of a weighted sum."""
        return self.sample.variance * self.sample.likelihood_scale**2 * (self.weight > 0)

    @cached_property
    def on_known_outcomes(self) -> "Likelihood":
        """The same without the rows whose outcomes were inferred, which hold no evidence of their own."""
        if self.sample.inferred is None:
            return self
        known = copy(self)
        vars(known).pop("variance", None)
        known.weight = self.weight * ~self.sample.inferred
        known.class_weights = np.bincount(self.classes, known.weight, 2).astype(np.float64)
        known.on_known_outcomes = known
        return known

    @abstractmethod
    def start(self) -> Floats:
        """The constants of the model without slopes, or a guess at them."""

    @abstractmethod
    def evaluate(self, design: Design, parameters: Floats, *, curvature: bool = True) -> Point:
        """The log-likelihood with its derivatives. Without `curvature`, the information is not to be used."""

    @abstractmethod
    def score_variance(self, design: Design, parameters: Floats) -> Floats:
        """The observed variance of the gradient: the middle of a robust covariance."""

    @abstractmethod
    def on_rows(self, rows: Codes) -> "Likelihood":
        """The same model of some of the rows."""

    def thinned(self) -> "Likelihood | None":
        """The same on a part of the rows, if they are so many that a rough fit is worth having first."""
        return None

    def unbounded(self, counts: Floats) -> Mask:
        """Given the weight of each class (columns) in each bin (lines): the bins whose dummies would be infinite."""
        lacking: Mask = (counts == 0).any(axis=1)
        return lacking

    def as_published(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The parameters as textbooks give them, and their derivatives by ours."""
        return parameters, np.eye(len(parameters))

    def slots(self, design: Design) -> Codes:
        """For each equation (lines) and each line of the design, the position of its parameter; -1 for none."""
        sloped, constants = len(self.equations), len(self.constants)
        free = np.array([regressor.free for regressor in design], bool)
        widths = np.where(free, sloped, 1)
        slots = np.full((max(sloped, constants), len(design) + 1), -1)
        slots[:constants, 0] = np.arange(constants)
        slots[:sloped, 1:] = constants + np.cumsum(widths) - widths + np.outer(np.arange(sloped), free)
        return slots

    def coefficients(self, design: Design, parameters: Floats) -> Floats:
        """The parameters spread out: for each equation, its constant and its slopes."""
        return np.append(parameters, 0.0)[self.slots(design)]


@dataclass(frozen=True)
class Contributions:
    """Each row's unweighted log-likelihood, and its derivatives by the predictors. Rows are the last axis."""

    value: Floats
    score: Floats  # [equation, row]
    curvature: Floats  # [equation, equation, row]: the negative second derivative


class RowLikelihood(Likelihood):
    """A likelihood that is a sum over rows."""

    _every = 1

    def thinned(self) -> Likelihood | None:
        thinner = copy(self)
        thinner._every = len(self.weight) // _ROUGH_ROWS
        thinner.on_known_outcomes = thinner  # else the copy keeps the whole, and is fitted again on every row
        return thinner if thinner._every >= 4 else None

    @abstractmethod
    def contributions(self, rows: slice, predictors: Floats) -> Contributions: ...

    @cached_property
    def _pairs(self) -> list[tuple[int, int]]:
        return list(combinations_with_replacement(range(len(self.constants)), 2))

    def evaluate(self, design: Design, parameters: Floats, *, curvature: bool = True) -> Point:
        slots = self.slots(design)
        coefficients = self.coefficients(design, parameters)

        def work(rows: slice, matrix: Floats) -> list[Floats]:
            parts = self.contributions(rows, coefficients @ matrix)
            weight = self.weight[rows]
            grams = self._grams(matrix, parts.curvature * weight) if curvature else []
            return [(parts.value * weight).sum(), (parts.score * weight) @ matrix.T, *grams]

        value, score, *grams = sum_over_blocks(design, len(self.weight), work, self._every)
        gradient = np.bincount(slots.ravel() + 1, score.ravel())[1:].astype(np.float64)
        return Point(parameters, float(value), gradient, self._gathered(slots, grams))

    def score_variance(self, design: Design, parameters: Floats) -> Floats:
        coefficients = self.coefficients(design, parameters)

        def work(rows: slice, matrix: Floats) -> list[Floats]:
            return self._grams(matrix, self.score_products(rows, coefficients @ matrix) * self.variance[rows])

        return self._gathered(self.slots(design), sum_over_blocks(design, len(self.weight), work))

    def score_products(self, rows: slice, predictors: Floats) -> Floats:
        score = self.contributions(rows, predictors).score
        return score[:, None] * score[None, :]

    def _grams(self, matrix: Floats, weights: Floats) -> list[Floats]:
        sloped = len(self.equations)
        return [
            gram(matrix, weights[a, b]) if b < sloped else matrix @ weights[a, b][:, None]  # b has only a constant
            for a, b in self._pairs
        ]

    def _gathered(self, slots: Codes, grams: list[Floats]) -> Floats:
        """The products of the design's lines, added up by the parameters that they belong to."""
        size = int(slots.max()) + 2 if grams else 1
        gathered = np.zeros((size, size))  # the last line and column take what has no parameter
        for (a, b), products in zip(self._pairs, grams, strict=False):
            lines, columns = slots[a], slots[b, : products.shape[1]]
            gathered[np.ix_(lines, columns)] += products
            if a != b:
                gathered[np.ix_(columns, lines)] += products.T
        return gathered[:-1, :-1]
