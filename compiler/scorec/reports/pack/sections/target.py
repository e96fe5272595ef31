"""What is "bad"?"""

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.strategy import RejectsRecord
from scorec.reports.charts.plot import Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits import history as exhibits
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, code, facts, tabulate
from scorec.reports.exhibits.groups import by_position, named_axis
from scorec.reports.exhibits.samples import SAMPLE_LABELS, bad_rate_note
from scorec.reports.formats import count, counted, general, points, rate
from scorec.reports.page import Section
from scorec.reports.wording.target import threshold_support, window_support


def section(card: Scorecard, evidence: Evidence) -> Section:
    if evidence.definitions.bad is None:
        return Section("Target", "The spec defines no target, so the card was not tested against outcomes.")
    periods = evidence.periods if len(evidence.periods) > 1 else ()
    x = named_axis("Period", periods)
    rates = [Series("", by_position([period.bad_rate for period in periods]), "marked line")]
    volumes = [Series("", by_position([period.applicants for period in periods]), "bars")]
    parts = {
        "definitions": _definitions(evidence),
        "classes": _classes(evidence),
        "bad_rates": Figure("Bad rate by period", plot(rates, x, Axis("Bad rate", percent=True, include=(0,)))),
        "volumes": Figure("Applicants by period", plot(volumes, x, Axis("Applicants", include=(0,), whole=True))),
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


def _definitions(evidence: Evidence) -> TableExhibit:
    stated = evidence.definitions
    pairs: TableLine = {
        "Rejected": code(stated.rejected),
        "Bad": code(stated.bad),
        "Indeterminate": code(stated.indeterminate),
        "Good": code(stated.good) if stated.good else "Any other account for which the definition of bad is false",
        "Time to default": code(stated.time),
        "At risk from": code(stated.entry),
        "Horizon": general(stated.horizon),
        **{f"Also measured on: {name}": code(when) for name, when in stated.alternatives.items()},
    }
    return facts("Definitions", pairs, "A row takes the first class whose condition is true.")


def _classes(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Sample": SAMPLE_LABELS[name],
            "Goods": count(sample.goods),
            "Bads": count(sample.bads),
            "Indeterminate": count(sample.indeterminates or None),
            "Rejected": count(sample.rejected or None),
            "Too young to tell": count(sample.immature or None),
            "Outcome unknown": count(sample.unknown or None),
            "Bad rate": rate(sample.bad_rate),
        }
        for name, sample in evidence.samples.items()
    ]
    return tabulate("Outcomes by sample", lines, bad_rate_note(evidence) or "The bad rate is bads over goods and bads.")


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
