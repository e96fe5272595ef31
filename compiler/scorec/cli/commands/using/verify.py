"""`scorec verify`."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from scorec.cli.console import say, say_table, showing_progress, warn
from scorec.cli.options import JoinOption, with_reading_options
from scorec.support.text import plural

if TYPE_CHECKING:
    from scorec.jobs.verify.result import Verification

_MOST_LISTED = 20


@with_reading_options
def verify(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder.")],
    data: Annotated[
        str | None,
        Argument(
            metavar="[DATA]",
            help="Rows to run besides the probes: a file, or a database's URL. "
            "With --table, the SQL is also run on that table where it lies, read-only.",
        ),
    ] = None,
    engine: Annotated[
        list[str] | None,
        Option(
            metavar="URL",
            help="Also run on this database or Spark master, with temporary objects only. May be repeated. "
            "${NAME} in a URL is read from the environment.",
        ),
    ] = None,
    join: JoinOption = None,
    **reading: object,
) -> None:
    """Prove that every file of a build agrees with its card: on Python, SQLite, DuckDB, your engines and your table."""
    from scorec.jobs.verify.job import verify as job
    from scorec.jobs.verify.result import OWN_TABLE

    with showing_progress() as progress:
        result = job(build, data, engine or (), join=join or None, progress=progress, **reading)
    warn(result.warnings)
    say(
        f"Card {result.name}, fingerprint {result.fingerprint[:12]}"
        + (f", seal {result.seal[:12]}" if result.seal else "")
    )
    if result.runs:
        _say_runs(result)
        say(f"Coverage: the probes reach {result.covered:,} of {result.total:,} bins, edges, rules and thresholds.")
        _say_list([f"not reached: {name}" for name in result.not_covered], len(result.not_covered))
    _say_files(result)
    for text in result.not_run:
        say(f"Not run: {text}.")
    if result.passed:
        unproved = reading.get("table") and any(text.startswith(OWN_TABLE) for text in result.not_run)
        say(f"Verified: no disagreement.{' But the SQL was not run on your table.' if unproved else ''}")
        return
    for run in result.runs:
        if run.disagreements:
            say(f"{run.artefact} on {run.engine}:")
            _say_list(list(run.details), run.disagreements if run.probes else len(run.details))
    wrong = [each for each in result.files if each.status == "wrong"]
    for each in wrong:
        say(f"{each.artefact}: {each.detail}")
    count = sum(run.disagreements for run in result.runs) + len(wrong)
    say(f"FAILED: {count:,} {plural(count, 'disagreement')}.{_repair({each.artefact for each in wrong})}")
    raise Exit(1)


def _say_runs(result: "Verification") -> None:
    width = max(len(run.artefact) for run in result.runs)
    rows = [
        [f"{run.artefact:{width}}  {run.engine}", f"{run.probes:,}", f"{run.rows:,}", f"{run.disagreements:,}"]
        for run in result.runs
    ]
    say_table([[f"{'file':{width}}  engine", "probes", "rows", "disagreements"], *rows])


def _say_files(result: "Verification") -> None:
    """Those that were not run, and those that could not be compared."""
    unrun = [each for each in result.unrun if each.status in ("equal", "sealed")]
    by_heading: dict[str, list[str]] = {}
    for each in unrun:
        by_heading.setdefault(f"Not run, but {each.detail}:", []).append(each.artefact)
    for each in result.files:
        if each.status == "unknown":
            by_heading.setdefault(f"Not checked ({each.detail}):", []).append(each.artefact)
    for heading, names in by_heading.items():
        say(heading)
        say(textwrap.fill(", ".join(names), 110, initial_indent="  ", subsequent_indent="  "))


def _repair(wrong: set[str]) -> str:
    from scorec.records.seal import DOCUMENTS, SEAL

    if wrong & {*DOCUMENTS, SEAL, "card.json"}:
        return " Restore the approved folder, or build it again."
    return " `scorec compile` writes the files again from the card." if wrong else ""


def _say_list(lines: list[str], count: int) -> None:
    for line in lines[:_MOST_LISTED]:
        say(f"  {line}")
    if count > _MOST_LISTED:
        say(f"  and {count - _MOST_LISTED:,} more")
