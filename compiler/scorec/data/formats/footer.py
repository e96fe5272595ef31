"""Leaves out the totals and notes below the table of a text file or a sheet. `support/footers.py` has the rule."""

from collections.abc import Container, Sequence

from scorec.data.formats.header import RowTexts
from scorec.data.source import Source
from scorec.support.footers import find_footer
from scorec.support.text import listed, quoted


def footer_rows(
    source: Source,
    head: Sequence[RowTexts],
    count: int,
    tail: Sequence[tuple[int, RowTexts]],
    width: int,
    labels: Container[str],
) -> int:
    """How many of the last rows, which come with their lines, are to be left out. Each is warned of."""
    footer, doubtful = find_footer(head, count, [row for _, row in tail], width, labels)
    end = len(tail) - footer
    for line, row in tail[end - doubtful : end]:
        source.warn(f"line {line} looks like a total, but is read as data", f"{_shown(row)}; if it is one, remove it")
    for line, row in tail[end:]:
        if any(map(str.strip, row)):
            source.warn(f"line {line} is taken for a total or a note below the table, and is left out", _shown(row))
    return footer


def _shown(row: RowTexts) -> str:
    return f"it has {listed([quoted(cell.strip()) for cell in row if cell.strip()], most=3)}"
