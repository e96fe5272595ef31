"""A correlation matrix, or its strongest pairs where the whole would not fit a page's width."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, tabulate, words
from scorec.reports.formats import fixed

Matrix = Sequence[Sequence[float | None]]

_MOST_COLUMNS = 15
_PAIRS = 10
_SHADES = (0.2, 0.4, 0.6)


def correlation_table(title: str, names: Sequence[str], values: Matrix, note: str = "") -> TableExhibit:
    if not 2 < len(names) <= _MOST_COLUMNS + 1:
        return strongest_pairs(title, names, values, note)
    lines: list[TableLine] = [
        {"Name": f"{row + 1}. {name}", **{str(column + 1): _shaded(values[row][column]) for column in range(row)}}
        for row, name in enumerate(names)
    ]
    note = f"Columns are numbered as the rows are; darker is stronger. {note}".strip()
    return replace(tabulate(title, lines, note), style="matrix")


def strongest_pairs(title: str, names: Sequence[str], values: Matrix, note: str = "") -> TableExhibit:
    pairs = sorted(combinations(range(len(names)), 2), key=lambda pair: -abs(values[pair[0]][pair[1]] or 0))
    lines: list[TableLine] = [
        {"First": names[a], "Second": words(names[b]), "Correlation": fixed(values[a][b])} for a, b in pairs[:_PAIRS]
    ]
    return tabulate(title + (f": the {_PAIRS} strongest" if len(pairs) > _PAIRS else ""), lines, note)


def _shaded(value: float | None) -> Cell:
    return Cell(fixed(value, 2), f"number shade{sum(abs(value or 0) >= least for least in _SHADES)}")
