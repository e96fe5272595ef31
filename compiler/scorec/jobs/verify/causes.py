"""Finds the column behind a difference on the user's table, and says how to put it right."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

from scorec.backends.sql.files import inputs_select
from scorec.backends.sql.requirements import AS_SPELT, must_hold
from scorec.card.card import Input
from scorec.data.arrays import Array, value_at
from scorec.data.databases.driver_values import source_column
from scorec.data.python_values import cell_text
from scorec.data.readings import card_readings
from scorec.data.source import MemorySource, SourceColumn
from scorec.data.values.decode import Decoder
from scorec.data.values.decoded import DecodedColumn
from scorec.data.values.reading import ColumnReading
from scorec.dialects.names import SqlNames, quoting_all, source_columns
from scorec.errors import ScorecError
from scorec.expr.tree import ancestry, fields
from scorec.jobs.verify.own_table import OwnTable, production_names
from scorec.proof.runs import ArtefactError, as_artefact_error
from scorec.spec.sections.data import DataSpec
from scorec.support.hints import yaml_text
from scorec.support.text import quoted

# After the first misread value, other columns get this many more rows to show one.
_FURTHER_ROWS = 200_000


def misread_columns(table: OwnTable) -> list[str]:
    """Each input that the SQL cannot read, or reads otherwise than the card does, in words."""
    if unfound := _unfound_columns(table):
        return unfound
    inputs = table.card.inputs
    try:
        found = _misread(table, inputs)
    except (ArtefactError, ScorecError):
        found = {name: cause for each in inputs for name, cause in _misread_alone(table, each).items()}
    types = _types(table)
    return [f"{_column(table, each.name, types)} {found[each.name]}" for each in inputs if each.name in found]


def suspect_columns(table: OwnTable, differing: Sequence[str], example: Mapping[str, object] | None) -> list[str]:
    """Where today's SQL reads every value rightly: the columns behind the fields that differ."""
    card, types = table.card, _types(table)
    read = {field for each in card.characteristics if f"points_{each.name}" in differing for field in each.fields}
    if not read and "score" not in differing:
        read = {field for tree in card.condition_trees for field in fields(tree)}
    read = set(ancestry(read, card.derived_trees))
    suspects = [each.name for each in card.inputs if each.name in read or not read]
    lines = [
        f"look at {_column(table, name, types)}"
        + (f", which holds {_shown(example[name])}{_in_row(table, example.get(card.id or ''))}" if example else "")
        for name in suspects
    ]
    way_out = (
        "if an earlier scorec wrote this SQL, `scorec compile` writes it again; else convert the columns in a view"
    )
    return [*lines, way_out]


def _misread_alone(table: OwnTable, input: Input) -> dict[str, str]:
    """One value stops a whole query, or a whole reading, so each column gets its own."""
    try:
        return _misread(table, [input])
    except ArtefactError as error:
        cause = f"stops the SQL ({error})"
    except ScorecError as error:
        cause = f"cannot be read by the card ({error.problems[0].message})"
    value = _awkward_value(table, input)
    return {input.name: f"{cause}. It holds {_shown(value)}. {_way_out(table, input, value)}"}


def _awkward_value(table: OwnTable, input: Input) -> object:
    """The first that the card cannot read, or must convert; else just the first."""
    column, first = table.sql[input.name], None
    with table.open() as engine, suppress(ScorecError):
        for batch in filter(len, engine.stream(f"SELECT {column} FROM {table.relation} t WHERE {column} IS NOT NULL")):
            raw = source_column(batch, 0)
            first = value_at(raw.values, 0) if first is None else first
            decoded = _read_by_card(table, input, raw)
            if rows := decoded.unreadable_rows():
                return value_at(raw.values, rows[0])
            if decoded.storage.conversions and not table.card.outputs.date_number(input.name):
                example = next(iter(decoded.storage.conversions.values()))
                return example if isinstance(first, str) else first
    return first


def _read_by_card(table: OwnTable, input: Input, raw: SourceColumn) -> DecodedColumn:
    source = MemorySource(str(table.options.table)).hold([input.name], len(raw.values), lambda _: raw)
    reading = card_readings(table.card, table.options, table.fallback)[input.name]
    return Decoder(source, table.options, table.fallback, survey=True).decode(input.name, raw, reading)


def _misread(table: OwnTable, inputs: Sequence[Input]) -> dict[str, str]:
    """Selects each column beside the SQL's reading of it, and sets that against the card's."""
    card, dialect = table.card, table.dialect
    names = [each.name for each in inputs]
    own = [*names, *([card.id] if card.id else [])]
    raw = [table.sql[name] for name in own]
    found: dict[str, str] = {}
    further = 0
    with table.open() as engine, as_artefact_error(table.url):
        for result in filter(len, engine.stream(inputs_select(card, dialect, table.relation, names, raw))):
            ids = result.column(len(names)) if card.id else None
            for position, each in enumerate(inputs):
                values, by_sql = source_column(result, position), source_column(result, len(raw) + position)
                if each.name not in found and (cause := _first_misread(table, each, values, by_sql, ids)):
                    found[each.name] = cause
            further += len(result) if found else 0
            if further > _FURTHER_ROWS or len(found) == len(inputs):
                break
    return found


def _first_misread(
    table: OwnTable, input: Input, raw: SourceColumn, by_sql: SourceColumn, ids: "Array | None"
) -> str | None:
    by_reader = _read_by_card(table, input, raw)
    wanted, faults = by_reader.column.to_list(), set(by_reader.unreadable_rows())
    plain = Decoder(MemorySource("the SQL's result"), DataSpec(), DataSpec())
    read = plain.decode(input.name, by_sql, ColumnReading(input.type)).column.to_list()
    row = next((row for row in range(len(read)) if row in faults or read[row] != wanted[row]), None)
    if row is None:
        return None
    value = value_at(raw.values, row)
    by_card = "cannot read that" if row in faults else f"reads {_shown(wanted[row])}"
    return (
        f"holds {_shown(value)}{_in_row(table, None if ids is None else value_at(ids, row))}: "
        f"the card {by_card}, and the SQL reads {_shown(read[row])}. {_way_out(table, input, value)}"
    )


def _way_out(table: OwnTable, input: Input, value: object) -> str:
    number = re.fullmatch(r"(\d+)(\.\d*)?", str(value).strip())
    if input.type in ("date", "timestamp") and number and not table.card.outputs.date_number(input.name):
        form = {8: "yyyymmdd", 6: "yyyymm", 5: "excel_days"}.get(len(number[1]))
        stated = f"`outputs: {{stored_as: {{{yaml_text(input.name)}: {form}}}}}`"
        if form:
            return f"Put {stated}{', or `sas_days`,' if form == 'excel_days' else ''} in the spec, and build again."
    is_code = input.type == "text" and not isinstance(value, str)
    wanted = AS_SPELT if is_code else must_hold(table.card, input)
    return f"It must hold {wanted}. Correct it, or convert it in a view for `outputs.table`."


def _unfound_columns(table: OwnTable) -> list[str]:
    """Those whose names differ from the SQL's, in letter case or padding, where the engine minds that."""
    card = table.card
    dialect = quoting_all(table.dialect) if card.outputs.quote_names else table.dialect
    found = []
    for name, sought in source_columns(card, SqlNames(dialect)).items():
        if f"t.{sought}" == table.sql[name]:
            continue
        try:
            with table.open() as engine, as_artefact_error(table.url):
                list(engine.stream(f"SELECT t.{sought} FROM {table.relation} t WHERE 1 = 0"))
        except ArtefactError:
            stated = f"`outputs: {{columns: {{{yaml_text(name)}: {yaml_text(table.stored[name])}}}}}`"
            found.append(
                f"{_column(table, name, _types(table))} is not found. The SQL looks for "
                f"{quoted(production_names(card)[name])}: put {stated} in the spec, and build again."
            )
    return found


def _types(table: OwnTable) -> Mapping[str, str]:
    with table.open() as engine:
        return engine.column_types(str(table.options.table))


def _column(table: OwnTable, name: str, types: Mapping[str, str]) -> str:
    own = table.stored[name]
    return f"column {quoted(own)} ({types.get(own, 'no declared type')})"


def _in_row(table: OwnTable, id: object) -> str:
    return "" if id is None else f" where {table.card.id} is {_shown(id)}"


def _shown(value: object) -> str:
    if value is None:
        return "NULL"
    return quoted(value) if isinstance(value, str) else cell_text(value) or str(value)
