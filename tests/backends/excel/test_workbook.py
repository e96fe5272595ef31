"""The workbook as it is stored, before anything calculates it."""

import io
import re
import zipfile
from xml.etree import ElementTree

import pytest

from scorec.backends.excel.workbook import workbook_bytes
from scorec.card.card import Scorecard
from scorec.card.policy import Band, Rule
from scorec.expr.columns import Column, Table
from tests.backends.agreement import assert_scores_agree, sprawling
from tests.backends.excel.spreadsheets import beside, load, results
from tests.cards import CARDS, category, inputs, loans, scored, wide


def cells(workbook):
    return [cell for sheet in workbook for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_the_scorecard_has_a_row_for_each_bin_and_the_fingerprint():
    rows = list(load(workbook_bytes(loans()))["Scorecard"].values)
    assert loans().fingerprint in rows[1][0]
    assert rows[4:7] == [("Characteristic", "Bin", "Points"), ("age", "(-inf, 25)", 10), ("age", "[25, 35)", 22)]
    assert rows[-1] == ("housing", "other", 14)


def test_without_evidence_there_are_no_statistics():
    assert load(workbook_bytes(loans(), None)).sheetnames == ["Scorecard", "Calculator", "Policy", "Workings", "Lists"]


def test_the_policy_shows_rules_cutoffs_and_bands():
    rows = [row[:5] for row in load(workbook_bytes(CARDS["strategy"]))["Policy"].values]
    assert all((rule.name, rule.when, rule.then, None, None) in rows for rule in CARDS["strategy"].rules)
    assert ("Web", "channel IN ('web', 'app')", 150, 140, None) in rows
    assert ("A", 180, 0.059, 25000, "gold") in rows


def test_the_same_card_gives_the_same_bytes_at_any_time():
    content = workbook_bytes(loans())
    assert content == workbook_bytes(loans())
    assert {entry.date_time[0] for entry in zipfile.ZipFile(io.BytesIO(content)).infolist()} == {1980}
    assert load(content).properties.modified.year == 2000


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_the_stored_results_are_those_of_the_example(card):
    calculator = load(workbook_bytes(card), values=True)["Calculator"]
    entered = beside(calculator, 1)
    example = Table.of({each.name: Column.of(each.type, [entered[each.name].value]) for each in card.inputs})
    assert_scores_agree(card, example, [results(calculator)])


def test_users_text_stays_text():
    hostile = ['=HYPERLINK("x")', "+EVIL()", "@EVIL", "{=EVIL()}", "http://evil.invalid", "<r><t>evil</r>", "evil\x07"]
    card = Scorecard(
        name=hostile[0],
        inputs=inputs(**dict.fromkeys(hostile, "text")),
        characteristics=[scored(text, category(text, (text,)), reason=text, baseline=99) for text in hostile],
        rules=[Rule(name=hostile[0], when='"@EVIL" LIKE \'%"&EVIL()&"%\' OR "@EVIL" = \'=EVIL()\'', then="decline")],
        bands=[Band(name=hostile[0], lowest=0, outputs={hostile[1]: hostile[0]})],
    )
    content = workbook_bytes(card)
    written = cells(load(content))
    assert not [cell.value for cell in written if cell.data_type == "f" and re.search("(?i)evil|hyperlink", cell.value)]
    assert {cell.value for cell in written if cell.data_type == "s"} >= set(hostile[:-1])
    assert not any(cell.hyperlink for cell in written)
    with zipfile.ZipFile(io.BytesIO(content)) as parts:
        assert all(ElementTree.fromstring(parts.read(name)).tag for name in parts.namelist())


def test_a_cut_keeps_all_its_digits():
    assert 0.1 + 0.2 in [cell.value for cell in load(workbook_bytes(CARDS["edges"]))["Lists"]["B"]]


@pytest.mark.parametrize(
    "card", [sprawling(), wide(100), CARDS["functions"], CARDS["probit"]], ids=lambda card: card.name
)
def test_formulas_stay_within_excels_limits(card):
    for formula in (cell.value for cell in cells(load(workbook_bytes(card))) if cell.data_type == "f"):
        brackets = re.findall("[()]", formula)
        assert len(formula) <= 8192
        assert max((2 * brackets[:end].count("(") - end for end in range(len(brackets))), default=0) <= 64
