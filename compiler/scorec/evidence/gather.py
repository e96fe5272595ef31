"""Gathers the evidence of a build."""

from collections.abc import Sequence
from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.development.population.count_table import CountTable
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.scored import ScoredPopulation
from scorec.development.result import Development
from scorec.errors import Problem
from scorec.evidence import about
from scorec.evidence.checks.figures import BuildFigures
from scorec.evidence.checks.run import build_checks, monitoring_limits
from scorec.evidence.fitted_rows import fitted_rows
from scorec.evidence.measures import strategy
from scorec.evidence.measures.characteristics import count_candidates, describe_candidates, describe_fields
from scorec.evidence.measures.fairness import fairness
from scorec.evidence.measures.filters import filter_costs
from scorec.evidence.measures.grouping import MOST_PERIODS, groupings_of, months_of, periods_of
from scorec.evidence.measures.samples import adjustment_cost, count_scores, describe_samples
from scorec.evidence.measures.segments import describe_segment, segment_baseline, split_segments
from scorec.evidence.measures.stability import baseline_of
from scorec.evidence.measures.swaps import benchmark
from scorec.evidence.measures.tables import history_record, join_outcomes
from scorec.evidence.search_history import with_search_history
from scorec.evidence.second_opinion.compare import second_opinion
from scorec.evidence.second_opinion.plain import with_plain_fit
from scorec.expr.tree import Field
from scorec.records.decisions import StrategyRecord
from scorec.records.evidence import Baseline, Evidence, Refit, SegmentBaseline
from scorec.records.model import ModelRecord
from scorec.records.performance import FairnessRecord, Group, SampleName, SampleRecord
from scorec.reports.wording.limits import detected_limits
from scorec.reports.wording.selection import filter_warning
from scorec.reports.wording.strategy import cutoff_method
from scorec.reports.wording.target import history_warnings
from scorec.support.libraries import library_versions


@dataclass(frozen=True)
class Presentation:
    """What the pack shows that only files can tell."""

    spec: str  # its text, without passwords
    logo: str | None = None  # a data URI


@dataclass(frozen=True)
class _Measured:
    """One card on the population: the count table of its scores, and the figures of each sample."""

    scored: ScoredPopulation
    scores: CountTable
    samples: dict[SampleName, SampleRecord]


def gather(development: Development, presentation: Presentation) -> Evidence:
    """Every figure behind the pack, and the checks on them."""
    plan, card, spec = development.plan, development.card, development.plan.spec
    running = _measure(development, card, development.model, development.definition)
    scored, scores = running.scored, running.scores
    # After a refit, only the first card has samples that it did not learn from.
    tested, refit = running, None
    if first := development.first_card:
        refit = Refit(first_fingerprint=first.fingerprint, first_model=development.first_model, samples=running.samples)
        tested = _measure(
            development, first, development.first_model, development.first_definition or development.definition
        )
    baseline = baseline_of(scores.development) if "development" in running.samples else None
    periods = periods_of(scored, MOST_PERIODS)
    tables = count_candidates(scored, development.candidates, periods)
    characteristics = [tables[each.name].characteristic for each in card.characteristics]
    segments, segment_baselines = _segments(running, baseline, characteristics) if baseline else ({}, {})
    costs = filter_costs(development, tested.scored)
    warnings = (*development.warnings, *(filter_warning(each, development.selection) for each in costs))
    history = history_record(plan, development.population, development.definition, development.source.performance)
    warnings += tuple(history_warnings(history, development.source.performance))
    unadjusted = None
    if development.unadjusted:
        unadjusted = ScoredPopulation.of(development.population, development.unadjusted, plan, development.definition)
    evidence = Evidence(
        name=card.name,
        fingerprint=card.fingerprint,
        about=about.about(spec, presentation.logo),
        checks=(),
        source=development.source,
        definitions=about.definitions(spec, development.definition, development.source.rows),
        waterfall=about.exclusion_records(spec, development.population),
        months=months_of(development.population, plan),
        joins=join_outcomes(development),
        history=history,
        fields=describe_fields(tables, plan.types) if baseline else {},
        passed_over={name: reason.value for name, reason in plan.passed_over.items()},
        samples=tested.samples,
        out_of_fold=development.out_of_fold,
        calibration_basis=about.basis(development.definition),
        periods=periods.describe(scored.count({"key": periods.key}), baseline) if periods else (),
        segments=segments,
        characteristics=describe_candidates(development, tables, by_period=periods is not None),
        selection=development.selection,
        filter_costs=costs,
        model=with_plain_fit(development.model, development.solution, development.candidates),
        replication=second_opinion(development.solution),
        refit=refit,
        rejects=development.rejects,
        scaling=development.scaling,
        adjustments=development.adjustments,
        adjustment_cost=adjustment_cost(unadjusted.count(), scores) if unadjusted else {},
        strategy=_strategy(development, scored, scores.development),
        own_warnings=development.own_warnings,
        benchmark=benchmark(tested.scored),
        fairness=_fairness(scored, characteristics, baseline) if baseline else {},
        baseline=baseline,
        segment_baselines=segment_baselines,
        fitted_rows=fitted_rows(development),
        monitoring=monitoring_limits(spec.checks),
        warnings=tuple(str(Problem(each.message, key=each.key)) for each in warnings),
        seed=spec.samples.seed,
        versions=library_versions(),
        spec=presentation.spec,
    )
    evidence = with_search_history(spec, card, evidence)
    checks = build_checks(BuildFigures(development, evidence, tested.scored, tested.scores, tables, scored))
    return evidence.model_copy(update={"checks": checks, "limits": tuple(detected_limits(card, evidence))})


def _measure(
    development: Development, card: Scorecard, model: ModelRecord | None, definition: PopulationDefinition
) -> _Measured:
    scored = ScoredPopulation.of(development.population, card, development.plan, definition)
    scores = count_scores(scored)
    samples = describe_samples(scored, scores, model)
    if card is not development.card:
        samples = {name: sample.model_copy(update={"card": "first"}) for name, sample in samples.items()}
    return _Measured(scored, scores, samples)


def _strategy(development: Development, scored: ScoredPopulation, counts: CountTable) -> StrategyRecord:
    card, cutoff = development.card, development.plan.spec.decision.cutoff
    methods = [cutoff_method(each) for each in (*cutoff.segments, cutoff)] if cutoff else []
    return StrategyRecord(
        table=strategy.strategy_table(counts, card) if counts.total() > 0 else (),
        cutoffs=strategy.cutoffs(counts, card, methods),
        rules=strategy.rule_hits(scored, counts),
    )


def _segments(
    measured: _Measured, baseline: Baseline, characteristics: Sequence[Characteristic]
) -> tuple[dict[str, tuple[Group, ...]], dict[str, SegmentBaseline]]:
    scored = measured.scored
    groupings = groupings_of(scored, scored.plan.segments)
    groups, baselines = {}, {}
    for name, parts in split_segments(scored, groupings).items():
        baselines[name] = segment_baseline(scored, groupings[name], parts, baseline, characteristics)
        groups[name] = describe_segment(parts, measured.scores, baseline, baselines[name])
    return groups, baselines


def _fairness(
    scored: ScoredPopulation, characteristics: Sequence[Characteristic], baseline: Baseline
) -> dict[str, FairnessRecord]:
    plan = scored.plan
    groupings = groupings_of(scored, {name: Field(name, plan.types[name]) for name in plan.prohibited}, all_large=True)
    counted = scored.count_each([grouping.key for grouping in groupings.values()])
    return {
        name: fairness(scored, grouping, grouping.describe(counts, baseline), characteristics)
        for (name, grouping), counts in zip(groupings.items(), counted, strict=True)
    }
