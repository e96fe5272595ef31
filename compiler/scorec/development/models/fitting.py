"""The two ways in to every model type: a fit, and a refit of what it chose."""

from collections.abc import Sequence
from dataclasses import replace

from scorec.development.classing.candidate import Candidate, make_candidate
from scorec.development.models.equations import at_population_rate, extreme_effects
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fit_by_type
from scorec.development.population.sample import Sample
from scorec.spec.sections.model import Selection
from scorec.spec.spec import Spec
from scorec.support.discovery import import_modules
from scorec.support.parallel import parallel_map

import_modules(__package__)  # each fitter registers itself, with `fits`


def fit_model(spec: Spec, candidates: Sequence[Candidate], sample: Sample, *, refit: bool = False) -> Fit:
    """Selects characteristics and fits the spec's model type."""
    fit = fit_by_type(spec, candidates, sample, refit=refit)
    fit = replace(fit, warnings=(*fit.warnings, *extreme_effects(fit)))
    rate = spec.model.population_bad_rate
    # With reject inference the rate is in the weights, so that the accepted and the rejected are in proportion.
    return fit if rate is None or spec.rejects else at_population_rate(fit, fit.solution.likelihood.sample, rate)


def refit_model(spec: Spec, fit: Fit, sample: Sample) -> Fit:
    """The same characteristics, bins and model type, with the WOE and the coefficients of another sample."""
    candidates = parallel_map(lambda candidate: _recounted(candidate, sample), fit.candidates, sample.table.rows)
    free = tuple(step.name for step in fit.model.autofit if not step.tied) if fit.model.autofit else spec.model.free
    model = spec.model.model_copy(update={"type": fit.model.type, "free": free})
    selection = Selection(method="none", force=tuple(fit.equation.effects))
    chosen = [candidate for candidate in candidates if candidate.name in fit.equation.effects]
    again = fit_model(spec.model_copy(update={"model": model, "selection": selection}), chosen, sample, refit=True)
    refitted = {candidate.name: candidate for candidate in again.candidates}
    searched = {"autofit": fit.model.autofit, "cross_validation": fit.model.cross_validation}
    return replace(
        again,
        candidates=tuple(refitted.get(candidate.name, candidate) for candidate in candidates),
        model=again.model.model_copy(update=searched),
        selection=fit.selection,
        shortlist=fit.shortlist,
        warnings=tuple(dict.fromkeys((*fit.warnings, *again.warnings))),
    )


def _recounted(candidate: Candidate, sample: Sample) -> Candidate:
    fresh = make_candidate(candidate.plan, sample, candidate.characteristic)
    return replace(fresh, trend=candidate.trend, unusable=candidate.unusable, warnings=candidate.warnings)
