"""`scorec explain`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say, warn
from scorec.cli.options import JoinOption, with_reading_options


@with_reading_options
def explain(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder, or its card.json.")],
    data: Annotated[list[str], Argument(metavar="DATA", help="The applicants: files, a glob or a database's URL.")],
    id: Annotated[str | None, Option("--id", metavar="ID", help="The applicant's value of data.id.")] = None,
    row: Annotated[int | None, Option(metavar="N", help="Instead of --id: the applicant's row, from 1.")] = None,
    join: JoinOption = None,
    **reading: object,
) -> None:
    """Show how one applicant was scored and decided."""
    from scorec.jobs.explain import explain as job

    explanation = job(build, data, id, row=row, join=join or None, **reading)
    warn(explanation.warnings)
    say(str(explanation))
