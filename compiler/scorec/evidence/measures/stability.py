"""The score's deciles in development, and its PSI against them."""

import numpy as np

from scorec.development.population.count_table import CountTable
from scorec.expr.columns import Codes, Floats
from scorec.records.evidence import Baseline
from scorec.stats.discrimination import equal_groups
from scorec.stats.rates import shares
from scorec.stats.stability import psi


def baseline_of(counts: CountTable) -> Baseline:
    """The deciles of the score."""
    distribution = counts.distribution()
    starts = equal_groups(distribution.applicants, 10)
    return Baseline(
        score_cuts=tuple(distribution.values[starts[1:]].tolist()),
        score_shares=tuple(shares(np.add.reduceat(distribution.applicants, starts)).tolist()),
        size=counts.size,
    )


def score_ranges(baseline: Baseline, scores: Floats) -> Codes:
    """The position of each score among the baseline's ranges."""
    return np.searchsorted(baseline.score_cuts, scores, "right")


def score_psi(baseline: Baseline, counts: CountTable) -> float:
    now = np.bincount(score_ranges(baseline, counts["score"]), counts["weight"], len(baseline.score_shares))
    return psi(np.array(baseline.score_shares) * baseline.size, shares(now.astype(np.float64)) * counts.size)
