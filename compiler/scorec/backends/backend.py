"""What every back end offers."""

from collections.abc import Mapping
from typing import Protocol

from scorec.card.card import Scorecard
from scorec.expr.columns import Table
from scorec.records.evidence import Evidence

Files = Mapping[str, str | bytes]  # by path within the build folder


class Backend(Protocol):
    """Writes a card in one language or file format. Every file must hold the card's fingerprint."""

    # Its files, if they also show the evidence. `verify` then checks only their fingerprint. Otherwise they are text
    # that follows from the card alone, and `verify` compares what it cannot run.
    evidence_paths: tuple[str, ...] = ()

    def files(self, card: Scorecard, probes: Table, evidence: Evidence | None) -> Files:
        """`probes` are made-up applicants, for a self-test. `evidence` comes only with `evidence_paths`, if at all."""
