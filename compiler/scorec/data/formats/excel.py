"""Workbooks: xlsx, xlsm, xlsb, xls and ods."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from scorec.data.formats.footer import footer_rows
from scorec.data.formats.header import find_table, sample_size, warn_of_unnamed
from scorec.data.formats.sheet_xml import CellRows, percent_cells, uncalculated_cells
from scorec.data.python_values import cell_text, from_cells
from scorec.data.source import MemorySource, SourceColumn
from scorec.data.streams import DataFile, plain_file_errors
from scorec.errors import ScorecError, did_you_mean
from scorec.expr.parse import resolve_name
from scorec.spec.sections.data import DataSpec
from scorec.support.footers import FOOTER_ROWS, HEAD_ROWS, TOTAL_LABELS
from scorec.support.hints import setting
from scorec.support.text import listed, quoted

Grid = Sequence[Sequence[object]]


class SheetSource(MemorySource):
    """The table on one sheet."""

    def __init__(self, file: DataFile, options: DataSpec, fallback: DataSpec) -> None:
        super().__init__(file.name)
        with plain_file_errors(file.name, CalamineError), file.unpacked() as path, path.open("rb") as stream:
            sheet, grid = self._grid(CalamineWorkbook.from_filelike(stream), options.sheet, fallback.sheet)
            percents, formulas = percent_cells(path, sheet), uncalculated_cells(path, sheet)
        self.hides_percent_cells = percents is None
        sample = [list(map(cell_text, row)) for row in grid[: sample_size(options)]]
        if not any(cell not in ("", "0") for row in sample for cell in row):
            self._check_calculated(formulas, lambda row, column: True)
        start = find_table(self, sample, range(1, len(sample) + 1), options, fallback)
        self._check_calculated(formulas, lambda row, _: row == start.first_row - 1 and sample[row] == start.header)
        warn_of_unnamed(self, start.header, sample[start.first_row :])
        kept = [row for row in range(start.first_row, len(grid)) if not _is_empty(grid[row])]
        above = max(len(kept) - FOOTER_ROWS, 0)
        head = [list(map(cell_text, grid[row])) for row in kept[: min(above, HEAD_ROWS)]]
        tail = [(row + 1, list(map(cell_text, grid[row]))) for row in kept[above:]]
        labels = {cell_text(grid[row][0]).strip().rstrip(":").lower() for row in kept[:above]} & TOTAL_LABELS
        footer = footer_rows(self, head, above, tail, len(start.header), labels)
        end = kept[-footer] if footer else math.inf
        kept = kept[: len(kept) - footer]

        def column(position: int) -> SourceColumn:
            self._check_calculated(formulas, lambda row, column: column == position and start.first_row <= row < end)
            cells = [None if (cell := grid[row][position]) == "" else cell for row in kept]
            if not (percents and position in percents):
                return from_cells(cells)
            numbers = np.array([type(cell) in (int, float) for cell in cells], np.bool_)
            return replace(from_cells(cells), percent_cells=numbers & np.isin(kept, percents[position]))

        self.hold(start.header, len(kept), column, np.array(kept, np.int64) + 1)

    def _check_calculated(self, formulas: CellRows, is_read: Callable[[int, int], bool]) -> None:
        """Such a cell would pass for an empty one, or for 0."""
        if found := [(row, column) for column, rows in formulas.items() for row in rows if is_read(row, column)]:
            from xlsxwriter.utility import xl_rowcol_to_cell

            cells = listed([xl_rowcol_to_cell(*place) for place in found[:3]], len(found))
            hint = "open the workbook in Excel or LibreOffice, recalculate it, and save it"
            raise ScorecError(f"{self.name} has formulas that were never calculated, in {cells}", hint=hint)

    def _grid(self, workbook: CalamineWorkbook, stated: str | None, fallback: str | None) -> tuple[str, Grid]:
        """The sheet's name, and its cells."""

        def cells(name: str) -> Grid:
            return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)

        sheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if name := resolve_name(stated or fallback or "", names):
            return name, cells(name)
        if stated:
            message = f"{self.name} has no sheet {quoted(stated)}{did_you_mean(stated, names)}"
            raise ScorecError(message, hint=f"it has {listed(list(map(quoted, names)))}", key=("data", "sheet"))
        grids = {sheet.name: cells(sheet.name) for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible}
        # Notes and cover sheets have a single row or column.
        tables = [name for name, grid in grids.items() if len(grid) > 1 and len(grid[0]) > 1]
        tables = tables or [name for name, grid in grids.items() if grid]
        if len(tables) > 1:
            message = f"{self.name} has several sheets with a table: {listed(list(map(quoted, tables)))}"
            raise ScorecError(message, hint=f"name one, as in {setting('data.sheet', tables[0])} (or --sheet)")
        if tables and len(names) > 1:
            self.note(f"sheet {quoted(tables[0])}")
        return (tables[0], grids[tables[0]]) if tables else (next(iter(grids), ""), [])


def _is_empty(row: Sequence[object]) -> bool:
    return all(isinstance(cell, str) and not cell.strip() for cell in row)
