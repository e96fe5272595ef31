"""The search over all subsets. Each is ranked by a quadratic approximation, and the best are fitted exactly."""

from collections.abc import Iterator
from itertools import islice

from scorec.development.estimation.estimate import CannotFitError
from scorec.development.estimation.solution import Solution
from scorec.development.selection.criterion import SelectionCriterion
from scorec.development.selection.result import SelectionResult
from scorec.development.selection.shortlist import Shortlist
from scorec.development.selection.stepwise import StepwiseSearch
from scorec.development.selection.subset_fits import SubsetFits
from scorec.records.selection import Subset, SubsetSearch
from scorec.reports.wording.selection import exhaustive_search
from scorec.reports.wording.selection_reasons import BestSubset, PlainReason, SelectionReason

MOST_CANDIDATES = 16
_FITTED, _FITTED_IF_SMALL = 32, 256
_SHOWN = 10

_Names = tuple[str, ...]


def exhaustive(shortlist: Shortlist, subset_fits: SubsetFits, criterion: SelectionCriterion) -> SelectionResult:
    """If there are too many subsets, backward steps first cut the candidates down to MOST_CANDIDATES."""
    settings, forced = shortlist.settings, shortlist.forced
    start, conflicts = shortlist.compatible()
    search = StepwiseSearch(shortlist, subset_fits, criterion, start)
    pool = [candidate.name for candidate in shortlist.candidates if candidate.name not in forced]
    subsets = list(islice(_subsets(shortlist, tuple(forced), pool), 2**MOST_CANDIDATES + 1))
    complete = len(subsets) <= 2**MOST_CANDIDATES
    if not complete:
        search.dropped.update(conflicts)
        while len(search.chosen) > len(forced) + MOST_CANDIDATES:
            search.remove(down_to=len(forced) + MOST_CANDIDATES)
        pool = [name for name in search.chosen if name not in forced]
        subsets = list(_subsets(shortlist, tuple(forced), pool))
    subset_fits.expand_at(search.solution)
    fits = _best_fits(shortlist, subset_fits, criterion, subsets, search.solution)
    best = fits[0] if fits else subset_fits.fit(forced)
    measure = criterion.name if criterion.cost is not None else "deviance"
    kept = dict.fromkeys(best.characteristics, BestSubset(measure, member=True))
    left_out: dict[str, SelectionReason] = {}
    for name, (_, wrong_sign) in subset_fits.score_tests(best, [name for name in pool if name not in kept]).items():
        if conflict := shortlist.overlap.conflict(name, kept):
            left_out[name] = conflict
        elif wrong_sign and settings.right_signs:
            left_out[name] = PlainReason.WRONG_SIGN
        else:
            left_out[name] = BestSubset(measure, member=False)
    shown = [Subset(characteristics=tuple(fit.characteristics), value=_value(fit, criterion)) for fit in fits[:_SHOWN]]
    summary = SubsetSearch(measure=measure, exhaustive=complete, subsets=len(subsets), best=tuple(shown))
    dropped = {**search.dropped, **left_out}
    description = exhaustive_search(summary, len(pool))
    return SelectionResult(
        shortlist, kept, dropped, settings.method, description, criterion.name, tuple(search.steps), summary, best
    )


def _subsets(shortlist: Shortlist, chosen: _Names, pool: list[str]) -> Iterator[_Names]:
    """Every way to extend `chosen` from the pool without a clash of two, up to the most characteristics."""
    if chosen:
        yield chosen
    if len(chosen) < (shortlist.settings.max_characteristics or len(shortlist.all_candidates)):
        pool = [name for name in pool if not any(shortlist.overlap.clash(name, other) for other in chosen)]
        for position, name in enumerate(pool):
            yield from _subsets(shortlist, (*chosen, name), pool[position + 1 :])


def _best_fits(
    shortlist: Shortlist, subset_fits: SubsetFits, criterion: SelectionCriterion, subsets: list[_Names], near: Solution
) -> list[Solution]:
    """The admissible fits among the subsets that rank highest, best first."""
    settings, forced = shortlist.settings, shortlist.forced
    prices = {candidate.name: criterion.price(subset_fits.size(candidate.name)) for candidate in shortlist.candidates}

    def shortfall(size: int) -> int:
        return max(0, (settings.min_characteristics or 0) - size)

    def rank(names: _Names) -> tuple[bool, int, float]:
        approximate = subset_fits.approximate(names, forced)
        value = sum(prices[name] for name in names) - 2 * approximate.log_likelihood
        return approximate.wrong_sign and bool(settings.right_signs), shortfall(len(names)), value

    fits: list[Solution] = []
    ranked = (names for names in sorted(subsets, key=rank) if not shortlist.inflated(names))
    for names in islice(ranked, _FITTED_IF_SMALL if subset_fits.small else _FITTED):
        try:
            fit = subset_fits.fit(names, near)
        except CannotFitError:
            continue
        free = {name: at for name, at in fit.characteristics.items() if name not in forced}
        wrong = settings.right_signs and any(name in free for name in fit.wrong_signs())
        tested = criterion.cost is None and len(names) > (settings.min_characteristics or 0)
        if not wrong and not (tested and any(not criterion.stays(fit.wald(at)) for at in free.values())):
            fits.append(fit)
    return sorted(fits, key=lambda fit: (shortfall(len(fit.characteristics)), round(_value(fit, criterion), 6)))


def _value(fit: Solution, criterion: SelectionCriterion) -> float:
    return (criterion.cost or 0.0) * fit.size - 2 * fit.log_likelihood
