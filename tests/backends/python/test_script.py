"""scorer.py as a script, with no site packages."""

import csv
import io
import json
import os
import subprocess
import sys

import pytest

from scorec.backends.python.scorer import scorer_text
from scorec.card.card import Scorecard
from tests.backends.agreement import assert_scores_agree, records, sprawling, sprawling_rows
from tests.cards import CARDS, category, inputs, loans, scored
from tests.probes import probes_of

# Set this to try another interpreter, such as Python 3.8.
PYTHON = os.environ.get("SCOREC_TEST_PYTHON", sys.executable)
HEADER = "application_id,born_on,applied_on,debt,income,bureau,housing,bankrupt\n"
ROW = "007,1990-06-15,2025-06-14,9000,30000,700,own,no\n"


@pytest.fixture
def run(tmp_path):
    def run(card, given, *arguments):
        (tmp_path / "scorer.py").write_bytes(scorer_text(card).encode())
        command = [PYTHON, "-I", "-S", "scorer.py", *arguments]
        given = given.encode() if isinstance(given, str) else given
        done = subprocess.run(command, input=given, capture_output=True, cwd=tmp_path, check=False)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run


@pytest.mark.parametrize("name", ["functions", "awkward_texts", "awkward_names", "multinomial", "sprawling"])
def test_json_lines_in_gives_json_lines_out(run, name):
    card, table = (CARDS[name], probes_of(CARDS[name]).table) if name in CARDS else (sprawling(), sprawling_rows())
    lines = [json.dumps({"Row Id": 2**70, **record}, default=str) for record in records(table)]
    status, printed, _ = run(card, "\n".join(lines) + "\n\n")
    results = [json.loads(line) for line in printed.splitlines()]
    assert status == 0
    assert_scores_agree(card, table, results)
    assert next(iter(results[0].items())) == (("Row Id", 2**70) if card.id else ("score", results[0]["score"]))


def test_a_csv_file_gives_csv_that_starts_with_the_id(run, tmp_path):
    (tmp_path / "in.csv").write_bytes(
        ("\ufeff" + HEADER + ROW + "\n" + 'ü,,,NA,,,"a,\nb",\n').replace("\n", "\r\n").encode()
    )
    status, printed, _ = run(loans(), "", "in.csv")
    header, first, second = csv.reader(io.StringIO(printed))
    assert (status, header) == (0, ["application_id", *loans().output_fields])
    assert (first[:2], first[7:10]) == (["007", "145"], ["accept", "", "B"])
    assert (second[:2], second[-1]) == (["ü", "69"], "housing: category not listed, scored as other")


def test_with_one_column_an_empty_line_is_a_missing_value(run):
    assert [line[0] for line in run(CARDS["bare"], "x\n-1\n\n1\n")[1].splitlines()[1:]] == ["1", "3", "2"]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (HEADER + ROW + ROW.replace("9000", "lots"), "line 3: the field 'debt' holds 'lots'"),
        (HEADER + ROW.replace(",no", ""), "line 2 has 7 values, but the header has 8"),
        (HEADER.replace("income", "debt"), "column 'debt' once"),
        (HEADER.replace("application_id", "id"), "column 'application_id' once"),
        (HEADER + '1,"open', "unexpected end of data"),
        ('{"debt": 1}\n', "line 1: the field 'application_id' is absent"),
        ('{"debt": \n', "line 1 is not a JSON object"),
        (HEADER.encode("utf-16"), "utf-8"),
        ("", "nothing to score"),
    ],
)
def test_bad_input_gives_one_plain_line_and_status_2(run, given, message):
    status, _, errors = run(loans(), given)
    assert (status, errors.count("\n")) == (2, 1)
    assert message in errors


def test_an_absent_file_is_named(run):
    status, _, errors = run(loans(), "", "nowhere.csv")
    assert status == 2 and errors.startswith("nowhere.csv: ")


def test_in_csv_a_code_matches_with_or_without_a_decimal_point(run):
    codes = scored("x", category("x", ("1",), ("2.0",), ("03",)), [1, 2, 3, 8, 9])
    card = Scorecard(name="codes", inputs=inputs(x="text"), characteristics=[codes])
    printed = run(card, "x\n1.0\n2\n03\n3\n1.5\n")[1]
    assert [line[0] for line in printed.splitlines()[1:]] == ["1", "2", "3", "9", "9"]
