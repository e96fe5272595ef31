import csv
import io
import math
import sqlite3
import subprocess
import sys
from contextlib import closing

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scorec.card.card import Input, Scorecard
from scorec.data.formats import delimited
from scorec.errors import ScorecError
from scorec.jobs.score.frames import score_frame
from scorec.jobs.score.inputs import read_inputs
from scorec.jobs.score.job import score
from tests import cards
from tests.data.reading import save
from tests.jobs.score.applications import HEADER, ROWS, SCORES, build_folder


@pytest.fixture
def build(tmp_path):
    return build_folder(tmp_path, cards.loans())


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", 1)


def scored(build, content, **options):
    """The rows of the output, and the summary."""
    summary = score(build, save(build.parent, content), build.parent / "out.csv", **options)
    with (build.parent / "out.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file)), summary


def scores(build, content, **options):
    return [int(row["score"]) if row["score"] else None for row in scored(build, content, **options)[0]]


def test_every_row_is_scored_in_order_with_the_id_first(build):
    rows, summary = scored(build, HEADER + ROWS)
    assert list(rows[0]) == ["application_id", *cards.loans().output_fields]
    assert [(row["application_id"], int(row["score"])) for row in rows] == [("007", 145), ("008", 91), ("009", 99)]
    assert [row["rule"] for row in rows] == ["", "", "Under age"]
    assert rows[1]["warnings"] == "housing: category not listed, scored as other"
    assert float(rows[0]["pd"]) == pytest.approx(1 / (1 + math.exp(0.0346573590279973 * 145 - 1.5)), rel=1e-14)
    assert (summary.rows, summary.decisions) == (3, {"accept": 1, "decline": 2})
    assert "in 1 of 3 rows" in str(summary.warnings[0])


@pytest.mark.parametrize("name", ["out.csv", "out.tsv", "out.csv.gz", "out.parquet"])
def test_every_kind_of_output_equals_the_scores_of_a_frame(build, small_batches, name):
    content = HEADER + ROWS.replace("007", '"A,""7""\t"')
    out = build.parent / name
    score(build, save(build.parent, content), out)
    expected = score_frame(cards.loans(), pd.read_csv(io.StringIO(content)))
    if name.endswith("parquet"):
        assert pq.read_schema(out).field("score").type == pa.int64()
        found = pd.read_parquet(out)
    else:
        found = pd.read_csv(out, sep="\t" if "tsv" in name else ",", converters={"pd": float})
    assert found.astype(object).where(found.notna(), None).to_dict("list") == expected.to_dict("list")


def test_parquet_keeps_the_types_of_the_id_and_of_kept_columns(build, tmp_path):
    pd.read_csv(io.StringIO(HEADER + ROWS)).to_parquet(tmp_path / "in.parquet")
    score(build, tmp_path / "in.parquet", tmp_path / "out.parquet", keep=["housing", "application_id"])
    found = pq.read_table(tmp_path / "out.parquet").to_pydict()
    assert list(found.items())[:3] == [
        ("application_id", [7, 8, 9]),
        ("housing", ["own", "Mars", None]),
        ("score", SCORES),
    ]


def test_tenths_of_points_are_printed_as_decimals(tmp_path):
    build = build_folder(tmp_path, cards.bare().model_copy(update={"decimals": 1}))
    assert [row["score"] for row in scored(build, "x\n-1\n1\n")[0]] == ["0.1", "0.2"]


def test_a_file_saved_another_way_scores_the_same(build):
    german = (HEADER.upper() + ROWS).replace(",", ";").replace("1500.5", "1.500,5").replace("10000", "10.000")
    assert (
        scores(build, ("Antrag\n\n" + german.replace("2024-03-31", "31.03.2024") + ";;;;;;;\n").encode("utf-16"))
        == SCORES
    )


def test_a_database_table_is_scored(build, tmp_path):
    with closing(sqlite3.connect(tmp_path / "a.db")) as connection:
        pd.read_csv(io.StringIO(HEADER + ROWS)).to_sql("applications", connection, index=False)
    score(build, f"sqlite:///{tmp_path / 'a.db'}", tmp_path / "out.csv", table="applications")
    assert pd.read_csv(tmp_path / "out.csv").score.tolist() == SCORES


def codes_card():
    return Scorecard(
        name="codes",
        inputs=(Input(name="n", type="number", missing=("unknown",)), *cards.inputs(code="text", postcode="text")),
        characteristics=(
            cards.scored("n", cards.category("n", (1.0,), (2.0,)), [1, 2, 3, 4]),
            cards.scored("code", cards.category("code", ("1",), ("NA",)), [10, 20, 30, 40]),
            cards.scored("postcode", cards.category("postcode", ("01234",), ("1234",)), [100, 200, 300, 400]),
        ),
    )


def test_types_come_from_the_card_and_not_from_the_file(tmp_path):
    build = build_folder(tmp_path, codes_card())
    content = 'n,code,postcode\n1,1,01234\n1.0,1.0,1234\n"1"," 1",01234\nUnknown,NA,\n'
    assert scores(build, content) == [111, 211, 111, 323]
    frame = pd.DataFrame({"n": ["1", "1.0"], "code": [1.0, 1.0], "postcode": [None, None]})
    assert score_frame(codes_card(), frame).score.tolist() == [311, 311]


def test_a_row_with_no_values_is_scored_if_the_file_has_only_inputs(tmp_path):
    build = build_folder(tmp_path, codes_card())
    assert scores(build, "n,code,postcode\n,,\n") == [333]
    assert scores(build, "id,n,code,postcode\n1,,,\n,,,\n") == [333]


@pytest.mark.parametrize("block", [1, 1000])
def test_an_empty_line_is_a_row_in_a_file_of_one_column(tmp_path, monkeypatch, block):
    monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", block)
    assert scores(build_folder(tmp_path, cards.bare()), 'x\n\n-1\n\n\n1\n""\n\n\n') == [3, 1, 3, 3, 2, 3]


def test_an_absent_input_is_always_an_error(build):
    with pytest.raises(ScorecError, match=r'no column "income", which the card needs; did you mean "incme"'):
        scores(build, HEADER.replace("income", "incme") + ROWS, keep_going=True)


def test_a_name_in_another_case_is_not_taken_from_another_input(tmp_path):
    characteristics = tuple(
        cards.scored(name, cards.number(field, (0,))) for name, field in (("a", "Age"), ("b", "age"))
    )
    card = Scorecard(name="ages", inputs=cards.inputs(Age="number", age="number"), characteristics=characteristics)
    with pytest.raises(ScorecError, match='no column "Age"'):
        scores(build_folder(tmp_path, card), "age\n1\n")


def test_rows_without_the_id_are_scored_with_a_warning(build):
    rows, summary = scored(build, HEADER.replace("application_id", "other") + ROWS)
    assert next(iter(rows[0])) == "score"
    assert 'no column "application_id"' in str(summary.warnings[0])


def test_a_kept_column_must_exist_and_not_clash(build):
    with pytest.raises(ScorecError, match="has the name of one of the card's outputs"):
        scores(build, HEADER.replace("application_id", "score") + ROWS, keep=["score"])
    with pytest.raises(ScorecError, match='no column "region" to keep'):
        scores(build, HEADER + ROWS, keep=["region"])


BROKEN = HEADER + ROWS.replace(",-9,", ",high,") + "010,1990-06-15\n" + ROWS


def test_an_unreadable_row_stops_the_run_and_leaves_the_earlier_output(build, small_batches):
    earlier = save(build.parent, "earlier", "out.csv")
    with pytest.raises(ScorecError, match=r'row 2 \(line 3\): column "bureau": "high" is not a number'):
        scores(build, BROKEN)
    assert earlier.read_text() == "earlier"
    assert sorted(path.name for path in build.parent.iterdir()) == ["build", "data.csv", "out.csv"]


def test_keep_going_writes_such_rows_with_no_score_and_a_warning(build):
    rows, summary = scored(build, BROKEN, keep_going=True)
    assert [row["score"] for row in rows] == ["145", "", "99", "", "145", "91", "99"]
    assert {name: text for name, text in rows[1].items() if text} == {
        "application_id": "008",
        "warnings": 'not scored: column "bureau": "high" is not a number',
    }
    assert rows[3]["warnings"] == "not scored: the row has 2 fields, but the header has 8"
    assert (summary.rows, summary.unscored) == (7, 2)


def applied(*days):
    """Applicants who are 25 from 2 February 2024: they score 133 before that day, and 145 from it."""
    return HEADER + "".join(f"1,1999-02-02,{day},3000,10000,660,own,false\n" for day in days)


def test_a_late_row_settles_the_dates_of_earlier_batches(build, small_batches):
    assert scores(build, applied(*["01/03/2024"] * 6, "01/13/2024")) == [133] * 7


def test_a_late_row_cannot_change_the_order_of_earlier_batches(build, small_batches):
    with pytest.raises(ScorecError, match='"01/13/2024" is not a date'):
        scores(build, applied(*["13/01/2024"] * 6, "01/13/2024"))


def test_a_flag_or_else_the_spec_settles_an_ambiguous_file(build, tmp_path):
    with pytest.raises(ScorecError, match="--date-order"):
        scores(build, applied("01/03/2024"))
    build_folder(tmp_path, cards.loans(), "{source: old.csv, date_order: dmy}")
    assert scores(build, applied("01/03/2024")) == [145]
    assert scores(build, applied("01/03/2024"), date_order="mdy") == [133]
    assert scores(build, applied("01/03/2024", "01/13/2024")) == [133, 133]


def test_dropped_percent_signs_are_warned_of(tmp_path):
    assert "--percent" in str(scored(build_folder(tmp_path, cards.bare()), "x\n5%\n")[1].warnings[0])


@pytest.mark.parametrize("name", ["out.csv", "out.parquet"])
def test_a_file_with_no_rows_gives_just_the_columns_and_a_warning(build, name):
    summary = score(build, save(build.parent, HEADER), build.parent / name)
    found = (pd.read_csv if name.endswith("csv") else pd.read_parquet)(build.parent / name)
    assert (len(found), list(found)[:2]) == (0, ["application_id", "score"])
    assert "data.csv is empty" in str(summary.warnings[0])


@pytest.mark.parametrize(
    ("out", "options", "said"),
    [
        ("data.csv", {}, "would be overwritten"),
        ("build", {}, "not a plain file"),
        ("out.xlsx", {}, "end the name in"),
        ("out.csv", {"decimal": "dot"}, "--decimal"),
        ("out.csv", {"date_ordr": "dmy"}, 'did you mean "date_order"'),
    ],
)
def test_bad_arguments_are_refused(build, out, options, said):
    data = save(build.parent, HEADER + ROWS)
    with pytest.raises(ScorecError, match=said):
        score(build, data, build.parent / out, **options)
    assert data.read_text() == HEADER + ROWS


def test_inputs_are_read_whole_across_batches(tmp_path, small_batches):
    table = read_inputs(cards.loans(), save(tmp_path, HEADER + ROWS.replace("NA", "-") * 2), missing=["-"])
    assert table["housing"].to_list() == ["own", "Mars", None] * 2
    assert table["bureau"].to_list() == [660, -9, None] * 2


def test_the_command_scores_without_importing_pandas(build):
    save(build.parent, HEADER + ROWS.replace("NA", "unknown"))
    command = [sys.executable, "-X", "importtime", "-m", "scorec", "score", "build", "data.csv", "--out", "out.csv"]
    command += ["--missing", "unknown"]
    run = subprocess.run(command, cwd=build.parent, capture_output=True, text=True, check=True)
    assert "Scored 3 rows into out.csv: 1 accept, 2 decline" in run.stdout
    assert not [line for line in run.stderr.splitlines() if line.endswith(("| pandas", " scipy", " pandas"))]
