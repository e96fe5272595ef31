"""Delimited text. Arrow splits the blocks that have one row to a line; Python's reader takes the others."""

import csv
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as arrow_csv

from scorec.data.arrays import Array, chunks, from_numpy, strings, to_mask
from scorec.data.formats.footer import footer_rows
from scorec.data.formats.header import (
    SAMPLE_ROWS,
    RowTexts,
    filled,
    find_table,
    is_figure,
    sample_size,
    usual_width,
    warn_of_unnamed,
)
from scorec.data.source import RowBlock, Source, SourceColumn
from scorec.data.streams import DataFile, find_encoding
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Mask
from scorec.spec.sections.data import DataSpec
from scorec.support.footers import FOOTER_ROWS, HEAD_ROWS, TOTAL_LABELS
from scorec.support.text import plural, quoted

_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_SPACES = "spaces"  # as a delimiter: any run of them, as in aligned columns
_SAMPLE_CHARACTERS = 1 << 20

BLOCK_CHARACTERS = 1 << 23


@dataclass(frozen=True)
class TextFormat:
    """How a text file lays out its table."""

    delimiter: str
    header: RowTexts  # one cell for each field of a row
    header_lines: int  # above the first row of data
    padded: bool  # has spaces between a delimiter and a quote, which Arrow would take for text


def find_text_format(source: Source, stream: IO[str], options: DataSpec, fallback: DataSpec) -> TextFormat:
    """From the first lines of the file, as far as the options do not say."""
    sample = _sample(stream, sample_size(options))
    if sum(line.count("\0") for line in sample[:5]) > 1 or any("\1" in line for line in sample[:5]):
        hint = "scorec reads delimited text, Excel, Parquet, Feather, JSON Lines, ARFF, SAS, SPSS and Stata files"
        raise ScorecError(f"{source.name} is neither text nor a known kind of data file", hint=hint)
    declared = re.fullmatch(r'"?sep=([^"\n])"?\n', sample[0], re.IGNORECASE) if sample else None
    if declared:
        sample[0] = "\n"
    below_titles = sample[(options.header_row or 1) - 1 :]
    delimiter = options.delimiter or (declared[1] if declared else _likely_delimiter(below_titles, fallback.delimiter))
    if delimiter == " " or not (options.delimiter or declared):
        delimiter = _by_spaces(source, below_titles, delimiter) or delimiter
    if not options.delimiter and delimiter != ",":
        source.note(f"delimiter {(_DELIMITERS | {' ': 'space', _SPACES: 'space'}).get(delimiter) or quoted(delimiter)}")
    ends, rows = [0], []
    for end, row in split_lines(sample, delimiter):
        ends.append(end)
        rows.append(row)
    if declared:
        del ends[0], rows[0]
    start = find_table(source, rows, [end + 1 for end in ends[:-1]], options, fallback)
    header = _as_wide_as_rows(start.header, rows[start.first_row :])
    warn_of_unnamed(source, header, [row for row in rows[start.first_row :] if len(row) == len(header)])
    padded = delimiter == _SPACES or any(re.search(re.escape(delimiter) + ' +"', line) for line in sample)
    return TextFormat(delimiter, header, ends[start.first_row], padded)


def split_lines(lines: Iterable[str], delimiter: str, *, strict: bool = False) -> Iterator[tuple[int, list[str]]]:
    """Each record's fields, after the number of lines read so far."""
    csv.field_size_limit(max(csv.field_size_limit(), 1 << 30))
    single = delimiter == " "
    if delimiter == _SPACES:
        lines, delimiter = (re.sub(r" +$", "", line) for line in lines), " "
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=not single, strict=strict)
    return ((reader.line_num, row) for row in reader)


def _sample(stream: IO[str], most: int) -> list[str]:
    lines: list[str] = []
    size = 0
    for line in islice(stream, most):
        lines.append(line)
        size += len(line)
        if size > _SAMPLE_CHARACTERS and len(lines) > most - SAMPLE_ROWS + 10:
            break
    return lines


def _likely_delimiter(lines: Sequence[str], fallback: str | None) -> str:
    """The one that gives most rows the same number of fields."""

    def merit(delimiter: str) -> tuple[int, int]:
        if not any(delimiter in line for line in lines):
            return 0, 0
        rows = [row for _, row in split_lines(lines, delimiter) if filled(row)]
        width = usual_width(rows)
        return (sum(len(row) == width for row in rows), width) if width > 1 else (0, 0)

    merits = {delimiter: merit(delimiter) for delimiter in [fallback or "\t", *_DELIMITERS]}
    best = max(merits, key=merits.__getitem__)
    if merits[best] != (0, 0):
        return best
    first_line = lines[0] if lines else ""
    return next((each for each in ",;\t" if each in first_line), ",")


def _by_spaces(source: Source, lines: Sequence[str], otherwise: str) -> str | None:
    """Whether spaces part the fields, singly or in runs, rather than the delimiter that is `otherwise` likely.

    One column of text has spaces too. So nearly all lines must agree, and a column of numbers must come of it.
    """

    def table(delimiter: str) -> list[list[str]]:
        rows = [row for _, row in split_lines(lines, delimiter) if filled(row)]
        width = usual_width(rows)
        even = [row for row in rows if len(row) == width]
        return even if width > 1 and len(even) >= max(2, 0.9 * len(rows) - 1) else []

    if otherwise != " " and sum(otherwise in line for line in lines) >= sum(bool(line.strip()) for line in lines):
        return None
    rival = [] if otherwise == " " else table(otherwise)
    aligned, single = table(_SPACES), table(" ")
    # Where both agree, single spaces are read faster, and allow for an empty field.
    delimiter, rows = (" ", single) if single == aligned or len(single) > len(aligned) else (_SPACES, aligned)
    if otherwise == " ":
        return delimiter if rows else _SPACES
    numbers = any(2 * sum(map(is_figure, cells)) > len(cells) for cells in zip(*rows[1:], strict=True))
    # "term months" above "36 months" is one column.
    plausible = numbers and (len(rows[0]) > 2 or ".csv" not in source.name.lower())
    headed = bool(rival) and not any(is_figure(part) for cell in rival[0] for part in cell.split())
    return delimiter if plausible and len(rows) > len(rival) and not headed else None


def _as_wide_as_rows(header: RowTexts, rows: Sequence[RowTexts]) -> RowTexts:
    """Some programs end only the header, or only the rows, with a delimiter."""
    width = usual_width(rows) or len(header)
    if filled(header[width:]) or any(filled(row[len(header) :]) for row in rows if len(row) == width):
        return header
    return [*header[:width], *[""] * (width - len(header))]


@dataclass(frozen=True)
class _Block:
    """Some rows as columns of text, with the line at which each row starts."""

    columns: Sequence[Array]
    lines: Codes
    ragged: Mapping[int, Sequence[str]] = field(default_factory=dict)  # by line; such a row's columns are null

    def without(self, rows: Mask) -> "_Block":
        if not rows.any():
            return self
        kept = from_numpy(~rows)
        return _Block([column.filter(kept) for column in self.columns], self.lines[~rows], self.ragged)

    def part(self, start: int, end: int) -> "_Block":
        lines = self.lines[start:end]
        ragged = {line: self.ragged[line] for line in lines[np.isin(lines, list(self.ragged))].tolist()}
        return _Block([column[start:end] for column in self.columns], lines, ragged)

    def after(self, earlier: "_Block") -> "_Block":
        pairs = zip(earlier.columns, self.columns, strict=True)
        columns = [pa.chunked_array([*chunks(first), *chunks(second)], pa.string()) for first, second in pairs]
        return _Block(columns, np.concatenate([earlier.lines, self.lines]), {**earlier.ragged, **self.ragged})

    def rows(self) -> list[RowTexts]:
        cells = zip(*([cell or "" for cell in column.to_pylist()] for column in self.columns), strict=True)
        return [self.ragged.get(line, row) for line, row in zip(self.lines.tolist(), cells, strict=True)]


class DelimitedSource(Source):
    """A CSV file or its like, which is read a block of lines at a time."""

    broken_hint = "each row needs one field for each column, with quotes around any value that holds the delimiter"

    def __init__(self, file: DataFile, options: DataSpec, fallback: DataSpec) -> None:
        super().__init__(file.name)
        self._file = file
        self._encoding = find_encoding(file, self, options.encoding, fallback.encoding)
        with file.text(self._encoding) as stream:
            self._text_format = find_text_format(self, stream, options, fallback)
        self.name_columns(self._text_format.header)
        self.point_is_usual = self._text_format.delimiter in (",", " ", _SPACES)

    def read_all(self, names: Sequence[str]) -> RowBlock:
        pieces: dict[str, list[Array]] = {name: [] for name in names}
        lines: list[Codes] = [np.zeros(0, np.int64)]
        broken: dict[int, str] = {}
        for rows in self.batches(names):
            for name in names:
                pieces[name] += chunks(rows.fetch(name).values)
            lines += [] if rows.lines is None else [rows.lines]
            broken |= {rows.start + row: cause for row, cause in rows.broken.items()}

        def fetch(name: str) -> SourceColumn:
            return SourceColumn(pa.chunked_array(pieces.pop(name), pa.string()), untyped=True)

        return RowBlock(sum(map(len, lines)), fetch, lines=np.concatenate(lines), broken=broken)

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        start = 0
        size = self._file.path.stat().st_size
        width = len(self._text_format.header)
        with self._file.text(self._encoding) as stream:
            for block, characters in self._data_blocks(stream, keep_empty):
                columns = {name: SourceColumn(block.columns[self.positions[name]], untyped=True) for name in names}
                rows = np.flatnonzero(np.isin(block.lines, list(block.ragged))).tolist()
                counts = {row: len(block.ragged[int(block.lines[row])]) for row in rows}
                broken = {row: f"has {n} {plural(n, 'field')}, but the header has {width}" for row, n in counts.items()}
                done = None if self._file.compression else min(characters / size, 1)
                yield RowBlock(len(block.lines), columns.__getitem__, start, block.lines, broken, done)
                start += len(block.lines)

    def _blocks(self, stream: IO[str]) -> Iterator[tuple[_Block, int, bool]]:
        """Each block, the characters read so far, and whether it is the last."""
        line = 1 + self._text_format.header_lines
        characters = sum(len(stream.readline()) for _ in range(self._text_format.header_lines))
        ahead = _up_to_content(stream)
        while ahead:
            text = ahead + stream.read(BLOCK_CHARACTERS) + stream.readline()
            if text.endswith("\n\n") or not text.endswith("\n"):
                text = (text + _up_to_content(stream)).rstrip("\n") + "\n"
            if block := _split_quickly(text, line, self._text_format):
                line += len(block.lines)
            else:
                block, line = self._split_carefully(text, line, stream)
            characters += len(text)
            ahead = _up_to_content(stream)
            yield block, characters, not ahead

    def _split_carefully(self, text: str, first: int, stream: IO[str]) -> tuple[_Block, int]:
        """The block's rows, and the next line's number. A quoted field may run on into the stream."""
        lines = re.findall(r"[^\n]*\n", text)
        count = len(lines)
        width = len(self._text_format.header)
        read = 0

        def further() -> Iterator[str]:
            while line := stream.readline():
                lines.append(line)
                yield line

        rows = []
        numbers = []
        ragged = {}
        for end, row in split_lines(chain(lines[:], further()), self._text_format.delimiter):
            if end - read > 1 or (row and row[-1].endswith("\n")):
                self._check_quotes(lines[read:end], first + read)
            row = row or [""]  # in a file of one column, an empty line is a row
            if filled(row) or len(row) == width:
                if len(row) != width:
                    ragged[first + read] = row
                    row = [""] * width
                rows.append(row)
                numbers.append(first + read)
            read = end
            if read >= count:
                break
        columns = [strings(cells) for cells in zip(*rows, strict=True)] or [strings([])] * width
        return _Block(columns, np.array(numbers, np.int64), ragged), first + read

    def _check_quotes(self, lines: Sequence[str], first: int) -> None:
        """A quote that is never closed would swallow the rows after it."""
        try:
            list(split_lines(lines, self._text_format.delimiter, strict=True))
        except csv.Error:
            message = f"{self.name}: line {first} opens a quote that is not closed: {quoted(lines[0].strip())}"
            raise ScorecError(message, hint='inside a quoted field, write a quote twice: "a ""b"" c"') from None

    def _data_blocks(self, stream: IO[str], keep_empty: bool) -> Iterator[tuple[_Block, int]]:
        """Without empty rows and any footer. Each block's last rows wait for the next, as they may be part of one."""
        head: list[RowTexts] = []
        labels: set[str] = set()
        count, waiting = 0, None
        for block, characters, last in self._blocks(stream):
            if not keep_empty and (empty := _empty_rows(block)).any():
                self.note("rows with no values are left out")
                block = block.without(empty)
            block = block.after(waiting) if waiting else block
            size = max(len(block.lines) - FOOTER_ROWS, 0)
            waiting = block.part(size, len(block.lines))
            head += block.part(0, min(size, HEAD_ROWS - len(head))).rows()
            labels |= _total_labels(block.columns[0][:size])
            count += size
            if last:
                tail = list(zip(waiting.lines.tolist(), waiting.rows(), strict=True))
                size = len(block.lines) - footer_rows(self, head, count, tail, len(block.columns), labels)
            if size or last:
                yield block.part(0, size), characters


def _total_labels(cells: Array) -> set[str]:
    """Those of `TOTAL_LABELS` that occur."""
    plain = pc.ascii_lower(pc.ascii_rtrim(pc.ascii_trim_whitespace(cells), ":"))
    return set(pc.unique(plain.filter(pc.is_in(plain, value_set=strings(TOTAL_LABELS)))).to_pylist())


def _up_to_content(stream: IO[str]) -> str:
    """The next line that is not blank, with the blank ones before it; nothing if the rest of the file is blank."""
    lines = [stream.readline()]
    while lines[-1].isspace():
        lines.append(stream.readline())
    return "".join(lines) if lines[-1] else ""


def _split_quickly(text: str, first: int, text_format: TextFormat) -> _Block | None:
    """None unless each line is one row of the right width."""
    if text_format.padded or not text_format.delimiter.isascii() or text.count('"', text.rfind("\n", 0, -1) + 1) % 2:
        return None
    names = [str(position) for position in range(len(text_format.header))]
    data = text.encode()
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(data),
            arrow_csv.ReadOptions(column_names=names, block_size=BLOCK_CHARACTERS // 2 + (1 << 16)),
            arrow_csv.ParseOptions(delimiter=text_format.delimiter),
            arrow_csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                null_values=[""],
                strings_can_be_null=True,
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")):
        return None
    return _Block(table.columns, np.arange(first, first + table.num_rows))


def _empty_rows(block: _Block) -> Mask:
    empty = ~np.isin(block.lines, list(block.ragged))
    for column in block.columns:
        if empty.any():
            empty &= ~to_mask(pc.binary_length(pc.ascii_trim_whitespace(column)).cast(pa.bool_()))
    return empty
