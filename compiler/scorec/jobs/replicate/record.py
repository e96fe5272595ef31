"""replicate.json: a build against a second one from the same spec, and against statsmodels."""

from typing import Literal

from scorec.records.data import SourceRecord
from scorec.records.model import ReplicationRecord
from scorec.support.stored import Frozen


class EvidenceDifference(Frozen):
    """One value that the second build did not repeat."""

    place: str
    """Its path in evidence.json."""
    stored: str
    rebuilt: str


class ComparedEstimate(Frozen):
    """One term."""

    name: str
    stored: float | None
    """Null if the stored model has no such term."""
    statsmodels: float | None


class ReplicateRecord(Frozen):
    """What `scorec replicate` found."""

    format: Literal[1] = 1
    name: str
    passed: bool
    fingerprint: str
    rebuilt_fingerprint: str
    source: SourceRecord
    difference_count: int
    differences: tuple[EvidenceDifference, ...]
    """The first hundred."""
    replication: ReplicationRecord
    """statsmodels on all rows of the second build's fit, against the stored estimates."""
    estimates_agree: bool
    estimates: tuple[ComparedEstimate, ...]
    versions: dict[str, str]
    warnings: tuple[str, ...] = ()
