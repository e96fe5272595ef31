"""Gathers what `explore` shows."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scorec.development.inputs import BuildInputs
from scorec.development.pipeline import learning_rows
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import DEVELOPMENT, Outcome
from scorec.development.population.rare_values import Disclosure
from scorec.development.population.rejects import decision_leaks
from scorec.development.population.rules import require_both_classes, require_usable_weights
from scorec.development.population.sample import Sample
from scorec.development.population.scored import DefinedPopulation
from scorec.errors import Problem, ScorecError
from scorec.evidence import about
from scorec.evidence.checks.verdict import Limit
from scorec.evidence.exploring.candidates import describe_explored
from scorec.evidence.exploring.classes import CandidateClasses, classes_of
from scorec.evidence.measures.grouping import MOST_PERIODS, periods_of
from scorec.evidence.measures.tables import history_record
from scorec.records.reports.explore import ExploredGroup, ExploreRecord
from scorec.reports.wording.exploring import binning_note
from scorec.reports.wording.target import history_warnings
from scorec.support.parallel import parallel_map
from scorec.support.progress import Progress


def explore_record(inputs: BuildInputs, logo: str | None, progress: Progress) -> tuple[ExploreRecord, list[Problem]]:
    """The record; and its warnings, with their keys and hints."""
    plan, spec, monthly = inputs.plan, inputs.plan.spec, inputs.source.performance
    population = DefinedPopulation(inputs.population, plan, inputs.definition)
    faults = _population_faults(inputs)
    samples = inputs.definition.count(inputs.population).samples

    progress("Classing", 0.3)
    candidates = _class_all(inputs, population) if "development" in samples else []

    progress("Counting", 0.6)
    periods = periods_of(population, MOST_PERIODS)
    by_period = periods.split(population.count_unscored([periods.key])[0]) if periods else []
    history = history_record(plan, inputs.population, inputs.definition, monthly)
    warnings = [
        *inputs.warnings,
        *faults,
        *(warning for each in candidates for warning in each.warnings),
        *history_warnings(history, monthly),
    ]
    record = ExploreRecord(
        name=spec.name,
        about=about.about(spec, logo),
        source=inputs.source,
        definitions=about.definitions(spec, inputs.definition, inputs.source.rows),
        waterfall=about.exclusion_records(spec, inputs.population),
        samples={name: _group(name, counts) for name, counts in samples.items()},
        periods=tuple(_group(name, counts) for name, counts in by_period),
        history=history,
        roll_rates=monthly.roll_rates if monthly else (),
        fault=faults[0].message if faults else None,
        binning=binning_note(spec),
        leak_limit=None if spec.checks.leak.severity == "off" else Limit.of(spec.checks, "leak").value,
        characteristics=describe_explored(population, candidates, periods),
        passed_over={name: reason.value for name, reason in plan.passed_over.items()},
        warnings=tuple(str(Problem(each.message, key=each.key)) for each in warnings),
    )
    return record, warnings


def _population_faults(inputs: BuildInputs) -> Sequence[Problem]:
    """What would stop a fit before it began."""
    if inputs.plan.target is None:
        return [Problem("the spec defines no target")]
    counted = inputs.population.count()
    try:
        require_usable_weights(inputs.plan, counted)
        require_both_classes(inputs.plan, counted, inputs.population.waterfall.rows)
    except ScorecError as error:
        return error.problems
    return ()


def _class_all(inputs: BuildInputs, population: DefinedPopulation) -> list[CandidateClasses]:
    plans = inputs.plan.candidates
    accepts, rejects = learning_rows(inputs, DEVELOPMENT)
    if not np.isin(accepts.outcome, (Outcome.GOOD, Outcome.BAD)).any():
        # With no outcome yet, any rows will do to find the classes, which are then counted in the population.
        table = inputs.population.some_rows(inputs.plan.spec.data.fit_rows)
        outcome = np.full(table.rows, Outcome.GOOD, np.int8)
        rows = Sample(table, outcome, np.ones(table.rows), disclosure=Disclosure.of(inputs.plan))
        found = (classes_of(plan, rows, population) for plan in plans)
        return [replace(each, percentiles=(), categories=None, warnings=()) for each in found]
    leaks = decision_leaks(plans, accepts, rejects)
    return [
        replace(each, leak=str(leaks[each.plan.name])) if each.plan.name in leaks else each
        for each in parallel_map(lambda plan: classes_of(plan, accepts, population), plans)
    ]


def _group(name: str, counts: CountTable) -> ExploredGroup:
    return ExploredGroup(
        name=name,
        rows=int(counts["rows"].sum()),
        applicants=counts.total(),
        effective_size=counts.size,
        goods=counts.counted(Outcome.GOOD),
        bads=counts.counted(Outcome.BAD),
        indeterminates=counts.counted(Outcome.INDETERMINATE),
        rejected=counts.counted(Outcome.REJECTED),
        immature=counts.counted(Outcome.IMMATURE),
        unknown=counts.counted(Outcome.UNKNOWN),
        bad_rate=counts.determinate.bad_rate,
    )
