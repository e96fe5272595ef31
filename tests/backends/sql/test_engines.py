"""The generated SQL on real engines. All in one file, so that Spark starts once."""

import datetime
import math
import re
import secrets
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
import yaml
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.files import card_select, sql_files
from scorec.backends.sql.raw import RawColumn, raw_columns
from scorec.backends.sql.steps.bins import BinPrinter
from scorec.card.card import Derived, Scorecard
from scorec.card.outputs import Outputs
from scorec.card.policy import Rule
from scorec.data.databases.connection import is_database_error
from scorec.dialects.names import quote
from scorec.dialects.reading import ColumnReader, on_one_line
from scorec.expr.columns import Column, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.render import render
from scorec.jobs.demo.loan_book import make_book
from scorec.jobs.score.inputs import read_inputs
from scorec.proof.artefacts import check_self_test
from scorec.spec.model_types import MODEL_TYPES
from scorec.support.resources import resource
from tests import engines, needs
from tests.backends.sql import held
from tests.backends.sql.recipes import appending, recipe
from tests.books import developed, fixed_sections, small_spec
from tests.cards import CARDS, category, inputs, number, scored, wide
from tests.engines import assert_agrees
from tests.probes import probes_of
from tests.strategies import FIELDS, cards, every_form, expressions, grid

SLOW_TO_PLAN = ("spark", "trino", "bigquery")


@pytest.fixture(scope="module", params=engines.ALL)
def engine(request):
    with engines.opened(request.param) as engine:
        yield engine


RANDOM_CARDS, RANDOM_TREES = cards(), st.lists(expressions(), min_size=6, max_size=6)


def examples(strategy, engine, count):
    return drawn(strategy, count // 6 if engine.dialect.name in SLOW_TO_PLAN else count)


@cache
def drawn(strategy, count):
    """Once for all engines. A failure is not shrunk: that would take minutes, and the message names the faulty part."""
    found = []

    @settings(max_examples=count, phases=[Phase.generate])
    @given(strategy)
    def keep(example):
        found.append(example)

    keep()
    assert len(found) == count
    return found


def results(engine, card, relation, key):
    """The card's outputs over a relation, as a dict for each row, in the order of its column `key`."""
    result = engine.query(card_select(card, engine.dialect, relation, {key: f"t.{key}"}))
    return sorted((dict(zip(result.names, row, strict=True)) for row in result.rows), key=lambda row: row[key])


@pytest.mark.parametrize("name", CARDS)
def test_every_kind_of_card_agrees(engine, name):
    thorough = engine.dialect.name != "spark" or name in ("loans", "awkward_texts", "functions")
    assert_agrees(CARDS[name], engine, self_test=thorough)


def test_random_awkward_cards_agree(engine):
    for each in examples(RANDOM_CARDS, engine, 36):
        card = each.model_copy(update={"outputs": Outputs(score_only=engine.dialect.name not in SLOW_TO_PLAN)})
        assert_agrees(card, engine, self_test=engine.dialect.name not in SLOW_TO_PLAN)


def test_applicants_get_the_scores_worked_out_by_hand(engine):
    day = datetime.date
    columns = [
        RawColumn("n", "number", [1.0, 2.0, 3.0]),
        RawColumn("born_on", "date", [day(2000, 2, 29), day(1970, 5, 1), day(2008, 3, 1)]),
        RawColumn("applied_on", "date", [day(2025, 2, 28)] * 3),
        RawColumn("debt", "number", [3000.0, 100.0, math.nan]),
        RawColumn("income", "number", [10000.0, 0.0, 5.0]),
        RawColumn("bureau", "number", [660.0, -9.0, math.inf]),
        RawColumn("housing", "text", [" own ", "Rent", "Mars"]),
        RawColumn("bankrupt", "boolean", [False, None, True]),
    ]
    with engine.temporary_relation(columns) as relation:
        first, second, third = results(engine, CARDS["loans"], relation, "n")

    def reasons(row):
        return [row[f"reason_{place}"] for place in range(1, 5)]

    # A day short of 25: 10. A ratio of exactly 0.3: 28. On the cut at 660: 55. Own: 40.
    assert (first["score"], first["decision"], first["band"], first["warnings"]) == (133, "accept", "C", None)
    assert first["pd"] == pytest.approx(1 / (1 + math.exp(133 * 0.034657359028 - 1.5)), abs=1e-12)
    assert reasons(first) == ["age", "debt_to_income", None, None]
    # 54 years: 45. No income, so no ratio: 20. Special code: 12. Not listed: 14.
    assert (second["score"], second["decision"], second["rule"]) == (91, "decline", None)
    assert reasons(second) == ["Credit bureau score", "debt_to_income", "housing", None]
    assert second["warnings"] == "housing: letter case differs from a listed category, scored as other"
    # The first true rule leads; age and the ratio both fall 20 short, and age comes first in the card.
    assert (third["score"], third["rule"]) == (10 + 20 + 18 + 14, "Under age")
    assert reasons(third) == ["Under age", "Credit bureau score", "age", "debt_to_income"]
    assert third["warnings"] == "housing: category not listed, scored as other"


def read(dialect, column, type):
    return on_one_line(ColumnReader(dialect, column).read(type))


def assert_expressions_agree(engine, trees, table):
    dialect = engine.dialect
    printer = SqlPrinter(dialect, lambda node: f"t.{quote(node.name, dialect)}")
    clean = ", ".join(f"{read(dialect, f't.{name}', type)} AS {name}" for name, type in FIELDS.items())
    values = (printer.value(tree) for tree in trees)
    listed = ", ".join(f"{value} AS v{position}" for position, value in enumerate(values))
    numbers = RawColumn("n", "number", [float(row) for row in range(table.rows)])
    with engine.temporary_relation([numbers, *raw_columns(table)]) as relation:
        inner = f"SELECT t.n AS n, {clean} FROM {relation} t {dialect.fence}"
        _, *columns = zip(*engine.query(f"SELECT t.n AS n, {listed} FROM ({inner}) t ORDER BY n").rows, strict=True)
    for tree, column in zip(trees, columns, strict=True):
        expected = evaluate(tree, table).to_list()
        if tree.type == "date":
            column = [each and as_date(each) for each in column]
        if getattr(tree, "op", "") in ("ln", "exp", "power"):
            expected = [each and pytest.approx(each, rel=1e-13, abs=0) for each in expected]
        assert list(column) == expected, render(tree)


def as_date(value):
    if isinstance(value, int):
        return datetime.date(1970, 1, 1) + datetime.timedelta(value)
    return datetime.date.fromisoformat(str(value))


def test_each_operation_means_what_it_means_in_columns(engine):
    assert_expressions_agree(engine, list(every_form()), grid())


def test_random_typed_expressions_mean_what_they_mean_in_columns(engine):
    table = grid()
    for trees in examples(RANDOM_TREES, engine, 42):
        assert_expressions_agree(engine, trees, table)


def test_columns_of_other_types_are_read_as_the_card_reads_them(engine):
    card = Scorecard(
        name="types",
        inputs=inputs(code="text", real_code="text", flag="boolean", word="boolean", whole="number", written="number",
                      exact="number"),
        characteristics=(
            *(scored(name, category(name, ("7",), ("12",)), [1, 2, 3, 4]) for name in ("code", "real_code")),
            *(scored(name, category(name, (True,), (False,)), [1, 2, 3, 4]) for name in ("flag", "word")),
            *(scored(name, number(name, (0.3, 7)), [1, 2, 3, 4]) for name in ("whole", "written", "exact")),
        ),
    )  # fmt: skip
    dialect = engine.dialect
    decimal = "NUMERIC" if dialect.name == "bigquery" else "DECIMAL(9, 2)"
    row = (
        f"SELECT 1 AS n, 12 AS code, {dialect.cast('7', 'double')} AS real_code, 0 AS flag, 'true' AS word, "
        f"7 AS whole, '0.3' AS written, CAST(0.3 AS {decimal}) AS exact, 'ours' AS score, 5 AS decision"
    )
    (found,) = results(engine, card, f"({row})", "n")
    assert [found[f"points_{each.name}"] for each in card.characteristics] == [2, 1, 2, 1, 3, 2, 2]
    assert (found["score"], found["decision"], found["warnings"]) == (13, None, None)


@pytest.mark.parametrize("group", ["NUMBERS", "FLAGS", "CODES", "DATES", "DATE_NUMBERS"])
def test_what_warehouses_hold_is_read_as_it_is_meant(engine, group):
    columns = held.possible(getattr(held, group), engine.dialect)
    for column, found in zip(columns, held.read_by(engine, columns), strict=True):
        assert found == {**column.values, None: None}, (column.type, column.kind, column.stored_as)


def test_a_value_that_the_sql_cannot_read_stops_the_query(engine):
    for column in held.UNREADABLE:
        with pytest.raises(Exception, match=r"(?i)c0|" + re.escape(*column.values) + "|cast|double") as stopped:
            held.read_by(engine, [column])
        assert is_database_error(stopped.value) or engine.dialect.name in ("clickhouse", "bigquery")


def test_a_code_that_only_a_rule_or_a_derived_field_compares_may_be_a_decimal(engine):
    card = Scorecard(
        name="codes",
        inputs=inputs(status="text", branch="text", home="text"),
        derived=[Derived(name="away", type="boolean", expression="branch <> home")],
        characteristics=[scored("away", category("away", (True,), (False,)), [1, 2, 3, 4])],
        rules=[Rule(name="Fraud", when="status IN ('9', 'F')", then="decline")],
    )
    decimal = held.column_type("decimal", engine.dialect)
    row = f"SELECT 1 AS n, CAST(9.0 AS {decimal}) AS status, CAST(20.0 AS {decimal}) AS branch, 20 AS home"
    (found,) = results(engine, card, f"({row})", "n")
    assert (found["score"], found["rule"]) == (2, "Fraud")


def test_a_card_whose_dates_are_stored_as_numbers_agrees(engine):
    assert_agrees(held.STORED_DATES, engine)


def test_the_docs_recipe_stores_the_scores(engine):
    """Among the rows are blanks in text, at which MySQL's strict mode would stop if they were cast."""
    dialect, suffix = engine.dialect, secrets.token_hex(4)
    if dialect.name == "bigquery":
        needs.module("zetasql.api").Parser.parse_statement_static(recipe("bigquery", compiled_for(dialect, "a")))
        return
    run = engine.query
    source, scores = f"scorec_rows_{suffix}", f"scorec_scores_{suffix}"
    query = compiled_for(dialect, source)
    try:
        run(recipe(dialect.name, "SELECT ' 5 ' AS x UNION ALL SELECT '' AS x").replace("scores", source, 1))
        for statement in (recipe(dialect.name, query), appending(dialect.name, query)):
            run(statement.replace("scores", scores, 1))
        assert [row[0] for row in run(f"SELECT score FROM {scores} ORDER BY score").rows] == [2, 2, 3, 3]
    finally:
        for table in (scores, source):
            run(f"DROP TABLE IF EXISTS {table}")


def compiled_for(dialect, table):
    card = CARDS["bare"].model_copy(update={"outputs": Outputs(table=table)})
    return sql_files(card, probes_of(card).table, [dialect])[f"sql/{dialect.name}.sql"]


def test_a_carried_column_may_have_the_name_of_the_tables_alias(engine):
    assert results(engine, CARDS["bare"], "(SELECT 7 AS t, 5 AS x)", "t")[0]["t"] == 7


def test_a_32_bit_float_is_widened_exactly(engine):
    single = {"postgres": "REAL", "duckdb": "FLOAT", "mysql": "FLOAT", "spark": "FLOAT", "clickhouse": "Float32",
              "trino": "REAL"}  # fmt: skip
    # SQLite and BigQuery have no such type, so their columns would hold the widened values.
    type = single.get(engine.dialect.name)
    values = [f"CAST({x} AS {type})" for x in (0.1, 0.7)] if type else ["0.10000000149011612", "0.699999988079071"]
    card = Scorecard(
        name="x", inputs=inputs(x="number"), characteristics=[scored("x", number("x", (0.1, 0.7)), [1, 2, 3, 4])]
    )
    relation = f"(SELECT 1 AS n, {values[0]} AS x UNION ALL SELECT 2, {values[1]})"
    assert [row["score"] for row in results(engine, card, relation, "n")] == [2, 2]


def test_a_collation_that_ignores_case_changes_nothing(engine):
    lax = {"sqlite": " COLLATE NOCASE", "duckdb": " COLLATE NOCASE", "spark": " COLLATE UTF8_LCASE",
           "mysql": " COLLATE utf8mb4_general_ci"}  # fmt: skip
    card = Scorecard(
        name="x", inputs=inputs(x="text"), characteristics=[scored("x", category("x", ("a",), ("A",)), [1, 2, 3, 4])]
    )
    relation = f"(SELECT 1 AS n, 'A'{lax.get(engine.dialect.name, '')} AS x)"
    assert results(engine, card, relation, "n")[0]["score"] == 2


def test_only_ascii_letters_count_as_a_wrong_case(engine):
    card = Scorecard(name="x", inputs=inputs(x="text"), characteristics=[scored("x", category("x", ("kit",), ("é",)))])
    assert_agrees(card, engine, Table.of({"x": Column.of("text", ["KIT", "\u212ait", "kİt", "É"])}), self_test=False)


def test_a_bins_position_is_the_cards(engine):
    card, dialect = CARDS["combined"], engine.dialect
    table = probes_of(card).table
    bin_printer = BinPrinter(
        dialect, {name: read(dialect, f"t.{quote(name, dialect)}", type) for name, type in table.types.items()}
    )
    listed = ", ".join(f"{bin_printer.position(each)} AS b{n}" for n, each in enumerate(card.characteristics))
    with engine.temporary_relation(
        [RawColumn("n", "number", list(map(float, range(table.rows)))), *raw_columns(table)]
    ) as relation:
        found = engine.query(f"SELECT {listed} FROM {relation} t ORDER BY t.n").rows
    assert list(map(list, zip(*found, strict=True))) == [each.assign(table).tolist() for each in card.characteristics]


def test_the_self_test_returns_the_probes_that_are_scored_wrongly(engine):
    card = CARDS["loans"]
    probes = probes_of(card).table
    files = sql_files(card, probes, [engine.dialect])
    moved = {path: text.replace("< 660 THEN", "<= 660 THEN") for path, text in files.items()}
    on_the_cut = [row + 1 for row, value in enumerate(probes["bureau"].to_list()) if value == 660]
    assert on_the_cut
    assert check_self_test(moved, engine).details == tuple(f"probe {row}: score is wrong" for row in on_the_cut)


@cache
def demo_build(type):
    book = make_book(6000, 1)
    spec = yaml.safe_load((resource("templates") / "demo" / "loans.yaml").read_text(encoding="utf-8"))
    kept = {key: spec[key] for key in ("scorec", "name", "data", "derive", "exclusions", "target", "decision")}
    characteristics = {
        name: spec["characteristics"][name] for name in ("age", "bureau_score", "debt_to_income", "housing")
    }
    model = {"type": type, **({"free": ["age"]} if type == "partial_proportional_odds" else {})}
    sections = fixed_sections() if type == "fixed" else {"characteristics": characteristics, "model": model}
    card = developed(kept | sections, book).card
    return card, read_inputs(card, book.head(200))


@pytest.mark.parametrize("type", list(MODEL_TYPES))
def test_every_model_type_agrees_on_the_demo_book(engine, type):
    card, rows = demo_build(type)
    assert_agrees(card, engine, rows, self_test=False)


def test_a_fixed_card_with_no_data_and_so_no_pd_agrees(engine):
    card = developed(small_spec(**fixed_sections(), target=None, decision={"cutoff": {"score": 540}}), None).card
    assert card.probability is None
    assert_agrees(card, engine, read_inputs(card, make_book(200, 1)))


_CAPPED = """
import resource, sys
from tests.cards import wide
from tests.engines import assert_agrees
from tests.engines import opened
resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))
with opened(sys.argv[1]) as engine:
    if sys.argv[1] == "duckdb":
        engine.query("SET threads = 2")  # each thread's stack counts towards the cap
    assert_agrees(wide(100), engine)
"""


def test_a_hundred_characteristics_run_with_reasons_in_two_gigabytes(engine):
    name = engine.dialect.name
    if name in engines.EMBEDDED:
        needs.module("resource")
        subprocess.run([sys.executable, "-c", _CAPPED, name], cwd=needs.ROOT, check=True)
        return
    if engine.title.startswith("MariaDB"):
        engine.query(f"SET max_session_mem_used = {2**31}")
    if name == "spark":
        assert needs.module("pyspark").SparkContext._jvm.Runtime.getRuntime().maxMemory() <= 2**31
    assert_agrees(wide(100), engine, self_test=name not in SLOW_TO_PLAN)
    if name == "postgres":
        # It has no cap of its own, so its process's peak is read.
        status = Path(f"/proc/{engine.query('SELECT pg_backend_pid()').rows[0][0]}/status")
        if not status.exists():
            needs.lacking("a PostgreSQL server on this machine")
        assert int(status.read_text().partition("VmPeak:")[2].split()[0]) < 2**21
