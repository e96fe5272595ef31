"""Maximum likelihood with an optional ridge, and what is done where the maximum does not exist."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.estimation.design import Design, characteristics_of
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Solution
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Floats
from scorec.reports.wording.selection_reasons import CannotBeFitted
from scorec.stats.links import LINKS
from scorec.stats.newton import NoMaximumError, Point, aliased, inverse, maximise, solve

# The standard deviation, in log odds, of the prior on a restrained term. It acts like half a row of the absent class.
PRIOR_DEVIATION = 2.5
_MOST_GROWTH = 2.0  # of an error; an estimate near 0 can grow many times over, and mean nothing by it
SEPARATION_HINT = "if it is known only after the outcome, remove it; otherwise give it coarse bins, or use more rows"


class CannotFitError(ScorecError):
    """A characteristic with which the model cannot be fitted. Automatic selection drops it and goes on."""

    def __init__(self, characteristic: str, cause: str, hint: str, others: Sequence[str] = ()) -> None:
        self.characteristic, self.cause = characteristic, cause
        self.suspects = (characteristic, *others)  # dropping any of these would do
        self.problem = Problem(f'"{characteristic}" {cause}', hint, ("characteristics", characteristic), on_key=True)
        super().__init__(self.problem)

    def reason_to_drop(self, name: str) -> CannotBeFitted:
        return CannotBeFitted(self.cause, None if name == self.characteristic else self.characteristic)


class SeparationError(CannotFitError):
    """A characteristic that tells goods from bads without fail, which suggests that it leaks the outcome."""

    def __init__(self, characteristic: str, *, alone: bool) -> None:
        how = "the classes perfectly" if alone else "some rows' class perfectly, alone or with other terms"
        super().__init__(characteristic, f"separates {how}, so its points would be infinite", SEPARATION_HINT)


@dataclass(frozen=True)
class Penalty:
    """A charge of half the sum of `precision * parameters ** 2`."""

    precision: Floats

    @staticmethod
    def of(likelihood: Likelihood, design: Design) -> "Penalty":
        deviation = PRIOR_DEVIATION * LINKS[likelihood.link].unit
        precisions = [r.ridge + ((r.span / deviation) ** 2 if r.restrained else 0) for r in design]
        return Penalty(np.array([*precisions, 0.0])[owners_of(likelihood, design)])

    def charge(self, parameters: Floats) -> float:
        return float(self.precision @ parameters**2 / 2)

    def applied(self, point: Point) -> Point:
        gradient = point.gradient - self.precision * point.parameters
        information = point.information + np.diag(self.precision) if point.information.size else point.information
        return Point(point.parameters, point.value - self.charge(point.parameters), gradient, information)


def owners_of(likelihood: Likelihood, design: Design) -> Codes:
    """For each parameter, the position of its regressor; -1 for a constant."""
    slots = likelihood.slots(design)
    owners = np.full(int(slots.max()) + 2, -1)
    owners[slots] = np.arange(-1, len(design))
    return owners[:-1]


def estimate(likelihood: Likelihood, design: Design, near: Solution | None = None) -> Solution:
    """The fit, starting from a solution of a similar design if there is one.

    A dummy that repeats other terms is left out, and one whose estimate would be infinite is restrained.
    Where that cannot save a characteristic, a CannotFitError names it.
    """
    if near and near.exact and near.design == design and near.likelihood is likelihood:
        return replace(near, aliased=())
    near = near or _rough(likelihood, design)
    point = _first_point(likelihood, design, near)
    design, repeats = split_aliased(likelihood, design, point.information)
    if repeats:
        point = _first_point(likelihood, design, near)
    while True:
        try:
            return replace(_solved(likelihood, design, point), aliased=repeats, exact=True)
        except NoMaximumError as failure:
            design = _restrained(likelihood, design, failure)


def split_aliased(likelihood: Likelihood, design: Design, information: Floats) -> tuple[Design, Design]:
    """The regressors that add something to those before them, and those that do not."""
    owners = owners_of(likelihood, design)
    repeated = aliased(information)
    positions = set(owners[repeated].tolist())
    kept = tuple(regressor for i, regressor in enumerate(design) if i not in positions)
    left = set(characteristics_of(kept))
    for parameter in np.flatnonzero(repeated & (owners >= 0)):
        regressor = design[owners[parameter]]
        if regressor.kind != "dummy" or regressor.characteristic not in left:
            earlier = np.flatnonzero(~repeated[:parameter])
            blend = solve(information[np.ix_(earlier, earlier)], information[earlier, parameter])
            least = 1e-3 * np.sqrt(abs(information[parameter, parameter]) + 1e-12)
            matters = np.abs(blend) * np.sqrt(information.diagonal()[earlier]) > least
            others = characteristics_of(tuple(design[i] for i in owners[earlier[matters]] if i >= 0))
            raise _collinear(regressor.characteristic, others)
    return kept, tuple(regressor for i, regressor in enumerate(design) if i in positions)


def _collinear(name: str, others: list[str]) -> CannotFitError:
    others = [other for other in others if other != name]
    if not others:
        return CannotFitError(name, "does not vary among the rows that the fit compares", "remove it")
    listed = ", ".join(f'"{other}"' for other in others[:5]) + (" and others" if len(others) > 5 else "")
    return CannotFitError(name, f"is collinear with {listed}, so it adds nothing", "remove one of them", others)


def _rough(likelihood: Likelihood, design: Design) -> Solution | None:
    """A starting point from a part of the rows. The ridge stands in for the rows that rare bins then lack."""
    thinned = likelihood.thinned()
    if thinned is None or not design:
        return None
    ridged = tuple(replace(regressor, ridge=regressor.ridge + 1) for regressor in design)
    try:
        return _solved(thinned, ridged, _first_point(thinned, ridged, None))
    except NoMaximumError:
        return None


def _first_point(likelihood: Likelihood, design: Design, near: Solution | None) -> Point:
    if near:
        point = likelihood.evaluate(design, near.carried_to(design))
        if np.isfinite(point.value) and np.isfinite(point.information).all():
            return point
    parameters = np.zeros(len(owners_of(likelihood, design)))
    parameters[: len(likelihood.constants)] = likelihood.start()
    return likelihood.evaluate(design, parameters)


def _solved(likelihood: Likelihood, design: Design, start: Point) -> Solution:
    penalty = Penalty.of(likelihood, design)
    spans = np.array([*(regressor.span for regressor in design), 1.0])[owners_of(likelihood, design)]
    peak = maximise(lambda at: penalty.applied(likelihood.evaluate(design, at)), penalty.applied(start), spans)
    return solution_at(likelihood, design, peak, robust=likelihood.robust)


def solution_at(likelihood: Likelihood, design: Design, peak: Point, *, robust: bool) -> Solution:
    """The solution at a maximum of the penalised likelihood."""
    covariance = inverse(peak.information)
    ridges = np.array([*(regressor.ridge for regressor in design), 0.0])[owners_of(likelihood, design)]
    size = len(peak.parameters) - float(ridges @ covariance.diagonal())
    penalty = Penalty.of(likelihood, design)
    known, at = likelihood.on_known_outcomes, peak.parameters
    if known is not likelihood:
        at, covariance = _on_known_outcomes(known, design, penalty, at)
    if robust:
        middle = known.score_variance(design, at) + np.diag(penalty.precision)
        covariance = covariance @ middle @ covariance
    if known is not likelihood:
        # What inference adds to an estimate is an assumption, and must not add to its significance.
        growth = np.clip(np.abs(peak.parameters) / np.maximum(np.abs(at), 1e-12), 1, _MOST_GROWTH)
        covariance = covariance * np.outer(growth, growth)
    return Solution(likelihood, design, peak.parameters, peak.value + penalty.charge(peak.parameters), covariance, size)


def _on_known_outcomes(known: Likelihood, design: Design, penalty: Penalty, start: Floats) -> tuple[Floats, Floats]:
    """The estimates without the inferred outcomes, which only repeat the known ones; and their covariance."""
    point = penalty.applied(known.evaluate(design, start))
    with suppress(NoMaximumError):  # as in a bin of rejects alone, whose error is then huge
        point = maximise(lambda at: penalty.applied(known.evaluate(design, at)), point)
    return point.parameters, inverse(point.information)


def _restrained(likelihood: Likelihood, design: Design, failure: NoMaximumError) -> Design:
    """The design with a prior on the terms that were running away, where that is a fair cure."""
    if not design:
        raise ScorecError("the model cannot be fitted even without characteristics", key=("target",))
    movement = np.zeros(len(design) + 1)
    np.maximum.at(movement, owners_of(likelihood, design), np.nan_to_num(np.abs(failure.step)))
    movement = movement[:-1] * [regressor.span for regressor in design]
    running = movement > movement.max() / 10
    culprit = design[int(movement.argmax())].characteristic
    complete = abs(failure.point.value) < 1e-3
    if not failure.flat and not complete:
        hint = "give it coarser bins or a `clamp`, set `model.penalty`, or remove it"
        raise CannotFitError(culprit, "keeps the fit from converging", hint)
    curable = [regressor.kind != "linear" and not regressor.restrained for regressor in design]
    if complete or not curable[int(movement.argmax())]:
        raise SeparationError(culprit, alone=False)
    return tuple(replace(r, restrained=True) if running[i] and curable[i] else r for i, r in enumerate(design))
