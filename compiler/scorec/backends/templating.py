"""The Jinja environment of the artefacts."""

from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from scorec.support.resources import resource


@cache
def environment(overrides: Path | None = None) -> Environment:
    """HTML and XML templates escape what they print; SQL and Python are given text that is already quoted."""
    folders = [*([overrides] if overrides else []), resource("templates")]
    return Environment(
        loader=FileSystemLoader(folders),
        autoescape=select_autoescape(("html.j2", "svg.j2", "pmml.j2", "xml.j2")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
