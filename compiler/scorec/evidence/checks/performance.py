"""Checks of what the card does on rows that it did not learn from."""

import math
from collections.abc import Iterable, Mapping, Sequence

from scorec.evidence.checks.figures import (
    NEW_DATA,
    SAMPLE_TITLES,
    BuildFigures,
    MonitorFigures,
    at_build,
    at_monitoring,
)
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked, worst
from scorec.evidence.measures.calibration import observed, predicted
from scorec.evidence.measures.groups import Subgroups, calibration_parts
from scorec.records.performance import MISSING_GROUP, Group, Measures
from scorec.stats.calibration import ObservedRate
from scorec.stats.rates import ratio
from scorec.stats.significance import critical_z

# On enough rows any PD is significantly wrong, so the default test lets the bad rate be this much higher.
PD_MARGIN = 0.1


@at_build("gini_gap")
def gini_gap_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    development = build.evidence.samples["development"]
    return _gini_gap(limit, development, build.test_samples, absolute=build.checks.gini_gap.absolute)


@at_monitoring("gini_gap")
def gini_gap_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    outcomes, absolute = monitor.outcomes, monitor.checks.gini_gap.absolute
    return _gini_gap(limit, outcomes.development, {NEW_DATA: outcomes.measures}, absolute=absolute, monitoring=True)


@at_build("calibration")
def calibration_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    """In the samples that test the card; in development only if there is no other with outcomes."""
    samples, card = build.scores.samples, build.scored.card
    tests = {name: counts for name, counts in samples.items() if name != "development" and counts.has_both_classes}
    bands = [
        band
        for name, counts in (tests or samples).items()
        for band in calibration_parts(counts, card, SAMPLE_TITLES[name])
    ]
    return _calibration(
        limit, bands, _relative_bads(build.evidence.samples["development"], build.test_samples.values())
    )


@at_monitoring("calibration")
def calibration_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    bands = calibration_parts(monitor.counts, monitor.scored.card, NEW_DATA)
    return _calibration(limit, bands, _relative_bads(monitor.outcomes.development, [monitor.outcomes.measures]))


def _gini_gap(
    limit: Limit, development: Measures, others: Mapping[str, Measures], *, absolute: bool, monitoring: bool = False
) -> Finding | NotChecked:
    """A fall must be beyond the limit and beyond chance. In monitoring it must be beyond their sum, since the
    optimism of development's Gini, which the build has judged, is part of every later fall.
    """
    then = development.gini
    if then is None or (then <= 0 and not absolute):
        return NotChecked("development has no Gini above 0")
    scale = 1.0 if absolute else then
    findings = []
    for name, other in others.items():
        if other.gini is None:
            continue
        # Without a standard error, which takes two of each class, a Gini may be anything.
        errors = [1 if each is None else each for each in (development.gini_std_error, other.gini_std_error)]
        fall = (then - other.gini) / scale
        error = math.hypot(*errors) / scale
        by_chance = critical_z(len(others)) * error + (limit.value if monitoring else 0)
        unit = " points" if absolute else "%"
        message = (
            f"Gini is {then:.3f} in development and {other.gini:.3f} in {name}: "
            f"a {'fall' if fall >= 0 else 'rise'} of {100 * abs(fall):.1f}{unit}, "
            f"with a standard error of {100 * error:.1f}{unit}."
        )
        findings.append(Finding(fall, limit.value, message, limit.allowing(by_chance)))
    return worst(findings) or NotChecked("there is no other sample with goods and bads")


def _calibration(limit: Limit, bands: Subgroups, relative_bads: float) -> Finding | NotChecked:
    """Jeffreys' test in each band, with the significance shared between them.

    The PD is itself an estimate. So by default the bands count for fewer accounts, as in a test of two samples.
    """
    margin, discount = (0.0, 1.0) if limit.stated else (PD_MARGIN, 1 / (1 + relative_bads))
    results = [
        (ObservedRate(seen.rate, seen.size * discount).jeffreys(pd * (1 + margin)), name, seen.rate, pd)
        for name, counts in bands
        if (seen := observed(counts)) and (pd := predicted(counts)) is not None
    ]
    if not results:
        return NotChecked("there is no PD, or no outcome to compare it with")
    p_value, name, rate, pd = min(results)
    adjusted = min(1.0, p_value * len(results))
    figures = f"{name}, with a bad rate of {rate:.2%} against a mean PD of {pd:.2%}"
    excess = f"more than {margin:.0%} above" if margin else "above"
    if adjusted < limit.value:
        return Finding(adjusted, limit.value, f"The PD is too low, beyond sampling error, for {figures}.")
    return Finding(adjusted, limit.value, f"No bad rate is significantly {excess} its PD. The nearest is {figures}.")


def _relative_bads(development: Measures, others: Iterable[Measures]) -> float:
    """For `_calibration`: the bads that the PD is tested on, over those that it was estimated from."""
    return ratio(max((other.bads for other in others), default=0), development.bads) or 0.0


@at_build("adverse_impact")
def adverse_impact(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    """Each group's approval rate over that of its attribute's reference group."""
    pairs = [
        (attribute, group, _named(record.groups, record.reference), record.impact_ratios[group.name])
        for attribute, record in build.evidence.fairness.items()
        for group in record.groups
        if record.reference
        and group.name in record.impact_ratios
        and group.name not in (record.reference, MISSING_GROUP)
    ]
    findings = []
    for attribute, group, reference, impact in pairs:
        by_chance = 1 - critical_z(len(pairs)) * _impact_std_error(group, reference)
        message = (
            f"By {attribute}, {group.approval_rate:.1%} of the group {group.name} are accepted, against "
            f"{reference.approval_rate:.1%} of {reference.name}: a ratio of {impact:.2f}."
        )
        findings.append(Finding(impact, limit.value, message, limit.allowing(by_chance)))
    return worst(findings, "min") or NotChecked("it takes a cut-off, and a prohibited attribute with two groups")


def _named(groups: Sequence[Group], name: str) -> Group:
    return next(group for group in groups if group.name == name)


def _impact_std_error(group: Group, reference: Group) -> float:
    """Of the ratio of two approval rates, if both groups had the same."""
    accepted = sum((each.approval_rate or 0) * each.effective_size for each in (group, reference))
    rate = accepted / (group.effective_size + reference.effective_size)
    return math.sqrt(max(1 - rate, 0) / rate * (1 / group.effective_size + 1 / reference.effective_size))
