"""`scorec diff`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from scorec.cli.console import say, say_table, warn
from scorec.cli.options import JoinOption, with_reading_options

if TYPE_CHECKING:
    from scorec.jobs.diff.decisions import DiffEffect


@with_reading_options
def diff(
    old: Annotated[Path, Argument(metavar="OLD", help="A build folder, or its card.json.")],
    new: Annotated[Path, Argument(metavar="NEW", help="The build or card to compare with it.")],
    data: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="Rows to score with both: a file, a glob or a URL. May be repeated."),
    ] = None,
    out: Annotated[
        Path | None, Option(metavar="FILE", help="A .csv file to list the rows whose decision changes in.")
    ] = None,
    join: JoinOption = None,
    **reading: object,
) -> None:
    """Say what changed between two cards and, given data, whose decision changes."""
    from scorec.jobs.diff.job import diff as job

    difference = job(old, new, data or None, join=join or None, out=out, **reading)
    warn(difference.warnings)
    say(f"old  {difference.old_fingerprint[:12]}  {old}")
    say(f"new  {difference.new_fingerprint[:12]}  {new}")
    if not difference.changes:
        say("\nThe cards are the same: no differences.")
    for section, lines in difference.changes.items():
        say(f"\n{section}")
        for line in lines:
            say(f"  {line}")
    if difference.effect:
        _say_effect(difference.effect)
    if out:
        say(f"\nThe rows whose decision changes are listed in {out}.")


def _say_effect(effect: "DiffEffect") -> None:
    from scorec.jobs.diff.decisions import DECISION_NAMES

    say(f"\nOf {effect.rows:,} rows, {effect.rescored:,} get another score (mean change {effect.mean_change:+.2f}).")
    say(f"{effect.redecided:,} ({effect.redecided / effect.rows:.1%}) get another decision.\n")
    shown = [decision for decision in DECISION_NAMES if any(decision in pair for pair in effect.decisions)]
    rows = [[f"was {old}", *(f"{effect.decisions.get((old, new), 0):,}" for new in shown)] for old in shown]
    say_table([["", *(f"now {new}" for new in shown)], *rows])
