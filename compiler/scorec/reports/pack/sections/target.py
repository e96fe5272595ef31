"""What is "bad"?"""

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.strategy import RejectsRecord
from scorec.reports.exhibits import history as exhibits
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import rate_and_volume
from scorec.reports.exhibits.samples import bad_rate_note
from scorec.reports.exhibits.target import outcome_table, target_table
from scorec.reports.formats import count, counted, points, rate
from scorec.reports.page import Section
from scorec.reports.wording.target import threshold_support, window_support


def section(card: Scorecard, evidence: Evidence) -> Section:
    if evidence.definitions.bad is None:
        return Section("Target", "The spec defines no target, so the card was not tested against outcomes.")
    bad_rates, volumes = rate_and_volume(evidence.periods)
    parts = {
        "definitions": target_table(evidence.definitions),
        "classes": outcome_table(evidence.samples, bad_rate_note(evidence)),
        "bad_rates": bad_rates,
        "volumes": volumes,
        "indeterminates": any(sample.indeterminates for sample in evidence.samples.values()),
        "rejected": any(sample.rejected for sample in evidence.samples.values()),
        "inference": _inference(evidence.rejects) if evidence.rejects else None,
        "history": _history(evidence),
    }
    return Section("Target", _lead(evidence), parts)


def _lead(evidence: Evidence) -> str:
    sample = evidence.samples["development"]
    classes = f"{counted(sample.bads, 'bad')} and {counted(sample.goods, 'good')}"
    classes += " (weighted)" if evidence.definitions.weight else ""
    lead = f"The development sample has {classes}, a bad rate of {rate(sample.bad_rate)}."
    if stated := evidence.definitions.population_bad_rate:
        lead = (
            f"The development sample has {classes}. The spec states that the population’s bad rate is {rate(stated)}."
        )
    elif evidence.format > 1 and (sample.immature or evidence.definitions.entry):
        lead = f"The development sample has {classes}. An estimated {rate(sample.bad_rate)} default by the horizon."
    rates = {period.name: period.bad_rate for period in evidence.periods if period.bad_rate is not None}
    if len(rates) < 2 or (stated and sample.overall.observed != sample.bad_rate):
        return lead
    low, high = min(rates, key=rates.__getitem__), max(rates, key=rates.__getitem__)
    return f"{lead} Over time the rate runs from {rate(rates[low])} ({low}) to {rate(rates[high])} ({high})."


def _history(evidence: Evidence) -> dict[str, object] | None:
    history, monthly = evidence.history, evidence.source.performance
    if history is None or monthly is None:
        return None
    return {
        "monthly": exhibits.monthly_table(monthly, history),
        "window": window_support(history),
        "vintages": exhibits.vintage_curves(history),
        "caught": exhibits.caught_curve(history),
        "windows": exhibits.caught_table(history),
        "threshold": threshold_support(history, monthly.roll_rates),
        "roll_rates": exhibits.roll_rate_table(monthly, reweighted=evidence.definitions.reweighted),
        "definitions": exhibits.definitions_table(history, monthly),
    }


def _inference(rejects: RejectsRecord) -> TableExhibit:
    def line(name: str, accepts: float, known: float | None, refused: float, inferred: float | None) -> TableLine:
        return {
            "Lowest score of the range": name,
            "Accepted": count(accepts),
            "Known bad rate": rate(known),
            "Rejected": count(refused),
            "Inferred bad rate": rate(inferred),
        }

    lines: list[TableLine] = [
        line(points(round(band.lowest, 1)), band.accepts, band.known_bad_rate, band.rejects, band.inferred_bad_rate)
        for band in rejects.bands
    ]
    total = line("All", rejects.accepts, rejects.known_bad_rate, rejects.rejects, rejects.inferred_bad_rate)
    note = (
        "Scores are those of a first card, fitted on the accepted alone. With the inference, the bad rate of all"
        f" applicants is {rate(rejects.overall_bad_rate)}."
    )
    return tabulate("Known and inferred outcomes", lines, note, total=total)
