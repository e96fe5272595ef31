"""Does it rank?"""

from itertools import pairwise

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.performance import Histogram
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits import groups, ranking
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.samples import SAMPLE_LABELS, curves, in_sample, main_test, refit_note, sample_pen
from scorec.reports.formats import fixed, listing, percent, points
from scorec.reports.page import Section

_BY_SEGMENT = "Over all samples. PSI measures how far the group’s scores are from its own in development."
_ALL_SAMPLES = "Over all samples. PSI measures how far the group’s scores are from development’s."


def section(card: Scorecard, evidence: Evidence) -> Section:
    if all(sample.gini is None for sample in evidence.samples.values()):
        return Section("Discrimination", "No sample has both goods and bads, so ranking cannot be measured.")
    named = {SAMPLE_LABELS[name]: sample for name, sample in evidence.samples.items()}
    periods = evidence.periods if len(evidence.periods) > 1 else ()
    parts = {
        "measures": ranking.measure_table(named, _concordance(evidence) + refit_note(evidence)),
        "roc": ranking.roc_chart(curves(evidence)),
        "lorenz": ranking.lorenz_chart(curves(evidence)),
        "ks": _ks(evidence),
        "lift": ranking.lift_chart(curves(evidence)),
        "distribution": distribution(card, evidence),
        "samples": _samples(evidence),
        "ties": _ties(evidence),
        "other_targets": _other_targets(evidence),
        "refit": _refit(evidence),
        "period_chart": groups.gini_by_period(periods, evidence.samples["development"].gini),
        "periods": groups.ranking_table("Ranking by period", "Period", {"": periods}, _ALL_SAMPLES),
        "segment_chart": _segments(evidence),
        "segments": groups.ranking_table(
            "Ranking by segment",
            "Segment",
            evidence.segments,
            _BY_SEGMENT if evidence.segment_baselines else _ALL_SAMPLES,
        ),
    }
    return Section("Discrimination", _lead(evidence), parts)


def _lead(evidence: Evidence) -> str:
    ginis = [f"{fixed(s.gini)} {in_sample(name)}" for name, s in evidence.samples.items() if s.gini is not None]
    lead = f"The Gini is {listing(ginis)}."
    if folded := evidence.out_of_fold:
        rows = "" if folded.share > 0.999 else f" on {percent(folded.share, 0)} of its rows"
        lead += (
            f" That flatters the card: out of fold it is {fixed(folded.gini)}, from {folded.folds}-fold"
            f" cross-validation{rows}, with automatic classing, selection and the fit done again in each fold."
        )
    name, test = main_test(evidence)
    if test.lift:
        share, lift = ("10%", test.lift["10%"]) if "10%" in test.lift else next(iter(test.lift.items()))
        lead += f" The lowest-scoring {share} {in_sample(name)} go bad {fixed(lift, 1)} times as often as the average."
    return lead


def _concordance(evidence: Evidence) -> str:
    found = [
        f"{fixed(sample.survival.harrell_c)} {in_sample(name)}"
        for name, sample in evidence.samples.items()
        if sample.survival and sample.survival.harrell_c is not None
    ]
    meaning = "Harrell’s C, the share of pairs in which the lower score defaults first,"
    return f"{meaning} is {listing(found)}. " if found else ""


def _ks(evidence: Evidence) -> Figure:
    name, test = main_test(evidence)
    curve = test.curve
    series = [
        Series("Goods", list(zip(curve.scores, curve.goods, strict=True))),
        Series("Bads", list(zip(curve.scores, curve.bads, strict=True))),
    ]
    guides = [Guide(x=test.ks_score)] if test.ks_score is not None else []
    chart = plot(series, Axis("Score"), Axis("Share at or below", percent=True, include=(0, 1)), guides, height=220)
    return Figure(f"KS {in_sample(name)}", chart, f"KS is the widest gap between the curves: {fixed(test.ks)}.")


def distribution(
    card: Scorecard, evidence: Evidence, height: int = 200, note: str = "The less overlap, the better."
) -> Figure:
    name, test = main_test(evidence)
    histogram = test.histogram
    series = [_outline("Goods", histogram, histogram.goods), _outline("Bads", histogram, histogram.bads)]
    cutoffs = [Guide("Cut-off", x=card.printed(cutoff.accept)) for cutoff in card.cutoffs[-1:]]
    chart = plot(series, Axis("Score"), Axis("Share of the class", percent=True, include=(0,)), cutoffs, height=height)
    return Figure(f"Scores of goods and bads, {SAMPLE_LABELS[name].lower()}", chart, note)


def _samples(evidence: Evidence) -> Figure:
    series = [
        _outline(SAMPLE_LABELS[name], sample.histogram, sample.histogram.applicants, sample_pen(name))
        for name, sample in evidence.samples.items()
    ]
    chart = plot(series, Axis("Score"), Axis("Share of applicants", percent=True, include=(0,)))
    return Figure("Scores of all applicants", chart, "Like populations give like outlines.")


def _outline(name: str, histogram: Histogram, shares: tuple[float, ...], position: int | None = None) -> Series:
    middles = [(low + high) / 2 for low, high in pairwise(histogram.edges)]
    return Series(name, list(zip(middles, shares, strict=True)) if any(shares) else [], pen=position)


def _ties(evidence: Evidence) -> str:
    ties = evidence.samples["development"].ties[:3]
    return listing(f"{points(tie.score)} ({percent(tie.share)})" for tie in ties)


def _other_targets(evidence: Evidence) -> TableExhibit:
    targets: dict[str, list[TableLine]] = {}
    for name, sample in evidence.samples.items():
        widened = (
            {"Indeterminates counted as not bad": sample.with_indeterminates} if sample.with_indeterminates else {}
        )
        for target, measures in {**widened, **sample.alternatives}.items():
            targets.setdefault(target, []).append(ranking.measure_line("Sample", SAMPLE_LABELS[name], measures))
    return tabulate("Ranking on other definitions of bad", targets)


def _refit(evidence: Evidence) -> TableExhibit:
    samples = evidence.refit.samples if evidence.refit else {}
    lines: list[TableLine] = [
        ranking.measure_line("Sample", SAMPLE_LABELS[name], sample) for name, sample in samples.items()
    ]
    return tabulate("The refitted card", lines, "It was fitted on all of these rows, so none of them is a test of it.")


def _segments(evidence: Evidence) -> Figure:
    members = [(f"{name}: {group.name}", group) for name, each in evidence.segments.items() for group in each]
    values = Values("", [group.gini for _, group in members], [groups.gini_span(group) for _, group in members])
    overall = evidence.samples["development"].gini
    panel = Panel(Axis("Gini", include=(0,)), [values], "dots", [overall] if overall is not None else [])
    note = "Whiskers are 95% intervals. The dashed line is the Gini in development."
    return Figure("Gini by segment", row_chart([label for label, _ in members], [panel]), note)
