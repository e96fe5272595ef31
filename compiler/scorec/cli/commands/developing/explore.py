"""`scorec explore`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from scorec.cli.console import figure, say, say_table, showing_progress, warn
from scorec.cli.options import DataOption, JoinOption, PerformanceOption, SpecArgument
from scorec.cli.overwriting import ForceOption

_MOST_LISTED = 10


def explore(
    spec: SpecArgument,
    out: Annotated[Path, Option(metavar="DIR", help="Where to write explore.html and explore.json.")],
    data: DataOption = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    force: ForceOption = False,
) -> None:
    """Show the population and every candidate's fine classes and bins, before any model."""
    from scorec.jobs.explore import explore as job
    from scorec.reports.formats import brief, counted
    from scorec.reports.wording.tables import inferences, match_rates

    with showing_progress() as progress:
        result = job(spec, data or None, join=join or None, performance=performance or None, progress=progress)
        progress("Writing", 0.8)
        result.write(out, force=force)
    record = result._record
    warn(result.warnings)
    for note in inferences(record.source):
        say(f"inferred: {note}")
    candidates = counted(len(record.characteristics), "candidate")
    say(f"\n{record.name}: {counted(record.source.rows, 'row')} read, {candidates}")
    for line in match_rates(record.source):
        say(f"  {line}")
    ranked = [(name, each) for name, each in record.characteristics.items() if each.iv is not None][:_MOST_LISTED]
    if ranked:
        say()
        lines = ([brief(name), figure(each.iv, ".3f"), figure(each.gini, ".3f")] for name, each in ranked)
        say_table([["the strongest", "IV", "Gini"], *lines])
    say(f"\nNext, open {out / 'explore.html'}.")
