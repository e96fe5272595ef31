"""Likelihoods of ordered classes. Equation j is the log odds of a class above j."""

import numpy as np
from scipy.special import expit, logit

from scorec.development.estimation.likelihood import Contributions, RowLikelihood
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats, Mask
from scorec.stats.links import logistic


class _OrderedLikelihood(RowLikelihood):
    """One equation, with its constant, for each cut between two classes."""

    def __init__(self, sample: Sample, classes: Codes) -> None:
        super().__init__(sample, classes)
        cuts = len(self.class_weights) - 1
        self.equations = ("not good", "bad") if cuts == 2 else tuple(f"above {j + 1}" for j in range(cuts))
        self.constants = tuple(f"cut {j + 1}" for j in range(cuts))
        self._levels = np.arange(cuts)[:, None]

    def on_rows(self, rows: Codes) -> "_OrderedLikelihood":
        return type(self)(self.sample.take(rows), self.classes[rows])

    def start(self) -> Floats:
        above: Floats = self.class_weights[::-1].cumsum()[-2::-1] / self.observations
        return logit(above)


class CumulativeLogit(_OrderedLikelihood):
    """P(class ≤ j) = F(cut j - slopes · x), with F the logistic curve."""

    def __init__(self, sample: Sample, classes: Codes) -> None:
        super().__init__(sample, classes)
        self.separately = SeparateLogits(sample, classes)

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        classes = self.classes[rows]
        above, below = expit(predictors), expit(-predictors)
        # A row's class lies between two equations, the first of which it exceeds. The outer classes have only one.
        exceeds, falls_short = classes == self._levels + 1, classes == self._levels
        side = exceeds.astype(np.float64) - falls_short
        chance = np.where(classes == 0, below[0], (side * above).sum(axis=0))
        score = side * above * below / chance
        bend = np.eye(len(score))[:, :, None] * score * (below - above)
        return Contributions(np.log(chance), score, score[:, None] * score - bend)

    def unbounded(self, counts: Floats) -> Mask:
        in_an_outer_class: Mask = (counts[:, 1:].sum(axis=1) == 0) | (counts[:, :-1].sum(axis=1) == 0)
        return in_an_outer_class

    def as_published(self, parameters: Floats) -> tuple[Floats, Floats]:
        signs = np.where(np.arange(len(parameters)) < len(self.constants), -1.0, 1.0)
        return signs * parameters, np.diag(signs)


class SeparateLogits(_OrderedLikelihood):
    """A binary logit for each equation, all at once. They share their rows, so their estimates are correlated."""

    @property
    def robust(self) -> bool:
        return True

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        value, score, curvature = logistic(predictors, self.classes[rows] > self._levels)
        return Contributions(value.sum(axis=0), score, np.eye(len(score))[:, :, None] * curvature)

    def score_products(self, rows: slice, predictors: Floats) -> Floats:
        """Brant's expected products, unless the weights call for the observed ones."""
        if self.sampling_weights:
            return super().score_products(rows, predictors)
        above = expit(predictors)
        products: Floats = above[np.maximum(self._levels, self._levels.T)] - above[:, None] * above
        return products
