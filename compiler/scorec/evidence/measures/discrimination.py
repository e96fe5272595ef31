"""The records of a score's ranking power and distribution."""

import math
from typing import Any

import numpy as np

from scorec.development.population.count_table import CountTable, rounded_series
from scorec.development.population.outcome import Outcome
from scorec.records.decisions import GiniTest
from scorec.records.performance import Curve, Histogram, Measures, Tie
from scorec.stats.delong import delong_std_error, gini_interval, placements
from scorec.stats.discrimination import (
    cumulative,
    divergence,
    equal_groups,
    gini,
    ks,
    ks_position,
    lift,
    mahalanobis,
    moments,
)
from scorec.stats.rates import shares
from scorec.stats.significance import two_sided_p_value
from scorec.stats.woe import information_parts

REJECT_RATES = (0.05, 0.1, 0.2, 0.3, 0.5)
_CURVE_POINTS = 200
_MOST_BARS = 40


def measures(counts: CountTable) -> Measures:
    """On the goods and bads of a table that was counted by `score`."""
    known: dict[str, Any] = {
        "goods": counts.counted(Outcome.GOOD),
        "bads": counts.counted(Outcome.BAD),
        "bad_rate": counts.determinate.bad_rate,
    }
    if not counts.has_both_classes:
        return Measures.model_validate({**dict.fromkeys(Measures.model_fields), **known, "lift": {}})
    distribution = counts.distribution()
    scores, goods, bads = distribution.values, distribution.goods, distribution.bads
    value = gini(goods, bads)
    error = gini_std_error(counts)
    good_mean, good_deviation = moments(scores, goods)
    bad_mean, bad_deviation = moments(scores, bads)
    tenths, twentieths = equal_groups(goods + bads, 10), equal_groups(goods + bads, 20)
    return Measures(
        **known,
        gini=value,
        gini_std_error=error,
        gini_interval=gini_interval(value, error),
        ks=ks(goods, bads),
        ks_score=scores[ks_position(goods, bads)],
        ks_grouped=ks(np.add.reduceat(goods, twentieths), np.add.reduceat(bads, twentieths)),
        divergence=divergence(scores, goods, bads),
        mahalanobis=mahalanobis(scores, goods, bads),
        score_iv=information_parts(np.add.reduceat(goods, tenths), np.add.reduceat(bads, tenths)).sum(),
        lift={f"{rate:.0%}": lift(goods, bads, rate) for rate in REJECT_RATES},
        good_mean=good_mean,
        good_deviation=good_deviation,
        bad_mean=bad_mean,
        bad_deviation=bad_deviation,
    )


def with_indeterminates(counts: CountTable) -> Measures | None:
    """The measures with indeterminates as not bad, if there are any."""
    if counts.total(Outcome.INDETERMINATE) == 0:
        return None
    outcome = np.where(counts.has(Outcome.INDETERMINATE), Outcome.GOOD, counts["outcome"])
    return measures(counts.with_columns(outcome=outcome))


def on_alternative(counts: CountTable) -> Measures:
    """The measures with the condition in `key` as the definition of bad. Rejects have no outcome under any."""
    counts = counts.where(~counts.has(Outcome.REJECTED) & ~np.isnan(counts["key"]))
    return measures(counts.with_outcomes(counts["key"] == 1))


def curve(counts: CountTable) -> Curve:
    """Thinned, but never past the point where KS is reached."""
    if not counts.has_both_classes:
        return Curve()
    distribution = counts.where(counts.has(Outcome.GOOD, Outcome.BAD)).distribution()
    goods = distribution.goods
    bads = distribution.bads
    count = len(distribution.values)
    ends = np.arange(1, count + 1)
    if count > _CURVE_POINTS:
        spread = equal_groups(shares(goods) + shares(bads), _CURVE_POINTS)
        ends = np.setdiff1d([*spread, ks_position(goods, bads), count], [0])
    return Curve(
        scores=rounded_series(distribution.values[ends - 1]),
        goods=rounded_series(cumulative(goods)[ends]),
        bads=rounded_series(cumulative(bads)[ends]),
        accounts=rounded_series(cumulative(goods + bads)[ends]),
    )


def histogram(counts: CountTable, unit: int, span: float) -> Histogram:
    """Bars of a round width in whole points, so that each spans the same number of possible scores.

    The width follows from `span`, the range of the scores in all the samples, whose outlines share a chart.
    """
    points = np.rint(counts["score"] * unit).astype(np.int64)
    least = max(1.0, round(span * unit) / _MOST_BARS)
    power = 10 ** math.floor(math.log10(least))
    width = next(power * step for step in (1, 2, 5, 10) if power * step >= least)
    bars = points // width
    count = int(np.ptp(bars)) + 1
    weights = counts.by_outcome(bars - bars.min(), count)
    return Histogram(
        edges=rounded_series((bars.min() + np.arange(count + 1)) * width / unit),
        applicants=rounded_series(shares(weights.sum(axis=1))),
        goods=rounded_series(shares(weights[:, Outcome.GOOD])),
        bads=rounded_series(shares(weights[:, Outcome.BAD])),
    )


def largest_ties(counts: CountTable, count: int = 5) -> tuple[Tie, ...]:
    distribution = counts.distribution()
    parts = shares(distribution.applicants)
    return tuple(
        Tie(score=distribution.values[at], share=parts[at]) for at in np.argsort(-parts, kind="stable")[:count]
    )


def gini_of(counts: CountTable, key: str = "score") -> float | None:
    if not counts.has_both_classes:
        return None
    distribution = counts.distribution(key)
    return gini(distribution.goods, distribution.bads)


def gini_std_error(counts: CountTable) -> float | None:
    return _std_error(counts) if counts.has_both_classes else None


def gini_test(counts: CountTable, incumbent: str) -> GiniTest:
    """`score` against the key `incumbent`, in a table that was counted by both."""
    new, old = gini_of(counts), gini_of(counts, incumbent)
    if new is None or old is None:
        return GiniTest(gini=None, incumbent_gini=None, difference=None, std_error=None, p_value=None)
    error = _std_error(counts, incumbent)
    if error is None:
        p_value = None
    elif error == 0:  # the two scores rank alike, or differ for certain
        p_value = float(new == old)
    else:
        p_value = two_sided_p_value((new - old) / error)
    return GiniTest(gini=new, incumbent_gini=old, difference=new - old, std_error=error, p_value=p_value)


def _std_error(counts: CountTable, incumbent: str | None = None) -> float | None:
    """Of the score's Gini; or of its difference from that of the key `incumbent`."""
    goods, bads = (counts["weight"] * counts.has(outcome) for outcome in (Outcome.GOOD, Outcome.BAD))
    placed = placements(counts["score"], goods, bads)
    if incumbent:
        placed = placed - placements(counts[incumbent], goods, bads)
    return delong_std_error(placed, goods, bads, counts["variance"])
