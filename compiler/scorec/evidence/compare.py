"""Measures a champion and its challengers on one population."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.card.score import DECISIONS, add_up, decide, pd_at
from scorec.data.options import fallback_options
from scorec.development.population.count_table import CountTable, Indeterminates
from scorec.development.population.scored import ACCEPT, DECLINE, ScoredPopulation
from scorec.errors import ScorecError
from scorec.evidence.about import about, basis, exclusion_records
from scorec.evidence.measures import discrimination, strategy
from scorec.evidence.measures.discrimination import gini_test
from scorec.evidence.measures.groups import ranked_group
from scorec.evidence.measures.swaps import cutoff_for_approval_rate, stand_in_cutoff, swap_sets
from scorec.evidence.new_data import Folder, NewData, evidence_of, folder_of, nothing_to_count, warnings_of
from scorec.expr.columns import Column, Floats
from scorec.expr.evaluate import with_derived
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Output, Type
from scorec.records.evidence import Evidence
from scorec.records.performance import Group
from scorec.records.reports.compare import Challenge, ComparedCard, CompareRecord
from scorec.reports.wording.strategy import OWN_POLICY, StandInCutoff, policy_without_cutoff
from scorec.spec.model_types import model_type
from scorec.spec.sections.data import DataSpec
from scorec.stats.association import correlation_matrix

_Matrix = tuple[tuple[float | None, ...], ...]


@dataclass(frozen=True)
class StoredCard:
    """A card from a build folder, under a name that no other in the comparison has."""

    name: str
    card: Scorecard
    evidence: Evidence | None  # a challenger may be a bare card
    options: DataSpec  # how its own data was read


@dataclass(frozen=True)
class _CardOutputs:
    """One card on the population. `decision` is a stand-in where the card has no cut-off."""

    score: Column
    decision: Column
    policy: str


def compare_cards(new_data: NewData, stored_cards: Sequence[StoredCard]) -> CompareRecord:
    """The first card is the champion."""
    counts = new_data.definition.count(new_data.population)
    if counts.total() == 0:
        raise nothing_to_count(new_data)
    champion = _card_outputs(new_data, stored_cards[0].card, None)
    first = _compared_card(new_data, stored_cards[0], champion, None)
    challengers = [_card_outputs(new_data, stored.card, first.decisions.accept.share) for stored in stored_cards[1:]]
    others = [
        _compared_card(new_data, stored, outputs, champion)
        for stored, outputs in zip(stored_cards[1:], challengers, strict=True)
    ]
    scores, pds = _correlations(new_data, stored_cards, [champion, *challengers])
    spec = new_data.plan.spec
    evidence = stored_cards[0].evidence
    return CompareRecord(
        about=evidence.about if evidence else about(spec, None),
        source=new_data.source,
        waterfall=exclusion_records(spec, new_data.population),
        bad=spec.target.bad if spec.target and counts.has_both_classes else None,
        sample=new_data.sample,
        basis=basis(new_data.definition),
        reweighted=new_data.definition.good_weight != 1,
        cards=(first, *others),
        score_correlations=scores,
        pd_correlations=pds,
        warnings=(
            *warnings_of(new_data, {each.name: each.card for each in stored_cards[1:]}),
            *_warnings(new_data, stored_cards, [first, *others], counts),
        ),
    )


def read_stored_cards(builds: Sequence[Folder]) -> list[StoredCard]:
    """Cards that share a name go by their folders, or else by their positions."""
    folders = [folder_of(build).resolve() for build in builds]
    cards = [read_card(Path(build)) for build in builds]
    options = (
        [card.name for card in cards],
        [folder.name for folder in folders],
        [folder.parent.name for folder in folders],
        [f"{card.name} ({position})" for position, card in enumerate(cards, start=1)],
    )
    names = next(names for names in options if max(Counter(names).values()) == 1)
    return [
        StoredCard(
            name,
            card,
            evidence_of(folder, card) if (folder / "evidence.json").exists() else None,
            fallback_options(folder),
        )
        for name, card, folder in zip(names, cards, folders, strict=True)
    ]


def input_types(stored_cards: Sequence[StoredCard]) -> list[tuple[Scorecard, DataSpec]]:
    """The challengers, to read the data for. All the cards must agree on their inputs' types."""
    types: dict[str, Type] = {}
    for stored in stored_cards:
        for column in stored.card.inputs:
            known = types.setdefault(resolve_name(column.name, types) or column.name, column.type)
            if known != column.type:
                message = f'{stored.name} reads "{column.name}" as {column.type}, and an earlier card as {known}'
                raise ScorecError(message, hint="give the column one type under `data.types` in each spec")
    return [(stored.card, stored.options) for stored in stored_cards[1:]]


def _card_outputs(new_data: NewData, card: Scorecard, approval_rate: float | None) -> _CardOutputs:
    """Without a cut-off of its own, a challenger accepts as many as the champion does."""
    population = new_data.population
    table = with_derived(new_data.inputs_of(card), card.derived_trees)
    outputs = decide(card, table, add_up(card, table))
    score = outputs["score"]
    if card.cutoffs:
        return _CardOutputs(score, outputs["decision"], OWN_POLICY)
    counts = new_data.definition.count(population.with_outputs({"score": score}), {"score": Output("score")})
    cutoff, stand_in = stand_in_cutoff(counts)
    if approval_rate is not None:
        cutoff = cutoff_for_approval_rate(counts, approval_rate)
        stand_in = StandInCutoff.CHAMPIONS_APPROVAL_RATE
    decision = Column("text", np.where(score.values >= cutoff, ACCEPT, DECLINE), DECISIONS)
    return _CardOutputs(score, decision, policy_without_cutoff(cutoff, stand_in))


def _compared_card(
    new_data: NewData, stored: StoredCard, outputs: _CardOutputs, champion: _CardOutputs | None
) -> ComparedCard:
    """`champion` is None for the champion itself."""
    rival = champion or outputs
    columns = {
        "score": outputs.score,
        "decision": outputs.decision,
        "incumbent": rival.score,
        "incumbent_decision": rival.decision,
    }
    card, plan = stored.card, new_data.plan
    scored = ScoredPopulation(new_data.population.with_outputs(columns), plan, new_data.definition, card, decides=True)
    counts = scored.count(
        {"incumbent": Output("incumbent"), "incumbent_decision": Output("incumbent_decision", "text")}
    )
    fitted, for_sure = new_data.rows_fitted(card, stored.evidence) if stored.evidence else (0, True)
    return ComparedCard(
        **dict(discrimination.measures(counts)),
        name=stored.name,
        fingerprint=card.fingerprint,
        model_type=stored.evidence.model.type if stored.evidence else None,
        characteristics=tuple(each.name for each in card.characteristics),
        overall=_overall(new_data, stored, counts),
        rows_fitted=fitted if for_sure else 0,
        row_numbers_shared=0 if for_sure else fitted,
        with_indeterminates=discrimination.with_indeterminates(counts),
        curve=discrimination.curve(counts),
        policy=outputs.policy,
        decisions=strategy.decisions(counts),
        confusion=strategy.confusion(counts),
        challenge=_challenge(counts) if champion else None,
    )


def _overall(new_data: NewData, stored: StoredCard, counts: CountTable) -> Group:
    """Its PD is set against the rate that it was built to predict, if the champion's target can give that."""
    treatment = _own_indeterminates(new_data, stored)
    counts = replace(counts, indeterminates=treatment or counts.indeterminates)
    overall = ranked_group(stored.name, counts, counts, None)
    return (
        overall if treatment else overall.model_copy(update=dict.fromkeys(("observed", "observed_interval", "p_value")))
    )


def _own_indeterminates(new_data: NewData, stored: StoredCard) -> Indeterminates | None:
    """What the champion's indeterminates count as in this card's PD. None if that is the PD of another event."""
    target, probability = new_data.plan.spec.target, stored.card.probability
    if probability and probability.second:
        own: Indeterminates = "good" if probability.second.kind == "cumulative" else "drop"
    elif stored.evidence and stored.evidence.definitions.indeterminates != "modelled":
        own = stored.evidence.definitions.indeterminates
    else:
        own = new_data.definition.indeterminates
    if target is None or stored.evidence is None or (stated := stored.evidence.definitions).bad is None:
        return own
    survival = model_type(stored.evidence.model.type).family == "survival"
    horizon = new_data.plan.target.horizon if new_data.plan.target else None
    if (
        not _same(stated.bad, target.bad)
        or (stated.horizon if survival else None) != horizon
        or _other_window(new_data, stored.evidence)
    ):
        return None
    if _same(stated.indeterminate, target.indeterminate):
        return own
    return "good" if stated.good is None and (stated.indeterminate is None or own == "good") else None


def _other_window(new_data: NewData, evidence: Evidence) -> bool:
    """The same words define another bad, if their outcome fields are made another way."""
    ours, theirs = new_data.plan.spec.performance, evidence.source.performance
    if ours is None or theirs is None or evidence.history is None or evidence.history.threshold is None:
        return False
    windows_differ = ours.window != theirs.window and evidence.history.window == theirs.window
    return windows_differ or not (_same(ours.days_past_due, theirs.days_past_due) and _same(ours.opened, theirs.opened))


def _same(first: str | None, second: str | None) -> bool:
    return "".join((first or "").split()) == "".join((second or "").split())


def _challenge(counts: CountTable) -> Challenge:
    crossed = {
        theirs: {
            ours: strategy.slice_of(counts, (counts["incumbent_decision"] == theirs) & (counts["decision"] == code))
            for code, ours in enumerate(DECISIONS)
        }
        for theirs in DECISIONS
    }
    return Challenge(
        test=gini_test(counts, "incumbent"),
        decisions=crossed,
        agreement=sum(crossed[decision][decision].share for decision in DECISIONS),
        swap_sets=swap_sets(counts, counts["incumbent_decision"] == DECISIONS[ACCEPT], own_decisions=True),
    )


def _correlations(
    new_data: NewData, stored_cards: Sequence[StoredCard], outputs: Sequence[_CardOutputs]
) -> tuple[_Matrix, _Matrix]:
    """Of the scores, and of the PDs."""
    columns = {f"score_{position}": each.score for position, each in enumerate(outputs)}
    population = new_data.population.with_outputs(columns)
    counts = new_data.definition.count(population, {name: Output(name) for name in columns})
    counts = counts.where(counts["weight"] > 0)
    scores = [counts[name] for name in columns]
    pds = [
        pd_at(stored.card.probability, values) if stored.card.probability else np.zeros(len(values))
        for stored, values in zip(stored_cards, scores, strict=True)
    ]
    return _pearson(np.array(scores), counts["weight"]), _pearson(np.array(pds), counts["weight"])


def _pearson(series: Floats, weights: Floats) -> _Matrix:
    """None for a series that does not vary."""
    matrix = correlation_matrix(np.cov(series, aweights=weights, ddof=0))
    varies = np.ptp(series, axis=1) > 0
    positions = range(len(series))
    return tuple(tuple(float(matrix[i, j]) if varies[i] and varies[j] else None for j in positions) for i in positions)


def _warnings(
    new_data: NewData, stored_cards: Sequence[StoredCard], compared: Sequence[ComparedCard], counts: CountTable
) -> list[str]:
    warnings = [] if counts.has_both_classes else ["the data lacks goods or bads, so only scores and decisions compare"]
    target = new_data.plan.spec.target
    advice = "use later data" if new_data.sample else "use later data, or --sample holdout or out_of_time"
    for stored, card in zip(stored_cards, compared, strict=True):
        if card.rows_fitted:
            rows = f"about {card.rows_fitted:,} of its {card.overall.rows:,} rows"
            warnings.append(f"{card.name} was fitted on this data, which flatters it ({rows}); {advice}")
        if card.row_numbers_shared:
            warnings.append(
                f"about {card.row_numbers_shared:,} rows have an id that {card.name} was fitted on. The ids are row "
                "numbers and the scores differ, so they are taken as other applicants; if not, this flatters it"
            )
        if target and stored.evidence and not _same(stored.evidence.definitions.bad or target.bad, target.bad):
            warnings.append(f"{card.name} was built for another definition of bad: {stored.evidence.definitions.bad}")
        elif stored.evidence and _other_window(new_data, stored.evidence):
            warnings.append(
                f"{card.name} was built with another `performance` window or days past due, so its PD is not tested"
            )
        elif _own_indeterminates(new_data, stored) is None:
            warnings.append(f"{card.name} has another horizon or other indeterminates, so its PD is not tested")
    return warnings
