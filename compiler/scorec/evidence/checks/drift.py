"""Checks that the applicants are still like those of development."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

from scorec.evidence.checks.figures import (
    NEW_DATA,
    SAMPLE_TITLES,
    BuildFigures,
    MonitorFigures,
    at_build,
    at_monitoring,
)
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked
from scorec.reports.formats import listing
from scorec.stats.significance import critical_z
from scorec.stats.stability import psi_by_chance

SERIOUS_PSI = 0.25
# Drift is looked for again and again, so it gets less room for a false alarm than the other checks.
_RISK = 0.01
# Below this, a period's PSI is far from its chi-squared approximation.
_LEAST_PERIOD = 100
# In simulations at that size, the approximation understates the far tail about this many times.
_HEAVY_TAIL = 10


@dataclass(frozen=True)
class DriftFigure:
    """A figure of the score or of one characteristic, in some applicants."""

    subject: str
    where: str
    value: float
    size: float
    development_size: float
    bins: int = 2
    development_value: float = 0.0
    period: bool = False  # any period may be short, so even a stated limit allows for its sampling error


@at_build("score_psi")
def score_psi_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    baseline = build.evidence.baseline
    assert baseline
    bins = len(baseline.score_shares)
    samples = {name: each.overall for name, each in build.test_samples.items()}
    figures = [
        DriftFigure("the score", name, each.psi, each.effective_size, baseline.size, bins)
        for name, each in samples.items()
        if each.psi is not None
    ]
    return psi_finding(limit, figures)


@at_build("characteristic_psi")
def characteristic_psi_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    sizes = {name: sample.overall.effective_size for name, sample in build.evidence.samples.items()}
    figures = [
        DriftFigure(
            name, SAMPLE_TITLES[sample], psi, sizes[sample], sizes["development"], len(each.ranges or each.bins)
        )
        for name, each in build.evidence.characteristics.items()
        for sample, psi in each.psi.items()
    ]
    return psi_finding(limit, figures)


@at_monitoring("score_psi")
def score_psi_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    assert monitor.evidence.baseline
    record = monitor.record
    figure = partial(
        DriftFigure, "the score", development_size=monitor.evidence.baseline.size, bins=len(record.score.bins)
    )
    figures = [figure(NEW_DATA, record.score.psi, record.overall.effective_size)]
    if len(record.periods) > 1:
        figures += [figure(each.name, each.psi or 0.0, each.effective_size, period=True) for each in record.periods]
    return psi_finding(limit, figures)


@at_monitoring("characteristic_psi")
def characteristic_psi_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    return psi_finding(limit, _of_characteristics(monitor, "psi"))


@at_monitoring("missing")
def missing(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    return rise_finding(limit, _of_characteristics(monitor, "missing"), "missing")


@at_monitoring("unlisted")
def unlisted(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    return rise_finding(limit, _of_characteristics(monitor, "unlisted"), "an unlisted category")


def _of_characteristics(monitor: MonitorFigures, field: Literal["psi", "missing", "unlisted"]) -> list[DriftFigure]:
    """One field of each characteristic's Drift: in all the data, and in each period if there are several."""
    assert monitor.evidence.baseline
    record = monitor.record
    size = monitor.evidence.baseline.size
    figures = []
    for name, shift in record.characteristics.items():
        then = {"psi": 0.0, "missing": shift.development_missing, "unlisted": shift.development_unlisted}[field]
        figure = partial(DriftFigure, name, development_size=size, bins=len(shift.bins), development_value=then)
        figures.append(figure(NEW_DATA, getattr(shift, field), record.overall.effective_size))
        if len(record.periods) > 1:
            for period, moved in zip(record.periods, shift.periods, strict=True):
                figures.append(figure(period.name, getattr(moved, field), period.effective_size, period=True))
    return figures


def psi_finding(limit: Limit, figures: Sequence[DriftFigure]) -> Finding | NotChecked:
    """One finding for all these PSIs, with an allowance for sampling error and for their number."""
    figures = _large_enough(figures)
    findings = []
    for figure in figures:
        risk = _RISK / len(figures) / (_HEAVY_TAIL if figure.period else 1)
        by_chance = psi_by_chance(figure.bins, figure.development_size, figure.size, risk)
        serious = ", which is serious" if figure.value > max(by_chance, SERIOUS_PSI) else ""
        message = f"The PSI of {figure.subject} is {figure.value:.3f} in {figure.where}{serious}."
        findings.append(_finding(limit, figure, figure.value, message, by_chance))
    return _summary(figures, findings)


def rise_finding(limit: Limit, figures: Sequence[DriftFigure], what: str) -> Finding | NotChecked:
    """The same for the rise in a share, such as that of missing values."""
    figures = _large_enough(figures)
    findings = []
    for figure in figures:
        then, now = figure.development_value, figure.value
        # On the arcsine scale, a share's error does not depend on the share, so this holds near 0 too.
        error = math.sqrt(1 / figure.size + 1 / figure.development_size) / 2
        angle = math.asin(math.sqrt(min(then, 1))) + critical_z(len(figures), _RISK) * error
        message = (
            f"In {figure.where}, {figure.subject} is {what} for {now:.1%} of applicants; in development, {then:.1%}."
        )
        if now <= then:
            message = f"No characteristic is {what} more often than in development."
        findings.append(_finding(limit, figure, now - then, message, math.sin(min(angle, math.pi / 2)) ** 2 - then))
    return _summary(figures, findings)


def _large_enough(figures: Sequence[DriftFigure]) -> list[DriftFigure]:
    return [figure for figure in figures if not figure.period or figure.size >= _LEAST_PERIOD]


def _finding(limit: Limit, figure: DriftFigure, value: float, message: str, by_chance: float) -> Finding:
    return Finding(value, limit.value, message, by_chance if figure.period else limit.allowing(by_chance))


def _summary(figures: Sequence[DriftFigure], findings: Sequence[Finding]) -> Finding | NotChecked:
    """The highest value that is over its limit, or else the highest of a whole sample; and what else is over."""
    pairs = list(zip(figures, findings, strict=True))
    over = [(figure, finding) for figure, finding in pairs if finding.excess() > 0]
    if not pairs:
        return NotChecked("there is nothing to compare with development")
    _, found = max(over or pairs, key=lambda pair: (not pair[0].period, pair[1].value))
    if len(over) < 2:
        return found
    places: dict[str, list[str]] = {}
    for figure, _ in sorted(over, key=lambda pair: -pair[1].value):
        places.setdefault(figure.subject, []).append(figure.where)
    each = listing((f"{subject} (in {listing(where, most=2)})" for subject, where in places.items()), most=5)
    return replace(found, message=f"{found.message} Over the limit: {each}.")
