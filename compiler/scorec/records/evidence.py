"""evidence.json: every figure behind the pack. It holds no clock time, no path and no customer's row."""

from typing import Literal

from scorec.records.characteristics import CharacteristicRecord, FieldRecord
from scorec.records.checks import CheckRecord, MonitoringLimit
from scorec.records.data import HistoryRecord, JoinOutcomes, SourceRecord
from scorec.records.decisions import AdjustmentCost, BenchmarkRecord, StrategyRecord
from scorec.records.model import ModelRecord, ReplicationRecord
from scorec.records.performance import FairnessRecord, GiniSource, Group, OutOfFold, SampleName, SampleRecord
from scorec.records.selection import FilterCost, SearchHistory, SelectionRecord
from scorec.records.strategy import AdjustmentRecord, RejectsRecord, ScalingRecord
from scorec.records.verification import VerificationRecord
from scorec.support.stored import Frozen


class AboutRecord(Frozen):
    """The analyst's words, from the spec's `about` and `pack`."""

    title: str
    owner: str | None = None
    purpose: str | None = None
    version: str | None = None
    limits: tuple[str, ...] = ()
    sources: dict[str, str] = {}
    """For each input column, the system that it comes from."""
    comments: dict[str, str] = {}
    """By section name, in Markdown."""
    logo: str | None = None
    """A data URI."""


class Definitions(Frozen):
    """The spec's definitions, as written."""

    bad: str | None = None
    """Null for a fixed card with no target."""
    indeterminate: str | None = None
    good: str | None = None
    rejected: str | None = None
    time: str | None = None
    horizon: float | None = None
    alternatives: dict[str, str] = {}
    indeterminates: Literal["drop", "good", "bad", "modelled"] = "drop"
    """What the fit did with them."""
    entry: str | None = None
    population_bad_rate: float | None = None
    """As the spec states it. Counts of goods and bads stay the data's; rates and shares are then the population's."""
    good_weight: float = 1.0
    """How many goods of that population each good in the data stands for."""
    holdout: float | str = 0
    """A share, or a condition."""
    out_of_time: str | None = None
    group: tuple[str, ...] = ()
    date: str | None = None
    weight: str | None = None
    weight_kind: str | None = None
    segments: dict[str, str] = {}
    benchmark: str | None = None
    gain: str | None = None
    loss: str | None = None
    reason_baseline: str | None = None

    @property
    def reweighted(self) -> bool:
        """Whether the bad rates rest on a stated one."""
        return self.population_bad_rate is not None


class ExclusionRecord(Frozen):
    """One step of the waterfall."""

    name: str
    rows: int
    """How many it removed."""
    when: str


class Baseline(Frozen):
    """The running card's development applicants, as later populations are compared with them."""

    score_cuts: tuple[float, ...]
    """Between the score's deciles. A score on a cut is in the range above."""
    score_shares: tuple[float, ...]
    size: float
    """The number of applicants that a test should see."""


class GroupBaseline(Frozen):
    """The development applicants of one group of a segment."""

    size: float
    score_shares: tuple[float, ...]
    """In the ranges of the whole baseline."""
    bin_shares: dict[str, tuple[float, ...]]
    """By characteristic."""


class SegmentBaseline(Frozen):
    """One segment in development, so that later data is grouped alike, and each group is compared with itself."""

    cuts: tuple[float, ...] | None
    """Between the ranges of a number with many values."""
    groups: dict[str, GroupBaseline]


class FittedRows(Frozen):
    """Enough to tell whether other data holds the rows that the card learnt from, and too little to list them."""

    rows: int
    hashes: str
    """Of a few hundred ids, ten hex digits each. The last bit is that of the row's score."""


class Refit(Frozen):
    """The card that runs was refitted on all samples, so none of them tests it."""

    first_fingerprint: str
    first_model: ModelRecord | None
    samples: dict[SampleName, SampleRecord]
    """Of the card that runs. The evidence's own `samples` and `benchmark` are those of the first fit."""


class WarningsRecord(Frozen):
    """The output `warnings` on the card's own data: every row, excluded or not, without weights."""

    rows: int
    warned: int
    """The rows with any warning."""
    causes: dict[str, int] = {}
    """The rows with each warning."""
    expected: dict[str, int] = {}
    """The warnings that the card does not give, because too many of its own rows would have them; and how many."""


class Evidence(Frozen):
    """What a build found. Figures come from the card's rounded scores; only `model` describes the fit before that."""

    format: Literal[1, 2] = 2
    """The version of this file's layout."""
    name: str
    fingerprint: str
    """The card's."""
    about: AboutRecord
    checks: tuple[CheckRecord, ...]
    source: SourceRecord
    definitions: Definitions
    waterfall: tuple[ExclusionRecord, ...]
    months: tuple[str, str] | None = None
    """The first and the last month of `data.date` in all rows, excluded or not, such as 2024-03."""
    joins: tuple[JoinOutcomes, ...] = ()
    """For each of `source.joins`."""
    history: HistoryRecord | None = None
    """With `performance`. The roll rates are in `source.performance`."""
    fields: dict[str, FieldRecord] = {}
    """Those that a candidate reads."""
    passed_over: dict[str, str] = {}
    """Fields that were no candidates, each with the reason."""
    samples: dict[SampleName, SampleRecord]
    """Those that have rows."""
    out_of_fold: OutOfFold | None = None
    """Where no other sample has goods and bads."""
    calibration_basis: str
    """What a PD is compared with, in a sentence."""
    periods: tuple[Group, ...] = ()
    """Months, quarters or years, over all samples."""
    segments: dict[str, tuple[Group, ...]] = {}
    """Over all samples."""
    characteristics: dict[str, CharacteristicRecord]
    """The card's first, in its order; then the other candidates."""
    selection: SelectionRecord
    search_history: SearchHistory | None = None
    """For a spec with `history`."""
    filter_costs: tuple[FilterCost, ...] = ()
    model: ModelRecord
    replication: ReplicationRecord | None = None
    """Null in format 1."""
    refit: Refit | None = None
    rejects: RejectsRecord | None = None
    scaling: ScalingRecord | None
    """Null for a fixed card with no PD."""
    adjustments: tuple[AdjustmentRecord, ...] = ()
    adjustment_cost: dict[SampleName, AdjustmentCost] = {}
    strategy: StrategyRecord
    own_warnings: WarningsRecord | None = None
    """Null for a card that was built without data."""
    benchmark: dict[SampleName, BenchmarkRecord] = {}
    fairness: dict[str, FairnessRecord] = {}
    baseline: Baseline | None
    """Null for a fixed card that was built without data."""
    segment_baselines: dict[str, SegmentBaseline] = {}
    fitted_rows: FittedRows | None = None
    """Null without `data.id`, and for a fixed card."""
    monitoring: tuple[MonitoringLimit, ...] = ()
    limits: tuple[str, ...] = ()
    """Limits of the model that the build detected, in sentences. The analyst's own are in `about`."""
    warnings: tuple[str, ...] = ()
    verification: VerificationRecord | None = None
    pmml_limits: tuple[str, ...] = ()
    """What card.pmml cannot express of this card."""
    seed: int
    versions: dict[str, str]
    """Of scorec, Python and the libraries."""
    spec: str
    """The spec's text, without passwords."""

    @property
    def honest_gini(self) -> tuple[GiniSource, SampleRecord | OutOfFold]:
        """The best figure for rows that the card did not learn from; development's only if there is no other."""
        tests: tuple[SampleName, ...] = ("holdout", "out_of_time")
        for name in tests:
            if name in self.samples and self.samples[name].gini is not None:
                return name, self.samples[name]
        return ("out_of_fold", self.out_of_fold) if self.out_of_fold else ("development", self.samples["development"])
