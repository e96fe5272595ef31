"""The lending strategy in a card: rules, cut-offs and bands, all resolved to scores."""

from typing import Literal

from pydantic import StrictStr

from scorec.card.points import Points
from scorec.support.stored import Frozen

Decision = Literal["accept", "refer", "decline"]


class Rule(Frozen):
    """Rules are tried in order, before the cut-off. The first whose condition is true decides."""

    name: str
    when: str
    """A condition on fields and `score`. NULL does not fire."""
    then: Decision


class Cutoff(Frozen):
    """The first cut-off whose condition is true applies."""

    segment: str | None = None
    """The segment's name."""
    when: str | None = None
    """A condition on fields. The last cut-off has none, and takes everyone else."""
    accept: Points
    """Accept at or above this score."""
    refer: Points | None = None
    """Below `accept`, refer at or above this score. Decline the rest."""


class Band(Frozen):
    """Bands run from the highest scores down. A score below all of them has no band."""

    name: str
    lowest: Points | None
    """The band's lowest score; null in a last band that takes the rest."""
    outputs: dict[str, StrictStr | float] = {}
    """Further output fields, such as a rate or a limit. A field that a band omits is NULL there."""
