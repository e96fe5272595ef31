"""`scorec check`."""

from scorec.cli.console import say, warn
from scorec.cli.options import DataOption, JoinOption, PerformanceOption, SpecArgument


def check(
    spec: SpecArgument, data: DataOption = None, join: JoinOption = None, performance: PerformanceOption = None
) -> None:
    """Validate a spec, and check it against its data's columns."""
    from scorec.jobs.check import check as job

    checked = job(spec, data or None, join=join or None, performance=performance or None)
    warn(checked.warnings)
    for note in checked.inferred:
        say(f"inferred: {note}")
    if checked.rows is None:
        say(f"{spec} is valid. It names no data, so its columns were not checked.")
    else:
        say(f"{spec} is valid: {checked.rows:,} rows, {len(checked.candidates)} candidate characteristics.")
