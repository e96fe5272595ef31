"""What every model type hands to scaling."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from scorec.card.probability import Link
from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.solution import Solution
from scorec.development.selection.shortlist import Shortlist
from scorec.errors import Problem
from scorec.expr.columns import Floats
from scorec.records.model import ModelRecord
from scorec.records.selection import SelectionRecord


@dataclass(frozen=True)
class Effect:
    """A characteristic's part of the predictor. A linear term's first bin has `bins[0] + slope * x`, with x clamped."""

    bins: Floats
    slope: float = 0.0


@dataclass(frozen=True)
class Equation:
    """The predictor is the intercept plus each characteristic's effect. Higher is riskier."""

    intercept: float
    effects: Mapping[str, Effect]  # of the selected characteristics, in the order of the candidates


@dataclass(frozen=True)
class SecondPredictor:
    """The further equation of a three-class model; see `card.probability.SecondEquation`."""

    kind: Literal["cumulative", "multinomial"]
    intercept: float
    effects: Mapping[str, Effect] | None  # None: the same as the first equation's


@dataclass(frozen=True)
class Fit:
    """A fitted model, for which PD = F(predictor) with F the link's curve."""

    candidates: tuple[Candidate, ...]  # all of them, selected or not, with their final bins
    link: Link
    equation: Equation
    second: SecondPredictor | None
    model: ModelRecord
    selection: SelectionRecord
    shortlist: Shortlist  # that the search chose from
    solution: Solution  # what `model` reports
    warnings: tuple[Problem, ...] = ()

    @property
    def selected(self) -> list[Candidate]:
        return [candidate for candidate in self.candidates if candidate.name in self.equation.effects]
