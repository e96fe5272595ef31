"""The list of back ends."""

from scorec.backends.backend import Backend
from scorec.backends.excel.workbook import ExcelBackend
from scorec.backends.pmml.document import PmmlBackend
from scorec.backends.python.scorer import PythonBackend
from scorec.backends.sql.files import SqlBackend
from scorec.card.card import Scorecard
from scorec.expr.columns import Table
from scorec.records.evidence import Evidence

BACKENDS: list[Backend] = [
    PythonBackend(),
    PmmlBackend(),
    SqlBackend(),
    ExcelBackend(),
]


def scoring_files(card: Scorecard, probes: Table) -> dict[str, str | bytes]:
    """The files that follow from the card alone."""
    backends = [backend for backend in BACKENDS if not backend.evidence_paths]
    return {path: content for backend in backends for path, content in backend.files(card, probes, None).items()}


def evidence_files(card: Scorecard, probes: Table, evidence: Evidence | None) -> dict[str, str | bytes]:
    """The files that also show the evidence, where there is any."""
    backends = [backend for backend in BACKENDS if backend.evidence_paths]
    return {path: content for backend in backends for path, content in backend.files(card, probes, evidence).items()}
