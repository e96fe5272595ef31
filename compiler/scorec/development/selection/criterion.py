"""What makes a characteristic worth its place."""

import math
from dataclasses import dataclass

from scipy.special import chdtri

from scorec.development.estimation.solution import Solution, chi_squared
from scorec.records.model import Test
from scorec.reports.wording.selection_reasons import CriterionGain, PValue, SelectionReason
from scorec.spec.sections.model import Criterion, Selection


@dataclass(frozen=True)
class SelectionCriterion:
    """A test with its levels to enter and to leave, or an information criterion."""

    name: Criterion
    p_enter: float
    p_remove: float
    observations: float

    @staticmethod
    def of(settings: Selection, default: Criterion, observations: float) -> "SelectionCriterion":
        return SelectionCriterion(
            settings.criterion or default, settings.p_enter, settings.p_remove or settings.p_enter, observations
        )

    @property
    def cost(self) -> float | None:
        """What an information criterion charges for a parameter; None for a test."""
        return {"aic": 2.0, "bic": math.log(self.observations)}.get(self.name)

    def test(self, name: str, larger: Solution, smaller: Solution) -> Test:
        """Of the characteristic that is in the one solution and not in the other."""
        if self.name == "wald":
            return larger.wald(larger.characteristics[name])
        return chi_squared(
            2 * (larger.log_likelihood - smaller.log_likelihood), len(larger.parameters) - len(smaller.parameters)
        )

    def merit(self, test: Test) -> float:
        """Higher for a characteristic that is more worth having. Rounded, so that exact ties go by the spec's order."""
        if self.cost is not None:
            return round(test.statistic - self.cost * test.df, 6)
        if test.p_value > 1e-300:
            return round(-math.log(test.p_value), 6)
        half, shape = test.statistic / 2, test.df / 2  # the tail's leading term, where the p-value underflows
        return round(half - (shape - 1) * math.log(half) + math.lgamma(shape), 6)

    def price(self, df: int) -> float:
        """The statistic that a characteristic with this many parameters needs in order to stay."""
        return float(chdtri(df, self.p_remove)) if self.cost is None else self.cost * df

    def enters(self, test: Test) -> bool:
        return test.p_value < self.p_enter if self.cost is None else self.merit(test) > 0

    def stays(self, test: Test) -> bool:
        return test.p_value <= self.p_remove if self.cost is None else self.merit(test) >= 0

    def figure(self, test: Test, *, by_score_test: bool = False) -> SelectionReason:
        """The figure that decides. A score test only approximates the criterion."""
        if self.cost is None:
            return PValue("score" if by_score_test else self.name, test.p_value)
        return CriterionGain(self.name, self.merit(test), approximate=by_score_test)
