"""The evidence about which candidates entered the model, and why."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import ConfigDict, Field, PlainSerializer, PlainValidator

from scorec.records.model import Correlations
from scorec.records.performance import SampleName
from scorec.support.stored import Frozen


class Subset(Frozen):
    """One set of characteristics in a search."""

    characteristics: tuple[str, ...]
    value: float


class SubsetSearch(Frozen):
    """A search over sets of characteristics."""

    measure: str
    """What `value` is: `divergence`, `aic`, `bic` or `deviance`."""
    exhaustive: bool
    """False where there were too many subsets, and a heuristic was used."""
    subsets: int
    """How many were tried."""
    best: tuple[Subset, ...]
    """The best few, best first."""


class Step(Frozen):
    """One move of the search."""

    action: Literal["add", "remove"]
    characteristic: str
    reason: str
    statistic: float | None = None
    df: float | None = None
    p_value: float | None = None
    log_likelihood: float | None = None
    """Of the model after the move, as are `aic` and `bic`."""
    aic: float | None = None
    bic: float | None = None


class Association(Frozen):
    """How a candidate goes with the target, or with another candidate."""

    first: str
    second: str | None = None
    """None for the target."""
    measure: Literal["pearson", "phi", "cramers_v", "u"]
    """Pearson's r for two numbers, phi for two dummies, Cramér's V for larger tables; `u` is the z statistic of the
    difference in a number's mean between the two values of a dummy."""
    value: float
    p_value: float | None = None
    correlation: float | None = None
    """Between two candidates: that of their WOE, which `max_correlation` limits."""


class FilterCost(Frozen):
    """A strong candidate that a default filter removed, and about what it would add to the card."""

    characteristic: str
    filter: str
    sample: SampleName
    """Where it would add the most."""
    gini: float
    gini_with_it: float
    """Of a regression, fitted in development, on the card's score and the candidate's WOE."""


@dataclass(frozen=True)
class SelectionStatus:
    """Whether a candidate is in the model, and why. A fixed card's characteristics are `given`."""

    status: Literal["in", "out", "given"]
    reason: str

    def stored(self) -> str:
        """Format 1 holds both in one text, such as `out: constant`."""
        return self.reason if self.status == "given" else f"{self.status}: {self.reason}"

    @staticmethod
    def read(stored: object) -> "SelectionStatus":
        """The reverse of `stored`."""
        if isinstance(stored, SelectionStatus):
            return stored
        if not isinstance(stored, str):
            raise ValueError("expected text")
        for status in ("in", "out"):
            if stored.startswith(f"{status}: "):
                return SelectionStatus(status, stored.removeprefix(f"{status}: "))
        return SelectionStatus("given", stored)


StoredStatus = Annotated[
    SelectionStatus,
    PlainValidator(SelectionStatus.read, json_schema_input_type=str),
    PlainSerializer(SelectionStatus.stored, return_type=str),
]


class SelectionRecord(Frozen):
    """Why these characteristics."""

    model_config = ConfigDict(serialize_by_alias=True, validate_by_name=True)

    method: str
    criterion: str | None = None
    description: str = ""
    """The filters and the search, in a paragraph for the approver."""
    filters: dict[str, float] = {}
    """The limits that were applied, by their keys in the spec."""
    statuses: Annotated[dict[str, StoredStatus], Field(alias="fates")] = {}
    """For every candidate, why it is in or out."""
    default_filters: dict[str, str] = {}
    """The candidates that a filter removed although the spec does not set it, each with the filter's key."""
    steps: tuple[Step, ...] = ()
    search: SubsetSearch | None = None
    associations: tuple[Association, ...] = ()
    """Each usable candidate with the target; then the most correlated pairs of candidates, strongest first."""
    correlations: Correlations | None = None
    """Between the WOE (or linear values) of the selected characteristics."""

    @property
    def fates(self) -> dict[str, str]:
        """The statuses under their key in evidence.json, by which users' templates know them."""
        return {name: status.stored() for name, status in self.statuses.items()}


class ScreenedCandidate(Frozen):
    """A candidate of the build that was frozen."""

    selected: bool
    iv: float
    reason: str


class SampleCounts(Frozen):
    """A sample of the build that was frozen."""

    rows: int
    goods: float
    bads: float


class Revision(Frozen):
    """A key of the spec that has changed since freezing. Null is not set."""

    key: str
    before: str | None
    after: str | None


class CharacteristicChange(Frozen):
    """How a characteristic differs from what was frozen."""

    kind: Literal["added", "removed", "edited", "entered", "dropped"]
    """The first three are by hand. The last two are the doing of this build's own selection."""
    before: tuple[tuple[str, ...], ...] = ()
    """What each bin held. This and `after` are empty unless the bins differ."""
    after: tuple[tuple[str, ...], ...] = ()
    settings: tuple[Revision, ...] = ()

    @property
    def by_hand(self) -> bool:
        return self.kind in ("added", "removed", "edited")


class SearchHistory(Frozen):
    """The build that a spec was frozen from, as the spec records it; and how this build differs."""

    fingerprint: str
    model: str
    method: str
    description: str
    candidates: dict[str, ScreenedCandidate]
    rows: int
    samples: dict[SampleName, SampleCounts]
    changes: dict[str, CharacteristicChange]
    """This and what follows compare that record with this build."""
    settings: tuple[str, ...] = ()
    """The other keys of the spec that bear on scores or decisions, and have changed."""
    same_files: bool | None
    """Null unless both builds read only files."""
    same_figures: bool
    """Whether the counts of the samples, and the IV of each unchanged characteristic, are as recorded."""
    definitions: tuple[Revision, ...]
    """Of the target, the exclusions and the samples."""
