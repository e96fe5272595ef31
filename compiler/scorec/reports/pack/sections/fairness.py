"""Who is declined?"""

from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.performance import FairnessRecord
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.formats import count, fixed, listing, p_value, percent, rate
from scorec.reports.page import Section

_PROXIES = 5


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
    attributes = [
        Attribute(name, _chart(name, record), _groups(name, record), _proxies(name, record))
        for name, record in evidence.fairness.items()
    ]
    return Section("Fairness", _lead(evidence), {"attributes": attributes})


def _lead(evidence: Evidence) -> str:
    lead = (
        f"The card does not read {listing(evidence.fairness)}, but other characteristics can stand in for an attribute."
    )
    ratios = [
        (value, name, group, record.reference)
        for name, record in evidence.fairness.items()
        for group, value in record.impact_ratios.items()
        if group != record.reference
    ]
    if not ratios:
        return f"{lead} There are no approval rates to compare, so groups are compared by score."
    value, name, group, reference = min(ratios)
    if round(value, 2) == 1:
        return f"{lead} All groups are approved about equally often."
    return (
        f"{lead} The widest gap is by {name}: “{group}” is approved {fixed(value, 2)} times as often as “{reference}”."
    )


def _chart(name: str, record: FairnessRecord) -> Figure:
    groups = record.groups
    rates = [
        Values("Observed", [group.observed for group in groups], [group.observed_interval for group in groups]),
        Values("Predicted", [group.predicted for group in groups]),
    ]
    panels = [
        Panel(Axis("Approval rate", percent=True), [Values("", [group.approval_rate for group in groups])]),
        Panel(Axis("Bad rate", percent=True, include=(0,)), rates, "dots"),
    ]
    note = "A prediction above the whisker (a 95% interval) overstates the group’s risk."
    return Figure(f"Outcomes by {name}", row_chart([group.name for group in groups], panels), note)


def _groups(name: str, record: FairnessRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Group": group.name + (" (reference)" if group.name == record.reference else ""),
            "Applicants": count(group.applicants),
            "Mean score": fixed(group.mean_score, 1),
            "Approved": percent(group.approval_rate),
            "Adverse impact ratio": fixed(record.impact_ratios.get(group.name), 2),
            "Predicted": rate(group.predicted),
            "Observed": rate(group.observed),
            "Jeffreys p": p_value(group.p_value),
            "Gini": fixed(group.gini),
        }
        for group in record.groups
    ]
    note = "Over all samples. Predicted and observed are bad rates."
    if record.impact_ratios:
        note += " The ratio is the group’s approval rate over the reference’s; under 0.80 is commonly taken as adverse."
    return tabulate(f"Applicants by {name}", lines, note)


def _proxies(name: str, record: FairnessRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {"Characteristic": each.characteristic, "Cramér’s V": fixed(each.cramers_v)} for each in record.proxies
    ]
    note = "From 0 (the bins say nothing of the attribute) to 1 (they give it away)."
    return tabulate(f"The strongest proxies for {name}", lines[:_PROXIES], note)
