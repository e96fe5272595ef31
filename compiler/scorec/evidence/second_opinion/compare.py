"""Runs both solvers on the same rows, and records how closely they agree."""

import warnings
from dataclasses import replace

import numpy as np

from scorec.development.estimation.design import on_rows
from scorec.development.estimation.estimate import estimate
from scorec.development.estimation.solution import Solution
from scorec.errors import ScorecError
from scorec.evidence.second_opinion.problem import EstimationProblem
from scorec.expr.columns import Codes, Floats
from scorec.records.model import ReplicationRecord

# A smaller difference is rounding, which would change the evidence with the order of the rows.
_ROUNDING = 1e-9
# The most rows that a build gives statsmodels. Its other models are far slower than its GLM.
_MOST_ROWS, _MOST_ROWS_IF_SLOW = 10_000, 2_000


def second_opinion(solution: Solution | None) -> ReplicationRecord:
    """For the evidence."""
    if solution is None:
        return ReplicationRecord(library=None, largest_difference=None)
    likelihood = solution.likelihood
    slow = likelihood.sample.survival is not None or len(likelihood.equations) > 1
    most = _MOST_ROWS_IF_SLOW if slow else _MOST_ROWS
    all_rows = len(likelihood.weight) <= most
    try:
        problem = EstimationProblem.of(solution if all_rows else _on_sample(solution, most))
    except ScorecError:
        return ReplicationRecord(library="statsmodels", largest_difference=None, all_rows=False)
    return replication_record(problem, problem.estimates, solved(problem, from_near=True), all_rows=all_rows)


def solved(problem: EstimationProblem, *, from_near: bool = False) -> Floats | None:
    """None if statsmodels finds no estimates."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # its trial steps overflow, and the comparison shows whether it converged
        try:
            found = problem.solved(from_near=from_near)
        except (ValueError, ArithmeticError):
            return None
    return found if np.isfinite(found).all() else None


def replication_record(
    problem: EstimationProblem, ours: Floats, theirs: Floats | None, *, all_rows: bool
) -> ReplicationRecord:
    difference = None if theirs is None else max(float(f"{problem.largest_difference(ours, theirs):.1e}"), _ROUNDING)
    return ReplicationRecord(
        library="statsmodels",
        largest_difference=difference,
        model=problem.library_class,
        rows=len(problem.rows),
        all_rows=all_rows,
    )


def _on_sample(solution: Solution, most: int) -> Solution:
    """Our own fit of the same terms on some of the rows. A term that they cannot estimate gets a ridge."""
    fitted = solution.basis.fitted if solution.basis else solution
    rows = _spread(fitted.likelihood.classes, most)
    likelihood, design = fitted.likelihood.on_rows(rows), on_rows(fitted.design, rows)
    try:
        return estimate(likelihood, design)
    except ScorecError:
        varied = (each for each in design if each.number or np.ptp(each.by_bin[each.bins]) > 0)
        return estimate(
            likelihood, tuple(replace(each, ridge=each.ridge + 1, free=likelihood.always_free) for each in varied)
        )


def _spread(classes: Codes, most: int) -> Codes:
    """Evenly spaced rows of each class. A rare class is taken whole, since the estimates rest on it."""
    members = sorted((np.flatnonzero(classes == each) for each in np.unique(classes)), key=len)
    taken: list[Codes] = []
    for position, rows in enumerate(members):
        quota = min(len(rows), (most - sum(map(len, taken))) // (len(members) - position))
        taken.append(rows[np.linspace(0, len(rows) - 1, quota).astype(np.intp)])
    return np.sort(np.concatenate(taken))
