"""The evidence about the fit, before its points were rounded."""

from typing import Literal

from scorec.card.probability import Link
from scorec.support.stored import Frozen


class Term(Frozen):
    """One estimate, with the textbook's sign: log odds of bad, log hazard, or for `aft` log time."""

    name: str
    """`intercept`; a WOE or linear term by its characteristic; a dummy as `characteristic: bin`. Unique."""
    characteristic: str | None = None
    bin: str | None = None
    """The label of a dummy's bin."""
    equation: str | None = None
    """Where slopes differ between equations: `bad`, `not good` or `indeterminate`."""
    estimate: float
    penalty: float = 0.0
    """The fit maximised the log-likelihood less the sum of penalty / 2 * estimate ** 2; for `aft`, with the estimate
    over `scale`. An additive model has `penalties` instead."""
    plain_estimate: float | None = None
    """In a penalised fit: the estimate by plain maximum likelihood, if that is finite."""
    std_error: float | None = None
    z: float | None = None
    p_value: float | None = None
    interval: tuple[float, float] | None = None
    """The 95% Wald interval."""
    ratio: float | None = None
    """exp(estimate); the model's `ratio_name` says of what."""
    ratio_interval: tuple[float, float] | None = None
    marginal_effect: float | None = None
    """The change in PD at the means: for each unit, or for a dummy from 0 to 1."""
    elasticity: float | None = None
    """The relative change in PD for a relative change in the term, at the means."""


class PenalisedParameter(Frozen):
    """One parameter u of an additive model. It adds u times a loading to each of some terms' estimates."""

    penalty: float
    """The fit was charged penalty / 2 * u ** 2."""
    loadings: dict[str, float]


class Test(Frozen):
    """A chi-squared test."""

    statistic: float
    df: float
    p_value: float


class Correlations(Frozen):
    """A symmetric matrix."""

    names: tuple[str, ...]
    values: tuple[tuple[float, ...], ...]


class AutofitStep(Frozen):
    """One characteristic or dummy, and the Wald test that its slopes are equal."""

    name: str
    p_value: float
    tied: bool
    """The tied ones come first, in the order in which they were tied; the rest stay free."""


class SurvivalCurve(Frozen):
    """Default over time: PD(times[i]) = F(G(PD at the horizon) + shifts[i]), with F the link and G its inverse."""

    link: Link
    horizon: float
    times: tuple[float, ...]
    """Ascending; the horizon is one of them."""
    shifts: tuple[float, ...]
    baseline: tuple[float, ...]
    """The chance of no default by each time, for an account with the mean of every term."""


class Trial(Frozen):
    """One of the models that `auto` cross-validated."""

    name: str
    gini: float
    """The mean over the folds."""
    fold_ginis: tuple[float, ...] = ()
    gain: float | None = None
    """The mean paired difference in Gini from the simpler model that it was compared with."""
    gain_std_error: float | None = None
    characteristics: float | None = None
    """The mean number in its cards."""
    chosen: bool = False


class ModelRecord(Frozen):
    """The fit."""

    type: str
    method: str = ""
    """The method, in a paragraph for the approver."""
    encoding: Literal["dummies", "woe"] | None = None
    observations: float | None = None
    """The rows in the fit; with frequency weights, their sum."""
    parameters: float | None = None
    """The number that AIC and BIC count; the effective number in a penalised fit."""
    penalty: float = 0.0
    """The ridge; the largest, where terms differ."""
    penalties: tuple[PenalisedParameter, ...] = ()
    """Of `additive`, whose penalty ties a characteristic's terms together. The intercept bears none."""
    weight_scale: float = 1.0
    """The factor on sampling weights in the likelihood, against which the penalties are set."""
    robust_errors: bool = False
    log_likelihood: float | None = None
    null_log_likelihood: float | None = None
    aic: float | None = None
    bic: float | None = None
    mcfadden_r2: float | None = None
    r2: float | None = None
    """Of `linear`."""
    divergence: float | None = None
    """Of the plain sum of WOE, for `independence` and `divergence`."""
    ratio_name: str | None = None
    """What a term's `ratio` is: `odds ratio`, `hazard ratio` or `time ratio`."""
    terms: tuple[Term, ...] = ()
    references: dict[str, str] = {}
    """With dummies: the label of each characteristic's reference bin."""
    tests: dict[str, Test] = {}
    """`likelihood_ratio` and `wald` against no slopes; and where they apply `brant`, `parallel_lines` (likelihood
    ratio against the ordered logit), `autofit` (Wald, of all ties), `proportional_hazards`, `merged_bins`."""
    characteristic_tests: dict[str, Test] = {}
    """The joint Wald test of each characteristic's terms."""
    binning_tests: dict[str, Test] = {}
    """The same without any penalty, on degrees of freedom that allow for the bins and for the search for them."""
    brant: dict[str, Test] = {}
    """The Brant test of equal slopes, by characteristic or by dummy."""
    proportional_hazards: dict[str, Test] = {}
    """The score test that each characteristic's effect does not change with time."""
    autofit: tuple[AutofitStep, ...] = ()
    reversed_curves: tuple[str, ...] = ()
    """Of `additive`: the characteristics whose points run against their bad rates taken alone."""
    negative_probability_rows: float | None = None
    """With free slopes: the weighted development rows whose middle class gets a negative probability."""
    vif: dict[str, float] = {}
    """Of each characteristic's WOE or linear value, given the others."""
    correlations: Correlations | None = None
    """Of the estimates. Left out beyond 100 terms."""
    intercept_shift: float | None = None
    """What `population_bad_rate` added to the predictor. The terms are those of the fit, without it."""
    survival: SurvivalCurve | None = None
    cross_validation: tuple[Trial, ...] = ()
    """For `auto`: the models that it tried, simplest first."""
    notes: tuple[str, ...] = ()


class ReplicationRecord(Frozen):
    """The final model, estimated again by statsmodels on the same rows and under the same penalties."""

    library: str | None
    """Null if the card has no estimate."""
    largest_difference: float | None
    """Between two estimates of a term: per standard deviation of a linear term, and relative where it is above 1.
    It is never given as less than 1e-9. Null if there was nothing to compare, or the comparison could not be made."""
    model: str | None = None
    """The class of statsmodels. Null where it has none, and its optimiser ran on a likelihood of our own."""
    rows: int = 0
    all_rows: bool = True
    """False for a large book, on a sample of which both solvers then ran."""
