"""The card that users hold in Python, and `load_card`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from scorec.card.card import Scorecard
from scorec.card.file import read_card

if TYPE_CHECKING:
    import pandas as pd

    from scorec.jobs.given_build import GivenBuild


class Card:
    """A frozen scorecard, from `load_card` or `Build.card`. Two cards are equal if their fingerprints are.

    Attributes:
        name: As in the spec.
        fingerprint: The SHA-256 that every artefact of this card carries.
        inputs: The type of each column that `score` needs.

    Example:
        >>> card = scorec.load_card("build")
        >>> card.inputs["born_on"]
        'date'
    """

    def __init__(self, card: Scorecard) -> None:
        self._card = card

    @property
    def name(self) -> str:
        """As in the spec."""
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
        """Scores every row of a data frame. Exclusions do not apply.

        Args:
            frame: The raw columns that `inputs` names. Others are passed over.

        Returns:
            A frame under the same index: the id, if the card and the frame have one, and then the output fields.

        Example:
            >>> import pandas as pd
            >>> loans = pd.read_csv("loans.csv", nrows=3, parse_dates=["born_on", "applied_on"])
            >>> list(scorec.load_card("build").score(loans).columns[:3])
            ['application_id', 'score', 'pd']
        """
        from scorec.jobs.score.frames import score_frame

        return score_frame(self._card, frame)

    def table(self) -> "pd.DataFrame":
        """The points of every bin.

        Returns:
            A frame of `characteristic`, `bin` and `points`. A linear term's first row is for its lowest value.

        Example:
            >>> scorec.load_card("build").table().query("characteristic == 'age'")["bin"].tolist()
            ['(-inf, 24)', '[24, 30)', '[30, 45)', '[45, inf)', 'missing']
        """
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


def load_card(path: "GivenBuild") -> Card:
    """Reads a card, and refuses one that was changed after it was built.

    Args:
        path: A card.json, a build folder or a `Build`.

    Returns:
        The `Card`.

    Example:
        >>> scorec.load_card("build") == scorec.load_card("build/card.json")
        True
    """
    if isinstance(path, str | os.PathLike):
        return Card(read_card(Path(path)))
    from scorec.jobs.given_build import on_disk  # which loads all the records, and a path needs none

    with on_disk(path) as folder:
        return Card(read_card(folder))
