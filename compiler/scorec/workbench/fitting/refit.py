"""What a build would give for a draft, in two stages: first the points and the Gini, then all the evidence."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.development.pipeline import FittedPoints, ScaledFit, complete, fit_points
from scorec.development.population.outcome import SampleKind
from scorec.development.population.scored import ScoredPopulation
from scorec.development.strategy.adjustments import adjust
from scorec.development.strategy.assemble import bare_card
from scorec.errors import ScorecError
from scorec.evidence.gather import Presentation, gather
from scorec.evidence.measures.bins import count_bins, with_deciles
from scorec.evidence.measures.discrimination import gini_of
from scorec.expr.tree import number_text
from scorec.records.checks import CheckRecord
from scorec.records.decisions import StrategyRecord
from scorec.records.performance import SampleName
from scorec.records.selection import SelectionStatus
from scorec.records.strategy import AdjustmentRecord
from scorec.spec.plan import CandidatePlan
from scorec.stats.woe import information_parts
from scorec.workbench.fitting.draft import Draft


@dataclass(frozen=True)
class DraftCard:
    """The points. If there is no card, `error` says why, and the candidates are classed alone."""

    plans: Mapping[str, CandidatePlan]
    bins: Mapping[str, Characteristic]  # of each candidate; with points if it is in the card
    ivs: Mapping[str, float]
    card: Scorecard | None = None
    model: str | None = None
    statuses: Mapping[str, SelectionStatus] = field(default_factory=dict)
    warnings: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # of each candidate's bins, as are `notes`
    notes: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    ginis: Mapping[SampleName, float | None] = field(default_factory=dict)
    error: str | None = None


@dataclass(frozen=True)
class DraftEvidence:
    """The part of the evidence that the page shows, or else why there is none."""

    fingerprint: str | None = None
    checks: tuple[CheckRecord, ...] = ()
    warnings: tuple[str, ...] = ()
    strategy: StrategyRecord | None = None
    out_of_fold: float | None = None
    error: str | None = None


def error_text(error: ScorecError) -> str:
    """Without its place in the file, which for a draft is not the one on disk."""
    return "\n".join(each.message + (f". Hint: {each.hint}." if each.hint else ".") for each in error.problems)


def fit_card(draft: Draft) -> tuple[DraftCard, FittedPoints | None]:
    try:
        with draft.inputs.document.locating():
            points = fit_points(draft.inputs, classer=draft.class_all)
            card, adjustments = _adjusted(points.final)
            # After a refit on all samples, only the first card has samples that it did not learn from.
            ginis = _ginis(points.first, _adjusted(points.first)[0]) if points.first else _ginis(points.final, card)
    except ScorecError as error:
        bins = classed_alone(draft, draft.candidates)
        return DraftCard(draft.candidates, bins, information_values(draft, bins), error=error_text(error)), None
    summary = points.final.summary
    bins = {each.name: each.characteristic for each in summary.candidates}
    bins |= {each.name: each for each in card.characteristics}
    notes = {each.name: each.notes for each in summary.candidates}
    for each in adjustments:
        change = f"from {number_text(each.before)} to {number_text(each.after)}"
        notes[each.characteristic] += (f"An adjustment in the spec takes the points of {each.bin} {change}.",)
    found = DraftCard(
        plans=draft.candidates,
        bins=bins,
        ivs=information_values(draft, bins),
        card=card,
        model=summary.model.type,
        statuses=summary.selection.statuses,
        warnings={each.name: tuple(warning.message for warning in each.warnings) for each in summary.candidates},
        notes=notes,
        ginis=ginis,
    )
    return found, points


def gather_evidence(draft: Draft, points: FittedPoints) -> DraftEvidence:
    document = draft.inputs.document
    try:
        with document.locating():
            evidence = gather(complete(points, cross_validate=True), Presentation(document.text))
    except ScorecError as error:
        return DraftEvidence(error=error_text(error))
    folded = evidence.out_of_fold.gini if evidence.out_of_fold else None
    return DraftEvidence(evidence.fingerprint, evidence.checks, evidence.warnings, evidence.strategy, folded)


def classed_alone(draft: Draft, names: Iterable[str]) -> dict[str, Characteristic]:
    """The bins of those that can be classed."""
    bins = {}
    for name in names:
        with suppress(ScorecError, ArithmeticError, ValueError):
            bins[name] = draft.bins(name)
    return bins


def information_values(draft: Draft, bins: Mapping[str, Characteristic]) -> dict[str, float]:
    """As the evidence gives them."""
    population = draft.population
    tables = count_bins(population, with_deciles(population, list(bins.values())))
    counted = (table.sample(SampleKind.DEVELOPMENT) for table in tables)
    return {each.characteristic.name: float(information_parts(each.goods, each.bads).sum()) for each in counted}


def _adjusted(fit: ScaledFit) -> tuple[Scorecard, tuple[AdjustmentRecord, ...]]:
    return adjust(fit.inputs.plan, bare_card(fit.inputs.plan, fit.scaled))


def _ginis(fit: ScaledFit, card: Scorecard) -> dict[SampleName, float | None]:
    inputs = fit.inputs
    counts = ScoredPopulation.of(inputs.population, card, inputs.plan, inputs.definition).count()
    return {name: gini_of(each) for name, each in counts.samples.items()}
