"""The first step of a build: a spec and its data in; a plan and a population out."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scorec.data.read import Data, Dataset, url_in
from scorec.data.readings import spec_readings
from scorec.data.tables.other import NO_TABLES, GivenTables
from scorec.data.values.reading import ColumnReading
from scorec.data.values.storage import ColumnStorage
from scorec.development.population.readings import depends_on_spec, revised_readings
from scorec.development.population.source import open_source, source_files
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column, Table
from scorec.expr.evaluate import holds, with_derived
from scorec.expr.parse import resolve_name
from scorec.records.data import SourceRecord
from scorec.spec.binding.bind import bind, bind_what_fits, wanted_columns
from scorec.spec.binding.names import DataColumns
from scorec.spec.load import Document, SpecSource, load_spec
from scorec.spec.plan import Plan
from scorec.spec.spec import Spec

if TYPE_CHECKING:
    from scorec.development.population.definition import PopulationDefinition
    from scorec.development.population.engine.source import EngineSource
    from scorec.development.population.memory import MemoryPopulation
    from scorec.development.population.population import Population


# The sections that bear on no row's sample, outcome or weight.
_OF_THE_CARD = {"characteristics", "other_columns", "ignore", "selection", "decision"}


@dataclass(frozen=True)
class SpecData:
    """The data, as a spec has it read: its rows; or the first of them, with the engine that holds them all."""

    dataset: Dataset | None
    engine_source: "EngineSource | None"
    first_reading: Dataset | None = None  # if the spec's bins can change how it is read
    revised: Mapping[str, ColumnReading] = field(default_factory=dict)  # how they did


@dataclass(frozen=True)
class BuildInputs:
    """A spec that is bound to its data, and the population that they give."""

    document: Document
    plan: Plan
    population: "Population"
    definition: "PopulationDefinition"
    source: SourceRecord
    warnings: tuple[Problem, ...]
    files: tuple[Path, ...] = ()  # those that the data was read from
    storage: Mapping[str, ColumnStorage] = field(default_factory=dict)  # how the source held each column
    from_database: bool = False
    other_files: tuple[Path, ...] = ()  # of the joined and the monthly tables
    data: SpecData = field(default=SpecData(None, None), repr=False)


def open_inputs(
    spec: SpecSource | Document,
    data: "Data | None" = None,
    resources: ExitStack | None = None,
    tables: GivenTables = NO_TABLES,
) -> BuildInputs:
    """If an engine does the counting, its connection lasts as long as `resources`."""
    from scorec.development.population.definition import PopulationDefinition

    document = spec if isinstance(spec, Document) else load_spec(spec, tolerant=True)
    opened = open_spec_data(document, data, resources or ExitStack(), tables)
    dataset, engine_source = opened.dataset, opened.engine_source
    plan, warnings = bind_to_data(document, dataset, engine_source)
    with document.locating():
        if dataset is None and plan.spec.model.description.fitted:
            raise ScorecError("there is no data to fit", hint="set `data.source`, or give --data", key=("data",))
        if dataset is None:
            nothing = Table.of({name: Column.of(type, []) for name, type in plan.columns.items()}, 0)
            dataset = Dataset(nothing, (), None, None, SourceRecord(name="no data", rows=0, columns=0), ())
        population, record = _population(plan, dataset, engine_source)
        definition = PopulationDefinition.of(plan).at_bad_rate(population, plan.spec.model.population_bad_rate)
    files = tuple(source_files(document, data))
    from_database = url_in(document.spec.data.source if data is None else data) is not None
    others = tables.for_development(plan.spec.data, plan.spec.performance, document.folder).files if record.rows else ()
    return BuildInputs(
        document,
        plan,
        population,
        definition,
        record,
        warnings,
        files,
        dataset.storage,
        from_database,
        tuple(others),
        opened,
    )


def under_spec(inputs: BuildInputs, document: Document) -> BuildInputs | None:
    """What `open_inputs` would give for an edited spec; None if the data must be read again to know that."""
    old, new, opened = inputs.document, document, inputs.data
    if opened.dataset is None or any(
        getattr(old.spec, name) != getattr(new.spec, name) for name in Spec.model_fields.keys() - _OF_THE_CARD
    ):
        return None
    was_wanted, is_wanted = wanted_columns(old), wanted_columns(new)
    with document.locating():
        readings = spec_readings(new.spec)
    if any(was_wanted(name) != is_wanted(name) for name in opened.dataset.names) or readings != spec_readings(old.spec):
        return None
    first = opened.first_reading
    if first and _revised(document, first, complete=opened.engine_source is None) != opened.revised:
        return None
    plan, warnings = bind(document, columns_of(opened.dataset, complete=opened.engine_source is None))
    warnings = (*document.locate(opened.dataset.warnings), *warnings)
    return replace(inputs, document=document, plan=plan, population=inputs.population.under(plan), warnings=warnings)


def _population(
    plan: Plan, dataset: Dataset, engine_source: "EngineSource | None"
) -> tuple["Population", SourceRecord]:
    if engine_source is None:
        return memory_population(plan, dataset), dataset.source
    from scorec.development.population.engine.population import EnginePopulation

    population = EnginePopulation.of(plan, engine_source)
    counted = {"rows": population.waterfall.rows, "engine": engine_source.dialect.name, "fit_rows": population.fit_rows}
    return population, dataset.source.model_copy(update=counted)


def open_spec_data(
    document: Document, data: "Data | None", resources: ExitStack, tables: GivenTables = NO_TABLES
) -> SpecData:
    """If the data cannot be read, the errors that the spec shows by itself are reported too."""
    try:
        dataset, engine_source = open_source(document, data, tables, resources)
        if dataset is None or not depends_on_spec(dataset):
            return SpecData(dataset, engine_source)
        if revised := _revised(document, dataset, complete=engine_source is None):
            return SpecData(*open_source(document, data, tables, resources, revised), dataset, revised)
        return SpecData(dataset, engine_source, dataset)
    except ScorecError as error:
        problems = list(error.problems)
    try:
        bind(document, None)
    except ScorecError as more:
        problems += more.problems
    raise ScorecError(*document.locate(problems))


def _revised(document: Document, dataset: Dataset, *, complete: bool) -> dict[str, ColumnReading]:
    plan, _ = bind_what_fits(document, columns_of(dataset, complete=complete))
    return revised_readings(plan, dataset, complete=complete)


def bind_to_data(
    document: Document, dataset: Dataset | None, engine_source: "EngineSource | None"
) -> tuple[Plan, tuple[Problem, ...]]:
    if dataset is None:
        document = _with_stored_dates(document)
    plan, warnings = bind(document, columns_of(dataset, complete=engine_source is None) if dataset else None)
    if dataset and engine_source is None:
        with document.locating():
            require_own_ids(plan, dataset)
    return plan, (*document.locate(dataset.warnings if dataset else ()), *warnings)


def require_own_ids(plan: Plan, dataset: Dataset) -> None:
    """Of the rows that the exclusions keep."""
    if dataset.id_problems:
        table = with_derived(dataset.table, plan.derived)
        excluded = [holds(condition, table) for condition in plan.exclusions if condition]
        if problems := dataset.id_problems(~np.any([np.zeros(table.rows, np.bool_), *excluded], axis=0)):
            raise ScorecError(*problems)


def _with_stored_dates(document: Document) -> Document:
    """Without data, only the spec says what a column is; and `stored_as` says that it is a date."""
    data = document.spec.data
    dates = {name: "date" for name in document.spec.outputs.stored_as if not resolve_name(name, data.types)}
    typed = data.model_copy(update={"types": data.types | dates})
    return replace(document, spec=document.spec.model_copy(update={"data": typed})) if dates else document


def columns_of(dataset: Dataset, *, complete: bool = True) -> DataColumns:
    joined = {name: position for position, join in enumerate(dataset.source.joins) for name in join.fields}
    types = dataset.table.types
    codes = {resolve_name(name, types) or name: each.codes for name, each in dataset.storage.items() if each.codes}
    codes = {name: each for name, each in codes.items() if types.get(name) == "number"}
    return DataColumns(types, dataset.names, dataset.table, complete, dataset.file_column, codes, dataset.keys, joined)


def memory_population(plan: Plan, dataset: Dataset) -> "MemoryPopulation":
    # Imported here because it needs pandas, which `check` has no time for.
    from scorec.development.population.memory import MemoryPopulation

    ids = None if dataset.ids is None else dataset.ids.to_pylist()
    if ids and dataset.id_problems:  # an excluded row may have none
        ids = [each or "" for each in ids]
    return MemoryPopulation.of(plan, dataset.table, ids)
