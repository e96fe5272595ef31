"""The evidence that the artefacts agree with the card."""

from scorec.support.stored import Frozen


class EngineRun(Frozen):
    """One artefact, run on one engine."""

    artefact: str
    engine: str
    probes: int
    rows: int
    disagreements: int
    """Probes and rows with a wrong field. A file that is absent, does not run or is another card's counts as one."""
    details: tuple[str, ...] = ()
    """The disagreements in words."""


class VerificationRecord(Frozen):
    """What was run, and how much of the card the probes reached."""

    runs: tuple[EngineRun, ...]
    covered: int
    """How many of the card's bins, edges, rules and thresholds a probe reached."""
    total: int
    not_covered: tuple[str, ...] = ()

    @property
    def agrees(self) -> bool:
        return not any(run.disagreements for run in self.runs)
