"""A challenger against an incumbent: the benchmark's figures, and swap sets."""

from typing import Literal

import numpy as np

from scorec.development.population.count_table import CountTable
from scorec.development.population.outcome import Outcome
from scorec.development.population.scored import ACCEPT, ScoredPopulation
from scorec.evidence.measures.discrimination import gini_test
from scorec.evidence.measures.strategy import slice_of
from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.decisions import BenchmarkRecord, SwapSet
from scorec.records.performance import SampleName
from scorec.reports.wording.strategy import RECORDED_POLICY, StandInCutoff, incumbent_policy
from scorec.stats.cutoffs import at_or_above, lowest_within_bad_rate, nearest_approving
from scorec.stats.discrimination import ks, ks_position
from scorec.stats.rates import ratio


def benchmark(scored: ScoredPopulation) -> dict[SampleName, BenchmarkRecord]:
    """For each sample in which anyone has an incumbent score."""
    plan = scored.plan
    if plan.benchmark is None:
        return {}
    keys = {"incumbent": plan.benchmark} | ({"accepted": plan.benchmark_accepted} if plan.benchmark_accepted else {})
    samples = scored.count(keys).samples
    covered = {name: counts.where(~np.isnan(counts["incumbent"])) for name, counts in samples.items()}
    return {name: _benchmark(counts, samples[name]) for name, counts in covered.items() if counts.total() > 0}


def swap_sets(counts: CountTable, incumbent: Mask, *, own_decisions: bool) -> tuple[SwapSet, ...]:
    """`incumbent` marks the cells that the incumbent accepts."""
    sets = [_swap_set("decisions", None, counts, counts["decision"] == ACCEPT, incumbent)] if own_decisions else []
    cutoff = cutoff_for_approval_rate(counts, counts["weight"][incumbent].sum() / counts.total())
    sets.append(_swap_set("equal_approval_rate", cutoff, counts, counts["score"] >= cutoff, incumbent))
    if (safe := _cutoff_for_bad_rate(counts, incumbent)) is not None:
        sets.append(_swap_set("equal_bad_rate", safe, counts, counts["score"] >= safe, incumbent))
    return tuple(sets)


def cutoff_for_approval_rate(counts: CountTable, rate: float, key: str = "score") -> float:
    """The cut-off that comes nearest; equal scores cannot be parted."""
    distribution = counts.distribution(key)
    rates = at_or_above(distribution.applicants)[:-1] / counts.total()
    return float(distribution.values[nearest_approving(rates, rate)])


def stand_in_cutoff(counts: CountTable, key: str = "score") -> tuple[float, StandInCutoff]:
    """A cut-off for a score that has none, and how it was chosen."""
    if not counts.has_both_classes:
        return cutoff_for_approval_rate(counts, 0.5, key), StandInCutoff.MEDIAN
    distribution = counts.distribution(key)
    return float(distribution.values[ks_position(distribution.goods, distribution.bads)]), StandInCutoff.KS


def _benchmark(counts: CountTable, whole: CountTable) -> BenchmarkRecord:
    accepted, policy = _accepted_by_incumbent(counts)
    new, old = counts.distribution(), counts.distribution("incumbent")
    return BenchmarkRecord(
        coverage=counts.total() / whole.total(),
        test=gini_test(counts, "incumbent"),
        ks=ks(new.goods, new.bads) if counts.has_both_classes else None,
        incumbent_ks=ks(old.goods, old.bads) if counts.has_both_classes else None,
        incumbent_policy=policy,
        swap_sets=swap_sets(counts, accepted, own_decisions="decision" in counts),
    )


def _accepted_by_incumbent(counts: CountTable) -> tuple[Mask, str]:
    if "accepted" in counts:
        return counts["accepted"] == 1, RECORDED_POLICY
    if "decision" in counts:
        rate = slice_of(counts, counts["decision"] == ACCEPT).share
        cutoff = cutoff_for_approval_rate(counts, rate, "incumbent")
        stand_in = StandInCutoff.CARDS_APPROVAL_RATE
    else:
        cutoff, stand_in = stand_in_cutoff(counts, "incumbent")
    return counts["incumbent"] >= cutoff, incumbent_policy(stand_in)


def _cutoff_for_bad_rate(counts: CountTable, incumbent: Mask) -> float | None:
    """The lowest cut-off at which the accepted are no worse than the incumbent's."""
    bads, accounts = _expected_outcomes(counts, incumbent.astype(np.intp), 2)
    target = ratio(bads[1], accounts[1])
    if target is None:
        return None
    distribution = counts.distribution()
    position = lowest_within_bad_rate(
        *_expected_outcomes(counts, distribution.positions, len(distribution.values)), target
    )
    return None if position is None else float(distribution.values[position])


def _expected_outcomes(counts: CountTable, positions: Codes, size: int) -> tuple[Floats, Floats]:
    """Bads and accounts from each position on. Rejects count at their PD, or accepting them would seem to be free."""
    bads, accounts = counts.bads_and_accounts(positions, size, cumulative=True)
    if "pd" not in counts or accounts[0] == 0:
        return bads, accounts
    unseen = counts["weight"] * counts.has(Outcome.REJECTED, Outcome.UNKNOWN)
    more_bads, more = (
        at_or_above(np.bincount(positions, each, size).astype(np.float64)) for each in (unseen * counts["pd"], unseen)
    )
    return bads + more_bads, accounts + more


def _swap_set(
    basis: Literal["decisions", "equal_approval_rate", "equal_bad_rate"],
    cutoff: float | None,
    counts: CountTable,
    challenger: Mask,
    incumbent: Mask,
) -> SwapSet:
    return SwapSet(
        basis=basis,
        cutoff=cutoff,
        both=slice_of(counts, challenger & incumbent),
        swapped_in=slice_of(counts, challenger & ~incumbent),
        swapped_out=slice_of(counts, ~challenger & incumbent),
        neither=slice_of(counts, ~challenger & ~incumbent),
        challenger=slice_of(counts, challenger),
        incumbent=slice_of(counts, incumbent),
    )
