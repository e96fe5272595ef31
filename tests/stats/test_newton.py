import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from scorec.stats.newton import aliased


@given(arrays(int, (6, 5), elements=st.integers(-1, 2)), arrays(int, 5, elements=st.integers(-6, 6)))
def test_a_column_is_aliased_just_when_it_adds_no_rank_whatever_its_unit(columns, powers):
    ranks = [0, *(np.linalg.matrix_rank(columns[:, : i + 1]) for i in range(5))]
    scaled = columns * 10.0**powers
    assert aliased(scaled.T @ scaled).tolist() == (np.diff(ranks) == 0).tolist()
