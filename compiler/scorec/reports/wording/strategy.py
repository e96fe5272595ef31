"""How cut-offs were chosen, and what a PD is compared with."""

from enum import Enum

from scorec.expr.tree import number_text
from scorec.spec.sections.decision import Threshold

_METHODS = {
    "ks": "where the KS gap is largest",
    "profit": "for the highest profit",
    "weighted_mean": "the mean of the goods' and the bads' mean scores, weighted by their numbers",
    "mahalanobis": "equally many standard deviations from the goods' and the bads' mean scores",
}
_BAD_RATES = {
    "drop": "bads over goods and bads",
    "good": "bads over goods, indeterminates and bads",
    "bad": "bads and indeterminates over goods, indeterminates and bads",
}

OWN_POLICY = "Its own rules and cut-offs."
RECORDED_POLICY = "The incumbent's decisions are those recorded in the data."


class StandInCutoff(Enum):
    """Where a score that has no cut-off is cut off, so that its decisions can be compared."""

    MEDIAN = "its median"
    KS = "the score at which its KS is reached"
    CARDS_APPROVAL_RATE = "the card's approval rate"
    CHAMPIONS_APPROVAL_RATE = "nearest to the champion's approval rate"


def cutoff_method(threshold: Threshold) -> str:
    """How the spec chose a cut-off."""
    if threshold.method:
        return _METHODS[threshold.method]
    if threshold.pd is not None:
        return f"the lowest score with a PD of at most {threshold.pd * 100:g}%"
    if threshold.approval_rate is not None:
        return f"to accept {threshold.approval_rate * 100:g}% of applicants"
    if threshold.bad_rate is not None:
        return f"for a bad rate of at most {threshold.bad_rate * 100:g}% among the accepted"
    return "set by hand"


def incumbent_policy(stand_in: StandInCutoff) -> str:
    return f"The incumbent's decisions are not given, so it is cut off at {stand_in.value}."


def policy_without_cutoff(cutoff: float, stand_in: StandInCutoff) -> str:
    return f"It has no cut-off, so it accepts from {number_text(cutoff)}, {stand_in.value}, with no rules."


def calibration_basis(indeterminates: str, good_weight: float, *, censored: bool) -> str:
    """Which observed rate the PD is compared with. The arguments are those of a `PopulationDefinition`."""
    rate = _BAD_RATES[indeterminates]
    if censored:
        rate = "Kaplan and Meier's estimate of default by the horizon, with immature accounts as censored"
    if good_weight != 1:
        rate += f", with goods weighted by {good_weight:.3g} to match the stated population bad rate"
    return f"The PD is compared with {rate}."
