"""`scorec schema`"""

from enum import StrEnum
from typing import Annotated

import typer

from scorec.cli.console import say


class Stored(StrEnum):
    spec = "spec"
    card = "card"
    evidence = "evidence"


def schema(of: Annotated[Stored, typer.Argument(help="Which file's schema.")] = Stored.spec) -> None:
    """Print the JSON Schema of a spec, a card or the evidence."""
    from scorec.jobs.schema import schema_text

    say(schema_text(of.value).rstrip())
