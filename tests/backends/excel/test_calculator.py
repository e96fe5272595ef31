"""The calculator's formulas, as LibreOffice calculates them."""

import datetime
import math

import numpy as np
import pytest

from scorec.backends.excel.workbook import workbook_bytes
from scorec.card.card import Input, Scorecard
from scorec.card.characteristic import Line
from scorec.expr.columns import Column, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.letter_codes import is_letter_code
from scorec.expr.parse import Scope, parse
from scorec.expr.render import render
from tests.backends.agreement import assert_scores_agree, card_deriving, raw_records, records, sprawling, sprawling_rows
from tests.backends.excel.spreadsheets import beside, calculated, load, results
from tests.cards import CARDS, inputs, loans, number, scored
from tests.probes import probes_of
from tests.strategies import FIELDS, every_form, grid

pytestmark = pytest.mark.slow


def same(shown, expected):
    """LibreOffice saves 15 digits."""
    if isinstance(expected, float) and isinstance(shown, int | float):
        return math.isclose(shown, expected, rel_tol=1e-13)
    if type(expected) is datetime.date:
        expected = datetime.datetime.combine(expected, datetime.time())
    return shown == expected or {shown, expected} <= {None, ""}


def check(card, table, folder):
    # A cell cannot hold NaN or an infinity.
    entered = [
        {
            name: value if isinstance(value, str) and (name not in card.codes or is_letter_code(value)) else clean[name]
            for name, value in raw.items()
        }
        for raw, clean in zip(raw_records(table, card), records(table), strict=True)
    ]
    found = [results(calculator) for calculator, _ in calculated(workbook_bytes(card), entered, folder)]
    assert_scores_agree(card, table, found)


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_every_kind_of_card_scores_its_probes_as_defined(card, tmp_path):
    table = probes_of(card).table
    if card.name == "functions":
        # A spreadsheet takes a sum whose terms cancel to 15 digits for 0, so these edges are probed from further off.
        numbers = [name for name, type in table.types.items() if type == "number"]
        table = table.with_columns({name: Column("number", table[name].values.round(9)) for name in numbers})
    check(card, table, tmp_path)


def test_a_sprawling_card_scores_as_defined(tmp_path):
    check(sprawling(), sprawling_rows().take(np.arange(0, 48, 5)), tmp_path)


def test_a_linear_term_just_below_a_half_rounds_down(tmp_path):
    term = scored("x", number("x"), [0, 0], line=Line(low=0, high=200, slope=0.145))
    card = Scorecard(name="half", inputs=inputs(x="number"), characteristics=[term])
    check(card, Table.of({"x": Column.of("number", [100])}), tmp_path)


def test_each_operation_equals_its_definition(tmp_path):
    patterns = ("%b%", "%_c%", "a%b%c", "%a_%_%", "%%", "a\\%")
    trees = [*every_form(), *(parse(f"s LIKE '{pattern}'", Scope(FIELDS)) for pattern in patterns)]
    table = grid().take(np.arange(0, grid().rows, 4))
    sheets = calculated(workbook_bytes(card_deriving(trees)), records(table), tmp_path)
    steps = [beside(workings, 1) for _, workings in sheets]
    for position, tree in enumerate(trees):
        for each, expected in zip(steps, evaluate(tree, table).to_list(), strict=True):
            assert same(each[f"v{position}"].value, expected), render(tree)


@pytest.mark.parametrize("name", ["functions", "linear", "combined", "generalised"])
def test_every_stored_result_is_what_its_formula_gives(name, tmp_path):
    content = workbook_bytes(CARDS[name])
    stored = load(content, values=True)
    example = {name: cell.value for name, cell in beside(stored["Calculator"], 1).items()}
    for title, sheet in zip(("Calculator", "Workings"), calculated(content, [example], tmp_path)[0], strict=True):
        for row, again in zip(stored[title].values, sheet.values, strict=False):
            assert all(map(same, again, row)), (row, again)


def test_an_unreadable_input_is_named_and_gives_no_result(tmp_path):
    typed = {"number": "lots", "date": "31 February", "boolean": "maybe"}
    blank = {each.name: None for each in loans().inputs}
    given = [
        {**blank, each.name: typed[each.type]}
        for each in loans().inputs
        if each.name in ("debt", "born_on", "bankrupt")
    ]
    sheets = [calculator for calculator, _ in calculated(workbook_bytes(loans()), given, tmp_path)]
    assert [set(results(sheet).values()) for sheet in sheets] == [{None}] * 3
    problems = [[cell.value for cell in sheet["C"] if cell.value] for sheet in sheets]
    assert problems == [["not a date"], ["not a number"], ["not TRUE or FALSE"]]


def test_markers_are_missing_and_yes_is_true(tmp_path):
    others = [each for each in loans().inputs if each.name != "debt"]
    card = loans().model_copy(update={"inputs": (*others, Input(name="debt", type="number", missing=("unknown",)))})
    record = {"born_on": " n/a", "applied_on": None, "debt": "Unknown", "income": "?", "bureau": "NULL",
              "housing": "NA", "bankrupt": "yes"}  # fmt: skip
    ((calculator, _),) = calculated(workbook_bytes(card), [record], tmp_path)
    assert (results(calculator)["score"], results(calculator)["rule"]) == (17 + 20 + 18 + 14, "Bankrupt")
