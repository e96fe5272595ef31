"""Checks of what the card does on rows that it did not learn from."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from scorec.evidence.checks.figures import (
    NEW_DATA,
    SAMPLE_TITLES,
    BuildFigures,
    MonitorFigures,
    at_build,
    at_monitoring,
)
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked, worst
from scorec.evidence.measures.calibration import predicted
from scorec.evidence.measures.grouping import MOST_GROUPS, single_values
from scorec.evidence.measures.groups import Subgroups, calibration_parts
from scorec.expr.tree import Field
from scorec.records.performance import MISSING_GROUP, Group, Measures, OutOfFold
from scorec.reports.exhibits.samples import in_sample
from scorec.reports.formats import capital
from scorec.reports.wording.models import TURN_ROUND
from scorec.spec.model_types import model_type
from scorec.stats.calibration import ObservedRate
from scorec.stats.rates import ratio
from scorec.stats.significance import critical_z

# On enough rows any PD is significantly wrong, so the default test lets the bad rate be this much higher.
PD_MARGIN = 0.1
# `monitor` runs again and again, so a default limit leaves less room there for a false alarm.
MONITORING_RISK = 0.02


@at_build("gini_gap")
def gini_gap_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    development = build.evidence.samples["development"]
    return _gini_gap(limit, "in development", development, build.test_samples, absolute=build.checks.gini_gap.absolute)


@at_monitoring("gini_gap")
def gini_gap_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    """Development's own Gini flatters the card. Where there is no other, a fall must pass the limit plus chance."""
    source, baseline = monitor.evidence.honest_gini
    flattering = source == "development" and model_type(monitor.evidence.model.type).fitted
    now, absolute = {NEW_DATA: monitor.outcomes.measures}, monitor.checks.gini_gap.absolute
    slack = limit.value if flattering else 0.0
    return _gini_gap(limit, in_sample(source), baseline, now, absolute=absolute, risk=MONITORING_RISK, slack=slack)


@at_build("ranking")
def ranking(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    source, measured = build.evidence.honest_gini
    if measured.gini is None or measured.gini_interval is None:
        return NotChecked("there are too few goods or bads")
    low, high = measured.gini_interval
    figures = f"{measured.gini:.3f} {in_sample(source)}, with a 95% interval of {low:.3f} to {high:.3f}"
    if high < 0:
        advice = "" if model_type(build.evidence.model.type).fitted else f" {capital(TURN_ROUND)}."
        return Finding(
            low, limit.value, f"The card runs backwards: higher scores are riskier. Its Gini is {figures}.{advice}"
        )
    if low <= 0:
        message = f"The card is no better than chance, as far as the data can show: its Gini is {figures}."
        return Finding(min(low, -1e-12), limit.value, message)
    return Finding(low, limit.value, f"The Gini is {figures}.")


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
    limit: Limit,
    where: str,
    baseline: Measures | OutOfFold,
    others: Mapping[str, Measures],
    *,
    absolute: bool,
    risk: float = 0.05,
    slack: float = 0.0,
) -> Finding | NotChecked:
    """A fall must be beyond the limit, and beyond chance plus `slack`. `where` says what the baseline is."""
    then = baseline.gini
    if then is None or (then <= 0 and not absolute):
        return NotChecked(f"there is no Gini above 0 {where}")
    scale = 1.0 if absolute else then
    findings = []
    for name, other in others.items():
        if other.gini is None:
            continue
        # Without a standard error, which takes two of each class, a Gini may be anything.
        errors = [1 if each is None else each for each in (baseline.gini_std_error, other.gini_std_error)]
        fall = (then - other.gini) / scale
        error = math.hypot(*errors) / scale
        by_chance = critical_z(len(others), risk) * error + slack
        unit = " points" if absolute else "%"
        message = (
            f"Gini is {then:.3f} {where} and {other.gini:.3f} in {name}: "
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
        if (seen := counts.observed) and (pd := predicted(counts)) is not None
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
    comparisons = [each for name in build.evidence.fairness for each in _impact_comparisons(name, build)]
    shown: list[Finding] = []
    others: list[Finding] = []
    for attribute, group, reference, is_main in comparisons:
        impact = (group.approval_rate or 0) / (reference.approval_rate or 1)
        by_chance = 1 - critical_z(len(comparisons)) * _impact_std_error(group, reference)
        message = (
            f"By {attribute}, {group.approval_rate:.1%} of the group {group.name} are accepted, against "
            f"{reference.approval_rate:.1%} of {reference.name}: a ratio of {impact:.2f}."
        )
        # Among many small groups, chance alone would break even a stated limit.
        finding = Finding(impact, limit.value, message, limit.allowing(by_chance) if is_main else by_chance)
        (shown if group in build.evidence.fairness[attribute].groups else others).append(finding)
    broken = [[each for each in findings if each.excess("min") > 0] for findings in (shown, others)]
    found = worst(broken[0] or broken[1] or shown, "min")
    if found and len(broken[0]) > 1:
        found = replace(found, message=f"{found.message} In all, {len(broken[0])} groups are below the limit.")
    return found or NotChecked("it takes a cut-off, and a prohibited attribute with two groups")


def _impact_comparisons(attribute: str, build: BuildFigures) -> list[tuple[str, Group, Group, bool]]:
    """Each group with the reference, and whether it is among the largest."""
    record = build.evidence.fairness[attribute]
    if not record.reference:
        return []
    groups = [each for each in record.groups if each.name in record.impact_ratios and each.name != MISSING_GROUP]
    groups.sort(key=lambda each: -each.applicants)
    main = {each.name for each in groups[:MOST_GROUPS]}
    if record.in_ranges:
        scored = build.running
        groups += single_values(scored, Field(attribute, scored.plan.types[attribute]))
    reference = _named(record.groups, record.reference)
    tested = (each for each in groups if each is not reference and each.approval_rate is not None)
    return [(attribute, each, reference, each.name in main) for each in tested]


def _named(groups: Sequence[Group], name: str) -> Group:
    return next(group for group in groups if group.name == name)


def _impact_std_error(group: Group, reference: Group) -> float:
    """Of the ratio of two approval rates, if both groups had the same."""
    accepted = sum((each.approval_rate or 0) * each.effective_size for each in (group, reference))
    rate = accepted / (group.effective_size + reference.effective_size)
    return math.sqrt(max(1 - rate, 0) / rate * (1 / group.effective_size + 1 / reference.effective_size))
