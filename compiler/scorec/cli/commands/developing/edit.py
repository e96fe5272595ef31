"""`scorec edit`."""

import signal
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from typer import Option

from scorec.cli.console import say
from scorec.cli.options import DataOption, JoinOption, PerformanceOption, SpecArgument


def edit(
    spec: SpecArgument,
    data: DataOption = None,
    join: JoinOption = None,
    performance: PerformanceOption = None,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Where the Build button writes. For loans.yaml: loans-build.")
    ] = None,
    port: Annotated[int, Option(metavar="N", show_default=False, help="The port. By default, any that is free.")] = 0,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the workbench: see every candidate, drag its bins, and save them to the spec."""
    from scorec.workbench.server import edit as job

    tables = {"join": join or None, "performance": performance or None}
    workbench = job(spec, data or None, **tables, out=out, port=port, browser=not no_browser)
    with suppress(KeyboardInterrupt):
        # Closing the terminal must not lose the unsaved work either.
        for name in {"SIGINT", "SIGTERM", "SIGHUP"} & vars(signal).keys():
            signal.signal(getattr(signal, name), signal.default_int_handler)
        say(workbench.url)
        print("The workbench runs at that address. Press Ctrl-C to stop it.", file=sys.stderr, flush=True)
        while True:
            time.sleep(1)
    if unsaved := workbench.close():
        say(f"The edits that were not saved are in {unsaved}.")
