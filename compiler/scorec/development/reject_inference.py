"""Fits a model on accepts and rejects together, and keeps out the fields that would give a reject away.

`population/rejects.py` infers the rejects' outcomes, from the scores of a card that is fitted here.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from scorec.card.score import add_up, pd_at
from scorec.development.classing.candidate import Candidate
from scorec.development.classing.classify import Classer, class_candidates
from scorec.development.models.fit import Fit
from scorec.development.models.fitting import fit_model, refit_model
from scorec.development.population.rejects import infer_rejects
from scorec.development.population.sample import Sample
from scorec.development.strategy.assemble import bare_card
from scorec.development.strategy.scaling import scale
from scorec.errors import Problem
from scorec.records.strategy import RejectsRecord
from scorec.reports.wording.selection_reasons import DecisionLeak
from scorec.spec.plan import Plan
from scorec.support.progress import Progress, silent


@dataclass(frozen=True)
class FittedModel:
    """A fit, with the rows that it was fitted on: the accepts, and any rejects with their inferred outcomes."""

    fit: Fit
    sample: Sample
    rejects: RejectsRecord | None = None


def class_and_fit(
    plan: Plan,
    accepts: Sample,
    rejects: Sample,
    leaks: Mapping[str, DecisionLeak],
    progress: Progress = silent,
    classer: Classer = class_candidates,
) -> FittedModel:
    """Classing, selection and the model; with reject inference, all of them again on all applicants."""

    def fitted(sample: Sample, classer: Classer) -> Fit:
        progress("Classing", 0.2)
        candidates = _without_leaks(plan, classer(plan.candidates, sample), leaks)
        progress("Selecting and fitting", 0.4)
        return fit_model(plan.spec, candidates, sample)

    fit = fitted(accepts, classer)
    if not plan.spec.rejects:
        return FittedModel(fit, accepts)
    progress("Inferring the outcomes of rejects", 0.5)
    applicants, _ = _with_inferred_rejects(plan, fit, accepts, rejects)
    # One more round on the final bins makes the result depend on them alone, so a frozen spec can rebuild it.
    return refit_with_rejects(plan, fitted(applicants, class_candidates), accepts, rejects)


def _with_inferred_rejects(plan: Plan, fit: Fit, accepts: Sample, rejects: Sample) -> tuple[Sample, RejectsRecord]:
    """The sample of all applicants, by the scores of a fit on the accepts alone."""
    assert plan.spec.rejects is not None
    options = plan.spec.rejects.model_copy(update={"method": "reweight"} if _must_reweight(plan) else {})
    card = bare_card(plan, scale(fit, accepts, plan.spec.scaling))
    assert card.probability is not None
    accept_scores, reject_scores = (add_up(card, each.table).score / card.unit for each in (accepts, rejects))
    return infer_rejects(
        options, accepts, rejects, accept_scores, reject_scores, pd_at(card.probability, reject_scores)
    )


def refit_with_rejects(plan: Plan, fit: Fit, accepts: Sample, rejects: Sample) -> FittedModel:
    """The same characteristics and bins, estimated on these rows; on the rejects too, if the spec infers them."""
    fit = refit_model(plan.spec, fit, accepts)
    if not plan.spec.rejects:
        return FittedModel(fit, accepts)
    sample, record = _with_inferred_rejects(plan, fit, accepts, rejects)
    return FittedModel(refit_model(plan.spec, fit, sample), sample, record)


def _without_leaks(plan: Plan, candidates: Sequence[Candidate], leaks: Mapping[str, DecisionLeak]) -> list[Candidate]:
    """The candidates, with those that would leak the old decision into reject inference made unusable."""
    return [
        replace(each, unusable=leaks[each.name]) if each.name in leaks and _is_barred(plan, each.name) else each
        for each in candidates
    ]


def leak_warnings(plan: Plan, fit: Fit, leaks: Mapping[str, DecisionLeak]) -> Iterator[Problem]:
    """Of each leak that was left out, or that is in the card."""
    for candidate in (each for each in fit.candidates if each.name in leaks):
        name = candidate.name
        key = candidate.plan.key
        emptiness = leaks[candidate.name].emptiness
        if _is_barred(plan, name):
            message = f'"{name}" is left out: it is {emptiness}, so it would leak the old decision'
            yield Problem(message, "to use it anyway, list it under `rejects.keep`", key, on_key=True)
        elif name in fit.equation.effects:
            message = f'"{name}" is {emptiness}, so it leaks the old decision'
            yield Problem(message, "is it known before the decision? If not, `ignore` it", key, on_key=True)


def method_warnings(plan: Plan) -> Iterator[Problem]:
    if _must_reweight(plan):
        message = f"this method infers only good or bad, too little for `{plan.spec.model.type}`, so `reweight` is used"
        yield Problem(message, "write `method: reweight`", ("rejects", "method"))


def _is_barred(plan: Plan, leak: str) -> bool:
    rejects = plan.spec.rejects
    return rejects is not None and leak.casefold() not in map(str.casefold, rejects.keep)


def _must_reweight(plan: Plan) -> bool:
    """The other methods infer only good or bad: no middle class, and no time to default."""
    rejects = plan.spec.rejects
    return rejects is not None and rejects.method != "reweight" and plan.spec.model.description.family != "binary"
