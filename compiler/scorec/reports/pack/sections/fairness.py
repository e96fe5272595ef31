"""Who is declined?"""

from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.performance import FairnessRecord, Group
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import observed_head
from scorec.reports.formats import count, fixed, listing, p_value, percent, rate
from scorec.reports.page import Section

_PROXIES = 5
_EACH_END = 10


@dataclass(frozen=True)
class Attribute:
    """All that is shown of one prohibited attribute."""

    name: str
    chart: Figure
    groups: TableExhibit
    proxies: TableExhibit


def section(card: Scorecard, evidence: Evidence) -> Section:
    if not evidence.fairness:
        return Section("Fairness", "Not assessed: the spec names no prohibited attribute that the data holds.")
    head = observed_head(evidence.definitions.reweighted)
    attributes = [
        Attribute(name, _chart(name, record, head), _groups(name, record, head), _proxies(name, record))
        for name, record in evidence.fairness.items()
    ]
    return Section("Fairness", _lead(evidence), {"attributes": attributes})


def widest_gap(evidence: Evidence) -> tuple[float, str, str, str | None] | None:
    """The lowest adverse impact ratio, with its attribute, its group and the reference."""
    ratios = [
        (value, name, group, record.reference)
        for name, record in evidence.fairness.items()
        for group, value in record.impact_ratios.items()
        if group != record.reference
    ]
    return min(ratios, default=None)


def _lead(evidence: Evidence) -> str:
    lead = (
        f"The card does not read {listing(evidence.fairness)}, but other characteristics can stand in for an attribute."
    )
    if not (gap := widest_gap(evidence)):
        return f"{lead} There are no approval rates to compare, so groups are compared by score."
    value, name, group, reference = gap
    found = next((each for each in evidence.checks if each.name == "adverse_impact" and each.status != "pass"), None)
    if found and found.value is not None and found.value < value - 1e-9:
        return f"{lead} The widest gap is for one value within a range. {found.message}"
    if round(value, 2) == 1:
        return f"{lead} All groups are approved about equally often."
    return (
        f"{lead} The widest gap is by {name}: “{group}” is approved {fixed(value, 2)} times as often as “{reference}”."
    )


def _shown(record: FairnessRecord) -> list[Group]:
    """Of very many groups: the reference, the largest, and those that are approved least."""
    if len(record.groups) <= 2 * _EACH_END:
        return list(record.groups)
    largest = sorted(record.groups, key=lambda each: -each.applicants)[:_EACH_END]
    lowest = sorted(record.impact_ratios, key=record.impact_ratios.__getitem__)[:_EACH_END]
    return [each for each in record.groups if each in largest or each.name in (record.reference, *lowest)]


def _chart(name: str, record: FairnessRecord, head: str) -> Figure:
    groups = _shown(record)
    rates = [
        Values(head, [group.observed for group in groups], [group.observed_interval for group in groups]),
        Values("Predicted", [group.predicted for group in groups]),
    ]
    panels = [
        Panel(Axis("Approval rate", percent=True), [Values("", [group.approval_rate for group in groups])]),
        Panel(Axis("Bad rate", percent=True, include=(0,)), rates, "dots"),
    ]
    note = "A prediction above the whisker (a 95% interval) overstates the group’s risk."
    return Figure(f"Outcomes by {name}", row_chart([group.name for group in groups], panels), note)


def _groups(name: str, record: FairnessRecord, head: str) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Group": group.name + (" (reference)" if group.name == record.reference else ""),
            "Applicants": count(group.applicants),
            "Mean score": fixed(group.mean_score, 1),
            "Approved": percent(group.approval_rate),
            "Adverse impact ratio": fixed(record.impact_ratios.get(group.name), 2),
            "Predicted": rate(group.predicted),
            head: rate(group.observed),
            "Jeffreys p": p_value(group.p_value),
            "Gini": fixed(group.gini),
        }
        for group in _shown(record)
    ]
    note = f"Over all samples. Predicted and {head.lower()} are bad rates."
    if len(lines) < len(record.groups):
        note += f" All {len(record.groups)} groups were tested; these are the largest and the least approved."
    if record.impact_ratios:
        note += " The ratio is the group’s approval rate over the reference’s; under 0.80 is commonly taken as adverse."
    return tabulate(f"Applicants by {name}", lines, note)


def _proxies(name: str, record: FairnessRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {"Characteristic": each.characteristic, "Cramér’s V": fixed(each.cramers_v)} for each in record.proxies
    ]
    note = "From 0 (the bins say nothing of the attribute) to 1 (they give it away)."
    return tabulate(f"The strongest proxies for {name}", lines[:_PROXIES], note)
