import numpy as np
import pytest
from pytest import approx

from scorec.stats import discrimination
from scorec.stats.discrimination import gini_by_woe


@pytest.mark.parametrize(
    ("bads", "goods", "gini"),
    [
        ([278, 201, 479, 352], [1286, 2110, 10501, 7959], 0.225779),
        ([426, 243, 274, 125, 102, 87, 53], [3523, 2408, 3531, 2517, 2791, 3220, 3866], 0.357827),
        ([117, 67, 243, 159, 156, 237, 307, 24], [2592, 3345, 8115, 2938, 1708, 1678, 1059, 421], 0.425751),
        ([84, 1802, 364], [2944, 119009, 25797], 0.026934),
    ],
)
def test_gini_of_bins_matches_published_tables(bads, goods, gini):
    assert gini_by_woe(np.array(goods, float), np.array(bads, float)) == approx(gini, abs=5e-7)


def test_lift_takes_its_part_of_a_tie():
    assert discrimination.lift(np.array([10.0, 70]), np.array([10.0, 10]), 0.1) == approx(0.5 / 0.2)
