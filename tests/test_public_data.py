"""The smallest spec on public credit data: every route gives the same fields on every row."""

import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

import scorec
from tests import needs
from tests.books import book, small_spec


@pytest.mark.parametrize("name", ["german", "hmeq", "heloc", "gmsc"])
def test_every_route_agrees_on_every_row(name, tmp_path):
    data, postgres = needs.public_data(f"data/{name}.csv.gz"), needs.server("postgres")
    built = scorec.build({"scorec": 1, "name": name, "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}, data)
    built.write(tmp_path)
    scorec.score(tmp_path, data, tmp_path / "scores.csv")
    bad, score = pd.read_csv(data).bad, pd.read_csv(tmp_path / "scores.csv").score
    assert built.evidence["samples"]["development"]["gini"] == pytest.approx(
        2 * roc_auc_score(bad, -score) - 1, abs=1e-9
    )
    verified = scorec.verify(tmp_path, data, engines=[postgres])
    assert verified.passed
    assert [run["rows"] for run in verified.report["runs"] if run["rows"]] == [len(bad)] * 4


def test_rows_with_no_id_are_matched_although_the_server_stores_them_in_another_order(tmp_path):
    """Rows of unequal length leave gaps in PostgreSQL's pages, which it fills with later rows."""
    postgres, frame = needs.server("postgres"), book(3000)
    scorec.build(small_spec(), frame).write(tmp_path)
    frame["housing"] = [f"{row:04}" * (row % 7 * 60) or "own" for row in range(len(frame))]
    assert scorec.verify(tmp_path, frame, engines=[postgres]).passed
