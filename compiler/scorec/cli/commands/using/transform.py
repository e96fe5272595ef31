"""`scorec transform`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say, showing_progress, warn
from scorec.cli.options import JoinOption, KeepOption, NoEscapeOption, PerformanceOption, with_reading_options
from scorec.support.text import listed, plural


@with_reading_options
def transform(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder.")],
    data: Annotated[list[str], Argument(metavar="DATA", help="The rows: files, a glob or a database's URL.")],
    out: Annotated[Path, Option(metavar="FILE", help="Where to write: .csv, .tsv, .csv.gz or .parquet.")],
    to: Annotated[str, Option(metavar="woe|bins|points", help="What each characteristic's column holds.")] = "woe",
    keep: KeepOption = None,
    no_escape_formulas: NoEscapeOption = False,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    **reading: object,
) -> None:
    """Write each row's WOE, bin or points by characteristic; for development's data, its sample and outcome too."""
    from scorec.data.tables.other import GivenTables
    from scorec.jobs.transform.job import TransformRequest, transform_to_file

    request = TransformRequest(to, keep or (), GivenTables.of(join or None, performance), reading)
    with showing_progress() as progress:
        read, names, warnings = transform_to_file(
            build, data, out, request, progress, escape_formulas=not no_escape_formulas
        )
    for text in read.inferred:
        say(f"Inferred: {text}")
    warn([*warnings, *read.warnings])
    say(f"Wrote the {to} of {read.rows:,} {plural(read.rows, 'row')} to {out}: {listed(names, most=30)}")
