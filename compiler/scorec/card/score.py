"""Scores whole columns. This is the definition that every artefact is verified against."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import iadd

import numpy as np
from numpy.typing import DTypeLike

from scorec.card.card import REASON_FIELDS, Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.probability import Probability
from scorec.card.watches import CategoryWatch, MissingWatch, Watch, watches
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.expr.evaluate import evaluate, with_derived

DECISIONS = ("accept", "refer", "decline")


@dataclass(frozen=True)
class Totals:
    """What the characteristics add up to, in integer points."""

    bins: Mapping[str, Codes]
    score: Codes
    score2: Codes | None


def score(card: Scorecard, inputs: Table) -> dict[str, Column]:
    """Every field of `card.output_fields`, for a table of the card's inputs."""
    table = with_derived(inputs, card.derived_trees)
    bins = {each.name: each.assign(table) for each in card.characteristics}
    points = {each.name: each.points(table, bins[each.name]) for each in card.characteristics}
    outputs = decide(card, table, _totals(card, table, bins, points.values()))
    outputs |= {f"points_{name}": Column("number", values / card.unit) for name, values in points.items()}
    outputs |= _reasons(card, points, outputs["rule"].values)
    return {name: outputs[name] for name in card.output_fields}


def add_up(card: Scorecard, table: Table, assigned: Sequence[Codes] | None = None) -> Totals:
    """Bins and scores, for a table that has the derived fields too. `assigned` may supply the bins."""
    assigned = assigned or [each.assign(table) for each in card.characteristics]
    bins = {each.name: codes for each, codes in zip(card.characteristics, assigned, strict=True)}
    return _totals(card, table, bins, (each.points(table, bins[each.name]) for each in card.characteristics))


def _totals(card: Scorecard, table: Table, bins: Mapping[str, Codes], points: Iterable[Codes]) -> Totals:
    def total(start: int, parts: Iterable[Codes]) -> Codes:
        return reduce(iadd, parts, np.full(table.rows, start, np.int64))

    seconds = (each.points(table, bins[each.name], second=True) for each in card.characteristics)
    return Totals(bins, total(card.base_points, points), total(0, seconds) if card.has_score2 else None)


def decide(card: Scorecard, table: Table, totals: Totals) -> dict[str, Column]:
    """Scores as printed, and what follows from them: probabilities, warnings, rule, decision and band."""
    outputs = {"score": Column("number", totals.score / card.unit)}
    if totals.score2 is not None:
        outputs["score2"] = Column("number", totals.score2 / card.unit)
    low, high = card.score_range
    if card.probability and totals.score2 is None and high - low < table.rows:
        # There are fewer possible scores than rows, so work each out once.
        possible = {"score": Column("number", np.arange(low, high + 1) / card.unit)}
        places = totals.score - low
        outputs |= {name: column.take(places) for name, column in probabilities(card.probability, possible).items()}
    elif card.probability:
        outputs |= probabilities(card.probability, outputs)
    else:
        outputs["pd"] = Column("number", np.full(table.rows, np.nan))

    decision = np.full(table.rows, -1, np.int8)
    positions = cutoff_positions(card, table)
    for position, cutoff in enumerate(card.cutoffs):
        refer = cutoff.accept if cutoff.refer is None else cutoff.refer
        by_score = (totals.score < cutoff.accept).astype(np.int8) + (totals.score < refer)
        np.copyto(decision, by_score, where=positions == position)
    fired = np.full(table.rows, -1, np.int16)
    for position, (rule, condition) in reversed(list(enumerate(zip(card.rules, card.rule_trees, strict=True)))):
        hit = evaluate(condition, table, outputs).true
        fired[hit] = position
        decision[hit] = DECISIONS.index(rule.then)
    outputs["warnings"] = _warnings(card, table)
    if card.on_warning:
        decision[(decision == DECISIONS.index("accept")) & ~outputs["warnings"].missing] = DECISIONS.index("refer")
    outputs["decision"] = Column("text", decision, DECISIONS)
    outputs["rule"] = Column("text", fired, [rule.name for rule in card.rules])

    band = np.full(table.rows, -1, np.int16)
    for position, each in reversed(list(enumerate(card.bands))):
        if each.lowest is None:
            band[:] = position
        else:
            band[totals.score >= each.lowest] = position
    outputs["band"] = Column("text", band, [each.name for each in card.bands])
    for name, kind in card.band_fields.items():
        values = [*(each.outputs.get(name) for each in card.bands), None]
        outputs[name] = Column.of("text" if kind == "text" else "number", values).take(band)
    return outputs


def cutoff_positions(card: Scorecard, table: Table) -> Codes:
    """The cut-off that applies to each row, or -1."""
    positions = np.full(table.rows, -1, np.int16)
    for position, when in reversed(list(enumerate(card.cutoff_trees))):
        positions[slice(None) if when is None else evaluate(when, table).true] = position
    return positions


def shortfall(characteristic: Characteristic, points: Codes, kind: DTypeLike = np.int64) -> Codes:
    """How far each row's points lie below the baseline."""
    gaps: Codes = np.subtract(characteristic.baseline, points, dtype=kind)
    return gaps


def probabilities(probability: Probability, scores: Mapping[str, Column]) -> dict[str, Column]:
    """`pd` and any further probabilities, from `score` and `score2` as printed."""
    known = dict(scores)
    nothing = Table.of({}, len(scores["score"]))
    for name, formula in probability.formulas().items():
        known[name] = evaluate(formula, nothing, known)
    return {name: known[name] for name in probability.fields}


def pd_at(probability: Probability, scores: Sequence[float] | Floats) -> Floats:
    """The PD of each score, as printed."""
    column = Column("number", np.asarray(scores, np.float64))
    return probabilities(probability.model_copy(update={"second": None}), {"score": column})["pd"].values


def _reasons(card: Scorecard, points: Mapping[str, Codes], fired: Codes) -> dict[str, Column]:
    """The largest shortfalls first; a rule that declines goes before them all."""
    groups = card.reason_groups
    bits = len(groups).bit_length()
    low, high = card.score_range
    # Shortfall and rank packed into one integer, so that a plain maximum breaks ties by card order.
    reach = high - low + sum(abs(each.baseline - each.points_range[0]) for each in card.characteristics)
    kind = np.int32 if reach << bits < 2**30 else np.int64
    best: list[Codes] = [np.zeros(len(fired), kind) for _ in range(card.reasons)]
    for position, members in enumerate(groups.values()):
        key = reduce(np.add, (shortfall(each, points[each.name], kind) for each in members))
        key <<= bits
        key += len(groups) - position
        for held in best:
            lower = np.minimum(held, key)
            np.maximum(held, key, out=held)
            key = lower
    ranked = [np.where(key >> bits > 0, len(groups) - (key & (2**bits - 1)), -1) for key in best]
    declined = np.array([*(rule.then == "decline" for rule in card.rules), False])[fired]
    after_rule = [fired + len(groups), *ranked]
    texts = Column.of("text", [*groups, *(rule.name for rule in card.rules), None])
    codes = [np.where(declined, shifted, plain) for shifted, plain in zip(after_rule, ranked, strict=False)]
    codes += [np.full(len(fired), -1)] * (len(REASON_FIELDS) - card.reasons)
    return {name: texts.take(chosen) for name, chosen in zip(REASON_FIELDS, codes, strict=True)}


def _warnings(card: Scorecard, table: Table) -> Column:
    """Only the rows that a watch fires on are touched, since they are few."""
    texts = [""]
    codes = np.zeros(table.rows, np.int64)
    for watch in watches(card):
        rows, causes, messages = warned_rows(watch, table)
        if len(rows):
            pairs, places = np.unique(codes[rows] * 2 + causes, return_inverse=True)
            codes[rows] = len(texts) + places
            texts += ["; ".join(filter(None, (texts[pair // 2], messages[pair % 2]))) for pair in pairs.tolist()]
    used = np.bincount(codes, minlength=len(texts)) > 0
    return Column.of("text", [text if kept else None for text, kept in zip(texts, used, strict=True)]).take(codes)


def warned_rows(watch: Watch, table: Table) -> tuple[Codes, Codes, Sequence[str]]:
    """The rows that warn, and for each the position of its text among the last."""
    return _missing(watch, table) if isinstance(watch, MissingWatch) else _unlisted(watch, table)


def _missing(watch: MissingWatch, table: Table) -> tuple[Codes, Codes, Sequence[str]]:
    rows = np.flatnonzero(table[watch.field].missing)
    for name in watch.unless if len(rows) else ():
        rows = rows[~table[name].take(rows).missing]
    return rows, np.zeros_like(rows), [watch.text]


def _unlisted(watch: CategoryWatch, table: Table) -> tuple[Codes, Codes, Sequence[str]]:
    """The second text is for a value in which only the letter case is wrong."""
    column = table[watch.field]
    rows = np.flatnonzero(watch.classing.classify(column) == watch.classing.other_class)
    causes = np.zeros_like(rows)
    if len(rows) and (variants := set(watch.variants)):
        wrong_case = [level.isascii() and level.lower() in variants for level in column.levels]
        causes += np.array(wrong_case)[column.values[rows]]
    if watch.only_case:
        rows, causes = rows[causes == 1], causes[causes == 1]
    return rows, causes, [watch.text(watch.unlisted or ""), watch.text(watch.wrong_case)]
