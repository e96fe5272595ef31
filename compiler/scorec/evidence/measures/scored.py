"""Counts a population by one card's score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.score import DECISIONS, pd_at
from scorec.development.population.population import GroupBy, Population
from scorec.evidence.measures.calibration import CalibrationBasis
from scorec.evidence.measures.count_table import CountTable
from scorec.expr.tree import Node, Output
from scorec.spec.plan import Plan

ACCEPT, REFER, DECLINE = range(len(DECISIONS))


@dataclass(frozen=True)
class ScoredPopulation:
    """Its count tables have `score`, `default` and `exposure`; and, if the card gives them, `pd` and `decision`.

    A decision is a position in DECISIONS.
    """

    population: Population
    card: Scorecard
    plan: Plan
    basis: CalibrationBasis
    decides: bool  # whether every row has a decision

    @staticmethod
    def of(
        population: Population, card: Scorecard, plan: Plan, basis: CalibrationBasis | None = None
    ) -> "ScoredPopulation":
        return ScoredPopulation(
            population.scored(card), card, plan, basis or CalibrationBasis.of(card, plan), decides=bool(card.cutoffs)
        )

    def count(self, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None) -> CountTable:
        return self._complete(self.population.count({**self._keys, **(by or {})}, sums))

    def count_each(self, keys: Sequence[GroupBy]) -> list[CountTable]:
        return [self._complete(frame) for frame in self.population.count_each(keys, self._keys)] if keys else []

    def count_unscored(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[CountTable]:
        """Plain tables, without the score."""
        return [self._table(frame) for frame in self.population.count_each(keys, by)] if keys else []

    @property
    def _keys(self) -> dict[str, GroupBy]:
        keys: dict[str, GroupBy] = {"score": Output("score")}
        if self.decides:
            keys["decision"] = Output("decision", "text")
        if self.basis.elapsed:
            keys["elapsed"] = self.basis.elapsed
        return keys

    def _table(self, frame: pd.DataFrame) -> CountTable:
        return CountTable.of(frame, sampling_weights=self.plan.spec.data.weight_kind == "sampling")

    def _complete(self, frame: pd.DataFrame) -> CountTable:
        counts = self.basis.mark(self._table(frame))
        if self.card.probability:
            counts = counts.with_columns(pd=pd_at(self.card.probability, counts["score"]))
        if self.decides:
            counts = counts.with_columns(decision=np.argmax([counts["decision"] == each for each in DECISIONS], axis=0))
        return counts
