"""Where the rows came from, and which were left out."""

from collections.abc import Mapping, Sequence

from scorec.records.data import SourceRecord
from scorec.records.evidence import ExclusionRecord
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, code, facts, tabulate, words
from scorec.reports.formats import count, counted, percent, quotient, unticked
from scorec.reports.wording.tables import inferences, match_rates


def source_table(source: SourceRecord, more: TableLine | None = None) -> TableExhibit:
    pairs: TableLine = {
        "Source": source.name,
        "SHA-256 of the data": code(source.sha256),
        "Size": f"{counted(source.rows, 'row')}, {counted(source.columns, 'column')}",
        "Inferred on reading": "; ".join(inferences(source)),
        **{f"Joined: {each.source.name}": code(each.source.sha256) for each in source.joins},
        "Other tables": "; ".join(match_rates(source)),
        "Counted in": source.engine,
        **(more or {}),
    }
    return facts("The source", pairs)


def waterfall_table(
    source: SourceRecord, exclusions: Sequence[ExclusionRecord], ends: Sequence[TableLine] = ()
) -> TableExhibit:
    """`ends` are lines from `waterfall_line`, for what the remaining rows are split into."""
    lines: list[TableLine] = [waterfall_line("Rows read", "", source.rows, source)]
    lines += [waterfall_line(f"Less: {step.name}", step.when, step.rows, source) for step in exclusions]
    if exclusions:
        lines.append(waterfall_line("Rows kept", "", source.rows - sum(step.rows for step in exclusions), source))
    note = "A row counts under the first exclusion that applies to it." if exclusions else "No row is excluded."
    return tabulate("From the raw rows to those used", [*lines, *ends], note)


def waterfall_line(step: str, condition: str, rows: int, source: SourceRecord) -> TableLine:
    return {
        "Step": step,
        "Condition": code(condition),
        "Rows": count(rows),
        "Share": percent(quotient(rows, source.rows)),
    }


def passed_over_table(reasons: Mapping[str, str]) -> TableExhibit:
    by_reason: dict[str, list[str]] = {}
    for name, reason in reasons.items():
        by_reason.setdefault(reason, []).append(name)
    lines: list[TableLine] = [
        {"Fields": ", ".join(names), "Why": words(unticked(reason))} for reason, names in by_reason.items()
    ]
    return tabulate("Fields that were not candidates", lines)
