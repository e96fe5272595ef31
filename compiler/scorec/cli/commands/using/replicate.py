"""`scorec replicate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from scorec.cli.console import say, showing_progress, warn
from scorec.cli.options import DataOption, JoinOption, PerformanceOption
from scorec.cli.overwriting import ForceOption

_MOST_SHOWN = 8


def replicate(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write the report, the design matrix and the script.")],
    data: DataOption = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    force: ForceOption = False,
) -> None:
    """Build a folder's spec again, and estimate its model again with statsmodels."""
    from scorec.jobs.replicate.job import replicate as job
    from scorec.jobs.replicate.workings import DESIGN, SCRIPT
    from scorec.reports.wording.models import replication_finding

    with showing_progress() as progress:
        result = job(build, data or None, join=join or None, performance=performance or None, progress=progress)
        result.write(out, force=force)
    record = result._record
    warn(record.warnings)
    say(f"\n{record.name}: fingerprint {record.fingerprint[:12]}, built again from {record.source.name}")
    if record.differences:
        say(f"  The second build differs in {record.difference_count:,} of the evidence's values:")
    else:
        say("  The second build has the same fingerprint and the same evidence.")
    for each in record.differences[:_MOST_SHOWN]:
        say(f"    {each.place}: {each.stored} in the folder, {each.rebuilt} now")
    say(f"  {replication_finding(record.replication)}")
    say("Replicated." if result.passed else f"NOT REPLICATED. See {out / 'replicate.json'}.")
    if record.estimates:
        say(f"To get the estimates without scorec, run {out / SCRIPT}. It reads {DESIGN}, the rows of the fit.")
    if not result.passed:
        raise Exit(1)
