"""`auto`: the best of a list of model types, by cross-validation inside the development sample."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.classing.classify import class_candidates
from scorec.development.models.additive.model import reclass_against_trend
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fit_by_type, fits
from scorec.development.models.folds import FOLDS, folds, risks_of
from scorec.development.models.regression import extended
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import ScorecError
from scorec.records.model import Trial
from scorec.reports.wording.selection import type_chosen_by_auto
from scorec.spec.model_types import AUTO_CHOICES
from scorec.spec.spec import Spec
from scorec.stats.discrimination import gini_of_rows

# A less simple type must gain this many standard errors, and this much Gini, to be preferred.
_STANDARD_ERRORS = 1.0
_LEAST_GAIN = 0.001


@dataclass(frozen=True)
class _FoldResult:
    """Of one type in one fold."""

    gini: float
    characteristics: int


@fits("auto")
def fit_auto(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    """Classes and fits every type in each fold, and then fits the best on the whole sample."""
    specs = {
        type: spec.model_copy(update={"model": spec.model.model_copy(update={"type": type})})
        for type in AUTO_CHOICES
        if type in spec.model.among
    }
    plans = [candidate.plan for candidate in candidates if not reclass_against_trend(candidate, sample).unusable]
    results: dict[str, list[_FoldResult]] = {type: [] for type in specs}
    rows = 0.0
    for learning, measured in folds(sample, (field for plan in plans for field in plan.fields)):
        rows += float(measured.weight.sum())
        if len(set(learning.outcome.tolist())) < 2 or len(set(measured.outcome.tolist())) < 2:
            hint = "name a type, such as `woe`"
            raise ScorecError(f"`auto` needs at least {FOLDS} goods and {FOLDS} bads", hint=hint, key=("model", "type"))
        classed = class_candidates(plans, learning)
        for type, each in specs.items():
            results[type].append(_fold_result(each, classed, learning, measured))
    trials = _compared(results)
    chosen = next(trial.name for trial in trials if trial.chosen)
    fit = fit_by_type(specs[chosen], candidates, sample)
    choice = type_chosen_by_auto(trials, rows / float(sample.weight.sum()), FOLDS, _LEAST_GAIN)
    description = f"{fit.selection.description} {choice}"
    selection = fit.selection.model_copy(update={"description": description})
    return replace(fit, model=extended(fit.model, cross_validation=trials), selection=selection)


def _fold_result(spec: Spec, candidates: Sequence[Candidate], learning: Sample, measured: Sample) -> _FoldResult:
    """A fold in which no card can be made ranks nothing. If the fault is the spec's, the final fit will report it."""
    usable = {candidate.name for candidate in candidates if not candidate.unusable}
    selection = spec.selection.model_copy(update={"force": tuple(n for n in spec.selection.force if n in usable)})
    try:
        fit = fit_by_type(spec.model_copy(update={"selection": selection}), candidates, learning)
    except ScorecError:
        return _FoldResult(0.0, 0)
    known = measured.weight if measured.inferred is None else measured.weight * ~measured.inferred
    goods, bads = (known * (measured.outcome == each) for each in (Outcome.GOOD, Outcome.BAD))
    gini = gini_of_rows(-risks_of(fit, measured), goods, bads) if goods.any() and bads.any() else 0.0
    return _FoldResult(gini, len(fit.selected))


def _compared(results: Mapping[str, Sequence[_FoldResult]]) -> tuple[Trial, ...]:
    """Each type against the best of those that are simpler."""
    ginis = {type: np.array([result.gini for result in each]) for type, each in results.items()}
    best, trials = next(iter(results)), []
    for type, each in results.items():
        size = float(np.mean([result.characteristics for result in each]))
        trial = Trial(name=type, gini=ginis[type].mean(), fold_ginis=tuple(ginis[type].tolist()), characteristics=size)
        if type != best:
            gains = ginis[type] - ginis[best]
            gain, error = float(gains.mean()), float(gains.std(ddof=1) / np.sqrt(len(gains)))
            trial = trial.model_copy(update={"gain": gain, "gain_std_error": error})
            if gain > max(_STANDARD_ERRORS * error, _LEAST_GAIN):
                best = type
        trials.append(trial)
    return tuple(trial.model_copy(update={"chosen": trial.name == best}) for trial in trials)
