"""card.json: writing it, and reading it back only if it is what was written."""

from pathlib import Path

from scorec.card.card import Scorecard
from scorec.errors import ScorecError
from scorec.support.stored import json_text, read_json, validate


def card_text(card: Scorecard) -> str:
    return json_text({"format": card.format, "name": card.name, "fingerprint": card.fingerprint, **card.content()})


def read_card(path: Path) -> Scorecard:
    """The card in this file, or in this build folder."""
    path = path / "card.json" if path.is_dir() else path
    content = read_json(path, "card")
    stated = content.pop("fingerprint", None)
    decimals = content.get("decimals", 0)
    card = validate(Scorecard, content, path, unit=10**decimals if decimals in range(5) else 1)
    if stated != card.fingerprint:
        raise ScorecError(
            f"{path}: the card does not match its fingerprint, so it was changed after it was built",
            hint="make the change in the spec (see `adjustments`, or `model: {type: fixed}`) and build again",
        )
    return card
