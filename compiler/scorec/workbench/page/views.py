"""What the page is sent. `templates/workbench/types.d.ts` describes the same for the browser's code."""

from typing import Literal

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, Kind
from scorec.records.checks import CheckRecord
from scorec.records.decisions import StrategyRecord
from scorec.records.performance import SampleName
from scorec.records.reports.explore import ExploredBin, FineClass
from scorec.spec.sections.characteristics import Treatment, Trend
from scorec.support.stored import Frozen
from scorec.workbench.editing.edits import CutoffBasis, Membership


class ListedField(Frozen):
    """One line of the list. A column is `unused` if it could be a candidate, and else `reserved`."""

    name: str
    status: Literal["in", "out", "unused", "reserved"]
    why: str
    iv: float | None = None
    edited: bool = False
    """Since the last save."""


class Placement(Frozen):
    """Where the missing values, a special code or the other categories go."""

    cell: int
    kind: Kind
    label: str
    to: int | Treatment


class CandidateView(Frozen):
    """The candidate in the middle."""

    name: str
    revision: int
    shape: Literal["intervals", "categories", "linear", "combination"]
    characteristic: Characteristic
    by_hand: bool
    provisional: bool
    """Whether the fit that is running may yet move the bins."""
    trend: Trend | None
    """Null if the bins have no order."""
    membership: Membership
    iv: float | None
    fine: tuple[FineClass, ...]
    fine_cuts: tuple[float, ...]
    fine_categories: tuple[tuple[Category, ...], ...]
    bins: tuple[ExploredBin, ...]
    """A linear term's are its deciles."""
    points: tuple[float, ...] | None
    placements: tuple[Placement, ...]
    reason: str
    comment: str
    warnings: tuple[str, ...]
    notes: tuple[str, ...]


class SampleGini(Frozen):
    sample: SampleName
    gini: float | None
    change: float | None
    """Since the last save."""


class PointsRow(Frozen):
    label: str
    points: float
    up_to: float | None
    """What a linear term gives at its high end."""
    saved: float | None
    """Null if the saved card has no such bin."""


class CharacteristicPoints(Frozen):
    name: str
    rows: tuple[PointsRow, ...]


class CardView(Frozen):
    """While `pending`, it is an earlier draft's."""

    pending: bool
    error: str | None = None
    model: str | None = None
    refitted: bool = False
    """Whether the Ginis are those of a first fit."""
    ginis: tuple[SampleGini, ...] = ()
    base_points: float = 0
    characteristics: tuple[CharacteristicPoints, ...] = ()


class EvidenceView(Frozen):
    """Likewise."""

    pending: bool
    error: str | None = None
    fingerprint: str | None = None
    checks: tuple[CheckRecord, ...] = ()
    warnings: tuple[str, ...] = ()
    strategy: StrategyRecord | None = None
    out_of_fold: float | None = None


class DecisionView(Frozen):
    """What the spec states, as it is typed on the page."""

    basis: CutoffBasis | None
    value: str
    refer: str
    refers: bool
    """Whether there is a refer zone, be it stated as a score or not."""
    gain: str
    loss: str
    rules: int


class BuildView(Frozen):
    """The latest build."""

    step: str | None
    error: str | None
    passed: bool
    fingerprint: str | None
    outdated: bool
    """Whether the spec has been edited since."""
    differs: bool
    """Whether it is not the card on the page although the spec is the same, as when a database has changed."""


class PageState(Frozen):
    """All that the page shows."""

    version: int
    revision: int
    title: str
    file: str
    out: str
    unsaved: bool
    can_undo: bool
    can_redo: bool
    fixed: bool
    has_search: bool
    infers_rejects: bool
    notice: str | None
    fields: tuple[ListedField, ...]
    name: str | None
    candidate: CandidateView | None
    candidate_error: str | None
    card: CardView
    evidence: EvidenceView
    decision: DecisionView
    build: BuildView | None
