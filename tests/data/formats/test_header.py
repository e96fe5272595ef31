import datetime

import pytest
import xlsxwriter

from scorec.data.options import reading_options
from scorec.data.read import read_data
from scorec.errors import ScorecError
from scorec.spec.sections.data import DataSpec
from tests.data.reading import columns, read, refusal, save, warnings

NAMES = ["income", "home", "flag"]
HEADER = "income,home,flag\n"
LABELS = "Monthly income,Type of home,Any arrears\n"
ROWS = "1200,own,N\n900,rent,N\n,own,Y\n700,own,N\n650,rent,N\n"
EXPECTED = {"income": [1200, 900, None, 700, 650], "home": ["own", "rent", "own", "own", "rent"], "flag": list("NNYNN")}


@pytest.fixture(params=["csv", "xlsx"])
def saved(request, tmp_path):
    def write(text):
        if request.param == "csv":
            return save(tmp_path, text)
        with xlsxwriter.Workbook(tmp_path / "data.xlsx", {"strings_to_numbers": True}) as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 1, line.split(","))
        return tmp_path / "data.xlsx"

    return write


def later(path, **spec):
    return read_data(path, DataSpec(), fallback=DataSpec(**spec))


def test_a_file_with_no_header_is_said_to_have_none(saved):
    assert 'seems to have no header: line 1 has "1200", "own", "N"' in refusal(saved(ROWS))


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        (ROWS, {}),
        ("\n" + ROWS, {}),
        (HEADER + ROWS, {}),
        (HEADER + ROWS, {"skip_rows": 1}),
        (HEADER + LABELS + ROWS, {"skip_rows": 1}),
        (LABELS + ROWS, {"header_row": 1}),
        (LABELS + ROWS, {"skip_rows": 1}),
        ("Loans,,\n" + ROWS, {"skip_rows": 1}),
    ],
)
def test_columns_names_them_and_no_row_is_lost_or_gained(saved, text, keys):
    assert columns(read(saved(text), columns=NAMES, **keys)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "names", "said"),
    [
        (ROWS, NAMES[:2], "but `columns` has 2 names"),
        (LABELS + ROWS, NAMES, "data.header_row: 1"),
        ("Loans,,\n" + ROWS, NAMES, "may start with a title"),
    ],
)
def test_columns_that_do_not_fit_the_file_are_refused(saved, text, names, said):
    assert said in refusal(saved(text), columns=names)


def test_a_first_row_with_few_values_is_kept(tmp_path):
    assert columns(read(save(tmp_path, ",own,\n" + ROWS), columns=NAMES))["income"] == [None, *EXPECTED["income"]]


def test_a_second_header_is_named_and_skip_rows_skips_it(saved):
    path = saved(HEADER + LABELS + "EUR,text,Y or N\n" + ROWS)
    assert "data.skip_rows: 2" in warnings(read(path))
    said = refusal(path, types={"income": "number"})
    assert "line 2 seems to be a second header" in said
    assert "data.skip_rows: 2" in said
    assert "missing" not in said
    dataset = read(path, skip_rows=2)
    assert (columns(dataset), warnings(dataset)) == (EXPECTED, "")


def test_labels_that_a_spec_calls_missing_are_still_read(saved):
    assert read(saved(HEADER + LABELS + ROWS), missing=["Monthly income"]).table.rows == 6


def test_one_stray_value_in_the_first_row_is_no_header(tmp_path):
    assert '"unknown" in row 1' in refusal(save(tmp_path, HEADER + "unknown,own,N\n" + ROWS))


def test_skipping_data_is_warned_of(saved):
    assert "looks like data: line 2" in warnings(read(saved(HEADER + ROWS), skip_rows=1))


@pytest.mark.parametrize("spec", [{"columns": NAMES}, {"skip_rows": 1}, {"columns": NAMES, "skip_rows": 1}])
def test_a_later_file_with_a_plain_header_keeps_its_rows(saved, spec):
    assert columns(later(saved(HEADER + ROWS), **spec)) == EXPECTED


def test_a_later_file_laid_out_like_the_first_is_read_like_it(tmp_path):
    assert columns(later(save(tmp_path, ROWS), columns=NAMES)) == EXPECTED
    assert columns(later(save(tmp_path, "1200,own,N\n"), columns=NAMES))["home"] == ["own"]
    labelled = later(save(tmp_path, HEADER + LABELS + ROWS), skip_rows=1)
    assert columns(labelled) == EXPECTED
    assert "line 2 is left out" in warnings(labelled)


def test_a_later_files_own_names_are_never_replaced(tmp_path):
    assert columns(later(save(tmp_path, "home,flag,income\nown,N,5\n"), columns=NAMES))["income"] == [5]
    assert list(columns(later(save(tmp_path, "a,b,c\n" + ROWS), columns=NAMES))) == ["a", "b", "c"]
    with pytest.raises(ScorecError, match="no header"):
        later(save(tmp_path, ROWS), columns=[*NAMES, "bad"])


def test_the_flag_takes_names_with_commas_between():
    assert reading_options({"columns": 'a, b,"c, d"'}).columns == ("a", "b", "c, d")
    with pytest.raises(ScorecError, match='--columns: "a" is listed twice'):
        reading_options({"columns": "a,a"})


@pytest.mark.parametrize(("epoch", "start"), [("sas", (1960, 1, 1)), ("excel", (1899, 12, 30))])
def test_epoch_says_what_days_count_from(saved, epoch, start):
    path, expected = saved("n,day\n1,22255\n"), [datetime.date(*start) + datetime.timedelta(22255)]
    stated = read(path, date="day", epoch=epoch)
    as_in_spec = read_data(path, DataSpec(date="day"), fallback=DataSpec(epoch=epoch))
    assert columns(stated)["day"] == columns(as_in_spec)["day"] == expected
    assert warnings(stated) == warnings(as_in_spec) == ""


@pytest.mark.parametrize(("number", "warns"), [(22255, True), (45000, False), (20240331, False)])
def test_days_that_may_be_either_are_warned_of(saved, number, warns):
    assert ("data.epoch: sas" in warnings(read(saved(f"n,day\n1,{number}\n"), date="day"))) == warns
