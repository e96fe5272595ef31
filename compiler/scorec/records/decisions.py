"""The evidence about what a card's decisions do."""

from typing import Literal

from scorec.support.stored import Frozen


class Slice(Frozen):
    """The applicants who were treated in one way."""

    applicants: float
    share: float
    """Of all applicants."""
    goods: float
    bads: float
    bad_rate: float | None
    """Of those with a known outcome, as the evidence's `calibration_basis` defines it."""
    mean_pd: float | None
    """Of all of them, with an outcome or not."""


class Decisions(Frozen):
    """The decisions as they run, rules included."""

    accept: Slice
    refer: Slice
    decline: Slice


class Confusion(Frozen):
    """Decisions against known outcomes. Whoever is not accepted counts as refused, also if referred."""

    bads_refused: float
    bads_accepted: float
    goods_refused: float
    goods_accepted: float
    accuracy: float | None
    sensitivity: float | None
    """The share of bads that are refused."""
    specificity: float | None
    """The share of goods that are accepted."""
    positive_predictive_value: float | None
    """The share of the refused that are bad."""
    negative_predictive_value: float | None
    """The share of the accepted that are good."""
    odds_ratio: float | None


class StrategyRow(Frozen):
    """What accepting at or above one score would do, with the card's rules and one cut-off for everyone."""

    score: float
    approval_rate: float
    """Of all applicants."""
    bad_rate: float | None
    """Of the accepted with a known outcome."""
    mean_pd: float | None
    """Of all the accepted."""
    lift: float | None
    """The bad rate of the refused over the overall rate."""
    expected_loss: float | None = None
    """PD times `decision.loss`, summed over the accepted."""
    expected_profit: float | None = None
    """(1 - PD) times `decision.gain`, summed over the accepted, less the expected loss."""
    profit: float | None = None
    """The gain on the accepted known goods, less the loss on the accepted known bads."""


class RuleRecord(Frozen):
    """Whom one rule catches."""

    name: str
    when: str
    then: str
    hits: Slice
    """Its condition is true."""
    alone: Slice
    """Its condition is true, and no other rule's is."""
    decided: Slice
    """It is the first whose condition is true."""


class CutoffRecord(Frozen):
    """One of the card's cut-offs, and the applicants that it applies to."""

    segment: str | None
    accept: float
    refer: float | None
    method: str | None
    """How it was chosen, in words."""
    decisions: Decisions


class StrategyRecord(Frozen):
    """The strategy in the development sample, on which its cut-offs were resolved."""

    table: tuple[StrategyRow, ...]
    """By ascending score: every score that occurs, or a spread of them that includes the card's cut-offs."""
    cutoffs: tuple[CutoffRecord, ...] = ()
    rules: tuple[RuleRecord, ...] = ()


class GiniTest(Frozen):
    """DeLong's test of a challenger against an incumbent on the same accounts."""

    gini: float | None
    incumbent_gini: float | None
    difference: float | None
    std_error: float | None
    p_value: float | None
    """Two-sided."""


class SwapSet(Frozen):
    """Who is accepted by the challenger, by the incumbent, by both and by neither."""

    basis: Literal["decisions", "equal_approval_rate", "equal_bad_rate"]
    """The challenger's own decisions, or the cut-off at which it matches the incumbent."""
    cutoff: float | None
    """The challenger's cut-off; null for its own decisions."""
    both: Slice
    swapped_in: Slice
    """Accepted by the challenger only."""
    swapped_out: Slice
    neither: Slice
    challenger: Slice
    """All whom the challenger accepts."""
    incumbent: Slice


class BenchmarkRecord(Frozen):
    """The card against the incumbent score in one sample, on the applicants who have both."""

    coverage: float
    """The share of applicants that have an incumbent score."""
    test: GiniTest
    ks: float | None
    incumbent_ks: float | None
    incumbent_policy: str
    """Whom the incumbent is taken to accept, in words."""
    swap_sets: tuple[SwapSet, ...]


class AdjustmentCost(Frozen):
    """One sample, before and after all manual adjustments."""

    gini_before: float | None
    gini_after: float | None
    predicted_before: float | None
    """The mean PD."""
    predicted_after: float | None
    observed: float | None
    brier_before: float | None
    """The mean squared difference of PD and outcome. Lower is better."""
    brier_after: float | None
