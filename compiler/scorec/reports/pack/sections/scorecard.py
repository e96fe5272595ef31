"""What are the points?"""

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.score import pd_at
from scorec.records.evidence import Evidence
from scorec.reports.charts.scale import Axis, fit_scale
from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, facts, tabulate, words
from scorec.reports.exhibits.samples import SAMPLE_LABELS
from scorec.reports.formats import fixed, general, listing, percent, points, rate
from scorec.reports.page import Section


def section(card: Scorecard, evidence: Evidence) -> Section:
    parts = {
        "points": points_table(card, evidence if evidence.samples else None),
        "scaling": _scaling(card, evidence),
        "pds": _pds(card, evidence),
        "adjustments": _adjustments(evidence),
        "adjustment_cost": _adjustment_cost(evidence),
    }
    widest = sorted(card.characteristics, key=lambda each: -points_at_stake(card, each))[:3]
    base = f"{points(card.printed(card.base_points))} base points plus " if card.base_points else ""
    stakes = listing(f"{each.name} ({points(points_at_stake(card, each))})" for each in widest)
    lead = f"The score is {base}the points of one row from each table below. The most points are at stake in {stakes}."
    return Section("Scorecard", lead, parts)


def points_at_stake(card: Scorecard, characteristic: Characteristic) -> float:
    """The best bin's points less the worst's."""
    low, high = characteristic.points_range
    return card.printed(high - low)


def points_table(card: Scorecard, evidence: Evidence | None) -> TableExhibit:
    """Every bin's points; with evidence, also its share and a mark if it was adjusted."""
    adjusted = {(each.characteristic, each.bin) for each in evidence.adjustments} if evidence else set()
    groups: dict[str, list[TableLine]] = {}
    for each in card.characteristics:
        records = evidence.characteristics[each.name].bins if evidence else None
        groups[each.name] = [
            {
                "Bin": bin.label + (" †" if (each.name, bin.label) in adjusted else ""),
                "Share": Cell(percent(records[n].share), "number quiet") if records else None,
                "Points": Cell(bin_points(card, each, n), "number strong"),
                "Second score": bin_points(card, each, n, second=True) if card.has_score2 else None,
            }
            for n, bin in enumerate(each.bins)
        ]
    notes = [
        "[25, 35) holds 25 but not 35; (25, 35] holds 35 but not 25; “inf” is no limit.",
        "“Missing” is no value, and “other” is any category not listed.",
        "Shares are of development applicants." if evidence else "",
        "† Adjusted by hand." if adjusted else "",
        *(_slope(card, each) for each in card.characteristics),
        "The second score serves only the chance of an indeterminate outcome." if card.has_score2 else "",
    ]
    return tabulate("The scorecard", groups, " ".join(filter(None, notes)))


def bin_points(card: Scorecard, characteristic: Characteristic, position: int, *, second: bool = False) -> str:
    """A linear term's first bin runs from the points at its low end to those at its high end."""
    bin = characteristic.bins[position]
    line = characteristic.line
    ends = [bin.points2 if second else bin.points]
    if line and position == 0:
        ends.append(ends[0] + line.full_rise(second=second))
    return " to ".join(points(card.printed(end), card.decimals) for end in ends)


def _slope(card: Scorecard, characteristic: Characteristic) -> str:
    if not characteristic.line:
        return ""
    slope = general(characteristic.line.slope / card.unit, 6)
    return (
        f"Each unit of {characteristic.name} adds {slope} points, rounded; a value beyond its range counts as the end."
    )


def _scaling(card: Scorecard, evidence: Evidence) -> TableExhibit:
    pairs = {
        "Possible scores": " to ".join(points(card.printed(end)) for end in card.score_range),
        "Base points": points(card.printed(card.base_points)),
    }
    if not evidence.scaling or not card.probability:
        return facts("Scaling", pairs, "This card gives no probability of default.")
    scaling = evidence.scaling
    local = "" if card.probability.link == "logit" else ", at the anchor only"
    pairs |= {
        "Anchor": f"{general(scaling.points)} points at odds of {_odds(scaling.odds)}",
        "Points to double the odds": general(scaling.pdo) + local,
        "Gini lost by rounding points": fixed(scaling.gini_lost_to_rounding, 4),
    }
    return facts("Scaling", pairs, "Odds are goods to bads.")


def _odds(goods: float) -> str:
    return f"{general(goods, 3)} to 1" if goods >= 1 else f"1 to {general(1 / goods, 3)}"


def _pds(card: Scorecard, evidence: Evidence) -> TableExhibit | None:
    """At round scores, over the range that applicants reach."""
    if not card.probability:
        return None
    low, high = map(card.printed, card.score_range)
    reached = [row.score for row in evidence.strategy.table] or [low, high]
    scores = [score for score, _ in fit_scale(Axis("Score"), reached, 7).ticks if low <= score <= high] or [low]
    lines: list[TableLine] = [
        {"Score": points(score), "PD": rate(pd), "Odds": _odds((1 - pd) / pd) if 1e-6 < pd < 1 - 1e-6 else None}
        for score, pd in zip(scores, pd_at(card.probability, scores).tolist(), strict=True)
    ]
    return tabulate("From score to probability of default (PD)", lines)


def _adjustments(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Characteristic": each.characteristic,
            "Bin": words(each.bin),
            "Before": points(each.before),
            "After": points(each.after),
            "Reason": words(each.reason),
        }
        for each in evidence.adjustments
    ]
    return tabulate("Points changed by hand", lines)


def _adjustment_cost(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Sample": SAMPLE_LABELS[name],
            "Gini before": fixed(cost.gini_before, 4),
            "Gini after": fixed(cost.gini_after, 4),
            "Mean PD before": rate(cost.predicted_before),
            "Mean PD after": rate(cost.predicted_after),
            "Observed": rate(cost.observed),
            "Brier before": fixed(cost.brier_before, 4),
            "Brier after": fixed(cost.brier_after, 4),
        }
        for name, cost in evidence.adjustment_cost.items()
    ]
    return tabulate("What the changes cost", lines, "Brier is the mean squared error of the PD; lower is better.")
