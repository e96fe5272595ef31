"""The monitoring report's sections, but for the drift of each characteristic."""

from collections.abc import Iterator

from scorec.records.performance import UNDATED_PERIOD, Group
from scorec.records.reports.monitor import MonitorRecord
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.charts.svg import FULL
from scorec.reports.exhibits import checks, groups, ranking
from scorec.reports.exhibits.decisions import decision_table, rule_table
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.glossary import terms
from scorec.reports.exhibits.samples import in_sample
from scorec.reports.exhibits.source import source_table, waterfall_table
from scorec.reports.formats import count, fixed, p_value, percent, rate, signed
from scorec.reports.monitor.drift import PSI_GUIDES, drift_section, movement, psi_chart, shift_table
from scorec.reports.page import Page, Section, Tile
from scorec.reports.render import render_template

_TERMS = (
    "Bad", "Bin", "Characteristic", "Decile", "Development", "Divergence", "Fingerprint", "Gini", "Interval",
    "Jeffreys", "KS", "Lift", "Mahalanobis", "p-value", "PD", "PSI", "Standard error",
)  # fmt: skip


def monitor_html(record: MonitorRecord) -> str:
    """The report of `scorec monitor`, as one file."""
    period = " to ".join(dict.fromkeys(each.name for each in (*record.periods[:1], *record.periods[-1:])))
    page = Page(
        kind="Monitoring report",
        title=record.about.title,
        identity=[
            ("Card", record.name),
            ("Version", record.about.version),
            ("Data", record.source.name),
            ("Period", period),
        ],
        fingerprint=record.fingerprint,
        logo=record.about.logo,
        stamp=checks.stamp(record.checks),
        sections=[
            summary_section(record),
            _stability(record),
            drift_section(record),
            _decisions(record),
            _discrimination(record),
            _calibration(record),
            _appendix(record),
        ],
    )
    return render_template("page.html.j2", {"page": page})


def summary_section(record: MonitorRecord) -> Section:
    parts = {
        "verdict": checks.verdict(record.checks),
        "tiles": list(_tiles(record)),
        "findings": checks.findings(record.checks),
        "chart": psi_chart(record, most=8),
    }
    return Section("Summary", _lead(record), parts, in_order=True)


def _lead(record: MonitorRecord) -> str:
    psi = record.score.psi
    dated = [each for each in record.periods if each.name != UNDATED_PERIOD and each.psi is not None]
    lately = f" overall, and {fixed(dated[-1].psi)} in {dated[-1].name}" if len(dated) > 1 else ""
    lead = (
        f"Among {groups.size(record.overall)}, scores have {movement(psi)} since development: the population stability"
        f" index (PSI) is {fixed(psi)}{lately}."
    )
    if psi >= PSI_GUIDES[0] and any(each.name == "score_psi" and each.status == "pass" for each in record.checks):
        lead += " That is within the check’s limit, which allows for chance in a small population."
    name, furthest = max(record.characteristics.items(), key=lambda pair: pair[1].psi)
    return f"{lead} The characteristic that has moved most is {name} (PSI {fixed(furthest.psi)})."


def _tiles(record: MonitorRecord) -> Iterator[Tile]:
    now, then = record.overall, record.development
    yield Tile("Score PSI", fixed(record.score.psi), "from 0.10 is a shift")
    yield Tile("Mean score", fixed(now.mean_score, 1), f"{fixed(then.mean_score, 1)} in development")
    if now.approval_rate is not None:
        yield Tile("Approval rate", percent(now.approval_rate), f"{percent(then.approval_rate)} in development")
    if outcomes := record.outcomes:
        yield Tile(
            "Gini", fixed(outcomes.measures.gini), f"{fixed(outcomes.baseline_gini)} {in_sample(outcomes.baseline)}"
        )
        expected = (
            f"{rate(then.observed)} in development" if now.predicted is None else f"{rate(now.predicted)} predicted"
        )
        yield Tile("Bad rate", rate(now.observed), expected)


def _stability(record: MonitorRecord) -> Section:
    now, then, bins = record.overall, record.development, record.score.bins
    shares = [
        Series("Development", groups.by_position([each.development_share for each in bins]), "bars"),
        Series("Now", groups.by_position([each.share for each in bins]), "bars"),
    ]
    x = Axis("Development’s deciles, lowest scores first", labels=[str(n + 1) for n in range(len(bins))])
    periods = record.periods if len(record.periods) > 1 else ()
    psis = [Series("", groups.by_position([period.psi for period in periods]), "marked line")]
    guides = [Guide(fixed(limit, 2), y=limit) for limit in PSI_GUIDES[:1]]
    by_period = plot(psis, groups.named_axis("Period", periods), Axis("PSI", include=(0,)), guides, height=218)
    parts = {
        "charts": (
            Figure("Scores then and now", plot(shares, x, Axis("Share of applicants", percent=True, include=(0,)))),
            Figure("Score PSI by period", by_period),
        ),
        "ranges": shift_table("The score, in development’s deciles", "Scores", bins),
        "periods": _populations("Applicants by period", "Period", {"": periods}),
        "segments": _populations("Applicants by segment", "Segment", record.segments, own=record.segments_against_own),
    }
    lead = f"The mean score is {fixed(now.mean_score, 1)}, against {fixed(then.mean_score, 1)} in development."
    if periods:
        worst = max(periods, key=lambda period: period.psi or 0)
        lead += f" The period furthest from development is {worst.name} (PSI {fixed(worst.psi)})."
    return Section("Stability", lead, parts, in_order=True)


def _populations(title: str, head: str, members: dict[str, tuple[Group, ...]], *, own: bool = False) -> TableExhibit:
    def line(group: Group) -> TableLine:
        return {
            head: group.name,
            "Applicants": count(group.applicants),
            "Mean score": fixed(group.mean_score, 1),
            "Score PSI": fixed(group.psi),
            "Approval rate": percent(group.approval_rate),
        }

    against = "the same group in development" if own else "all of development"
    note = f"PSI is against {against}, and is above zero by chance alone in a small group."
    return tabulate(title, {name: [*map(line, each)] for name, each in members.items()}, note)


def _decisions(record: MonitorRecord) -> Section:
    if not record.decisions and not record.rules:
        return Section("Decisions", "The card has no cut-off and no rule.")
    now, then = record.overall.approval_rate, record.development.approval_rate
    lead = "The card has no cut-off, so only its rules decide."
    if now is not None and then is not None:
        change = f"a change of {signed((now - then) * 100, 1)} percentage points"
        lead = f"The card accepts {percent(now)} of these applicants, against {percent(then)} in development: {change}."
    periods = record.periods if len(record.periods) > 1 else ()
    series = [Series("", groups.by_position([period.approval_rate for period in periods]), "marked line")]
    x = groups.named_axis("Period", periods)
    y = Axis("Approval rate", percent=True)
    chart = plot(series, x, y, [Guide("Development", y=then)] if then is not None else [], width=FULL, height=170)
    parts = {
        "chart": Figure("Approval rate by period", chart),
        "decisions": decision_table({"Development": record.development_decisions, "Now": record.decisions}),
        "rules": rule_table(record.rules, "now"),
    }
    return Section("Decisions", lead, parts, in_order=True)


def _discrimination(record: MonitorRecord) -> Section:
    early = _other_targets(record)
    if not (outcomes := record.outcomes):
        lead = "The data has no outcomes yet, or not both goods and bads, so the card cannot be measured on its target."
        return Section("Discrimination", lead, {"early": early}, in_order=True)
    then = f"{fixed(outcomes.baseline_gini)} {in_sample(outcomes.baseline)}"
    lead = f"The Gini is {fixed(outcomes.measures.gini)}, against {then}."
    if outcomes.gini_p_value is not None:
        judged = "The fall is more than chance explains" if outcomes.gini_p_value < 0.05 else "There is no clear fall"
        lead += f" {judged} (p-value {p_value(outcomes.gini_p_value)})."
    curves = {"Development": outcomes.development_curve, "Now": outcomes.curve}
    periods = record.periods if len(record.periods) > 1 else ()
    parts = {
        "measures": ranking.measure_table({"Development": outcomes.development, "Now": outcomes.measures}),
        "curves": (ranking.roc_chart(curves), ranking.lift_chart(curves)),
        "period_chart": groups.gini_by_period(periods, outcomes.baseline_gini, outcomes.baseline),
        "periods": groups.ranking_table("Ranking by period", "Period", {"": periods}),
        "segments": groups.ranking_table("Ranking by segment", "Segment", record.segments),
        "early": early,
    }
    return Section("Discrimination", lead, parts, in_order=True)


def _other_targets(record: MonitorRecord) -> TableExhibit:
    lines = {
        name: [
            ranking.measure_line("Population", when, measures)
            for when, measures in (("Development", record.development_alternatives.get(name)), ("Now", now))
            if measures
        ]
        for name, now in record.alternatives.items()
    }
    return tabulate("Ranking on other definitions of bad", lines, "These may be known well before the target is.")


def _calibration(record: MonitorRecord) -> Section:
    outcomes, overall = record.outcomes, record.overall
    if not outcomes:
        return Section("Calibration", "PDs cannot be tested until outcomes are known.")
    if overall.predicted is None:
        return Section("Calibration", "This card gives no probability of default, so there is none to test.")
    periods = record.periods if len(record.periods) > 1 else ()
    stated = record.reweighted
    named = any(band.name != groups.score_range(band) for band in outcomes.bands)
    parts = {
        "basis": outcomes.calibration_basis,
        "charts": (
            groups.predicted_and_observed(
                "Predicted and observed by band", "Band, safest first", outcomes.bands, stated=stated
            ),
            groups.predicted_and_observed("Predicted and observed by period", "Period", periods, stated=stated),
        ),
        "bands": groups.calibration_table(
            "Bad rates by band", "Band", {"": outcomes.bands}, scores=named, stated=stated
        ),
        "periods": groups.calibration_table("Bad rates by period", "Period", {"": periods}, stated=stated),
        "segments": groups.calibration_table("Bad rates by segment", "Segment", record.segments, stated=stated),
    }
    return Section(
        "Calibration", f"Overall, {groups.calibration_finding(overall, stated=stated)}.", parts, in_order=True
    )


def _appendix(record: MonitorRecord) -> Section:
    parts = {
        "notes": " ".join(record.notes),
        "checks": checks.check_table(record.checks),
        "source": source_table(record.source),
        "waterfall": waterfall_table(record.source, record.waterfall),
        "glossary": terms(*_TERMS),
        "warnings": record.warnings,
    }
    lead = "The data went through the exclusions and definitions of the card’s own spec."
    return Section("Appendix", lead, parts, in_order=True)
