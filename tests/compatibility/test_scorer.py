"""The generated scorer.py keeps the interface in the docs of format 1's release."""

import io
import json
import runpy
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tests.compatibility.stored import INPUTS, SAMPLE, SCORES, assert_scores, read_json

RECORD = SAMPLE.iloc[0].to_dict()


@pytest.fixture
def scorer():
    return SimpleNamespace(**runpy.run_path("woe/scorer.py"))


def script(*arguments, text=""):
    """With only the standard library."""
    command = [sys.executable, "-I", "-S", "woe/scorer.py", *arguments]
    return subprocess.run(command, input=text, capture_output=True, encoding="utf-8", check=False)


def test_the_constants(scorer):
    assert (scorer.NAME, scorer.ID) == ("frozen", "application_id")
    assert read_json("woe/card.json")["fingerprint"] == scorer.FINGERPRINT
    assert set(scorer.INPUTS) == set(INPUTS)
    assert [name for name in scorer.OUTPUTS if name in SCORES["woe"]] == list(SCORES["woe"])[1:]


def test_score_gives_every_field_and_ignores_other_keys(scorer):
    results = [scorer.score(record) for record in SAMPLE.to_dict("records")]
    assert_scores(pd.concat([SAMPLE.application_id.reset_index(drop=True), pd.DataFrame(results)], axis=1), SAMPLE)
    assert type(results[0]["score"]) is int
    assert results[0]["warnings"] is None


@pytest.mark.parametrize("value", [610, 610.5, Decimal(610), np.float32(610), np.int64(610), "610.5"], ids=repr)
def test_a_number_in_each_form(scorer, value):
    assert scorer.score(RECORD | {"bureau_score": value})["points_bureau_score"] == 100  # as stored for [600, 625)


@pytest.mark.parametrize("value", [None, float("nan"), float("inf"), pd.NA, "", "n/a", "NULL", ".", "?"], ids=repr)
def test_a_missing_number_in_each_form(scorer, value):
    assert scorer.score(RECORD | {"card_utilisation": value})["points_card_utilisation"] == 109  # as stored


@pytest.mark.parametrize(
    "born",
    [date(2004, 5, 6), datetime(2004, 5, 6, 7), np.datetime64("2004-05-06"), "2004-05-06", "2004-05-06T23:05:00-08:00"],
    ids=repr,
)
def test_a_date_in_each_form(scorer, born):
    rules = [
        scorer.score(RECORD | {"born_on": born, "applied_on": day})["rule"] for day in ("2025-05-05", "2025-05-06")
    ]
    assert rules == ["Young", None]


def test_spaces_around_text_do_not_count_and_letter_case_does(scorer):
    padded, recased = (scorer.score(RECORD | {"housing": text}) for text in (" own ", "Own"))
    assert (padded["points_housing"], recased["points_housing"]) == (134, 112)  # as stored for `own`, and for others
    assert recased["warnings"].startswith("housing")


def test_an_absent_key_or_a_local_notation_is_an_input_error(scorer):
    assert issubclass(scorer.InputError, ValueError)
    for record in ({name: RECORD[name] for name in INPUTS if name != "income"}, RECORD | {"income": "1.234,5"}):
        with pytest.raises(scorer.InputError, match="income"):
            scorer.score(record)


@pytest.mark.parametrize("piped", [False, True])
@pytest.mark.parametrize("file", ["sample.csv", "sample.jsonl"])
def test_the_script_answers_in_the_format_that_it_is_given(file, piped):
    SAMPLE.astype({"born_on": str, "applied_on": str}).to_json("sample.jsonl", orient="records", lines=True)
    done = script(text=Path(file).read_text(encoding="utf-8")) if piped else script(file)
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    found = pd.read_csv(io.StringIO(done.stdout)) if file.endswith("csv") else pd.DataFrame(map(json.loads, lines))
    assert_scores(found, SAMPLE)


def test_the_script_answers_a_json_line_while_its_pipe_is_open():
    command = [sys.executable, "woe/scorer.py"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        print(json.dumps(RECORD, default=str), file=process.stdin, flush=True)
        with ThreadPoolExecutor(1) as pool, process.stdin:  # closing the pipe ends a wait that has timed out
            answer = pool.submit(process.stdout.readline).result(timeout=30)
    assert json.loads(answer)["score"] == SCORES["woe"].score[0]


def test_the_script_stops_at_an_unreadable_row_with_status_2():
    done = script("one_unreadable.csv")
    assert done.returncode == 2
    assert "line 2" in done.stderr and "income" in done.stderr


@pytest.mark.parametrize("flag", ["-h", "--help"])
def test_the_script_has_help(flag):
    done = script(flag)
    assert (done.returncode, "standard input" in done.stdout) == (0, True)
