"""From a population to a card, step by step."""

from collections.abc import Collection, Mapping
from dataclasses import replace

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
from scorec.development.strategy.assemble import assemble
from scorec.development.strategy.fixed import fixed_card
from scorec.development.strategy.scaling import scale
from scorec.development.warnings.results import outside_the_window, parted_groups, spec_warnings
from scorec.development.warnings.settings import SpecFacts
from scorec.development.warnings.unused import unused_keys
from scorec.errors import Problem
from scorec.reports.wording.selection_reasons import DecisionLeak
from scorec.spec.plan import Plan
from scorec.support.progress import Progress, silent


def develop(inputs: BuildInputs, progress: Progress = silent, *, cross_validate: bool = False) -> Development:
    """The card, and all that was found on the way to it. `cross_validate` applies if no sample can test the card."""
    development = _develop(inputs, progress, cross_validate)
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


def _develop(inputs: BuildInputs, progress: Progress, cross_validate: bool) -> Development:
    plan, population = inputs.plan, inputs.population
    if not plan.spec.model.description.fitted:
        scaled, given = fixed_card(inputs)
        window = (
            outside_the_window(plan, population.modelled_rows())
            if plan.spec.target and plan.spec.target.horizon
            else ()
        )
        return assemble(inputs, scaled, replace(given, warnings=(*given.warnings, *window)))

    # Population
    counts = population.count()
    require_usable_weights(plan, counts)
    require_both_classes(plan, counts, population.waterfall.rows)
    accepts, rejects = _learning_rows(inputs, DEVELOPMENT)
    leaks = decision_leaks(plan.candidates, accepts, rejects)

    # Classing, selection and the model
    fitted = class_and_fit(plan, accepts, rejects, leaks, progress)
    of_spec = [*spec_warnings(plan, counts, accepts, fitted.fit), *parted_groups(plan, population, accepts)]
    summary = _summary(plan, fitted, leaks, of_spec)
    if cross_validate and not has_test_sample(counts):
        progress("Cross-validating", 0.55)
        summary = replace(summary, out_of_fold=out_of_fold(plan, fitted.fit.model.type, accepts, rejects, leaks))

    # Scaling and strategy
    first = assemble(inputs, scale(fitted.fit, fitted.sample, plan.spec.scaling), summary)
    if not plan.spec.model.refit:
        return first
    progress("Refitting on all samples", 0.6)
    rate = plan.spec.model.population_bad_rate
    inputs = replace(inputs, definition=inputs.definition.at_bad_rate(population, rate, all_samples=True))
    again = refit_with_rejects(plan, fitted.fit, *_learning_rows(inputs, ALL_SAMPLES))
    woes = zip(summary.candidates, again.fit.candidates, strict=True)
    summary = replace(summary, candidates=tuple(replace(each, woe=refitted.woe) for each, refitted in woes))
    summary = replace(summary, model=again.fit.model, solution=again.fit.solution)
    final = assemble(inputs, scale(again.fit, again.sample, plan.spec.scaling), summary)
    return replace(final, first_card=first.card, first_model=first.model, first_definition=first.definition)


def _learning_rows(inputs: BuildInputs, samples: Collection[SampleKind]) -> tuple[Sample, Sample]:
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
