"""Finds a spec's data, and decides where it is counted: in memory, or on an engine."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from scorec.data.databases.connection import dialect_of
from scorec.data.files import all_parquet, find_files
from scorec.data.read import Data, Dataset, SecondReading, input_files, located, read_data, read_sources, url_in
from scorec.data.readings import spec_readings
from scorec.data.tables.other import GivenTables, stated_readings
from scorec.data.values.reading import ColumnReading
from scorec.errors import Problem, ScorecError
from scorec.spec.binding.bind import wanted_columns
from scorec.spec.load import Document
from scorec.spec.sections.data import DataSpec

if TYPE_CHECKING:
    from scorec.development.population.engine.source import EngineSource

# With no `data.engine`, Parquet files with more values than this are counted by DuckDB. In memory they would need 8 GB.
MOST_VALUES_IN_MEMORY = 600_000_000

_SOURCE = ("data", "source")
_IN_MEMORY = Problem(
    "PostgreSQL cannot be handed joined columns or outcome fields, so the rows are fetched and counted in memory",
    "to count them there, add those columns in `data.query`",
    ("data", "engine"),
)


def open_source(
    document: Document,
    data: "Data | None",
    given: GivenTables,
    resources: ExitStack,
    revised: Mapping[str, ColumnReading] = {},
) -> tuple[Dataset | None, "EngineSource | None"]:
    """The rows; or the first of them, with the engine that holds them all. `data` replaces the spec's source."""
    spec = document.spec
    wanted, readings = wanted_columns(document), {**spec_readings(spec), **revised}
    if data is None and not spec.data.source:
        if given.joins or given.performance is not None:
            raise ScorecError("there is no data to add the other tables to", hint="set `data.source`, or give --data")
        return None, None
    tables = given.for_development(spec.data, spec.performance, document.folder)
    if not tables:
        return _open_applications(document, data, spec.data, resources, wanted, readings, {})
    from scorec.development.population.tables.extend import Additions

    additions = Additions.read(spec, tables, wanted, stated_readings(spec.data, readings))
    options, warnings = additions.own(spec.data), []
    url = url_in(options.source if data is None else data)
    if url and dialect_of(url) == "postgres" and options.engine in (None, "database", "postgres"):
        # scorec writes nothing there, so it cannot hand the server what it has joined.
        warnings += [_IN_MEMORY] if options.engine else []
        options = options.model_copy(update={"engine": "memory"})
    dataset, engine_source = _open_applications(document, data, options, resources, wanted, readings, additions.keys)
    if engine_source:
        return additions.added_on(engine_source)
    return additions.added_to(replace(dataset, warnings=(*dataset.warnings, *warnings))), None


def _open_applications(
    document: Document,
    data: "Data | None",
    options: DataSpec,
    resources: ExitStack,
    wanted: Callable[[str], bool],
    readings: Mapping[str, ColumnReading],
    further: Mapping[str, SecondReading],
) -> tuple[Dataset, "EngineSource | None"]:
    given = options.source if data is None else data
    if isinstance(given, str | Path):
        given = [given]
    if not isinstance(given, list | tuple):
        return read_data(given, options, wanted=wanted, readings=readings, further=further), None
    folder, key = (document.folder, _SOURCE) if data is None else (Path(), None)
    sources = located(folder, given)

    if url := next((each for each in sources if isinstance(each, str)), None):
        from scorec.data.databases.table import DatabaseTable
        from scorec.development.population.engine.source import open_table

        if len(sources) > 1:
            raise ScorecError("a database cannot be listed with other sources", hint="join them in `query`", key=key)
        if engine_source := open_table(url, options, wanted, readings, resources):
            return engine_source.preview, engine_source
        return read_sources([DatabaseTable(url, options, key)], options, wanted, readings, DataSpec(), further), None

    paths = list(map(Path, sources))
    try:
        found = find_files(paths)
    except ScorecError as error:
        raise ScorecError(*(replace(problem, key=key) for problem in error.problems)) from None
    files = [file.path for file in found]
    # An engine that the spec names for its own source is no use for a CSV file given in its place.
    stated = options.engine if data is None or (options.engine != "database" and all_parquet(files)) else None
    if stated == "memory" or (stated is None and not _too_large(files)):
        return read_data(paths, options, wanted=wanted, readings=readings, further=further), None
    from scorec.development.population.engine.source import open_parquet

    if not all_parquet(files):
        raise ScorecError("an engine reads Parquet files only", hint="or remove `engine`", key=("data", "engine"))
    engine_source = open_parquet(found, options.model_copy(update={"engine": stated}), wanted, readings, resources)
    return engine_source.preview, engine_source


def source_files(document: Document, data: "Data | None") -> list[Path]:
    """The local files that the applications are read from."""
    options = document.spec.data
    given = options.source if data is None else data
    named = [each for each in (given if isinstance(given, list | tuple) else [given]) if isinstance(each, str | Path)]
    return input_files(located(document.folder if data is None else Path(), named), options)


def _too_large(files: Sequence[Path]) -> bool:
    if not all_parquet(files):
        return False
    import pyarrow.parquet as pq

    try:
        shapes = [pq.read_metadata(file) for file in files]
    except (OSError, ValueError):
        return False  # the reader says what is wrong
    return bool(sum(shape.num_rows * shape.num_columns for shape in shapes) > MOST_VALUES_IN_MEMORY)
