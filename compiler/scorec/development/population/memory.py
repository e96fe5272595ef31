"""A population that is held in memory."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.score import add_up, decide
from scorec.development.population.group_by import GroupCodes, coded_column, coded_positions, compact, cross, tally
from scorec.development.population.outcome import DEVELOPMENT, Outcome, SampleKind
from scorec.development.population.population import GroupBy, Waterfall
from scorec.development.population.rules import exclusion_tree, modelled_outcomes, outcome_tree, stated_sample_tree
from scorec.development.population.sample import Sample, make_sample
from scorec.development.population.split import hash_groups, hash_ids, hash_positions, held_out
from scorec.expr.columns import Codes, Column, Floats, Mask, Table
from scorec.expr.evaluate import evaluate, with_derived
from scorec.expr.tree import Node
from scorec.spec.plan import Plan
from scorec.support.parallel import parallel_map
from scorec.support.progress import stop_if_abandoned

# Excluded rows stay in the table under a sample kind of their own, which spares a copy of every column.
_EXCLUDED = len(SampleKind)


@dataclass(frozen=True)
class MemoryPopulation:
    """See `Population`."""

    plan: Plan
    table: Table
    sample_kind: Codes
    outcome: Codes
    weight: Floats | None
    waterfall: Waterfall
    id_hashes: Codes | None = None
    group_hashes: Codes | None = None
    outputs: Mapping[str, Column] = field(default_factory=dict)
    _bins: dict[Hashable, Codes] = field(default_factory=dict)  # shared by all scored copies
    _coded: dict[Node | None, GroupCodes] = field(default_factory=dict)  # under None, by sample and outcome

    @staticmethod
    def of(plan: Plan, columns: Table, ids: Iterable[str] | None) -> "MemoryPopulation":
        table = with_derived(columns, plan.derived)
        exclusion = evaluate(exclusion_tree(plan), table).values.astype(np.intp)
        outcome = evaluate(outcome_tree(plan), table).values.astype(np.int8)
        sample_kind = evaluate(stated_sample_tree(plan), table).values.astype(np.int8)
        sample_kind[exclusion >= 0] = _EXCLUDED
        seed = plan.spec.samples.seed
        id_hashes = None if ids is None else hash_ids(ids, seed)
        group_hashes = None
        if plan.draws_a_holdout or plan.group:
            hashes = hash_positions(table.rows, seed) if id_hashes is None else id_hashes
            classes = outcome
            if plan.group:  # a group may hold several outcomes
                hashes = group_hashes = hash_groups(plan, table, hashes)
                classes = np.zeros_like(outcome)
            share = plan.holdout if isinstance(plan.holdout, float) else 0
            sample_kind[held_out(hashes, classes, sample_kind == SampleKind.DEVELOPMENT, share)] = SampleKind.HOLDOUT
        excluded = np.bincount(exclusion + 1, minlength=len(plan.exclusions) + 1)[1:]
        weight = np.nan_to_num(table[plan.weight].values) if plan.weight else None
        return MemoryPopulation(
            plan,
            table,
            sample_kind,
            outcome,
            weight,
            Waterfall(table.rows, tuple(excluded.tolist())),
            id_hashes,
            group_hashes,
        )

    def count(self, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None) -> pd.DataFrame:
        values = {name: evaluate(node, self.table, self.outputs).values for name, node in (sums or {}).items()}
        return self._tally(self._groups(by or {}), list(by or {}), values)

    def count_each(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[pd.DataFrame]:
        groups = compact(self._groups(by or {}))
        return parallel_map(
            lambda key: self._tally(cross(groups, self._code(key)), [*(by or {}), "key"], {}), keys, self.table.rows
        )

    def scored(self, card: Scorecard) -> "MemoryPopulation":
        missing = {name: node for name, node in card.derived_trees.items() if self.plan.derived.get(name) != node}
        if not missing:
            bins = parallel_map(self._assign, card.characteristics, self.table.rows)
            return self.with_outputs(decide(card, self.table, add_up(card, self.table, bins)))
        # Another spec's card, whose derived fields may share names with this one's but not definitions.
        table = with_derived(self.table, card.derived_trees)
        return self.with_outputs(decide(card, table, add_up(card, table)))

    def with_outputs(self, outputs: Mapping[str, Column]) -> "MemoryPopulation":
        """The same rows with further Output nodes, each a column as long as `table`."""
        return replace(self, outputs={**self.outputs, **outputs}, _coded={})

    def only(self, kind: SampleKind) -> "MemoryPopulation":
        """The rows of one sample, as a population of their own."""
        rows = np.flatnonzero(self.sample_kind == kind)
        weight = None if self.weight is None else self.weight[rows]
        kinds = np.full(len(rows), SampleKind.DEVELOPMENT, np.int8)
        return MemoryPopulation(self.plan, self.table.take(rows), kinds, self.outcome[rows], weight, self.waterfall)

    def under(self, plan: Plan) -> "MemoryPopulation":
        # Only the latest bins are remembered: at a byte for each row, these take no more room than the table.
        latest = list(self._bins.copy().items())[-8 * len(self.table.types) :]
        return replace(self, plan=plan, _bins=dict(latest))

    def with_excluded(self) -> "MemoryPopulation":
        return replace(self, waterfall=Waterfall(self.waterfall.rows, ()))

    def modelled_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        learnt = np.array([outcome in modelled_outcomes(self.plan) for outcome in Outcome])
        return self._sample(learnt[self.outcome], samples)

    def rejected_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        return self._sample(self.outcome == Outcome.REJECTED, samples)

    def some_rows(self, limit: int) -> Table:
        return self.table.take(np.linspace(0, self.table.rows - 1, min(limit, self.table.rows)).astype(np.intp))

    def _sample(self, chosen: Mask, samples: Collection[SampleKind]) -> Sample:
        chosen = chosen & np.array([kind in samples for kind in range(_EXCLUDED + 1)])[self.sample_kind]
        rows = np.flatnonzero(chosen if self.weight is None else chosen & (self.weight > 0))
        weight = np.ones(len(rows)) if self.weight is None else self.weight[rows]
        table = self.table if len(rows) == self.table.rows else self.table.take(rows)
        hashes = (None if each is None else each[rows] for each in (self.id_hashes, self.group_hashes))
        return make_sample(self.plan, table, self.outcome[rows], weight, *hashes)

    def _groups(self, by: Mapping[str, GroupBy]) -> GroupCodes:
        if None not in self._coded:
            sample_kind = coded_positions(self.sample_kind, _EXCLUDED + 1)
            outcome = coded_positions(self.outcome, len(Outcome))
            self._coded[None] = compact(cross(sample_kind, outcome))
        return reduce(cross, map(self._code, by.values()), self._coded[None])

    def _code(self, key: GroupBy) -> GroupCodes:
        if isinstance(key, Characteristic):
            return coded_positions(self._assign(key), len(key.bins))
        if key not in self._coded:
            self._coded[key] = coded_column(evaluate(key, self.table, self.outputs))
        return self._coded[key]

    def _assign(self, characteristic: Characteristic) -> Codes:
        shape = (characteristic.classings, tuple(characteristic.bin_of_cell))
        if shape not in self._bins:
            self._bins[shape] = characteristic.assign(self.table)
        return self._bins[shape]

    def _tally(self, groups: GroupCodes, names: Sequence[str], sums: Mapping[str, Floats]) -> pd.DataFrame:
        stop_if_abandoned()
        counted = tally(groups, ["sample", "outcome", *names], self.weight, sums)
        return counted[counted["sample"] != _EXCLUDED] if any(self.waterfall.excluded) else counted
