import pytest
from hypothesis import given, settings

from scorec.backends.python.scorer import scorer_text
from scorec.expr.render import render
from tests.backends.agreement import OVERFLOWING, assert_values_agree, card_deriving, huge_numbers, records
from tests.backends.python.loading import imported
from tests.strategies import every_form, expressions, grid

GRID = grid()


def check(tree, table=GRID):
    scorer = imported(scorer_text(card_deriving([tree])).replace("    return {\n", "    return v0, {\n", 1))
    assert_values_agree(tree, table, [scorer.score(record)[0] for record in records(table)])


@pytest.mark.parametrize("tree", list(every_form()), ids=render)
def test_each_operation_equals_its_definition(tree):
    check(tree)


@settings(max_examples=100)
@given(expressions())
def test_any_expression_equals_its_definition(tree):
    check(tree)


@pytest.mark.parametrize("tree", OVERFLOWING, ids=render)
def test_an_overflow_is_missing_wherever_it_happens(tree):
    check(tree, huge_numbers())
