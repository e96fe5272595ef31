"""`scorec freeze`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from scorec.cli.console import say, warn
from scorec.support.text import plural


def freeze(
    spec: Annotated[Path, Argument(metavar="SPEC", help="The spec that was built.")],
    build: Annotated[Path, Argument(metavar="DIR", help="Its build folder.")],
    out: Annotated[Path, Option(metavar="SPEC2", help="Where to write the frozen spec. It may be SPEC itself.")],
) -> None:
    """Write the bins and the selection of a build back into its spec, to edit by hand."""
    from scorec.jobs.freeze.job import freeze as job

    frozen = job(spec, build, out)
    warn(frozen.warnings)
    count = len(frozen.characteristics)
    say(f"Froze {count} {plural(count, 'characteristic')} into {out}. Edit its bins, and build it again.")
