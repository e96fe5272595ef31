"""A fit as another program needs it: plain columns, weights and penalties."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from scorec.development.estimation.design import Regressor, row_blocks
from scorec.development.estimation.estimate import Penalty, owners_of
from scorec.development.estimation.inference import published, term_names
from scorec.development.estimation.solution import Solution
from scorec.development.models.binary.regressions import LeastSquares
from scorec.development.models.ordinal.cumulative import CumulativeLogit
from scorec.development.models.ordinal.multinomial import Multinomial
from scorec.development.models.survival.aft import FailureTime
from scorec.development.models.survival.cox import PartialLikelihood
from scorec.evidence.second_opinion import estimators
from scorec.expr.columns import Floats

Estimator = Callable[[pd.DataFrame, Floats, dict[str, Any]], estimators.Objective]
_CLASSES: dict[Estimator, str] = {
    estimators.binary: "GLM",
    estimators.least_squares: "GLM",
    estimators.multinomial: "MNLogit",
    estimators.ordered: "OrderedModel",
    estimators.cox: "PHReg",
}


@dataclass(frozen=True)
class EstimationProblem:
    """Its parameters are u, and `loadings @ u` are the terms' estimates."""

    estimator: Estimator
    options: dict[str, Any]
    rows: pd.DataFrame  # outcome and weight; for a time to default, also time and any entry
    names: list[str]  # of the terms
    x: Floats  # [row, term]
    loadings: Floats  # [term, parameter]
    penalties: Floats  # of each parameter
    units: Floats  # of each term: the standard deviation of a linear one, and otherwise 1
    estimates: Floats  # scorec's

    @staticmethod
    def of(solution: Solution) -> "EstimationProblem":
        likelihood, names = solution.likelihood, term_names(solution)
        rows = pd.DataFrame({"outcome": likelihood.classes.astype(np.int64), "weight": likelihood.weight})
        if survival := likelihood.sample.survival:
            rows = rows.assign(time=survival.time, **({} if survival.entry is None else {"entry": survival.entry}))
        estimator, options = _estimator(solution)
        options["equations"] = [equation for _, equation in names]
        return EstimationProblem(
            estimator,
            options,
            rows,
            [name for name, _ in names],
            _columns(solution),
            solution.basis.loadings if solution.basis else np.eye(len(names)),
            penalties_of(solution.basis.fitted if solution.basis else solution),
            _units(solution),
            published(solution)[0],
        )

    @property
    def library_class(self) -> str | None:
        """None where statsmodels lacks the model."""
        return _CLASSES.get(self.estimator)

    def solved(self, *, from_near: bool = False) -> Floats:
        """The estimates of statsmodels. `from_near` saves it steps, by a start that is a little off scorec's."""
        loglike, score, start = self.estimator(self.rows, self.x, self.options)
        scaled = self.estimator is estimators.failure_time
        if from_near:
            start = 0.02 * start + 0.98 * (estimators.with_scale(self.estimates) if scaled else self.estimates)
        found: Floats = estimators.maximise(
            (loglike, score, start), self.x, self.options["equations"], self.loadings, self.penalties
        )
        return estimators.with_scale(found) if scaled else found

    def largest_difference(self, ours: Floats, theirs: Floats) -> float:
        return float((np.abs(ours - theirs) * self.units / np.maximum(1, np.abs(ours) * self.units)).max())


def penalties_of(solution: Solution) -> Floats:
    """On each parameter in its published unit."""
    return Penalty.of(solution.likelihood, solution.design).precision * _units(solution) ** 2


def _units(solution: Solution) -> Floats:
    deviations = [each.number.deviation if each.number else 1.0 for each in solution.design]
    return np.array([*deviations, 1.0])[owners_of(solution.likelihood, solution.design)]


def _columns(solution: Solution) -> Floats:
    """A linear term's is its clamped value, or its mean where it has none. An intercept's is 1, and a cut's -1."""
    design, size = solution.design, len(solution.likelihood.weight)
    lines = np.empty((len(design) + 1, size))
    for rows, matrix in row_blocks(design, 0, size):
        lines[:, rows] = matrix
    for line, regressor in zip(lines[1:], design, strict=True):
        _in_own_units(line, regressor)
    likelihood = solution.likelihood
    columns = lines[owners_of(likelihood, design) + 1]
    if isinstance(likelihood, CumulativeLogit):
        columns[: len(likelihood.constants)] = -1
    elif isinstance(likelihood, FailureTime) and (survival := likelihood.sample.survival):
        columns[1] = -np.log(np.where(survival.time > 0, survival.time, 1))
    return np.ascontiguousarray(columns.T)


def _in_own_units(line: Floats, regressor: Regressor) -> None:
    if number := regressor.number:
        line[:] = np.where(regressor.bins == 0, np.clip(number.values, number.low, number.high), number.mean)


def _estimator(solution: Solution) -> tuple[Estimator, dict[str, Any]]:
    likelihood = solution.likelihood
    if isinstance(likelihood, PartialLikelihood):
        options = {"ties": likelihood.ties, "frequencies": not likelihood.sampling_weights}
        return estimators.cox if (likelihood.weight == 1).all() else estimators.weighted_cox, options
    if isinstance(likelihood, FailureTime):
        return estimators.failure_time, {"distribution": likelihood.distribution}
    if isinstance(likelihood, CumulativeLogit):
        return estimators.generalized_ordered if any(each.free for each in solution.design) else estimators.ordered, {}
    if isinstance(likelihood, Multinomial):
        return estimators.multinomial, {}
    return estimators.least_squares if isinstance(likelihood, LeastSquares) else estimators.binary, {
        "link": likelihood.link
    }
