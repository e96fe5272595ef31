"""`scorec score`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say, showing_progress, warn
from scorec.cli.options import JoinOption, KeepOption, NoEscapeOption, with_reading_options
from scorec.support.text import plural


@with_reading_options
def score(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder, or its card.json.")],
    data: Annotated[list[str], Argument(metavar="DATA", help="The rows to score: files, a glob or a database's URL.")],
    out: Annotated[Path, Option(metavar="FILE", help="Where to write the scores: .csv, .tsv, .csv.gz or .parquet.")],
    keep: KeepOption = None,
    keep_going: Annotated[
        bool, Option("--keep-going", help="Write a row that cannot be read with no score and a warning.")
    ] = False,
    no_escape_formulas: NoEscapeOption = False,
    join: JoinOption = None,
    **reading: object,
) -> None:
    """Score every row of a file, in order. Exclusions do not apply, and no target is needed."""
    from scorec.jobs.score.job import score as job

    with showing_progress() as progress:
        scored = job(
            build,
            data,
            out,
            join=join or None,
            keep=keep or (),
            keep_going=keep_going,
            escape_formulas=not no_escape_formulas,
            progress=progress,
            **reading,
        )
    for text in scored.inferred:
        say(f"Inferred: {text}")
    warn(scored.warnings)
    decisions = ", ".join(f"{count:,} {decision}" for decision, count in sorted(scored.decisions.items()))
    count = scored.rows - scored.unscored
    say(f"Scored {count:,} {plural(count, 'row')} into {out}" + (f": {decisions}" if decisions else ""))
