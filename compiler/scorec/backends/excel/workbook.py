"""The workbook's sheets, in order."""

import datetime
import io

import xlsxwriter

from scorec.backends.backend import Backend, Files
from scorec.backends.excel.calculator import calculator_widths, write_calculator
from scorec.backends.excel.scorecard import write_policy, write_scorecard
from scorec.backends.excel.sheet import Sheet
from scorec.backends.excel.statistics import write_bins, write_strategy
from scorec.backends.excel.workings import Workings
from scorec.card.card import Scorecard
from scorec.expr.columns import Table
from scorec.records.evidence import Evidence

# In place of the clock, so that the same card gives the same bytes.
_CREATED = datetime.datetime(2000, 1, 1)


def workbook_bytes(card: Scorecard, evidence: Evidence | None = None) -> bytes:
    """The content of card.xlsx. Without evidence it has no bin tables and no strategy table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        workbook.set_properties({"created": _CREATED, "comments": f"Fingerprint {card.fingerprint}"})
        scorecard = write_scorecard(Sheet(workbook, "Scorecard", (30, 56, 10, 17)), card)
        calculator = Sheet(workbook, "Calculator", calculator_widths(card))
        write_policy(Sheet(workbook, "Policy", (30, 50, 14, 14, 14, 14)), card)
        if evidence and evidence.samples:
            write_bins(Sheet(workbook, "Bins", (28, 11, 42, 9, 10, 10, 15, 10, 10, 10, 9)), card, evidence)
            write_strategy(Sheet(workbook, "Strategy", (10, *[15] * 7)), card, evidence)
        workings = Workings(Sheet(workbook, "Workings", (46, 24, 60)), Sheet(workbook, "Lists", (46, 60)))
        write_calculator(calculator, card, workings, scorecard)
    return content.getvalue()


class ExcelBackend(Backend):
    """Writes card.xlsx."""

    evidence_paths = ("card.xlsx",)

    def files(self, card: Scorecard, probes: Table, evidence: Evidence | None) -> Files:
        return dict.fromkeys(self.evidence_paths, workbook_bytes(card, evidence))
