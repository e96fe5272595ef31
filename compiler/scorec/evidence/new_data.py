"""What `monitor` and `compare` share: new data, read as a build describes it."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.card.ranges import RangeCounts, range_warnings
from scorec.card.score import add_up
from scorec.data.naming import take_development_names
from scorec.data.read import Data, SecondReading, open_data, read_data
from scorec.data.readings import CELLS_AS_HELD, card_readings, in_unit, spec_readings
from scorec.data.tables.other import NO_TABLES, GivenTables, join_hint, joining, stated_readings
from scorec.data.values.reading import ColumnReading
from scorec.development.inputs import columns_of, memory_population, require_own_ids
from scorec.development.population.count_table import SAMPLE_NAMES
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.memory import MemoryPopulation
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.development.population.tables.extend import Additions
from scorec.errors import Key, Problem, ScorecError
from scorec.evidence.fitted_rows import rows_in_common
from scorec.evidence.measures.tables import history_record
from scorec.expr.columns import Table
from scorec.expr.evaluate import with_derived
from scorec.expr.parse import names_in, resolve_name
from scorec.records.data import SourceRecord
from scorec.records.evidence import Evidence
from scorec.records.file import read_evidence
from scorec.records.performance import SampleName
from scorec.records.seal import EVIDENCE
from scorec.reports.wording.target import history_warnings
from scorec.spec.binding.bind import bind_what_fits, wanted_columns
from scorec.spec.load import Document, load_spec
from scorec.spec.model_types import model_type
from scorec.spec.plan import Plan
from scorec.spec.sections.data import DataSpec
from scorec.spec.spec import Spec

Folder = str | os.PathLike[str]

LACKS_COLUMNS = "the data lacks its columns"


@dataclass(frozen=True)
class NewData:
    """A build's card and spec, with other data in place of its own."""

    card: Scorecard
    document: Document
    plan: Plan
    population: MemoryPopulation
    source: SourceRecord
    warnings: tuple[Problem, ...]
    columns: Mapping[str, Mapping[str, str]]  # by a card's fingerprint, the column of the table for each of its inputs
    misfits: Mapping[Key, str]  # why a condition was left out, if not for lack of its columns
    definition: PopulationDefinition
    classes: tuple[float, float]  # the weights of all goods and all bads, in every sample
    other_files: Sequence[Path] = ()  # of the joined and the monthly tables
    sample: SampleName | None = None  # the one that the population was narrowed to

    def rows_fitted(self, card: Scorecard, evidence: Evidence) -> tuple[int, bool]:
        """About how many of the rows this card learnt from, by id or else by the file's hash; and whether for sure."""
        if not model_type(evidence.model.type).fitted:
            return 0, True
        table, population = self.population.table, self.population
        kept = np.flatnonzero(population.sample_kind == SampleKind.DEVELOPMENT)
        if evidence.fitted_rows and _id_column(card) in table:
            scores = add_up(card, with_derived(self.inputs_of(card), card.derived_trees)).score
            return rows_in_common(evidence, table[_id_column(card)].take(kept), scores[kept])
        if not self.is_data_of(evidence):
            return 0, True
        if self.sample and self.sample != "development" and not evidence.refit and self._is_split_as(evidence):
            return 0, True
        learnt = evidence.samples.values() if evidence.refit else [evidence.samples["development"]]
        return min(sum(each.rows for each in learnt), len(kept)), True

    def is_data_of(self, evidence: Evidence) -> bool:
        """By its hash; or, in another form, by its very numbers of rows, goods and bads."""
        if self.source.sha256 is not None and self.source.sha256 == evidence.source.sha256:
            return True
        goods, bads = (sum(getattr(each, name) for each in evidence.samples.values()) for name in ("goods", "bads"))
        return bads > 0 and np.allclose(
            (self.source.rows, *self.classes), (evidence.source.rows, goods, bads), rtol=1e-9
        )

    def _is_split_as(self, evidence: Evidence) -> bool:
        spec, stated = self.plan.spec, evidence.definitions
        own = (spec.samples.holdout, spec.samples.out_of_time, spec.samples.seed, spec.target and spec.target.bad)
        return own == (stated.holdout, stated.out_of_time, evidence.seed, stated.bad)

    def inputs_of(self, card: Scorecard) -> Table:
        """For every row, excluded or not, as this card reads them."""
        table = self.population.table
        return Table.of({name: table[column] for name, column in self.columns[card.fingerprint].items()}, table.rows)


def open_new_data(
    build: Folder,
    data: Data,
    options: DataSpec,
    others: Sequence[tuple[Scorecard, DataSpec]] = (),
    *,
    split: bool = False,
    given: GivenTables = NO_TABLES,
) -> NewData:
    """Reads new data as a build's card and spec describe it. All its rows count as one sample, unless it is `split`.

    Only the card's inputs must be there: the parts of the spec that need other columns are left out of the plan.
    `options` say how to read this data. `others` are further cards to read it for, each with its own spec's options.
    Only the tables that are `given` are joined to it.
    """
    folder = folder_of(build)
    card = read_card(folder)
    document = load_spec(folder / "spec.yaml")
    spec = document.spec
    inputs, further, columns = _readings([(card, spec.data), *others], options)
    document = replace(document, spec=spec.model_copy(update={"other_columns": "ignore", "characteristics": {}}))
    wanted = wanted_columns(document)
    cards, header = [card, *(each for each, _ in others)], []
    for source in open_data(data, options, spec.data):
        take_development_names(cards, source)
        header += source.names
    for each in cards:
        if each.id and (column := resolve_name(each.id, dict.fromkeys(header))):
            further[_id_column(each)] = SecondReading(column, ColumnReading("text"))
    developed = read_evidence(folder).source if (folder / EVIDENCE).is_file() else None
    calendar = bool(developed and developed.performance and developed.performance.calendar)
    joins = joining([spec.data, *(each for _, each in others)])
    tables = given.for_later_data(joins, spec.performance, options, had_calendar=calendar)
    header += [name for table in tables.joins for name in table.header]
    no_inputs = [name for name in header if not resolve_name(name, inputs)]
    readings = _other_readings(developed, spec, card, no_inputs) | inputs

    def is_read(name: str) -> bool:
        return wanted(name) or resolve_name(name, inputs) is not None

    dated = stated_readings(DataSpec(date=spec.data.date), readings)
    additions = Additions.read(spec, tables, is_read, dated, further, cards)
    roles = {"date": spec.data.date, "weight": spec.data.weight, "id": spec.data.id if split else None}
    present = {role: name for role, name in roles.items() if name and resolve_name(name, dict.fromkeys(header))}
    reading = options.model_copy(
        update={"missing": (*spec.data.missing, *options.missing), "file_column": spec.data.file_column, **present}
    )
    dataset = read_data(
        data,
        additions.own(reading),
        wanted=is_read,
        readings=readings,
        further=further | additions.keys,
        fallback=spec.data,
        cards=cards,
    )
    dataset = additions.added_to(dataset)
    spelt = {name: resolve_name(name, dataset.table.types) for name in inputs}
    if absent := [f'"{name}"' for name, found in spelt.items() if found is None]:
        name = " joined to ".join(
            each.name for each in (dataset.source, *(join.source for join in dataset.source.joins))
        )
        raise ScorecError(
            f"{name} has no column {', '.join(absent)}, which the card needs",
            hint=join_hint(spec.data, tables.joins),
        )
    renamed = {found: name for name, found in spelt.items()}
    table = Table.of({renamed.get(name, name): dataset.table[name] for name in dataset.table.types}, dataset.table.rows)
    dataset = replace(dataset, table=table, names=tuple(table.types), ids=dataset.ids if split else None)
    plan, problems = bind_what_fits(document, columns_of(dataset))
    plan = replace(plan, spec=spec) if split else replace(plan, spec=spec, holdout=0.0, out_of_time=None, group=())
    require_own_ids(plan, dataset)
    misfits = _misfits(spec, table, problems)
    skipped = [
        Problem(f'the exclusion "{each.name}" was not applied: {misfits.get(("exclusions", n), LACKS_COLUMNS)}')
        for n, (each, condition) in enumerate(zip(spec.exclusions, plan.exclusions, strict=True))
        if condition is None
    ]
    skipped += [
        Problem(f"`target.{key[1]}` does not fit this data, so performance is not measured: {cause}")
        for key, cause in misfits.items()
        if key[0] == "target"
    ]
    population = memory_population(plan, dataset)
    warnings = (*dataset.warnings, *skipped)
    definition = PopulationDefinition.of(plan)
    monthly = dataset.source.performance
    warnings += tuple(history_warnings(history_record(plan, population, definition, monthly), monthly))
    counts = definition.count(population)
    classes = counts.total(Outcome.GOOD), counts.total(Outcome.BAD)
    return NewData(
        card, document, plan, population, dataset.source, warnings, columns, misfits, definition, classes, tables.files
    )


def _id_column(card: Scorecard) -> str:
    return f"{card.id}\nas text"  # no column's name has a line break


def only_sample(new_data: NewData, sample: SampleName, evidence: Evidence | None) -> NewData:
    """One sample of data that was `split`. A hold-out by share needs all the rows that it was drawn from."""
    kind = next(kind for kind, name in SAMPLE_NAMES.items() if name == sample)
    population, name = new_data.population, new_data.source.name
    if evidence and sample != "out_of_time" and isinstance(new_data.plan.holdout, float) and new_data.plan.holdout:
        found = new_data.definition.count(population).samples.get(sample)
        then = evidence.samples.get(sample)
        lacks_id = new_data.card.id is not None and population.id_hashes is None
        reordered = new_data.card.id is None and new_data.source.sha256 != evidence.source.sha256
        if found is None or then is None or int(found["rows"].sum()) != then.rows or lacks_id or reordered:
            how = "with its ids" if new_data.card.id else "in the very file, since its spec has no `data.id`"
            message = f"{name} is not the data that the champion's samples were drawn from"
            raise ScorecError(message, hint=f"give all of that data, {how}")
    if not (population.sample_kind == kind).any():
        raise ScorecError(f"{name} has no row in the champion's {sample} sample", hint="see `samples` in its spec")
    return replace(new_data, population=population.only(kind), sample=sample)


def at_population_rate(new_data: NewData, evidence: Evidence | None, rate: float | None) -> NewData:
    """Weights the goods to a given bad rate; or as the build did, if this is the thinned data that it was built on."""
    if rate is not None:
        if isinstance(rate, bool) or not isinstance(rate, int | float) or not 0 < rate < 1:
            raise ScorecError(f"the population's bad rate must be above 0 and below 1, not {rate!r}", hint="4% is 0.04")
        return replace(new_data, definition=new_data.definition.at_bad_rate(new_data.population, rate))
    stated = new_data.plan.spec.model.population_bad_rate
    if stated is None or evidence is None:
        return new_data
    if evidence.definitions.population_bad_rate is None:
        message = "the build's figures are those of its oversampled data, and not of the population: build it again"
        return replace(new_data, warnings=(*new_data.warnings, Problem(message)))
    weight = evidence.definitions.good_weight
    thinned = new_data.definition.at_bad_rate(new_data.population, stated).good_weight
    if abs(math.log(thinned)) <= abs(math.log(thinned / weight)):  # its bad rate is nearer the stated one
        return new_data
    rows = int((new_data.population.sample_kind == SampleKind.DEVELOPMENT).sum())
    fitted, for_sure = new_data.rows_fitted(new_data.card, evidence)
    if new_data.is_data_of(evidence) or (for_sure and fitted > rows / 4):
        return replace(new_data, definition=replace(new_data.definition, good_weight=weight))
    message = (
        f"this data's bad rate is nearer that of the oversampled development data than the stated {stated:.2%}; "
        "it is taken as it is, so if its goods were thinned too, give --population-bad-rate"
    )
    return replace(new_data, warnings=(*new_data.warnings, Problem(message)))


def _misfits(spec: Spec, table: Table, problems: Sequence[Problem]) -> dict[Key, str]:
    """Why each condition that has its columns does not bind, as when a code has turned into a number."""
    texts: dict[Key, str] = {("exclusions", n): each.when for n, each in enumerate(spec.exclusions)}
    texts |= {("segments", name): text for name, text in spec.segments.items()}
    for name in ("bad", "good", "indeterminate", "rejected"):
        if text := getattr(spec.target, name, None):
            texts["target", name] = text
    known = [*table.types, *spec.derive]
    return {
        key: f"{each.message}; give its columns the types that development had"
        for each in problems
        if (key := (each.key or ())[:2]) in texts and all(resolve_name(name, known) for name in names_in(texts[key]))
    }


def _readings(
    cards: Sequence[tuple[Scorecard, DataSpec]], options: DataSpec
) -> tuple[dict[str, ColumnReading], dict[str, SecondReading], dict[str, dict[str, str]]]:
    """Each column as the first card that has it reads it; again for a card that differs; and which each card takes."""
    first: dict[str, ColumnReading] = {}
    further: dict[str, SecondReading] = {}
    columns: dict[str, dict[str, str]] = {}
    for position, (card, fallback) in enumerate(cards):
        taken = columns.setdefault(card.fingerprint, {})
        earlier = list(first)
        for name, reading in card_readings(card, options, fallback).items():
            taken[name] = column = resolve_name(name, earlier) or name
            if first.setdefault(column, reading) != reading:
                taken[name] = f"{column}\n{position}"  # no column's name has a line break
                further[taken[name]] = SecondReading(column, reading)
    return first, further, columns


def _other_readings(
    developed: SourceRecord | None, spec: Spec, card: Scorecard, header: Sequence[str]
) -> dict[str, ColumnReading]:
    """For the columns that are no inputs: as the build read them."""
    dates = spec_readings(spec)
    units = developed.percents if developed else {}
    readings = {}
    for name in header:
        reading = dates.get(resolve_name(name, dates) or "", ColumnReading())
        reading = replace(reading, type=spec.data.types.get(resolve_name(name, spec.data.types) or "", reading.type))
        if found := resolve_name(name, units):
            reading = in_unit(reading, units[found])
        readings[name] = replace(reading, percent_cells=CELLS_AS_HELD) if card.format == 1 else reading
    return readings


def folder_of(build: Folder) -> Path:
    """A build is named by its folder, or by its card.json."""
    return Path(build).parent if Path(build).is_file() else Path(build)


def evidence_of(build: Folder, card: Scorecard) -> Evidence:
    evidence = read_evidence(folder_of(build) / "evidence.json")
    if evidence.fingerprint != card.fingerprint:
        message = f"{folder_of(build)}: evidence.json belongs to another card than card.json"
        raise ScorecError(message, hint="build the folder again")
    return evidence


def nothing_to_count(new_data: NewData) -> ScorecError:
    """The error for a population without weight, which says why it has none."""
    name, rows = new_data.source.name, new_data.population.waterfall.rows
    if rows == 0:
        return ScorecError(f"{name} has no rows")
    if sum(new_data.population.waterfall.excluded) == rows:
        return ScorecError(f"{name}: the spec's exclusions remove all {rows:,} rows")
    return ScorecError(f"{name}: no row has a weight above 0")


def warnings_of(new_data: NewData, others: Mapping[str, Scorecard] = {}) -> list[str]:
    """The reader's; the parts of the spec that this data has no columns for; and columns far off a card's range."""
    plan, spec = new_data.plan, new_data.plan.spec
    warnings = [warning.message for warning in new_data.warnings]
    if (weight := new_data.definition.good_weight) != 1:
        warnings.append(f"each good counts {weight:.3g} times, so bad rates rest on a stated rate and are not observed")
    if spec.data.weight and not plan.weight:
        warnings.append(f'the data has no column "{spec.data.weight}", so each row has a weight of 1')
    own = _off_range(new_data, new_data.card)
    theirs = [(name, text) for name, card in others.items() for text in _off_range(new_data, card)]
    return [*warnings, *own, *(f"for {name}, {text}" for name, text in theirs if text not in own)]


def _off_range(new_data: NewData, card: Scorecard) -> list[str]:
    counts = RangeCounts.of(card, new_data.inputs_of(card))
    return [f"{each.message}; {each.hint}" for each in range_warnings(card, counts)]
