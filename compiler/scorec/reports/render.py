"""Fills the templates, a bank's own before ours, and says where one of theirs is broken."""

import traceback
from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, TemplateNotFound, TemplateSyntaxError

from scorec.backends.templating import environment
from scorec.errors import Place, Problem, ScorecError, did_you_mean
from scorec.reports import formats
from scorec.reports.markdown import markdown
from scorec.support.resources import resource

_KEY = ("pack", "templates")
_FORMATS = (formats.count, formats.fixed, formats.percent, formats.points, formats.listing, formats.sentence)


def render_template(name: str, context: Mapping[str, object], overrides: Path | None = None) -> str:
    """The template's text. `number("Table")` counts exhibits in the order in which they are printed."""
    used: Counter[str] = Counter()

    def number(kind: str) -> int:
        used[kind] += 1
        return used[kind]

    if overrides is None:
        return _environment(None).get_template(name).render(context, number=number)
    _check_folder(overrides)
    try:
        return _environment(overrides).get_template(name).render(context, number=number)
    except Exception as error:
        if problem := _blame(error, overrides):
            raise ScorecError(problem) from None
        raise


@cache
def _environment(overrides: Path | None) -> Environment:
    """Ours are also found as `scorec/NAME`, so that a bank's template can include the one that it replaces."""
    ours = FileSystemLoader(resource("templates") / "pack")
    theirs = [FileSystemLoader(overrides)] if overrides else []
    overlay = environment().overlay(loader=ChoiceLoader([*theirs, ours, PrefixLoader({"scorec": ours})]))
    overlay.filters = {
        **overlay.filters,
        **{function.__name__: function for function in _FORMATS},
        "markdown": markdown,
        "css_string": _css_string,
    }
    return overlay


def _css_string(text: str) -> str:
    return "".join(letter if letter.isalnum() else f"\\{ord(letter):x} " for letter in text)


def _check_folder(overrides: Path) -> None:
    """A misspelt file would otherwise be passed over in silence."""
    known = _environment(None).list_templates(filter_func=lambda name: "/" not in name)
    hint = f"the templates are {', '.join(known)}"
    texts = {path.name: _read(path) for path in sorted(overrides.glob("*.j2"))}
    if not texts:
        raise ScorecError(f"{overrides} holds no template", hint=hint, key=_KEY)
    for name in texts:
        if name not in known and not any(name in text for text in texts.values()):
            raise ScorecError(f'nothing uses the template "{name}"{did_you_mean(name, known)}', hint=hint, key=_KEY)


def _read(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except (OSError, UnicodeDecodeError):
        raise ScorecError(f"cannot read {path} as UTF-8 text", key=_KEY) from None


def _blame(error: Exception, overrides: Path) -> Problem | None:
    """The error at the innermost line of a bank's template that led to it; None if the fault is ours."""
    lines = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, TemplateSyntaxError) and error.filename:
        lines.append((error.filename, error.lineno))
    theirs = [
        (Path(file), line or 1) for file, line in lines if Path(file).resolve().is_relative_to(overrides.resolve())
    ]
    theirs = [(file, line) for file, line in theirs if file.suffix != ".py" and file.is_file()]
    if not theirs:
        return None
    file, line = theirs[-1]
    text = "".join(file.read_text(encoding="utf-8", errors="replace").splitlines()[line - 1 : line])
    cause = f"there is no template {error.name}" if isinstance(error, TemplateNotFound) else str(error)
    place = Place(str(file), line, len(text) - len(text.lstrip()) + 1, text, len(text.strip()))
    hint = "docs/pack.md lists what a template can use"
    return Problem(
        f"this template is broken: {cause.splitlines()[0] if cause else type(error).__name__}", hint, place=place
    )
