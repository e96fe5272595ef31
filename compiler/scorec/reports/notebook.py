"""What a notebook displays for a card, and for the results of `build`, `monitor` and `compare`."""

from collections.abc import Mapping, Sequence

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.reports.compare import CompareRecord
from scorec.records.reports.monitor import MonitorRecord
from scorec.reports import compare
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Figure
from scorec.reports.exhibits.policy import band_table, derived_table, policy_table
from scorec.reports.exhibits.ranking import roc_chart
from scorec.reports.exhibits.samples import curves
from scorec.reports.monitor import report
from scorec.reports.pack.sections import characteristics, discrimination, scorecard, summary
from scorec.reports.page import Section
from scorec.reports.render import render_template


def card_fragment(card: Scorecard) -> str:
    """The points, a chart of their weight, and the policy. Its styles touch nothing outside it."""
    at_stake = Values("", [scorecard.points_at_stake(card, each) for each in card.characteristics])
    chart = row_chart([each.name for each in card.characteristics], [Panel(Axis("Points"), [at_stake])])
    return _fragment(card, None, {"stakes": Figure("Points at stake: the best bin’s less the worst’s", chart)}, ())


def result_fragment(card: Scorecard, evidence: Evidence) -> str:
    """The pack in brief: checks, performance, points, and each characteristic folded away."""
    if not evidence.samples:
        return card_fragment(card)
    first_page = summary.section(card, evidence).parts
    parts = {name: first_page[name] for name in ("verdict", "tiles", "findings", "samples")}
    parts["charts"] = roc_chart(curves(evidence)), discrimination.distribution(card, evidence, height=220)
    parts["warnings"] = evidence.warnings
    profiles = [
        characteristics.characteristic_page(card, evidence, position) for position in range(len(card.characteristics))
    ]
    return _fragment(card, evidence, parts, profiles)


def monitor_fragment(record: MonitorRecord) -> str:
    return _summary_fragment(f"Monitoring {record.name}", record.fingerprint, report.summary_section(record))


def compare_fragment(record: CompareRecord) -> str:
    return _summary_fragment("Comparison of cards", None, compare.summary_section(record))


def _summary_fragment(title: str, fingerprint: str | None, section: Section) -> str:
    """The first section of a report."""
    return plain_fragment(title, fingerprint, section.lead, section.parts)


def plain_fragment(title: str, fingerprint: str | None, lead: str, parts: Mapping[str, object]) -> str:
    context = {"title": title, "fingerprint": fingerprint, "lead": lead, "parts": parts}
    return render_template("fragment.html.j2", {**context, "points": None, "after": (), "profiles": ()})


def _fragment(
    card: Scorecard,
    evidence: Evidence | None,
    parts: Mapping[str, object],
    profiles: Sequence[characteristics.CharacteristicPage],
) -> str:
    context = {
        "title": card.name,
        "fingerprint": card.fingerprint,
        "lead": summary.size_and_range(card),
        "parts": parts,
        "points": scorecard.points_table(card, evidence),
        "after": [derived_table(card), policy_table(card), band_table(card)],
        "profiles": profiles,
    }
    return render_template("fragment.html.j2", context)
