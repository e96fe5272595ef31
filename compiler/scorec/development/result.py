"""All that a build has found by the time its card is frozen: what the evidence is gathered from."""

from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.solution import Solution
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.population import Population
from scorec.errors import Problem
from scorec.records.data import SourceRecord
from scorec.records.evidence import WarningsRecord
from scorec.records.model import ModelRecord
from scorec.records.performance import OutOfFold
from scorec.records.selection import SelectionRecord
from scorec.records.strategy import AdjustmentRecord, RejectsRecord, ScalingRecord
from scorec.spec.plan import Plan


@dataclass(frozen=True)
class FitSummary:
    """What the evidence needs to know about how the points came about."""

    candidates: tuple[Candidate, ...]
    model: ModelRecord
    selection: SelectionRecord
    rejects: RejectsRecord | None
    warnings: tuple[Problem, ...]
    solution: Solution | None = None
    out_of_fold: OutOfFold | None = None


@dataclass(frozen=True)
class Development:
    """The card, with the population and the fit that it came from."""

    plan: Plan
    source: SourceRecord
    population: Population
    definition: PopulationDefinition
    card: Scorecard  # the one that runs
    candidates: tuple[Candidate, ...]  # selected or not; the bins of the selected are the card's
    model: ModelRecord  # of `card`
    selection: SelectionRecord
    scaling: ScalingRecord | None  # None for a fixed card with no PD
    adjustments: tuple[AdjustmentRecord, ...] = ()
    unadjusted: Scorecard | None = None  # `card` before the adjustments, if there are any
    rejects: RejectsRecord | None = None
    # After a refit on all samples: the card and the fit from development alone, for which the hold-out is honest.
    first_card: Scorecard | None = None
    first_model: ModelRecord | None = None
    first_definition: PopulationDefinition | None = None  # a stated bad rate holds for the rows that were fitted
    solution: Solution | None = None  # behind `model`; None if nothing was estimated
    out_of_fold: OutOfFold | None = None
    own_warnings: WarningsRecord | None = None
    warnings: tuple[Problem, ...] = ()
