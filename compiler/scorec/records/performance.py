"""The evidence about how a score ranks and how right its PDs are.

Counts are weighted unless they are called `rows`. Where the spec states a bad rate, the counts of outcomes stay those
of the data, while `applicants` and every rate and share are the population's.
Rates, shares and Gini are fractions; null is "cannot be measured".
"""

from typing import Literal

from scorec.records.decisions import Confusion, Decisions
from scorec.support.stored import Frozen

SampleName = Literal["development", "holdout", "out_of_time"]

GiniSource = SampleName | Literal["out_of_fold"]
# The names of the groups that hold rows without a value. A real category of the same name is put in quotes.
MISSING_GROUP = "missing"
UNDATED_PERIOD = "no date"


class Measures(Frozen):
    """How well a score parts goods from bads."""

    goods: float
    bads: float
    bad_rate: float | None
    gini: float | None
    gini_std_error: float | None
    """DeLong's."""
    gini_interval: tuple[float, float] | None
    """At 95%."""
    ks: float | None
    ks_score: float | None
    """Accepting at or above this score gives the largest gap."""
    ks_grouped: float | None
    """KS on 20 groups of equal size."""
    divergence: float | None
    mahalanobis: float | None
    score_iv: float | None
    """The information value of the score's deciles."""
    lift: dict[str, float] = {}
    """By reject rate, such as "10%": the bad rate of the lowest scores over the overall rate."""
    good_mean: float | None
    good_deviation: float | None
    bad_mean: float | None
    bad_deviation: float | None


class OutOfFold(Frozen):
    """Ranking by cards that did not see the row: classing, selection and the fit are done again in each fold."""

    gini: float
    gini_std_error: float | None
    gini_interval: tuple[float, float] | None
    ks: float
    folds: int
    share: float
    """Of development that was measured. A large book is thinned."""


class Curve(Frozen):
    """The share of goods, of bads and of both that score at or below each score, from the lowest up to (1, 1).

    ROC is `bads` against `goods`; Lorenz is `bads` against `accounts`; lift is `bads` over `accounts`.
    """

    scores: tuple[float, ...] = ()
    goods: tuple[float, ...] = ()
    bads: tuple[float, ...] = ()
    accounts: tuple[float, ...] = ()


class Histogram(Frozen):
    """The share of each class in bars of equal width. There is one edge more than there are bars."""

    edges: tuple[float, ...] = ()
    applicants: tuple[float, ...] = ()
    goods: tuple[float, ...] = ()
    bads: tuple[float, ...] = ()


class Tie(Frozen):
    """Applicants with one and the same score."""

    score: float
    share: float


class Group(Frozen):
    """Some of the applicants: a band, a decile, a period, a segment, or one value of a prohibited attribute."""

    name: str
    rows: int
    applicants: float
    effective_size: float
    """The number of applicants that a test should see; fewer than `applicants` under sampling weights."""
    share: float
    """Of all applicants in the table."""
    goods: float
    bads: float
    indeterminates: float
    rejected: float
    bad_rate: float | None
    """Without indeterminates. Under censoring it is Kaplan and Meier's estimate."""
    lowest_score: float | None
    highest_score: float | None
    mean_score: float | None
    approval_rate: float | None
    """Of all applicants, after rules; null without a cut-off."""
    predicted: float | None
    """The mean PD of the accounts with an outcome."""
    observed: float | None
    """The rate that `predicted` is to match. It is `bad_rate` unless `calibration_basis` says otherwise."""
    observed_interval: tuple[float, float] | None
    """Jeffreys' 95% interval."""
    p_value: float | None
    """Jeffreys' test. A small value says that the PD is too low."""
    gini: float | None = None
    """This and the next three are null for bands and deciles."""
    gini_std_error: float | None = None
    ks: float | None = None
    psi: float | None = None
    """Of the score, against development; for a group of a segment, against that group in development."""


class ClassShares(Frozen):
    """Observed and predicted shares of good, indeterminate and bad, in that order, in one range of the score."""

    name: str
    accounts: float
    observed: tuple[float, float, float]
    predicted: tuple[float, float, float]


class DefaultCurve(Frozen):
    """The share of one band that has defaulted by each time."""

    name: str
    accounts: float
    observed: tuple[float | None, ...]
    """Kaplan and Meier's estimate; null once no account is still observed."""
    predicted: tuple[float, ...]


class SurvivalRecord(Frozen):
    """Time to default, with immature accounts as censored."""

    horizon: float
    harrell_c: float | None
    times: tuple[float, ...]
    curves: tuple[DefaultCurve, ...]


class SampleRecord(Measures):
    """One sample. Its measures are on goods and bads, without indeterminates."""

    card: Literal["final", "first"] = "final"
    """`first`: after a refit, these figures are those of the fit on development alone, not of the card that runs."""
    rows: int
    """Of every class, also rejects and unknown outcomes."""
    indeterminates: float
    rejected: float
    immature: float
    unknown: float
    overall: Group
    with_indeterminates: Measures | None = None
    """The measures again, with indeterminates as not bad."""
    alternatives: dict[str, Measures] = {}
    """On each of the spec's other definitions of bad."""
    curve: Curve = Curve()
    histogram: Histogram = Histogram()
    ties: tuple[Tie, ...] = ()
    """The largest first."""
    deciles: tuple[Group, ...] = ()
    """From the highest scores down, as are bands."""
    bands: tuple[Group, ...] = ()
    concentration: float | None = None
    """The Herfindahl index of the bands: 0 if they are of equal size, 1 if one holds everyone."""
    decisions: Decisions | None = None
    confusion: Confusion | None = None
    three_classes: tuple[ClassShares, ...] = ()
    """For a three-class model: by decile, and lastly for all."""
    survival: SurvivalRecord | None = None


class Proxy(Frozen):
    """How closely a characteristic's bins follow a prohibited attribute."""

    characteristic: str
    cramers_v: float


class FairnessRecord(Frozen):
    """One prohibited attribute, over all samples."""

    groups: tuple[Group, ...]
    reference: str | None
    """The group with the highest approval rate, among those large enough to serve."""
    impact_ratios: dict[str, float]
    """Each group's approval rate over the reference's. Empty without a cut-off."""
    proxies: tuple[Proxy, ...]
    """The strongest first."""
    in_ranges: bool = False
    """Whether the groups are ranges of a number. The check then also tests each common value."""
