"""Ordered classes: `ordered_logit`, `generalized_ordered_logit` and `partial_proportional_odds`.

All three select their characteristics as an ordered logit, and then free the slopes that the type allows.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, Regressor, predictors
from scorec.development.estimation.estimate import CannotFitError, estimate
from scorec.development.estimation.solution import Solution, chi_squared, wald
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.ordinal.cumulative import CumulativeLogit
from scorec.development.models.regression import Regression, extended, fit_regression
from scorec.development.population.sample import Sample
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.expr.parse import resolve_name
from scorec.records.model import AutofitStep, Test
from scorec.reports.wording.notes import crossing_slopes, no_brant_test, tied_terms
from scorec.spec.spec import Spec

SlopesBy = Callable[[Regressor], str]  # names what a regressor is tested, tied or freed with

SLOPES_BY: dict[str, SlopesBy] = {
    "characteristic": lambda regressor: regressor.characteristic,
    "dummy": lambda regressor: regressor.name,
}


@fits("ordered_logit")
def fit_ordered_logit(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    return _fit_ordered(spec, candidates, sample, lambda ordered: ordered.with_second_equation("cumulative"))


@fits("generalized_ordered_logit")
def fit_generalized(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    return _fit_ordered(spec, candidates, sample, partial(_with_free_slopes, by_autofit=False))


@fits("partial_proportional_odds")
def fit_partial(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    return _fit_ordered(spec, candidates, sample, partial(_with_free_slopes, by_autofit=spec.model.free is None))


def _fit_ordered(
    spec: Spec, candidates: Sequence[Candidate], sample: Sample, to_fit: Callable[[Regression], Fit]
) -> Fit:
    likelihood = CumulativeLogit(sample, sample.outcome)

    def finish(ordered: Regression) -> Fit:
        return _with_brant_test(to_fit(ordered), ordered, likelihood)

    return fit_regression(spec, candidates, sample, likelihood, finish)


def _with_free_slopes(ordered: Regression, *, by_autofit: bool) -> Fit:
    """Frees the slopes that the spec names, or all. `by_autofit` then ties again those that do not differ."""
    model, tied = ordered.model, ordered.solution
    named = None if model.free is None else _checked(model.free, ordered.selection.shortlist.all_candidates)
    wanted = [r for r in tied.design if named is None or not named.isdisjoint((r.characteristic, r.name))]
    solution, held = _freed(tied, wanted)
    steps: tuple[AutofitStep, ...] = ()
    tests = {}
    if by_autofit:
        solution, steps, ties = autofit(solution, SLOPES_BY[model.slopes_by], model.autofit_p_value)
        tests = {"autofit": ties} if ties else {}
    if (df := len(solution.parameters) - len(tied.parameters)) > 0:
        tests["parallel_lines"] = chi_squared(2 * (solution.log_likelihood - tied.log_likelihood), df)
    fit = replace(ordered, solution=replace(solution, aliased=tied.aliased)).with_second_equation("cumulative")
    crossed = _crossed(solution)
    notes = []
    warnings = []
    if held:
        notes.append(tied_terms(regressor.name for regressor in held))
    if crossed:
        message = f"the free slopes cross, so P(indeterminate) is negative for {max(crossed, 1):,.0f} of the rows"
        notes.append(crossing_slopes(crossed))
        warnings.append(Problem(message, "the card gives them 0; fewer free slopes would avoid it", ("model", "type")))
    record = extended(fit.model, autofit=steps, tests=tests, notes=notes, negative_probability_rows=crossed)
    return replace(fit, model=record, warnings=(*fit.warnings, *warnings))


def _freed(tied: Solution, wanted: list[Regressor]) -> tuple[Solution, list[Regressor]]:
    """The fit with free slopes for these regressors, and those of them whose slopes would run apart without limit."""
    free = {regressor for regressor in wanted if not regressor.lacks_a_class}
    while True:
        try:
            solution = estimate(tied.likelihood, tuple(replace(r, free=r in free) for r in tied.design), tied)
        except CannotFitError as error:
            if not (culprits := {regressor for regressor in free if regressor.characteristic == error.characteristic}):
                raise
            free -= culprits
        else:
            return solution, [regressor for regressor in wanted if regressor not in free]


def _checked(free: Sequence[str], candidates: Sequence[Candidate]) -> set[str]:
    known = [candidate.name for candidate in candidates]
    known += [f"{candidate.name}: {bin.label}" for candidate in candidates for bin in candidate.characteristic.bins]
    for name in free:
        if resolve_name(name, known) is None:
            message = f'"{name}" is neither a candidate nor one of its bins{did_you_mean(name, known)}'
            raise ScorecError(message, hint='name a bin as "characteristic: label"', key=("model", "free"))
    return {resolve_name(name, known) or name for name in free}


def _crossed(solution: Solution) -> float:
    """The weight of the rows to which some class has a negative probability."""
    weight = solution.likelihood.weight
    above = predictors(solution.design, solution.coefficients, len(weight))
    return float(weight[(np.diff(above, axis=0) > 0).any(axis=0)].sum())


def _with_brant_test(fit: Fit, ordered: Regression, likelihood: CumulativeLogit) -> Fit:
    try:
        overall, each = brant(likelihood, ordered.solution.design, SLOPES_BY[ordered.model.slopes_by])
    except CannotFitError as error:
        note = no_brant_test(error.problem.message)
        return replace(fit, model=extended(fit.model, notes=[note]))
    return replace(fit, model=extended(fit.model, brant=each, tests={"brant": overall} if overall else {}))


def equal_slopes(solution: Solution, regressors: Collection[int]) -> Test:
    """The Wald test that each of these free regressors has one slope."""
    slots = solution.slots[:, [position + 1 for position in regressors]]
    later = slots[1:].ravel()
    first = np.tile(slots[0], len(slots) - 1)
    across = solution.covariance[later] - solution.covariance[first]
    return wald(solution.parameters[later] - solution.parameters[first], across[:, later] - across[:, first])


def _testable(solution: Solution, slopes_by: SlopesBy) -> dict[str, list[int]]:
    design = solution.design
    groups = {
        name: [i for i in positions if design[i].free and not design[i].lacks_a_class]
        for name, positions in solution.grouped(slopes_by).items()
    }
    return {name: positions for name, positions in groups.items() if positions}


def brant(likelihood: CumulativeLogit, design: Design, slopes_by: SlopesBy) -> tuple[Test | None, dict[str, Test]]:
    """Brant's comparison of separate binary logits: overall, and for each characteristic or dummy."""
    free = tuple(replace(r, free=True, restrained=r.restrained or r.lacks_a_class) for r in design)
    separate = estimate(likelihood.separately, free)
    groups = _testable(separate, slopes_by)
    overall = equal_slopes(separate, [i for positions in groups.values() for i in positions]) if groups else None
    return overall, {name: equal_slopes(separate, positions) for name, positions in groups.items()}


def autofit(
    general: Solution, slopes_by: SlopesBy, p_value: float
) -> tuple[Solution, tuple[AutofitStep, ...], Test | None]:
    """Ties the slopes that differ least, and refits, until all that are left differ. The test is of all the ties."""
    solution, steps = general, []
    while True:
        p_values = {name: equal_slopes(solution, at).p_value for name, at in _testable(solution, slopes_by).items()}
        name = max(p_values, key=lambda name: p_values[name], default=None)
        if name is None or p_values[name] <= p_value:
            break
        steps.append(AutofitStep(name=name, p_value=p_values[name], tied=True))
        design = tuple(replace(r, free=False) if slopes_by(r) == name else r for r in solution.design)
        solution = estimate(solution.likelihood, design, solution)
    tied = [position for step in steps for position in _testable(general, slopes_by)[step.name]]
    steps += [AutofitStep(name=name, p_value=p, tied=False) for name, p in p_values.items()]
    return solution, tuple(steps), equal_slopes(general, tied) if tied else None
