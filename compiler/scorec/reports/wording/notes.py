"""The notes that the evidence keeps on bins and on a fit."""

import math
from collections.abc import Iterable

RIDGE = (
    "The estimates are shrunk: they maximise the log-likelihood less half of each term's penalty times its square. "
    "Their standard errors come from that penalised likelihood, and AIC and BIC count the effective number of "
    "parameters."
)
INFERRED_OUTCOMES = (
    "Standard errors and Wald tests rest on the known outcomes alone. Where inference enlarged an estimate, its error "
    "was enlarged in proportion, to at most double. The log-likelihood, and the likelihood-ratio test, AIC and BIC "
    "that follow from it, count inferred outcomes as if they were known."
)
SAMPLING_WEIGHTS = (
    "The rows were sampled or reweighted, so standard errors and Wald tests are robust. The log-likelihood is "
    "scaled to the effective sample size; likelihood-ratio tests, AIC and BIC are approximate."
)
ADDITIVE_PENALTY = (
    "The estimates are shrunk, each characteristic's by a penalty estimated from the data: the weaker its evidence, "
    "the flatter its points. AIC, BIC and the tests count effective degrees of freedom."
)
ADDITIVE_ERRORS = (
    "Standard errors and p-values take the bins, the trends and the penalties as given. Those were chosen on the same "
    "rows, so the errors are too small and the p-values too low. Read them as a guide to which terms are well "
    "measured, and judge the card on the hold-out."
)


def treated_bin(label: str, treatment: str) -> str:
    given = "the points of average risk" if treatment == "neutral" else "the lowest points"
    return f"The spec gives the bin {label} {given}."


def smoothed_bin(label: str, *, has_goods: bool) -> str:
    return f"The bin {label} has no {'bads' if has_goods else 'goods'}, so its WOE is smoothed."


def thin_bin(label: str, share_kept: float) -> str:
    return f"The bin {label} is thin, so its WOE is shrunk by {1 - share_kept:.0%} towards neutral."


def restrained_terms(terms: Iterable[str], prior_deviation: float) -> str:
    return (
        "These terms set apart rows in which a class is absent, so their plain estimates would be infinite. They "
        f"are smoothed by a normal prior with a standard deviation of {prior_deviation} in log odds: "
        f"{_quoted(terms)}."
    )


def aliased_terms(terms: Iterable[str]) -> str:
    return (
        "Other terms already single out the rows of these bins, so they have no term of their own and get the "
        f"points of their reference: {_quoted(terms)}."
    )


def merged_terms(terms: Iterable[str]) -> str:
    return f"These bins did not differ significantly from their reference, and get its points: {_quoted(terms)}."


def tied_terms(terms: Iterable[str]) -> str:
    return f"These terms keep one slope, as a class is too rare in them to estimate two: {_quoted(terms)}."


def crossing_slopes(rows: float) -> str:
    return (
        f"In this fit the free slopes cross, so P(indeterminate) is negative for {max(rows, 1):,.0f} of the rows. "
        "The card gives them 0."
    )


def no_brant_test(cause: str) -> str:
    return f"There is no Brant test, because in one of its binary logits {cause}."


def horizon_not_reached(last_time: float) -> str:
    return f"No account was observed beyond time {last_time:g}, so the PD counts no default after it."


def reversed_curves(characteristics: Iterable[str]) -> str:
    names = _quoted(characteristics, ", ")
    return (
        f"With the others held fixed, these run against their bad rates taken alone: {names}. "
        "Check that each makes business sense; `selection.right_signs: true` drops them, and a `trend` overrules them."
    )


def intercept_shift(shift: float, sample_rate: float, population_rate: float) -> str:
    if math.isclose(sample_rate, population_rate, rel_tol=0.01):
        return f"The intercept was moved by {shift:+.4f}, so that the mean PD is the stated {population_rate:.2%}."
    return (
        f"The intercept was moved by {shift:+.4f}, from the sample's bad rate of {sample_rate:.2%} to the population's "
        f"{population_rate:.2%}. The terms and their marginal effects are those of the fit, before that move."
    )


def _quoted(names: Iterable[str], separator: str = "; ") -> str:
    return separator.join(f'"{name}"' for name in names)
