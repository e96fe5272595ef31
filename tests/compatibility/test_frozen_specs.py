"""A spec that was frozen in format 1 builds to the scores that it gave then."""

import pandas as pd
import pytest

import scorec
from tests.compatibility.stored import SCORES, assert_scores


@pytest.mark.parametrize("card", SCORES)
def test_a_frozen_spec_builds_to_its_stored_scores(card):
    scorec.score(card, "loans.csv.gz", "scores.csv")  # conftest.py has built the spec into that folder
    assert_scores(pd.read_csv("scores.csv"), card=card)
