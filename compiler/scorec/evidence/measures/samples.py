"""The evidence about each sample."""

from collections.abc import Mapping

import numpy as np

from scorec.development.population.count_table import CountTable, rounded_series
from scorec.development.population.outcome import Outcome
from scorec.development.population.population import GroupBy
from scorec.development.population.rules import modelled_outcomes
from scorec.development.population.scored import ScoredPopulation
from scorec.evidence.measures import discrimination, strategy
from scorec.evidence.measures.calibration import brier, predicted
from scorec.evidence.measures.discrimination import gini_of
from scorec.evidence.measures.groups import by_band, by_decile, groups, ranked_group
from scorec.evidence.measures.stability import baseline_of
from scorec.expr.tree import Call, Node, Output, number
from scorec.records.decisions import AdjustmentCost
from scorec.records.model import ModelRecord, SurvivalCurve
from scorec.records.performance import ClassShares, DefaultCurve, Measures, SampleName, SampleRecord, SurvivalRecord
from scorec.stats.calibration import concentration
from scorec.stats.links import default_curves
from scorec.stats.survival import harrell_c, kaplan_meier

_CLASSES = (Outcome.GOOD, Outcome.INDETERMINATE, Outcome.BAD)


def count_scores(scored: ScoredPopulation) -> CountTable:
    """The main table: by score, band, rule and cut-off, with money and class probabilities."""
    card, plan = scored.card, scored.plan
    sums = {name: node for name, node in (("gain", plan.gain), ("loss", plan.loss)) if node}
    if card.probability and card.probability.second:
        middle: Node = Output("p_indeterminate")
        outer = Call("-", (number(1), middle), "number")
        sums |= {"p_indeterminate": middle, "p_bad": Call("*", (Output("pd_determinate"), outer), "number")}
    band = {"band": Output("band", "text")} if card.bands else {}
    return scored.count(strategy.policy_keys(card) | band, sums)


def describe_samples(
    scored: ScoredPopulation, table: CountTable, model: ModelRecord | None
) -> dict[SampleName, SampleRecord]:
    """`table` is from `count_scores`."""
    card, samples = scored.card, table.samples
    baseline = baseline_of(samples["development"]) if "development" in samples else None
    definitions = scored.plan.target.alternatives if scored.plan.target else {}
    alternatives = dict(zip(definitions, scored.count_each(list(definitions.values())), strict=True))
    survival = _survival(scored, model.survival) if model and model.survival else {}
    records = {}
    for name, counts in samples.items():
        bands = groups(by_band(counts, card), counts)
        records[name] = SampleRecord(
            **dict(discrimination.measures(counts)),
            rows=int(counts["rows"].sum()),
            indeterminates=counts.counted(Outcome.INDETERMINATE),
            rejected=counts.counted(Outcome.REJECTED),
            immature=counts.counted(Outcome.IMMATURE),
            unknown=counts.counted(Outcome.UNKNOWN),
            overall=ranked_group(name, counts, counts, None if name == "development" else baseline),
            with_indeterminates=discrimination.with_indeterminates(counts),
            alternatives=_alternatives(alternatives, name),
            curve=discrimination.curve(counts),
            histogram=discrimination.histogram(counts, card.unit, np.ptp(table["score"])),
            ties=discrimination.largest_ties(counts),
            deciles=groups(by_decile(counts), counts),
            bands=bands,
            concentration=concentration(np.array([band.share for band in bands])),
            decisions=strategy.decisions(counts) if card.cutoffs else None,
            confusion=strategy.confusion(counts) if card.cutoffs else None,
            three_classes=_three_classes(counts) if "p_bad" in counts else (),
            survival=survival.get(name),
        )
    return records


def adjustment_cost(before: CountTable, after: CountTable) -> dict[SampleName, AdjustmentCost]:
    """From the count tables of the card before and after its manual adjustments."""
    costs = {}
    for (name, old), new in zip(before.samples.items(), after.samples.values(), strict=True):
        costs[name] = AdjustmentCost(
            gini_before=gini_of(old),
            gini_after=gini_of(new),
            predicted_before=predicted(old),
            predicted_after=predicted(new),
            observed=new.bad_rate,
            brier_before=brier(old),
            brier_after=brier(new),
        )
    return costs


def _alternatives(tables: Mapping[str, CountTable], sample: SampleName) -> dict[str, Measures]:
    return {name: discrimination.on_alternative(counts.samples[sample]) for name, counts in tables.items()}


def _three_classes(counts: CountTable) -> tuple[ClassShares, ...]:
    """By decile, and lastly for all."""
    counts = counts.where(counts.has(*_CLASSES))
    if counts.total() == 0:
        return ()
    rows = []
    for name, part in [*by_decile(counts), ("all", counts)]:
        accounts = part.total()
        good, indeterminate, bad = (part.total(outcome) / accounts for outcome in _CLASSES)
        middle, worst = part["p_indeterminate"].sum() / accounts, part["p_bad"].sum() / accounts
        expected = (1 - middle - worst, middle, worst)
        rows.append(ClassShares(name=name, accounts=accounts, observed=(good, indeterminate, bad), predicted=expected))
    return tuple(rows)


def _survival(scored: ScoredPopulation, fitted: SurvivalCurve) -> dict[SampleName, SurvivalRecord]:
    """Harrell's C, and default over time for each band or each fifth of the scores."""
    target, card = scored.plan.target, scored.card
    assert target and target.time
    keys: dict[str, GroupBy] = {"time": target.time, "event": target.bad}
    keys |= {"entry": target.entry} if target.entry else {}
    table = scored.count(keys | ({"band": Output("band", "text")} if card.bands else {}))
    table = table.where(table.has(*modelled_outcomes(scored.plan)) & ~np.isnan(table["time"]))
    table = table.with_columns(event=(table["event"] == 1) | table.defaulted)
    if target.entry:
        table = table.with_columns(entry=np.nan_to_num(table["entry"]))
    records = {}
    for name, counts in table.samples.items():
        parts = by_band(counts, card) if card.bands else by_decile(counts, step=2)
        entries = counts.columns.get("entry")
        records[name] = SurvivalRecord(
            horizon=fitted.horizon,
            harrell_c=harrell_c(counts["score"], counts["time"], counts["event"], counts["weight"], entries),
            times=fitted.times,
            curves=tuple(_default_curve(band, part, fitted) for band, part in parts if part.total() > 0),
        )
    return records


def _default_curve(name: str, counts: CountTable, fitted: SurvivalCurve) -> DefaultCurve:
    times = np.array(fitted.times)
    distribution = counts.distribution("pd")
    defaulted = 1 - kaplan_meier(counts["time"], counts["event"], counts["weight"], times, counts.columns.get("entry"))
    by_pd = default_curves(fitted.link, np.array(fitted.shifts), distribution.values)
    last = counts["time"].max()
    return DefaultCurve(
        name=name,
        accounts=counts.total(),
        observed=tuple(
            rate if time <= last else None for time, rate in zip(times, rounded_series(defaulted), strict=True)
        ),
        predicted=rounded_series(np.average(by_pd, axis=0, weights=distribution.applicants)),
    )
