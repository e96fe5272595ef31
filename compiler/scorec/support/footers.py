"""Finds totals and notes below a table.

scorer.py gets a copy of all that follows the imports, so that it leaves out the same rows as `scorec score`.
So this must run on Python 3.8, with the standard library alone.
"""

from __future__ import annotations

import re
from collections.abc import Container, Sequence

FOOTER_ROWS = 6  # the last rows, which may be totals or notes
HEAD_ROWS = 200  # the first rows, which they are compared with
TOTAL_LABELS = {
    first + word
    for first in ("", "grand ", "sub", "sub-")
    for word in ("total", "totals", "sum", "summe", "gesamt", "totaal", "totale")
}
_SUMMARY = re.compile(
    r"\b((sub)?tota+l(s|es?|t|i)?|totaux|su?o?m+[ae]?|gesamt\w*|insgesamt|razem|celkem|toplam|yhteensä|összesen"
    r"|итого|всего|σύνολο|average|avg|mean|median|count|min|max|mittelwert|moyenne|promedio)\b|[合总總小][计計]|합계",
    re.IGNORECASE,
)
# What exports write below a table: "(2000 rows affected)", a closing code fence, the end-of-file character.
_NOTE = re.compile(r"\W*\d+ (rows?|records?)\b.*|[^\W\d]+:? .*[^\W\d].*|```|\x1a", re.IGNORECASE)
_FIGURE = re.compile(r"[-+(]?[$€£]? ?[\d.,'\s]*\d([eE][-+]?\d\d?)?\s?[-%€)]?")


def find_footer(
    head: Sequence[Sequence[str]], count: int, tail: Sequence[Sequence[str]], width: int, labels: Container[str]
) -> tuple[int, bool]:
    """How many of the last rows are no data; and whether the row before them may be a total too.

    `count` rows come before the `tail`. `head` has the first of them, and `labels` their first cells in TOTAL_LABELS.
    """
    start = len(tail)
    while start and _may_be_footer(tail[start - 1], width):
        start -= 1
    end, doubtful = len(tail), set()
    for place in range(max(start - 1, 0), len(tail)):
        above = [row for row in (*head, *tail[: place if count == len(head) else 0]) if len(row) == width]
        label = tail[place][0].strip().rstrip(":").lower()
        repeated = label in labels or sum(row[0].strip().rstrip(":").lower() == label for row in tail) > 1
        if len(tail[place]) != width:
            verdict = "sure" if place >= start else ""
        elif label in TOTAL_LABELS:
            verdict = "sure" if above and not repeated else ""
        else:
            verdict = "" if label and repeated else _as_total(tail[place], above, count + place)
        if verdict == "sure":
            end = place
            break
        if verdict:
            doubtful.add(place)
    return len(tail) - end, end - 1 in doubtful


def _may_be_footer(row: Sequence[str], width: int) -> bool:
    """Whether it can follow a total: it is empty, a note, or labelled as a summary."""
    cells = [cell.strip() for cell in row if cell.strip()]
    if len(row) != width:
        return row[0].strip().rstrip(":").lower() in TOTAL_LABELS or (len(row) == 1 and bool(_NOTE.fullmatch(cells[0])))
    if len(cells) < 2:
        return not cells or (width > 1 and bool(_NOTE.fullmatch(cells[0]) or _SUMMARY.search(cells[0])))
    return bool(_SUMMARY.search(cells[0])) and all(_FIGURE.fullmatch(cell) or cell == "-" for cell in cells[1:])


def _as_total(row: Sequence[str], above: Sequence[Sequence[str]], count: int) -> str:
    """`sure`, `doubtful` or nothing. An applicant can be called Max, or earn as much as two others together."""
    cells = {place: cell.strip() for place, cell in enumerate(row) if cell.strip() not in ("", "-")}
    words = [place for place, cell in cells.items() if not _FIGURE.fullmatch(cell)]
    named = bool(words and _SUMMARY.search(cells[words[0]]))
    plain = not words or words == [min(cells)]  # at most a label, and then numbers
    if not (cells and above and (named or plain)):  # as for nearly every applicant
        return ""
    columns = [[other[place].strip() for other in above] for place in range(len(row))]
    if words and cells[words[0]] in columns[words[0]]:
        return ""
    figures = [place for place in cells if place not in words and cells[place] != "0"][:10]
    summed = sum(_is_sum(cells[place], columns[place], count) for place in figures)
    sums = 2 * summed > len(figures)
    if not plain:
        return ("sure" if len(words) == 1 and count >= 5 else "doubtful") if sums else ""
    misplaced = any(all(map(_FIGURE.fullmatch, columns[place])) for place in words)
    gap = any(all(column) for place, column in enumerate(columns) if not row[place].strip())
    out_of_place = misplaced or (not row[0].strip() and all(columns[0]))
    if named and (sums or misplaced or (gap and (summed or count >= 20))):
        return "sure"
    if sums and count >= 5:
        return "sure" if out_of_place else "doubtful"
    return "doubtful" if (named and len(row) > 1) or (sums and out_of_place) else ""


def _is_sum(cell: str, column: Sequence[str], count: int) -> bool:
    """With either decimal mark. Where `column` has only the first rows, the sum can only be estimated."""
    for mark in ".,":
        plain = [re.sub(rf"[^-\deE{mark}]", "", text).replace(",", ".") for text in (cell, *column)]
        total, *parts = (float(text) if re.fullmatch(r"-?\d*\.?\d+([eE]-?\d\d?)?", text) else 0.0 for text in plain)
        expected = sum(parts) * count / len(parts)
        slack = abs(expected) / 2 if count > HEAD_ROWS else abs(expected) * 1e-4
        if sum(map(bool, parts)) > 1 and expected and abs(total - expected) <= slack:
            return True
    return False
