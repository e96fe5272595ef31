"""The parts of the evidence that are not measured: the analyst's words, the spec's definitions, and versions."""

from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.population import Population
from scorec.records.evidence import AboutRecord, Definitions, ExclusionRecord
from scorec.reports.wording.strategy import calibration_basis
from scorec.spec.spec import Spec


def about(spec: Spec, logo: str | None) -> AboutRecord:
    stated = spec.about
    return AboutRecord(
        title=stated.title or spec.name,
        owner=stated.owner,
        purpose=stated.purpose,
        version=stated.version,
        limits=stated.limits,
        sources=stated.sources,
        comments=spec.pack.comments,
        logo=logo,
    )


def definitions(spec: Spec, definition: PopulationDefinition, rows: int) -> Definitions:
    """`rows` is the size of the data, on which the reasons' default baseline depends."""
    target = spec.target.model_dump(include=set(Definitions.model_fields)) if spec.target else {}
    return Definitions(
        **target,
        indeterminates="modelled" if spec.model.description.classes == 3 else spec.model.indeterminates,
        population_bad_rate=spec.model.population_bad_rate,
        good_weight=definition.good_weight,
        holdout=spec.samples.holdout,
        out_of_time=spec.samples.out_of_time,
        group=spec.samples.group,
        date=spec.data.date,
        weight=spec.data.weight,
        weight_kind=spec.data.weight_kind if spec.data.weight else None,
        segments=spec.segments,
        benchmark=spec.benchmark.score if spec.benchmark else None,
        gain=spec.decision.gain,
        loss=spec.decision.loss,
        reason_baseline=spec.reasons.baseline_for(rows),
    )


def basis(definition: PopulationDefinition) -> str:
    """What a bad rate is, and so what a PD is compared with."""
    return calibration_basis(definition.indeterminates, definition.good_weight, censored=bool(definition.times))


def exclusion_records(spec: Spec, population: Population) -> tuple[ExclusionRecord, ...]:
    steps = zip(spec.exclusions, population.waterfall.excluded, strict=True)
    return tuple(ExclusionRecord(name=step.name, rows=rows, when=step.when) for step, rows in steps)
