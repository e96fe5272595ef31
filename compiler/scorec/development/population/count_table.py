"""A count table as plain arrays, which is what every measure reads. Every bad rate is worked out here."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from scorec.development.population.outcome import Outcome, SampleKind
from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.performance import SampleName
from scorec.stats.calibration import ObservedRate
from scorec.stats.cutoffs import at_or_above
from scorec.stats.rates import EffectiveScale, ratio
from scorec.stats.survival import life_table

SAMPLE_NAMES: dict[SampleKind, SampleName] = {
    SampleKind.DEVELOPMENT: "development",
    SampleKind.HOLDOUT: "holdout",
    SampleKind.OUT_OF_TIME: "out_of_time",
}
# Time up to the horizon is counted in this many steps, which keeps count tables small and whole months apart.
STEPS = 60
Indeterminates = Literal["drop", "good", "bad"]


@dataclass(frozen=True)
class CountTable:
    """The columns of `Population.count`, as `PopulationDefinition.table` completes them.

    `weight` is that in the population, and `variance` what a cell adds to the variance of a weighted sum. `factor` is
    the part of the weight that a stated bad rate gives. With a time to default, `entered` and `left` are the steps
    after which, and up to which, an account was watched.
    """

    columns: Mapping[str, NDArray[Any]]
    indeterminates: Indeterminates = "drop"  # what they count as in a bad rate

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def with_columns(self, **columns: NDArray[Any]) -> "CountTable":
        return replace(self, columns={**self.columns, **columns})

    def with_outcomes(self, bad: Mask) -> "CountTable":
        """Under another definition of bad, which has no middle class and no horizon."""
        columns = {name: values for name, values in self.columns.items() if name not in ("entered", "left")}
        return CountTable({**columns, "outcome": np.where(bad, Outcome.BAD, Outcome.GOOD)})

    def where(self, mask: Mask) -> "CountTable":
        return self.take(np.flatnonzero(mask))

    def take(self, cells: Codes) -> "CountTable":
        return replace(self, columns={name: values[cells] for name, values in self.columns.items()})

    def has(self, *outcomes: Outcome) -> Mask:
        """Which cells have one of these outcomes."""
        mask: Mask = np.array([outcome in outcomes for outcome in Outcome])[self["outcome"]]
        return mask

    def total(self, *outcomes: Outcome) -> float:
        """The weight of these outcomes in the population, or of all."""
        return float((self["weight"][self.has(*outcomes)] if outcomes else self["weight"]).sum())

    def counted(self, outcome: Outcome) -> float:
        """The weight of an outcome in the data, whatever bad rate is stated."""
        return float((self["weight"] / self["factor"])[self.has(outcome)].sum())

    @property
    def size(self) -> float:
        """The number of observations that a test should see: Kish's effective size, under sampling weights."""
        return ratio(self.total() ** 2, self["variance"].sum()) or 0.0

    @property
    def effective_scale(self) -> EffectiveScale:
        """For the goods and bads that were `counted`."""
        classes = (Outcome.GOOD, Outcome.BAD)
        return EffectiveScale(*(ratio(self.where(self.has(each)).size, self.counted(each)) or 1.0 for each in classes))

    @property
    def has_both_classes(self) -> bool:
        return self.total(Outcome.GOOD) > 0 and self.total(Outcome.BAD) > 0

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

    def by_outcome(self, positions: Codes, size: int, amounts: Floats | None = None) -> Floats:
        """The weights, or other amounts, with a row for each position and a column for each Outcome."""
        cells = positions.astype(np.intp) * len(Outcome) + self["outcome"]
        sums = np.bincount(cells, self["weight"] if amounts is None else amounts, size * len(Outcome))
        return sums.astype(np.float64).reshape(size, len(Outcome))

    def distribution(self, key: str = "score") -> "Distribution":
        values, positions = np.unique(self[key], return_inverse=True)
        return Distribution(values, self.by_outcome(positions, len(values)), positions)

    # Bad rates

    @property
    def determinate(self) -> "CountTable":
        """With indeterminates in no bad rate, as measures of ranking take them."""
        return replace(self, indeterminates="drop")

    @property
    def defaulted(self) -> Mask:
        return self.has(Outcome.BAD, *([Outcome.INDETERMINATE] if self.indeterminates == "bad" else []))

    @property
    def is_account(self) -> Mask:
        """The cells that a bad rate is of."""
        middle = [] if self.indeterminates == "drop" else [Outcome.INDETERMINATE]
        return self.has(Outcome.GOOD, Outcome.BAD, Outcome.IMMATURE, *middle)

    @property
    def censored(self) -> bool:
        """Whether some account was watched for only a part of the time up to the horizon."""
        return "left" in self and bool((self.has(Outcome.IMMATURE) | (self["entered"] >= 0)).any())

    def bads_and_accounts(self, positions: Codes, size: int, *, cumulative: bool = False) -> tuple[Floats, Floats]:
        """At each position; or if `cumulative`, from each position on, and lastly for none.

        Under censoring the bads are Kaplan and Meier's estimate. Both are then 0 where no account has reached the
        horizon, since only the early defaults are known there.
        """

        def add(chosen: Mask, steps: Codes | None = None) -> Floats:
            width = 1 if steps is None else STEPS + 2
            cells = positions.astype(np.intp) * width + (0 if steps is None else steps)
            sums = np.bincount(cells, self["weight"] * chosen, size * width).astype(np.float64).reshape(size, width)
            sums = at_or_above(sums) if cumulative else sums
            return sums[:, 0] if steps is None else sums

        is_account, defaulted = self.is_account, self.defaulted
        accounts = add(is_account)
        if not self.censored:
            return add(defaulted), accounts
        left = np.where(self.has(Outcome.GOOD), STEPS, self["left"])
        watched = is_account & (self["entered"] < left)
        defaults, arrivals = add(watched & defaulted, left), add(watched, self["entered"] + 1)
        surviving = life_table(defaults, arrivals, add(watched, left + 1))
        accounts *= (add(watched & self.has(Outcome.GOOD)) > 0) | (add(is_account & ~defaulted) == 0)
        return accounts * (1 - surviving), accounts

    @property
    def outcomes(self) -> tuple[float, float]:
        """The goods and the bads, in the proportion of `bad_rate`."""
        bads, accounts = self.bads_and_accounts(np.zeros(len(self["weight"]), np.intp), 1)
        return float(accounts[0] - bads[0]), float(bads[0])

    @property
    def bad_rate(self) -> float | None:
        goods, bads = self.outcomes
        return ratio(bads, goods + bads)

    @property
    def observed(self) -> ObservedRate | None:
        """The bad rate, with its precision."""
        accounts = self.where(self.is_account)
        if (rate := accounts.bad_rate) is None:
            return None
        if accounts.censored and rate < 1:
            return ObservedRate(rate, accounts._censored_size(rate))
        variance = (accounts["variance"] * (accounts.defaulted - rate) ** 2).sum() / accounts.total() ** 2
        return ObservedRate(rate, ratio(rate * (1 - rate), variance) or accounts.size)

    def _censored_size(self, rate: float) -> float:
        """That of an uncensored sample with as many bads; with none, the accounts that reached the horizon."""
        bads = self.where(self.defaulted).size
        lasting = self.where(self.has(Outcome.GOOD)).size
        return min(bads / rate, lasting / (1 - rate)) if rate > 0 else lasting

    def accepted(self, positions: Codes, size: int) -> "Accepted":
        """What accepting from each position on would give, and lastly accepting none."""

        def add(amounts: Floats) -> Floats:
            return at_or_above(np.bincount(positions, amounts, size).astype(np.float64))

        bads, accounts = self.bads_and_accounts(positions, size, cumulative=True)
        profit = None
        if "gain" in self and "loss" in self:
            good, bad = self.is_account & ~self.defaulted, self.defaulted
            gain, loss = add(good * self["gain"]), add(bad * self["loss"])
            if self.censored:  # some of the young accounts will yet default
                gain *= (accounts - bads) / np.maximum(add(good * self["weight"]), 1e-300)
                loss *= bads / np.maximum(add(bad * self["weight"]), 1e-300)
            profit = gain - loss
        return Accepted(add(self["weight"]), bads, accounts, profit)


@dataclass(frozen=True)
class Accepted:
    """For each possible cut-off."""

    applicants: Floats
    bads: Floats
    accounts: Floats
    profit: Floats | None  # if the table has the sums `gain` and `loss`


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
