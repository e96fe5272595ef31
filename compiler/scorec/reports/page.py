"""A whole document, as the templates see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from scorec.reports.formats import brief


@dataclass(frozen=True)
class Section:
    """`lead` says what the numbers mean. A section that does not apply has no `parts`, and its lead says why."""

    name: str
    lead: str
    parts: Mapping[str, object] = field(default_factory=dict)
    """What its template prints, by name: mostly tables and figures."""
    comment: str | None = None
    in_order: bool = False
    """It has no template of its own; its parts are printed as they come."""

    @property
    def anchor(self) -> str:
        return self.name.split()[0].lower()

    @property
    def template(self) -> str:
        return "parts.html.j2" if self.in_order else f"{self.anchor}.html.j2"


@dataclass(frozen=True)
class Tile:
    """A headline figure."""

    name: str
    value: str
    meaning: str


@dataclass(frozen=True)
class Verdict:
    """What the checks come to."""

    status: str
    headline: str
    detail: str


@dataclass(frozen=True)
class Page:
    """`stamp` marks a document in which a check failed, at its head and at the foot of each printed page."""

    kind: str
    title: str
    identity: Sequence[tuple[str, str | None]]
    sections: Sequence[Section]
    fingerprint: str = ""
    purpose: str | None = None
    logo: str | None = None
    stamp: str = ""

    @property
    def running_foot(self) -> str:
        return "  ·  ".join(
            filter(None, [brief(self.title), self.fingerprint[:12], "A CHECK FAILED" if self.stamp else ""])
        )
