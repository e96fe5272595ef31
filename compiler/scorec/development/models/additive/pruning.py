"""Which curves earn their place."""

import math
from collections.abc import Sequence

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.models.additive.backfit import Backfit
from scorec.development.models.additive.curve import ShapeFunction, ShapeLayout
from scorec.development.models.additive.estimate import AdditiveEstimate
from scorec.development.selection.chance import RealCandidates, level_for
from scorec.development.selection.shortlist import Shortlist
from scorec.reports.wording.selection_reasons import (
    AddsTooLittle,
    BayesFactor,
    ModelFull,
    PlainReason,
    PValue,
    SameField,
    SelectionReason,
    VarianceShare,
)

# A curve must carry this share of the predictor's variance. One that just does is worth 0.05% of the Gini.
LEAST_SHARE = 0.001
# The Bayes factor that a candidate needs beside the others, if by itself it looks like noise.
_STRONG = 10.0


def with_best_classings(backfit: Backfit, rivals: Sequence[ShapeLayout]) -> tuple[Backfit, dict[str, SelectionReason]]:
    """Lets each further classing of a field take the place of the one in the model, if it has more evidence."""
    losers: dict[str, SelectionReason] = {}
    for rival in rivals:
        current = next(
            curve for curve in backfit.curves if sorted(curve.layout.plan.fields) == sorted(rival.plan.fields)
        )
        rest = backfit.without([current.name])
        loser, winner = sorted(
            (rest.trial(rival), rest.trial(current.layout)), key=lambda c: round(c.log_bayes_factor, 6)
        )
        losers[loser.name] = SameField(winner.name, fits_better=True)
        if loser.name == current.name:
            backfit = rest.including(winner).fitted(2)
    return backfit, losers


def prune(backfit: Backfit, shortlist: Shortlist) -> tuple[Backfit, dict[str, SelectionReason]]:
    """Without the curves that fail. Only half go at a time, since one of two near copies may suffice."""
    removed: dict[str, SelectionReason] = {}
    while failing := failing_curves(backfit, shortlist):
        leaving = list(failing)[: math.ceil(len(failing) / 2)]
        removed |= {name: failing[name] for name in leaving}
        backfit = backfit.without(leaving).fitted(1)
    return backfit, removed


def failing_curves(backfit: Backfit, shortlist: Shortlist) -> dict[str, SelectionReason]:
    """The curves that should leave, weakest first, each with the reason."""
    settings, total = shortlist.settings, backfit.variance
    candidates = {candidate.name: candidate for candidate in shortlist.all_candidates}
    kept = shortlist.forced
    real = RealCandidates.of(shortlist, backfit.likelihood)
    failing: dict[str, SelectionReason] = {}
    for curve in sorted(backfit.curves, key=lambda curve: -round(curve.log_bayes_factor, 6)):
        if curve.name in settings.force:
            continue
        least = least_bayes_factor(backfit.likelihood) if real.holds(curve.name) else _STRONG
        optional = settings.method == "auto" and len(kept) >= (settings.min_characteristics or 0)
        if settings.max_characteristics and len(kept) >= settings.max_characteristics:
            failing[curve.name] = ModelFull(settings.max_characteristics)
        elif optional and (weakness := _weakness(curve, least, total)):
            failing[curve.name] = weakness
        elif settings.right_signs and against_own_evidence(curve, candidates[curve.name]):
            failing[curve.name] = PlainReason.WRONG_SIGN
        elif conflict := shortlist.overlap.conflict(curve.name, kept):
            failing[curve.name] = conflict
        else:
            kept.append(curve.name)
    return dict(reversed(failing.items()))


def insignificant(found: AdditiveEstimate, shortlist: Shortlist) -> dict[str, SelectionReason]:
    """The weakest characteristic of the final fit, if it fails its test there, as one held flat by its trend does."""
    settings = shortlist.settings
    names = [group.candidate.name for group in found.groups]
    p_values = {name: found.test([name]).p_value for name in names if name not in settings.force}
    if settings.method == "none" or not p_values or len(names) <= (settings.min_characteristics or 0):
        return {}
    name = max(p_values, key=p_values.__getitem__)
    level = level_for(found.inner.likelihood, small=0.9, ample=0.05) if settings.method == "auto" else 0.999
    reason = AddsTooLittle(PValue("wald", p_values[name]), in_final_bins=True)
    return {name: reason} if p_values[name] > level else {}


def least_bayes_factor(likelihood: Likelihood) -> float:
    """For a real candidate: an ample sample must speak for its curve, and a small one must not speak against it."""
    return level_for(likelihood, small=0.5, ample=2.0)


def against_own_evidence(curve: ShapeFunction, candidate: Candidate) -> bool:
    """Whether the curve, taken alone, would rank the bads as safer than the goods."""
    layout = curve.layout
    return bool(layout.excess_bads @ curve.values[: len(layout.rows)] < 0) and not candidate.characteristic.line


def _weakness(curve: ShapeFunction, least_factor: float, total: float) -> SelectionReason | None:
    if curve.log_bayes_factor < math.log(least_factor):
        return AddsTooLittle(BayesFactor(curve.log_bayes_factor))
    if curve.variance < LEAST_SHARE * total:
        return AddsTooLittle(VarianceShare(curve.variance / total))
    return None
