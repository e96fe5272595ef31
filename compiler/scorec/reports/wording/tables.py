"""What is said of the joined and the monthly tables."""

from collections.abc import Iterator

from scorec.records.data import SourceRecord
from scorec.reports.formats import count, counted, percent, quotient


def inferences(source: SourceRecord) -> Iterator[str]:
    """What the readers worked out, of every table."""
    yield from source.inferred
    yield from (f"{table.name}: {text}" for table in source.tables[1:] for text in table.inferred)


def match_rates(source: SourceRecord) -> Iterator[str]:
    def share(rows: int) -> str:
        return f"{count(rows)} of {counted(source.rows, 'row')} ({percent(quotient(rows, source.rows))})"

    for join in source.joins:
        yield f"{join.source.name} matches {share(join.matched)}"
    if monthly := source.performance:
        months = " to ".join(monthly.months)
        yield f"{monthly.source.name} gives a history to {share(monthly.matched)}; its months run from {months}"
