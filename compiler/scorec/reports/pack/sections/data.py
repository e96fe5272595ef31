"""Who is in it?"""

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.exhibit import Cell, TableExhibit, TableLine, code, tabulate, words
from scorec.reports.exhibits.samples import SAMPLE_LABELS
from scorec.reports.exhibits.source import source_table, waterfall_line, waterfall_table
from scorec.reports.formats import count, counted, listing, percent, quotient, rate
from scorec.reports.page import Section


def section(card: Scorecard, evidence: Evidence) -> Section:
    source, definitions = evidence.source, evidence.definitions
    more: dict[str, str | Cell] = {
        "Period": " to ".join(dict.fromkeys(evidence.months or ())),
        "Date column": code(definitions.date),
    }
    if definitions.weight:
        weights = f"{definitions.weight} ({definitions.weight_kind})"
        more["Weights"] = f"{weights}. Rows are counted as they are; all else is weighted."
    if source.fit_rows:
        more["Rows in the fit"] = (
            f"A sample of {count(source.fit_rows)}. Bins and measures of performance use every row."
        )
    parts = {
        "source": source_table(source, more),
        "joins": _joins(evidence),
        "waterfall": waterfall_table(source, evidence.waterfall, _sample_lines(evidence)),
        "fields": _fields(card, evidence),
        "complete": sum(not (each.missing or each.special or each.unlisted) for each in evidence.fields.values()),
    }
    return Section("Data", _lead(evidence), parts)


def _lead(evidence: Evidence) -> str:
    rows = evidence.source.rows
    excluded = sum(step.rows for step in evidence.waterfall)
    period = f", dated {' to '.join(dict.fromkeys(evidence.months))}" if evidence.months else ""
    left_out = f"{count(excluded)} ({percent(quotient(excluded, rows))}) were" if excluded else "none was"
    sizes = listing(
        f"{count(each.rows)} in the {SAMPLE_LABELS[name].lower()}" for name, each in evidence.samples.items()
    )
    return f"The data has {counted(rows, 'row')}{period}, of which {left_out} excluded. That leaves {sizes} sample."


def _joins(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Table": join.source.name,
            "Key": code(
                ", ".join(ours if ours == theirs else f"{ours} = {theirs}" for ours, theirs in join.key.items())
            ),
            "Rows matched": count(join.matched),
            "Match rate": percent(quotient(join.matched, evidence.source.rows)),
            "Unmatched rows kept": count(outcomes.unmatched_rows),
            "Bad rate, matched": rate(outcomes.matched_bad_rate),
            "Bad rate, unmatched": rate(outcomes.unmatched_bad_rate),
        }
        for join, outcomes in zip(evidence.source.joins, evidence.joins, strict=True)
    ]
    note = (
        "The match rate is of all rows read, and the bad rates of those that the exclusions keep. A row with no match"
        " has missing values in that table’s columns. Production must make the same join before it scores."
    )
    return tabulate("Joined tables", lines, note)


def _sample_lines(evidence: Evidence) -> list[TableLine]:
    holdout = evidence.definitions.holdout
    group = evidence.definitions.group
    random = (
        ""
        if isinstance(holdout, str)
        else f" ({percent(holdout, 0)} {'in whole groups' if group else 'of each class'}, at random)"
    )
    conditions = {
        "holdout": holdout if isinstance(holdout, str) else ", ".join(group),
        "out_of_time": evidence.definitions.out_of_time,
    }
    return [
        waterfall_line(
            f"{SAMPLE_LABELS[name]} sample{random if name == 'holdout' else ''}",
            conditions.get(name) or "",
            sample.rows,
            evidence.source,
        )
        for name, sample in evidence.samples.items()
    ]


def _fields(card: Scorecard, evidence: Evidence) -> TableExhibit:
    used = {field for characteristic in card.characteristics for field in characteristic.fields}
    lines: list[TableLine] = [
        {
            "Field": name,
            "Type": words(field.type),
            "In the card": words("yes" if name in used else "no"),
            "Missing": percent(field.missing),
            "Special values": percent(field.special),
            "Unlisted categories": percent(field.unlisted),
        }
        for name, field in sorted(evidence.fields.items(), key=lambda pair: -pair[1].missing - pair[1].special)
        if field.missing or field.special or field.unlisted
    ]
    note = "Shares of development applicants. Nothing is imputed: the scorecard gives the points of each kind of value."
    return tabulate("Fields with missing or special values", lines, note)
