"""The groups of each segment. A group's PSI is against that group in development, not against all applicants."""

from collections.abc import Mapping, Sequence

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.development.population.count_table import CountTable, rounded_series
from scorec.development.population.outcome import SampleKind
from scorec.development.population.scored import ScoredPopulation
from scorec.evidence.measures.bins import BinCounts, count_bins
from scorec.evidence.measures.grouping import Grouping
from scorec.evidence.measures.groups import Subgroups, ranked_group
from scorec.evidence.measures.stability import score_ranges
from scorec.records.evidence import Baseline, GroupBaseline, SegmentBaseline
from scorec.records.performance import Group
from scorec.stats.rates import shares


def segment_baseline(
    scored: ScoredPopulation,
    grouping: Grouping,
    parts: Subgroups,
    baseline: Baseline,
    characteristics: Sequence[Characteristic],
) -> SegmentBaseline:
    """`parts` are the groups' count tables by score."""
    tables = count_bins(scored, characteristics, grouping)
    groups = {}
    for position, (name, part) in enumerate(parts):
        if (counts := part.development).total() > 0:
            by_range = np.bincount(
                score_ranges(baseline, counts["score"]), counts["weight"], len(baseline.score_shares)
            )
            bins = (BinCounts(each.characteristic, each.weights[SampleKind.DEVELOPMENT, position]) for each in tables)
            groups[name] = GroupBaseline(
                size=counts.size,
                score_shares=rounded_series(shares(by_range.astype(np.float64))),
                bin_shares={each.characteristic.name: rounded_series(shares(each.applicants)) for each in bins},
            )
    return SegmentBaseline(cuts=grouping.cuts, groups=groups)


def split_segments(scored: ScoredPopulation, groupings: Mapping[str, Grouping]) -> dict[str, Subgroups]:
    counted = scored.count_each([grouping.key for grouping in groupings.values()])
    return {name: each.split(counts) for (name, each), counts in zip(groupings.items(), counted, strict=True)}


def describe_segment(
    parts: Subgroups, whole: CountTable, baseline: Baseline, segment: SegmentBaseline | None
) -> tuple[Group, ...]:
    """Evidence of format 1 has no `segment`, so there all of development must serve."""

    def own_baseline(name: str) -> Baseline | None:
        if segment is None:
            return baseline
        own = segment.groups.get(name)
        return baseline.model_copy(update={"score_shares": own.score_shares, "size": own.size}) if own else None

    return tuple(ranked_group(name, part, whole, own_baseline(name)) for name, part in parts)
