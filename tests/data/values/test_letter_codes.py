"""`special: [ND, NH]` on a number, from the data to each route. `tests/cards.py` has a card for the back ends."""

import json
import sqlite3
from contextlib import ExitStack, closing

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec
from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.expr.letter_codes import stand_in
from scorec.reports.diff.cards import card_changes
from tests.cards import number, scored
from tests.routes import by_file, by_scorer

ROWS = 600
CODED = {"special": ["ND", "NH"]}


def book():
    random = np.random.default_rng(3)
    score = random.integers(400, 800, ROWS)
    kind = random.choice(["", "ND", "NH", "nd ", "NA"], ROWS, p=[0.7, 0.1, 0.1, 0.05, 0.05])
    risk = np.where(kind == "", (800 - score) / 600, np.where(kind == "NH", 0.1, 0.6))
    bureau = [each or int(value) for each, value in zip(kind.tolist(), score, strict=True)]
    return pd.DataFrame({"id": range(ROWS), "bureau": bureau, "bad": (random.random(ROWS) < risk).astype(int)})


BOOK = book()
WORDS = BOOK.bureau.astype(str).str.strip().str.upper()
LOW = pd.to_numeric(BOOK.bureau, errors="coerce") < 420


def spec(bureau=CODED, **more):
    fixed = {"scorec": 1, "name": "codes", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}
    return {**fixed, "data": {"id": "id"}, "characteristics": {"bureau": bureau}, **more}


def fingerprint(spec):
    with ExitStack() as resources:
        return develop(open_inputs(spec, None, resources)).card.fingerprint


def typed_in(when="bureau < 500"):
    points = {"bins": [600], "points": [10, 50], "special_points": [21, 32], "missing_points": 5}
    return {
        "scorec": 1,
        "name": "codes",
        "model": {"type": "fixed"},
        "characteristics": {"bureau": {**CODED, **points}},
        "decision": {"rules": [{"name": "Rule", "when": when, "then": "decline"}]},
    }


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("codes")
    BOOK.to_csv(folder / "book.csv", index=False)
    BOOK.astype({"bureau": str}).to_parquet(folder / "book.parquet")
    whole = spec({**CODED, "merge": [["NH", "missing"]]}, exclusions=[{"name": "Low", "when": "bureau < 420"}])
    whole["data"]["source"] = "book.csv"
    (folder / "spec.yaml").write_text(yaml.safe_dump(whole))
    scorec.build(folder / "spec.yaml").write(folder / "build")
    return folder


def test_the_numbers_get_bins_and_each_code_its_rows(folder):
    evidence = json.loads((folder / "build" / "evidence.json").read_text())
    bins = {each["label"]: each for each in evidence["characteristics"]["bureau"]["bins"]}
    assert len(bins) > 3
    assert bins["special ND"]["bads"] == BOOK.bad[WORDS == "ND"].sum()
    assert bins["special NH; missing"]["bads"] == BOOK.bad[WORDS.isin(["NH", "NA"])].sum()
    assert evidence["waterfall"][0]["rows"] == LOW.sum()
    assert "999999" not in (folder / "build" / "pack.html").read_text().replace(",", "")


@pytest.mark.parametrize("engine", ["memory", "duckdb"])
def test_typed_text_and_an_engine_give_the_same_card(folder, engine):
    whole = yaml.safe_load((folder / "spec.yaml").read_text())
    whole["data"] |= {"source": str(folder / "book.parquet"), "engine": engine}
    assert fingerprint(whole) == scorec.load_card(folder / "build").fingerprint


@pytest.mark.parametrize("engine", ["memory", "duckdb"])
def test_they_may_be_in_a_joined_table(folder, engine):
    BOOK[["id", "bad"]].to_parquet(folder / "own.parquet")
    BOOK[["id", "bureau"]].to_csv(folder / "bureau.csv", index=False)
    whole = yaml.safe_load((folder / "spec.yaml").read_text())
    join = {"source": str(folder / "bureau.csv"), "key": "id"}
    whole["data"] |= {"source": str(folder / "own.parquet"), "engine": engine, "join": [join]}
    assert fingerprint(whole) == scorec.load_card(folder / "build").fingerprint


def test_a_frozen_spec_gives_the_same_card(folder):
    scorec.freeze(folder / "spec.yaml", folder / "build", folder / "frozen.yaml")
    assert fingerprint(folder / "frozen.yaml") == scorec.load_card(folder / "build").fingerprint


def test_monitoring_keeps_the_codes_out_of_an_exclusion(folder):
    scorec.monitor(folder / "build", folder / "book.csv").write(folder / "monitor")
    found = json.loads((folder / "monitor" / "monitor.json").read_text())
    assert found["characteristics"]["bureau"]["psi"] == pytest.approx(0, abs=1e-12)


def test_the_sql_is_verified_on_a_table_that_holds_them(folder):
    with closing(sqlite3.connect(folder / "live.db")) as database:
        BOOK.astype({"bureau": str}).to_sql("applications", database, index=False)
    assert scorec.verify(folder / "build", f"sqlite:///{folder / 'live.db'}", table="applications").passed


VALUES = [599, 600, "ND", " nh ", None, "NA", 499.5]


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    scorec.build(typed_in()).write(folder := tmp_path_factory.mktemp("fixed") / "build")
    return read_card(folder)


@pytest.mark.parametrize("route", ["scorer", "frame", "a.csv", "a.xlsx", "a.jsonl", "a.db"])
def test_each_route_scores_a_code_by_its_row_and_no_rule_takes_it_for_a_number(fixed, tmp_path, route):
    columns = {"n": range(len(VALUES)), "bureau": VALUES}
    if route == "frame":
        found = scorec.Card(fixed).score(pd.DataFrame(columns))
    else:
        found = by_scorer(fixed, columns) if route == "scorer" else by_file(fixed, tmp_path, route, columns)[0]
    assert found.score.tolist() == [10, 50, 21, 32, 5, 5, 10]
    assert (found.rule == "Rule").tolist() == [False] * 6 + [True]


def test_a_code_that_is_not_listed_is_refused(fixed, tmp_path):
    with pytest.raises(scorec.ScorecError, match='"XX" is not a number'):
        by_file(fixed, tmp_path, "a.csv", {"bureau": ["ND", "XX"]})
    with pytest.raises(ValueError, match="'XX', which is not a number"):
        by_scorer(fixed, {"bureau": ["XX"]})


@pytest.mark.parametrize(
    ("when", "rows"),
    [
        ("bureau = 'nd'", [2]),
        ("'ND' <> bureau", [0, 1, 3, 6]),
        ("bureau IN ('ND', 'NH')", [2, 3]),
        ("bureau IS NULL", [2, 3, 4, 5]),
        ("COALESCE(bureau, 1000) < 600", [0, 6]),
    ],
)
def test_an_expression_can_test_for_a_code_which_is_otherwise_null(fixed, when, rows):
    card = fixed.model_copy(update={"rules": (fixed.rules[0].model_copy(update={"when": when}),)})
    assert np.flatnonzero(by_scorer(card, {"bureau": VALUES}).rule == "Rule").tolist() == rows


def test_a_misspelt_code_in_an_expression_is_an_error():
    with pytest.raises(scorec.ScorecError, match="'NX' is no letter code of bureau"):
        scorec.check(typed_in("bureau = 'NX'"))


def test_every_characteristic_of_the_field_has_a_row_for_each_code():
    both = {"bureau": CODED, "again": {"from": "bureau", "bins": [600], "special": ["nh", -1]}}
    bins = scorec.build(spec(characteristics=both), BOOK).evidence["characteristics"]["again"]["bins"]
    assert [each["label"] for each in bins if each["kind"] == "special"] == ["special NH", "special -1", "special ND"]


def test_a_few_numbers_beside_the_codes_stay_categories():
    grades = BOOK.assign(bureau=np.where(BOOK.id % 2, "ND", (BOOK.bad + BOOK.id % 3).astype(str)))
    assert scorec.build(spec(), grades).evidence["fields"]["bureau"]["type"] == "text"


def test_a_card_with_no_class_for_a_code_is_refused(fixed):
    with pytest.raises(ValueError, match="letter codes under `special`"):
        Scorecard(**{**dict(fixed), "characteristics": (scored("bureau", number("bureau", (600,))),)})


def test_stand_ins_never_change():
    # The CRC-32 of "123456789" is the algorithm's published check value, 0xCBF43926.
    assert stand_in("123456789") == -999_999_000_000 - 0xCBF43926 % 1_000_000


def test_unlisted_text_in_a_typed_column_is_named():
    stray = BOOK.assign(bureau=WORDS.mask(BOOK.id == 5, "XX"))
    assert any("is read as categories" in each and '"XX"' in each for each in scorec.check(spec(), stray).warnings)


def test_a_diff_shows_the_codes_and_not_the_numbers_that_stand_for_them():
    lower = BOOK.assign(bureau=[each - 60 if isinstance(each, int) else each for each in BOOK.bureau])
    changes = str(card_changes(*(develop(open_inputs(spec(), each)).card for each in (BOOK, lower))))
    assert "leaving aside" in changes
    assert "99999" not in changes


def test_an_engine_that_meets_other_text_late_gives_a_plain_error(tmp_path):
    many = pd.concat([BOOK] * 4).assign(id=range(4 * ROWS), bureau=[*WORDS] * 3 + [*WORDS[:-1], "XX"])
    many.to_parquet(tmp_path / "book.parquet")
    data = {"source": str(tmp_path / "book.parquet"), "id": "id", "engine": "duckdb"}
    with pytest.raises(scorec.ScorecError, match="XX"):
        scorec.build(spec() | {"data": data})


def test_init_finds_the_codes_where_text_has_a_type_of_its_own(tmp_path):
    BOOK.assign(bureau=WORDS.replace("NA", None)).to_parquet(tmp_path / "book.parquet")
    scorec.init(tmp_path / "book.parquet", bad="bad = 1", out=tmp_path / "spec.yaml")
    assert yaml.safe_load((tmp_path / "spec.yaml").read_text())["characteristics"]["bureau"]["special"] == ["ND", "NH"]
