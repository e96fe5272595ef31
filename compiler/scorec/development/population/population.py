"""The population, wherever it lives. All figures about it come from count tables, so a database can stand in."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.development.population.outcome import DEVELOPMENT, SampleKind
from scorec.development.population.sample import Sample
from scorec.expr.columns import Table
from scorec.expr.tree import Node
from scorec.spec.plan import Plan

# What to count by: an expression's value, or the position of a characteristic's bin.
GroupBy = Node | Characteristic


@dataclass(frozen=True)
class Waterfall:
    """How many rows there were, and how many each exclusion removed."""

    rows: int  # as read
    excluded: tuple[int, ...]  # by each of the spec's exclusions


class Population(Protocol):
    """The rows that are left after the exclusions, each with its sample, outcome and weight."""

    @property
    def waterfall(self) -> Waterfall: ...

    def count(self, by: Mapping[str, GroupBy] | None = None, sums: Mapping[str, Node] | None = None) -> pd.DataFrame:
        """One row for each combination that occurs, sorted by its keys.

        Columns: `sample` (a SampleKind), `outcome` (an Outcome), one for each of `by`, then `rows`, `weight`,
        `weight_squared`, and for each of `sums` the sum of weight times its value, with NULL as 0.
        Key values are text or None; otherwise floats as a Column holds them, with NaN for NULL; bins are integers.
        """

    def count_each(self, keys: Sequence[GroupBy], by: Mapping[str, GroupBy] | None = None) -> list[pd.DataFrame]:
        """`count({**by, "key": key})` for each key, and faster than one at a time."""

    def scored(self, card: Scorecard) -> "Population":
        """The same rows, with these as Output nodes: the scores and probabilities, decision, rule, band, warnings."""

    def under(self, plan: Plan) -> "Population":
        """The same rows for a plan that differs only in its candidates, its selection and its decisions."""

    def with_excluded(self) -> "Population":
        """Every row of the data, for `count_each`. The sample and outcome of an excluded row mean nothing."""

    def modelled_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        """The rows of these samples whose outcomes the spec's model type learns from."""

    def rejected_rows(self, samples: Collection[SampleKind] = DEVELOPMENT) -> Sample:
        """The rejects, likewise."""

    def some_rows(self, limit: int) -> Table:
        """Up to `limit` rows, for verification: spread over the data, or on an engine the first ones."""
