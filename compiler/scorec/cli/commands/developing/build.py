"""`scorec build`."""

from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from scorec.cli.console import figure, say, say_checks, say_table, showing_progress, warn
from scorec.cli.options import DataOption, JoinOption, PerformanceOption, SpecArgument
from scorec.cli.overwriting import ForceOption

if TYPE_CHECKING:
    from scorec.card.card import Scorecard
    from scorec.records.evidence import Evidence


def build(
    spec: SpecArgument,
    out: Annotated[Path, Option(metavar="DIR", help="The build folder.")],
    data: DataOption = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    force: ForceOption = False,
) -> None:
    """Fit a spec, and write the card, its artefacts and the pack."""
    from scorec.jobs.build import build as job

    with showing_progress() as progress:
        result = job(spec, data or None, join=join or None, performance=performance or None, progress=progress)
        progress("Writing", 0.9)
        result.write(out, force=force)
    warn(result.warnings)
    _summarise(result._card, result._evidence, out)
    if not result.passed:
        raise Exit(1)


def _summarise(card: "Scorecard", evidence: "Evidence", out: Path) -> None:
    from scorec.reports.wording.tables import inferences, match_rates

    for note in inferences(evidence.source):
        say(f"inferred: {note}")
    say(f"\n{card.name}: {evidence.model.type} model, fingerprint {card.fingerprint[:12]}")
    excluded = sum(step.rows for step in evidence.waterfall)
    read = f"{evidence.source.rows:,} rows read" if evidence.source.rows else "no data, so the card is untested"
    say(f"  {read}" + (f", {excluded:,} excluded" if excluded else ""))
    for line in match_rates(evidence.source):
        say(f"  {line}")
    names = ", ".join(characteristic.name for characteristic in card.characteristics)
    chosen = f"{len(card.characteristics)} of {len(evidence.characteristics)} characteristics: {names}"
    say(fill(chosen, 100, initial_indent="  ", subsequent_indent="    ", max_lines=4, break_on_hyphens=False))
    if evidence.samples:
        say()
        figures = (
            [
                name.replace("_", " "),
                f"{each.rows:,}",
                f"{each.bads:,.0f}",
                figure(each.gini, ".3f"),
                figure(each.ks, ".3f"),
            ]
            for name, each in evidence.samples.items()
        )
        say_table([["sample", "rows", "bads", "Gini", "KS"], *figures])
    if folded := evidence.out_of_fold:
        say(f"  No sample tests the card. Out of fold, its Gini is {folded.gini:.3f} and its KS {folded.ks:.3f}.")
    if evidence.refit:
        say("  These figures are the first fit's. The card was then refitted on all samples.")
    say()
    say_checks(evidence.checks)
    for run in evidence.verification.runs if evidence.verification else ():
        if run.disagreements:
            say(f"NOT VERIFIED: {run.artefact} on {run.engine}: {run.details[0]}")
    if evidence.verification and evidence.verification.agrees:
        say(f"Verified against the card: {', '.join(run.artefact for run in evidence.verification.runs)}")
    say(f"Next, open {out / 'pack.html'}. The SQL is in {out / 'sql'}.")
