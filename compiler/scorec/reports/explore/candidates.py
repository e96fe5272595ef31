"""All that the page shows of one candidate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from scorec.expr.tree import number_text
from scorec.records.characteristics import BinFigures
from scorec.records.performance import UNDATED_PERIOD
from scorec.records.reports.explore import BinOrigin, ExploredBin, ExploredCandidate, ExploreRecord, FineClass
from scorec.reports.charts.classes import ClassAxis, class_chart, histogram
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, facts, tabulate
from scorec.reports.exhibits.groups import SIZEABLE, bins_by_period, bins_by_sample
from scorec.reports.exhibits.samples import SAMPLE_LABELS
from scorec.reports.formats import brief, count, counted, fixed, general, listing, percent, rate, sentence
from scorec.reports.monitor.drift import PSI_GUIDES
from scorec.stats.stability import psi_by_chance

# Of more categories than these, only the largest are drawn and listed. A number's classes are all shown.
_MOST_DRAWN, _MOST_LISTED = 30, 200
# A number with few classes reads better with a row for each, and many special codes need the room.
_FEW_RANGES, _MOST_NAMED = 8, 12
_FALSE_ALARM = 0.01
_LEAST_WOE = (-0.2, 0.2)  # an axis that spans less would make noise look like an effect
_ORIGINS: dict[BinOrigin, str] = {
    "automatic": "automatic bins",
    "spec": "bins that the spec sets",
    "linear": "deciles",
}
_PERCENTILES = {1: "1st percentile", 25: "Lower quartile", 50: "Median", 75: "Upper quartile", 99: "99th percentile"}


@dataclass(frozen=True)
class CandidatePage:
    """`parts` are printed in order. `fine` is folded away below them."""

    name: str
    anchor: str
    lead: str
    comment: str | None
    parts: dict[str, object]
    fine: TableExhibit


def candidate_anchor(position: int) -> str:
    return f"candidate-{position + 1}"


def candidate_page(record: ExploreRecord, name: str, position: int) -> CandidatePage:
    candidate, short = record.characteristics[name], brief(name)
    followed = candidate.ranges or candidate.bins
    unit = "class" if candidate.ranges else "bin"
    by_sample = bins_by_sample(followed, record.samples) if len(record.samples) > 1 else Markup()
    by_period = bins_by_period(short, record.periods, followed)
    parts: dict[str, object] = {
        "values": (_histogram(short, candidate), _values(short, candidate)) if candidate.distribution else None,
        "fine": _fine_chart(short, candidate, record),
        "bins": _bin_table(short, candidate, record),
        "samples": Figure(f"{short}: each {unit} in each sample", by_sample),
        "periods": Figure(f"{short}: each {unit} over time", by_period.svg, by_period.note),
    }
    lead = " ".join(_lead(candidate, record))
    return CandidatePage(name, candidate_anchor(position), lead, candidate.comment, parts, _fine_table(candidate))


def shifts(candidate: ExploredCandidate, record: ExploreRecord) -> dict[str, float]:
    """The PSI of each sample and period that differs from development by a shift, and by more than chance."""
    bins = sum(bin.share > 0 for bin in candidate.ranges or candidate.bins)
    periods = zip(record.periods, candidate.period_psi, strict=False)
    compared = [
        (f"the {SAMPLE_LABELS[name].lower()} sample", record.samples[name], psi) for name, psi in candidate.psi.items()
    ]
    compared += [(period.name, period, psi) for period, psi in periods if period.name != UNDATED_PERIOD]
    size = record.samples["development"].effective_size
    return {
        name: psi
        for name, group, psi in compared
        if psi >= PSI_GUIDES[0] and psi > psi_by_chance(bins, size, group.effective_size, _FALSE_ALARM / len(compared))
    }


def may_leak(candidate: ExploredCandidate, record: ExploreRecord) -> bool:
    """Whether a card with it would trip the check `leak`."""
    return record.leak_limit is not None and (candidate.iv or 0) > record.leak_limit


def _lead(candidate: ExploredCandidate, record: ExploreRecord) -> Iterator[str]:
    if candidate.type == "combination":
        yield f"A cross of {listing(candidate.fields)}."
    if candidate.categories:
        yield f"It has {counted(candidate.categories, 'category', 'categories')}."
    if candidate.unlisted:
        yield f"For {percent(candidate.unlisted)} of applicants, the category has no class of its own, and is “other”."
    if candidate.fault:
        opening = "These bins are of no use to a model" if candidate.origin else "It has no bins"
        yield sentence(f"{opening}: {candidate.fault}")
    elif candidate.origin is None:
        yield "It has no bins, since development lacks goods or bads."
    elif candidate.iv is not None:
        strength = f"its IV is {fixed(candidate.iv)} and its Gini {fixed(candidate.gini)}"
        yield f"In the {_ORIGINS[candidate.origin]}, {strength}."
    if candidate.origin == "linear":
        yield "It enters a model as a straight line; the deciles are for display."
    if candidate.ranges:
        ranges = (
            "ranges of its values"
            if candidate.categories is None and candidate.type == "number"
            else "its largest categories"
        )
        yield f"No bins part its values, so samples and periods are compared in {ranges}."
    if shifted := shifts(candidate, record):
        worst = max(shifted, key=shifted.__getitem__)
        most = f"most in {worst}: PSI" if len(shifted) > 1 else "PSI"
        yield f"It differs from development in {listing(shifted, 4)} ({most} {fixed(shifted[worst])})."
    if candidate.leak:
        yield f"It is {candidate.leak}."
    if may_leak(candidate, record):
        yield f"An IV above {general(record.leak_limit)} is suspect: check that it was known before the outcome."


def _histogram(name: str, candidate: ExploredCandidate) -> Figure:
    assert candidate.distribution is not None
    edges, shares = candidate.distribution.edges, candidate.distribution.shares
    single_values = candidate.distribution.whole and edges[1:2] == (edges[0] + 1,)
    chart = histogram(name, [general(edge, 12) for edge in edges], shares, single_values=single_values)
    note = "A pale bar at either end holds all values beyond the others." if shares[0] or shares[-1] else ""
    return Figure(f"{name}: distribution", chart, note)


def _values(name: str, candidate: ExploredCandidate) -> TableExhibit:
    assert candidate.distribution is not None
    pairs: TableLine = {
        **{_PERCENTILES[share]: general(value) for share, value in candidate.distribution.percentiles.items()},
        "Missing": percent(candidate.missing),
        "Special values": percent(candidate.special or None),
    }
    note = "Percentiles are of the goods and bads, to four digits." if candidate.distribution.percentiles else ""
    return facts(f"{name}: values", pairs, note)


def _woe(figures: BinFigures, candidate: ExploredCandidate) -> float | None:
    """None where it says nothing."""
    return figures.woe if figures.goods + figures.bads and candidate.fine_iv is not None else None


def _fine_chart(name: str, candidate: ExploredCandidate, record: ExploreRecord) -> Figure:
    if not candidate.fine:
        return Figure("", Markup())
    title = f"{name}: fine classes" + (f", under the {_ORIGINS[candidate.origin]}" if candidate.origin else "")
    ranges = len(candidate.cuts) + 1
    named = [each for each in candidate.fine[ranges:] if each.share]
    overall = record.samples["development"].bad_rate
    if ranges > _FEW_RANGES and len(named) <= _MOST_NAMED:
        classes = [*candidate.fine[:ranges], *named]
        cuts = [number_text(cut).replace("-", "−") for cut in candidate.cuts]
        x = ClassAxis(name, cuts, [each.label for each in named], [each.bin for each in classes])
        shares, rates, woes = _panels(classes, candidate, overall, ("Share", "WOE"))
        return Figure(title, class_chart(x, [(rates, 136), (woes, 104), (shares, 44)]))
    classes, note = _largest(candidate, _MOST_DRAWN)
    panels = _panels(classes, candidate, overall, ("Share of applicants", "WOE (higher is safer)"))
    stripes = [each.bin for each in classes] if candidate.bins else ()
    return Figure(title, row_chart([each.label for each in classes], panels, groups=stripes), note)


def _largest(candidate: ExploredCandidate, most: int) -> tuple[list[FineClass], str]:
    """The classes that hold anyone, with categories by bin; and what is left out of very many."""
    classes = [each for each in candidate.fine if each.share]
    if candidate.cuts:
        return classes, ""
    kept = sorted(range(len(classes)), key=lambda at: (classes[at].kind == "ordinary", -classes[at].share))[:most]
    shown, note = [classes[at] for at in sorted(kept)], ""
    if len(shown) < len(classes):
        rest = percent(1 - sum(each.share for each in shown))
        others = counted(len(classes) - most, "smaller class", "smaller classes")
        note = f"Not shown: {others}, with {rest} of applicants. explore.json has them all."
    return sorted(shown, key=lambda each: each.bin or 0), note


def _panels(
    classes: Sequence[FineClass], candidate: ExploredCandidate, overall: float | None, titles: tuple[str, str]
) -> list[Panel]:
    """Share, bad rate and WOE. The axes span the sizeable classes, the bins, and what a small class proves."""
    holders = [None if each.bin is None else candidate.bins[each.bin] for each in classes]
    bin_rates = [each.bad_rate if each else None for each in holders]
    bin_woes = [_woe(each, candidate) if each else None for each in holders]
    woes = [_woe(each, candidate) for each in classes]
    rated = [(each.share >= SIZEABLE, each.interval) for each in classes if each.interval]
    rate_span = [0, *(high if sizeable else low for sizeable, (low, high) in rated), *bin_rates]
    woe_span = [
        *_LEAST_WOE,
        *(woe for each, woe in zip(classes, woes, strict=True) if each.share >= SIZEABLE / 4),
        *bin_woes,
    ]
    shares = [each.share for each in classes]

    def steps(values: Sequence[float | None]) -> Values | None:
        return Values("Bin", values) if candidate.bins else None

    def known(values: Sequence[float | None]) -> tuple[float, ...]:
        return tuple(value for value in values if value is not None)

    fine = "Fine class, with the 95% interval of its bad rate"
    return [
        Panel(Axis(titles[0], percent=True, include=(0, *shares)), [Values("", shares)]),
        Panel(
            Axis("Bad rate", percent=True, include=known(rate_span)),
            [Values(fine, [each.bad_rate for each in classes], [each.interval for each in classes])],
            "dots",
            known([overall]),
            steps(bin_rates),
            cuts_spans=True,
        ),
        Panel(Axis(titles[1], include=known(woe_span)), [Values(fine, woes)], "dots", [0], steps(bin_woes)),
    ]


def _line(figures: FineClass | ExploredBin, candidate: ExploredCandidate) -> TableLine:
    return {
        "Share": percent(figures.share),
        "Goods": count(figures.goods),
        "Bads": count(figures.bads),
        "Bad rate": rate(figures.bad_rate),
        "WOE": fixed(_woe(figures, candidate)),
    }


def _bin_table(name: str, candidate: ExploredCandidate, record: ExploreRecord) -> TableExhibit:
    if candidate.origin is None:
        return tabulate("", [])
    lines: list[TableLine] = [
        {
            "Bin": brief(bin.label, 90),
            **_line(bin, candidate),
            "IV": fixed(None if candidate.iv is None else bin.iv),
            **{f"{SAMPLE_LABELS[sample]} bad rate": rate(each.bad_rate) for sample, each in bin.samples.items()},
        }
        for bin in candidate.bins
        if bin.kind == "ordinary" or bin.share or any(each.share for each in bin.samples.values())
    ]
    development = record.samples["development"]
    total = {
        "Bin": "All",
        "Goods": count(development.goods),
        "Bads": count(development.bads),
        "Bad rate": rate(development.bad_rate),
        "IV": fixed(candidate.iv),
        **{f"{SAMPLE_LABELS[sample]} bad rate": rate(each.bad_rate) for sample, each in record.samples.items()},
    }
    before = ", before any model" if candidate.origin == "automatic" else ""
    return tabulate(f"{name}: the {_ORIGINS[candidate.origin]}{before}", lines, total=total)


def _fine_table(candidate: ExploredCandidate) -> TableExhibit:
    classes, note = _largest(candidate, _MOST_LISTED)
    groups: dict[str, list[TableLine]] = {}
    for each in classes:
        holder = "" if each.bin is None else f"Bin {each.bin + 1}: {brief(candidate.bins[each.bin].label, 90)}"
        interval = " to ".join(map(rate, each.interval or ()))
        line = {"Fine class": brief(each.label, 90), **_line(each, candidate), "95% interval of the rate": interval}
        groups.setdefault(holder, []).append(line)
    return tabulate(f"The figures of {counted(len(classes), 'fine class', 'fine classes')}", groups, note)
