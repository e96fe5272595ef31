"""What every format's reader gives: column names, and rows of values that are not yet decoded."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Self

from scorec.data.arrays import Array
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Codes, Mask
from scorec.support.text import listed, quoted

MAX_COLUMNS = 10_000
BATCH_ROWS = 65_536

# Day 0 of dates that are stored as plain numbers, in days from 1970-01-01.
EXCEL_EPOCH = -25_569
SAS_EPOCH = -3_653
EPOCHS = {"excel": EXCEL_EPOCH, "sas": SAS_EPOCH}


@dataclass(frozen=True)
class SourceColumn:
    """One column as its source holds it."""

    values: Array
    untyped: bool = False  # text from a source without types, which may spell numbers, dates or booleans
    typed_cells: Mask | None = None  # where cells have types, and were spelt out: those that were not text
    percent_cells: Mask | None = None  # those that a sheet shows as percentages

    def slice(self, start: int, count: int) -> "SourceColumn":
        typed, percent = (
            None if cells is None else cells[start : start + count] for cells in (self.typed_cells, self.percent_cells)
        )
        return SourceColumn(self.values.slice(start, count), self.untyped, typed, percent)


@dataclass(frozen=True)
class RowBlock:
    """Some rows of a source. Each column is fetched once, so that it can be freed as soon as it is decoded."""

    count: int
    fetch: Callable[[str], SourceColumn]
    start: int = 0
    lines: Codes | None = None  # where each row is in a text file or a sheet
    broken: Mapping[int, str] = field(default_factory=dict)  # rows that could not be split into fields, and why
    done: float | None = None  # the share of the source that has been read

    def label(self, row: int) -> str:
        """Rows count from 1, below the header."""
        return f"row {self.start + row + 1}" + ("" if self.lines is None else f" (line {self.lines[row]})")


@dataclass(frozen=True)
class LabelRows:
    """Rows under the header that seem to be labels or units, and were not skipped."""

    last_line: int
    skip_rows: int  # the value that would skip them
    problem: Problem


class Source(ABC):
    """One file, frame or query result. It notes what it worked out and what it passed over, as it reads."""

    epoch: int | None = None  # where the format has one of its own
    label_rows: LabelRows | None = None
    # Whether 1.234 may be taken for a fraction when nothing in the source shows its decimal mark.
    point_is_usual = True
    broken_hint: str | None = None
    hides_percent_cells = False  # a workbook whose formats cannot be read

    def __init__(self, name: str) -> None:
        self.name = name
        self.positions: dict[str, int] = {}
        self.inferred: list[str] = []  # what the reader worked out for itself
        self.labels: dict[str, str] = {}  # for each column whose codes were replaced by their labels, one of those
        self.warnings: list[Problem] = []

    @property
    def names(self) -> list[str]:
        return list(self.positions)

    @abstractmethod
    def read_all(self, names: Sequence[str]) -> RowBlock:
        """Every row of these columns."""

    @abstractmethod
    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        """The same, a block of rows at a time. `keep_empty` keeps a text file's lines of bare delimiters as rows."""

    def labels_problem(self, rows: RowBlock, unreadable: int) -> Problem | None:
        """The likely cause, if this row of the block cannot be read because it holds labels."""
        labels = self.label_rows
        among = labels and rows.lines is not None and rows.lines[unreadable] <= labels.last_line
        return labels.problem if labels and among else None

    def note(self, text: str) -> None:
        if text not in self.inferred:
            self.inferred.append(text)

    def warn(self, message: str, hint: str | None = None) -> None:
        if (problem := Problem(f"{self.name}: {message}", hint)) not in self.warnings:
            self.warnings.append(problem)

    def name_columns(self, header: Iterable[str]) -> None:
        """Takes the columns' names from the header. A column without a name is left out."""
        written = [name.strip("\ufeff") for name in header]
        names = [" ".join(name.splitlines()).strip() for name in written]
        if len(names) > MAX_COLUMNS:
            raise ScorecError(f"{self.name} has {len(names):,} columns; the limit is {MAX_COLUMNS:,}")
        repeated = [name for name, count in Counter(filter(None, names)).items() if count > 1]
        if repeated:
            raise ScorecError(*(self._repeated(name, names) for name in repeated[:10]))
        self.positions = {name: position for position, name in enumerate(names) if name}
        if not self.positions:
            raise ScorecError(f"{self.name} is empty: it has no columns")
        # The SQL and scorer.py read the raw columns, so whoever runs them must know.
        if tidied := [quoted(raw) for raw, name in zip(written, names, strict=True) if name and raw != name]:
            self.note(f"column names without their padding and line breaks: {listed(tidied)}")

    def _repeated(self, name: str, names: Sequence[str]) -> Problem:
        places = " and ".join([str(position) for position, other in enumerate(names, 1) if other == name][:5])
        message = f'{self.name}: duplicate column name "{name}" in the header, at columns {places}'
        return Problem(message, "give each column a name of its own")


class MemorySource(Source):
    """A table that is in memory. A column is converted only when it is asked for."""

    def hold(
        self, header: Iterable[str], count: int, column: Callable[[int], SourceColumn], lines: Codes | None = None
    ) -> Self:
        """Takes the table: its header, its number of rows, and a function from a column's position to its values."""
        self.name_columns(header)
        self._count, self._column, self._lines = count, column, lines
        return self

    def read_all(self, names: Sequence[str]) -> RowBlock:
        return RowBlock(self._count, lambda name: self._column(self.positions[name]), lines=self._lines)

    def batches(self, names: Sequence[str], *, keep_empty: bool = False) -> Iterator[RowBlock]:
        column = cache(self.read_all(names).fetch)

        def sliced(start: int, name: str) -> SourceColumn:
            return column(name).slice(start, BATCH_ROWS)

        for start in range(0, self._count, BATCH_ROWS):
            end = min(start + BATCH_ROWS, self._count)
            lines = None if self._lines is None else self._lines[start:end]
            yield RowBlock(end - start, partial(sliced, start), start, lines, done=end / self._count)
