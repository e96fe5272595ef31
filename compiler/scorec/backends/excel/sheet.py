"""Writing cells. Only a `Formula` becomes a formula; text stays text, whatever it starts with."""

import datetime
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from xlsxwriter.utility import xl_rowcol_to_cell

from scorec.expr.columns import SECONDS_PER_DAY, encode
from scorec.expr.tree import Value

_MOST_CHARACTERS = 32_767
_LINE_HEIGHT, _MOST_LINES = 15, 27
_SERIAL_OF_1970 = 25_569
_NEEDS_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]")

_INK, _PALE, _RULE = "#1F3552", "#EAF0F7", "#C5CEDA"
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": _INK},
    "note": {"font_color": "#5A6470"},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": _INK, "text_wrap": True},
    "bold": {"bold": True},
    "total": {"bold": True, "bg_color": _PALE},
    "first": {"top": 1, "top_color": _RULE},
    "input": {"bg_color": "#FFF8DC", "border": 1, "border_color": _RULE},
    "problem": {"bold": True, "font_color": "#B3261E"},
    "wrap": {"text_wrap": True},
    "left": {"align": "left"},
    "right": {"align": "right"},
    "indent": {"align": "left", "indent": 1},
}


@dataclass(frozen=True)
class Formula:
    """With its result, which shows until the workbook is next calculated."""

    text: str
    result: Value


@dataclass(frozen=True)
class Heading:
    """A table's column. With a number format, it is aligned to the right."""

    title: str
    number_format: str | None = None


CellContent = Value | Formula


class _Exact(float):
    """XlsxWriter prints 16 digits, and a cut point can need 17."""

    def __format__(self, _: str) -> str:
        return repr(float(self)).removesuffix(".0").upper()


class Sheet:
    """A worksheet that is filled from the top down."""

    def __init__(self, workbook: Any, name: str, widths: Sequence[float]) -> None:
        self.name, self.next_row, self._widths = name, 0, widths
        self._workbook = workbook
        self.worksheet = workbook.add_worksheet(name)
        self._formats: dict[tuple[str, str | None], Any] = {}
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_paper(9)  # A4
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.ignore_errors({"number_stored_as_text": "A1:Z1048576"})

    def put(self, row: int, column: int, cell: CellContent, style: str = "", number_format: str | None = None) -> None:
        """`style` holds names of _STYLES, with spaces between."""
        look = self._format(style, number_format)
        if isinstance(cell, Formula):
            self.worksheet.write_formula(row, column, cell.text, look, _stored_result(cell.result))
        elif isinstance(cell, str):
            self._put_text(row, column, cell, look)
        elif isinstance(cell, bool):
            self.worksheet.write_boolean(row, column, cell, look)
        elif cell is None:
            self.worksheet.write_blank(row, column, None, look)
        else:
            self.worksheet.write_number(row, column, _Exact(serial(cell)), look)

    def line(self, text: str = "", style: str = "") -> None:
        self.put(self.next_row, 0, text or None, style)
        self.next_row += 1

    def opening(self, title: str, *notes: str) -> None:
        self.worksheet.set_row(self.next_row, 24)
        self.line(title, "title")
        for note in notes:
            self.line(note, "note")
        self.line()

    def header(self, headings: Sequence[Heading], *, freeze: bool = False) -> None:
        self._make_room([heading.title for heading in headings])
        for column, heading in enumerate(headings):
            self.put(self.next_row, column, heading.title, "header right" if heading.number_format else "header")
        if freeze:
            self.worksheet.freeze_panes(self.next_row + 1, 0)
            self.worksheet.repeat_rows(self.next_row)
        self.next_row += 1

    def row(self, headings: Sequence[Heading], cells: Sequence[CellContent], style: str = "") -> int:
        self._make_room(cells)
        for column, (heading, cell) in enumerate(zip(headings, cells, strict=True)):
            align = "right" if heading.number_format else "left wrap"
            self.put(self.next_row, column, cell, f"{style} {align}", heading.number_format)
        self.next_row += 1
        return self.next_row - 1

    def address(self, column: int, first: int, last: int | None = None) -> str:
        """A cell or part of a column, as other sheets refer to it."""
        corners = (xl_rowcol_to_cell(row, column, True, True) for row in (first, last) if row is not None)
        return f"{self.name}!{':'.join(corners)}"

    def _make_room(self, cells: Sequence[CellContent]) -> None:
        """Not every program fits a row's height to text that wraps."""
        texts = ((cell, width) for cell, width in zip(cells, self._widths, strict=False) if isinstance(cell, str))
        lines = max((math.ceil(len(text) / width) + text.count("\n") for text, width in texts), default=1)
        if lines > 1:
            self.worksheet.set_row(self.next_row, _LINE_HEIGHT * min(lines, _MOST_LINES))

    def _put_text(self, row: int, column: int, text: str, look: Any) -> None:
        text = text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
        if text.startswith("<r>") and text.endswith("</r>"):
            # Some versions of XlsxWriter would take this for rich text of their own, and write it as XML.
            self.worksheet.write_rich_string(row, column, text[0], look, text[1:], look)
        else:
            self.worksheet.write_string(row, column, text, look)

    def _format(self, style: str, number_format: str | None) -> Any:
        key = style, number_format
        if key not in self._formats:
            properties = {"valign": "top", "num_format": number_format or "General"}
            for name in style.split():
                properties |= _STYLES[name]
            self._formats[key] = self._workbook.add_format(properties)
        return self._formats[key]


def serial(value: float | datetime.date) -> float:
    """A number as it is, and a date as a spreadsheet counts it."""
    return encode(value, "timestamp") / SECONDS_PER_DAY + _SERIAL_OF_1970 if isinstance(value, datetime.date) else value


def points_format(decimals: int) -> str:
    return f"0.{'0' * decimals}" if decimals else "0"


def _stored_result(result: Value) -> str | float | bool:
    if result is None:
        return ""
    if isinstance(result, str):
        return _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", result[:_MOST_CHARACTERS])
    if isinstance(result, bool):
        return result
    number = float(serial(result))
    return int(number) if number.is_integer() and abs(number) < 1e15 else number
