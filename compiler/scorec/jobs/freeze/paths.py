"""Keeps a spec's relative paths right when it is written to another folder."""

import os
import re
from pathlib import Path, PurePosixPath, PureWindowsPath

from scorec.jobs.freeze.yaml_values import flow_text, spliced
from scorec.spec.yaml_text import YamlText

_PATH_KEYS = (
    ("data", "source"),
    ("data", "join", "source"),
    ("performance", "source"),
    ("pack", "logo"),
    ("pack", "templates"),
)
_FILE_URL = re.compile(r"(?:sqlite|duckdb)(?:\+\w+)?:///(?!:memory:|$)")


def relocated(source: YamlText, old: Path, new: Path) -> str:
    """The text of a spec in the folder `old`, for the folder `new`."""
    if old.resolve() == new.resolve():
        return source.text
    edits = []
    for key, span in source.values.items():
        path = tuple(step for step in key if isinstance(step, str))
        if path in _PATH_KEYS and span.scalar not in (None, "", "~", "null"):
            moved = _moved(str(span.scalar), old.resolve(), new.resolve())
            if moved != span.scalar:
                ending = "\n" if source.text[span.start : span.end].endswith("\n") else ""  # as a folded scalar has
                edits.append((span.start, span.end, flow_text(moved) + ending))
    return spliced(source.text, edits)


def _moved(text: str, old: Path, new: Path) -> str:
    scheme = found[0] if (found := _FILE_URL.match(text)) else ""
    path = text.removeprefix(scheme)
    if "://" in path or path.startswith(("~", "${")) or PurePosixPath(path).root or PureWindowsPath(path).anchor:
        return text
    try:
        return scheme + Path(os.path.relpath(old / path, new)).as_posix()
    except ValueError:  # on another drive
        return scheme + (old / path).as_posix()
