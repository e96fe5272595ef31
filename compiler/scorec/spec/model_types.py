"""One description of each model type. The code that fits a type is in `development/models`."""

from dataclasses import dataclass
from typing import Literal

Family = Literal["binary", "ordinal", "survival"]
Encoding = Literal["dummies", "woe"]

_ON_WOE: tuple[Encoding, ...] = ("woe",)


@dataclass(frozen=True)
class ModelType:
    """All that the rest of scorec knows about a model type. The defaults are those of a regression on two classes."""

    name: str
    title: str  # completes "The model is ..."
    method: str  # its paragraph in the pack; {penalised}, {ties}, {distribution} and {horizon} are filled in
    family: Family = "binary"
    encodings: tuple[Encoding, ...] = ("dummies", "woe")  # how bins can enter it; the first is the default
    own_keys: tuple[str, ...] = ()  # of the spec's `model`, which other types refuse
    takes_penalty: bool = True
    takes_linear_terms: bool = True
    merges_bins: bool = True  # whether it takes `merge_p_value`
    own_search: bool = False  # it chooses characteristics by no criterion, and drops none for its sign
    tests_characteristics: bool = True  # each has a p-value
    fitted: bool = True  # false if the spec gives the points
    chooses_a_type: bool = False  # and then fits as that type
    cuts_curves: bool = False  # it cuts smooth curves into bins, so its points follow their trend and not their WOE
    positive_is_safer: bool = False  # of its estimates
    assumption: str | None = None  # the key, in the evidence's `model.tests`, of the test of what it takes for granted
    indeterminates: Literal["drop", "good"] | None = None  # with three classes: what they count as in its PD
    complexity: int | None = None  # `auto` can choose the types that have one, and prefers the lower

    @property
    def classes(self) -> int:
        """Good and bad; or also indeterminate, between them."""
        return 3 if self.family == "ordinal" else 2


_ORDERED = (
    "of good < indeterminate < bad, fitted by {penalised}maximum likelihood: the chance of a class up to j is the "
    "logistic curve at cut j less the sum of the terms, so a positive term is riskier."
)

_TYPES = (
    ModelType(
        "woe",
        "a logistic regression on weights of evidence",
        "A logistic regression of the log odds of bad, fitted by {penalised}maximum likelihood. A higher WOE is "
        "safer, so a coefficient is negative where the model agrees with the characteristic's own evidence, and -1 "
        "where it takes that evidence at face value.",
        encodings=_ON_WOE,
        merges_bins=False,
        complexity=3,
    ),
    ModelType(
        "logit",
        "a logistic regression",
        "A logistic regression of the log odds of bad, fitted by {penalised}maximum likelihood.",
        complexity=4,
    ),
    ModelType(
        "probit",
        "a probit regression",
        "A probit regression, fitted by {penalised}maximum likelihood: the PD is the normal curve at the sum of the "
        "terms.",
        complexity=5,
    ),
    ModelType(
        "linear",
        "a linear probability model",
        "A linear probability model, fitted by {penalised}least squares: the PD is the sum of the terms, clipped to "
        "[0, 1]. The variance of a yes-or-no outcome changes with its PD, so the standard errors are robust "
        "(White's).",
        complexity=6,
    ),
    ModelType(
        "independence",
        "a plain sum of weights of evidence",
        "The independence model: the log odds of good are those of the whole sample, plus the plain sum of each "
        "characteristic's weight of evidence (WOE). Nothing is estimated, so there are no standard errors. Where "
        "characteristics are correlated, their common evidence counts twice and the PDs are too extreme.",
        encodings=_ON_WOE,
        takes_penalty=False,
        takes_linear_terms=False,
        merges_bins=False,
        tests_characteristics=False,
        complexity=1,
    ),
    ModelType(
        "divergence",
        "a sum of weights of evidence, chosen for the highest divergence",
        "The score is the plain sum of the chosen characteristics' weights of evidence (WOE). Its divergence is the "
        "squared gap between the goods' and the bads' mean, over the mean of their variances. A logistic regression on "
        "that one sum gives the PD, and the terms and tests are those of that regression.",
        encodings=_ON_WOE,
        takes_penalty=False,
        takes_linear_terms=False,
        merges_bins=False,
        own_search=True,
        tests_characteristics=False,
        complexity=2,
    ),
    ModelType(
        "additive",
        "an additive logistic model",
        "An additive logistic model of the log odds of bad. A smooth curve was fitted for every characteristic at "
        "once, so each shows its effect with the others held fixed. The curves were cut into bins within the trends "
        "and the binning standards, and the bins were fitted again. Each bin's term measures it against its "
        "characteristic's reference bin.",
        encodings=("dummies",),
        merges_bins=False,
        cuts_curves=True,
        complexity=7,
    ),
    # The pack describes the type that was chosen.
    ModelType("auto", "the best of several types", "", chooses_a_type=True),
    ModelType(
        "ordered_logit",
        "an ordered logit of good, indeterminate and bad",
        f"An ordered logit {_ORDERED} Both cuts share one set of slopes, which the Brant test examines.",
        family="ordinal",
        indeterminates="good",
        own_keys=("slopes_by",),
        assumption="brant",
    ),
    ModelType(
        "generalized_ordered_logit",
        "a generalized ordered logit of good, indeterminate and bad",
        f"A generalized ordered logit {_ORDERED} Each cut has slopes of its own.",
        family="ordinal",
        indeterminates="good",
        own_keys=("slopes_by",),
    ),
    ModelType(
        "partial_proportional_odds",
        "a partial proportional odds model of good, indeterminate and bad",
        f"A partial proportional odds model {_ORDERED} Only some slopes differ between cuts.",
        family="ordinal",
        indeterminates="good",
        own_keys=("free", "autofit_p_value", "slopes_by"),
    ),
    ModelType(
        "multinomial",
        "a multinomial logit of good, indeterminate and bad",
        "A multinomial logit, fitted by {penalised}maximum likelihood: one equation gives the log odds of "
        "indeterminate against good, and another those of bad against good. The score is the second, so the PD is "
        "that of an account that ends good or bad.",
        family="ordinal",
        indeterminates="drop",
    ),
    ModelType(
        "cox",
        "a Cox model of the time to default",
        "A Cox proportional hazards model, fitted by {penalised}partial likelihood with {ties}'s treatment of ties: "
        "the terms add to the log of the hazard of default. An account that has not defaulted is censored. The PD is "
        "the chance of default by time {horizon:g}, from Breslow's baseline hazard.",
        family="survival",
        own_keys=("ties",),
        assumption="proportional_hazards",
    ),
    ModelType(
        "aft",
        "an accelerated failure time model of the time to default",
        "An accelerated failure time model with {distribution} times, fitted by {penalised}maximum likelihood: the "
        "log of the time to default is the sum of the terms, plus noise times `scale`, so a positive term is safer. "
        "An account that has not defaulted is censored. The PD is the chance of default by time {horizon:g}.",
        family="survival",
        own_keys=("distribution",),
        positive_is_safer=True,
    ),
    ModelType(
        "fixed",
        "a card whose points were given",
        "The points were typed into the spec, and nothing about them was fitted.",
        takes_penalty=False,
        merges_bins=False,
        tests_characteristics=False,
        fitted=False,
    ),
)

MODEL_TYPES = {each.name: each for each in _TYPES}
# Those that `auto` can choose from, simplest first.
AUTO_CHOICES = tuple(each.name for each in sorted(_TYPES, key=lambda each: each.complexity or 0) if each.complexity)


def model_type(name: str) -> ModelType:
    """The description of the type that some evidence names, which may be one that this version lacks."""
    return MODEL_TYPES.get(name) or ModelType(name, f"of type {name}", "")
