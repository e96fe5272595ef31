"""The output `p_bad` of a multinomial card, on every route, and beside users' own columns of that name."""

import io
import math
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pydantic import ValidationError
from pytest import approx

import scorec
from scorec.backends.excel.workbook import workbook_bytes
from scorec.backends.pmml.document import pmml_text
from scorec.backends.sql.files import sql_files
from scorec.card.card import Scorecard
from scorec.card.file import card_text
from scorec.card.policy import Band
from scorec.card.probability import Probability, SecondEquation
from scorec.proof.artefacts import check_queries, check_self_test
from scorec.proof.differences import ProofBatch
from scorec.proof.probes import make_probes
from scorec.reports.diff.cards import card_changes
from tests.books import THREE_CLASS, developed
from tests.cards import inputs, number, scored
from tests.engines import assert_agrees, opened

# The odds against good are 2 ** -score for bad, and 2 ** -score2 for indeterminate: 1/2 and 1/4, then 2 and 1.
HALVING = {"intercept": 0, "slope": -math.log(2)}
WITHOUT = Scorecard(
    name="three",
    inputs=inputs(x="number"),
    characteristics=(scored("x", number("x", (1,)), [1, -1, 0], points2=[2, 0, 0]),),
    probability=Probability(link="logit", second=SecondEquation(kind="multinomial", on="score2", **HALVING), **HALVING),
)
CARD = WITHOUT.model_copy(update={"probability": WITHOUT.probability.with_p_bad(unless_among=())})


def book():
    rng = np.random.default_rng(1)
    x = rng.normal(size=600).round(2)
    frame = pd.DataFrame({"x": x, "y": np.digitize(x + rng.logistic(size=600), [0.5, 1.5])})
    return frame.assign(p_bad=np.arange(600), P_BAD=np.arange(600))


def spec(**sections):
    target = {"bad": "y = 2", "indeterminate": "y = 1"}
    three = {
        "scorec": 1,
        "name": "three",
        "target": target,
        "model": {"type": "multinomial"},
        "samples": {"holdout": 0},
    }
    return three | {"characteristics": {"x": {"as": "linear"}}} | sections


def scores(card, folder, **options):
    (folder / "card.json").write_text(card_text(card), encoding="utf-8")
    done = scorec.score(folder / "card.json", pd.DataFrame({"x": [0, 1], "p_bad": [7, 8]}), folder / "s.csv", **options)
    return pd.read_csv(folder / "s.csv"), done.warnings


def test_p_bad_is_among_all_three_classes_and_follows_the_other_fields(tmp_path):
    found, _ = scores(CARD, tmp_path)
    assert list(found) == [*WITHOUT.output_fields, "p_bad"]
    assert list(found["p_bad"]) == approx([2 / 7, 2 / 4])
    assert list(found["p_indeterminate"]) == approx([1 / 7, 1 / 4])
    assert list(found["pd"]) == approx([1 / 3, 2 / 3])


def test_a_card_without_p_bad_does_not_state_it():
    assert "p_bad" not in card_text(WITHOUT)
    assert list(WITHOUT.output_fields)[-1] == "warnings"


def test_only_a_multinomial_equation_gives_p_bad():
    with pytest.raises(ValidationError, match="only a `multinomial`"):
        SecondEquation(kind="cumulative", on="score", p_bad=True, **HALVING)


def test_p_bad_is_last_in_the_pmml_and_in_the_workbook():
    assert ElementTree.fromstring(pmml_text(CARD)).find(".//{*}Output")[-1].get("name") == "p_bad"
    calculator = openpyxl.load_workbook(io.BytesIO(workbook_bytes(CARD)), data_only=True)["Calculator"]
    *_, last = (row for row in calculator.iter_rows(min_col=4, max_col=5, values_only=True) if row[0])
    assert last == ("p_bad", approx(2 / 4))


def test_a_wrong_p_bad_in_the_sql_is_found():
    probes = make_probes(CARD).table
    with opened("sqlite") as engine:
        right = sql_files(CARD, probes, [engine.dialect])
        files = {path: text.replace(') AS "p_bad"', ') + 1e-11 AS "p_bad"') for path, text in right.items()}
        (run,) = check_queries(CARD, files, engine, lambda: [ProofBatch.of_probes(CARD, probes)])
        assert "p_bad" in run.details[0]
        assert "p_bad" in check_self_test(files, engine).details[0]


@pytest.mark.parametrize("type", THREE_CLASS)
def test_of_the_three_class_models_only_multinomial_is_built_with_p_bad(type):
    card = developed(spec(model={"type": type}), book()[["x", "y"]]).card
    assert ("p_bad" in card.output_fields) == (type == "multinomial")


@pytest.mark.parametrize("name", ["p_bad", "P_BAD"])
@pytest.mark.parametrize("role", ["id", "passed", "band"])
def test_a_users_own_p_bad_among_the_results_keeps_its_name(role, name):
    sections = {
        "id": {"data": {"id": name}},
        "passed": {"outputs": {"pass_through": [name]}},
        "band": {"decision": {"bands": {"all": {"outputs": {name: "high"}}}}},
    }
    card = developed(spec(**sections[role]), book()[["x", "y", name]]).card
    assert "p_bad" not in card.probability.fields
    assert card.output_fields.get(name) == ("text" if role == "band" else None)


def test_a_kept_p_bad_takes_the_place_of_the_cards(tmp_path):
    found, warnings = scores(CARD, tmp_path, keep=["p_bad"])
    assert (list(found), list(found["p_bad"])) == (["p_bad", *WITHOUT.output_fields], [7, 8])
    assert "the card's own p_bad is left out" in warnings[0]


def test_a_derived_field_called_p_bad_is_not_the_output():
    named = spec(derive={"p_bad": "x * 2"}, characteristics={"p_bad": {"as": "linear"}})
    card = developed(named, book()[["x", "y"]]).card
    assert list(card.output_fields)[-1] == "p_bad"
    with opened("sqlite") as engine:
        assert_agrees(card, engine)


@pytest.mark.parametrize("engine", ["memory", "duckdb"])
def test_an_input_called_p_bad_is_not_the_output(engine, tmp_path):
    frame = book()[["x", "y"]].rename(columns={"x": "p_bad"})
    frame.to_parquet(tmp_path / "book.parquet")
    sections = {
        "data": {"source": str(tmp_path / "book.parquet"), "engine": engine},
        "characteristics": {"p_bad": {"as": "linear"}},
        "decision": {"rules": [{"name": "high", "when": "p_bad > 1", "then": "decline"}]},
        "outputs": {"dialects": ["duckdb"]},
    }
    build = scorec.build(spec(**sections))
    found = build.card.score(frame)
    assert build.passed
    assert list(found["rule"] == "high") == list(frame["p_bad"] > 1)
    # A multinomial fit gives each class its share of development, but for the rounding of points.
    assert found["p_bad"].mean() == approx((frame["y"] == 2).mean(), abs=0.003)
    overall = build.evidence["samples"]["development"]["three_classes"][-1]
    assert overall["predicted"][2] == approx(found["p_bad"].mean())


def test_diff_reports_p_bad():
    assert card_changes(WITHOUT, CARD) == {"Outputs": ['fields newly returned: "p_bad"']}
    banded = WITHOUT.model_copy(update={"bands": (Band(name="all", lowest=None, outputs={"p_bad": 0.5}),)})
    assert card_changes(banded, CARD)["Outputs"] == [
        "p_bad was a band's output; it is now P(bad) among all three classes"
    ]
