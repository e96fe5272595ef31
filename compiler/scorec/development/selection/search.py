"""Runs the search that the spec names."""

from scorec.development.estimation.design import Design, without_ridge
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.selection.criterion import SelectionCriterion
from scorec.development.selection.exhaustive import exhaustive
from scorec.development.selection.result import SelectionResult, keep_all
from scorec.development.selection.shortlist import Shortlist
from scorec.development.selection.stepwise import backward, forward
from scorec.development.selection.subset_fits import SubsetFits
from scorec.spec.sections.model import Criterion


def search(shortlist: Shortlist, likelihood: Likelihood, design: Design) -> SelectionResult:
    """The characteristics for this likelihood. `design` has the regressors of the whole shortlist.

    The search is the textbook's, by plain maximum likelihood. Only the final fit bears any ridge.
    """
    method = shortlist.settings.method
    if method == "none" or not shortlist.candidates:
        return keep_all(shortlist)
    default: Criterion = "likelihood_ratio"
    if method == "exhaustive":
        default = "bic"
    elif likelihood.sampling_weights or likelihood.on_known_outcomes is not likelihood:
        default = "wald"  # the only test that keeps its level under sampling weights or inferred outcomes
    criterion = SelectionCriterion.of(shortlist.settings, default, likelihood.observations)
    by_wald = criterion.name == "wald" or (method == "exhaustive" and criterion.cost is None)
    subset_fits = SubsetFits(likelihood, without_ridge(design), exact_errors=by_wald)
    if method == "exhaustive":
        return exhaustive(shortlist, subset_fits, criterion)
    if method == "backward":
        return backward(shortlist, subset_fits, criterion)
    return forward(shortlist, subset_fits, criterion, stepwise=method != "forward")
