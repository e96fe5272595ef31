import math
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorec.development.classing.fine import even_cuts, fine_cuts, roundest
from scorec.stats import quantiles

finite = st.floats(allow_nan=False, allow_infinity=False)


@pytest.mark.parametrize(
    ("low", "high", "left", "right"),
    [
        (2431.7, 2519.2, 2500, 2500),
        (2, 3, 3, 2),
        (-0.3, 0.8, 0, 0),
        (0.1, 0.3, 0.2, 0.2),
        (940, 1100, 1000, 1000),
        (-2519.2, -2431.7, -2500, -2500),
        (0.3, math.nextafter(0.3, 1), math.nextafter(0.3, 1), 0.3),
    ],
)
def test_the_cut_is_the_one_that_a_person_would_choose(low, high, left, right):
    assert (roundest(low, high, "left"), roundest(low, high, "right")) == (left, right)


@settings(max_examples=300)
@given(finite, finite, st.booleans())
def test_a_cut_parts_any_two_numbers(one, other, adjacent):
    low, high = sorted((one, math.nextafter(one, 0) if adjacent else other))
    if low < high:
        assert low < roundest(low, high, "left") <= high
        assert low <= roundest(low, high, "right") < high


def sizes(values, cuts):
    return np.bincount(np.searchsorted(cuts, values, "right"), minlength=len(cuts) + 1)


def test_fine_cuts_are_short_and_leave_small_classes_in_the_tails():
    values = np.random.default_rng(0).lognormal(8, 1, 20_000)
    cuts = fine_cuts(values, None, "left")
    shares = sizes(values, cuts) / len(values)
    assert 45 <= len(cuts) <= 60
    assert max(len(Decimal(repr(cut)).normalize().as_tuple().digits) for cut in cuts) <= 3
    assert shares.max() < 0.04 and 0 < shares[0] < 0.003 and 0 < shares[-1] < 0.003


def test_a_common_value_gets_a_class_to_itself():
    values = np.concatenate([np.zeros(4000), np.random.default_rng(0).normal(0, 500, 6000).round(2)])
    cuts = fine_cuts(values, None, "left")
    assert sizes(values, cuts)[np.searchsorted(cuts, 0, "right")] == (values == 0).sum()


def test_every_value_of_a_count_has_its_class():
    values = np.array([0.0] * 10_000 + [1, 2, 3, 3, np.nan])
    assert fine_cuts(values, None, "left") == (1, 2, 3)


@given(st.integers(0, 1000), st.sampled_from(["left", "right"]))
def test_a_weight_counts_as_that_many_rows(seed, closed):
    rng = np.random.default_rng(seed)
    values, weights = rng.normal(0, 50, 300).round(), rng.integers(1, 5, 300)
    weighted, repeated = (values, weights.astype(float)), (values.repeat(weights), None)
    assert fine_cuts(*weighted, closed) == fine_cuts(*repeated, closed)
    assert even_cuts(*weighted, closed, 10) == even_cuts(*repeated, closed, 10)


SHAPES = {
    "smooth": lambda z: z,
    "amounts": lambda z: np.exp(8 + z).round(-2),
    "zeros of both signs": lambda z: z * (np.abs(z) > 0.5),
    "narrow, with a code": lambda z: np.where(z > 1, -1, 1e9 + z),
    "few and close": lambda z: 20_240_101 + z.round(),
    "a heap among others": lambda z: np.where(np.abs(z) < 0.3, 1000, (1000 + 3 * z).round()),
    "mostly missing": lambda z: np.where(z > 2, z, np.nan),
    "all missing": lambda z: z * np.nan,
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("weighted", [False, True])
def test_the_shortcut_for_many_rows_gives_the_cuts_of_a_full_sort(shape, weighted, monkeypatch):
    rng = np.random.default_rng(0)
    values, weights = shape(rng.normal(size=40_000)), rng.choice([0.1, 1, 7.3], 40_000) if weighted else None

    def cuts(many_rows):
        monkeypatch.setattr(quantiles, "MANY_ROWS", many_rows)
        return fine_cuts(values, weights, "left"), even_cuts(values, weights, "right", 10)

    assert cuts(0) == cuts(math.inf)
