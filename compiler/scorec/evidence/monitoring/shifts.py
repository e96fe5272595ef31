"""How the score and each characteristic have moved since development."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.classing import NumberClassing
from scorec.development.population.count_table import CountTable
from scorec.evidence.measures.bins import BinCounts, BinTable, cell_figures, in_ranges, with_points
from scorec.evidence.measures.characteristics import period_series
from scorec.evidence.measures.groups import Subgroups
from scorec.evidence.measures.stability import score_ranges
from scorec.expr.columns import Floats
from scorec.records.characteristics import BinRecord, CharacteristicRecord
from scorec.records.evidence import Baseline, Evidence
from scorec.records.performance import Group, SampleRecord
from scorec.records.reports.monitor import BinShift, CharacteristicShift, Drift, ScoreShift
from scorec.stats.rates import shares
from scorec.stats.stability import psi_parts


def as_developed(card: Scorecard, evidence: Evidence) -> list[Characteristic]:
    """The card's characteristics, with each linear term in the ranges that development was counted in."""

    def ranged(linear: Characteristic, record: CharacteristicRecord) -> Characteristic:
        points = [round((bin.points or 0) * card.unit) for bin in record.ranges]
        return with_points(in_ranges(linear, record.cuts), points)

    return [ranged(each, evidence.characteristics[each.name]) if each.line else each for each in card.characteristics]


def developed_bins(evidence: Evidence, name: str) -> tuple[BinRecord, ...]:
    return evidence.characteristics[name].ranges or evidence.characteristics[name].bins


def score_shift(baseline: Baseline, development: SampleRecord, counts: CountTable, periods: Subgroups) -> ScoreShift:
    """Over development's deciles."""
    ranges = Characteristic.of("score", [NumberClassing(field="score", cuts=baseline.score_cuts)])

    def counted(part: CountTable) -> BinCounts:
        return BinCounts(ranges, cell_figures(part, score_ranges(baseline, part["score"]), len(ranges.bins)))

    # A number's bins end with a row for missing values, of which a score has none.
    then = np.array([*baseline.score_shares, 0.0])
    rates = [*(decile.bad_rate for decile in reversed(development.deciles)), None]
    by_period = [counted(part) for _, part in periods]
    bins = _bin_shifts(counted(counts), counts.size, then * baseline.size, rates, [None] * len(then), by_period)[:-1]
    return ScoreShift(psi=sum(bin.psi for bin in bins), bins=bins)


def characteristic_shift(
    evidence: Evidence,
    table: BinTable,
    segments: Mapping[str, tuple[Sequence[Group], BinTable]],
    overall: Group,
    *,
    by_period: bool,
) -> CharacteristicShift:
    """In all the new data, and in each period and segment."""
    assert evidence.baseline
    name = table.characteristic.name
    record = evidence.characteristics[name]
    bins = developed_bins(evidence, name)
    effective_scale = overall.effective_size / overall.applicants
    then = np.array([bin.share for bin in bins]) * evidence.baseline.size
    points = [bin.points for bin in bins]

    def drift(counts: BinCounts, then: Floats = then) -> Drift:
        moved = shares(counts.applicants) - shares(then) if counts.applicants.any() else np.zeros(len(then))
        return Drift(
            psi=psi_parts(then, counts.applicants * effective_scale).sum(),
            points=float(moved @ np.array(points, np.float64)),
            missing=counts.share_of("missing"),
            unlisted=counts.share_of("other"),
        )

    def in_group(segment: str, group: Group, counts: BinCounts) -> Drift | None:
        if segment not in evidence.segment_baselines:
            return drift(counts)
        own = evidence.segment_baselines[segment].groups.get(group.name)
        return drift(counts, np.array(own.bin_shares[name]) * own.size) if own else None

    periods = table.groups if by_period else []
    return CharacteristicShift(
        **dict(drift(table.overall)),
        development_missing=record.missing,
        development_unlisted=record.unlisted,
        bins=_bin_shifts(table.overall, overall.effective_size, then, [bin.bad_rate for bin in bins], points, periods),
        periods=tuple(map(drift, periods)),
        segments={
            segment: tuple(map(partial(in_group, segment), groups, each.groups))
            for segment, (groups, each) in segments.items()
        },
    )


def _bin_shifts(
    counts: BinCounts,
    size: float,
    then: Floats,
    bad_rates_then: Sequence[float | None],
    points: Sequence[int | float | None],
    periods: Sequence[BinCounts],
) -> tuple[BinShift, ...]:
    """`then` has development's effective count in each bin, and `size` is the effective size now."""
    now = shares(counts.applicants)
    series = period_series(periods, len(then))
    parts = psi_parts(then, now * size)
    return tuple(
        BinShift.model_validate(
            {
                "label": bin.label,
                "points": points[at],
                "development_share": shares(then)[at],
                "share": now[at],
                "psi": parts[at],
                "development_bad_rate": bad_rates_then[at],
                "bad_rate": counts.bad_rates[at],
                **series[at],
            }
        )
        for at, bin in enumerate(counts.characteristic.bins)
    )
