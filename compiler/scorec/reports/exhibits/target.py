"""The definition of bad, and the classes that it gives."""

from collections.abc import Mapping

from scorec.records.evidence import Definitions
from scorec.records.performance import SampleName, SampleRecord
from scorec.records.reports.explore import ExploredGroup
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, code, facts, tabulate
from scorec.reports.exhibits.samples import SAMPLE_LABELS
from scorec.reports.formats import count, general, rate


def target_table(stated: Definitions) -> TableExhibit:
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


def outcome_table(samples: Mapping[SampleName, SampleRecord | ExploredGroup], note: str) -> TableExhibit:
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
        for name, sample in samples.items()
    ]
    return tabulate("Outcomes by sample", lines, note or "The bad rate is bads over goods and bads.")
