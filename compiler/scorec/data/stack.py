"""Puts a dataset's sources one below another, and checks the columns that must hold for every row."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from scorec.data.arrays import Array, chunks, unchunked
from scorec.data.decode_source import DecodedSource
from scorec.data.values.ids import id_column
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import SECONDS_PER_DAY, Codes, Column, Mask
from scorec.expr.tree import Type
from scorec.support.hints import setting
from scorec.support.text import listed, quoted


def is_text_in_some(decoded: Sequence[DecodedSource], name: str) -> bool:
    """Whether a column is text that only some files show to be: the others have no leading zero, or just "None"."""
    columns = [each.columns[name] for each in decoded if name in each.columns]
    texts = [column for column in columns if column.type == "text" and column.levels]
    others = [column for column in columns if column.type != "text"]
    if not (texts and others):
        return False
    are_codes = all(level.isdigit() for column in texts for level in column.levels)
    return all(column.missing.all() or (are_codes and column.type == "number") for column in others)


def stack_column(decoded: Sequence[DecodedSource], name: str, absent: float = np.nan) -> Column:
    """Takes the column out of each source. One without it has `absent` in its rows."""
    found = [each.columns.pop(name, None) for each in decoded]
    if len(decoded) == 1 and found[0] is not None:
        return found[0]
    type = _common_type(
        name, [(each, column) for each, column in zip(decoded, found, strict=True) if column is not None]
    )
    columns = [
        _filled(type, each.rows.count, absent) if column is None else _as_type(column, type)
        for each, column in zip(decoded, found, strict=True)
    ]
    return concatenate(type, columns)


def concatenate(type: Type, columns: Sequence[Column]) -> Column:
    """Columns of one type, one below another."""
    columns = [Column.of(type, []), *columns]
    if type != "text":
        return Column(type, np.concatenate([column.values for column in columns]))
    levels = {level: code for code, level in enumerate(sorted({level for each in columns for level in each.levels}))}
    codes = [np.array([*map(levels.get, column.levels), -1], np.int32)[column.values] for column in columns]
    return Column(type, np.concatenate(codes), tuple(levels))


def stack_ids(decoded: Sequence[DecodedSource]) -> Array:
    return unchunked(pa.chunked_array([chunk for each in decoded for chunk in chunks(each.ids)], pa.string()))


def id_problems(decoded: Sequence[DecodedSource], name: str, ids: Array, kept: Mask) -> list[Problem]:
    """The ids of the rows that are kept must be present and distinct."""
    problems = []
    hint = "each row needs an id of its own; or leave data.id out"
    codes = id_column(ids).values
    if len(absent := np.flatnonzero(kept & (codes < 0))):
        problems.append(
            Problem(f"the id {quoted(name)} is missing in {_places(decoded, absent)}", hint, ("data", "id"))
        )
    rows = np.flatnonzero(kept & (codes >= 0))
    _, firsts, places = np.unique(codes[rows], return_index=True, return_inverse=True)
    earlier = rows[firsts[places]]
    if len(repeated := np.flatnonzero(earlier != rows)):
        pairs = zip(rows[repeated[:3]].tolist(), earlier[repeated[:3]].tolist(), strict=True)
        examples = [
            f"{quoted(ids[row])} in {_place(decoded, first)} and {_place(decoded, row)}" for row, first in pairs
        ]
        more = f"; and {len(repeated) - 3:,} more" if len(repeated) > 3 else ""
        message = f"duplicate ids in column {quoted(name)}: {'; '.join(examples)}{more}"
        problems.append(Problem(message, hint, ("data", "id")))
    return problems


def weight_problems(decoded: Sequence[DecodedSource], name: str, column: Column) -> list[Problem]:
    """Weights must be numbers from 0 up."""
    if column.type != "number":
        return [Problem(f"the weight {quoted(name)} is {column.type}, not a number", key=("data", "weight"))]
    faults = {"missing": np.flatnonzero(column.missing), "negative": np.flatnonzero(column.values < 0)}
    faults["too large"] = np.flatnonzero(column.values > 1e15)  # sums of their products must not overflow
    hint = "each row needs a weight from 0 to 1e15"
    return [
        Problem(f"the weight {quoted(name)} is {fault} in {_places(decoded, rows)}", hint, ("data", "weight"))
        for fault, rows in faults.items()
        if len(rows)
    ]


def _common_type(name: str, columns: Sequence[tuple[DecodedSource, Column]]) -> Type:
    """A column that is empty in one file takes its type from the others."""
    valued = [(each, column) for each, column in columns if not column.missing.all()] or columns[:1]
    files = {column.type: each.source.name for each, column in valued}
    if len(files) == 1:
        return next(iter(files))
    if files.keys() == {"date", "timestamp"}:
        return "timestamp"
    found = " but ".join(f"{type} in {file}" for type, file in files.items())
    hint = f"say which it is, as in {setting('data.types', {name: 'text'})}"
    raise ScorecError(f"column {quoted(name)} is {found}", hint=hint)


def _as_type(column: Column, type: Type) -> Column:
    """Either a date becomes a timestamp, or the column is empty."""
    if column.type == type:
        return column
    return (
        Column(type, column.values * SECONDS_PER_DAY) if column.type == "date" else _filled(type, len(column), np.nan)
    )


def _filled(type: Type, rows: int, value: float) -> Column:
    return Column(type, np.full(rows, -1 if type == "text" else value))


def _place(decoded: Sequence[DecodedSource], row: int) -> str:
    for each in decoded[:-1]:
        if row < each.rows.count:
            return each.place(row)
        row -= each.rows.count
    return decoded[-1].place(row) if len(decoded) > 1 else decoded[0].rows.label(row)


def _places(decoded: Sequence[DecodedSource], rows: Codes) -> str:
    return listed([_place(decoded, row) for row in rows[:3].tolist()], len(rows))
