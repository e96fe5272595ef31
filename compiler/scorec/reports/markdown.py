"""The analyst's commentary, from Markdown to HTML that can fetch nothing and run nothing."""

from functools import cache

from markdown_it import MarkdownIt
from markupsafe import Markup


class _Commentary(MarkdownIt):
    """A parser whose links can only be web or mail addresses."""

    def validateLink(self, url: str) -> bool:
        return url.lower().startswith(("https://", "http://", "mailto:"))


def markdown(text: str, level: int = 3) -> Markup:
    """Raw HTML stays text. Every heading becomes one of `level`, so that the pack's outline holds."""
    parser = _parser()
    tokens = parser.parse(text)
    for token in tokens:
        if token.type in ("heading_open", "heading_close"):
            token.tag = f"h{level}"
    return Markup(parser.renderer.render(tokens, parser.options, {}))


@cache
def _parser() -> MarkdownIt:
    return _Commentary("commonmark", {"html": False}).enable("table").disable("image")
