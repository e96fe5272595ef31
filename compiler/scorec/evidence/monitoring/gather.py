"""Gathers the figures of monitor.json."""

import math
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace

from scorec.card.seen import MOST_WARNED
from scorec.card.watches import gives, texts_of, watches
from scorec.development.population.count_table import CountTable
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.scored import ScoredPopulation
from scorec.errors import ScorecError
from scorec.evidence.about import basis, exclusion_records
from scorec.evidence.checks.figures import MonitorFigures
from scorec.evidence.checks.run import monitor_checks
from scorec.evidence.measures import discrimination, strategy
from scorec.evidence.measures.bins import count_bins
from scorec.evidence.measures.grouping import groupings_of, periods_of
from scorec.evidence.measures.groups import by_band, by_decile, groups, ranked_group
from scorec.evidence.measures.samples import count_scores
from scorec.evidence.measures.segments import describe_segment, split_segments
from scorec.evidence.monitoring.newest import with_newest
from scorec.evidence.monitoring.shifts import as_developed, characteristic_shift, score_shift
from scorec.evidence.new_data import LACKS_COLUMNS, NewData, nothing_to_count, warnings_of
from scorec.expr.parse import Scope, parse
from scorec.expr.tree import Output
from scorec.records.evidence import Evidence
from scorec.records.performance import Measures, SampleRecord
from scorec.records.reports.monitor import MonitorRecord, Outcomes
from scorec.stats.delong import fall_p_value

_MOST_PERIODS = 24


def monitor_record(new_data: NewData, evidence: Evidence) -> MonitorRecord:
    """The new data's figures beside those of development, and the checks on them."""
    population, notes = with_newest(new_data.population, evidence)
    new_data = replace(new_data, population=population)
    card, plan, baseline = new_data.card, new_data.plan, evidence.baseline
    assert baseline
    development = (evidence.refit.samples if evidence.refit else evidence.samples)["development"]
    scored = ScoredPopulation.of(new_data.population, card, plan, new_data.definition)
    counts = count_scores(scored)
    if counts.total() == 0:
        raise nothing_to_count(new_data)
    overall = ranked_group("now", counts, counts, baseline)
    periods = periods_of(scored, _MOST_PERIODS)
    segments = groupings_of(scored, plan.segments, like=evidence.segment_baselines)
    parts = split_segments(scored, segments)
    by_period = periods.split(scored.count({"key": periods.key})) if periods else []
    characteristics = as_developed(card, evidence)
    tables = count_bins(scored, characteristics, periods)
    by_segment = {name: count_bins(scored, characteristics, grouping) for name, grouping in segments.items()}
    groups_of = {
        name: describe_segment(parts[name], counts, baseline, evidence.segment_baselines.get(name)) for name in parts
    }
    record = MonitorRecord(
        name=card.name,
        fingerprint=card.fingerprint,
        about=evidence.about,
        checks=(),
        source=new_data.source,
        waterfall=exclusion_records(plan.spec, new_data.population),
        overall=overall,
        development=development.overall,
        score=score_shift(baseline, development, counts, by_period),
        characteristics={
            table.characteristic.name: characteristic_shift(
                evidence,
                table,
                {name: (groups_of[name], each[at]) for name, each in by_segment.items()},
                overall,
                by_period=bool(periods),
            )
            for at, table in enumerate(tables)
        },
        periods=tuple(ranked_group(name, part, counts, baseline) for name, part in by_period),
        segments=groups_of,
        segments_against_own=bool(evidence.segment_baselines),
        reweighted=new_data.definition.good_weight != 1,
        decisions=strategy.decisions(counts) if card.cutoffs else None,
        development_decisions=development.decisions,
        rules=strategy.rule_hits(scored, counts),
        outcomes=_outcomes(scored, counts, development, evidence) if counts.has_both_classes else None,
        alternatives=_alternatives(scored),
        development_alternatives=development.alternatives,
        notes=tuple(notes),
        warnings=(
            *warnings_of(new_data),
            *_left_out(new_data, counts),
            *_of_applicants(scored),
            *_of_old_build(evidence, scored.definition, segments),
        ),
    )
    checks = monitor_checks(MonitorFigures(evidence, record, scored, counts, tables))
    return record.model_copy(update={"checks": checks})


def _outcomes(scored: ScoredPopulation, counts: CountTable, development: SampleRecord, evidence: Evidence) -> Outcomes:
    now = discrimination.measures(counts)
    source, then = evidence.honest_gini
    error = now.gini_std_error and math.hypot(now.gini_std_error, then.gini_std_error or 0)
    return Outcomes(
        measures=now,
        development=Measures(**{name: getattr(development, name) for name in Measures.model_fields}),
        baseline=source,
        baseline_gini=then.gini,
        gini_p_value=fall_p_value(then.gini, now.gini, error),
        curve=discrimination.curve(counts),
        development_curve=development.curve,
        calibration_basis=basis(scored.definition),
        bands=groups(by_band(counts, scored.card) if scored.card.bands else by_decile(counts), counts),
    )


def _alternatives(scored: ScoredPopulation) -> dict[str, Measures]:
    """Bound one by one, since an early target is of most use while the data still lacks the main one."""
    target = scored.plan.spec.target
    conditions = {}
    for name, text in target.alternatives.items() if target else ():
        with suppress(ScorecError):
            conditions[name] = parse(
                text, Scope(scored.plan.types, is_flag=lambda _: True, codes=scored.plan.codes), "boolean"
            )
    tables = scored.count_each(list(conditions.values()))
    measured = {name: discrimination.on_alternative(counts) for name, counts in zip(conditions, tables, strict=True)}
    return {name: each for name, each in measured.items() if each.bad_rate is not None}


def _left_out(new_data: NewData, counts: CountTable) -> list[str]:
    plan, spec = new_data.plan, new_data.plan.spec
    warnings = [
        f'the segment "{name}" is left out: {new_data.misfits.get(("segments", name), LACKS_COLUMNS)}'
        for name in spec.segments
        if name not in plan.segments
    ]
    if spec.data.date and not plan.date:
        warnings.append(f'the data has no column "{spec.data.date}", so there are no figures by period')
    if counts.bad_rate in (0, 1):
        warnings.append(f"the data has no {'goods' if counts.bad_rate else 'bads'}, so performance is not measured")
    return warnings


def _of_old_build(evidence: Evidence, definition: PopulationDefinition, segments: Collection[str]) -> Iterator[str]:
    """Of what a build of format 1 measured otherwise than this report does."""
    if evidence.format > 1 or not (sample := evidence.samples.get("development")):
        return
    if segments:
        yield "the build has no baseline by segment, so a segment's PSI is against all of development: build it again"
    if definition.times or (definition.indeterminates != "drop" and sample.indeterminates):
        yield "some of the build's bad rates are plain bads over goods and bads, unlike today's: build it again"


def _of_applicants(scored: ScoredPopulation) -> list[str]:
    """Each text of the output `warnings` that more rows have than a card may warn on in development."""
    (counts,) = scored.count_unscored([Output("warnings", "text")])
    rows, joined = counts["rows"], counts["key"]
    found = {
        text: int(sum(n for n, each in zip(rows, joined, strict=True) if isinstance(each, str) and gives(each, text)))
        for watch in watches(scored.card)
        for text in texts_of(watch)
    }
    total = int(rows.sum())
    return [f"{text}, in {n:,} of {total:,} rows" for text, n in found.items() if n >= MOST_WARNED * total]
