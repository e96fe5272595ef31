"""The adverse findings of later sections that no check reports, in a sentence each for the first page."""

from collections.abc import Iterator

from scorec.records.evidence import Evidence
from scorec.reports.formats import fixed, listing, rate
from scorec.reports.pack.sections.fairness import widest_gap
from scorec.reports.pack.sections.model import doubtful_characteristics, tested_assumption
from scorec.reports.wording.selection import cost_of_filter

_ADVERSE_RATIO = 0.8


def adverse_findings(evidence: Evidence) -> Iterator[str]:
    model = evidence.model
    for cost in evidence.filter_costs[:2]:
        yield f"A default filter removed {cost.characteristic}: {cost_of_filter(cost)}."
    if others := [cost.characteristic for cost in evidence.filter_costs[2:]]:
        yield f"So it did {listing(others, most=3)}."
    if weak := doubtful_characteristics(model):
        yield f"The effect of {listing(weak, most=3)} could be chance."
    if model.reversed_curves:
        yield f"The points of {listing(model.reversed_curves, most=3)} run against the bad rates taken alone."
    if (assumption := tested_assumption(model)) and not assumption[1]:
        yield f"The model’s assumption of {assumption[0]} is in doubt."
    if model.negative_probability_rows:
        yield "The model’s slopes cross, so it gives some accounts no chance of being indeterminate."
    yield from _understated(evidence)
    reported = any(check.name == "adverse_impact" and check.status != "pass" for check in evidence.checks)
    if (gap := widest_gap(evidence)) and gap[0] < _ADVERSE_RATIO and not reported:
        yield f"By {gap[1]}, “{gap[2]}” is approved only {fixed(gap[0], 2)} times as often as “{gap[3]}”."


def _understated(evidence: Evidence) -> Iterator[str]:
    """The periods and segments whose PD is too low, allowing for their number."""
    periods = [(f"in {each.name}", each) for each in evidence.periods] if len(evidence.periods) > 1 else []
    segments = [(f"for {name} “{each.name}”", each) for name, groups in evidence.segments.items() for each in groups]
    tested = [(each.p_value, where, each) for where, each in (*periods, *segments) if each.p_value is not None]
    if low := sorted((each for each in tested if each[0] * len(tested) < 0.05), key=lambda each: each[0]):
        _, where, group = low[0]
        others = f", and also {listing([each[1] for each in low[1:]], most=2)}" if low[1:] else ""
        yield f"The PD is too low {where} ({rate(group.predicted)} against {rate(group.observed)}){others}."
