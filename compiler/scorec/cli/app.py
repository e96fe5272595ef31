"""The list of commands."""

from importlib import import_module
from typing import Annotated

import typer

from scorec.cli.console import say
from scorec.support.version import __version__

_FOLDERS = {
    "developing": ("demo", "init", "check", "explore", "edit", "build", "freeze", "schema"),
    "using": ("compile", "score", "transform", "explain", "verify", "replicate", "compare", "diff", "monitor"),
}
_MODULES = {name: f"scorec.cli.commands.{folder}.{name}" for folder, names in _FOLDERS.items() for name in names}

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"scorec {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A compiler for credit scorecards: one spec in; SQL, a Python scorer and an approval pack out."""


for _name, _module in _MODULES.items():
    app.command(_name)(getattr(import_module(_module), _name))
