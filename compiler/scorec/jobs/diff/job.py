"""`scorec.diff`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from scorec.card.file import read_card
from scorec.data.files import check_output
from scorec.data.options import fallback_options, reading_options
from scorec.data.read import Data, as_paths
from scorec.data.tables.other import GivenTables, joining
from scorec.errors import ScorecError
from scorec.jobs.diff.decisions import DiffEffect, card_decisions, diff_effect, write_redecided
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.reports.diff.cards import card_changes
from scorec.support.folder import as_path


@dataclass(frozen=True, repr=False)
class Difference:
    """What `diff` found.

    Attributes:
        old_fingerprint: That of the first card.
        new_fingerprint: That of the second.
        changes: Sentences, by the part of the card. It is empty only if the fingerprints are equal.
        effect: A `DiffEffect`, if there was data.
        warnings: Texts, as the command prints them.

    Example:
        >>> difference = scorec.diff("build", "challenger")
        >>> bool(difference.changes), difference.effect
        (True, None)
    """

    old_fingerprint: str
    new_fingerprint: str
    changes: Mapping[str, Sequence[str]]
    effect: DiffEffect | None = None
    warnings: Sequence[str] = ()

    def __repr__(self) -> str:
        return "\n".join(line for lines in self.changes.values() for line in lines) or "The cards are the same."


def diff(
    old: GivenBuild,
    new: GivenBuild,
    data: "Data | None" = None,
    *,
    join: "Data | Sequence[Data] | None" = None,
    out: str | os.PathLike[str] | None = None,
    **reading: object,
) -> Difference:
    """Says what changed between two cards and, given data, whose decision changes.

    Args:
        old: A `Build`, a build folder, or its card.json.
        new: The build or card to set against it.
        data: Rows to score with both: a data frame, a path, a list of paths, or a database URL.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        out: A .csv file in which to list the rows whose decision changes. It needs `data`.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Difference`.

    Example:
        >>> scorec.diff("build", "build")
        The cards are the same.
    """
    with on_disk(old) as first, on_disk(new) as second:
        before, after = read_card(first), read_card(second)
        fallbacks = [] if data is None else [fallback_options(first), fallback_options(second)]
    options = reading_options(reading)
    changes = card_changes(before, after)
    if data is None:
        if out is not None:
            raise ScorecError("--out lists the rows whose decision changes, so it needs --data")
        if join is not None:
            raise ScorecError("--join has no rows to be joined to, so it needs --data")
        return Difference(before.fingerprint, after.fingerprint, changes)
    tables = GivenTables.of(join).for_later_data(joining(fallbacks), None, options)
    if out is not None:
        _check_out(as_path(out, "the file to write"), [*(as_paths(data) or ()), *tables.files])
    both = (
        card_decisions(before, data, options, fallbacks[0], tables),
        card_decisions(after, data, options, fallbacks[1], tables),
    )
    effect = diff_effect(*both)
    if out is not None:
        write_redecided(Path(out), *both)
    warnings = dict.fromkeys(str(warning) for each in both for warning in each.warnings)
    return Difference(before.fingerprint, after.fingerprint, changes, effect, tuple(warnings))


def _check_out(out: Path, inputs: Sequence[Path]) -> None:
    if out.suffix.lower() != ".csv":
        raise ScorecError(f"cannot write the list of rows to {out}", hint="end the name in .csv")
    check_output(out, inputs)
