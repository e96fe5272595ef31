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
    brant: dict[str, Test] = {}
    """The Brant test of equal slopes, by characteristic or by dummy."""
    proportional_hazards: dict[str, Test] = {}
    """The score test that each characteristic's effect does not change with time."""
    autofit: tuple[AutofitStep, ...] = ()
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
