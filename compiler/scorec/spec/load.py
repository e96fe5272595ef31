"""Loads a spec from a file or a mapping, and points problems at its lines."""

import codecs
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import yaml

from scorec.errors import Key, Place, Problem, ScorecError
from scorec.spec.masking import secret_hider, with_public_prose, without_secrets
from scorec.spec.spec import Spec
from scorec.spec.validate import validate_spec
from scorec.spec.yaml_text import MAX_YAML_NESTING, YamlText, read_yaml
from scorec.support.folder import as_path
from scorec.support.passwords import refuse_url

MAX_BYTES = 5_000_000

SpecSource = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class Document:
    """A spec, with what is known about how it was written."""

    spec: Spec
    text: str  # as given, without passwords
    folder: Path  # that its paths are relative to
    source: YamlText | None = None  # None for a mapping
    problems: tuple[Problem, ...] = ()  # found on loading; the keys concerned are left out of `spec`

    def written(self, key: Key) -> str | None:
        """The characters of a scalar, before YAML took them for a number or a boolean."""
        span = self.source.values.get(key) if self.source else None
        return span.scalar if span else None

    def locate(self, problems: Iterable[Problem]) -> tuple[Problem, ...]:
        text = self.source.text if self.source else ""
        data = self.spec.data
        sources = [name for each in (data, *data.join, self.spec.performance) if each for name in each.source]
        return _locate(self.source, problems, text, [*sources, data.engine])

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Gives errors raised in the block their file, line and column."""
        try:
            yield
        except ScorecError as error:
            raise ScorecError(*self.locate(error.problems)) from None


def load_spec(given: SpecSource, *, tolerant: bool = False, text: str | None = None) -> Document:
    """With `tolerant`, problems that leave the rest usable are returned in the document instead of being raised.

    `text` is read in place of what the file holds.
    """
    source: YamlText | None = None
    content: Any = None
    try:
        if isinstance(given, Mapping):
            content, folder = _plain(given, 0), Path()
            text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None, width=110)
        else:
            path = as_path(given, "a spec, or a mapping of its sections")
            text, folder = read_spec_text(path) if text is None else text, path.parent
            source = read_yaml(str(given), text.replace("\r\n", "\n"))
            content = source.content
        spec, problems = validate_spec(with_public_prose(content))
    except ScorecError as error:
        raise ScorecError(
            *_locate(source, [*(source.problems if source else ()), *error.problems], text or "", content)
        ) from None
    problems += source.problems if source else []
    if problems and not tolerant:
        raise ScorecError(*_locate(source, problems, text, content))
    return Document(spec, without_secrets(text, content, source), folder, source, tuple(problems))


def read_spec_text(path: Path) -> str:
    """As UTF-8, or as UTF-16 if a byte-order mark says so."""
    refuse_url(path)
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise ScorecError(f"{path}: cannot read the spec: {getattr(error, 'strerror', error)}") from None
    if len(raw) > MAX_BYTES:
        raise ScorecError(f"{path}: the spec is larger than {MAX_BYTES // 1_000_000} MB", hint="is this the data file?")
    try:
        return raw.decode("utf-16" if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise ScorecError(f"{path}:{line}: the spec is not UTF-8 text", hint="save it as UTF-8") from None


def _plain(value: Any, depth: int) -> Any:
    """A Python mapping's content as YAML would hold it."""
    if depth > MAX_YAML_NESTING:
        raise ScorecError(f"the spec is nested more than {MAX_YAML_NESTING} deep")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_plain(str(key), depth): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [_plain(item, depth + 1) for item in value]
    if isinstance(value, str) and re.search(r"[\ud800-\udfff]", value):
        raise ScorecError(f"the text {value[:60]!a} in the spec holds half of a character, which no file can store")
    if value is None or type(value) in (str, bool, int, float):
        return value
    if isinstance(value, str | os.PathLike):
        return str(value)
    raise ScorecError(f"a spec cannot hold a {type(value).__name__}", hint="pass a data frame as `data=`")


def _locate(source: YamlText | None, problems: Iterable[Problem], text: str, content: Any) -> tuple[Problem, ...]:
    """The problems with their places, in the order of the file, and without the secrets of this text and content."""
    hide = secret_hider(text.replace("\r\n", "\n"), content)
    located = []
    for problem in problems:
        place = problem.place or (_place(source, problem) if source and problem.key is not None else None)
        located.append(hide(replace(problem, place=place)))
    return tuple(sorted(dict.fromkeys(located), key=lambda p: (p.place.line, p.place.column) if p.place else (0, 0)))


def _place(source: YamlText, problem: Problem) -> Place:
    """Where a problem's key is written, or else the nearest key above it."""
    key = problem.key or ()
    while key and key not in source.values:
        key = key[:-1]
    value = source.values.get(key)
    if value is None:
        return source.place(0)
    if problem.on_key or key != problem.key or not value.scalar:
        span = source.keys.get(key, value)
        return source.place(span.start, span.end - span.start)
    if problem.span:
        # Quotes and folded lines shift the text, so find the same occurrence of the same characters.
        start, end = problem.span
        written = source.text[value.start : value.end]
        found = list(re.finditer(re.escape(value.scalar[start:end]), written))
        occurrence = value.scalar.count(value.scalar[start:end], 0, start)
        if occurrence < len(found):
            return source.place(value.start + found[occurrence].start(), end - start)
    return source.place(value.start, value.end - value.start)
