"""What the release of format 1 stored, and the results that follow from it. Nothing here is computed by the product."""

import json
from pathlib import Path

import pandas as pd
import pytest
import yaml
from sklearn.metrics import roc_auc_score

STORED = Path(__file__).parents[1] / "format_1"
FROZEN = STORED / "frozen"
BAD = "max_days_past_due >= 90"

LOANS = pd.read_csv(FROZEN / "loans.csv.gz", parse_dates=["born_on", "applied_on"])
SCORES = {name: pd.read_csv(FROZEN / f"{name}_scores.csv.gz") for name in ("woe", "additive")}
SAMPLE = LOANS[LOANS.application_id % 80 == 1]
CHARACTERISTICS = ["bureau_score", "debt_to_income", "card_utilisation", "housing", "region"]  # of `woe`
INPUTS = {
    **dict.fromkeys(["bureau_score", "card_utilisation", "debt", "income"], "number"),
    **dict.fromkeys(["housing", "region"], "text"),
    **dict.fromkeys(["born_on", "applied_on"], "date"),
}
DIALECTS = "sqlite duckdb postgres mysql spark clickhouse bigquery snowflake sqlserver oracle"
SCORING_FILES = {"card.json", "scorer.py", "card.pmml", "card.xlsx"} | {
    f"sql/{dialect}{part}.sql" for dialect in DIALECTS.split() for part in ("", ".selftest")
}
BUILD_FILES = SCORING_FILES | {"evidence.json", "spec.yaml", "pack.html", ".scorec-files.json"}

# Four sources of the rows of SAMPLE, each with the keys without which it cannot be read.
READINGS = {
    "text": (
        "awkward.txt",
        {
            "header_row": 2,
            "encoding": "cp1251",
            "delimiter": "~",
            "decimal": "comma",
            "date_order": "dmy",
            "first_year": 1930,
            "percent": "fraction",
            "missing": ["нет", "неизвестно"],
        },
    ),
    "sheet": ("two_sheets.xlsx", {"sheet": "Sample"}),
    "table": ("duckdb:///loans.duckdb", {"table": "some_loans"}),
    "query": ("duckdb:///loans.duckdb", {"query": "SELECT * FROM loans WHERE application_id % 80 = 1"}),
}


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


def read_yaml(path):
    return yaml.safe_load(Path(path).read_text(encoding="utf-8"))


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file()}


def with_outcome(rows):
    """The goods and bads, as the frozen specs define them."""
    return rows[~rows.is_staff & (rows.status == "booked") & ~rows.max_days_past_due.between(30, 89)]


def gini(rows, card="woe"):
    known = with_outcome(rows)
    return 2 * roc_auc_score(known.max_days_past_due >= 90, -SCORES[card].score[known.index]) - 1


HOLDOUT_GINI = gini(LOANS[LOANS.application_id % 7 < 2])


def assert_scores(found, rows=LOANS, card="woe"):
    """Every stored field is there, in its order, with its values. A fit's last digits depend on the machine."""
    expected = SCORES[card].loc[rows.index].reset_index(drop=True)
    assert [name for name in found if name in expected] == list(expected)
    for name, values in expected.items():
        assert found[name].isna().tolist() == values.isna().tolist(), name
        wanted = values.dropna().tolist()
        assert found[name].dropna().tolist() == (pytest.approx(wanted, abs=1e-9) if name == "pd" else wanted), name


def assert_monitored(folder, rows):
    report = read_json(f"{folder}/monitor.json")
    assert report["overall"]["mean_score"] == pytest.approx(SCORES["woe"].score[rows.index][~rows.is_staff].mean())
    assert report["overall"]["gini"] == pytest.approx(gini(rows))
    assert report["fingerprint"] in Path(folder, "monitor.html").read_text(encoding="utf-8")


def assert_compared(folder, rows, cards=("woe", "additive")):
    report = read_json(f"{folder}/compare.json")
    assert [card["gini"] for card in report["cards"]] == pytest.approx([gini(rows, card) for card in cards])
    assert f"{gini(rows, cards[1]):.3f}" in Path(folder, "compare.html").read_text(encoding="utf-8")


def assert_redecided(file, rows):
    """From `woe` to `additive`."""
    old, new = (SCORES[card].loc[rows.index] for card in ("woe", "additive"))
    expected = pd.DataFrame(
        {
            "application_id": old.application_id,
            "old_score": old.score,
            "new_score": new.score,
            "old_decision": old.decision,
            "new_decision": new.decision,
        }
    )[old.decision != new.decision]
    assert pd.read_csv(file)[list(expected)].to_dict("list") == expected.to_dict("list")


def assert_drafted(file, keys):
    spec = read_yaml(file)
    assert spec["target"]["bad"] == BAD
    assert spec["data"]["id"] == "application_id"
    assert {key: spec["data"].get(key) for key in keys} == keys
