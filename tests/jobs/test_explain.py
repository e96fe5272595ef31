"""`explain`, on a card whose points can be added up by hand."""

import pandas as pd
import pytest

import scorec
from scorec import ScorecError
from scorec.card.file import card_text
from tests.books import developed

SPEC = {
    "scorec": 1,
    "name": "typed",
    "data": {"id": "id", "types": {"id": "text", "age": "number", "branch": "text"}},
    "model": {"type": "fixed"},
    "characteristics": {
        "bureau": {"bins": [600], "points": [10, 50], "special": ["ND"], "special_points": [20], "missing_points": 5},
        "housing": {"points": {"own": 30, "<b>rent</b>": 18}, "other_points": 0, "missing_points": 0},
    },
    "reasons": {"baseline": "maximum"},
    "decision": {
        "rules": [{"name": "Under age", "when": "age < 18", "then": "decline"}],
        "cutoff": {"score": 60, "segments": [{"name": "North", "when": "branch = 'N'", "score": 35}]},
    },
}
ROWS = """\
id,bureau,housing,age,branch
007,nd,<b>rent</b>,30,N
8,650,own,17,S
9,650,own,40,S
9,500,own,40,S
10,a lot,own,40,S
"""


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("explain")
    (folder / "card.json").write_text(card_text(developed(SPEC, None).card), encoding="utf-8")
    (folder / "rows.csv").write_text(ROWS, encoding="utf-8")
    return folder, folder / "rows.csv"


def test_it_gives_each_value_bin_and_shortfall_and_the_cut_off_of_the_segment(files):
    explanation = scorec.explain(*files, "007")
    assert explanation.table().to_numpy().tolist() == [
        ["bureau", "ND", "special ND", 20, 30],
        ["housing", "<b>rent</b>", "<b>rent</b>", 18, 12],
    ]
    outputs = explanation.outputs
    assert (outputs["score"], explanation.cutoff, outputs["decision"], outputs["reason_1"]) == (
        38,
        35,
        "accept",
        "bureau",
    )
    assert "&lt;b&gt;rent" in explanation._repr_html_() and "<b>rent" not in explanation._repr_html_()


def test_the_command_shows_the_rule_that_decided(files, command):
    status, printed = command("explain", *files, "--id", "8")
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert status == 0 and lines[0] == "id 8 on typed: score 80, decline"
    assert lines[4] == "bureau 650 [600, inf) 50 0"
    assert lines[-4:] == [
        "Rule Under age: decline when age < 18 (age is 17)",
        "Cut-off accept from 60, else decline; the rule comes first",
        "Decision decline",
        "Reason 1 Under age",
    ]


def test_a_row_is_found_by_a_number_by_position_or_alone(files):
    frame = pd.read_csv(files[1])[1:4].astype({"id": float, "bureau": int})
    assert scorec.explain(files[0], frame, frame.id[1]).outputs["rule"] == "Under age"
    assert scorec.explain(*files, row=4).outputs["score"] == 40
    assert scorec.explain(files[0], frame[-1:]).outputs["score"] == 40


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        ({"id": 7}, r'no row whose id is "7"\s+hint: it has "007"'),
        ({"id": "008"}, 'it has "8"'),
        ({"id": "x"}, 'no row whose id is "x"$'),
        ({"id": 9}, "is in rows 3, 4"),
        ({"id": 10}, 'row 5 cannot be scored: column "bureau"'),
        ({}, "has 5 rows"),
        ({"row": 6}, "has 5 rows"),
        ({"row": 0}, "counts from 1"),
        ({"id": 8, "row": 2}, "not both"),
    ],
)
def test_an_applicant_who_cannot_be_told_or_read_is_refused(files, choice, message):
    with pytest.raises(ScorecError, match=message):
        scorec.explain(*files, **choice)
