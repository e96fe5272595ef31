"""The sections of explore.html, and what a notebook shows of them."""

from collections.abc import Iterator, Sequence

from scorec.records.performance import UNDATED_PERIOD
from scorec.records.reports.explore import ExploredCandidate, ExploreRecord
from scorec.reports.exhibits import history as history_exhibits
from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, code, tabulate, words
from scorec.reports.exhibits.glossary import terms
from scorec.reports.exhibits.groups import rate_and_volume
from scorec.reports.exhibits.samples import SAMPLE_LABELS, rate_notes
from scorec.reports.exhibits.source import passed_over_table, source_table, waterfall_line, waterfall_table
from scorec.reports.exhibits.target import outcome_table, target_table
from scorec.reports.explore.candidates import candidate_anchor, candidate_page, may_leak, shifts
from scorec.reports.formats import brief, capital, count, counted, fixed, listing, percent, rate, sentence
from scorec.reports.page import Page, Section, Tile, Verdict
from scorec.reports.render import render_template
from scorec.reports.wording.target import threshold_support, window_support

_TERMS = (
    "Bad", "Bin", "Development", "Gini", "Hold-out", "Indeterminate", "Interval", "IV",
    "Out-of-time", "PSI", "Special", "WOE",
)  # fmt: skip
_OWN_TERMS = {
    "Candidate": "A field, or a cross of fields, that a build may take into the card.",
    "Fine class": "About a fiftieth of a number’s values, or one category. Bins are made by joining fine classes.",
}
_MOST_IN_NOTEBOOK = 30  # a notebook stores what it displays


def explore_html(record: ExploreRecord) -> str:
    """The page of `scorec explore`, as one file."""
    periods = [each.name for each in record.periods if each.name != UNDATED_PERIOD]
    dated = dict.fromkeys([*periods[:1], *periods[-1:]])
    page = Page(
        kind="Data exploration",
        title=record.about.title,
        identity=[("Spec", record.name), ("Data", record.source.name), ("Period", " to ".join(dated))],
        logo=record.about.logo,
        sections=[
            _summary(record),
            *_vintages(record),
            _index(record, len(record.characteristics), linked=True),
            _population(record),
            _candidates(record, len(record.characteristics)),
            _appendix(record),
        ],
    )
    return render_template("page.html.j2", {"page": page})


def explore_fragment(record: ExploreRecord) -> str:
    """The page for a notebook: the strongest candidates, each folded away. Its styles touch nothing outside it."""
    context = {
        "title": f"Exploring {record.name}",
        "sections": [
            _summary(record, record.warnings),
            *_vintages(record),
            _index(record, _MOST_IN_NOTEBOOK, linked=False),
            _candidates(record, _MOST_IN_NOTEBOOK),
        ],
    }
    return render_template("exploration.html.j2", context)


def _summary(record: ExploreRecord, warnings: Sequence[str] = ()) -> Section:
    verdict = None
    if record.fault:
        verdict = Verdict("warn", sentence(capital(record.fault)), "The page shows what can be counted all the same.")
    parts = {"verdict": verdict, "tiles": list(_tiles(record)), "warnings": warnings}
    return Section("Summary", _lead(record), parts, in_order=True)


def _lead(record: ExploreRecord) -> str:
    candidates = record.characteristics
    if "development" not in record.samples:
        return "The development sample is empty, so no candidate can be shown."
    lead = f"The spec has {counted(len(candidates), 'candidate')}. No model was fitted: each is taken alone."
    if strongest := [f"{brief(name)} ({fixed(each.iv)})" for name, each in candidates.items() if each.iv][:3]:
        lead += f" The information value is highest for {listing(strongest)}."
    if suspect := [brief(name) for name, each in candidates.items() if may_leak(each, record)]:
        lead += f" The outcome may have leaked into {listing(suspect, 4)}."
    if shifted := [brief(name) for name, each in candidates.items() if shifts(each, record)]:
        lead += f" Between samples or periods, there is a shift in {listing(shifted, 4)}."
    return lead


def _tiles(record: ExploreRecord) -> Iterator[Tile]:
    excluded = sum(step.rows for step in record.waterfall)
    yield Tile("Rows kept", count(record.source.rows - excluded), f"{count(excluded)} excluded")
    if development := record.samples.get("development"):
        yield Tile("Bads", count(development.bads), "in development")
        yield Tile(
            "Bad rate", rate(development.bad_rate), "as stated" if record.definitions.reweighted else "in development"
        )
        unusable = sum(each.fault is not None for each in record.characteristics.values())
        yield Tile(
            "Candidates",
            count(len(record.characteristics)),
            f"{count(unusable)} without usable bins" if unusable else "",
        )


def _vintages(record: ExploreRecord) -> list[Section]:
    """None without a monthly table."""
    history, monthly = record.history, record.source.performance
    if history is None or monthly is None:
        return []
    window, threshold = window_support(history), threshold_support(history, monthly.roll_rates)
    lead = " ".join(each.headline for each in (window, threshold) if each)
    parts = {
        "window": window.detail if window else None,
        "vintages": history_exhibits.vintage_curves(history),
        "caught": (history_exhibits.caught_curve(history), history_exhibits.caught_table(history)),
        "threshold": threshold.detail if threshold else None,
        "roll_rates": history_exhibits.roll_rate_table(monthly, reweighted=record.definitions.reweighted),
        "definitions": history_exhibits.definitions_table(history, monthly),
    }
    lead = lead or "The definition of bad does not rest on the days past due."
    return [Section("Vintages and roll rates", lead, parts, in_order=True)]


def _index(record: ExploreRecord, most: int, *, linked: bool) -> Section:
    parts = {"ranking": _ranking(record, most, linked=linked), "passed_over": passed_over_table(record.passed_over)}
    return Section("Index", record.binning if record.characteristics else "", parts, in_order=True)


def _ranking(record: ExploreRecord, most: int, *, linked: bool) -> TableExhibit:
    tests = [name for name in record.samples if name != "development"]
    lines: list[TableLine] = [
        {
            "Candidate": Cell(brief(name), "text", candidate_anchor(position) if linked else ""),
            "IV": Cell(fixed(each.iv), "number strong"),
            **{f"IV, {SAMPLE_LABELS[test].lower()}": fixed(each.sample_iv.get(test)) for test in tests},
            "Gini": fixed(each.gini),
            **{f"PSI, {SAMPLE_LABELS[test].lower()}": fixed(each.psi.get(test)) for test in tests[-1:]},
            "Missing": percent(each.missing if each.fine else None),
            "Note": words("; ".join(_remarks(each, record))),
        }
        for position, (name, each) in enumerate(list(record.characteristics.items())[:most])
    ]
    note = (
        "IV and Gini are of the bins, in development. An IV under 0.02 is slight, and over 0.3 strong. The search for"
        " bins flatters noise, and so does a small sample. A shift is a PSI of 0.10 or more against development,"
        " and more than chance would give."
    )
    if most < len(record.characteristics):
        note += f" These are the first {most} of {count(len(record.characteristics))}; “write” gives them all."
    return tabulate("The candidates, by information value", lines, note)


def _remarks(candidate: ExploredCandidate, record: ExploreRecord) -> Iterator[str]:
    if candidate.fault:
        yield brief(candidate.fault, 90)
    if candidate.origin in ("spec", "linear"):
        yield "bins set in the spec" if candidate.origin == "spec" else "linear"
    if candidate.leak:
        yield "leaks the old decision"
    if may_leak(candidate, record):
        yield "may leak the outcome"
    if shifted := shifts(candidate, record):
        yield f"shifts in {next(iter(shifted))}" if len(shifted) == 1 else "shifts"


def _population(record: ExploreRecord) -> Section:
    stated, samples = record.definitions, record.samples
    ends = [
        waterfall_line(f"{SAMPLE_LABELS[name]} sample", "", each.rows, record.source) for name, each in samples.items()
    ]
    notes = rate_notes(stated, sum(each.immature for each in samples.values()))
    if any(each.indeterminates for each in samples.values()):
        notes.append("Bad rates and WOE on this page leave indeterminates out.")
    parts = {
        "waterfall": waterfall_table(record.source, record.waterfall, ends),
        "target": target_table(stated) if stated.bad else None,
        "outcomes": outcome_table(samples, " ".join(notes)),
        "periods": rate_and_volume(record.periods),
    }
    lead = "Shares are of all applicants, with an outcome or not. Bad rates and WOE rest on known outcomes."
    if stated.weight:
        lead += f" All counts but those of rows are weighted by {stated.weight}."
    if record.source.fit_rows:
        lead += (
            f" Every row is counted, but fine cuts, percentiles and the list of categories come from a sample of"
            f" {count(record.source.fit_rows)}."
        )
    return Section("Population", lead, parts, in_order=True)


def _candidates(record: ExploreRecord, most: int) -> Section:
    pages = [candidate_page(record, name, at) for at, name in enumerate(list(record.characteristics)[:most])]
    lead = (
        "In each chart of fine classes, a dot is a class in development, and an orange line is the bin that holds it."
        " The dashed grey line is the average. An arrow marks a small class that lies off the scale. Where a class"
        " has no goods or no bads, its WOE is smoothed."
    )
    return Section("Candidates", lead if pages else "There is none to show.", {"pages": pages})


def _appendix(record: ExploreRecord) -> Section:
    history, monthly = record.history, record.source.performance
    parts = {
        "source": source_table(record.source, {"Date column": code(record.definitions.date)}),
        "monthly": history_exhibits.monthly_table(monthly, history) if history and monthly else None,
        "warnings": record.warnings,
        "glossary": dict(sorted((terms(*_TERMS) | _OWN_TERMS).items())),
    }
    return Section("Appendix", "", parts, in_order=True)
