"""The card that users hold in Python, and `load_card`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from scorec.card.card import Scorecard
from scorec.card.file import read_card

if TYPE_CHECKING:
    import pandas as pd


class Card:
    """A frozen scorecard."""

    def __init__(self, card: Scorecard) -> None:
        self._card = card

    @property
    def name(self) -> str:
        return self._card.name

    @property
    def fingerprint(self) -> str:
        """The SHA-256 that every artefact of this card carries."""
        return self._card.fingerprint

    @property
    def inputs(self) -> dict[str, str]:
        """The columns that `score` needs, with their types."""
        return {each.name: each.type for each in self._card.inputs}

    def score(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        """The output fields for each row of raw columns, under the same index."""
        from scorec.jobs.score.frames import score_frame

        return score_frame(self._card, frame)

    def table(self) -> "pd.DataFrame":
        """The points of every bin. For a linear term, the first row has those of its lowest value."""
        import pandas as pd

        card = self._card
        rows = [(each.name, bin.label, card.printed(bin.points)) for each in card.characteristics for bin in each.bins]
        return pd.DataFrame(rows, columns=["characteristic", "bin", "points"])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Card) and other.fingerprint == self.fingerprint

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Card {self.name}: {len(self._card.characteristics)} characteristics, {self.fingerprint[:12]}>"

    def _repr_html_(self) -> str:
        from scorec.reports.notebook import card_fragment

        return card_fragment(self._card)


def load_card(path: str | os.PathLike[str]) -> Card:
    """The card in a card.json, or in a build folder."""
    return Card(read_card(Path(path)))
