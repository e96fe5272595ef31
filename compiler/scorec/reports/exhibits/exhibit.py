"""Tables and figures as plain values. The templates number them and lay them out."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from markupsafe import Markup

from scorec.reports.formats import NOTHING


@dataclass(frozen=True)
class Cell:
    """A text with a look: `style` is a class in the style sheet."""

    text: str
    style: str = ""
    link: str = ""

    @property
    def classes(self) -> str:
        """A short text stays on one line, and only a long word may be broken: a browser would do both to save room."""
        if len(self.text) <= 14 and " " in self.text and "number" not in self.style:
            return f"{self.style} whole"
        unbroken = len(self.text) > 20 and max(map(len, self.text.split() or [""])) > 20
        return f"{self.style} long" if unbroken else self.style


@dataclass(frozen=True)
class Row:
    """The first cell names the row. A row of style `group` heads those below it."""

    cells: Sequence[Cell]
    style: Literal["", "group", "total", "marked"] = ""


@dataclass(frozen=True)
class TableExhibit:
    """A table without rows is not shown."""

    title: str
    heads: Sequence[Cell]
    rows: Sequence[Row]
    note: str = ""
    style: str = ""

    def __bool__(self) -> bool:
        return bool(self.rows)

    @staticmethod
    def fit_together(rows: Sequence[Row]) -> bool:
        """Whether they are so few lines that a page break should not part them."""
        return sum(1 + max(len(cell.text) for cell in row.cells) // 45 for row in rows) <= 18

    @property
    def groups(self) -> list[list[Row]]:
        """The rows that belong together on a page."""
        groups: list[list[Row]] = []
        for row in self.rows:
            if row.style == "group" or not groups:
                groups.append([])
            groups[-1].append(row)
        return groups


@dataclass(frozen=True)
class Figure:
    """A chart with its caption. One that had nothing to draw is not shown."""

    title: str
    svg: Markup
    note: str = ""

    def __bool__(self) -> bool:
        return bool(self.svg)


# One row of a table: each cell under its head. A plain string is a figure, and is set to the right.
TableLine = Mapping[str, str | Cell | None]


def tabulate(
    title: str,
    lines: Iterable[TableLine] | Mapping[str, Sequence[TableLine]],
    note: str = "",
    *,
    total: TableLine | None = None,
) -> TableExhibit:
    """A table of lines, or of groups of lines under their names. Columns with nothing in them are left out."""
    groups = lines if isinstance(lines, Mapping) else {"": list(lines)}
    styles: dict[str, str] = {}
    every = [line for members in groups.values() for line in members]
    for position, head in enumerate(dict.fromkeys(head for line in every for head in line)):
        cells = (_cell(line.get(head), position) for line in every)
        if filled := next((cell for cell in cells if cell.text not in ("", NOTHING)), None):
            styles[head] = "number" if "number" in filled.style else "text"

    def row(line: TableLine) -> list[Cell]:
        return [_cell(line.get(head), position) for position, head in enumerate(styles)]

    rows: list[Row] = []
    for name, members in groups.items():
        if name and members:
            rows.append(Row([Cell(name)], "group"))
        rows += [Row(cells, "marked" if cells[0].style == "marked" else "") for cells in map(row, members)]
    if rows and total:
        rows.append(Row(row(total), "total"))
    return TableExhibit(title, [Cell(head, style) for head, style in styles.items()], rows, note)


def facts(title: str, pairs: TableLine, note: str = "") -> TableExhibit:
    """Names beside their values. Those without a value are left out."""
    cells = {name: _cell(value, 0) for name, value in pairs.items()}
    rows = [Row([Cell(name, "text"), cell]) for name, cell in cells.items() if cell.text not in ("", NOTHING)]
    return TableExhibit(title, [], rows, note, "facts")


def words(text: str | None) -> Cell:
    return Cell(text or "", "text")


def code(text: str | None) -> Cell:
    return Cell(text or "", "code")


def marked(text: str, when: bool) -> Cell:
    """As a row's first cell, picks the row out."""
    return Cell(text, "marked" if when else "text")


def _cell(value: str | Cell | None, position: int) -> Cell:
    return value if isinstance(value, Cell) else Cell(value or "", "number" if position else "text")
