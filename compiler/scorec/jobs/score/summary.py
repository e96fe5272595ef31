"""What a scoring run did, for its user."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from scorec.data.source import Source
from scorec.data.values.decode import PERCENT_HINT
from scorec.errors import Problem
from scorec.expr.columns import Column
from scorec.support.text import listed


@dataclass(frozen=True)
class Scoring:
    """What `score` did.

    Attributes:
        rows: How many rows were written, with a score or without.
        unscored: How many of them could not be read, under `keep_going`.
        decisions: How many got each decision.
        inferred: What the reader worked out about the data, such as its encoding.
        warnings: Texts, as the command prints them.

    Example:
        >>> sorted(scorec.score("build", "loans.csv", "scores.parquet").decisions)
        ['accept', 'decline', 'refer']
    """

    rows: int
    unscored: int
    decisions: Mapping[str, int]
    inferred: tuple[str, ...]
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class ScoringCounts:
    """Counts of rows, which add up over batches."""

    rows: int = 0
    unscored: int = 0
    decisions: Counter[str] = field(default_factory=Counter)
    warnings: Counter[str] = field(default_factory=Counter)

    @staticmethod
    def of(outputs: Mapping[str, Column], unscored: Collection[int]) -> "ScoringCounts":
        """`unscored` are the positions of the rows that could not be read."""
        scored = np.ones(len(outputs["score"]), np.bool_)
        scored[list(unscored)] = False
        warnings = Counter[str]()
        for text, count in _counts(outputs["warnings"].take(scored)).items():
            warnings.update(dict.fromkeys(text.split("; "), count))
        return ScoringCounts(len(scored), len(unscored), _counts(outputs["decision"]), warnings)

    def __add__(self, other: "ScoringCounts") -> "ScoringCounts":
        rows, unscored = self.rows + other.rows, self.unscored + other.unscored
        return ScoringCounts(rows, unscored, self.decisions + other.decisions, self.warnings + other.warnings)


def summarise(total: ScoringCounts, sources: Sequence[Source]) -> Scoring:
    """The result of a whole run, with what its readers noted."""
    inferred = dict.fromkeys(inference for source in sources for inference in source.inferred)
    warnings = [warning for source in sources for warning in source.warnings]
    # The card may have been built on fractions, and nothing in it tells.
    warnings += [Problem(each.text, PERCENT_HINT) for each in inferred if each.dropped_percent_signs]
    warnings += [Problem(f"{text}, in {rows:,} of {total.rows:,} rows") for text, rows in total.warnings.most_common()]
    if total.unscored:
        message = f"{total.unscored:,} of {total.rows:,} rows could not be read; their `warnings` field says why"
        warnings.append(Problem(message))
    if not total.rows:
        warnings.append(Problem(f"{listed([source.name for source in sources])} is empty: it has no rows to score"))
    others = tuple(each.text for each in inferred if not each.dropped_percent_signs)
    return Scoring(total.rows, total.unscored, dict(total.decisions), others, tuple(map(str, warnings)))


def _counts(column: Column) -> Counter[str]:
    counts = np.bincount(column.values.astype(np.int64) + 1, minlength=len(column.levels) + 1)[1:]
    return Counter({level: count for level, count in zip(column.levels, counts.tolist(), strict=True) if count})
