"""Where the table starts among the rows of a text file or a sheet: below any title, names and labels."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from scorec.data.source import LabelRows, Source
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import MISSING_MARKERS
from scorec.spec.sections.data import DataSpec
from scorec.support.text import listed, plural, quoted

RowTexts = Sequence[str]

SAMPLE_ROWS = 200

_COMPARED_ROWS = 50
_MOST_LABEL_ROWS = 5
_VALUE = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?|\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}")
# Also amounts with a sign or a unit, and dates with a month's name or a time.
_FIGURE = re.compile(
    rf"({_VALUE.pattern})([T ]\d\d?:\d\d.*)?|[-+−(]?[$€£]? ?[\d.,'’\s]*\d\s?[-%€)]?"
    rf"|\d\d?[- ]?[A-Za-z]{{3}}[- ]?\d{{2,4}}"
)


@dataclass(frozen=True)
class TableStart:
    """The columns' names, and the position of the first row that may be data."""

    header: RowTexts
    first_row: int


class NoHeaderError(ScorecError):
    """A file whose first row is data. `width` is its number of columns."""

    def __init__(self, problem: Problem, width: int) -> None:
        super().__init__(problem)
        self.width = width


@dataclass(frozen=True)
class _Likeness:
    """How many of a row's cells are like those below them, and how many are not."""

    alike: int  # a number or a date above others, or a category that comes again
    words: int  # other text above numbers or dates
    novel: int  # text that does not come again, above categories that do

    @property
    def is_labels(self) -> bool:
        """One odd cell is more likely a stray value."""
        return not self.alike and self.words > 0 and self.words + self.novel > 1

    @property
    def is_data(self) -> bool:
        return self.alike > 0 and not self.words


def filled(row: RowTexts) -> int:
    return sum(bool(cell.strip()) for cell in row)


def usual_width(rows: Sequence[RowTexts]) -> int:
    """The commonest number of fields in a row; of equally common ones, the first above one."""
    widths = Counter(len(row) for row in rows if filled(row))
    return max(widths, key=lambda width: (widths[width], width > 1), default=0)


def sample_size(options: DataSpec) -> int:
    """The rows that `find_table` needs to see."""
    return SAMPLE_ROWS + (options.header_row or 0) + (options.skip_rows or 0)


def find_table(
    source: Source, rows: Sequence[RowTexts], lines: Sequence[int], options: DataSpec, fallback: DataSpec
) -> TableStart:
    """From the first rows, each of which starts at its line of `lines`.

    A later file need not be laid out as development's was. So `fallback` names are given only to a file that has none,
    and its `skip_rows` skips only rows that cannot be data.
    """
    if not any(map(filled, rows)):
        raise ScorecError(f"{source.name} is empty: it has no header and no rows")
    markers = ("", *MISSING_MARKERS, *options.missing, *fallback.missing)
    top = _Top(source, rows, lines, frozenset(map(_folded, markers)))
    skipped, at_most = options.skip_rows, fallback.skip_rows
    if options.header_row is not None:
        position = top.stated_header(options.header_row)
        header = top.named(options.columns, position) if options.columns else rows[position]
        start = TableStart(header, position + 1)
    elif options.columns and (own := top.header_among(options.columns)) is not None:
        source.note(f"line {lines[own]} has the column names")
        start = TableStart(rows[own], own + 1)
        skipped, at_most = None, options.skip_rows  # it may have been meant to skip this header
    elif options.columns:
        start = top.without_header(options.columns, options.skip_rows)
    else:
        start = top.likely_start(options.skip_rows, fallback)
    return TableStart(start.header, top.below_labels(start.first_row, skipped, at_most or 0))


def warn_of_unnamed(source: Source, header: RowTexts, rows: Sequence[RowTexts]) -> None:
    for position, name in enumerate(header):
        if not name.strip() and any(filled(row[position : position + 1]) for row in rows):
            source.warn(f"column {position + 1} has no name, and is left out")


@dataclass(frozen=True)
class _Top:
    """The first rows of one source."""

    source: Source
    rows: Sequence[RowTexts]
    lines: Sequence[int]
    markers: frozenset[str]  # for no value

    def stated_header(self, line: int) -> int:
        if line not in self.lines or not filled(self.rows[self.lines.index(line)]):
            raise ScorecError(f"{self.source.name} has no column names in line {line}", key=("data", "header_row"))
        return self.lines.index(line)

    def header_among(self, names: Sequence[str]) -> int | None:
        """The position of a header that is mostly these names, in any order."""
        position = _likely_header(self.rows)
        known = set(map(_folded, self.rows[position])) & set(map(_folded, names))
        return position if 2 * len(known) > filled(self.rows[position]) else None

    def without_header(self, names: Sequence[str], skipped: int | None) -> TableStart:
        first = next(iter(self._filled_from(skipped or 0)), None)
        if first is None:
            return TableStart(names, 0)
        likeness = self._likeness(first)
        numbered = skipped is None and self._counts_up(first)
        if likeness.is_labels or numbered:
            message = f"{self.source.name} seems to have a header, though `columns` names them: {self._shown(first)}"
            hint = f"to replace those names, set data.header_row: {self.lines[first]} (or --header-row)"
            other = "if it is data, set `skip_rows` to 0" if numbered else "remove `columns`"
            raise ScorecError(message, hint=f"{hint}; or {other}", key=("data", "columns"))
        if skipped is None and not likeness.alike and (full := _likely_header(self.rows)) > first:
            message = f"{self.source.name} may start with a title: {self._shown(first)}"
            hint = f"to leave it out, set data.skip_rows: {full} (or --skip-rows); if it is data, set that to 0"
            raise ScorecError(message, hint=hint)
        return TableStart(self.named(names, first), 0)

    def named(self, names: Sequence[str], first: int) -> RowTexts:
        """A name for each field. Empty columns beside the table, as a sheet has, need none."""
        width = usual_width(self.rows[first:])
        rows = [row for row in self.rows[first:] if len(row) == width]
        spare = [""] * (width - len(names))
        if width >= len(names) and not any(filled(row[len(names) :]) for row in rows):
            return [*names, *spare]
        if spare and not any(filled(row[: len(spare)]) for row in rows):
            return [*spare, *names]
        given = f"{len(names)} {plural(len(names), 'name')}"
        message = f"{self.source.name} has {width} {plural(width, 'column')}, but `columns` has {given}"
        raise ScorecError(message, hint=f"name each column, in order; {self._shown(first)}", key=("data", "columns"))

    def likely_start(self, skipped: int | None, fallback: DataSpec) -> TableStart:
        position = _likely_header(self.rows)
        if fallback.header_row in self.lines:
            other = self.lines.index(fallback.header_row)
            position = other if _is_header(self.rows[other], self.rows[position]) else position
        row, likeness = self.rows[position], self._likeness(position)
        names = fallback.columns if fallback.columns and self.header_among(fallback.columns) is None else None
        if names and len(names) != usual_width(self.rows):
            names = None
        if _share_of_values(row) > 1 / 2 or (likeness.is_data and (names or 2 * likeness.alike > filled(row))):
            if not names:
                raise self._no_header(position)
            self.source.note(f"no header, so the columns are named as in the spec: {listed(names)}")
            return self.without_header(names, skipped)
        if any(map(filled, self.rows[:position])):
            self.source.note(f"the header is line {self.lines[position]}")
        return TableStart(row, position + 1)

    def below_labels(self, first: int, stated: int | None, at_most: int) -> int:
        """Skips the stated rows, or else up to `at_most` rows of labels. The source is told of any more of those."""
        labels = self._labels_from(first + (stated or 0))
        if stated is not None:
            end = min(first + stated, len(self.rows))
            like_data = [row for row in range(first, end) if self._likeness(row, end).is_data]
            if like_data:
                self.source.warn(f"`skip_rows` leaves out what looks like data: line {self.lines[like_data[0]]}")
            elif stated:
                self.source.note(f"{stated} {plural(stated, 'row')} skipped")
        else:
            end = max(labels[:at_most], default=first - 1) + 1
            for row in labels[:at_most]:
                message = f"line {self.lines[row]} is left out, as labels that the spec's `skip_rows` skips"
                self.source.warn(message, f"{self._shown(row)}; if that is data, give --skip-rows 0")
        if left := [row for row in labels if row >= end]:
            count = left[-1] + 1 - first
            hint = f"{self._shown(left[0])}; to leave it out, set data.skip_rows: {count} (or --skip-rows)"
            self.source.warn(f"line {self.lines[left[0]]} seems to be a second header, not data", hint)
            self.source.label_rows = LabelRows(self.lines[left[-1]], count, self.source.warnings[-1])
        return end

    def _labels_from(self, first: int) -> list[int]:
        """The rows of labels, such as descriptions and units, that come before any data."""
        candidates = self._filled_from(first)[:_MOST_LABEL_ROWS]
        wordy = next((n for n, row in enumerate(candidates) if any(map(is_figure, self.rows[row]))), len(candidates))
        for count in range(wordy, 0, -1):
            if all(self._likeness(row, candidates[count - 1] + 1).is_labels for row in candidates[:count]):
                return candidates[:count]
        return []

    def _counts_up(self, position: int) -> bool:
        """pandas names the columns 0, 1, 2 and so on when it saves a table that had no header."""
        cells = [cell.strip() for cell in self.rows[position] if cell.strip()]
        return len(cells) > 3 and any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))

    def _filled_from(self, first: int) -> list[int]:
        return [position for position in range(first, len(self.rows)) if any(map(str.strip, self.rows[position]))]

    def _likeness(self, position: int, data_from: int | None = None) -> _Likeness:
        row = self.rows[position]
        below = (self.rows[each] for each in self._filled_from(position + 1 if data_from is None else data_from))
        # Files that were joined end to end repeat their header.
        others = [other for other in below if other != row][:_COMPARED_ROWS]
        alike = words = novel = 0
        for cell, *cells in zip_longest(row, *others, fillvalue=""):
            if _folded(cell) in self.markers:
                continue
            texts = [text for text in map(_folded, cells) if text not in self.markers]
            figures = 2 * sum(map(is_figure, texts)) > len(texts)
            if _folded(cell) in texts or (is_figure(cell) and (figures or not texts)):
                alike += 1
            elif figures:
                words += 1
            elif 2 * len(set(texts)) <= len(texts) > 0:
                novel += 1
        return _Likeness(alike, words, novel)

    def _no_header(self, position: int) -> NoHeaderError:
        width = usual_width(self.rows)
        message = f"{self.source.name} seems to have no header: {self._shown(position)}"
        names = ", ".join(f"column_{number}" for number in range(1, width + 1))
        hint = (
            f"name the columns in order, as in data.columns: [{names}] (or --columns); "
            "or if a line has their names, give its number as data.header_row (or --header-row)"
        )
        return NoHeaderError(Problem(message, hint), width)

    def _shown(self, position: int) -> str:
        cells = [quoted(cell) for cell in self.rows[position] if cell.strip()]
        return f"line {self.lines[position]} has {listed(cells, most=3)}"


def _folded(cell: str) -> str:
    return cell.strip().upper()


def is_figure(cell: str) -> bool:
    """Whether it looks like a number or a date."""
    return len(cell) < 100 and bool(_FIGURE.fullmatch(cell.strip()))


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
