"""`scorec schema`."""

from enum import StrEnum
from typing import Annotated

from typer import Argument

from scorec.cli.console import say


class StoredFile(StrEnum):
    """The choices of the argument. typer takes them only from an enum."""

    spec = "spec"
    card = "card"
    evidence = "evidence"


def schema(of: Annotated[StoredFile, Argument(help="Which file's schema.")] = StoredFile.spec) -> None:
    """Print the JSON Schema of a spec, a card or the evidence."""
    from scorec.jobs.schema import schema_text

    say(schema_text(of.value).rstrip())
