"""Reads one source whole: its wanted columns, its ids, and all that is wrong with them."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from scorec.data.arrays import Array
from scorec.data.source import RowBlock, Source, SourceColumn
from scorec.data.values.decode import Decoder
from scorec.data.values.decoded import DecodedColumn, unreadable_problem
from scorec.data.values.doubts import TypeDoubt, find_doubts
from scorec.data.values.ids import are_digits, id_column, id_texts, whole_number_texts
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage
from scorec.data.values.typed import stored_type
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column
from scorec.support.parallel import parallel_map
from scorec.support.text import listed, quoted


@dataclass(frozen=True)
class ColumnRequest:
    """What is wanted of one column."""

    name: str  # as the source spells it
    reading: ColumnReading
    is_id: bool = False
    is_key: bool = False


@dataclass(frozen=True)
class DecodedSource:
    """One source, decoded. Columns go by the names that they were requested under."""

    source: Source
    rows: RowBlock
    columns: dict[str, Column] = field(default_factory=dict)
    ids: Array | None = None
    problems: Sequence[Problem] = ()
    storage: Mapping[str, ColumnStorage] = field(default_factory=dict)

    def place(self, row: int) -> str:
        return f"{self.source.name}, {self.rows.label(row)}"


@dataclass(frozen=True)
class _ColumnResult:
    """One column, or else what is wrong with it."""

    decoded: DecodedColumn | None
    ids: Array | None = None
    problems: Sequence[Problem] = ()


def read_source(decoder: Decoder, requests: Mapping[str, ColumnRequest]) -> DecodedSource:
    """Decodes the columns in parallel. Problems are returned, so that all can be reported together."""
    source = decoder.source
    counts = Counter(request.name for request in requests.values())
    rows = source.read_all(list(counts))
    shared = {name: rows.fetch(name) for name, count in counts.items() if count > 1}

    def read(request: ColumnRequest) -> _ColumnResult:
        try:
            raw = shared.get(request.name) or rows.fetch(request.name)
            if request.is_key:
                return _ColumnResult(DecodedColumn(id_column(id_texts(raw))))
            if request.is_id:
                return _read_ids(decoder, request, raw, rows)
            return _read_column(decoder, request, raw, rows)
        except ScorecError as error:
            return _ColumnResult(None, problems=error.problems)

    results = dict(zip(requests, parallel_map(read, requests.values()), strict=True))
    decoded = {name: result.decoded for name, result in results.items() if result.decoded}
    note_findings(source, ((requests[name].name, each) for name, each in decoded.items()))
    problems = [*ragged_problems(source, rows), *(each for result in results.values() for each in result.problems)]
    ids = next((result.ids for result in results.values() if result.ids is not None), None)
    columns = {name: each.column for name, each in decoded.items()}
    storage = {name: each.storage for name, each in decoded.items()}
    return DecodedSource(source, rows, columns, ids, list(dict.fromkeys(problems)), storage)


def note_findings(source: Source, columns: Iterable[tuple[str, DecodedColumn]]) -> None:
    """Adds what was found in the columns to the source's notes, one line for each finding."""
    inferred: dict[str, dict[str, None]] = {}
    warnings: dict[Problem, dict[str, None]] = {}
    for name, decoded in columns:
        for inference in decoded.inferred:
            inferred.setdefault(inference, {})[name] = None
        for warning in decoded.warnings:
            warnings.setdefault(warning, {})[name] = None
    for inference, named in inferred.items():
        source.note(f"{inference}: {listed(list(named))}")
    for warning, named in warnings.items():
        names = list(map(quoted, named))
        subject = f"column {names[0]}" if len(names) == 1 else f"each of the columns {listed(names)}"
        hint = warning.hint_for(list(named)) if isinstance(warning, TypeDoubt) else warning.hint
        source.warn(f"{subject} {warning.message}", hint)


def ragged_problems(source: Source, rows: RowBlock) -> list[Problem]:
    if not rows.broken:
        return []
    causes = [f"{rows.label(row)} {cause}" for row, cause in list(rows.broken.items())[:3]]
    more = f"; and {len(rows.broken) - 3:,} more rows" if len(rows.broken) > 3 else ""
    return [Problem(f"{source.name}: {'; '.join(causes)}{more}", source.broken_hint)]


def _read_column(decoder: Decoder, request: ColumnRequest, raw: SourceColumn, rows: RowBlock) -> _ColumnResult:
    decoded = decoder.decode(request.name, raw, request.reading)
    if not decoded.unreadable_rows():
        doubts = find_doubts(request.name, decoded.column, raw, imposed=request.reading.type is not None)
        return _ColumnResult(replace(decoded, unreadable=None, warnings=(*decoded.warnings, *doubts)))
    if labels := decoder.source.labels_problem(rows, decoded.unreadable_rows()[0]):
        return _ColumnResult(None, problems=[labels])
    reading = replace(request.reading, missing=tuple(decoder.listed_missing(request.reading)))
    problem = unreadable_problem(decoder.source.name, request.name, decoded, raw.values, rows, reading)
    return _ColumnResult(None, problems=[problem])


def _read_ids(decoder: Decoder, request: ColumnRequest, raw: SourceColumn, rows: RowBlock) -> _ColumnResult:
    """Ids that are not all numbers are text, however few the others are."""
    ids = id_texts(raw)
    type = request.reading.type
    if type not in (None, "text") or (type is None and stored_type(raw.values) != "text"):
        result = _read_column(decoder, request, raw, rows)
        return replace(result, ids=ids)
    if type is None and raw.untyped and are_digits(ids):
        decoded = decoder.decode(request.name, raw, ColumnReading())
        if decoded.column.type == "number" and not decoded.unreadable_rows():
            digits = whole_number_texts(decoded.column)
            return _ColumnResult(decoded, ids if digits is None else digits)
    return _ColumnResult(DecodedColumn(id_column(ids)), ids)
