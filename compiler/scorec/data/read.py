"""Reads a dataset whole: files, a frame or an Arrow table in; typed columns out."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from functools import partial, reduce
from operator import or_
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias
from urllib.parse import unquote

import numpy as np
import pyarrow as pa

from scorec.card.card import Scorecard
from scorec.data.arrays import Array
from scorec.data.databases.connection import dialect_of, is_url
from scorec.data.decode_source import ColumnRequest, DecodedSource, read_source
from scorec.data.files import digest, files_matching, find_files, open_file
from scorec.data.formats.columnar import from_arrow
from scorec.data.naming import align, rename_columns, resolve_columns, take_development_names
from scorec.data.readings import in_unit
from scorec.data.source import Source
from scorec.data.stack import id_problems, is_text_in_some, stack_column, stack_ids, weight_problems
from scorec.data.values.decode import Decoder
from scorec.data.values.ids import distinct_ids, id_column
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column, Mask, Table
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type
from scorec.records.data import SourceRecord
from scorec.spec.sections.data import DataSpec
from scorec.support.passwords import VARIABLE
from scorec.support.text import listed, quoted

if TYPE_CHECKING:
    import pandas as pd

Data: TypeAlias = "str | Path | Sequence[str | Path] | pd.DataFrame"

_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class Dataset:
    """All the sources as one table."""

    table: Table  # the wanted columns, and those that `id`, `date` and `weight` name
    names: tuple[str, ...]  # of every column
    ids: Array | None  # strings
    file_column: str | None
    source: SourceRecord
    warnings: tuple[Problem, ...]
    storage: Mapping[str, ColumnStorage] = field(default_factory=dict)  # how the sources held each column of `table`
    # Set if some id is missing or repeated. That is wrong only among the rows that the exclusions keep.
    id_problems: Callable[[Mask], list[Problem]] | None = None
    keys: tuple[str, ...] = ()  # the columns by which other tables were matched, which are no candidates


@dataclass(frozen=True)
class SecondReading:
    """A column that is also read another way, as two cards may need. The table has it under a further name."""

    column: str
    reading: ColumnReading
    is_key: bool = False  # it is read as an id is, whatever `reading` says


def _every(name: str) -> bool:
    return True


def read_data(
    data: Data,
    options: DataSpec,
    *,
    wanted: Callable[[str], bool] = _every,
    readings: Mapping[str, ColumnReading] = {},
    further: Mapping[str, SecondReading] = {},
    fallback: DataSpec | None = None,
    cards: Sequence[Scorecard] = (),
    rename: Mapping[str, str] = {},
) -> Dataset:
    """Reads files, a frame or a database's table. `readings`, such as a card's, outrank the options' types.

    `fallback` options, such as those of the spec that the card was built from, settle only what a file leaves open.
    The inputs of `cards` may have production's names. All other arguments go by the names after `rename`.
    """
    fallback = fallback or DataSpec()

    def read(sources: Sequence[Source]) -> Dataset:
        for source in sources:
            rename_columns(source, rename)
            take_development_names(cards, source)
        return read_sources(sources, options, wanted, readings, fallback, further)

    paths = as_paths(data)
    if paths is None:
        return read(open_data(data, options, fallback))
    files = find_files(paths)
    with ThreadPoolExecutor(1) as pool:
        sha256 = pool.submit(digest, files)
        dataset = read([open_file(file, options, fallback) for file in files])
    return replace(dataset, source=dataset.source.model_copy(update={"sha256": sha256.result()}))


def read_arrow(
    table: Array,
    options: DataSpec,
    *,
    name: str = "table",
    wanted: Callable[[str], bool] = _every,
    readings: Mapping[str, ColumnReading] = {},
    further: Mapping[str, SecondReading] = {},
) -> Dataset:
    """Reads an Arrow table, such as a query's result. `name` stands for it in messages and in the evidence."""
    return read_sources([from_arrow(table, name)], options, wanted, readings, DataSpec(), further)


def url_in(data: Data) -> str | None:
    """The database's URL, if that is what the data is."""
    only = data[0] if isinstance(data, list | tuple) and len(data) == 1 else data
    return only if isinstance(only, str) and is_url(only) else None


def located(folder: Path, names: Iterable[str | Path]) -> list[str | Path]:
    """Files and URLs as a spec in this folder means them. A database in a file is found beside it too."""

    def url(text: str) -> str:
        scheme, _, file = text.partition(":///")
        embedded = scheme.partition("+")[0] in ("sqlite", "duckdb") and file and not file.startswith(("$", ":"))
        return f"{scheme}:///{(folder / file).as_posix()}" if embedded else text

    return [url(each) if isinstance(each, str) and is_url(each) else folder / Path(each).expanduser() for each in names]


def as_paths(data: Data) -> list[Path] | None:
    """None for what is no path, such as a frame or a URL."""
    if url_in(data):
        return None
    if isinstance(data, str | Path):
        return [Path(data)]
    if isinstance(data, list | tuple) and all(isinstance(path, str | Path) for path in data):
        if any(is_url(str(path)) for path in data):
            raise ScorecError("a database's URL cannot be listed with other sources", hint="join them in a query")
        return [Path(path) for path in data]
    return None


def input_files(data: "Data | None", options: DataSpec | None = None) -> list[Path]:
    """Every local file that the data stands for, so that no output replaces one. It never raises.

    That includes a database's own file, and any that the table or query in `options` names, as DuckDB's can.
    """
    given = data if isinstance(data, list | tuple) else [data]
    patterns = []
    for each in given:
        if isinstance(each, str) and is_url(each):
            patterns += _database_files(each, options or DataSpec())
        elif isinstance(each, str | Path):
            patterns.append(Path(each))
    return files_matching(patterns)


def _database_files(url: str, options: DataSpec) -> list[Path]:
    named = [text for _, text in re.findall(r"""(['"`])(.+?)\1""", options.query or "")]
    named += [options.table] if options.table and dialect_of(url) == "duckdb" else []
    if dialect_of(url) in ("sqlite", "duckdb"):
        expanded = VARIABLE.sub(lambda found: os.environ.get(found[1], ""), url)
        file = expanded.partition("://")[2].removeprefix("/")
        # SQLite takes options after a question mark, and may take the name as a file: URI.
        plain = unquote(re.sub(r"^file:(//(localhost)?(?=/))?", "", file.partition("?")[0]))
        named += [name + log for name in (file, plain) if name for log in ("", "-wal", "-shm", "-journal", ".wal")]
    return list(map(Path, named))


def open_data(data: Data, options: DataSpec, fallback: DataSpec) -> list[Source]:
    """A source for each file, or the one for a database, an Arrow table or a frame."""
    if (paths := as_paths(data)) is not None:
        return [open_file(file, options, fallback) for file in find_files(paths)]
    if url := url_in(data):
        from scorec.data.databases.table import DatabaseTable

        return [DatabaseTable(url, options if options.table or options.query else fallback)]
    if isinstance(data, pa.Table):
        return [from_arrow(data, "table")]
    from scorec.data.formats.frames import FrameSource

    return [FrameSource(data)]


def read_sources(
    sources: Sequence[Source],
    options: DataSpec,
    wanted: Callable[[str], bool],
    readings: Mapping[str, ColumnReading],
    fallback: DataSpec,
    further: Mapping[str, SecondReading] = {},
) -> Dataset:
    """Decodes the sources and stacks them. All that is wrong is raised together."""
    spellings = align(sources)
    names = list(dict.fromkeys(name for spelling in spellings for name in spelling))
    roles, stated, problems = resolve_columns(options, names)
    chosen = [name for name in names if wanted(name) or name in roles.values()]
    given = {resolve_name(name, names): reading for name, reading in readings.items()}
    settled = {name: _reading(given.get(name), stated.get(name), name == roles.get("date")) for name in chosen}
    origins = {name: name for name in chosen}
    for name, second in further.items():
        if found := resolve_name(second.column, names):
            origins[name], settled[name] = found, second.reading

    keys = {name for name, second in further.items() if second.is_key}

    def read(source: Source, own: Mapping[str, str]) -> DecodedSource:
        requests = {
            name: ColumnRequest(own[origin], settled[name], name == roles.get("id"), name in keys)
            for name, origin in origins.items()
            if origin in own
        }
        return read_source(Decoder(source, options, fallback, survey=True), requests)

    decoded = list(map(read, sources, spellings))
    if common := _common_readings(decoded, settled):
        settled |= common
        decoded = list(map(read, sources, spellings))
    if not any(each.rows.count for each in decoded):
        raise ScorecError(*(f"{source.name} is empty: it has a header but no rows" for source in sources))
    problems += [problem for each in decoded for problem in each.problems]
    problems += _absences(decoded, spellings, chosen, roles)
    columns, ids = _stack(decoded, list(origins), roles, problems)
    if problems:
        if len(problems) > _MOST_PROBLEMS:
            problems = [*problems[:_MOST_PROBLEMS], Problem(f"and {len(problems) - _MOST_PROBLEMS} more problems")]
        raise ScorecError(*problems)
    record = _record(decoded, len(names))
    if options.file_column:
        names.append(options.file_column)
        files = Column.of("text", [source.name for source in sources])
        columns[options.file_column] = files.take(np.repeat(range(len(decoded)), [each.rows.count for each in decoded]))
    pa.default_memory_pool().release_unused()
    warnings = tuple(warning for source in sources for warning in source.warnings)
    storage = {name: _storage(decoded, name) for name in origins}
    dataset = Dataset(Table.of(columns, record.rows), tuple(names), ids, options.file_column, record, warnings, storage)
    if ids is None or distinct_ids(ids, columns.get(roles["id"])):
        return dataset
    return replace(dataset, id_problems=partial(id_problems, decoded, roles["id"], ids))


def _reading(given: ColumnReading | None, stated: Type | None, is_date: bool) -> ColumnReading:
    reading = given or ColumnReading()
    return replace(reading, type=reading.type or stated, dated=reading.dated or is_date)


def _common_readings(
    decoded: Sequence[DecodedSource], readings: Mapping[str, ColumnReading]
) -> dict[str, ColumnReading]:
    """For the columns that one file shows to need another reading than the others were given."""
    common = {}
    for name, reading in readings.items():
        found = [each.storage[name] for each in decoded if name in each.storage]
        if is_text_in_some(decoded, name):
            common[name] = replace(reading, type="text")
        elif len({each.percent for each in found} - {None}) > 1 and not reading.percent_cells.unit:
            common[name] = in_unit(reading, "number")
    return common


def _storage(decoded: Sequence[DecodedSource], name: str) -> ColumnStorage:
    return reduce(or_, (each.storage[name] for each in decoded if name in each.storage), ColumnStorage())


def _absences(
    decoded: Sequence[DecodedSource],
    spellings: Sequence[Mapping[str, str]],
    chosen: Sequence[str],
    roles: Mapping[str, str],
) -> list[Problem]:
    """A file without the ids, or without any like column, is an error. Other absent columns are warned of."""
    problems = []
    for each, spelling in zip(decoded, spellings, strict=True):
        source = each.source
        absent = [name for name in chosen if name not in spelling]
        if not spelling.keys() & spellings[0].keys():
            problems.append(Problem(f"{source.name} has none of the columns of {decoded[0].source.name}"))
        elif roles.get("id") in absent:
            problems.append(Problem(f"{source.name} has no column {quoted(roles['id'])}", key=("data", "id")))
        if not each.rows.count:
            source.warn("it has a header but no rows")
        if roles.get("weight") in absent:
            absent.remove(roles["weight"])
            source.warn(f"there is no column {quoted(roles['weight'])}, so each of its rows has a weight of 1")
        if absent:
            source.warn(f"there is no column {listed(list(map(quoted, absent)))}, so its rows have no value there")
    return problems


def _stack(
    decoded: Sequence[DecodedSource], chosen: Sequence[str], roles: Mapping[str, str], problems: list[Problem]
) -> tuple[dict[str, Column], Array | None]:
    """The dataset's columns and ids. What is wrong with them is added to `problems`."""
    columns, ids = {}, None
    sound = not any(each.rows.broken for each in decoded)
    if all(each.ids is not None for each in decoded):
        ids = stack_ids(decoded)
    for name in chosen:
        found = [each.columns[name].type for each in decoded if name in each.columns]
        try:
            if name == roles.get("id") and ids is not None and "text" in found:
                columns[name] = id_column(ids)
            elif found:
                columns[name] = stack_column(decoded, name, 1 if name == roles.get("weight") else np.nan)
        except ScorecError as error:
            problems += error.problems
    if sound and roles.get("weight") in columns:
        problems += weight_problems(decoded, roles["weight"], columns[roles["weight"]])
    return columns, ids


def _record(decoded: Sequence[DecodedSource], columns: int) -> SourceRecord:
    sources = [each.source for each in decoded]
    files: dict[str, list[str]] = {}
    for source in sources:
        for inference in source.inferred:
            files.setdefault(inference, []).append(source.name)
    inferred = [text if len(names) == len(sources) else f"{listed(names)}: {text}" for text, names in files.items()]
    rows = sum(each.rows.count for each in decoded)
    name = listed([source.name for source in sources], most=10)
    return SourceRecord(name=name, rows=rows, columns=columns, inferred=tuple(inferred))
