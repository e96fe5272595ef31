import pandas as pd
import pytest
from typer.testing import CliRunner

import scorec
from scorec.card.file import card_text
from scorec.card.policy import Cutoff
from scorec.cli.app import app
from tests.cards import CARDS, number, scored

# Old: 1 point below 0, 2 from 0, 3 for missing; accept from 2. New: the cut is at 5, and missing gets 0.
OLD = CARDS["bare"].model_copy(update={"id": "id", "cutoffs": (Cutoff(accept=2),)})
NEW = OLD.model_copy(
    update={"characteristics": (scored("x", number("x", (5,)), [1, 2, 0]),), "cutoffs": (Cutoff(accept=2, refer=1),)}
)
ROWS = "id,x\n001,-1\n002,0\n003,9\n004,\n005,7\n"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, card in {"old": OLD, "new": NEW, "bare": CARDS["bare"]}.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "card.json").write_text(card_text(card), "utf-8")
    (tmp_path / "rows.csv").write_text(ROWS, "utf-8")


def test_decisions_are_cross_tabulated():
    effect = scorec.diff("old", "new/card.json", "rows.csv").effect
    assert (effect.rows, effect.rescored, effect.redecided, effect.mean_change) == (5, 2, 3, -0.8)
    assert effect.decisions == {
        ("decline", "refer"): 1,
        ("accept", "refer"): 1,
        ("accept", "accept"): 2,
        ("accept", "decline"): 1,
    }


def test_the_rows_that_change_are_listed_by_id(tmp_path):
    scorec.diff("old", "new", "rows.csv", out="changed.csv")
    assert (tmp_path / "changed.csv").read_text("utf-8").splitlines() == [
        "id,old_score,new_score,old_decision,new_decision",
        "001,1,1,decline,refer",
        "002,2,1,accept,refer",
        "004,3,0,accept,decline",
    ]


def test_without_ids_rows_are_listed_by_position_and_no_decision_is_an_outcome(tmp_path):
    effect = scorec.diff("bare", "old", pd.DataFrame({"x": [1.0, -1.0]}), out="changed.csv").effect
    assert effect.decisions == {("none", "accept"): 1, ("none", "decline"): 1}
    assert (tmp_path / "changed.csv").read_text("utf-8").splitlines()[::2] == [
        "row,old_score,new_score,old_decision,new_decision",
        "2,1,1,,decline",
    ]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"out": "changed.csv"}, "needs --data"),
        ({"data": "rows.csv", "out": "rows.csv"}, "would be overwritten"),
        ({"data": "rows.csv", "out": "changed.xlsx"}, "end the name in .csv"),
        ({"data": pd.DataFrame({"y": [1]})}, 'no column "x"'),
        ({"data": pd.DataFrame({"x": []})}, "no rows"),
    ],
)
def test_bad_arguments_are_refused_plainly(arguments, message):
    with pytest.raises(scorec.ScorecError, match=message):
        scorec.diff("old", "new", **arguments)


def test_the_command_prints_changes_and_the_table_and_exits_0():
    result = CliRunner().invoke(app, ["diff", "old", "new", "--data", "rows.csv"])
    assert result.exit_code == 0
    assert '"x": the cuts changed from 0 to 5' in result.output
    assert "3 (60.0%) get another decision" in result.output
    assert ["was", "accept", "2", "1", "1"] in [line.split() for line in result.output.splitlines()]


def test_the_command_says_when_nothing_changed():
    result = CliRunner().invoke(app, ["diff", "old", "old"])
    assert (result.exit_code, result.output.splitlines()[-1]) == (0, "The cards are the same: no differences.")
