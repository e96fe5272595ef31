"""explore.json: the population and every candidate, before any model. It holds no customer's row.

Counts of outcomes are weighted, and are those of the data. Shares and bad rates are the population's.
"""

from typing import Literal

from scorec.records.characteristics import BinFigures
from scorec.records.data import HistoryRecord, RollRate, SourceRecord
from scorec.records.evidence import AboutRecord, Definitions, ExclusionRecord
from scorec.records.performance import SampleName
from scorec.support.stored import Frozen

# Where a candidate's bins come from. A linear term has none, and is shown in deciles.
BinOrigin = Literal["automatic", "spec", "linear"]


class ExploredGroup(Frozen):
    """A sample, or a period over all samples."""

    name: str
    rows: int
    applicants: float
    effective_size: float
    """The number of applicants that a test should see."""
    goods: float
    bads: float
    indeterminates: float
    rejected: float
    immature: float
    unknown: float
    bad_rate: float | None


class FineClass(BinFigures):
    """One fine class in development."""

    label: str
    kind: str
    """ordinary, special, missing or other."""
    interval: tuple[float, float] | None
    """Jeffreys' 95% interval of the bad rate."""
    bin: int | None
    """The position of the bin that holds all of it."""


class ExploredBin(BinFigures):
    """One coarse bin in development; and then in each sample and period."""

    label: str
    kind: str
    iv: float
    samples: dict[SampleName, BinFigures]
    period_shares: tuple[float, ...]
    """One for each of `periods`."""
    period_bad_rates: tuple[float | None, ...]


class ValueDistribution(Frozen):
    """The ordinary values of a number in development."""

    edges: tuple[float, ...]
    """Equally far apart. A value on an edge is in the range above."""
    shares: tuple[float, ...]
    """Of all applicants: below the first edge, between each two, and from the last on."""
    whole: bool
    """Whether the values are whole numbers."""
    percentiles: dict[int, float]
    """Of the goods and bads, to four digits. One with fewer than five rows on either side is left out."""


class ExploredCandidate(Frozen):
    """One candidate, taken alone."""

    fields: tuple[str, ...]
    type: str
    """The field's; or `combination`."""
    iv: float | None = None
    """Of `bins`. Null if there are none, or development lacks goods or bads."""
    gini: float | None = None
    """With the bins ordered by WOE."""
    fine_iv: float | None = None
    """Of the fine classes. Their number flatters it."""
    missing: float = 0.0
    """The share of development applicants with no value in any one of its fields."""
    special: float = 0.0
    unlisted: float = 0.0
    """Likewise, with a category that has no fine class of its own."""
    categories: int | None = None
    """How many different ones the goods and bads of development have."""
    distribution: ValueDistribution | None = None
    cuts: tuple[float, ...] = ()
    """Between a number's fine classes. They include the cuts of its bins."""
    fine: tuple[FineClass, ...] = ()
    """Ordinary classes first; then special, missing and other."""
    origin: BinOrigin | None = None
    """Null if there are no bins."""
    bins: tuple[ExploredBin, ...] = ()
    ranges: tuple[ExploredBin, ...] = ()
    """Where the bins do not part the ordinary values: fifths of a number, or the largest categories. A number
    that is constant in development is cut on either side of that value.

    `psi` and `period_psi` are then measured on these.
    """
    sample_iv: dict[SampleName, float] = {}
    """Of `bins`, in each sample that has goods and bads."""
    psi: dict[SampleName, float] = {}
    """Against development, as is the next."""
    period_psi: tuple[float, ...] = ()
    fault: str | None = None
    """Why it could not be classed, or why its bins are of no use to a model."""
    leak: str | None = None
    """How it gives away who was rejected, if it does."""
    comment: str | None = None
    """The analyst's, in Markdown."""


class ExploreRecord(Frozen):
    """What `scorec explore` found."""

    format: Literal[1] = 1
    name: str
    about: AboutRecord
    source: SourceRecord
    definitions: Definitions
    waterfall: tuple[ExclusionRecord, ...]
    samples: dict[SampleName, ExploredGroup]
    """Those that have any weight."""
    periods: tuple[ExploredGroup, ...]
    history: HistoryRecord | None
    """With `performance`, as is the next."""
    roll_rates: tuple[RollRate, ...]
    fault: str | None
    """What the population lacks for a fit, such as bads."""
    binning: str
    """Which bins are shown, and what a build may yet do to them, in words."""
    leak_limit: float | None
    """The IV above which a candidate may leak the outcome: the limit of the check `leak`. Null if that is off."""
    characteristics: dict[str, ExploredCandidate]
    """The highest IV first."""
    passed_over: dict[str, str]
    """Fields that are no candidates, each with the reason."""
    warnings: tuple[str, ...]
