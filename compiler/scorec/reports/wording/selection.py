"""How the characteristics were selected, in a paragraph."""

from collections.abc import Mapping, Sequence

from scorec.errors import Problem
from scorec.records.model import Trial
from scorec.records.selection import FilterCost, SelectionRecord, SubsetSearch
from scorec.reports.exhibits.samples import in_sample
from scorec.reports.wording.selection_reasons import CRITERION_NAMES, best_by

NO_SEARCH = "There was no search: every usable candidate was kept."
NO_NEW_SEARCH = "The spec is frozen, so this build made no search of its own, and kept every usable candidate."
LISTED_IN_SPEC = "The spec lists the characteristics."

_LIMITS = {
    "max_missing": "a share of missing values of at most",
    "min_iv": "an IV of at least",
    "max_psi": "a PSI over time of at most",
    "max_correlation": "correlations of WOE of at most",
    "max_association": "associations of at most",
    "max_vif": "a VIF of at most",
}

_MOVES = {
    "forward": "added the best characteristic at each step",
    "stepwise": "added the best characteristic at each step, and removed any that was then no longer worth its place",
    "backward": "started from all candidates, and removed the weakest at each step",
}


def selection_paragraph(filters: Mapping[str, float], search: str, *, right_signs: bool) -> str:
    """`filters` are the limits by their keys in the spec, and `search` is one of the texts below."""
    limits = ", ".join(f"{_LIMITS[key]} {limit:g}" for key, limit in filters.items())
    sentences = [f"Candidates had to have {limits}." if limits else "No filter was applied.", search]
    if right_signs:
        sentences.append("A characteristic whose points ran against its own evidence was dropped.")
    return " ".join(sentences)


def filter_warning(cost: FilterCost, selection: SelectionRecord) -> Problem:
    name = cost.characteristic
    message = f'a default filter removed "{name}" ({selection.statuses[name].reason}): {cost_of_filter(cost)}'
    looser = "" if cost.filter == "rare" else f", or set `selection.{cost.filter}`"
    return Problem(message, f"to keep it, list it under `selection.force`{looser}")


def cost_of_filter(cost: FilterCost) -> str:
    return f"with it, the Gini {in_sample(cost.sample)} would be about {cost.gini_with_it:.3f}, not {cost.gini:.3f}"


def stepwise_search(method: str, criterion: str, p_enter: float, p_remove: float) -> str:
    by = CRITERION_NAMES[criterion]
    if criterion not in ("aic", "bic"):
        by += f" test (p below {p_enter:g} to enter, above {p_remove:g} to leave)"
    return f"A {method} search {_MOVES[method]}, by the {by}, with no penalty."


def exhaustive_search(search: SubsetSearch, candidates: int) -> str:
    narrowed = f"There were too many subsets, so backward steps first left {candidates} candidates. "
    return ("" if search.exhaustive else narrowed) + (
        f"All {search.subsets:,} admissible subsets were ranked by a quadratic approximation, and the best were fitted "
        f"exactly to find the {best_by(search.measure)}."
    )


def divergence_search(search: SubsetSearch, most_subsets: int) -> str:
    tried = f"{search.subsets:,}"
    if search.exhaustive:
        return f"All {tried} admissible subsets were compared, and the one with the highest divergence was kept."
    return (
        f"There were more than {most_subsets:,} admissible subsets, so a heuristic (a beam search) compared "
        f"{tried} of them by divergence. A better one may exist."
    )


def _real_candidates(share: float) -> str:
    return f"Taken together, the candidates suggest that about {share:.0%} of them are real and the rest are noise."


def default_woe_search(share: float, least: float, level: float, least_gain: float) -> str:
    """`least` is the chance of being real that a candidate needed by itself, and `level` the p-value beside others."""
    description = (
        f"{_real_candidates(share)} In that light, each needed a probability of {least:.0%} of being real (empirical "
        "Bayes). From a model of all that passed, the least significant was removed "
        f"while its Wald p-value was above {level:.2g}, or it added an IV of less than {least_gain:g} to the others."
    )
    if level > 0.05:
        description += (
            " That level is looser than usual because the sample is small: a characteristic that is probably real is "
            "kept, and its points are shrunk."
        )
    return description


def additive_search(share: float, least: float, least_share: float) -> str:
    return (
        f"{_real_candidates(share)} The curves of all that passed were fitted together. The weakest were removed, with "
        "a refit after each round, until each that was left had evidence beside the others and carried at least "
        f"{least_share:.1%} of the variance of the score. That evidence had to be strong where a candidate by itself "
        f"had a probability under {least:.0%} of being real."
    )


def search_before_curves(search: str) -> str:
    return f"{search} It ran on WOE; the curves were then fitted for what it chose."


def type_chosen_by_auto(trials: Sequence[Trial], share: float, folds: int, least_gain: float) -> str:
    """`share` is how much of the development sample the folds held."""
    ginis = ", ".join(f"{trial.name} {trial.gini:.1%}" for trial in trials)
    rows = "the development sample" if share > 0.999 else f"{share:.0%} of the development sample"
    chosen = next(trial.name for trial in trials if trial.chosen)
    return (
        f"The type {chosen} was chosen by {folds}-fold cross-validation on {rows}, with classing and selection done "
        f"again in each fold. The mean Gini was: {ginis}. A less simple type is taken only if it gains more than one "
        f"standard error of the paired differences, and more than {least_gain * 100:g} points."
    )
