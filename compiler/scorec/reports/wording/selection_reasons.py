"""Why a candidate is in the model or out of it. Development passes these values around, and `str` gives the words."""

import math
from dataclasses import dataclass
from enum import Enum

CRITERION_NAMES = {
    "likelihood_ratio": "likelihood-ratio",
    "wald": "Wald",
    "aic": "AIC",
    "bic": "BIC",
    "score": "score test",
}
_MEASURES = {"pearson": "Pearson's r", "phi": "phi", "cramers_v": "Cramér's V", "u": "point-biserial r"}


class SelectionReason:
    """The base of all the reasons."""


class PlainReason(SelectionReason, Enum):
    """The reasons that carry no figure."""

    ALWAYS_MISSING = "always missing"
    ALWAYS_SPECIAL = "always a special code"
    CONSTANT = "constant"
    ONE_BIN = "all rows fall in one bin"
    NOTHING_IN_ORDER = "no category is in `order`"
    ALL_RARE = "too many distinct values, each of them rare"
    GIVEN = "given in the spec"
    FORCED = "forced by the spec"
    EXCLUDED = "excluded by the spec"
    NO_SEARCH = "every usable candidate is kept"
    NEVER_REMOVED = "no step removed it"
    ALREADY_TRIED = "adding it would lead back to a model that was already left"
    WRONG_SIGN = "wrong sign: beside the others, its points would run against its own evidence"
    NO_BIN_DIFFERS = "none of its bins differs significantly from the reference bin"
    FLAT_CURVE = "beside the others, and within its trend and the binning standards, its curve is flat"

    def __str__(self) -> str:
        return self.value


# The candidate by itself


@dataclass(frozen=True)
class NoSplit(SelectionReason):
    """Classing found no two bins that meet the standards."""

    trend: str | None  # that the spec states

    def __str__(self) -> str:
        return "no split meets the binning standards" + (f" with `trend: {self.trend}`" if self.trend else "")


@dataclass(frozen=True)
class DecisionLeak(SelectionReason):
    """A field that is filled in only once an applicant is accepted."""

    empty_rejects: float
    empty_accepts: float

    @property
    def emptiness(self) -> str:
        return f"empty for {self.empty_rejects:.0%} of rejects but {self.empty_accepts:.0%} of accepts"

    def __str__(self) -> str:
        return f"{self.emptiness}, so it would leak the old decision"


@dataclass(frozen=True)
class TooOftenMissing(SelectionReason):
    """It fails `selection.max_missing`."""

    share: float
    limit: float

    def __str__(self) -> str:
        return f"{self.share:.1%} of its values are missing, above the limit of {self.limit * 100:g}%"


@dataclass(frozen=True)
class LowIv(SelectionReason):
    """It fails `selection.min_iv`."""

    iv: float
    limit: float

    def __str__(self) -> str:
        return f"its IV of {self.iv:.4f} is below the limit of {self.limit:g}"


@dataclass(frozen=True)
class Unstable(SelectionReason):
    """It fails `selection.max_psi`."""

    psi: float
    limit: float

    def __str__(self) -> str:
        figure = f"its PSI between the two halves of development is {self.psi:.3f}"
        return f"unstable: {figure}, above the limit of {self.limit:g}"


@dataclass(frozen=True)
class ExplainedByChance(SelectionReason):
    """It fails the default search's test against chance."""

    chance: float  # that it is real

    def __str__(self) -> str:
        return f"chance could explain its bad rates: the probability that its effect is real is {self.chance:.0%}"


@dataclass(frozen=True)
class MostlyRare(SelectionReason):
    """A field with too many categories to name."""

    share: float

    def __str__(self) -> str:
        return f"{self.share:.0%} of rows have a category that is too rare to be placed in a bin"


# Beside another candidate


@dataclass(frozen=True)
class SameField(SelectionReason):
    """A card takes at most one classing of a field."""

    other: str
    fits_better: bool = False

    def __str__(self) -> str:
        why = ", which fits better" if self.fits_better else ""
        return f'is another classing of the same field as "{self.other}"{why}'


@dataclass(frozen=True)
class Correlated(SelectionReason):
    """It fails `selection.max_correlation`."""

    other: str
    r: float
    limit: float

    def __str__(self) -> str:
        return f'has a correlation of {self.r:.2f} with "{self.other}", beyond the limit of {self.limit:g}'


@dataclass(frozen=True)
class Associated(SelectionReason):
    """It fails `selection.max_association`."""

    other: str
    measure: str
    strength: float
    limit: float

    def __str__(self) -> str:
        figure = f"{_MEASURES[self.measure]} {self.strength:.2f}"
        return f'is associated with "{self.other}" ({figure}), beyond the limit of {self.limit:g}'


@dataclass(frozen=True)
class HighVif(SelectionReason):
    """It fails `selection.max_vif`."""

    closest: str
    vif: float
    limit: float

    def __str__(self) -> str:
        figure = f"would raise a VIF to {self.vif:.1f}, beyond the limit of {self.limit:g}"
        return f'{figure}; it is closest to "{self.closest}"'


@dataclass(frozen=True)
class CannotBeFitted(SelectionReason):
    """The model has no estimate with it in."""

    cause: str  # as the CannotFitError gives it
    culprit: str | None = None  # if it is another characteristic that then fails

    def __str__(self) -> str:
        return f'with it in the model, "{self.culprit}" {self.cause}' if self.culprit else self.cause


# What it adds to the model


@dataclass(frozen=True)
class PValue(SelectionReason):
    """The test that decided."""

    test: str  # a key of CRITERION_NAMES
    p_value: float

    def __str__(self) -> str:
        return f"{CRITERION_NAMES[self.test]} {_p(self.p_value)}"


@dataclass(frozen=True)
class CriterionGain(SelectionReason):
    """How much it lowers the AIC or the BIC."""

    criterion: str  # aic or bic
    gain: float
    approximate: bool

    def __str__(self) -> str:
        direction, about = "raises" if self.gain < 0 else "lowers", "about " if self.approximate else ""
        return f"it {direction} the {CRITERION_NAMES[self.criterion]} by {about}{abs(self.gain):.1f}"


@dataclass(frozen=True)
class BayesFactor(SelectionReason):
    """The support for its curve, in an additive model."""

    log_factor: float

    def __str__(self) -> str:
        factor = "above 10,000"
        if self.log_factor <= math.log(1e4):
            factor = f"of {math.exp(self.log_factor):,.{2 if self.log_factor < 2 else 0}f}"
        return f"beside the others it has a Bayes factor {factor} against a flat curve"


@dataclass(frozen=True)
class VarianceShare(SelectionReason):
    """Its curve's part of the variance of an additive model."""

    share: float

    def __str__(self) -> str:
        return f"its curve carries {self.share:.3%} of the variance of the score"


@dataclass(frozen=True)
class IvGain(SelectionReason):
    """About how much IV it adds to the others."""

    iv: float

    def __str__(self) -> str:
        return f"significant, but worth an IV of only {self.iv:.4f} beside the others"


@dataclass(frozen=True)
class AddsTooLittle(SelectionReason):
    """It is out, because of `figure`."""

    figure: SelectionReason
    in_final_bins: bool = False

    def __str__(self) -> str:
        where = " in its final bins and within its trend" if self.in_final_bins else ""
        return f"adds too little{where}: {self.figure}"


# The course of the search


@dataclass(frozen=True)
class NeededForMinimum(SelectionReason):
    """It is in despite `figure`, because of `selection.min_characteristics`."""

    figure: SelectionReason
    fewest: int

    def __str__(self) -> str:
        return f"{self.figure}, but at least {self.fewest} characteristics are asked for"


@dataclass(frozen=True)
class ModelFull(SelectionReason):
    """It could not enter, because of `selection.max_characteristics`."""

    most: int

    def __str__(self) -> str:
        return f"the model is full, at {self.most} characteristics"


@dataclass(frozen=True)
class WeakestOfTooMany(SelectionReason):
    """It had to leave, because of `selection.max_characteristics`."""

    most: int

    def __str__(self) -> str:
        return f"the weakest of more than {self.most}"


@dataclass(frozen=True)
class EnteredAt(SelectionReason):
    """The step of the search that added it."""

    step: int
    reason: SelectionReason

    def __str__(self) -> str:
        return f"entered at step {self.step}: {self.reason}"


@dataclass(frozen=True)
class RemovedAt(SelectionReason):
    """The step of the search that removed it."""

    step: int
    reason: SelectionReason

    def __str__(self) -> str:
        return f"removed at step {self.step}: {self.reason}"


@dataclass(frozen=True)
class BestSubset(SelectionReason):
    """Whether it is in the subset that a search found best."""

    measure: str  # see `best_by`
    member: bool

    def __str__(self) -> str:
        return f"{'' if self.member else 'not '}part of the subset with the {best_by(self.measure)}"


def best_by(measure: str) -> str:
    """What makes a subset the best, for each measure that a search can go by."""
    if measure == "divergence":
        return "highest divergence"
    if measure == "deviance":
        return "lowest deviance among those with only significant characteristics"
    return f"lowest {CRITERION_NAMES[measure]}"


def _p(p_value: float) -> str:
    return "p < 0.0001" if p_value < 1e-4 else f"p = {p_value:.4f}"
