"""`scorec demo`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from scorec.cli.commands.developing.build import build
from scorec.cli.console import say
from scorec.cli.overwriting import ForceOption


def demo(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder to write into.")], force: ForceOption = False
) -> None:
    """Write a generated loan book and its spec, and build them into DIR/build."""
    from scorec.jobs.demo.job import DATA, SPEC, TABLES, write_demo

    spec = write_demo(folder, force=force)
    say(f"Wrote {folder / DATA}, a generated book that describes no real person, and its spec {spec}.")
    tables = folder / TABLES
    say(f"{tables} has the same book as three tables. To reach the same card from them:")
    say(f"  scorec build {tables / SPEC} --out {tables / 'build'}")
    build(spec, folder / "build", force=force)
