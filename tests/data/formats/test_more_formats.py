"""Spaces as delimiters, ARFF, partitioned Parquet, and workbooks that cannot be trusted."""

import datetime
import struct
from contextlib import ExitStack

import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import scorec
from scorec.data.read import open_data, read_data
from scorec.development.inputs import open_inputs
from scorec.expr.tree import Field
from scorec.spec.sections.data import DataSpec
from tests.data.reading import columns, read, refusal, save

TABLE = {"home": ["own", "rent free", "own"], "income": [1200.5, 90, 3], "bad": [1, 0, 0]}


@pytest.mark.parametrize(
    "text",
    [
        'home income bad\nown 1200.5 1\n"rent free" 90 0\nown 3 0\n',
        ' home        income bad \n own         1200.5   1 \n "rent free"     90   0\n own              3   0\n',
        'home income bad\nown 1200,5 1\n"rent free" 90 0\nown 3 0\n',
        'Loans\n\nhome income bad\r\nown 1200.5 1\r\n"rent free" 90 0\r\nown 3 0',
    ],
)
@pytest.mark.parametrize("stated", [None, " "])
def test_spaces_part_the_fields(tmp_path, text, stated):
    assert columns(read(save(tmp_path, text, "data.dat"), delimiter=stated)) == TABLE


def test_between_single_spaces_a_field_may_be_empty_but_aligned_columns_need_every_one(tmp_path):
    assert columns(read(save(tmp_path, "a b c\n1  3\n4 5 \n 8 9\n")))["b"] == [None, 5, 8]
    aligned = "a   b   c\n" + "1   2   3\n" * 20 + "4       6\n"
    assert "(line 22) has 2 fields" in refusal(save(tmp_path, aligned))


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("loan term\n36 months\n60 months\n", ["loan term"]),
        ("kind of home\nowned with mortgage\nrented from council\n", ["kind of home"]),
        ("Loans\nterm of loan,n\n36 to 48,1\n12 to 24,2\n", ["term of loan", "n"]),
    ],
)
def test_spaces_within_values_part_nothing(tmp_path, text, names):
    assert list(read(save(tmp_path, text)).names) == names


ARFF = """% Loans, with a comma
@RELATION 'my loans'
@attribute 'home type' {own, 'rent, free', NA}
@ATTRIBUTE income NUMERIC % in euros
@attribute note string
@attribute opened date "yyyy-MM-dd"
@attribute bad{0,1}

@data
"""


def test_arff_is_read_with_its_quotes_comments_and_sparse_rows(tmp_path):
    rows = (
        "'rent, free', 1.250, 'it\\'s 5%', 2024-03-31, 1 % late\n% none\nNA,?,'?',?,0\n{2 '007', 4 1}\n?\t2\t12\t?\t0\n"
    )
    assert columns(read(save(tmp_path, ARFF + rows, "loans.txt"))) == {
        "home type": ["rent, free", "NA", "own", None],
        "income": [1.25, None, 0, 2],
        "note": ["it's 5%", "?", "007", "12"],
        "opened": [datetime.date(2024, 3, 31), None, None, None],
        "bad": [1, 0, 1, 0],
    }


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (ARFF + "own,1,a,?\n", "line 10 has 4 values, but there are 5"),
        (ARFF + "own,1,a,?,1,{2}\n", "line 10 has 6 values"),
        (ARFF + "'own,1,a,?,1\n", "line 10 has a quote that is not closed"),
        (ARFF + "{9 1}\n", 'line 10 has "9 1"'),
        (ARFF.replace("string", "relational"), "line 5 has a type that is not read"),
        (ARFF.replace("@data", ""), "no line @data"),
        (ARFF, "no rows"),
    ],
    ids=lambda each: each[-12:],
)
def test_broken_arff_is_reported_by_line(tmp_path, text, said):
    assert said in refusal(save(tmp_path, text, "loans.arff"))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (struct.pack("<4H", 0x0009, 4, 2, 0x10) + b"\xf0" * 20, "Excel 2, 3 or 4"),
        (struct.pack("<5H", 0x0409, 6, 0, 0x10, 0), "Excel 2, 3 or 4"),
        ('<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "Excel 2003"),
        ("<html>\n<table><tr><td>a,b</td></tr>", "web page"),
    ],
    ids=["biff2", "biff4", "xml", "html"],
)
def test_what_only_passes_for_a_workbook_is_named(tmp_path, content, said):
    assert said in refusal(save(tmp_path, content, "data.xls"))


def workbook(path, rows, results=None):
    """By openpyxl, which stores no result; or by XlsxWriter, which stores those that it is given, or else 0."""
    if results is None:
        book = openpyxl.Workbook()
        list(map(book.active.append, rows))
        book.save(path)
        return path
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        for cell, result in results.items():
            sheet.write_formula(cell, "=1", None, result)
    return path


FORMULAS = [["monthly", "yearly"], [1000, "=A2*12"], [0, "=A3*12"]]


@pytest.mark.parametrize("results", [None, {}])
def test_formulas_with_no_result_are_refused_where_they_are_read(tmp_path, results):
    path = workbook(tmp_path / "a.xlsx", FORMULAS, results)
    assert "never calculated, in B2, B3" in refusal(path)
    assert columns(read_data(path, DataSpec(), wanted="monthly".__eq__)) == {"monthly": [1000, 0]}


@pytest.mark.parametrize("rows", [[["=X!A1", "=X!B1"], ["=X!A2", "=X!B2"]], [["a", "=X!B1", "c"], [1, 2, 3]]])
def test_so_are_those_in_the_header(tmp_path, rows):
    assert "never calculated" in refusal(workbook(tmp_path / "a.xlsx", rows))


def test_results_are_read_and_those_of_a_title_or_a_total_are_not_needed(tmp_path):
    assert columns(read(workbook(tmp_path / "a.xlsx", FORMULAS, {"B2": 12000, "B3": 0})))["yearly"] == [12000, 0]
    rows = [["=TODAY()"], ["name", "n"], ["a", 1], ["b", 2], ["Total", "=SUM(B3:B4)"]]
    assert columns(read(workbook(tmp_path / "b.xlsx", rows)))["n"] == [1, 2]


@pytest.fixture(scope="module")
def partitioned(tmp_path_factory):
    frame = pd.DataFrame({"n": range(24), "bad": [0, 0, 1] * 8, "year": [2023] * 12 + [2024] * 12})
    frame["area"] = ["a/b", "07", None, "it's"] * 6
    frame["day"] = [datetime.date(2024, 1, 1 + row % 2) for row in range(24)]
    folder = tmp_path_factory.mktemp("parts") / "loans"
    frame.to_parquet(folder, partition_cols=["year", "area", "day"], basename_template="part-{i}.parquet")
    for stray in ("archive", "_temporary"):
        (folder / stray).mkdir()
        frame.to_parquet(folder / stray / "old.parquet")
    return folder, frame.astype(object).where(frame.notna(), None).values.tolist()


@pytest.mark.parametrize("engine", ["memory", "duckdb", pytest.param("local[1]", marks=pytest.mark.slow)])
def test_a_partitioned_folder_has_the_columns_that_its_names_hold(partitioned, engine):
    folder, expected = partitioned
    data = {"source": str(folder), "engine": engine, "file_column": "file"}
    spec = {"scorec": 1, "name": "parts", "data": data, "target": {"bad": "bad = 1"}, "segments": {"File": "file"}}
    with ExitStack() as resources:
        population = open_inputs(spec, None, resources).population
        table = population.some_rows(100)
        found = zip(*(table[name].to_list() for name in ("n", "bad", "year", "area", "day")), strict=True)
        assert sorted(map(list, found)) == expected
        assert population.count_each([Field("file", "text")], {})[0]["key"].nunique() == 8


def test_a_partition_column_is_read_in_batches_and_yields_to_a_stored_one(tmp_path):
    for year in (2023, 2024):
        (folder := tmp_path / "in" / f"x={year}" / "n=9").mkdir(parents=True)
        pd.DataFrame({"N": [1, 2]}).to_parquet(folder / "000000_0")
    before = read(tmp_path / "in")
    assert columns(before) == {"N": [1, 2, 1, 2], "x": [2023, 2023, 2024, 2024]}
    [source, _] = open_data(tmp_path / "in", DataSpec(), DataSpec())
    assert [rows.fetch("x").values.to_pylist() for rows in source.batches(["x"])] == [[2023, 2023]]
    (tmp_path / "in" / "x=2024").rename(tmp_path / "in" / "x=2025")
    assert read(tmp_path / "in").source.sha256 != before.source.sha256


def test_a_folder_whose_files_may_hold_deleted_rows_is_refused(tmp_path):
    (tmp_path / "_delta_log").mkdir()
    pd.DataFrame({"n": [1]}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(scorec.ScorecError, match="is a Delta table"):
        read(tmp_path)
