import io

import numpy as np
import pandas as pd
import pytest

from scorec.data import source
from scorec.errors import ScorecError
from scorec.jobs.score.frames import score_frame
from tests import cards
from tests.jobs.score.applications import HEADER, ROWS, SCORES


@pytest.fixture
def frame():
    return pd.read_csv(io.StringIO(HEADER + ROWS)).set_axis(["c", "a", "a"])


def test_scores_keep_the_index_and_start_with_the_id(frame, monkeypatch):
    monkeypatch.setattr(source, "BATCH_ROWS", 2)
    scores = score_frame(cards.loans(), frame)
    assert list(scores) == ["application_id", *cards.loans().output_fields]
    assert scores.index.tolist() == ["c", "a", "a"]
    assert (scores.application_id.tolist(), scores.score.tolist()) == ([7, 8, 9], SCORES)
    assert scores.score.dtype == scores.points_age.dtype == np.int64
    assert scores.rule.tolist() == [None, None, "Under age"]


def test_a_row_scores_alone_as_in_a_batch(frame):
    alone = [score_frame(cards.loans(), pd.DataFrame([record])) for record in frame.to_dict("records")]
    assert pd.concat(alone).to_dict("list") == score_frame(cards.loans(), frame).to_dict("list")


@pytest.mark.parametrize("nothing", [None, np.nan, pd.NA, pd.NaT, ""])
def test_a_column_that_is_all_empty_scores_as_missing(frame, nothing):
    empty = frame.assign(**dict.fromkeys(frame.columns, nothing))
    assert score_frame(cards.loans(), empty).score.tolist() == [17 + 20 + 18 + 19] * 3


def test_a_frame_without_rows_or_without_the_id_is_scored(frame):
    assert list(score_frame(cards.loans(), frame[:0]))[:2] == ["application_id", "score"]
    assert score_frame(cards.loans(), frame.drop(columns="application_id")).iloc[:, 0].tolist() == SCORES


def test_a_32_bit_value_is_binned_as_the_double_that_it_is():
    card = cards.bare().model_copy(
        update={"characteristics": (cards.scored("x", cards.number("x", (0.7,)), [1, 2, 3]),)}
    )
    values = [np.nextafter(0.7, 0), 0.7]
    assert score_frame(card, pd.DataFrame({"x": values})).score.tolist() == [1, 2]
    assert score_frame(card, pd.DataFrame({"x": np.array(values, np.float32)})).score.tolist() == [1, 1]


def test_an_unreadable_value_stops_or_is_left_unscored(frame):
    frame = frame.assign(bureau=[660, "high", None])
    with pytest.raises(ScorecError, match='row 2: column "bureau": "high" is not a number'):
        score_frame(cards.loans(), frame)
    assert score_frame(cards.loans(), frame, keep_going=True).score.tolist() == [145, pd.NA, 99]
