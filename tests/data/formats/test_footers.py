"""Totals below a table: the readers and scorer.py's script leave out the same rows."""

import io

import pytest
import xlsxwriter

from scorec.backends.python.scorer import scorer_text
from scorec.card.card import Scorecard
from scorec.data.formats import delimited
from scorec.data.read import open_data
from scorec.spec.sections.data import DataSpec
from tests.backends.python.loading import imported
from tests.cards import category, inputs, scored
from tests.data.reading import save

CARD = Scorecard(name="homes", inputs=inputs(home="text"), characteristics=[scored("home", category("home", ["own"]))])


def table(count, footer, first="{}"):
    incomes = [1000 + 37 * (row % 11) for row in range(count)]
    rows = [f"{first.format(row + 1)},{income},{('own', 'rent')[row % 2]}" for row, income in enumerate(incomes)]
    return "\n".join(["id,income,home", *rows, footer.format(sum=sum(incomes)), ""])


# The rows of data, what follows them, the form of the ids; how many more rows are read, and the warning.
LEFT_OUT, DOUBTED = "is left out", "looks like a total"
CASES = [
    (2, "Total,{sum},", "{}", 0, LEFT_OUT),
    (2, ",,\nGrand total:,{sum},\n,,", "{}", 0, LEFT_OUT),
    (2, "Total (2 loans),{sum},", "A{}", 0, LEFT_OUT),
    (2, "Total,{sum},\nAverage,1018.5,\nSource: the ledger,,\n(2 rows affected)", "{}", 0, LEFT_OUT),
    (3, "Average,1037,", "{}", 0, LEFT_OUT),
    (3, "Итого,{sum},", "A{}", 0, LEFT_OUT),
    (8, "Jumla,{sum},", "{}", 0, LEFT_OUT),
    (8, ",{sum},", "A{}", 0, LEFT_OUT),
    (900, ",{sum},", "A{}", 0, LEFT_OUT),
    (2, ",{sum},", "{}", 1, DOUBTED),
    (8, "Jumla,{sum},", "A{}", 1, DOUBTED),
    (3, "Max,900,", "A{}", 1, DOUBTED),
    (3, "Total of all,{sum},checked", "A{}", 1, DOUBTED),
    (8, ",{sum},Total", "{}", 0, LEFT_OUT),
    (300, "Average,5,\n" * 8, "A{}", 8, ""),
    (2, "A3,{sum},", "A{}", 1, ""),
    (8, "9,{sum},own", "{}", 1, ""),
    (8, ",1200,", "{}", 1, ""),
    (30, "Total Energy,1200,own", "A{}", 1, ""),
    (3, "Total,5,\nA5,6,own", "A{}", 2, ""),
    (3, "Total,5,own\n" + "A5,6,own\n" * 7 + "Total,5,", "A{}", 9, ""),
]


def read_rows(path):
    [source] = open_data(path, DataSpec(), DataSpec())
    return source.read_all(source.names).count, "".join(each.message for each in source.warnings)


@pytest.mark.parametrize("route", ["csv", "small blocks", "xlsx", "script"])
@pytest.mark.parametrize(("count", "footer", "ids", "more", "said"), CASES, ids=lambda each: str(each)[:12])
def test_a_total_is_left_out_or_reported_and_an_applicant_is_kept(
    tmp_path, monkeypatch, capsys, route, count, footer, ids, more, said
):
    text = table(count, footer, ids)
    if route == "script":
        rows = len(list(imported(scorer_text(CARD))._scored_rows(io.StringIO(text)))) - 1
        warned = capsys.readouterr().err
    elif route == "xlsx":
        with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"strings_to_numbers": True}) as book:
            sheet = book.add_worksheet()
            for number, line in enumerate(text.splitlines()):
                sheet.write_row(number, 0, line.split(","))
        rows, warned = read_rows(tmp_path / "a.xlsx")
    else:
        monkeypatch.setattr(delimited, "BLOCK_CHARACTERS", count if route == "small blocks" else 1 << 20)
        rows, warned = read_rows(save(tmp_path, text))
    assert rows == count + more
    assert said in warned if said else not warned
