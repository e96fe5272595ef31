"""`scorec init`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say, warn
from scorec.cli.options import with_reading_options


@with_reading_options
def init(
    data: Annotated[list[str], Argument(metavar="DATA", help="The data: files, a glob or a database's URL.")],
    bad: Annotated[
        str, Option(metavar="EXPR", help="The condition that defines a bad, such as \"status = 'default'\".")
    ],
    out: Annotated[Path, Option(metavar="SPEC", help="Where to write the spec.")],
    force: Annotated[bool, Option("--force", help="Replace the spec if it exists.")] = False,
    **reading: object,
) -> None:
    """Profile the data, and write a commented spec that builds as it is."""
    from scorec.jobs.init.job import write_draft

    drafted, profile = write_draft(data, bad, out, force, reading)
    for text in drafted.inferred:
        say(f"Inferred: {text}")
    warn(drafted.warnings)
    say(f"Read {drafted.rows:,} rows, of which {drafted.bads:,} are bad ({drafted.bads / drafted.rows:.1%}).")
    kinds = Counter(reason.kind for reason in profile.ignored.values())
    say(f"  id: {drafted.id or 'none found'}")
    say(f"  date: {drafted.date or 'none found'}")
    say(f"  candidates: {len(drafted.candidates)}")
    say(f"  ignored: {', '.join(f'{count} {kind}' for kind, count in kinds.most_common()) or 'none'}")
    for query in drafted.queries:
        say(f"CHECK {query}")
    say(f"Wrote {out}. Read it through, then run: scorec build {out} --out build")
