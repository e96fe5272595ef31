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
    join: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="A table whose columns are added to each application. May be repeated."),
    ] = None,
    performance: Annotated[
        list[str] | None,
        Option(metavar="FILE", help="A table with a row for each account and month. --bad can then use worst_dpd."),
    ] = None,
    key: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="What ties those tables to the data, or OURS=THEIRS. By default it is found."),
    ] = None,
    month: Annotated[
        str | None, Option(metavar="COLUMN", help="The monthly table's month. By default it is found.")
    ] = None,
    days_past_due: Annotated[
        str | None, Option(metavar="EXPR", help="The monthly table's days past due. By default they are found.")
    ] = None,
    window: Annotated[
        int | None, Option(metavar="MONTHS", help="The months that worst_dpd looks at; by default 12.")
    ] = None,
    **reading: object,
) -> None:
    """Profile the data, and write a commented spec that builds as it is."""
    from scorec.jobs.init.job import write_draft
    from scorec.jobs.init.other_tables import TableArguments

    given = TableArguments(join or (), performance or None, key or (), month, days_past_due, window)
    drafted, profile = write_draft(data, bad, out, force, given, reading)
    for text in drafted.inferred:
        say(f"Inferred: {text}")
    warn(drafted.warnings)
    kept = drafted.rows - drafted.excluded
    mature = f"; {kept:,} have a long enough history" if drafted.excluded else ""
    say(f"Read {drafted.rows:,} rows{mature}, of which {drafted.bads:,} are bad ({drafted.bads / kept:.1%}).")
    kinds = Counter(reason.kind for reason in profile.ignored.values())
    say(f"  id: {drafted.id or 'none found'}")
    say(f"  date: {drafted.date or 'none found'}")
    if profile.group:
        say(f"  group: {profile.group}")
    say(f"  candidates: {len(drafted.candidates)}")
    say(f"  ignored: {', '.join(f'{count} {kind}' for kind, count in kinds.most_common()) or 'none'}")
    for query in drafted.queries:
        say(f"CHECK {query}")
    say(f"Wrote {out}. Read it through, then run: scorec build {out} --out build")
