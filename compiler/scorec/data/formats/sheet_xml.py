"""What calamine does not tell of a sheet's cells: which show percentages, and which are formulas with no result."""

import posixpath
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import IO
from xml.etree import ElementTree
from xml.parsers import expat

CellRows = Mapping[int, list[int]]  # for each column, the rows; both count from 0

_BUILT_IN = ("9", "10")  # 0% and 0.00%
# In a format, these show a character as it is: 0.0"%" does not multiply by 100.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_WORKBOOK = "xl/workbook.xml"
_UNREADABLE = (zipfile.BadZipFile, KeyError, ValueError, ElementTree.ParseError, expat.ExpatError)


def percent_cells(path: Path, sheet: str) -> CellRows | None:
    """None for a workbook whose formats cannot be read, such as .xls and .xlsb."""
    try:
        with path.open("rb") as stream, zipfile.ZipFile(stream) as archive:
            return _in_ods(archive, sheet) if "content.xml" in archive.namelist() else _in_xlsx(archive, sheet)
    except _UNREADABLE:
        return None


def uncalculated_cells(path: Path, sheet: str) -> CellRows:
    """The formulas of an .xlsx file that no spreadsheet has calculated, as when a program wrote it."""
    try:
        with path.open("rb") as stream, zipfile.ZipFile(stream) as archive:
            return _uncalculated(archive, _sheet_part(archive, sheet))
    except _UNREADABLE:
        return {}


def _uncalculated(archive: zipfile.ZipFile, part: str) -> CellRows:
    with archive.open(part) as stream:
        # Most sheets have no formula, and a search is far quicker than parsing.
        last = b""
        while (block := stream.read(1 << 20)) and not re.search(rb"[<:]f[\s/>]", last + block):
            last = block[-8:]
    if not block:
        return {}
    cursor, inside, is_text = _Cursor(), "", False
    results: dict[tuple[int, int], str | None] = {}

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal inside, is_text
        inside = tag.rpartition(":")[2]
        if cursor.enters_cell(tag, attributes):
            is_text = attributes.get("t") in ("str", "inlineStr")
        elif tag == "f" or (inside == "f" and tag != "xm:f"):  # that one belongs to a validation or a format
            results[cursor.place] = None
        elif inside in ("v", "is") and is_text and cursor.place in results:
            results[cursor.place] = ""

    def characters(text: str) -> None:
        if inside == "v" and text.strip() and cursor.place in results:
            results[cursor.place] = text

    with archive.open(part) as stream:
        _scan(stream, start, characters)
    # XlsxWriter stores 0 for every formula, and asks to be calculated on loading.
    asks = any(each.get("fullCalcOnLoad") in ("1", "true") for each in _elements(archive, _WORKBOOK, "{*}calcPr"))
    stand_ins = (None, "0") if asks and set(results.values()) <= {None, "0"} else (None,)
    found: dict[int, list[int]] = defaultdict(list)
    for (row, column), result in results.items():
        if result in stand_ins:
            found[column].append(row)
    return found


class _Cursor:
    """Follows a sheet's XML. A row or a cell need not state its place, and then follows the one before it."""

    def __init__(self) -> None:
        self._row, self._reference, self._after = -1, "", 0

    def enters_cell(self, tag: str, attributes: Mapping[str, str]) -> bool:
        if tag == "c" or tag.endswith(":c"):
            if "r" in attributes:
                self._reference, self._after = attributes["r"], 0
            else:
                self._after += 1
            return True
        if tag == "row" or tag.endswith(":row"):
            self._row, self._reference, self._after = int(attributes.get("r", self._row + 2)) - 1, "", 0
        return False

    @property
    def place(self) -> tuple[int, int]:
        """The cell's row and column, from 0."""
        return self._row, _column_number(self._reference) + self._after - 1


def _links(archive: zipfile.ZipFile) -> dict[str, tuple[str, str]]:
    """The workbook's parts by id, each after its type."""
    return {
        link["Id"]: (link["Type"], posixpath.normpath(posixpath.join("/xl", link["Target"]))[1:])
        for link in _elements(archive, "xl/_rels/workbook.xml.rels", "{*}Relationship")
    }


def _sheet_part(archive: zipfile.ZipFile, sheet: str) -> str:
    ids = {each["name"]: each["id"] for each in _elements(archive, _WORKBOOK, "{*}sheets/{*}sheet")}
    return _links(archive)[ids[sheet]][1]


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> CellRows:
    styles = [part for type, part in _links(archive).values() if type.endswith("/styles")]
    if not (styles and (percent := _percent_styles(archive, styles[0]))):
        return {}
    found: dict[int, list[int]] = defaultdict(list)
    cursor = _Cursor()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if cursor.enters_cell(tag, attributes) and attributes.get("s", "0") in percent:
            row, column = cursor.place
            found[column].append(row)

    with archive.open(_sheet_part(archive, sheet)) as stream:
        _scan(stream, start)
    return found


def _percent_styles(archive: zipfile.ZipFile, part: str) -> set[str]:
    codes = dict.fromkeys(_BUILT_IN, "%")
    codes |= {each["numFmtId"]: each["formatCode"] for each in _elements(archive, part, "{*}numFmts/{*}numFmt")}
    formats = (codes.get(each.get("numFmtId", ""), "") for each in _elements(archive, part, "{*}cellXfs/{*}xf"))
    return {str(position) for position, code in enumerate(formats) if "%" in _LITERAL.sub("", code)}


def _column_number(reference: str) -> int:
    """1 for A7, and 27 for AA7."""
    letters = reference.rstrip("0123456789").upper()
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> CellRows:
    found: dict[int, list[int]] = defaultdict(list)
    wanted, rows, column = False, range(0), 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal wanted, rows, column
        if tag == "table:table":
            wanted, rows = attributes.get("table:name") == sheet, range(0)
        elif wanted and tag == "table:table-row":
            end = rows.stop + int(attributes.get("table:number-rows-repeated", 1))
            rows, column = range(rows.stop, min(end, _MOST_ROWS)), 0
        elif wanted and tag in ("table:table-cell", "table:covered-table-cell"):
            first, column = column, column + int(attributes.get("table:number-columns-repeated", 1))
            if attributes.get("office:value-type") == "percentage":
                for each in range(first, min(column, _MOST_COLUMNS)):
                    found[each] += rows

    with archive.open("content.xml") as stream:
        _scan(stream, start)
    return found


def _elements(archive: zipfile.ZipFile, part: str, path: str) -> Iterator[dict[str, str]]:
    """The attributes of each element at this path in a small part, without their namespaces."""
    for element in ElementTree.fromstring(archive.read(part)).iterfind(path):
        yield {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _scan(
    stream: IO[bytes], start: Callable[[str, dict[str, str]], None], characters: Callable[[str], None] | None = None
) -> None:
    """Calls `start` at each opening tag, and holds nothing in memory."""
    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.CharacterDataHandler = characters
    parser.ParseFile(stream)
