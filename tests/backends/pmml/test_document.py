import datetime
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scorec.backends.pmml.document import pmml_text
from scorec.backends.pmml.limits import pmml_limits
from scorec.card.card import Input, Scorecard
from scorec.card.score import score
from scorec.expr.columns import Column, Table
from scorec.expr.parse import Scope, parse
from tests.backends.agreement import (
    OVERFLOWING,
    assert_scores_agree,
    assert_values_agree,
    card_deriving,
    huge_numbers,
    raw_records,
    records,
    sprawling,
    sprawling_rows,
)
from tests.backends.pmml.jpmml import run, scores, validate
from tests.cards import CARDS, category, inputs, loans, number, scored, wide
from tests.probes import probes_of
from tests.strategies import FIELDS, cards, every_form, expressions, grid

PMML = {"": "http://www.dmg.org/PMML-4_4"}
YEARS = (2, 1600, 1700, 1900, 1970, 1999, 2000, 2024, 2100, 9999)


def check(card, table):
    assert_scores_agree(card, table, scores(card, raw_records(table, card)))


@pytest.mark.parametrize("card", [*CARDS.values(), wide(150)], ids=[*CARDS, "wide"])
def test_jpmml_scores_every_kind_of_card_as_defined(card):
    check(card, probes_of(card).table)


@settings(max_examples=20)
@given(cards())
def test_jpmml_scores_a_random_card_as_defined(card):
    check(card, probes_of(card).table)


def test_jpmml_scores_a_sprawling_card_as_defined():
    check(sprawling(), sprawling_rows())


def test_minus_zero_is_zero():
    parts = [scored("x", number("x", (0,))), scored("y", number("y", special=(0,))), scored("z", category("z", (0.0,)))]
    card = Scorecard(name="zero", inputs=inputs(x="number", y="number", z="number"), characteristics=parts)
    table = Table.of(dict.fromkeys("xyz", Column.of("number", [-0.0])))
    assert_scores_agree(card, table, scores(card, records(table)))


def test_a_declared_marker_is_missing_and_other_text_is_refused():
    own = Input(name="x", type="number", missing=("unknown",))
    card = Scorecard(name="own", inputs=[own], characteristics=[scored("x", number("x"), [1, 2])])
    assert [result["score"] for result in scores(card, [{"x": "unknown"}, {"x": "5"}])] == [2, 1]
    with pytest.raises(Exception, match="abc"):
        scores(card, [{"x": "abc"}])


def test_the_score_comes_from_the_scorecards_attributes():
    table = probes_of(loans()).table
    changed = pmml_text(loans()).replace('partialScore="45"', 'partialScore="46"')
    expected = score(loans(), table)
    found = [result["score"] for result in run(changed, records(table))]
    assert found == (expected["score"].values + (expected["points_age"].values == 45)).tolist()
    assert found != expected["score"].to_list()


def test_it_is_a_scorecard_with_an_attribute_for_each_bin():
    root = ElementTree.fromstring(pmml_text(loans()))
    age = root.find("Scorecard/Characteristics/Characteristic", PMML)
    assert (root.get("version"), age.get("name"), age.get("reasonCode")) == ("4.4", "age", "age")
    assert [each.get("partialScore") for each in age] == ["10", "22", "31", "45", "17"]
    assert root.find("Header/Extension", PMML).get("value") == loans().fingerprint


def test_an_everyday_card_has_no_limits():
    assert pmml_limits(loans()) == []


@pytest.mark.parametrize(
    ("card", "stated"),
    [
        (CARDS["strategy"], r'The output "score" is called "score \(output\)"'),
        (CARDS["functions"], "order of texts"),
        (
            Scorecard(name="bell", inputs=inputs(x="text"), characteristics=[scored("x", category("x", ("a\x07",)))]),
            r'control character in "a\\u0007"',
        ),
    ],
)
def test_what_pmml_cannot_express_is_stated_in_the_file(card, stated):
    (limit,) = pmml_limits(card)
    notes = ElementTree.fromstring(pmml_text(card)).findall("Header/Annotation", PMML)
    assert re.search(stated, limit)
    assert notes[-1].text == f"Limit: {limit}"


def check_values(trees, table):
    shown = "".join(
        f'<OutputField name="out{at}" feature="transformedValue"><FieldRef field="v{at}"/></OutputField>'
        for at in range(len(trees))
    )
    results = run(pmml_text(card_deriving(trees)).replace("</Output>", shown + "</Output>"), records(table))
    for at, tree in enumerate(trees):
        assert_values_agree(tree, table, [result[f"out{at}"] for result in results])


def test_each_operation_equals_its_definition():
    check_values(list(every_form()), grid())


@settings(max_examples=5)
@given(st.lists(expressions(), min_size=12, max_size=12))
def test_any_expression_equals_its_definition(trees):
    check_values(trees, grid())


def test_an_overflow_is_missing_wherever_it_happens():
    check_values(OVERFLOWING, huge_numbers())


def test_the_calendar_holds_across_centuries():
    days = [datetime.date(year, 3, 1) - datetime.timedelta(back) for year in YEARS for back in (0, 1, 59, 60, 61)]
    table = grid().take(np.arange(len(days))).with_columns({"d": Column.of("date", days)})
    check_values([parse(f"{part}(d)", Scope(FIELDS)) for part in ("YEAR", "MONTH", "DAY", "DAY_OF_WEEK")], table)


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_the_file_is_valid_under_the_pmml_schema(card):
    validate(pmml_text(card))
