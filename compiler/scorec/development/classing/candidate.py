"""A candidate after classing. What a fit reads of it depends on the bins and the rows, never on how they were found."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.development.classing.binned import Binned
from scorec.development.classing.fine import even_classes
from scorec.development.classing.layout import is_ordered, joined
from scorec.development.classing.linear import reversal
from scorec.development.classing.merging import merged, treatment, with_nearest
from scorec.development.classing.optimise import trend_of
from scorec.development.population.sample import Counts, Sample
from scorec.errors import Problem
from scorec.expr.columns import Codes, Floats
from scorec.reports.wording import notes
from scorec.reports.wording.selection_reasons import PlainReason, SelectionReason
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import Trend
from scorec.stats.curve_prior import log_bayes_factor
from scorec.stats.rates import SLACK, bad_rates
from scorec.stats.woe import information_parts, weight_of_evidence

# A missing, special or other bin with fewer rows than this keeps only that fraction of its WOE.
THIN_ROWS = 30


@dataclass(frozen=True)
class Candidate:
    """Its bins, with no points yet, and what development says about each. Arrays follow the order of the bins."""

    plan: CandidatePlan
    characteristic: Characteristic
    bins: Codes  # each row's bin, in the sample that was classed
    counts: Counts
    # What a model on WOE is given: smoothed where a bin has one class, shrunk where it is thin, 0 where it is
    # empty or neutral, and the lowest of the others where it is to be the worst.
    woe: Floats
    iv: float
    log_bayes_factor: float = 0.0  # for a link to the outcome; see `with_support`
    trend: Trend = "none"  # the spec's, or else the one that the bins follow; never `auto`
    neutral: tuple[int, ...] = ()  # bins that must get the points of average risk: empty ones, or by the spec
    worst: tuple[int, ...] = ()  # bins that must get the lowest points of the others
    notes: tuple[str, ...] = ()  # sentences for the evidence, such as that a bin was smoothed
    warnings: tuple[Problem, ...] = ()
    unusable: SelectionReason | None = None  # why no model can use it

    @property
    def name(self) -> str:
        return self.plan.name


def apply_merges(plan: CandidatePlan, binned: Binned) -> Binned:
    """Applies the spec's `merge`, and then `nearest`, to freshly made bins."""
    fresh = binned.characteristic
    destinations = with_nearest(plan, binned.joined(merged(plan, fresh))).bin_of_cell
    # Joined in one step, as a frozen spec will join them, so that the labels agree too.
    sets: dict[int, list[int]] = {}
    for position, bin in enumerate(fresh.bins):
        sets.setdefault(destinations[bin.cells[0]], []).append(position)
    return binned.joined(joined(fresh, list(sets.values())))


def make_candidate(plan: CandidatePlan, sample: Sample, bins: Characteristic | Binned) -> Candidate:
    """The candidate with exactly these bins."""
    binned = bins if isinstance(bins, Binned) else Binned.of(bins, sample)
    characteristic, counts, rows = binned.characteristic, binned.counts, binned.rows
    treatments = np.array([treatment(plan.options, bin.kind) for bin in characteristic.bins])
    worst = treatments == "worst"
    neutral = ((treatments == "neutral") | (rows + counts.indeterminates + counts.immature == 0)) & ~worst

    kept = np.ones(len(rows))
    effective = sample.effective_scale.rows(counts.goods, counts.bads)
    kept[binned.ordinary :] = np.minimum(1, effective[binned.ordinary :] / THIN_ROWS)
    # Smoothing adds half a row, whatever the unit of the sampling weights.
    woe = np.where(neutral, 0.0, weight_of_evidence(*sample.sampling_scale.counts(counts.goods, counts.bads)) * kept)
    woe[worst] = min(woe[~worst], default=0.0)
    # A linear term's one ordinary bin says nothing about it, so it is judged on its deciles.
    ranges = Binned.of(even_classes(plan, sample, 10), sample) if characteristic.line else binned
    return Candidate(
        plan,
        characteristic,
        binned.bins,
        counts,
        woe,
        iv=float(information_parts(*sample.sampling_scale.counts(ranges.counts.goods, ranges.counts.bads)).sum()),
        trend=_trend(plan, ranges),
        neutral=tuple(np.flatnonzero(neutral).tolist()),
        worst=tuple(np.flatnonzero(worst).tolist()),
        notes=tuple(_notes(binned, treatments.tolist(), kept)),
        warnings=tuple(reversal(plan, ranges, sample.effective_scale)) if characteristic.line else (),
        unusable=_unusable(binned),
    )


def with_support(candidate: Candidate, classes: Binned, sample: Sample) -> Candidate:
    """With its Bayes factor, from `classes` that were made without a look at the outcomes."""
    goods, bads = sample.known_counts(classes.bins, classes.counts)
    support = log_bayes_factor(goods, bads, classes.ordinary, ordered=is_ordered(candidate.plan))
    return replace(candidate, log_bayes_factor=support)


def _trend(plan: CandidatePlan, binned: Binned) -> Trend:
    if not is_ordered(plan):
        return "none"
    if plan.options.trend != "auto":
        return plan.options.trend
    goods, bads = binned.ordinary_counts
    return trend_of(-bad_rates(goods, bads)[goods + bads > 0])


def _notes(binned: Binned, treatments: list[str], kept: Floats) -> Iterator[str]:
    counts = binned.counts
    for bin, goods, bads, treated, share in zip(
        binned.characteristic.bins, counts.goods, counts.bads, treatments, kept, strict=True
    ):
        if treated in ("neutral", "worst"):
            yield notes.treated_bin(bin.label, treated)
        elif goods + bads > 0:
            if not (goods and bads):
                yield notes.smoothed_bin(bin.label, has_goods=goods > 0)
            if share < 1 - SLACK:
                yield notes.thin_bin(bin.label, share)


def _unusable(binned: Binned) -> SelectionReason | None:
    counts, characteristic = binned.counts, binned.characteristic
    filled = np.flatnonzero(binned.rows + counts.indeterminates + counts.immature)
    if len(filled) > 1 or characteristic.line:
        return None
    kind = characteristic.bins[filled[0]].kind if len(filled) else "missing"
    return {"missing": PlainReason.ALWAYS_MISSING, "special": PlainReason.ALWAYS_SPECIAL}.get(kind, PlainReason.ONE_BIN)
