"""The reader's part in whole builds."""

import pandas as pd
import pytest

import scorec
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.jobs.demo.loan_book import make_book
from tests.needs import ROOT, public_data

SPEC = {
    "scorec": 1,
    "name": "loans",
    "data": {"id": "application_id", "date": "applied_on", "types": {"born_on": "date"}},
    "derive": {"age": "YEARS_BETWEEN(born_on, applied_on)"},
    "target": {"bad": "max_days_past_due >= 60"},
    "characteristics": ["age", "income", "card_utilisation", "bureau_score", "housing", "was_bankrupt"],
    "selection": {"method": "none"},
}


@pytest.fixture(scope="module")
def book():
    book = make_book(1500, 1)
    return book.assign(housing=book.housing.replace("rent", "à louer"))[
        ["application_id", "applied_on", "born_on", "max_days_past_due", *SPEC["characteristics"][1:]]
    ]


def spelt(book, form, marks=",."):
    def amount(value):
        return "N/A" if pd.isna(value) else form.format(value).translate(str.maketrans(",.", marks))

    return book.assign(income=book.income.astype(object).map(amount))


def as_serials(book):
    return book.assign(
        **{name: (book[name] - pd.Timestamp("1899-12-30")).dt.days for name in ("applied_on", "born_on")}
    )


SAVERS = {
    "clean.csv": lambda book, path: book.to_csv(path, index=False),
    "german.csv": lambda book, path: spelt(book, "{:,.2f} €", ".,").to_csv(
        path, index=False, sep=";", decimal=",", date_format="%d.%m.%Y", encoding="cp1252", lineterminator="\r\n"
    ),
    "american.zip": lambda book, path: spelt(book, "${:,.0f}").to_csv(path, date_format="%m/%d/%Y", na_rep=""),
    "unicode.txt": lambda book, path: book.to_csv(path, index=False, sep="\t", encoding="utf-16", date_format="%d%b%Y"),
    "serials.csv": lambda book, path: as_serials(book).to_csv(path, index=False, encoding="utf-8-sig"),
    "shuffled.parquet": lambda book, path: book.sample(frac=1, random_state=1).to_parquet(path),
    "titled.xlsx": lambda book, path: book.to_excel(path, index=False, startrow=2),
    "lines.jsonl": lambda book, path: book.to_json(path, orient="records", lines=True, date_format="iso"),
}


def fingerprint(data):
    return develop(open_inputs(SPEC, data)).card.fingerprint


@pytest.mark.parametrize("name", SAVERS)
def test_a_file_gives_the_card_of_the_frame_that_it_was_saved_from(book, tmp_path, name):
    SAVERS[name](book, tmp_path / name)
    assert fingerprint(tmp_path / name) == fingerprint(book)


def test_the_lending_club_example_builds_from_the_raw_export():
    export = public_data("data/lending_club_raw.csv.gz")
    raw = pd.read_csv(export, usecols=["loan_status", "issue_d"])
    closed = raw[raw.loan_status.str.contains("Fully Paid|Charged Off|31-120")]
    recent = closed[closed.issue_d.str[-4:] >= "2017"]
    built = scorec.build(ROOT / "examples" / "lending_club.yaml", export)
    samples = built.evidence["samples"]
    assert built.passed
    assert built.evidence["waterfall"][0]["rows"] == raw.loan_status.isin(["Current", "In Grace Period"]).sum()
    assert sum(sample["goods"] + sample["bads"] for sample in samples.values()) == len(closed)
    assert samples["out_of_time"]["bads"] == (~recent.loan_status.str.contains("Fully Paid")).sum()
    assert 0.2 < samples["out_of_time"]["gini"] < 0.6
    assert built.card.inputs["earliest_cr_line"] == built.card.inputs["issue_d"] == "date"


def test_a_card_remembers_that_its_dates_were_days_from_1960():
    days = pd.DataFrame({"opened": range(15_000, 21_000, 20)}).assign(
        bad=lambda each: (each.opened % 7 < each.opened / 6000) * 1
    )
    spec = {
        "scorec": 1,
        "name": "days",
        "data": {"epoch": "sas", "types": {"opened": "date"}},
        "derive": {"year": "YEAR(opened)"},
        "target": {"bad": "bad = 1 OR year > 2015"},
        "characteristics": {"year": {"bins": [2010]}},
        "selection": {"method": "none"},
    }
    card = scorec.Card(develop(open_inputs(spec, days)).card)
    dates = days.assign(opened=pd.Timestamp("1960-01-01") + pd.to_timedelta(days.opened, "D"))
    assert card.score(days).score.nunique() == 2
    assert card.score(days).equals(card.score(dates))


def test_a_header_that_only_numbers_the_columns_is_no_applicant(tmp_path):
    pd.DataFrame([[5, 7, 9, 1], [6, 2, 3, 0]] * 5).to_csv(tmp_path / "data.csv", index=False)
    spec = {"scorec": 1, "name": "x", "data": {"columns": ["a", "b", "c", "bad"]}, "target": {"bad": "bad = 1"}}
    with pytest.raises(scorec.ScorecError, match="seems to have a header"):
        scorec.check(spec, tmp_path / "data.csv")
    spec["data"]["header_row"] = 1
    assert scorec.check(spec, tmp_path / "data.csv").rows == 10
