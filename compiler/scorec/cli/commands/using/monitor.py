"""`scorec monitor`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from scorec.cli.console import figure, say, say_checks, say_table, showing_progress, warn
from scorec.cli.options import JoinOption, PerformanceOption, PopulationRateOption, with_reading_options
from scorec.cli.overwriting import ForceOption


@with_reading_options
def monitor(
    build: Annotated[Path, Argument(metavar="DIR", help="A build folder.")],
    data: Annotated[
        list[str], Argument(metavar="DATA...", help="Later applicants: files, a glob or a database's URL.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write monitor.html and monitor.json.")],
    limits: Annotated[
        Path | None,
        Option(metavar="FILE", help="A YAML file whose `checks` replace those of the same name in the build's spec."),
    ] = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    population_bad_rate: PopulationRateOption = None,
    force: ForceOption = False,
    **reading: object,
) -> None:
    """Compare a later population with development: stability, and with outcomes also performance."""
    from scorec.jobs.monitor import monitor as job
    from scorec.reports.exhibits.samples import in_sample
    from scorec.reports.wording.tables import inferences, match_rates

    with showing_progress() as progress:
        result = job(
            build,
            data,
            join=join or None,
            performance=performance or None,
            limits=limits,
            population_bad_rate=population_bad_rate,
            progress=progress,
            **reading,
        )
        result.write(out, force=force)
    record = result._record
    warn(record.warnings)
    for note in inferences(record.source):
        say(f"inferred: {note}")
    for line in match_rates(record.source):
        say(line)
    for note in record.notes:
        say(note)
    say(f"\n{record.name}: {record.overall.rows:,} of {record.source.rows:,} rows, score PSI {record.score.psi:.3f}\n")
    measures = (
        ("mean score", "mean_score", ".1f"),
        ("approval rate", "approval_rate", ".1%"),
        ("bad rate", "observed", ".2%"),
        ("Gini", "gini", ".3f"),
    )
    rows = [
        [title, *(figure(getattr(group, name), form) for group in (record.development, record.overall))]
        for title, name, form in measures
    ]
    say_table([["", "development", "now"], *rows])
    if (outcomes := record.outcomes) and outcomes.baseline != "development":
        say(f"  The Gini is held to that {in_sample(outcomes.baseline)}: {figure(outcomes.baseline_gini, '.3f')}.")
    say()
    say_checks(record.checks)
    say(f"Next, open {out / 'monitor.html'}.")
    if not result.passed:
        raise Exit(1)
