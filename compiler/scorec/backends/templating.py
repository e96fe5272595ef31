"""The Jinja environment of the artefacts."""

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined, select_autoescape

from scorec.support.resources import resource


@cache
def environment() -> Environment:
    """HTML and XML templates escape what they print; SQL and Python are given text that is already quoted."""

    return Environment(
        loader=FileSystemLoader(resource("templates")),
        autoescape=select_autoescape(("html.j2", "svg.j2", "pmml.j2", "xml.j2")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
