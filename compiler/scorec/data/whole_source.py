"""Reads one source whole: its wanted columns, its ids, and all that is wrong with them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from scorec.data.arrays import Array
from scorec.data.source import Raw, RowBlock, Source
from scorec.data.values.decode import Decoder
from scorec.data.values.decoded import Decoded, stray_problem
from scorec.data.values.doubts import find_doubts
from scorec.data.values.ids import are_digits, id_column, id_texts, whole_number_texts
from scorec.data.values.typed import stored_type
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column
from scorec.expr.tree import Type
from scorec.support.parallel import parallel_map
from scorec.support.text import listed, quoted


@dataclass(frozen=True)
class ColumnRequest:
    """What is wanted of one column."""

    name: str  # as the source spells it
    type: Type | None = None
    missing: Sequence[str] = ()
    is_id: bool = False
    is_date: bool = False


@dataclass(frozen=True)
class DecodedSource:
    """One source, decoded. Columns go by the names that they were requested under."""

    source: Source
    rows: RowBlock
    columns: dict[str, Column] = field(default_factory=dict)
    ids: Array | None = None
    problems: Sequence[Problem] = ()

    def place(self, row: int) -> str:
        return f"{self.source.name}, {self.rows.label(row)}"


@dataclass(frozen=True)
class _Outcome:
    decoded: Decoded | None
    ids: Array | None = None
    problems: Sequence[Problem] = ()


def read_source(decoder: Decoder, requests: Mapping[str, ColumnRequest]) -> DecodedSource:
    source = decoder.source
    rows = source.whole([request.name for request in requests.values()])

    def read(request: ColumnRequest) -> _Outcome:
        try:
            raw = rows.fetch(request.name)
            return (_read_ids if request.is_id else _read_column)(decoder, request, raw, rows)
        except ScorecError as error:
            return _Outcome(None, problems=error.problems)

    outcomes = dict(zip(requests, parallel_map(read, requests.values()), strict=True))
    decoded = {name: outcome.decoded for name, outcome in outcomes.items() if outcome.decoded}
    report(source, decoded.items())
    problems = [*ragged_problems(source, rows), *(each for outcome in outcomes.values() for each in outcome.problems)]
    ids = next((outcome.ids for outcome in outcomes.values() if outcome.ids is not None), None)
    return DecodedSource(source, rows, {name: each.column for name, each in decoded.items()}, ids, problems)


def report(source: Source, columns: Iterable[tuple[str, Decoded]]) -> None:
    """Adds what was found in the columns to the source's notes, one line for each finding."""
    inferred: dict[str, list[str]] = {}
    warnings: dict[Problem, list[str]] = {}
    for name, decoded in columns:
        for text in decoded.inferred:
            inferred.setdefault(text, []).append(name)
        for warning in decoded.warnings:
            warnings.setdefault(warning, []).append(quoted(name))
    for text, names in inferred.items():
        source.note(f"{text}: {listed(names)}")
    for warning, names in warnings.items():
        subject = f"column {names[0]}" if len(names) == 1 else f"each of the columns {listed(names)}"
        source.warn(f"{subject} {warning.message}", warning.hint)


def ragged_problems(source: Source, rows: RowBlock) -> list[Problem]:
    if not rows.broken:
        return []
    causes = [f"{rows.label(row)} {cause}" for row, cause in list(rows.broken.items())[:3]]
    more = f"; and {len(rows.broken) - 3:,} more rows" if len(rows.broken) > 3 else ""
    return [Problem(f"{source.name}: {'; '.join(causes)}{more}", source.broken_hint)]


def _read_column(decoder: Decoder, request: ColumnRequest, raw: Raw, rows: RowBlock) -> _Outcome:
    decoded = decoder.decode(request.name, raw, request.type, request.missing, dated=request.is_date)
    if not decoded.unreadable_rows():
        doubts = find_doubts(request.name, decoded.column, raw, imposed=request.type is not None)
        return _Outcome(replace(decoded, unreadable=None, warnings=(*decoded.warnings, *doubts)))
    imposed = bool(request.type or request.is_date)
    problem = stray_problem(decoder.source.name, request.name, decoded, raw.values, rows, imposed=imposed)
    return _Outcome(None, problems=[problem])


def _read_ids(decoder: Decoder, request: ColumnRequest, raw: Raw, rows: RowBlock) -> _Outcome:
    """Ids that are not all numbers are text, however few the others are."""
    ids = id_texts(raw)
    if request.type not in (None, "text") or (request.type is None and stored_type(raw.values) != "text"):
        outcome = _read_column(decoder, request, raw, rows)
        return replace(outcome, ids=ids)
    if request.type is None and raw.untyped and are_digits(ids):
        decoded = decoder.decode(request.name, raw, None)
        if decoded.column.type == "number" and not decoded.unreadable_rows():
            digits = whole_number_texts(decoded.column)
            return _Outcome(decoded, ids if digits is None else digits)
    return _Outcome(Decoded(id_column(ids)), ids)
