"""What checks are given to look at, and the marks that tie a function to a check of the spec."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from scorec.card.card import Scorecard
from scorec.development.classing.candidate import Candidate
from scorec.development.population.count_table import CountTable
from scorec.development.population.scored import ScoredPopulation
from scorec.development.result import Development
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked
from scorec.evidence.measures.bins import BinTable
from scorec.records.evidence import Evidence
from scorec.records.performance import SampleName, SampleRecord
from scorec.records.reports.monitor import MonitorRecord, Outcomes
from scorec.spec.sections.checks import Checks

SAMPLE_TITLES: dict[SampleName, str] = {
    "development": "development",
    "holdout": "the hold-out sample",
    "out_of_time": "the out-of-time sample",
}
NEW_DATA = "this data"


@dataclass(frozen=True)
class BuildFigures:
    """`scored` and its main table, `scores`, are of the card that `evidence.samples` describes."""

    development: Development
    evidence: Evidence
    scored: ScoredPopulation
    scores: CountTable
    tables: Mapping[str, BinTable]  # of every candidate
    running: ScoredPopulation  # by the card that runs

    @property
    def card(self) -> Scorecard:
        return self.development.card

    @property
    def checks(self) -> Checks:
        return self.development.plan.spec.checks

    @cached_property
    def counts(self) -> CountTable:
        """The development sample's part of `scores`."""
        return self.scores.development

    @property
    def test_samples(self) -> dict[str, SampleRecord]:
        """The other samples, by their titles."""
        return {SAMPLE_TITLES[name]: each for name, each in self.evidence.samples.items() if name != "development"}

    @property
    def selected(self) -> list[BinTable]:
        return [self.tables[each.name] for each in self.card.characteristics]

    @cached_property
    def candidates(self) -> dict[str, Candidate]:
        return {candidate.name: candidate for candidate in self.development.candidates}


@dataclass(frozen=True)
class MonitorFigures:
    """`evidence` is the build's. All else is of the new data."""

    evidence: Evidence
    record: MonitorRecord
    scored: ScoredPopulation
    counts: CountTable
    tables: Sequence[BinTable]  # of the card's characteristics

    @property
    def checks(self) -> Checks:
        return self.scored.plan.spec.checks

    @property
    def outcomes(self) -> Outcomes:
        """For the checks that are monitored `with_outcomes`."""
        assert self.record.outcomes
        return self.record.outcomes


BuildCheck = Callable[[Limit, BuildFigures], Finding | NotChecked]
MonitorCheck = Callable[[Limit, MonitorFigures], Finding | NotChecked]

BUILD_CHECKS: dict[str, BuildCheck] = {}
MONITOR_CHECKS: dict[str, MonitorCheck] = {}


def at_build(name: str) -> Callable[[BuildCheck], BuildCheck]:
    """Marks the function that runs this check in a build."""
    return lambda function: BUILD_CHECKS.setdefault(name, function)


def at_monitoring(name: str) -> Callable[[MonitorCheck], MonitorCheck]:
    """Marks the function that runs this check in `monitor`."""
    return lambda function: MONITOR_CHECKS.setdefault(name, function)
