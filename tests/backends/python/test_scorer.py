import ast
import sys

import pytest
from hypothesis import given

from scorec.backends.python.scorer import scorer_text
from scorec.card.card import Scorecard
from scorec.card.policy import Band, Cutoff, Rule
from tests.backends.agreement import assert_scores_agree, raw_records, sprawling, sprawling_rows
from tests.backends.python.loading import imported
from tests.cards import CARDS, category, inputs, loans, number, scored, wide
from tests.probes import probes_of
from tests.strategies import cards, grid


def check(card, table):
    scorer = imported(scorer_text(card))
    results = [scorer.score(record) for record in raw_records(table, card)]
    assert_scores_agree(card, table, results)
    assert list(results[0]) == list(card.output_fields) == scorer.OUTPUTS


def test_an_applicant_scores_as_by_hand():
    record = {"born_on": "1990-06-15", "applied_on": "2025-06-14", "debt": 9000, "income": 30000, "bureau": -9,
              "housing": " Rent", "bankrupt": "no", "unused": object()}  # fmt: skip
    assert imported(scorer_text(loans())).score(record) == {
        "score": 76,
        "pd": pytest.approx(1 / (1 + 2 ** (76 / 20) / 4.4816890703380645)),
        "points_age": 22,
        "points_debt_to_income": 28,
        "points_bureau": 12,
        "points_housing": 14,
        "decision": "decline",
        "rule": None,
        "band": "C",
        "reason_1": "Credit bureau score",
        "reason_2": "housing",
        "reason_3": "debt_to_income",
        "reason_4": "age",
        "warnings": "housing: letter case differs from a listed category, scored as other",
    }


@pytest.mark.parametrize("card", [*CARDS.values(), wide(100)], ids=[*CARDS, "wide"])
def test_every_kind_of_card_scores_its_probes_as_defined(card):
    check(card, probes_of(card).table)


@given(cards())
def test_a_random_card_scores_as_defined(card):
    check(card, probes_of(card).table)


def test_a_sprawling_card_stays_within_what_python_can_parse():
    check(sprawling(), sprawling_rows())


@pytest.mark.parametrize(
    "policy",
    [
        {"cutoffs": (), "bands": (Band(name="All", lowest=None),)},
        {"rules": (), "cutoffs": (Cutoff(when="debt > 1", accept=100),), "bands": ()},
        {"rules": (Rule(name=" Padded ", when="debt > 1", then="decline"),), "reasons": 1},
    ],
)
def test_a_policy_with_parts_left_out_scores_as_defined(policy):
    card = loans().model_copy(update=policy)
    check(card, grid({each.name: each.type for each in card.inputs}))


def test_fields_named_like_the_scorers_own_variables_do_not_replace_them():
    source = ast.parse(scorer_text(CARDS["strategy"]) + scorer_text(CARDS["functions"]) + scorer_text(CARDS["linear"]))
    own = {node.id for node in ast.walk(source) if isinstance(node, ast.Name) and node.id.islower()}
    card = CARDS["linear"]
    spare = sorted(own - set(card.types))
    card = card.model_copy(update={"inputs": (*card.inputs, *inputs(**dict.fromkeys(spare, "text")))})
    check(card, grid({each.name: each.type for each in card.inputs}))


def test_users_text_cannot_become_code():
    hostile = '"""\nraise SystemExit\r\\N{x}\u202e"""\\'
    characteristic = scored(hostile, category(hostile, (hostile,)), reason=hostile)
    card = Scorecard(name=hostile, id=hostile, inputs=inputs(**{hostile: "text"}), characteristics=[characteristic],
                cutoffs=[Cutoff(segment=hostile, when="TRUE", accept=1), Cutoff(accept=2)])  # fmt: skip
    source = scorer_text(card)
    scorer = imported(source)
    assert scorer.score({hostile: hostile})["reason_1"] == scorer.NAME == hostile
    assert "\u202e" not in source


def test_points_are_integers_unless_the_card_has_decimals():
    whole = imported(scorer_text(CARDS["bare"])).score({"x": 1})
    hundredths = imported(scorer_text(CARDS["linear"])).score({"term": None, "income": None, "years": None})
    assert (repr(whole["score"]), repr(hundredths["score"])) == ("2", "106.35")


@pytest.mark.parametrize("card", CARDS.values(), ids=CARDS)
def test_the_file_has_python_38_syntax_standard_imports_and_nothing_unused(card):
    nodes = list(ast.walk(ast.parse(scorer_text(card), feature_version=(3, 8))))
    imports = [node for node in nodes if isinstance(node, ast.Import | ast.ImportFrom)]
    modules = {getattr(node, "module", node.names[0].name).partition(".")[0] for node in imports}
    assert modules <= sys.stdlib_module_names
    defined = {node.name for node in nodes if isinstance(node, ast.FunctionDef | ast.alias)}
    assert defined - {node.id for node in nodes if isinstance(node, ast.Name)} == {"annotations"}


def test_the_header_names_the_card_its_fingerprint_and_its_inputs():
    scorer = imported(scorer_text(loans()))
    assert '"loans"' in scorer.__doc__ and loans().fingerprint in scorer.__doc__
    assert loans().fingerprint == scorer.FINGERPRINT
    assert scorer.INPUTS["born_on"] == "date"


def test_bins_are_ascending_tests_on_the_cuts():
    sides = [scored("x", number("x", (0.1, 25))), scored("y", number("y", (3,), closed="right"))]
    source = scorer_text(Scorecard(name="sides", inputs=inputs(x="number", y="number"), characteristics=sides))
    assert source.index("elif x < 0.1:") < source.index("elif x < 25.0:") < source.index("elif y <= 3.0:")
