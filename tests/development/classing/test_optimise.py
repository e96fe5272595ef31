import math
from fractions import Fraction
from itertools import combinations, pairwise
from statistics import NormalDist

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorec.development.classing.optimise import optimise, trend_of
from scorec.development.classing.standards import Standards
from scorec.stats.rates import EffectiveScale
from tests.development.classing.books import candidate, cuts, table

# The rules are written out again here from docs/classing.md, in plain Python, and share no code with the optimiser.


def iv(bins, standards):
    total = 0
    for goods, bads in bins:
        good, bad = goods / standards.goods, bads / standards.bads
        extra = 0 if goods and bads else 0.5 / min(standards.goods, standards.bads)
        total += (good - bad) * math.log((good + extra) / (bad + extra))
    return total


def effective(bins, scale):
    return [(goods * scale.goods, bads * scale.bads) for goods, bads in bins]


def p_value(one, other, effective_scale):
    (n1, b1), (n2, b2) = ((sum(each), each[1]) for each in effective([one, other], effective_scale))
    pooled = (b1 + b2) / (n1 + n2)
    z = abs(b1 / n1 - b2 / n2) / math.sqrt(pooled * (1 - pooled) * (1 / n1 + 1 / n2))
    return 2 * (1 - NormalDist().cdf(z))


def beyond_doubt(one, other, effective_scale, tries):
    one, other = effective([one, other], effective_scale)
    rows = sum(one) + sum(other)
    cells = [(each[k], sum(each) * (one[k] + other[k]) / rows) for each in (one, other) for k in (0, 1)]
    g = 2 * sum(seen * math.log(seen / expected) for seen, expected in cells if seen)
    low, high = sorted((one[0] * other[1], one[1] * other[0]))
    return sum(one) >= 20 and high >= 2 * low and g >= 10.8 + math.log(tries)


def follows(bins, trend):
    safety = [Fraction(goods, goods + bads) for goods, bads in bins]
    moves = "".join("+" if after > before else "-" if after < before else "=" for before, after in pairwise(safety))
    left = {
        "up": moves.strip("+"),
        "down": moves.strip("-"),
        "peak": moves.lstrip("+").rstrip("-"),
        "valley": moves.lstrip("-").rstrip("+"),
        "none": moves.replace("+", "").replace("-", ""),
    }
    return not left[trend]


def allowed(bins, standards, trend, tries):
    if len(bins) == 1:
        return True
    if len(bins) > standards.max_bins or any(not sum(each) or each[1] < standards.min_bads for each in bins):
        return False
    if not follows(bins, trend):
        return False
    for pair in pairwise(bins):
        if standards.max_p_value and p_value(*pair, standards.effective_scale) > standards.max_p_value:
            return False
        for one, other in (pair, pair[::-1]):
            stands = standards.small_bins and beyond_doubt(one, other, standards.effective_scale, tries)
            if sum(one) < standards.min_rows and not stands:
                return False
    return True


def binned(classes, edges):
    return [tuple(map(sum, zip(*classes[start:stop], strict=True))) for start, stop in pairwise(edges)]


@st.composite
def problems(draw):
    count = st.sampled_from([0, 1, 2, 10, 20]) | st.integers(0, 300)
    classes = draw(st.lists(st.tuples(count, count), min_size=1, max_size=9))
    goods, bads = (sum(column) + draw(st.integers(1, 50)) for column in zip(*classes, strict=True))
    standards = Standards(
        goods,
        bads,
        max_bins=draw(st.integers(1, 9)),
        min_rows=draw(st.sampled_from([0, 0.05, 0.1, 0.2, 0.4])) * (goods + bads) // 1,
        min_bads=draw(st.sampled_from([0, 0, 1, 10, 60])),
        max_p_value=draw(st.sampled_from([None, None, 0.001, 0.05, 0.5])),
        small_bins=draw(st.booleans()),
        effective_scale=draw(st.sampled_from([EffectiveScale(), EffectiveScale(0.25, 0.25), EffectiveScale(0.125, 1)])),
    )
    return classes, standards


@pytest.mark.parametrize("trend", ["up", "down", "peak", "valley", "none"])
@settings(max_examples=200)
@given(problem=problems())
def test_the_optimum_is_that_of_brute_force_under_every_standard(problem, trend):
    classes, standards = problem
    size = len(classes)
    every = (binned(classes, (0, *inner, size)) for n in range(size) for inner in combinations(range(1, size), n))
    best = max(iv(bins, standards) for bins in every if allowed(bins, standards, trend, size - 1))

    found = optimise(*np.array(classes, float).T, standards, trend)

    bins = binned(classes, found.edges)
    assert allowed(bins, standards, trend, size - 1)
    assert iv(bins, standards) == pytest.approx(best, abs=1e-9)
    assert found.gain == pytest.approx(best, abs=1e-9)


def auto(goods, bads):
    goods, bads = np.array(goods, float), np.array(bads, float)
    return optimise(goods, bads, Standards(goods.sum(), bads.sum()), "auto")


def test_classes_of_equal_risk_are_not_parted():
    assert auto([90, 180, 270, 50], [10, 20, 30, 50]).edges == (0, 3, 4)


def test_where_no_standard_is_stated_a_further_bin_must_add_something():
    frame = table((1, 800, 200), (2, 803, 197), (3, 900, 100))
    assert cuts(candidate(frame)) == [3]
    assert cuts(candidate(frame, {"max_bins": 8})) == [2, 3]


def test_auto_takes_a_turn_only_on_real_evidence():
    goods, bads = np.array([80, 86, 90, 85]), np.array([20, 14, 10, 15])
    assert auto(goods, bads).trend == "up"
    assert auto(goods * 20, bads * 20).trend == "peak"
    assert auto(bads * 20, goods * 20).trend == "valley"


def test_auto_passes_over_a_turn_that_is_significant_but_slight():
    assert auto([500_000, 800_000, 950_000, 947_000], [500_000, 200_000, 50_000, 53_000]).trend == "up"


def test_auto_seldom_finds_a_turn_in_noise():
    rng = np.random.default_rng(0)
    bads = rng.binomial(200, 0.1, (200, 20))
    assert sum(auto(200 - each, each).trend in ("peak", "valley") for each in bads) <= 6


@pytest.mark.parametrize(
    ("values", "trend"),
    [([1, 2, 2, 3], "up"), ([3, 1], "down"), ([1, 3, 2], "peak"), ([3, 1, 1, 2], "valley"), ([1, 3, 2, 4], "none")],
)
def test_shape_names_the_trend_that_values_follow(values, trend):
    assert trend_of(np.array(values, float)) == trend
