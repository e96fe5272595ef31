"""From a population to a card, step by step."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from functools import partial

from scorec.development.classing.classify import Classer, class_candidates
from scorec.development.inputs import BuildInputs
from scorec.development.out_of_fold import out_of_fold
from scorec.development.population.outcome import ALL_SAMPLES, DEVELOPMENT, SampleKind
from scorec.development.population.rejects import decision_leaks
from scorec.development.population.rules import has_test_sample, require_both_classes, require_usable_weights
from scorec.development.population.sample import Sample
from scorec.development.reject_inference import (
    FittedModel,
    class_and_fit,
    leak_warnings,
    method_warnings,
    refit_with_rejects,
)
from scorec.development.result import Development, FitSummary
from scorec.development.selection.result import associations
from scorec.development.selection.shortlist import Shortlist
from scorec.development.strategy.assemble import assemble
from scorec.development.strategy.fixed import fixed_card
from scorec.development.strategy.scaling import Scaled, scale
from scorec.development.warnings.results import outside_the_window, parted_groups, spec_warnings
from scorec.development.warnings.settings import SpecFacts
from scorec.development.warnings.unused import unused_keys
from scorec.errors import Problem
from scorec.records.performance import OutOfFold
from scorec.reports.wording.selection_reasons import DecisionLeak
from scorec.spec.plan import Plan
from scorec.support.progress import Progress, silent


@dataclass(frozen=True)
class ScaledFit:
    """A fit with its points."""

    inputs: BuildInputs
    scaled: Scaled
    summary: FitSummary


@dataclass(frozen=True)
class FittedPoints:
    """All that decides the scores. What remains is slower, and changes none."""

    final: ScaledFit
    first: ScaledFit | None = None  # from development alone, if `final` is a refit on all samples
    shortlist: Shortlist | None = None  # None for a fixed card
    cross_validation: Callable[[], OutOfFold | None] | None = None  # offered if no sample can test the card


def develop(inputs: BuildInputs, progress: Progress = silent, *, cross_validate: bool = False) -> Development:
    """The card, and all that was found on the way to it. `cross_validate` applies if no sample can test the card."""
    return complete(fit_points(inputs, progress), progress, cross_validate=cross_validate)


def fit_points(inputs: BuildInputs, progress: Progress = silent, classer: Classer = class_candidates) -> FittedPoints:
    """`classer` is given development's accounts, and may remember what it found for an earlier spec."""
    plan, population = inputs.plan, inputs.population
    if not plan.spec.model.description.fitted:
        scaled, given = fixed_card(inputs)
        has_window = plan.spec.target and plan.spec.target.horizon
        window = outside_the_window(plan, population.modelled_rows()) if has_window else ()
        return FittedPoints(ScaledFit(inputs, scaled, replace(given, warnings=(*given.warnings, *window))))

    # Population
    counts = population.count()
    require_usable_weights(plan, counts)
    require_both_classes(plan, counts, population.waterfall.rows)
    accepts, rejects = learning_rows(inputs, DEVELOPMENT)
    leaks = decision_leaks(plan.candidates, accepts, rejects)

    # Classing, selection, the model and its scaling
    fitted = class_and_fit(plan, accepts, rejects, leaks, progress, classer)
    of_spec = [*spec_warnings(plan, counts, accepts, fitted.fit), *parted_groups(plan, population, accepts)]
    summary = _summary(plan, fitted, leaks, of_spec)
    first = ScaledFit(inputs, scale(fitted.fit, fitted.sample, plan.spec.scaling), summary)
    in_folds = partial(out_of_fold, plan, fitted.fit.model.type, accepts, rejects, leaks)
    cross_validation = None if has_test_sample(counts) else in_folds
    if not plan.spec.model.refit:
        return FittedPoints(first, None, fitted.fit.shortlist, cross_validation)

    progress("Refitting on all samples", 0.55)
    rate = plan.spec.model.population_bad_rate
    inputs = replace(inputs, definition=inputs.definition.at_bad_rate(population, rate, all_samples=True))
    again = refit_with_rejects(plan, fitted.fit, *learning_rows(inputs, ALL_SAMPLES))
    woes = zip(summary.candidates, again.fit.candidates, strict=True)
    summary = replace(summary, candidates=tuple(replace(each, woe=refitted.woe) for each, refitted in woes))
    summary = replace(summary, model=again.fit.model, solution=again.fit.solution)
    final = ScaledFit(inputs, scale(again.fit, again.sample, plan.spec.scaling), summary)
    return FittedPoints(final, first, fitted.fit.shortlist, cross_validation)


def complete(points: FittedPoints, progress: Progress = silent, *, cross_validate: bool = False) -> Development:
    """The card with its strategy, and the warnings of keys that had no effect."""
    inputs, summary = points.final.inputs, points.final.summary
    if points.shortlist:
        measured = {"associations": associations(points.shortlist)}
        summary = replace(summary, selection=summary.selection.model_copy(update=measured))
    if cross_validate and points.cross_validation:
        progress("Cross-validating", 0.6)
        summary = replace(summary, out_of_fold=points.cross_validation())
    development = assemble(inputs, points.final.scaled, summary)
    if points.first:
        first = assemble(points.first.inputs, points.first.scaled, points.first.summary)
        development = replace(
            development, first_card=first.card, first_model=first.model, first_definition=first.definition
        )
    facts = SpecFacts(
        inputs.document,
        inputs.plan,
        has_data=inputs.source.rows > 0,
        on_engine=inputs.source.engine is not None,
        files=inputs.files,
        card=development.card,
        classed={each.name: each.characteristic for each in development.candidates},
    )
    return replace(development, warnings=(*development.warnings, *unused_keys(facts)))


def learning_rows(inputs: BuildInputs, samples: Collection[SampleKind]) -> tuple[Sample, Sample]:
    """The accounts and the rejects. Where both enter the fit, thinned goods must first regain their weight."""
    accepts = inputs.population.modelled_rows(samples)
    accepts = replace(accepts, good_weight=inputs.definition.good_weight)
    rejects = inputs.population.rejected_rows(samples)
    return (accepts.restored if inputs.plan.spec.rejects else accepts), rejects


def _summary(plan: Plan, fitted: FittedModel, leaks: Mapping[str, DecisionLeak], of_spec: list[Problem]) -> FitSummary:
    fit = fitted.fit
    of_classing = [warning for candidate in fit.candidates for warning in candidate.warnings]
    warnings = (*of_classing, *fit.warnings, *leak_warnings(plan, fit, leaks), *of_spec, *method_warnings(plan))
    rejects = fitted.rejects.model_copy(update={"leaks": tuple(leaks)}) if fitted.rejects else None
    return FitSummary(fit.candidates, fit.model, fit.selection, rejects, warnings, fit.solution)
