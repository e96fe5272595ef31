"""`divergence`: the plain sum of WOE, over the subset of characteristics that sets the classes furthest apart."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.estimate import SEPARATION_HINT, CannotFitError
from scorec.development.estimation.inference import model_record
from scorec.development.models.binary.independence import Separation, woe_effects
from scorec.development.models.binary.regressions import logit_on_score
from scorec.development.models.equations import sum_of_effects
from scorec.development.models.fit import Equation, Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import extended
from scorec.development.population.sample import Sample
from scorec.development.selection.result import SelectionResult, keep_all
from scorec.development.selection.shortlist import Shortlist, screen
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.selection import Subset, SubsetSearch
from scorec.reports.wording.models import method_paragraph
from scorec.reports.wording.selection import divergence_search
from scorec.reports.wording.selection_reasons import BestSubset
from scorec.spec.sections.model import Selection
from scorec.spec.spec import Spec

MOST_SUBSETS = 2**20
_BEAM = 2000  # the subsets that are carried on with, once there are too many
_SHOWN = 10
_DEFAULT_FILTERS = Selection(min_iv=0.02, max_psi=0.25, max_correlation=0.3)
_SUM = "sum of WOE"


@dataclass(frozen=True)
class _Subsets:
    """Many subsets at once, each with the gap between the classes and the variance of its sum of WOE."""

    members: Mask  # [characteristic, subset]
    gaps: Floats
    variances: Floats

    @property
    def divergences(self) -> Floats:
        return self.gaps**2 / np.maximum(self.variances, 1e-12)

    def take(self, which: Codes | Mask) -> "_Subsets":
        return _Subsets(self.members[:, which], self.gaps[which], self.variances[which])

    def extended_by_next(self, separation: Separation, allowed: Mask, *, forced: bool) -> "_Subsets":
        """These subsets with the next characteristic where it is allowed; and, unless it is forced, all without it."""
        new = len(self.members)
        grown = self.take(allowed)
        variances = grown.variances + separation.covariance[new, new]
        for covariance, member in zip(separation.covariance[new], grown.members, strict=False):
            variances += 2 * covariance * member
        plain = self.take(np.full(len(self.gaps), not forced))
        line = np.repeat([False, True], [len(plain.gaps), len(grown.gaps)])
        return _Subsets(
            np.vstack([np.hstack([plain.members, grown.members]), line]),
            np.append(plain.gaps, grown.gaps + separation.gaps[new]),
            np.append(plain.variances, variances),
        )


def best_subset(shortlist: Shortlist, most_subsets: int = MOST_SUBSETS) -> SelectionResult:
    """Grows all subsets without a clash, one characteristic at a time; past `most_subsets`, only the best so far."""
    settings, overlap = shortlist.settings, shortlist.overlap
    ordered = sorted(shortlist.candidates, key=lambda each: (each.name not in settings.force, -round(each.iv, 10)))
    names = [candidate.name for candidate in ordered]
    separation = Separation.of(ordered, shortlist.sample)
    subsets = _Subsets(np.zeros((0, 1), bool), np.zeros(1), np.zeros(1))
    complete = True
    tried = 0
    for position, name in enumerate(names):
        forced = name in settings.force
        clashes = [i for i in range(position) if not forced and overlap.clash(name, names[i])]
        allowed = np.logical_not(subsets.members[clashes].any(axis=0))
        if settings.max_characteristics:
            allowed &= subsets.members.sum(axis=0) < settings.max_characteristics
        subsets = subsets.extended_by_next(separation, allowed, forced=forced)
        tried = 1 if forced else tried + int(allowed.sum())
        if len(subsets.gaps) > (most_subsets if complete else _BEAM):
            subsets = subsets.take(np.argsort(-subsets.divergences, kind="stable")[:_BEAM])
            complete = False
    best = _best(shortlist, names, subsets)
    kept = dict.fromkeys(best[0].characteristics if best else (), BestSubset("divergence", member=True))
    left_out = BestSubset("divergence", member=False)
    dropped = {name: overlap.conflict(name, kept) or left_out for name in names if name not in kept}
    search = SubsetSearch(measure="divergence", exhaustive=complete, subsets=tried, best=tuple(best))
    description = divergence_search(search, most_subsets)
    return SelectionResult(
        shortlist, kept, dropped, "exhaustive" if complete else "beam", description, "divergence", (), search
    )


def _best(shortlist: Shortlist, names: list[str], subsets: _Subsets) -> list[Subset]:
    settings = shortlist.settings
    sizes = subsets.members.sum(axis=0)
    divergences = subsets.divergences
    shortfall = np.maximum((settings.min_characteristics or 1) - sizes, 0)
    best: list[Subset] = []
    for subset in np.lexsort((sizes, -divergences.round(10), shortfall)):
        members = [name for name, member in zip(names, subsets.members[:, subset], strict=True) if member]
        if len(best) == _SHOWN or not members:
            break
        if not shortlist.inflated(members):
            best.append(Subset(characteristics=tuple(members), value=divergences[subset]))
    return best


@fits("divergence")
def fit_divergence(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    """The PD comes from a logistic regression on the one sum."""
    if (method := spec.selection.method) not in ("auto", "exhaustive", "none"):
        hint = "leave `method` out, or use the type `independence`"
        raise ScorecError(
            f"`divergence` has a search of its own, not a {method} one", hint=hint, key=("selection", "method")
        )
    shortlist = screen(spec.selection, candidates, sample, _DEFAULT_FILTERS)
    selection = keep_all(shortlist) if method == "none" else best_subset(shortlist)
    chosen = selection.candidates
    total = sum_of_effects(woe_effects(chosen, 1.0), chosen, sample)
    try:
        solution = logit_on_score(_SUM, total, float(np.average(total, weights=sample.weight)), 1.0, sample)
    except CannotFitError as error:
        names = ", ".join(f'"{candidate.name}"' for candidate in chosen)
        message = f"no PD can be fitted: the sum of the WOE of {names} {error.cause}"
        raise ScorecError(message, hint=SEPARATION_HINT, key=("model", "type")) from None
    record = model_record(solution, spec.model.type, method_paragraph(spec.model))
    intercept, slope = record.terms
    record = extended(
        record,
        encoding="woe",
        terms=(intercept, slope.model_copy(update={"characteristic": None})),
        characteristic_tests={},
        divergence=Separation.of(chosen, sample).divergence,
        vif=selection.vif,
    )
    equation = Equation(intercept.estimate, woe_effects(chosen, slope.estimate))
    return Fit(
        shortlist.all_candidates,
        "logit",
        equation,
        None,
        record,
        selection.record(),
        selection.shortlist,
        solution,
        selection.warnings,
    )
