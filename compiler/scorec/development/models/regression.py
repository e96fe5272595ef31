"""The steps that all estimated model types share: encode, select, fit, and turn the solution into a `Fit`."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, restricted_to
from scorec.development.estimation.encoding import regressors_of
from scorec.development.estimation.estimate import CannotFitError, estimate
from scorec.development.estimation.inference import model_record
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Solution, chi_squared
from scorec.development.models.equations import equation_of
from scorec.development.models.fit import Fit, SecondPredictor
from scorec.development.population.sample import Sample
from scorec.development.selection.result import SelectionResult
from scorec.development.selection.search import search
from scorec.development.selection.shortlist import Shortlist, screen
from scorec.records.model import ModelRecord, Test
from scorec.reports.wording.models import method_paragraph
from scorec.reports.wording.notes import merged_terms
from scorec.reports.wording.selection_reasons import PlainReason
from scorec.spec.model_types import Encoding
from scorec.spec.sections.model import Model
from scorec.spec.spec import Spec


@dataclass(frozen=True)
class Regression:
    """The chosen characteristics, and their fit."""

    model: Model
    encoding: Encoding
    selection: SelectionResult
    solution: Solution
    merged: Design = ()  # dummies that were dropped as insignificant
    merged_test: Test | None = None

    def to_fit(self, *, offset: float = 0.0, notes: Sequence[str] = (), **fields: Any) -> Fit:
        """`offset` completes the intercept, and `fields` the record."""
        solution, candidates = self.solution, self.selection.candidates
        binned = any(candidate.characteristic.line is None for candidate in candidates)
        survival = self.selection.shortlist.sample.survival
        horizon, penalised = survival.horizon if survival else None, any(each.ridge for each in solution.design)
        method = method_paragraph(self.model, horizon, self.encoding if binned else None, penalised=penalised)
        record = model_record(solution, self.model.type, method, offset)
        record = extended(record, encoding=self.encoding, vif=self.selection.vif, notes=notes, **fields)
        equation = equation_of(solution, candidates)
        return Fit(
            self.selection.shortlist.all_candidates,
            solution.likelihood.link,
            replace(equation, intercept=equation.intercept + offset),
            None,
            self._with_merged_bins(record),
            self.selection.record(),
            self.selection.shortlist,
            solution,
            self.selection.warnings,
        )

    def with_second_equation(self, kind: Literal["cumulative", "multinomial"]) -> Fit:
        """`to_fit`, for a model with a middle class."""
        fit = self.to_fit()
        equation = equation_of(self.solution, self.selection.candidates, 0)
        own_slopes = any(regressor.free for regressor in self.solution.design)
        return replace(fit, second=SecondPredictor(kind, equation.intercept, equation.effects if own_slopes else None))

    def _with_merged_bins(self, record: ModelRecord) -> ModelRecord:
        if self.merged_test is None:
            return record
        notes = [merged_terms(regressor.name for regressor in self.merged)] if self.merged else []
        return extended(record, notes=notes, tests={"merged_bins": self.merged_test})


def extended(record: ModelRecord, **fields: Any) -> ModelRecord:
    """The record with these fields; notes and tests are added to those that it has."""
    fields["notes"] = (*record.notes, *fields.get("notes", ()))
    fields["tests"] = {**record.tests, **fields.get("tests", {})}
    return record.model_copy(update=fields)


def fit_regression(
    spec: Spec,
    candidates: Sequence[Candidate],
    sample: Sample,
    likelihood: Likelihood,
    finish: Callable[[Regression], Fit] = Regression.to_fit,
) -> Fit:
    """Selects and fits by this likelihood. `finish` can add the type's own tests and figures."""
    encoding = spec.model.encoding or spec.model.description.encodings[0]
    ridge = spec.model.penalty or 0.0

    def attempt(shortlist: Shortlist) -> Fit:
        design = design_of(shortlist.candidates, sample, likelihood, encoding, ridge)
        return finish(regress(spec.model, encoding, search(shortlist, likelihood, design), likelihood, design))

    return fit_dropping_failures(screen(spec.selection, candidates, sample), attempt)


def fit_dropping_failures(shortlist: Shortlist, attempt: Callable[[Shortlist], Fit]) -> Fit:
    """Tries again without each characteristic that cannot be fitted, where the spec allows that."""
    while True:
        try:
            return attempt(shortlist)
        except CannotFitError as error:
            shortlist = shortlist.without(error)


def design_of(
    candidates: Sequence[Candidate], sample: Sample, likelihood: Likelihood, encoding: Encoding, ridge: float = 0.0
) -> Design:
    return tuple(
        term for candidate in candidates for term in regressors_of(candidate, sample, likelihood, encoding, ridge)
    )


def regress(
    model: Model, encoding: Encoding, selection: SelectionResult, likelihood: Likelihood, design: Design
) -> Regression:
    """The final fit. It depends on which characteristics were chosen, and not on how."""
    full = estimate(likelihood, restricted_to(design, selection.kept), selection.near)
    if model.merge_p_value is None:
        return Regression(model, encoding, selection, full)
    settings = selection.shortlist.settings
    at_fewest = settings.method == "none" or len(selection.kept) <= (settings.min_characteristics or 0)
    reduced = merge_insignificant(
        full, model.merge_p_value, list(selection.kept) if at_fewest else selection.shortlist.forced
    )
    if emptied := [name for name in selection.kept if name not in reduced.characteristics]:
        kept = {name: reason for name, reason in selection.kept.items() if name != emptied[0]}
        dropped = {**selection.dropped, emptied[0]: PlainReason.NO_BIN_DIFFERS}
        return regress(model, encoding, replace(selection, kept=kept, dropped=dropped, near=full), likelihood, design)
    test = chi_squared(
        2 * (full.log_likelihood - reduced.log_likelihood), len(full.parameters) - len(reduced.parameters)
    )
    left = {regressor.name for regressor in reduced.design}
    merged = tuple(regressor for regressor in full.design if regressor.name not in left)
    return Regression(model, encoding, selection, replace(reduced, aliased=full.aliased), merged, test)


def merge_insignificant(solution: Solution, p_value: float, keep_one_of: list[str]) -> Solution:
    """Drops the least significant dummy while its p-value is above the limit.

    The last term of a characteristic in `keep_one_of` stays. So does a restrained dummy: it is the prior that makes
    its error large, not doubt about its bin.
    """
    reduced = solution
    while True:
        tests = {position: reduced.wald([position]).p_value for position in _droppable(reduced, keep_one_of)}
        weakest = max(tests, key=lambda position: tests[position], default=None)
        if weakest is not None and tests[weakest] > p_value:
            reduced = reduced.without([weakest])
        elif reduced is solution:
            return solution
        else:
            solution = reduced = estimate(solution.likelihood, reduced.design, reduced)


def _droppable(solution: Solution, keep_one_of: list[str]) -> Iterator[int]:
    """The positions of the dummies that `merge_insignificant` may drop."""
    if len(solution.design) < 2:
        return
    for position, regressor in enumerate(solution.design):
        name = regressor.characteristic
        must_stay = name in keep_one_of and solution.characteristics[name] == [position]
        if regressor.kind == "dummy" and not regressor.restrained and not must_stay:
            yield position
