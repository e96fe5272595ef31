"""The one definition of the population that the rows stand for: weights, indeterminates, censoring, a stated rate."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from scorec.development.population.count_table import STEPS, CountTable, Indeterminates
from scorec.development.population.outcome import Outcome
from scorec.development.population.population import GroupBy, Population
from scorec.expr.columns import Floats
from scorec.expr.tree import Call, Node, number
from scorec.spec.plan import Plan


@dataclass(frozen=True)
class PopulationDefinition:
    """Every count table from which a rate, a share or a cut-off is read comes through here."""

    sampling_weights: bool = False
    indeterminates: Indeterminates = "drop"  # what they count as in a bad rate: as in the PD
    three_classes: bool = False
    times: Mapping[str, Node] = field(default_factory=dict)  # for a time to default: `left`, `entered`, `defaults`
    good_weight: float = 1.0  # undoes the thinning of goods, where the spec states the population's bad rate

    @staticmethod
    def of(plan: Plan) -> "PopulationDefinition":
        """For rows that were not thinned."""
        model, target = plan.spec.model, plan.target
        times = {}
        if target and target.time and target.horizon:
            stated = {"left": target.time, "entered": target.entry}
            times = {name: _step(time, target.horizon) for name, time in stated.items() if time}
            times["defaults"] = target.bad
        return PopulationDefinition(
            sampling_weights=plan.weight is not None and plan.spec.data.weight_kind == "sampling",
            indeterminates=model.description.indeterminates or model.indeterminates,
            three_classes=model.description.classes == 3,
            times=times,
        )

    def at_bad_rate(
        self, population: Population, rate: float | None, *, all_samples: bool = False
    ) -> "PopulationDefinition":
        """With the goods weighted so that development has this bad rate; among three classes, this share of bads."""
        if rate is None:
            return self
        counted = population.count(self.times)
        overall = replace(self, indeterminates="good") if self.three_classes else self

        def rate_at(weight: float) -> float | None:
            counts = replace(overall, good_weight=weight).table(counted)
            return (counts if all_samples else counts.development).bad_rate

        weight = 1.0
        for _ in range(200):  # the first step is exact, unless accounts are censored
            found = rate_at(weight)
            if not found or found >= 1 or math.isclose(found, rate, rel_tol=1e-12):
                break
            weight *= found / (1 - found) * (1 - rate) / rate
        return replace(self, good_weight=weight)

    @property
    def _factors(self) -> Floats:
        """For each Outcome. Bads, and rows that the model does not learn from, are taken as not thinned."""
        factors = np.ones(len(Outcome))
        factors[[Outcome.GOOD, Outcome.IMMATURE]] = self.good_weight
        if self.three_classes or self.indeterminates == "good":
            factors[Outcome.INDETERMINATE] = self.good_weight
        return factors

    def count(
        self, population: Population, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None
    ) -> CountTable:
        return self.table(population.count({**(by or {}), **self.times}, sums), sums or ())

    def count_each(
        self, population: Population, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None
    ) -> list[CountTable]:
        return [*map(self.table, population.count_each(keys, {**(by or {}), **self.times}))] if keys else []

    def table(self, counted: pd.DataFrame, sums: Iterable[str] = ()) -> CountTable:
        """From `Population.count`."""
        columns = {str(name): column.to_numpy() for name, column in counted.items()}
        factor = self._factors[columns["outcome"]]
        if "defaults" in columns:  # a default after the horizon is a good here, but was not thinned
            factor = np.where(columns["defaults"] == 1, 1.0, factor)
        variance = columns["weight_squared" if self.sampling_weights else "weight"] * factor**2
        columns |= {name: columns[name] * factor for name in ("weight", *sums)}
        if "left" in columns:
            columns["left"] = np.nan_to_num(columns["left"], nan=STEPS).clip(0).astype(np.intp)
            entered = np.nan_to_num(columns.get("entered", np.zeros(len(factor)))).astype(np.intp)
            columns["entered"] = np.where(entered > 0, entered, -1)  # so that a default at time 0 counts
        return CountTable({**columns, "variance": variance, "factor": factor}, self.indeterminates)


def _step(time: Node, horizon: float) -> Node:
    step = Call("round", (Call("*", (time, number(STEPS / horizon)), "number"),), "number")
    return Call("least", (step, number(STEPS)), "number")
