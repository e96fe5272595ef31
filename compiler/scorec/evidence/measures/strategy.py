"""What the decisions do: the strategy table, the confusion matrix, and the hits of each rule."""

from collections.abc import Sequence

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.watches import NO_WARNING
from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome
from scorec.development.population.rules import first_true
from scorec.development.population.scored import ACCEPT, DECLINE, REFER, ScoredPopulation
from scorec.expr.columns import Floats, Mask
from scorec.expr.tree import Node
from scorec.records.decisions import Confusion, CutoffRecord, Decisions, RuleRecord, Slice, StrategyRow
from scorec.stats.cutoffs import at_or_above
from scorec.stats.discrimination import equal_groups
from scorec.stats.rates import ratio

_MOST_ROWS = 300


def policy_keys(card: Scorecard) -> dict[str, Node]:
    """What a table must be counted by for `rule_hits`, `cutoffs` and `strategy_table`."""
    keys: dict[str, Node] = {}
    if rules := [(tree, position) for position, tree in enumerate(card.rule_trees)]:
        keys |= {"first_rule": first_true(rules, -1), "last_rule": first_true(rules[::-1], -1)}
    if segments := [(tree, position) for position, tree in enumerate(card.cutoff_trees) if tree]:
        keys["cutoff"] = first_true(segments, len(segments))
    if card.on_warning:
        keys["no_warning"] = NO_WARNING
    return keys


def slice_of(counts: CountTable, chosen: Mask) -> Slice:
    """The figures of the chosen cells, with their share of the whole table."""
    part = counts.where(chosen)
    return Slice(
        applicants=part.total(),
        share=ratio(part.total(), counts.total()) or 0.0,
        goods=part.counted(Outcome.GOOD),
        bads=part.counted(Outcome.BAD),
        bad_rate=part.bad_rate,
        mean_pd=part.mean("pd"),
    )


def decisions(counts: CountTable) -> Decisions:
    accept, refer, decline = (slice_of(counts, counts["decision"] == code) for code in (ACCEPT, REFER, DECLINE))
    return Decisions(accept=accept, refer=refer, decline=decline)


def confusion(counts: CountTable) -> Confusion:
    """Whoever is not accepted counts as refused."""
    kept, missed = counts.where(counts["decision"] == ACCEPT).determinate.outcomes
    lost, caught = counts.where(counts["decision"] != ACCEPT).determinate.outcomes
    return Confusion(
        bads_refused=caught,
        bads_accepted=missed,
        goods_refused=lost,
        goods_accepted=kept,
        accuracy=ratio(caught + kept, caught + missed + lost + kept),
        sensitivity=ratio(caught, caught + missed),
        specificity=ratio(kept, kept + lost),
        positive_predictive_value=ratio(caught, caught + lost),
        negative_predictive_value=ratio(kept, kept + missed),
        odds_ratio=ratio(caught * kept, missed * lost),
    )


def rule_hits(scored: ScoredPopulation, counts: CountTable) -> tuple[RuleRecord, ...]:
    """`counts` is the development sample."""
    card = scored.card
    by_rule = [each.development for each in scored.count_each(card.rule_trees)]
    return tuple(
        RuleRecord(
            name=rule.name,
            when=rule.when,
            then=rule.then,
            hits=slice_of(own, own["key"] == 1),
            alone=slice_of(counts, (counts["first_rule"] == position) & (counts["last_rule"] == position)),
            decided=slice_of(counts, counts["first_rule"] == position),
        )
        for position, (rule, own) in enumerate(zip(card.rules, by_rule, strict=True))
    )


def cutoffs(counts: CountTable, card: Scorecard, methods: Sequence[str]) -> tuple[CutoffRecord, ...]:
    """Each applicant counts under the first cut-off that applies. `methods` say how each was chosen."""
    return tuple(
        CutoffRecord(
            segment=cutoff.segment,
            accept=card.printed(cutoff.accept),
            refer=None if cutoff.refer is None else card.printed(cutoff.refer),
            method=methods[position],
            decisions=decisions(counts.where(counts["cutoff"] == position) if "cutoff" in counts else counts),
        )
        for position, cutoff in enumerate(card.cutoffs)
    )


def strategy_table(counts: CountTable, card: Scorecard) -> tuple[StrategyRow, ...]:
    """Rules apply at every cut-off. A table that has the sums `gain` and `loss` gives the money too."""
    distribution = counts.with_columns(after_rules=_score_after_rules(counts, card)).distribution("after_rules")
    accepted = counts.accepted(distribution.positions, len(distribution.values))
    applicants, bads, accounts = accepted.applicants, accepted.bads, accepted.accounts
    amounts = {name: at_or_above(distribution.add_up(values)) for name, values in _expected_amounts(counts).items()}
    amounts |= {} if accepted.profit is None else {"profit": accepted.profit}
    expected_bads = at_or_above(distribution.add_up(counts["weight"] * counts["pd"])) if "pd" in counts else None
    scores = _cutoffs_to_show(counts, card)
    return tuple(
        StrategyRow(
            score=score,
            approval_rate=applicants[at] / applicants[0],
            bad_rate=ratio(bads[at], accounts[at]),
            mean_pd=None if expected_bads is None else ratio(expected_bads[at], applicants[at]),
            lift=ratio((bads[0] - bads[at]) * accounts[0], (accounts[0] - accounts[at]) * bads[0]),
            **{name: sums[at] for name, sums in amounts.items()},
        )
        for score, at in zip(scores, np.searchsorted(distribution.values, scores), strict=True)
    )


def _score_after_rules(counts: CountTable, card: Scorecard) -> Floats:
    """The score; but above or below every cut-off where a rule decides, or a warning."""
    scores = counts["score"]
    if card.rules:
        first = counts["first_rule"].astype(np.intp)
        by_rule = np.array([np.inf if rule.then == "accept" else -np.inf for rule in card.rules])
        scores = np.where(first >= 0, by_rule[first], scores)
    return np.where(counts["no_warning"] == 1, scores, -np.inf) if card.on_warning else scores


def _cutoffs_to_show(counts: CountTable, card: Scorecard) -> Floats:
    distribution = counts.distribution()
    scores = (
        distribution.values[equal_groups(distribution.applicants, _MOST_ROWS)]
        if len(distribution.values) > _MOST_ROWS
        else distribution.values
    )
    chosen = [card.printed(score) for each in card.cutoffs for score in (each.accept, each.refer) if score is not None]
    return np.union1d(scores, chosen)


def _expected_amounts(counts: CountTable) -> dict[str, Floats]:
    """Each cell's part of the strategy table's sums of money, as far as the spec and the card give them."""
    amounts = {}
    if "loss" in counts and "pd" in counts:
        amounts["expected_loss"] = counts["pd"] * counts["loss"]
        if "gain" in counts:
            amounts["expected_profit"] = (1 - counts["pd"]) * counts["gain"] - amounts["expected_loss"]
    return amounts
