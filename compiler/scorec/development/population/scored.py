"""Counts a population by one card's score."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.score import DECISIONS, pd_at
from scorec.development.population.count_table import CountTable
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.population import GroupBy, Population
from scorec.expr.tree import Node, Output
from scorec.spec.plan import Plan

ACCEPT, REFER, DECLINE = range(len(DECISIONS))


@dataclass(frozen=True)
class DefinedPopulation:
    """A population with its plan and its definition: all that can be counted without a card."""

    population: Population
    plan: Plan
    definition: PopulationDefinition

    def count_unscored(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[CountTable]:
        """Plain tables, without the score."""
        return self.definition.count_each(self.population, keys, by)


@dataclass(frozen=True)
class ScoredPopulation(DefinedPopulation):
    """Its count tables have `score`; and, if the card gives them, `pd` and `decision`, a position in DECISIONS."""

    card: Scorecard
    decides: bool  # whether every row has a decision

    @staticmethod
    def of(population: Population, card: Scorecard, plan: Plan, definition: PopulationDefinition) -> "ScoredPopulation":
        return ScoredPopulation(population.scored(card), plan, definition, card, decides=bool(card.cutoffs))

    def count(self, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None) -> CountTable:
        return self._complete(self.definition.count(self.population, {**self._keys, **(by or {})}, sums))

    def count_each(self, keys: Sequence[GroupBy]) -> list[CountTable]:
        return [*map(self._complete, self.count_unscored(keys, self._keys))]

    @property
    def _keys(self) -> dict[str, GroupBy]:
        return {"score": Output("score"), **({"decision": Output("decision", "text")} if self.decides else {})}

    def _complete(self, counts: CountTable) -> CountTable:
        if self.card.probability:
            counts = counts.with_columns(pd=pd_at(self.card.probability, counts["score"]))
        if self.decides:
            counts = counts.with_columns(decision=np.argmax([counts["decision"] == each for each in DECISIONS], axis=0))
        return counts
