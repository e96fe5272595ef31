"""Where the table is among the rows of a text file or a sheet: below any title, and above any total."""

import re
from collections import Counter
from collections.abc import Sequence

from scorec.data.source import Source
from scorec.errors import ScorecError
from scorec.support.text import listed, quoted

RowTexts = Sequence[str]

SAMPLE_ROWS = 200
TOTAL = re.compile(r"\s*(grand |sub-?)?(totals?|sum|summe|gesamt|totaal|totale):?\s*", re.IGNORECASE)

_VALUE = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
_HEADER_HINT = "add a row of column names, or set data.header_row (or --header-row) to the line that has them"


def filled(row: RowTexts) -> int:
    return sum(bool(cell.strip()) for cell in row)


def usual_width(rows: Sequence[RowTexts]) -> int:
    """The commonest number of fields in a row; of equally common ones, the first above one."""
    widths = Counter(len(row) for row in rows if filled(row))
    return max(widths, key=lambda width: (widths[width], width > 1), default=0)


def find_header(
    source: Source, rows: Sequence[RowTexts], lines: Sequence[int], stated: int | None, fallback: int | None
) -> int:
    """The position of the column names among the first rows, each of which starts at its line of `lines`."""
    if not any(map(filled, rows)):
        raise ScorecError(f"{source.name} is empty: it has no header and no rows")
    if stated is not None:
        if stated not in lines or not filled(rows[lines.index(stated)]):
            raise ScorecError(f"{source.name} has no column names in line {stated}", key=("data", "header_row"))
        return lines.index(stated)
    position = _likely_header(rows)
    if fallback in lines and _is_header(rows[lines.index(fallback)], rows[position]):
        position = lines.index(fallback)
    if _share_of_values(rows[position]) > 1 / 2:
        found = listed([quoted(cell) for cell in rows[position] if cell.strip()], most=3)
        message = f"{source.name} seems to have no header: line {lines[position]} has {found}"
        raise ScorecError(message, hint=_HEADER_HINT)
    if any(map(filled, rows[:position])):
        source.note(f"the header is line {lines[position]}")
    return position


def warn_of_unnamed(source: Source, header: RowTexts, rows: Sequence[RowTexts]) -> None:
    for position, name in enumerate(header):
        if not name.strip() and any(filled(row[position : position + 1]) for row in rows):
            source.warn(f"column {position + 1} has no name, and is left out")


def _likely_header(rows: Sequence[RowTexts]) -> int:
    """The first row that names nearly every column in use. Titles and groups of columns have fewer cells."""
    width = usual_width(rows)
    used = sum(map(bool, map(filled, zip(*(row for row in rows if len(row) == width), strict=True))))

    def first(least: float) -> int:
        return next(position for position, row in enumerate(rows) if filled(row) >= min(least, fullest))

    fullest = max(map(filled, rows))
    full, half = first(max(used - 1, min(used, 2))), first(used // 2 + 1)
    return half if _share_of_values(rows[full]) > _share_of_values(rows[half]) else full


def _is_header(row: RowTexts, likely: RowTexts) -> bool:
    """Whether a row could be the header instead of the likely one: as full, and no more like data."""
    return filled(row) >= filled(likely) and _share_of_values(row) <= _share_of_values(likely)


def _share_of_values(row: RowTexts) -> float:
    return sum(bool(_VALUE.fullmatch(cell.strip())) for cell in row) / filled(row)
