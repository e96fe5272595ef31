"""A count table as plain arrays, which is what every measure reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scorec.development.population.outcome import Outcome, SampleKind
from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.performance import SampleName
from scorec.stats.rates import ratio

SAMPLE_NAMES: dict[SampleKind, SampleName] = {
    SampleKind.DEVELOPMENT: "development",
    SampleKind.HOLDOUT: "holdout",
    SampleKind.OUT_OF_TIME: "out_of_time",
}


@dataclass(frozen=True)
class CountTable:
    """The columns of `Population.count`, and `variance`: what a cell adds to the variance of a weighted sum."""

    columns: Mapping[str, NDArray[Any]]

    @staticmethod
    def of(counts: pd.DataFrame, *, sampling_weights: bool = False) -> "CountTable":
        columns = {str(name): column.to_numpy() for name, column in counts.items()}
        weight = columns["weight"].astype(np.float64)
        variance = columns["weight_squared"].astype(np.float64) if sampling_weights else weight
        return CountTable({**columns, "weight": weight, "variance": variance})

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def with_columns(self, **columns: NDArray[Any]) -> "CountTable":
        return CountTable({**self.columns, **columns})

    def where(self, mask: Mask) -> "CountTable":
        chosen = np.flatnonzero(mask)
        return CountTable({name: values[chosen] for name, values in self.columns.items()})

    def has(self, *outcomes: Outcome) -> Mask:
        """Which cells have one of these outcomes."""
        mask: Mask = np.array([outcome in outcomes for outcome in Outcome])[self["outcome"]]
        return mask

    def total(self, *outcomes: Outcome) -> float:
        """The weight of these outcomes, or of all."""
        return float((self["weight"][self.has(*outcomes)] if outcomes else self["weight"]).sum())

    @property
    def size(self) -> float:
        """The number of observations that a test should see: Kish's effective size, under sampling weights."""
        return ratio(self.total() ** 2, self["variance"].sum()) or 0.0

    @property
    def effective_scale(self) -> float:
        """Weighted counts times this are the effective counts, which a significance test should see."""
        return self.size / self.total()

    @property
    def has_both_classes(self) -> bool:
        return self.total(Outcome.GOOD) > 0 and self.total(Outcome.BAD) > 0

    @property
    def bad_rate(self) -> float | None:
        return ratio(self.total(Outcome.BAD), self.total(Outcome.GOOD, Outcome.BAD))

    def mean(self, name: str) -> float | None:
        """The weighted mean of a key, if the table has it."""
        return ratio((self[name] * self["weight"]).sum(), self.total()) if name in self else None

    @property
    def development(self) -> "CountTable":
        return self.where(self["sample"] == SampleKind.DEVELOPMENT)

    @property
    def samples(self) -> dict[SampleName, "CountTable"]:
        """Those that have any weight."""
        parts = {name: self.where(self["sample"] == kind) for kind, name in SAMPLE_NAMES.items()}
        return {name: counts for name, counts in parts.items() if counts.total() > 0}

    def by_outcome(self, positions: Sequence[Codes], shape: Sequence[int]) -> Floats:
        """The weights as an array with an axis for each of `positions`, and a last one for the outcome."""
        full = (*shape, len(Outcome))
        flat = np.ravel_multi_index(tuple(each.astype(np.intp) for each in (*positions, self["outcome"])), full)
        return np.bincount(flat, self["weight"], np.prod(full)).astype(np.float64).reshape(full)

    def distribution(self, key: str = "score") -> "Distribution":
        values, positions = np.unique(self[key], return_inverse=True)
        return Distribution(values, self.by_outcome([positions], [len(values)]), positions)


@dataclass(frozen=True)
class Distribution:
    """Weights by ascending value of one key."""

    values: Floats
    weights: Floats  # a row for each value, a column for each Outcome
    positions: Codes  # of each cell's value

    @property
    def goods(self) -> Floats:
        return self.weights[:, Outcome.GOOD]

    @property
    def bads(self) -> Floats:
        return self.weights[:, Outcome.BAD]

    @property
    def applicants(self) -> Floats:
        applicants: Floats = self.weights.sum(axis=1)
        return applicants

    def add_up(self, amounts: Floats) -> Floats:
        """The sum of an amount in each cell, by value."""
        return np.bincount(self.positions, amounts, len(self.values)).astype(np.float64)


def rounded_series(values: Floats) -> tuple[float, ...]:
    """For the series behind charts, where more digits would only fill the file."""
    return tuple(np.round(values, 6).tolist())


def rounded_rates(bads: Floats, accounts: Floats) -> tuple[float | None, ...]:
    return tuple(round(bad / n, 6) if n > 0 else None for bad, n in zip(bads.tolist(), accounts.tolist(), strict=True))
