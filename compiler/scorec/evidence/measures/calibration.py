"""What a PD is compared with: the predicted and the observed default rate of a count table."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from scorec.card.card import Scorecard
from scorec.development.population.outcome import Outcome
from scorec.evidence.measures.count_table import CountTable
from scorec.expr.tree import Call, Node, number
from scorec.reports.wording.strategy import calibration_basis
from scorec.spec.plan import Plan
from scorec.stats.calibration import ObservedRate
from scorec.stats.rates import ratio
from scorec.stats.survival import kaplan_meier

# Time up to the horizon is counted in this many steps, which keeps count tables small and whole months apart.
_STEPS = 60


@dataclass(frozen=True)
class CalibrationBasis:
    """What a card's PD is the probability of."""

    indeterminates: Literal["drop", "good", "bad"] = "drop"
    elapsed: Node | None = None  # for a survival model: the step in which an account defaulted or was last seen
    good_weight: float = 1.0  # undoes the oversampling of bads, where the PD is that of a stated population

    @staticmethod
    def of(card: Scorecard, plan: Plan) -> "CalibrationBasis":
        if card.probability and card.probability.second:
            return CalibrationBasis("good" if card.probability.second.kind == "cumulative" else "drop")
        target, elapsed = plan.target, None
        if target and target.time and target.horizon:
            steps = Call("*", (target.time, number(_STEPS / target.horizon)), "number")
            elapsed = Call("least", (Call("round", (steps,), "number"), number(_STEPS)), "number")
        return CalibrationBasis(plan.spec.model.indeterminates, elapsed)

    @property
    def text(self) -> str:
        return calibration_basis(self.indeterminates, self.good_weight, censored=self.elapsed is not None)

    def mark(self, counts: CountTable) -> CountTable:
        """Adds `default`, and `exposure`: how much of a cell's weight counts when the PD is judged."""
        exposure = np.zeros(len(Outcome))
        exposure[[Outcome.GOOD, Outcome.IMMATURE]] = self.good_weight
        exposure[Outcome.BAD] = 1
        exposure[Outcome.INDETERMINATE] = {"drop": 0, "good": self.good_weight, "bad": 1}[self.indeterminates]
        defaults = [Outcome.BAD, Outcome.INDETERMINATE] if self.indeterminates == "bad" else [Outcome.BAD]
        return counts.with_columns(default=counts.has(*defaults), exposure=exposure[counts["outcome"]])


def predicted(counts: CountTable) -> float | None:
    """The mean PD of the accounts that it is judged on."""
    return _exposed(counts).mean("pd")


def observed(counts: CountTable) -> ObservedRate | None:
    """The rate that their mean PD is to match."""
    counts = _exposed(counts)
    if counts.total(Outcome.IMMATURE) > 0:
        return _at_horizon(counts)
    rate = counts.mean("default")
    if rate is None:
        return None
    variance = (counts["variance"] * (counts["default"] - rate) ** 2).sum() / counts.total() ** 2
    return ObservedRate(rate, ratio(rate * (1 - rate), variance) or counts.size)


def brier(counts: CountTable) -> float | None:
    """The mean squared difference of PD and outcome."""
    if "pd" not in counts:
        return None
    counts = _exposed(counts.where(~counts.has(Outcome.IMMATURE)))
    return counts.with_columns(error=(counts["pd"] - counts["default"]) ** 2).mean("error")


def _exposed(counts: CountTable) -> CountTable:
    exposure = counts["exposure"]
    return counts.with_columns(weight=counts["weight"] * exposure, variance=counts["variance"] * exposure**2)


def _at_horizon(counts: CountTable) -> ObservedRate | None:
    """None while no account has reached the horizon."""
    if counts.total(Outcome.GOOD) == 0:
        return None
    steps = np.where(counts.has(Outcome.GOOD), _STEPS, np.nan_to_num(counts["elapsed"], nan=_STEPS))
    surviving = kaplan_meier(steps, counts["default"], counts["weight"], np.array([float(_STEPS)]))[0]
    # Peto's effective size: those still observed at the horizon, over the chance of lasting until then.
    return ObservedRate(1 - float(surviving), counts.where(counts.has(Outcome.GOOD)).size / float(surviving))
