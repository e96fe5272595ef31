"""Weka's ARFF, in which OpenML publishes. SciPy's reader takes neither text attributes nor sparse rows."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from scorec.data.source import MemorySource, SourceColumn
from scorec.data.streams import DataFile, find_encoding
from scorec.errors import ScorecError
from scorec.spec.sections.data import DataSpec
from scorec.support.text import plural, quoted

_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)", re.IGNORECASE)
_FIELD = re.compile(rf"""\s*((?:\d+\s+)?(?:{_QUOTED})|(?![\s'"])[^,%]*|)\s*(,|%.*|$)""")
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t"}
_KINDS = ("numeric", "real", "integer", "string", "date")

_Line = tuple[int, str]


@dataclass(frozen=True)
class _Attribute:
    """One column, as the file declares it."""

    name: str
    untyped: bool  # its values say what they are, as in a text file. So {0,1} is a number
    default: str | None  # what a sparse row leaves out


class ArffSource(MemorySource):
    """The whole file, in memory."""

    def __init__(self, file: DataFile, options: DataSpec, fallback: DataSpec) -> None:
        super().__init__(file.name)
        with file.text(find_encoding(file, self, options.encoding, fallback.encoding)) as stream:
            stripped = enumerate(map(str.strip, stream), 1)
            lines = ((number, text) for number, text in stripped if text and not text.startswith("%"))
            attributes = list(self._attributes(lines))
            rows = {line[0]: self._row(line, attributes) for line in lines}

        def column(position: int) -> SourceColumn:
            cells = [row[position] for row in rows.values()]
            return SourceColumn(pa.array(cells, pa.string()), attributes[position].untyped)

        self.hold([each.name for each in attributes], len(rows), column, np.array(list(rows), np.int64))

    def _attributes(self, lines: Iterator[_Line]) -> Iterator[_Attribute]:
        """Reads up to the line `@data`."""
        for line in lines:
            text = line[1]
            if text.lower().startswith("@data"):
                return
            if text.lower().startswith("@relation"):
                continue
            if not (found := _ATTRIBUTE.fullmatch(text)):
                raise self._error(line, "is none of @relation, @attribute and @data")
            name, kind = _unquoted(found[1]), found[2].split()[0].lower()
            if kind.startswith("{"):
                levels = list(map(_unquoted, self._fields(line, found[2][1:].rpartition("}")[0])))
                typed = all(re.fullmatch(r"-?[\d.]+|(?i:true|false)", level) for level in levels)
                yield _Attribute(name, typed, levels[0])
            elif kind in _KINDS:
                yield _Attribute(name, kind != "string", None if kind in ("string", "date") else "0")
            else:
                raise self._error(line, f"has a type that is not read; the types are {{a,b}}, {', '.join(_KINDS)}")
        raise ScorecError(f"{self.name} has no line @data", hint="an ARFF file has one above its rows")

    def _row(self, line: _Line, attributes: Sequence[_Attribute]) -> list[str | None]:
        text = line[1]
        if text.startswith("{") and text.endswith("}"):
            row = [each.default for each in attributes]
            for pair in filter(None, self._fields(line, text[1:-1])):
                if not (found := re.fullmatch(r"([0-9]{1,9})\s+(.+)", pair)) or int(found[1]) >= len(row):
                    raise self._error(line, f"has {quoted(pair)}, which is not an attribute's position and its value")
                row[int(found[1])] = _value(found[2])
            return row
        fields = self._fields(line, text)
        if len(fields) == 1 < len(attributes):
            fields = re.findall(rf"{_QUOTED}|\S+", text)  # Weka also takes tabs and spaces
        if len(fields) != len(attributes):
            found_fields = f"{len(fields)} {plural(len(fields), 'value')}"
            raise self._error(line, f"has {found_fields}, but there are {len(attributes)} attributes")
        return list(map(_value, fields))

    def _fields(self, line: _Line, text: str) -> list[str]:
        """With their quotes."""
        if not re.search("['\"%]", text):
            return [field.strip() for field in text.split(",")]
        fields, position = [], 0
        while found := _FIELD.match(text, position):
            fields.append(found[1].strip())
            if found[2] != ",":
                return fields
            position = found.end()
        raise self._error(line, "has a quote that is not closed, or text after one")

    def _error(self, line: _Line, cause: str) -> ScorecError:
        return ScorecError(f"{self.name}: line {line[0]} {cause}", hint=f"it is {quoted(line[1])}")


def _value(field: str) -> str | None:
    return None if field == "?" else _unquoted(field)


def _unquoted(field: str) -> str:
    if not (field.startswith(("'", '"')) and re.fullmatch(_QUOTED, field)):
        return field
    return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), field[1:-1])
