"""`multinomial`: each other class against good."""

from collections.abc import Sequence

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.likelihood import Contributions, RowLikelihood
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import fit_regression
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats
from scorec.spec.spec import Spec


class Multinomial(RowLikelihood):
    """Equation j is the log odds of class j + 1 against class 0."""

    always_free = True

    def __init__(self, sample: Sample, classes: Codes) -> None:
        super().__init__(sample, classes)
        others = len(self.class_weights) - 1
        self.equations = ("indeterminate", "bad") if others == 2 else tuple(f"class {j + 1}" for j in range(others))
        self.constants = tuple(f"intercept [{equation}]" for equation in self.equations)

    def on_rows(self, rows: Codes) -> "Multinomial":
        return Multinomial(self.sample.take(rows), self.classes[rows])

    def start(self) -> Floats:
        odds: Floats = self.class_weights[1:] / self.class_weights[0]
        return np.log(odds)

    def contributions(self, rows: slice, predictors: Floats) -> Contributions:
        top = np.maximum(predictors.max(axis=0), 0)
        odds = np.exp(predictors - top)
        all_odds = np.exp(-top) + odds.sum(axis=0)
        shares = odds / all_odds
        observed = self.classes[rows] == np.arange(1, len(predictors) + 1)[:, None]
        value = (observed * predictors).sum(axis=0) - top - np.log(all_odds)
        return Contributions(value, observed - shares, shares[:, None] * (np.eye(len(shares))[:, :, None] - shares))


@fits("multinomial")
def fit_multinomial(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:

    likelihood = Multinomial(sample, sample.outcome)
    return fit_regression(spec, candidates, sample, likelihood, lambda found: found.with_second_equation("multinomial"))
