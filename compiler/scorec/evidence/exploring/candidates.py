"""Counts every candidate by its classes, and describes it."""

from collections.abc import Mapping, Sequence

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import NumberClassing
from scorec.development.population.count_table import SAMPLE_NAMES, CountTable, rounded_series
from scorec.development.population.outcome import SampleKind
from scorec.development.population.scored import DefinedPopulation
from scorec.evidence.exploring.classes import CandidateClasses
from scorec.evidence.measures.bins import BinCounts, BinTable, cell_figures, count_bins
from scorec.evidence.measures.characteristics import bin_figures, period_series
from scorec.evidence.measures.grouping import Grouping
from scorec.records.performance import SampleName
from scorec.records.reports.explore import ExploredBin, ExploredCandidate, FineClass, ValueDistribution
from scorec.stats.discrimination import gini_by_woe
from scorec.stats.rates import shares
from scorec.stats.stability import psi
from scorec.stats.woe import information_parts


class _CountedBins:
    """One characteristic in each sample and each period."""

    def __init__(self, by_sample: BinTable, by_period: BinTable | None) -> None:
        self.development = by_sample.sample(SampleKind.DEVELOPMENT)
        self.samples: dict[SampleName, BinCounts] = {
            name: by_sample.sample(kind) for kind, name in SAMPLE_NAMES.items() if by_sample.weights[kind].any()
        }
        self.periods = by_period.groups if by_period else []

    def records(self) -> tuple[ExploredBin, ...]:
        counts = self.development
        bins = counts.characteristic.bins
        figures, parts = bin_figures(counts), information_parts(counts.goods, counts.bads)
        by_sample = {name: bin_figures(each) for name, each in self.samples.items() if name != "development"}
        series = period_series(self.periods, len(bins))
        return tuple(
            ExploredBin.model_validate(
                {
                    **dict(figures[at]),
                    **series[at],
                    "label": bin.label,
                    "kind": bin.kind,
                    "iv": parts[at],
                    "samples": {name: each[at] for name, each in by_sample.items()},
                }
            )
            for at, bin in enumerate(bins)
        )

    def psi(self, counts: BinCounts) -> float:
        return psi(self.development.applicants, counts.applicants)


def describe_explored(
    population: DefinedPopulation, candidates: Sequence[CandidateClasses], periods: Grouping | None
) -> dict[str, ExploredCandidate]:
    """The highest IV first."""
    fine = {each.plan.name: each.fine for each in candidates if each.fine}
    bars = {each.plan.name: each.bars for each in candidates if each.bars}
    counted = population.count_unscored([*fine.values(), *bars.values()])
    fine_counts, bar_counts = dict(zip(fine, counted, strict=False)), dict(zip(bars, counted[len(fine) :], strict=True))
    coarse = _count(population, [each.coarse for each in candidates if each.coarse], periods)
    ranges = _count(population, [each.ranges for each in candidates if each.ranges], periods)
    described = {}
    for classes in candidates:
        plan, name = classes.plan, classes.plan.name
        described[name] = ExploredCandidate.model_validate(
            {
                "fields": plan.fields,
                "type": "combination" if plan.parts else plan.type,
                "categories": classes.categories,
                "distribution": _distribution(classes, bar_counts[name].development) if name in bars else None,
                "origin": classes.origin,
                "fault": classes.fault,
                "leak": classes.leak,
                "comment": plan.options.comment,
                **(_fine(classes, fine_counts[name].development) if name in fine else {}),
                **(_strength(coarse[name]) if name in coarse else {}),
                **({"ranges": ranges[name].records()} if name in ranges else {}),
                **(_stability(followed) if (followed := ranges.get(name) or coarse.get(name)) else {}),
            }
        )
    return dict(sorted(described.items(), key=lambda pair: (pair[1].iv is None, -round(pair[1].iv or 0, 10))))


def _count(
    population: DefinedPopulation, characteristics: Sequence[Characteristic], periods: Grouping | None
) -> dict[str, _CountedBins]:
    # Not one table for both: under censoring, a sample's bad rate is not the sum of its periods'.
    by_sample = count_bins(population, characteristics)
    by_period = count_bins(population, characteristics, periods) if periods else [None] * len(by_sample)
    return {own.characteristic.name: _CountedBins(own, dated) for own, dated in zip(by_sample, by_period, strict=True)}


def _iv(counts: BinCounts) -> float | None:
    measurable = counts.goods.any() and counts.bads.any()
    return float(information_parts(counts.goods, counts.bads).sum()) if measurable else None


def _fine(classes: CandidateClasses, table: CountTable) -> Mapping[str, object]:
    """`table` is development by fine class."""
    fine = classes.fine
    assert fine is not None
    positions = table["key"].astype(np.intp)
    cells = np.array([bin.cells[0] for bin in fine.bins])[positions]
    counts = BinCounts(fine, cell_figures(table, cells, len(fine.bin_of_cell)))
    rates = {at: table.determinate.where(positions == at).observed for at in np.unique(positions).tolist()}
    intervals = {at: rate.interval for at, rate in rates.items() if rate}
    records = [
        FineClass(**dict(figures), label=bin.label, kind=bin.kind, interval=intervals.get(at), bin=holder)
        for at, (bin, figures, holder) in enumerate(
            zip(fine.bins, bin_figures(counts), classes.bin_of_class, strict=True)
        )
    ]
    first = fine.classings[0]
    return {
        "fine": records,
        "fine_iv": _iv(counts),
        "cuts": first.cuts if isinstance(first, NumberClassing) and not classes.plan.parts else (),
        "missing": counts.share_of("missing"),
        "special": counts.share_of("special"),
        "unlisted": counts.share_of("other"),
    }


def _distribution(classes: CandidateClasses, table: CountTable) -> ValueDistribution:
    assert classes.bars is not None
    (classing,) = classes.bars.classings
    assert isinstance(classing, NumberClassing)
    weights = np.bincount(table["key"].astype(np.intp), table["weight"], classing.size).astype(np.float64)
    ordinary = shares(weights)[: len(classing.cuts) + 1]
    return ValueDistribution(
        edges=classing.cuts, shares=rounded_series(ordinary), whole=classes.whole, percentiles=dict(classes.percentiles)
    )


def _strength(bins: _CountedBins) -> Mapping[str, object]:
    counts = bins.development
    iv = _iv(counts)
    return {
        "bins": bins.records(),
        "iv": iv,
        "gini": None if iv is None else gini_by_woe(counts.goods, counts.bads),
        "sample_iv": {name: own for name, each in bins.samples.items() if (own := _iv(each)) is not None},
    }


def _stability(bins: _CountedBins) -> Mapping[str, object]:
    if "development" not in bins.samples:
        return {}
    return {
        "psi": {name: bins.psi(each) for name, each in bins.samples.items() if name != "development"},
        "period_psi": rounded_series(np.array([bins.psi(each) for each in bins.periods])),
    }
