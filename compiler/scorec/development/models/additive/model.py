"""The stages of `additive`: smooth curves, pruning, cutting, and the fit on the final bins."""

from collections.abc import Sequence
from dataclasses import replace

from scorec.development.classing.candidate import Candidate
from scorec.development.classing.classify import class_candidate
from scorec.development.classing.layout import is_ordered
from scorec.development.models.additive.backfit import Backfit
from scorec.development.models.additive.curve import ShapeLayout
from scorec.development.models.additive.draft import AdditiveDraft
from scorec.development.models.additive.estimate import AdditiveEstimate, estimate_curves, fit_curves, layout_of
from scorec.development.models.additive.pruning import LEAST_SHARE, insignificant, prune, with_best_classings
from scorec.development.models.additive.result import additive_fit
from scorec.development.models.additive.steps import StepFunction, may_be_cut
from scorec.development.models.binary.regressions import Logit
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import design_of, fit_dropping_failures
from scorec.development.population.sample import Sample
from scorec.development.selection.chance import RealCandidates
from scorec.development.selection.result import SelectionResult, keep_all
from scorec.development.selection.search import search
from scorec.development.selection.shortlist import Shortlist, screen
from scorec.records.selection import Step
from scorec.reports.wording.selection import NO_SEARCH, additive_search, search_before_curves
from scorec.reports.wording.selection_reasons import BayesFactor, SameField, SelectionReason
from scorec.spec.sections.model import Selection
from scorec.spec.spec import Spec
from scorec.support.parallel import parallel_map

# No least IV: a characteristic that says little alone may say much beside the others.
_DEFAULT_FILTERS = Selection(max_psi=0.25, max_correlation=0.9, max_vif=5, right_signs=False)
_ROUNDS = 4


def refit_additive(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    """The fit on exactly these candidates, with their bins and trends."""
    selection = keep_all(screen(spec.selection, candidates, sample))
    backfit = fit_curves(selection.candidates, sample, Logit(sample))
    penalty = _penalty(spec)
    return additive_fit(
        spec.model, selection, estimate_curves(selection.candidates, backfit, sample, penalty), backfit, penalty
    )


@fits("additive", refit=refit_additive)
def fit_additive(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    likelihood = Logit(sample)
    penalty = _penalty(spec)

    def attempt(shortlist: Shortlist) -> Fit:
        searched = _named_search(shortlist, likelihood)
        names = searched.kept if searched else [candidate.name for candidate in shortlist.candidates]
        if searched:
            shortlist = replace(shortlist, settings=shortlist.settings.model_copy(update={"method": searched.method}))
        draft, backfit, found = _refit_until_stable(
            _first_draft(shortlist, list(names), likelihood), likelihood, penalty
        )
        return additive_fit(spec.model, _selection(draft, backfit, searched), found, backfit, penalty)

    candidates = [reclass_against_trend(candidate, sample) for candidate in candidates]
    return fit_dropping_failures(screen(spec.selection, candidates, sample, _DEFAULT_FILTERS), attempt)


def reclass_against_trend(candidate: Candidate, sample: Sample) -> Candidate:
    """Bad rates that oppose a stated trend leave one bin, yet beside the others the curve may follow that trend."""
    plan, trend = candidate.plan, candidate.plan.options.trend
    if not candidate.unusable or not may_be_cut(plan) or not is_ordered(plan) or trend in ("auto", "none"):
        return candidate
    if class_candidate(plan, sample).unusable != candidate.unusable:  # barred for another reason
        return candidate
    free = class_candidate(replace(plan, options=plan.options.model_copy(update={"trend": "auto"})), sample)
    return replace(free, plan=plan, trend=trend)


def _penalty(spec: Spec) -> float:
    return 1.0 if spec.model.penalty is None else spec.model.penalty


def _named_search(shortlist: Shortlist, likelihood: Logit) -> SelectionResult | None:
    """A search that the spec asks for runs on WOE, and the curves are then fitted for what it chose."""
    settings = shortlist.settings
    if settings.method == "none" or (settings.method == "auto" and not settings.names_a_criterion):
        return None
    return search(shortlist, likelihood, design_of(shortlist.candidates, shortlist.sample, likelihood, "woe"))


def _first_draft(shortlist: Shortlist, names: list[str], likelihood: Logit) -> AdditiveDraft:
    """Fits smooth curves over fine classes, prunes them, and cuts those that are left."""
    sample, force = shortlist.sample, shortlist.settings.force
    candidates = [candidate for candidate in shortlist.candidates if candidate.name in names]
    candidates.sort(key=lambda candidate: (candidate.name not in force, -round(candidate.iv, 9)))
    plans = [candidate.plan for candidate in candidates if may_be_cut(candidate.plan)]
    finest = {
        steps.plan.name: steps
        for steps in parallel_map(lambda plan: StepFunction.finest(plan, sample), plans, sample.table.rows)
    }
    # Of several classings of one field, the first is fitted. The others are tried against it, unless it is forced.
    firsts: dict[frozenset[str], ShapeLayout] = {}
    rivals, excluded = [], {}
    for candidate in candidates:
        steps = finest.get(candidate.name)
        layout = ShapeLayout.of(steps.plan, steps.binned) if steps else layout_of(candidate, sample)
        first = firsts.setdefault(frozenset(candidate.plan.fields), layout)
        if first is not layout and first.plan.name in force:
            excluded[candidate.name] = SameField(first.plan.name)
        elif first is not layout:
            rivals.append(layout)
    backfit, beaten = with_best_classings(Backfit.flat(likelihood, firsts.values()).fitted(_ROUNDS), rivals)
    backfit, weak = prune(backfit, shortlist)
    draft = AdditiveDraft(shortlist, tuple(names), {}, {}).without({**excluded, **beaten, **weak})
    curves = [curve for curve in backfit.curves if curve.name in finest]
    return draft.with_steps([finest[curve.name].cut(curve.values, curve.information) for curve in curves])


def _refit_until_stable(
    draft: AdditiveDraft, likelihood: Logit, penalty: float
) -> tuple[AdditiveDraft, Backfit, AdditiveEstimate]:
    """Refits until nothing changes, so that the last fit is that of the final bins and of nothing else."""
    sample = draft.shortlist.sample
    while True:
        backfit = fit_curves(draft.candidates, sample, likelihood)
        _, failing = prune(backfit, draft.shortlist)
        if failing:
            draft = draft.without(failing)
            continue
        # The backfitted curves show most of what must change, for much less work than the fit.
        changed = draft.with_bins_joined(backfit, {curve.name: curve.values for curve in backfit.curves})
        if changed is draft:
            draft = draft.with_own_trends(backfit)
            found = estimate_curves(draft.candidates, backfit, sample, penalty)
            failing = insignificant(found, draft.shortlist)
            changed = draft.without(failing) if failing else draft.with_bins_joined(backfit, found.risks)
            if changed is draft:
                return draft, backfit, found
        draft = changed


def _selection(draft: AdditiveDraft, backfit: Backfit, searched: SelectionResult | None) -> SelectionResult:
    kept: dict[str, SelectionReason] = {curve.name: BayesFactor(curve.log_bayes_factor) for curve in backfit.curves}
    dropped = draft.removed
    steps = tuple(Step(action="remove", characteristic=name, reason=str(reason)) for name, reason in dropped.items())
    if searched:
        description = search_before_curves(searched.description)
        kept = {name: searched.kept[name] for name in kept}
        dropped = {**searched.dropped, **dropped}
        steps = (*searched.steps, *steps)
        return replace(
            searched, shortlist=draft.shortlist, kept=kept, dropped=dropped, steps=steps, description=description
        )
    if draft.shortlist.settings.method == "none":
        return SelectionResult(draft.shortlist, kept, dropped, "none", NO_SEARCH)
    real = RealCandidates.of(draft.shortlist, backfit.likelihood)
    description = additive_search(real.share, real.least, LEAST_SHARE)
    shortlist = real.warn(draft.shortlist) if list(kept) == [real.fallback] else draft.shortlist
    return SelectionResult(shortlist, kept, dropped, "auto", description, steps=steps)
