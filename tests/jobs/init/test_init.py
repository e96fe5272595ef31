import json
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec
from scorec.errors import ScorecError
from scorec.jobs.init.codes import special_codes
from scorec.jobs.init.job import init
from tests.books import measured
from tests.commands import run_here
from tests.needs import module, public_data

SETS = ("german", "hmeq", "heloc", "taiwan", "gmsc", "polish_5y", "pakdd2010")
ROWS = 2000


def book():
    random = np.random.default_rng(1)
    risk = random.normal(size=ROWS)
    bad = risk + random.normal(size=ROWS) * 2 > 2
    applied = pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(0, 700, ROWS), "D")
    lent = random.lognormal(9, 1, ROWS).round()
    return pd.DataFrame(
        {
            "AppID": [f"A{row}" for row in range(ROWS)],
            "applied_on": applied,
            "birth_date": random.integers(20_000, 35_000, ROWS),
            "bureau": np.where(random.random(ROWS) < 0.05, -999, (600 - 50 * risk).round()),
            "income": np.where(random.random(ROWS) < 0.01, "withheld", random.integers(900, 9000, ROWS).astype(str)),
            "children": random.choice(["0", "1", "2", "3+"], ROWS, p=[0.4, 0.3, 0.2, 0.1]),
            "product_code": random.integers(1, 5, ROWS),
            "lent": lent,
            "country": "DE",
            "email": [f"{row}@example.com" for row in range(ROWS)],
            "guarantor": np.where(random.random(ROWS) < 0.01, "yes", None),
            "Gender": random.choice(["F", "M"], ROWS),
            "x1": bad * 60 + random.integers(0, 70, ROWS),
            "x2": (bad & (random.random(ROWS) < 0.4)) * random.integers(1, 500, ROWS),
            "x3": (lent * np.where(bad, 0.8, 1.1) * random.uniform(0.95, 1.05, ROWS)).round(),
            "x4": applied + pd.Timedelta(days=400),
            "write_off_reason": random.choice(["a", "b"], ROWS),
            "status": np.where(bad, "default", random.choice(["repaid", "open"], ROWS)),
        }
    )


@pytest.fixture(scope="module")
def drafted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("init")
    book().to_csv(folder / "loans.csv", index=False)
    return init(
        folder / "loans.csv", "status = 'default'", folder / "specs" / "spec.yaml"
    ), folder / "specs" / "spec.yaml"


def test_the_draft_names_what_each_column_seems_to_be(drafted):
    spec = yaml.safe_load(drafted[1].read_text("utf-8"))
    assert spec["data"] == {
        "source": "../loans.csv",
        "id": "AppID",
        "date": "applied_on",
        "missing": ["withheld"],
        "types": {"children": "text", "birth_date": "date"},
        "epoch": "excel",
    }
    assert spec["characteristics"] == {"bureau": {"special": [-999]}, "product_code": {"as": "categories"}}
    assert drafted[0].candidates == ("bureau", "income", "children", "product_code", "lent")


def test_each_ignored_column_has_its_reason(drafted):
    leaks = dict.fromkeys(("x1", "x2", "x3", "x4", "write_off_reason"), "suspected leak")
    reasons = {"country": "constant", "email": "id-like", "guarantor": "mostly missing", "Gender": "likely protected"}
    assert {name: reason.partition(":")[0] for name, reason in drafted[0].ignored.items()} == reasons | leaks
    assert "# suspected leak: its ratio to lent" in drafted[1].read_text("utf-8")


def test_the_first_line_points_at_a_schema_that_the_draft_meets(drafted):
    text = drafted[1].read_text("utf-8")
    schema = drafted[1].parent / text.splitlines()[0].removeprefix("# yaml-language-server: $schema=")
    module("jsonschema").validate(yaml.safe_load(text), json.loads(schema.read_text("utf-8")))


def test_the_suggestions_work_once_their_comment_signs_go(drafted):
    text = drafted[1].read_text("utf-8")
    for line in ("derive:", "  years_since_birth_date", "out_of_time", "decision:", "  cutoff"):
        assert f"# {line}" in text
        text = text.replace(f"# {line}", line)
    drafted[1].with_name("edited.yaml").write_text(text, "utf-8")
    assert "years_since_birth_date" in scorec.check(drafted[1].with_name("edited.yaml")).candidates


def test_names_that_yaml_would_misread_survive(tmp_path):
    names = ["no", "010", "1e3", "a: b", "# c", 'd"e', "größe", "null", "x,y", "2024-01-01", "*", "a\x07b"]
    frame = pd.DataFrame(dict.fromkeys(names, 1) | {"x": [1, 2, 3, 4], "the bad: 1": [0, 1, 0, 1]})
    frame.to_csv(tmp_path / "2024 #1.csv", index=False)
    init(tmp_path / "2024 #1.csv", '"the bad: 1" = 1', tmp_path / "spec.yaml")
    assert yaml.safe_load((tmp_path / "spec.yaml").read_text("utf-8"))["ignore"] == names
    assert scorec.check(tmp_path / "spec.yaml").candidates == ("x",)


def test_a_column_that_only_tells_who_has_an_outcome_is_ignored(tmp_path):
    (tmp_path / "a.csv").write_text("status,x,bad\nbooked,1,1\nbooked,2,0\nbooked,2,1\ndeclined,3,\n")
    assert list(init(tmp_path / "a.csv", "bad = 1", tmp_path / "spec.yaml").ignored) == ["status"]


def test_reading_options_are_written_into_the_draft(tmp_path):
    (tmp_path / "a.csv").write_text("day\tx\tbad\n01/02/2024\t5%\t1\n01/03/2024\t6%\t0\n")
    with pytest.raises(ScorecError, match="--date-order"):
        init(tmp_path / "a.csv", "bad", tmp_path / "spec.yaml")
    init(tmp_path / "a.csv", "bad", tmp_path / "spec.yaml", date_order="dmy", delimiter="tab")
    data = yaml.safe_load((tmp_path / "spec.yaml").read_text())["data"]
    assert data == {"source": "a.csv", "delimiter": "\t", "date_order": "dmy", "percent": "number", "date": "day"}


def test_a_database_table_is_profiled(tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as connection:
        book()[["AppID", "bureau", "status"]].to_sql("loans", connection, index=False)
    url = f"sqlite:///{tmp_path / 'a.db'}"
    init(url, "status = 'default'", tmp_path / "spec.yaml", table="loans")
    assert yaml.safe_load((tmp_path / "spec.yaml").read_text())["data"] == {
        "source": url,
        "table": "loans",
        "id": "AppID",
    }


@pytest.mark.parametrize(
    ("bad", "said"),
    [("stats = 'default'", '--bad:1:1: unknown column "stats"'), ("status = 'Default'", "near misses: 'default'")],
)
def test_a_wrong_condition_is_pointed_at(drafted, tmp_path, bad, said):
    with pytest.raises(ScorecError) as caught:
        init(drafted[1].parents[1] / "loans.csv", bad, tmp_path / "spec.yaml")
    assert said in str(caught.value)
    assert not list(tmp_path.iterdir())


def test_the_command_replaces_a_spec_only_by_force_and_the_data_never(tmp_path):
    (tmp_path / "a.csv").write_text("x,bad\n1,1\n2,0\n")
    (tmp_path / "spec.yaml").write_text("mine")
    with pytest.raises(ScorecError, match="--force"):
        init(tmp_path / "a.csv", "bad = 1", tmp_path / "spec.yaml")
    with pytest.raises(ScorecError, match="would be overwritten"):
        init(tmp_path / "a.csv", "bad = 1", tmp_path / "a.csv", force=True)
    assert (tmp_path / "spec.yaml").read_text() == "mine"
    done = run_here("init", "a.csv", "--bad", "bad = 1", "--out", "spec.yaml", "--force", cwd=tmp_path)
    assert done.returncode == 0 and "Read 2 rows, of which 1 are bad" in done.stdout
    assert "source: a.csv" in (tmp_path / "spec.yaml").read_text()


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([*range(100), -1], [-1]),
        ([*range(5), -9, -8], [-9, -8]),
        ([*range(-2, 8)], []),
        ([*range(-50, 50), -9999], [-9999]),
        ([*range(12), 96, 98], [96, 98]),
        ([*range(100)], []),
        ([*range(300, 850), 999], [999]),
        ([*range(-900, 0), *[365243] * 50], [365243]),
        ([*range(1940, 2000), *[0] * 5], [0]),
        ([*range(100), *[7777, 8888] * 5, -1], [-1, 7777, 8888]),
        ([*range(7), *[255] * 5], [255]),
        ([*range(900), 365243], []),  # an outlier
        ([*range(900), *[1000] * 50], []),  # a cap
        ([12, 24, 36, 48, 60, 360] * 9, []),
    ],
)
def test_special_codes_stand_apart_at_an_end(values, expected):
    assert special_codes(np.array(values * 3, float)) == expected


@pytest.mark.parametrize("name", SETS)
def test_the_draft_builds_unedited_on_public_data(tmp_path, name):
    found = init(public_data(f"data/{name}.csv.gz"), "bad = 1", tmp_path / "spec.yaml")
    assert not [reason for reason in found.ignored.values() if "leak" in reason]
    assert len(found.queries) == (name in ("taiwan", "pakdd2010"))  # a credit limit, and places
    built = scorec.build(tmp_path / "spec.yaml")
    assert built.passed
    assert built.evidence["samples"]["holdout"]["gini"] > 0.1


@pytest.mark.parametrize("name", ["lending_club_raw", "lending_club_2007_2011"])
def test_nothing_from_after_the_outcome_reaches_a_lending_club_card(tmp_path, name):
    found = init(public_data(f"data/{name}.csv.gz"), "loan_status LIKE '%Charged Off'", tmp_path / "spec.yaml")
    later = ("out_prncp", "total_pymnt", "total_rec", "recover", "last_", "next_", "hardship", "settlement")
    assert not [name for name in found.candidates if name.startswith(later) or "recovery" in name]
    assert [query.partition(":")[0] for query in found.queries] == [
        "funded_amnt, funded_amnt_inv, int_rate, installment, grade, sub_grade",
        "zip_code, addr_state",
    ]
    assert {"int_rate", "annual_inc", "dti", "inq_last_6mths"} <= set(found.candidates)
    assert 0.2 < measured(tmp_path / "spec.yaml", None)[1].samples["holdout"].gini < 0.6
