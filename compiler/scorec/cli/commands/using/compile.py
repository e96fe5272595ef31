"""`scorec compile`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say
from scorec.cli.overwriting import ForceOption


def compile(
    card: Annotated[Path, Argument(metavar="CARD", help="A card.json, or a build folder.")],
    out: Annotated[Path, Option(metavar="DIR", help="The folder to write into.")],
    force: ForceOption = False,
) -> None:
    """Write a card's scoring artefacts again, with no data."""
    from scorec.jobs.compile import compile as job

    say(f"Wrote {len(job(card, out, force=force))} files to {out}. To prove them: scorec verify {out}")
