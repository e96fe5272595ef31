"""`scorec verify`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from scorec.cli.console import say, say_table, showing_progress
from scorec.cli.options import with_reading_options
from scorec.support.text import plural

if TYPE_CHECKING:
    from scorec.jobs.verify import Verification

_MOST_LISTED = 20


@with_reading_options
def verify(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder.")],
    data: Annotated[
        str | None, Argument(metavar="[DATA]", help="Rows to run besides the probes: a file or a database's URL.")
    ] = None,
    engine: Annotated[
        list[str] | None,
        Option(
            metavar="URL",
            help="Also run on this database or Spark master, with temporary objects only. May be repeated. "
            "${NAME} in a URL is read from the environment.",
        ),
    ] = None,
    **reading: object,
) -> None:
    """Prove that a build's files agree with its card, by running them on Python, SQLite, DuckDB and your engines."""
    from scorec.jobs.verify import verify as job

    with showing_progress() as progress:
        result = job(build, data, engine or (), progress=progress, **reading)
    say(f"Card {result.name}, fingerprint {result.fingerprint[:12]}")
    _say_runs(result)
    _say_unrun(result)
    say(f"Coverage: the probes reach {result.covered:,} of {result.total:,} bins, edges, rules and thresholds.")
    _say_list([f"not reached: {name}" for name in result.not_covered], len(result.not_covered))
    if result.passed:
        say("Verified: no disagreement.")
        return
    for run in result.runs:
        if run.disagreements:
            say(f"{run.artefact} on {run.engine}:")
            _say_list(list(run.details), run.disagreements)
    wrong = [each for each in result.unrun if each.status == "wrong"]
    for each in wrong:
        say(f"{each.artefact}: {each.detail}")
    count = sum(run.disagreements for run in result.runs) + len(wrong)
    say(f"FAILED: {count:,} {plural(count, 'disagreement')}. `scorec compile` writes the files again from the card.")
    raise Exit(1)


def _say_runs(result: "Verification") -> None:
    width = max(len(run.artefact) for run in result.runs)
    rows = [
        [f"{run.artefact:{width}}  {run.engine}", f"{run.probes:,}", f"{run.rows:,}", f"{run.disagreements:,}"]
        for run in result.runs
    ]
    say_table([[f"{'file':{width}}  engine", "probes", "rows", "disagreements"], *rows])


def _say_unrun(result: "Verification") -> None:
    by_detail: dict[str, list[str]] = {}
    for each in result.unrun:
        if each.status != "wrong":
            by_detail.setdefault(each.detail, []).append(each.artefact)
    for detail, names in by_detail.items():
        say(f"Not run, but {detail}:")
        say(textwrap.fill(", ".join(names), 110, initial_indent="  ", subsequent_indent="  "))


def _say_list(lines: list[str], count: int) -> None:
    for line in lines[:_MOST_LISTED]:
        say(f"  {line}")
    if count > _MOST_LISTED:
        say(f"  and {count - _MOST_LISTED:,} more")
