"""compare.json: a champion and its challengers on one population."""

from typing import Literal

from scorec.records.data import SourceRecord
from scorec.records.decisions import Confusion, Decisions, GiniTest, Slice, SwapSet
from scorec.records.evidence import AboutRecord, ExclusionRecord
from scorec.records.performance import Curve, Group, Measures, SampleName
from scorec.support.stored import Frozen


class Challenge(Frozen):
    """A challenger against the champion."""

    test: GiniTest
    decisions: dict[str, dict[str, Slice]]
    """By the champion's decision, then by the challenger's."""
    agreement: float
    """The share of applicants who get the same decision."""
    swap_sets: tuple[SwapSet, ...]


class ComparedCard(Measures):
    """One card. Its measures are on goods and bads, without indeterminates."""

    name: str
    """The card's name, or its folder's where two cards share one."""
    fingerprint: str
    model_type: str | None
    characteristics: tuple[str, ...]
    overall: Group
    """Its `observed` is the rate that this card's PD is of; null if the champion's target cannot give that."""
    rows_fitted: int = 0
    """About how many of the rows it learnt from."""
    row_numbers_shared: int = 0
    """About how many have the id of such a row, where ids only number the rows and the scores differ."""
    with_indeterminates: Measures | None
    curve: Curve
    policy: str
    """How its decisions were made, in words: its own, or a stand-in for a card with no cut-off."""
    decisions: Decisions
    confusion: Confusion
    challenge: Challenge | None
    """Null for the champion."""


class CompareRecord(Frozen):
    """What `scorec compare` found. The champion's spec defines the exclusions and the target for all cards."""

    format: Literal[1] = 1
    about: AboutRecord
    """The champion's."""
    source: SourceRecord
    waterfall: tuple[ExclusionRecord, ...]
    bad: str | None
    """The definition of a bad; null where the data has no outcomes, and only decisions are compared."""
    sample: SampleName | None = None
    """The champion's sample that the data was narrowed to."""
    basis: str = ""
    """What the champion's PD is compared with. The bad rates of all cards' decisions are of that kind."""
    reweighted: bool = False
    """Whether the goods were weighted to a stated bad rate."""
    cards: tuple[ComparedCard, ...]
    """The champion first."""
    score_correlations: tuple[tuple[float | None, ...], ...]
    """Pearson's, in the order of `cards`."""
    pd_correlations: tuple[tuple[float | None, ...], ...]
    warnings: tuple[str, ...] = ()
