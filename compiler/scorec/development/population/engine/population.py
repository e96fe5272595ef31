"""A population on an engine. Only count tables and a bounded sample come back from it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.data.arrays import Array, to_numpy
from scorec.data.read import read_arrow
from scorec.data.values.reading import ColumnReading
from scorec.development.population.engine import survey
from scorec.development.population.engine.counting import count_tables
from scorec.development.population.engine.queries import HOLDOUT, PopulationQueries
from scorec.development.population.engine.source import EngineSource
from scorec.development.population.outcome import DEVELOPMENT, Outcome, SampleKind
from scorec.development.population.population import GroupBy, Waterfall
from scorec.development.population.rules import modelled_outcomes
from scorec.development.population.sample import Counts, Sample, make_sample
from scorec.development.population.split import DRAWS
from scorec.expr.columns import Column, Table
from scorec.expr.evaluate import with_derived
from scorec.expr.tree import Node
from scorec.spec.plan import Plan
from scorec.spec.sections.data import DataSpec


@dataclass(frozen=True)
class EnginePopulation:
    """See `Population`."""

    queries: PopulationQueries
    waterfall: Waterfall
    limits: Mapping[int, int]  # for each outcome, the highest hash that is held out
    classes: pd.DataFrame = field(repr=False)  # `count()`, which is asked for often
    card: Scorecard | None = None

    @staticmethod
    def of(plan: Plan, source: EngineSource) -> "EnginePopulation":
        queries = PopulationQueries(plan, source)
        waterfall = survey.count_exclusions(queries)
        limits = survey.holdout_limits(queries)
        return EnginePopulation(queries, waterfall, limits, count_tables(queries, limits, None, {}, (), {})[0])

    def count(self, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None) -> pd.DataFrame:
        if not by and not sums:
            return self.classes.copy()
        return count_tables(self.queries, self.limits, self.card, by or {}, (), sums or {})[0]

    def count_each(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[pd.DataFrame]:
        return count_tables(self.queries, self.limits, self.card, by or {}, keys, {}) if keys else []

    def scored(self, card: Scorecard) -> "EnginePopulation":
        return replace(self, card=card)

    def under(self, plan: Plan) -> "EnginePopulation":
        return replace(self, queries=replace(self.queries, plan=plan))

    def with_excluded(self) -> "EnginePopulation":
        queries = replace(self.queries, plan=replace(self.queries.plan, exclusions=()))
        return replace(self, queries=queries)

    @property
    def fit_rows(self) -> int | None:
        """How many rows the fit sees, if that is not all of development."""
        sizes = self._sizes(list(modelled_outcomes(self.queries.plan)), DEVELOPMENT)
        quotas = _quotas(sizes, self.queries.plan.spec.data.fit_rows)
        return None if quotas == sizes else sum(quotas.values())

    def modelled_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        sample, whole = self._sample(list(modelled_outcomes(self.queries.plan)), samples)
        return sample if whole else replace(sample, engine_counts=partial(self._count_bins, samples))

    def rejected_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        return self._sample([Outcome.REJECTED], samples)[0]

    def some_rows(self, limit: int) -> Table:
        table = self.queries.source.preview.table
        return with_derived(table.take(np.arange(min(limit, table.rows))), self.queries.plan.derived)

    def _chosen(self, counted: pd.DataFrame, samples: Collection[SampleKind]) -> pd.DataFrame:
        return counted[(counted["weight"] > 0) & counted["sample"].isin(samples)]

    def _sizes(self, outcomes: Sequence[Outcome], samples: Collection[SampleKind]) -> dict[int, int]:
        rows = self._chosen(self.classes, samples).groupby("outcome")["rows"].sum()
        return {int(outcome): int(rows[outcome]) for outcome in outcomes if outcome in rows.index}

    def _sample(self, outcomes: Sequence[Outcome], samples: Collection[SampleKind]) -> tuple[Sample, bool]:
        """Rows of these outcomes, weighted up to their classes' totals; and whether that is all of them."""
        plan = self.queries.plan
        sizes = self._sizes(outcomes, samples)
        if not sizes:
            empty = Table.of({name: Column.of(type, []) for name, type in plan.types.items()}, 0)
            return make_sample(plan, empty, np.empty(0, np.int8), np.empty(0)), True
        quotas = _quotas(sizes, plan.spec.data.fit_rows)
        rows = self._fetch(sizes, quotas, samples)
        outcome = rows.column("outcome").to_numpy().astype(np.int8)
        weight = rows.column("weight").to_numpy().astype(float)
        if quotas != sizes:
            totals = self._chosen(self.classes, samples).groupby("outcome")["weight"].sum()
            for each in sizes:
                if quotas[each] < sizes[each]:
                    weight[outcome == each] *= totals[each] / weight[outcome == each].sum()
        columns = rows.select([self.queries.aliases[name] for name in plan.columns]).rename_columns(list(plan.columns))
        readings = {name: ColumnReading(type) for name, type in plan.columns.items()}
        table = with_derived(read_arrow(columns, DataSpec(), readings=readings).table, plan.derived)
        id_hashes = rows.column("tie").to_numpy().astype(np.int64) if plan.id else None
        groups = to_numpy(rows.column("split_hash"), np.int64, -1) if plan.group else None
        if groups is not None:  # a row with no group and no id stands alone
            groups = np.where(groups < 0, -1 - np.arange(len(groups)), groups)
        sample = make_sample(plan, table, outcome, weight, id_hashes, groups)
        return replace(sample, sampling_weights=sample.sampling_weights or quotas != sizes), quotas == sizes

    def _fetch(self, sizes: Mapping[int, int], quotas: Mapping[int, int], samples: Collection[SampleKind]) -> Array:
        """The rows of each outcome with the lowest draws, in an order that no engine can change."""
        queries, plan = self.queries, self.queries.plan
        hashed = "a sample for the fit" if queries.can_hash or quotas != sizes else None
        draw = queries.source.dialect.spell("remainder", "row_hash", DRAWS) if hashed else "0"
        # A few more than the quota are asked for, so that chance does not leave it short.
        shares = {each: (quotas[each] + 6 * math.sqrt(quotas[each]) + 6) / sizes[each] for each in sizes}
        tests = (f"(outcome = {each} AND {draw} < {round(min(share, 1) * DRAWS)})" for each, share in shares.items())
        where = f"weight > 0 AND ({' OR '.join(tests)})"
        where += f" AND sample_kind IN ({', '.join(f'{kind:d}' for kind in samples)})"
        columns = ["outcome", "weight", f"{draw} AS draw", f"{'row_hash' if hashed else 0} AS tie"]
        columns += ["split_hash"] if plan.group else []
        columns += [queries.aliases[name] for name in plan.columns]
        population = queries.rows(plan.columns, self.limits, hashed or (HOLDOUT if plan.group else None))
        rows = queries.source.engine.fetch(f"SELECT {', '.join(columns)} FROM {population} t WHERE {where}")
        outcome, draws, ties = (rows.column(name).to_numpy() for name in ("outcome", "draw", "tie"))
        order = np.lexsort((ties, draws))
        kept = np.concatenate([np.flatnonzero(outcome[order] == each)[:quota] for each, quota in quotas.items()])
        return rows.take(order[np.sort(kept)])

    def _count_bins(self, samples: Collection[SampleKind], characteristic: Characteristic) -> Counts:
        counted = self._chosen(self.count({"bin": characteristic}), samples)
        table = np.zeros((len(characteristic.bins), len(Outcome)))
        for outcome, taken in modelled_outcomes(self.queries.plan).items():
            rows = counted[counted["outcome"] == outcome]
            np.add.at(table[:, taken], rows["bin"].to_numpy(), rows["weight"].to_numpy())
        return Counts.of(table)


def _quotas(sizes: Mapping[int, int], limit: int) -> dict[int, int]:
    """An equal part of the limit for each outcome; what a rare one does not use goes to the others."""
    quotas: dict[int, int] = {}
    for outcome in sorted(sizes, key=sizes.__getitem__):
        still_to_serve = len(sizes) - len(quotas)
        quotas[outcome] = min(sizes[outcome], max(1, (limit - sum(quotas.values())) // still_to_serve))
    return quotas
