"""Turns a model's predictor into integer points."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.probability import Link, Probability, SecondEquation
from scorec.development.classing.candidate import Candidate
from scorec.development.models.fit import Effect, Fit
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import Key, ScorecError
from scorec.expr.columns import Floats
from scorec.expr.tree import number_text
from scorec.records.strategy import ScalingRecord
from scorec.spec.sections.decision import Scaling
from scorec.stats.discrimination import gini_of_rows

# Points are summed in 32-bit integers on some engines.
MAX_POINTS = 2_000_000_000
_ROUNDING_ROWS = 100_000
_SLOPE_DIGITS = 7
_NO_EFFECT = 0.1  # a spread of the predictor that any usable scale would show

_NOISE = 1e-6


@dataclass(frozen=True)
class Scaled:
    """The scoring part of a card."""

    characteristics: tuple[Characteristic, ...]
    base_points: int
    probability: Probability | None
    record: ScalingRecord | None


@dataclass(frozen=True)
class _Points:
    """One characteristic's points, in integer units but perhaps not rounded yet. A line starts from `bins[0]`."""

    bins: Floats
    slope: float
    width: float  # of the line's range
    shares: Floats  # of development in each bin
    along: float  # the mean distance along the line, over all rows

    @property
    def ends(self) -> tuple[float, float]:
        reached = np.append(self.bins, self.bins[0] + self.slope * self.width)
        return float(reached.min()), float(reached.max())

    @property
    def mean(self) -> float:
        return float(self.shares @ self.bins) + self.slope * self.along

    def plus(self, points: float) -> "_Points":
        return replace(self, bins=self.bins + points)

    def rounded(self) -> "_Points":
        return replace(self, bins=np.floor(self.bins + 0.5), slope=float(f"{self.slope:.{_SLOPE_DIGITS}g}"))


def scale(fit: Fit, sample: Sample, options: Scaling) -> Scaled:
    """score = offset - factor * predictor, shared out among the bins and rounded."""
    unit = 10**options.decimals
    selected = fit.selected
    safety = [_safety(candidate, fit.equation.effects[candidate.name], sample) for candidate in selected]
    if options.range:
        low, high = (exact_points(end, options.decimals, ("scaling", "range")) for end in options.range)
        spread = sum(each.ends[1] - each.ends[0] for each in safety)
        if spread <= 0:
            raise ScorecError("the model gives everyone the same score, so it cannot fill a range", key=("scaling",))
        factor = (high - low) / spread
        base = _base_points(options, unit, automatic=low)
        points = _fill_range(safety, low - base, high - base)
        mean_risk = fit.equation.intercept - sum(each.mean for each in safety)
        offset = base + sum(each.mean for each in points) + factor * mean_risk
    else:
        offset, factor = (unit * part for part in anchor_line(fit.link, options))
        constant = offset - factor * fit.equation.intercept
        base = _base_points(options, unit, automatic=round(constant))
        points = _spread([_times(each, factor) for each in safety], constant - base)
    if not options.negative_points:
        points, base = _without_negatives(points, base, options.base_points is True, unit)

    points2: Sequence[_Points | None] = [None] * len(points)
    intercept = offset / factor
    slope = -unit / factor
    second = None
    if fit.second and fit.second.effects is not None:
        safety2 = [_times(_safety(each, fit.second.effects[each.name], sample), factor) for each in selected]
        points2 = _spread(safety2, offset - factor * fit.second.intercept)
        second = SecondEquation(kind=fit.second.kind, on="score2", intercept=intercept, slope=slope)
    elif fit.second:
        shift = fit.second.intercept - fit.equation.intercept
        second = SecondEquation(kind=fit.second.kind, on="score", intercept=intercept + shift, slope=slope)
    if abs(base) + sum(max(map(abs, each.ends)) for each in (*points, *points2) if each) > MAX_POINTS:
        raise ScorecError("the points are too large to add up exactly", hint="use fewer decimals", key=("scaling",))
    if any(each.ends[1] - each.ends[0] > _NO_EFFECT for each in safety) and all(np.ptp(p.ends) < 0.5 for p in points):
        hint = "raise `pdo`, or set `decimals`"
        raise ScorecError("on this scale every score rounds to the same number", hint=hint, key=("scaling",))
    characteristics = tuple(map(_with_points, selected, points, points2))
    probability = Probability(link=fit.link, second=second, intercept=intercept, slope=slope)
    lost = _gini_lost(selected, fit.equation.effects, characteristics, sample)
    return Scaled(characteristics, base, probability, scaling_record(probability, options, lost))


def anchor_line(link: Link, options: Scaling) -> tuple[float, float]:
    """The offset and factor that give the stated odds and pdo at the stated score."""
    predictor, steepness = _at_odds(link, options.odds)
    factor = options.pdo / math.log(2) * steepness
    return options.points + factor * predictor, factor


def scaling_record(probability: Probability, options: Scaling, gini_lost: float | None = None) -> ScalingRecord:
    """The score and the pdo at the spec's odds, read back from the map to PD."""
    predictor, steepness = _at_odds(probability.link, options.odds)
    return ScalingRecord(
        points=round((predictor - probability.intercept) / probability.slope, 4),
        odds=options.odds,
        pdo=round(-math.log(2) / (steepness * probability.slope), 4),
        range=options.range,
        gini_lost_to_rounding=gini_lost,
    )


def _at_odds(link: Link, odds: float) -> tuple[float, float]:
    """The predictor that gives these odds of good, and how fast the log odds of bad rise with it there."""
    # Not by `stats.links`, whose last bits differ, and would now and then change a rebuilt card's fingerprint.
    pd = 1 / (1 + odds)
    if link == "logit":
        return -math.log(odds), 1.0
    if link == "probit":
        predictor = NormalDist().inv_cdf(pd)
        density = NormalDist().pdf(predictor)
    elif link == "cloglog":
        predictor = math.log(-math.log1p(-pd))
        density = (1 - pd) * math.exp(predictor)
    else:
        predictor, density = pd, 1.0
    return predictor, density / (pd * (1 - pd))


def _base_points(options: Scaling, unit: int, automatic: int) -> int:
    """`base_points: true` asks for the `automatic` number: the model's constant, or the low end of a range."""
    if options.base_points is True:
        return automatic
    if options.base_points is False:
        return 0
    return round(options.base_points * unit)


def _safety(candidate: Candidate, effect: Effect, sample: Sample) -> _Points:
    """The effect with its sign turned, so that higher is safer."""
    counts, line = candidate.counts, candidate.characteristic.line
    weights = counts.goods + counts.indeterminates + counts.bads + counts.immature
    bins = -np.array(effect.bins, np.float64)
    if line is None:
        return _Points(bins, 0.0, 0.0, weights / weights.sum(), 0.0)
    bins[0] -= effect.slope * line.low
    along = np.average(_along(candidate, sample, slice(None)), weights=sample.weight)
    return _Points(bins, -effect.slope, line.high - line.low, weights / weights.sum(), float(along))


def _along(candidate: Candidate, sample: Sample, rows: slice) -> Floats:
    """How far each row is along a linear term; 0 for missing and special values."""
    line = candidate.characteristic.line
    assert line is not None
    values = np.clip(sample.table[candidate.characteristic.fields[0]].values[rows], line.low, line.high)
    return np.where(candidate.bins[rows] == 0, values - line.low, 0.0)


def _times(points: _Points, factor: float) -> _Points:
    return replace(points, bins=points.bins * factor, slope=points.slope * factor)


def _spread(points: Sequence[_Points], constant: float) -> list[_Points]:
    """Shares the constant out equally, and rounds.

    Each characteristic makes up for the mean rounding error of those before it, so the mean score is not biased.
    """
    # A line far from zero carries a large constant of its own, which belongs with the intercept.
    centred = [each.plus(-each.mean) if each.width else each for each in points]
    share = (constant + sum(a.mean - b.mean for a, b in zip(points, centred, strict=True))) / len(points)
    rounded, owed = [], 0.0
    for each in centred:
        exact = each.plus(share + owed)
        # A line is rounded row by row, so its start must be whole as it stands.
        start = exact.bins[0]
        rounded.append((exact.plus(round(start) - start) if exact.width else exact).rounded())
        owed = exact.mean - rounded[-1].mean
    return rounded


def _fill_range(points: Sequence[_Points], low: int, high: int) -> list[_Points]:
    """Whole points whose lowest and highest totals are exactly `low` and `high`."""
    spans = np.array([each.ends[1] - each.ends[0] for each in points])
    exact = spans * (high - low) / spans.sum()
    whole = np.floor(exact)
    whole[np.argsort(whole - exact, kind="stable")[: high - low - int(whole.sum())]] += 1
    filled = []
    for each, span, target, floor in zip(points, spans, whole, _equal_parts(low, len(points)), strict=True):
        stretched = _times(each.plus(-each.ends[0]), target / span if span else 0.0).plus(floor)
        if each.width:
            start, end = np.floor(stretched.bins[0] + np.array([0, stretched.slope * each.width]) + 0.5)
            stretched = replace(stretched, slope=float(end - start) / each.width)
        filled.append(stretched.rounded())
    return filled


def _without_negatives(points: Sequence[_Points], base: int, free_base: bool, unit: int) -> tuple[list[_Points], int]:
    """Moves points between the characteristics, and the base if it may move, so that every score stays the same."""
    lows = [math.floor(each.ends[0] + 0.5) for each in points]
    if sum(lows) < 0 and not free_base:
        message = f"the points add up to as little as {number_text(sum(lows) / unit)}, so some must be negative"
        raise ScorecError(
            message, hint="raise `points`, or set `base_points: true`", key=("scaling", "negative_points")
        )
    floors = _equal_parts(0 if free_base else sum(lows), len(points))
    moved = [each.plus(floor - low) for each, floor, low in zip(points, floors, lows, strict=True)]
    return moved, base + sum(lows) - sum(floors)


def _equal_parts(total: int, count: int) -> list[int]:
    return [total // count + (position < total % count) for position in range(count)]


def _with_points(candidate: Candidate, points: _Points, points2: _Points | None) -> Characteristic:
    characteristic = candidate.characteristic
    bins = tuple(
        bin.model_copy(update={"points": int(points.bins[n]), "points2": int(points2.bins[n]) if points2 else 0})
        for n, bin in enumerate(characteristic.bins)
    )
    slopes = {"slope": points.slope + 0.0, "slope2": points2.slope + 0.0 if points2 else 0.0}
    line = characteristic.line.model_copy(update=slopes) if characteristic.line else None
    return characteristic.model_copy(update={"bins": bins, "line": line})


def _gini_lost(
    selected: Sequence[Candidate], effects: Mapping[str, Effect], rounded: Sequence[Characteristic], sample: Sample
) -> float:
    """The Gini of the exact predictor less that of the rounded points, on a spread of the rows."""
    rows = slice(None, None, math.ceil(len(sample.outcome) / _ROUNDING_ROWS))
    outcome, weight = sample.outcome[rows], sample.weight[rows]
    exact, score = np.zeros(len(outcome)), np.zeros(len(outcome))
    for candidate, characteristic in zip(selected, rounded, strict=True):
        bins, effect = candidate.bins[rows], effects[candidate.name]
        exact -= effect.bins[bins]
        score += np.array([bin.points for bin in characteristic.bins])[bins]
        if line := characteristic.line:
            along = _along(candidate, sample, rows)
            exact -= effect.slope * (along + line.low * (bins == 0))
            score += np.floor(line.slope * along + 0.5)

    goods, bads = (weight * (outcome == each) for each in (Outcome.GOOD, Outcome.BAD))
    return gini_of_rows(exact, goods, bads) - gini_of_rows(score, goods, bads)


def exact_points(points: float, decimals: int, key: Key) -> int:
    """Points that are typed in are never rounded."""
    units: float = points * 10**decimals
    if abs(units - round(units)) > _NOISE or abs(units) > 1e9:
        message = f"{number_text(points)} points cannot be printed with {decimals} decimal places"
        raise ScorecError(message, hint="round them, or set `scaling.decimals`", key=key)
    return round(units)


def lowest_passing(score: float, unit: int) -> int:
    """The lowest score of the card that is at or above this one."""
    return math.ceil(score * unit - _NOISE)
