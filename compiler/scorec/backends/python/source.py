"""Users' names and texts as Python source, in which they stay text."""

import datetime
import keyword
import re
import unicodedata
from collections.abc import Iterable, Sequence

from scorec.expr.tree import Value, number_text
from scorec.support.text import escape_unprintable

_LINE = 80  # of a list of constants, before it is indented


class PythonNames:
    """Hands out variable names: close to the user's own, and all different."""

    def __init__(self, reserved: Iterable[str]) -> None:
        self._taken = {*reserved, *keyword.kwlist}

    def new(self, preferred: str) -> str:
        """Never starts with an underscore, which is left to the file's own functions."""
        unaccented = unicodedata.normalize("NFKD", preferred.replace("ß", "ss")).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall("[a-z0-9]+", unaccented.lower()))[:60]
        stem = stem if stem[:1].isalpha() else f"field_{stem}".rstrip("_")
        name, count = stem, 1
        while name in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name)
        return name


def constant(value: Value) -> str:
    """Whole numbers print without a decimal point."""
    if isinstance(value, str):
        return '"' + escaped(value).replace('"', '\\"') + '"'
    if isinstance(value, datetime.date):
        return f"date({value.year}, {value.month}, {value.day})"
    return repr(value) if value is None or isinstance(value, bool) else number_text(value)


def constants(values: Iterable[Value], brackets: str = "{}") -> str:
    """A set or list, over several lines if it is long."""
    items = [constant(value) for value in values]
    if len(", ".join(items)) <= _LINE:
        return brackets[0] + ", ".join(items) + brackets[1]
    return "\n".join([brackets[0], *(f"    {line}" for line in _filled(items)), brackets[1]])


def escaped(text: str) -> str:
    """For the inside of a string. No character can hide code from a reviewer."""
    return escape_unprintable(text.replace("\\", "\\\\"))


def comment(text: str, width: int = 100) -> str:
    """For one line after a `#`."""
    return escape_unprintable(text if len(text) <= width else text[: width - 3] + "...").rstrip()


def _filled(items: Sequence[str]) -> list[str]:
    lines = [f"{items[0]},"]
    for item in items[1:]:
        if len(lines[-1]) + len(item) < _LINE:
            lines[-1] += f" {item},"
        else:
            lines.append(f"{item},")
    return lines
