"""`scorec compare`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import figure, say, say_table, showing_progress, warn
from scorec.cli.options import JoinOption, PerformanceOption, PopulationRateOption, with_reading_options
from scorec.cli.overwriting import ForceOption


@with_reading_options
def compare(
    builds: Annotated[list[Path], Argument(metavar="DIR DIR...", help="Build folders, the champion's first.")],
    data: Annotated[
        list[str], Option(metavar="FILE", help="The population: a file, a glob or a database's URL. May be repeated.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where to write compare.html and compare.json.")],
    sample: Annotated[
        str | None, Option(metavar="NAME", help="Only the champion's development, holdout or out_of_time sample.")
    ] = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    population_bad_rate: PopulationRateOption = None,
    force: ForceOption = False,
    **reading: object,
) -> None:
    """Compare a champion with its challengers on the same data: ranking power, decisions and swap sets."""
    from scorec.jobs.compare import compare as job
    from scorec.reports.wording.tables import inferences, match_rates

    with showing_progress() as progress:
        result = job(
            builds,
            data,
            join=join or None,
            performance=performance or None,
            sample=sample,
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
    say(f"\n{record.cards[0].overall.rows:,} of {record.source.rows:,} rows\n")
    rows = [
        [
            card.name,
            figure(card.gini, ".3f"),
            figure(card.challenge.test.p_value if card.challenge else None, ".3f"),
            figure(card.ks, ".3f"),
            figure(card.decisions.accept.share, ".1%"),
            figure(card.decisions.accept.bad_rate, ".2%"),
        ]
        for card in record.cards
    ]
    say_table([["card", "Gini", "DeLong p", "KS", "accepted", "their bad rate"], *rows])
    say(f"\nNext, open {out / 'compare.html'}.")
