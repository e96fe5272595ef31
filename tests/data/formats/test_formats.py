import datetime
import gzip
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pyreadstat
import pytest
import xlsxwriter

from tests.data.reading import columns, read, refusal, save, warnings

DAYS = [datetime.date(2024, 3, 31), None, datetime.date(1955, 1, 2)]
EXPECTED = {"income": [1200.5, None, 0], "housing": ["own", "NA", None], "code": ["01", "02", "10"], "born": DAYS}
FRAME = pd.DataFrame(EXPECTED)
STAMPED = FRAME.assign(born=pd.to_datetime(FRAME.born))

WRITERS = {
    "parquet": lambda path: FRAME.set_axis([5, 3, 9]).to_parquet(path, row_group_size=2),
    "feather": lambda path: FRAME.to_feather(path, chunksize=2),
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "jsonl": lambda path: STAMPED.to_json(path, orient="records", lines=True, date_format="iso"),
    "json": lambda path: STAMPED.to_json(path, orient="records", date_format="iso", indent=2),
    "dta": lambda path: STAMPED.to_stata(path, write_index=False, convert_dates={"born": "td"}, version=118),
    "xpt": lambda path: pyreadstat.write_xport(FRAME, str(path), file_format_version=5),
    "sav": lambda path: pyreadstat.write_sav(FRAME, str(path)),
}


@pytest.fixture(params=WRITERS)
def written(request, tmp_path):
    path = tmp_path / f"data.{request.param}"
    WRITERS[request.param](path)
    return path


def test_every_format_gives_the_same_columns(written):
    assert columns(read(written)) == EXPECTED


def test_neither_compression_nor_a_wrong_name_hides_a_format(written):
    assert columns(read(save(written.parent, gzip.compress(written.read_bytes()), "export.csv.gz"))) == EXPECTED


def test_a_file_that_is_cut_short_is_reported_by_name(written):
    written.write_bytes(written.read_bytes()[: written.stat().st_size // 2 - 3])
    assert written.name in refusal(written)


def test_csv_and_parquet_are_read_without_importing_pandas(tmp_path):
    WRITERS["parquet"](tmp_path / "a.parquet")
    save(tmp_path, "id;amount;day;flag\nA1;1.200,5 €;31.03.2024;TRUE\n\nA2;NA;2024-03-31;FALSE\n")
    script = (
        "import sys; from scorec.data.read import read_data; from scorec.spec.sections.data import DataSpec;"
        "read_data('a.parquet', DataSpec()); read_data('data.csv', DataSpec(id='id')); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True).strip() == "False"


def workbook(path, **sheets):
    with xlsxwriter.Workbook(path) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for position, row in enumerate(rows):
                sheet.write_row(position, 0, row)
    return path


def test_a_sheet_may_have_a_title_gaps_a_total_and_numbers_typed_as_text(tmp_path):
    rows = [["Loans"], [], ["who", "amount"], ["a", 1.234], [], ["b", "2500"], ["c", "n/a"], ["Total", 2501.234]]
    dataset = read(workbook(tmp_path / "a.xlsx", Notes=[["Read me"]], Data=rows))
    assert columns(dataset) == {"who": ["a", "b", "c"], "amount": [1.234, 2500, None]}
    assert dataset.source.inferred == ('sheet "Data"', "the header is line 3")
    assert "Total" in warnings(dataset)


def test_of_several_tables_one_must_be_chosen(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Accepts=[["a", "b"], [1, 2]], Rejects=[["a", "b"], [3, 4]])
    assert "data.sheet" in refusal(path)
    assert 'did you mean "Rejects"' in refusal(path, sheet="Reject")
    assert columns(read(path, sheet="rejects")) == {"a": [3], "b": [4]}


def test_json_lines_may_leave_keys_out_and_keep_every_digit(tmp_path):
    path = save(tmp_path, '{"id": 12345678901234567891, "a": true}\n\n{"b": [1], "id": 2}\n', "a.jsonl")
    assert columns(read(path)) == {"id": ["12345678901234567891", "2"], "a": [True, None], "b": [None, "[1]"]}


@pytest.mark.parametrize(
    ("content", "said"),
    [('{"a": 1}\n{"a": \n', "row 2 (line 2) is not a JSON object"), ('{"a": 1, "a": 2}', 'duplicate key "a"')],
)
def test_broken_json_is_reported(tmp_path, content, said):
    assert said in refusal(save(tmp_path, content, "a.jsonl"))


def test_value_labels_are_text_only_if_every_value_has_one(tmp_path):
    labels = {"housing": {1: "own", 2: "rent"}, "income": {-9: "refused"}}
    pd.DataFrame({"housing": [1, 2], "income": [-9, 500]}).to_stata(
        tmp_path / "a.dta", write_index=False, value_labels=labels
    )
    assert columns(read(tmp_path / "a.dta")) == {"housing": ["own", "rent"], "income": [-9, 500]}


def test_a_sas_data_set_gives_the_same_columns():
    """Python has no writer for this format, so the three rows were written once, with the ReadStat library."""
    assert columns(read(Path(__file__).with_name("loans.sas7bdat.gz"))) == EXPECTED


def test_an_unformatted_sas_date_counts_from_1960(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"applied": [366.0]}), str(tmp_path / "a.xpt"))
    assert columns(read(tmp_path / "a.xpt", date="applied")) == {"applied": [datetime.date(1961, 1, 1)]}
