"""`scorec.diff`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scorec.card.file import read_card
from scorec.data.files import check_output
from scorec.data.options import reading_options
from scorec.data.read import Data, as_paths
from scorec.errors import ScorecError
from scorec.jobs.diff.decisions import DiffEffect, decided, effect, write_redecided
from scorec.reports.diff.cards import card_changes


@dataclass(frozen=True, repr=False)
class Difference:
    old_fingerprint: str
    new_fingerprint: str
    changes: Mapping[str, Sequence[str]]
    """Sentences, by the part of the card. Empty only if the fingerprints are equal."""
    effect: DiffEffect | None = None
    """Present if there was data."""
    warnings: Sequence[str] = ()

    def __repr__(self) -> str:
        return "\n".join(line for lines in self.changes.values() for line in lines) or "The cards are the same."


def diff(
    old: str | os.PathLike[str],
    new: str | os.PathLike[str],
    data: "Data | None" = None,
    *,
    out: str | os.PathLike[str] | None = None,
    **reading: object,
) -> Difference:
    """What changed between two cards, each given as a build folder or a card.json.

    With `data`, also whose decision changes; `out` names a CSV file to list those rows in. `reading` takes keys of
    the spec's `data` section, such as `date_order`.
    """
    before, after, options = read_card(Path(old)), read_card(Path(new)), reading_options(reading)
    changes = card_changes(before, after)
    if data is None:
        if out is not None:
            raise ScorecError("--out lists the rows whose decision changes, so it needs --data")
        return Difference(before.fingerprint, after.fingerprint, changes)
    if out is not None:
        _check_list(Path(out), data)
    both = decided(before, Path(old), data, options), decided(after, Path(new), data, options)
    found = effect(*both)
    if out is not None:
        write_redecided(Path(out), *both)
    warnings = dict.fromkeys(str(warning) for each in both for warning in each.warnings)
    return Difference(before.fingerprint, after.fingerprint, changes, found, tuple(warnings))


def _check_list(out: Path, data: Data) -> None:
    if out.suffix.lower() != ".csv":
        raise ScorecError(f"cannot write the list of rows to {out}", hint="end the name in .csv")
    check_output(out, as_paths(data) or ())
