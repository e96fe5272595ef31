"""Drafts from several tables."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec
from tests.books import developed
from tests.commands import run_here
from tests.needs import public_data

ROWS = 400
BAD = "worst_dpd >= 90"
RANDOM = np.random.default_rng(4)
APPLICATIONS = pd.DataFrame({"app_id": np.arange(1, ROWS + 1), "income": RANDOM.integers(900, 9000, ROWS)})
BUREAU = pd.DataFrame({"app_id": APPLICATIONS.app_id, "score": RANDOM.integers(300, 800, ROWS)})[:350]


def history(account):
    """One in five misses every payment from month 2, and is written off in month 7. Another catches up from 60 days."""
    missed = {0: [0, 1, 2, 3, 4, 5, 6], 1: [0, 1, 2, *[0] * 21]}.get(account % 5, [0] * 24)
    opened = pd.Period("2023-01") + account % 24
    return [(account, opened + n, n + 1, each) for n, each in enumerate(missed) if (opened + n).year < 2025]


# Accounts above 380 were declined.
HISTORY = pd.DataFrame([row for n in range(1, 381) for row in history(n)], columns=["app_id", "at", "mob", "missed"])
MONTHS = pd.DataFrame({"app_id": HISTORY.app_id, "snapshot": HISTORY["at"].astype(str), "dpd": 30 * HISTORY.missed})
MATURE = [n for n in range(1, 381) if n % 24 <= 12]
BADS = sum(n % 5 == 0 for n in MATURE)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def drafted(applications=APPLICATIONS, months=MONTHS, bad=BAD, joins=None, **options):
    """The result and the spec, which is sound."""
    joins = joins or {}
    for name, table in {"apps": applications, "months": months, **joins}.items():
        if table is not None:
            table.to_csv(f"{name}.csv", index=False)
    tables = {"join": [f"{name}.csv" for name in joins], "performance": None if months is None else "months.csv"}
    found = scorec.init("apps.csv", bad, "spec.yaml", force=True, **tables, **options)
    assert set(scorec.check("spec.yaml").candidates) == set(found.candidates)
    return found, yaml.safe_load(Path("spec.yaml").read_text("utf-8"))


def subjects(found):
    return [query.partition(": ")[0] for query in found.queries]


def test_plain_tables_give_a_draft_with_no_query():
    found, spec = drafted(joins={"bureau": BUREAU})
    assert spec["data"] == {"source": "apps.csv", "id": "app_id", "join": [{"source": "bureau.csv", "key": "app_id"}]}
    assert spec["performance"] == {
        "source": "months.csv",
        "key": "app_id",
        "month": "snapshot",
        "days_past_due": "dpd",
        "window": 12,
    }
    assert (found.candidates, found.queries) == (("income", "score"), ())
    assert (found.rows, found.excluded, found.bads) == (ROWS, ROWS - len(MATURE), BADS)


def test_the_command_drafts_a_spec_whose_build_keeps_written_off_accounts(tmp_path):
    drafted(joins={"bureau": BUREAU.assign(score=BUREAU.score - 150 * (BUREAU.app_id % 5 == 0))})
    tables = ["--join", "bureau.csv", "--performance", "months.csv", "--window", "12", "--key", "app_id"]
    done = run_here("init", "apps.csv", *tables, "--bad", BAD, "--out", "specs/a.yaml", cwd=tmp_path)
    assert f"Read 400 rows; {len(MATURE)} have a long enough history, of which {BADS} are bad" in done.stdout
    evidence = scorec.build("specs/a.yaml").evidence
    waterfall = [(each["name"], each["rows"]) for each in evidence["waterfall"]]
    assert waterfall == [("No history", 20), ("Immature", 380 - len(MATURE))]
    assert sum(each["bads"] for each in evidence["samples"].values()) == BADS


@pytest.mark.parametrize(
    ("name", "values", "queried"),
    [
        ("period", HISTORY["at"].dt.strftime("%Y%m"), False),
        ("v1", HISTORY["at"].dt.strftime("%Y%m%d"), False),
        ("as_of", (HISTORY["at"].dt.to_timestamp() - pd.Timestamp("1899-12-30")).dt.days, False),
        ("v2", HISTORY["at"].astype(int) - 700, True),
    ],
    ids=["yyyymm", "yyyymmdd", "excel", "count"],
)
def test_the_month_is_found_in_any_form_and_row_order(name, values, queried):
    months = MONTHS.drop(columns="snapshot").assign(opened_on="2023-01-01", months_left=36 - HISTORY.mob)
    found, spec = drafted(months=months.assign(**{name: values}).sample(frac=1, random_state=0))
    assert (spec["performance"]["month"], found.bads, bool(found.queries)) == (name, BADS, queried)


def test_months_on_book_cannot_tell_closed_from_young_and_the_draft_says_so():
    found, _ = drafted(months=MONTHS.assign(snapshot=HISTORY.mob), bad="worst_dpd >= 60")
    assert subjects(found) == ["month of months.csv", "exclusion Immature"]


@pytest.mark.parametrize(
    "states",
    [
        ["C", "1", "2", "3", "4", "5", "W"],
        ["Current", "30-59", "60-89", "90+", "90+", "90+", "Charged Off"],
        ["<30 days", "1 month", "2 months", "Default", "Default", "Default", "Default"],
        [0, 1, 2, 3, 4, 5, 6],
        [0, 30, 60, 90, 120, 150, 180],
        ["5", "35", "65", "95", "125", "155", "WO"],
    ],
    ids=lambda states: str(states[1]),
)
def test_a_status_is_turned_into_days_and_queried(states):
    months = MONTHS.drop(columns="dpd").assign(status=HISTORY.missed.map(dict(enumerate(states))), max_dpd=999)
    found, _ = drafted(months=months)
    assert (found.bads, subjects(found)) == (BADS, ["days_past_due of months.csv"])


def test_a_code_among_the_days_is_queried():
    found, _ = drafted(months=MONTHS.assign(dpd=MONTHS.dpd.mask(MONTHS.index % 500 == 0, 9999)))
    assert "9999 in dpd is taken for days" in found.queries[0]


def test_a_status_that_is_not_understood_is_named():
    status = HISTORY.missed.map(lambda missed: "Legal" if missed == 6 else str(missed))
    found, _ = drafted(months=MONTHS.drop(columns="dpd").assign(status=status))
    assert 'Add "Legal"' in found.queries[0]


def test_a_tables_own_id_is_not_taken_for_the_key():
    bureau = BUREAU.sample(frac=1, random_state=0).assign(id=np.arange(1, 351))
    found, spec = drafted(APPLICATIONS.rename(columns={"app_id": "id"}), joins={"bureau": bureau})
    assert spec["data"]["join"] == [{"source": "bureau.csv", "key": {"id": "app_id"}, "rename": {"id": "bureau_id"}}]
    assert subjects(found) == ["key of bureau.csv", "rename of bureau.csv", "key of months.csv"]


def test_joins_may_chain_clash_pad_their_keys_and_have_letter_codes():
    bureau = BUREAU.assign(
        app_id=BUREAU.app_id.map("{:05}".format),
        Income=np.where(BUREAU.index % 9, BUREAU.score, "ND"),
        sector=RANDOM.choice(["a", "b", "c"], 350),
    )
    sectors = pd.DataFrame({"sector": ["a", "b", "c"], "outlook": [1.5, 2.5, 0.5]})
    found, spec = drafted(joins={"bureau": bureau, "sectors": sectors})
    assert spec["data"]["join"] == [
        {"source": "bureau.csv", "key": "app_id", "types": {"app_id": "number"}, "rename": {"Income": "bureau_Income"}},
        {"source": "sectors.csv", "key": "sector"},
    ]
    assert spec["characteristics"] == {"bureau_Income": {"special": ["ND"]}}
    assert found.candidates == ("income", "score", "bureau_Income", "sector", "outlook")


def test_what_is_stated_is_taken_as_it_is():
    months = MONTHS.set_axis(["a", "b", "c"], axis=1)
    found, spec = drafted(months=months, key="app_id=a", month="b", days_past_due="c + 30", window=3)
    assert (spec["performance"]["key"], found.queries) == ({"app_id": "a"}, ())
    assert found.bads == sum(n % 5 <= 1 and n % 24 <= 21 for n in range(1, 381))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ({"months": MONTHS.assign(app_id=MONTHS.app_id + 9000)}, r"(?s)ties months.csv to the data.*--key"),
        ({"months": MONTHS.drop(columns="snapshot")}, r"(?s)moves by one month.*--month"),
        ({"months": MONTHS.rename(columns={"dpd": "x"})}, "--days-past-due"),
        ({"months": MONTHS.assign(snapshot=700 - HISTORY["at"].astype(int))}, "seems to count backwards"),
        ({"joins": {"bureau": pd.concat([BUREAU, BUREAU[:1]])}}, "matches more than one row of bureau.csv"),
        ({"bad": "dpd >= 90"}, "it can use months_observed"),
        ({"window": 30}, "no account is 30 months old"),
        ({"window": 0}, "--window must be from 1"),
        ({"key": "ap_id"}, 'did you mean "app_id"'),
        ({"month": "snapshat"}, 'did you mean "snapshot"'),
        ({"months": None, "month": "snapshot"}, "--month needs --performance"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_where_it_cannot_tell_it_says_what_to_give(tmp_path, arguments, said):
    with pytest.raises(scorec.ScorecError, match=said):
        drafted(**arguments)
    assert not (tmp_path / "spec.yaml").exists()


def test_no_table_is_overwritten():
    drafted()
    with pytest.raises(scorec.ScorecError, match="would be overwritten"):
        scorec.init("apps.csv", BAD, "months.csv", force=True, performance="months.csv")


def test_a_customer_with_several_applications_stays_in_one_sample():
    found, spec = drafted(APPLICATIONS.assign(CustomerNo=RANDOM.integers(1, 120, ROWS)))
    assert (spec["samples"]["group"], found.candidates) == ("CustomerNo", ("income",))


def test_twins_are_queried_unless_chance_explains_them():
    answers = pd.DataFrame(RANDOM.integers(0, 90, (100, 3)), columns=["a", "b", "c"])
    twins = answers.sample(ROWS, replace=True, random_state=0).assign(bad=RANDOM.integers(0, 2, ROWS))
    assert subjects(drafted(twins, None, "bad = 1")[0]) == ["samples.group"]
    assert drafted(twins % 2, None, "bad = 1")[0].queries == ()


@pytest.mark.slow
def test_the_draft_of_two_published_tables_gives_a_card():
    applications, months = (public_data(f"data/card_{name}.zip") for name in ("applications", "months"))
    found = scorec.init(applications, "worst_dpd >= 60", "spec.yaml", performance=months)
    # Counted with pandas: accounts whose first month is -11 or earlier, and those with a status of 2 to 5 by month 12.
    assert (found.rows - found.excluded, found.bads, found.id) == (28_466, 380, "ID")
    assert "samples.group" in subjects(found)
    assert developed("spec.yaml", None).card.characteristics
