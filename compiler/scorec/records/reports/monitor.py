"""monitor.json: a later population against development."""

from typing import Literal

from scorec.records.checks import CheckRecord
from scorec.records.data import SourceRecord
from scorec.records.decisions import Decisions, RuleRecord
from scorec.records.evidence import AboutRecord, ExclusionRecord
from scorec.records.performance import Curve, GiniSource, Group, Measures
from scorec.support.stored import Frozen


class BinShift(Frozen):
    """One bin of a characteristic, or one range of the score, then and now."""

    label: str
    points: int | float | None
    """Null for a range of the score."""
    development_share: float
    share: float
    psi: float
    """Its part of the PSI."""
    development_bad_rate: float | None
    bad_rate: float | None
    period_shares: tuple[float, ...] = ()
    """One for each of `periods`."""
    period_bad_rates: tuple[float | None, ...] = ()


class Drift(Frozen):
    """How far a characteristic has moved in some of the applicants."""

    psi: float
    points: float
    """The change in mean points."""
    missing: float
    """The share with no value."""
    unlisted: float
    """The share with a category that the card does not list."""


class CharacteristicShift(Drift):
    """One of the card's characteristics, in all applicants and by period and segment."""

    development_missing: float
    development_unlisted: float
    bins: tuple[BinShift, ...]
    periods: tuple[Drift, ...] = ()
    """One for each of `periods`."""
    segments: dict[str, tuple[Drift | None, ...]] = {}
    """One for each group in `segments`; null for a group that development did not have."""


class ScoreShift(Frozen):
    """The score, over development's deciles from the lowest up."""

    psi: float
    bins: tuple[BinShift, ...]


class Outcomes(Frozen):
    """Performance on the accounts whose outcome is known."""

    measures: Measures
    development: Measures
    baseline: GiniSource = "development"
    """Where the Gini that this one is held to was measured: on rows that the card did not learn from, if any."""
    baseline_gini: float | None = None
    gini_p_value: float | None
    """A small value says that the Gini has fallen below the baseline. It allows for the errors of both."""
    curve: Curve
    development_curve: Curve
    calibration_basis: str
    bands: tuple[Group, ...]
    """The card's bands, or without any the score's deciles; from the highest scores down."""


class MonitorRecord(Frozen):
    """What `scorec monitor` found."""

    format: Literal[1] = 1
    name: str
    fingerprint: str
    about: AboutRecord
    checks: tuple[CheckRecord, ...]
    source: SourceRecord
    waterfall: tuple[ExclusionRecord, ...]
    overall: Group
    development: Group
    score: ScoreShift
    characteristics: dict[str, CharacteristicShift]
    periods: tuple[Group, ...] = ()
    segments: dict[str, tuple[Group, ...]] = {}
    segments_against_own: bool = False
    """Whether each group is compared with itself in development. A build of format 1 has only the whole."""
    reweighted: bool = False
    """Whether the goods were weighted to a stated bad rate."""
    decisions: Decisions | None = None
    development_decisions: Decisions | None = None
    rules: tuple[RuleRecord, ...] = ()
    outcomes: Outcomes | None = None
    """Null unless the data has both goods and bads."""
    alternatives: dict[str, Measures] = {}
    """On the spec's other definitions of bad, such as first-payment default, which may be known before the target."""
    development_alternatives: dict[str, Measures] = {}
    notes: tuple[str, ...] = ()
    """Sentences on who was counted."""
    warnings: tuple[str, ...] = ()
