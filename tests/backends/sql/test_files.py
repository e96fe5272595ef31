"""What the SQL files say, their options, and the dialects that no engine here can run."""

import os
import re
import shutil
import sqlite3
import subprocess
import sys
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import get_args

import duckdb
import pytest
import sqlalchemy
import sqlglot
from sqlglot import exp

import scorec
from scorec.backends.registry import scoring_files
from scorec.backends.sql.files import sql_files
from scorec.card.card import Scorecard
from scorec.card.file import card_text
from scorec.card.outputs import DialectName, Outputs
from scorec.card.score import score
from scorec.dialects import literals
from scorec.dialects.registry import DIALECTS
from scorec.errors import ScorecError
from scorec.expr.columns import Column, Table
from scorec.proof.artefacts import check_files, check_queries, check_self_test
from scorec.proof.differences import ProofBatch
from scorec.proof.engines import QueryResult, open_proof_engine
from tests import engines, needs
from tests.backends.sql.held import STORED_DATES
from tests.backends.sql.recipes import appending, recipe
from tests.cards import CARDS, category, inputs, number, scored, wide
from tests.probes import probes_of

UNRUN = {"snowflake": "snowflake", "sqlserver": "tsql", "oracle": "oracle"}
CONTRACT = "sqlite duckdb postgres mysql spark trino clickhouse bigquery snowflake sqlserver oracle"


def files_of(card):
    return sql_files(card, probes_of(card).table)


@cache
def compiled(name):
    return files_of({**CARDS, "stored_dates": STORED_DATES}[name])


def test_each_dialect_has_a_query_and_a_self_test():
    assert set(compiled("loans")) == {
        f"sql/{name}{kind}.sql" for name in CONTRACT.split() for kind in ("", ".selftest")
    }


def test_only_the_dialects_that_are_asked_for_are_written_and_run():
    card = CARDS["bare"].model_copy(update={"outputs": Outputs(dialects=["postgres", "duckdb"], dbt=True)})
    files = scoring_files(card, probes_of(card).table)
    assert {re.split("[/.]", path)[1] for path in files if "/" in path} == {"postgres", "duckdb"}
    runs = check_files(card, files, probes_of(card), None).runs
    assert [(run.artefact, run.disagreements) for run in runs] == [("scorer.py", 0), ("sql/duckdb.sql", 0)]


@pytest.mark.parametrize(
    ("name", "advice"), [("postgresql", 'mean "postgres"'), ("Athena", 'mean "trino"'), ("db2", "are sqlite, duckdb")]
)
def test_an_unknown_dialect_is_refused_with_advice(name, advice):
    assert get_args(DialectName) == tuple(DIALECTS)
    with pytest.raises(ScorecError, match=f'outputs.dialects.1: unknown dialect "{name}".*{advice}'):
        scorec.check({"scorec": 1, "name": "x", "target": {"bad": "b = 1"}, "outputs": {"dialects": ["mysql", name]}})


@pytest.mark.parametrize(("name", "cause"), [("income", "is read as number"), ("age", "is a derived field")])
def test_stored_as_is_refused_for_what_is_no_date_input(name, cause):
    with pytest.raises(ScorecError, match=f"outputs.stored_as.{name}: .*{cause}"):
        files_of(CARDS["loans"].model_copy(update={"outputs": Outputs(stored_as={name: "yyyymmdd"})}))


def test_the_header_says_what_the_table_must_hold():
    assert re.search(r"\bb +a month as the number yyyymm", compiled("stored_dates")["sql/oracle.sql"])


@pytest.mark.parametrize(
    ("right", "wrong"), [("- 3653", "- 3652"), ("* 100 + 1", "* 100 + 28"), ("* 86400 + 0.5e0", "* 86399 + 0.5e0")]
)
def test_the_self_test_and_the_proof_notice_a_wrong_conversion_of_stored_dates(right, wrong):
    files = {path: text.replace(right, wrong) for path, text in compiled("stored_dates").items()}
    batch = ProofBatch.of_probes(STORED_DATES, probes_of(STORED_DATES).table)
    with engines.opened("sqlite") as engine:
        runs = [
            check_self_test(files, engine),
            *check_queries(STORED_DATES, files, engine, lambda: [batch]),
        ]
    assert [run.details[0].startswith("probe") for run in runs] == [True] * 3


def test_constants_are_ascii_in_every_dialect():
    card = Scorecard(
        name="x", inputs=inputs(x="text"), characteristics=[scored("x", category("x", ("Zürich", "東京😀")))]
    )
    for path, text in files_of(card).items():
        assert re.sub("--.*", "", text).isascii(), path
    assert "UTF-8" not in files_of(card)["sql/mysql.sql"]
    renamed = card.model_copy(update={"outputs": Outputs(columns={"x": "größe"})})
    assert "must send this file as UTF-8" in files_of(renamed)["sql/mysql.sql"]


@pytest.mark.parametrize("name", [*engines.SERVERS, *engines.SLOW[:2]])
def test_a_client_that_is_not_utf8_changes_no_score(name):
    classing = category("x", ("Zürich",), ("Genève",))
    card = Scorecard(name="x", inputs=inputs(x="text"), characteristics=[scored("x", classing, [1, 2, 3, 4])])
    with engines.opened(name) as engine:
        files = sql_files(card, probes_of(card).table, [engine.dialect])
        # What the server sees if it takes UTF-8 for Latin-1.
        garbled = {path: text.encode().decode("latin-1") for path, text in files.items()}
        assert garbled != files
        batch = ProofBatch.of_rows(card, Table.of({"x": Column.of("text", ["Zürich", "Genève", "Zurich"])}))
        assert check_queries(card, garbled, engine, lambda: [batch])[0].details == ()
        if engine.dialect.name == "mysql":
            engine.query("SET NAMES latin1")
        assert check_self_test(garbled, engine).details == ()


def test_snowflake_reaches_upper_case_keywords_and_on_request_lower_case_names():
    names = ["account", "order", "income"]
    card = Scorecard(
        name="x",
        inputs=inputs(**dict.fromkeys(names, "number")),
        characteristics=[scored(name, number(name, (1,))) for name in names],
    )

    def read(card, dialect):
        text = files_of(card)[f"sql/{dialect}.sql"]
        return {*re.findall(r'\bt\.([\w"]+)', text.partition("card_points")[0]), re.search(r"FROM (\S+) t", text)[1]}

    assert read(card, "snowflake") == {'"ACCOUNT"', '"order"', "income", "applications"}
    quoting = card.model_copy(update={"outputs": Outputs(quote_names=True, columns={"order": "ORDER"})})
    for dialect in ("snowflake", "oracle"):
        assert read(quoting, dialect) == {'"account"', '"ORDER"', '"income"', '"applications"'}


def test_a_driver_may_return_an_upper_case_id_in_lower_case():
    card = CARDS["bare"].model_copy(update={"id": "APP_ID"})
    with open_proof_engine("sqlite://") as engine:

        def query(sql):
            result = engine.query(sql)
            return QueryResult([name.lower() for name in result.names], result.rows)

        engines.assert_agrees(card, replace(engine, query=query))


def test_oracles_files_suit_sqlplus():
    labels = category("x", ("A-",), ("B;",))
    card = Scorecard(name="x", inputs=inputs(x="text"), characteristics=[scored("x", labels)])
    assert re.findall(r"(?m)^.*\w[-;]$", files_of(card)["sql/oracle.sql"]) == []
    self_test = sql_files(wide(100), probes_of(wide(100)).table, [DIALECTS["oracle"]])["sql/oracle.selftest.sql"]
    assert self_test.rstrip().endswith("ORDER BY probe;")
    assert max(map(len, self_test.splitlines())) < 1100


@pytest.mark.parametrize("dialect", ["snowflake", "oracle"])
def test_the_recipe_for_storing_scores_parses(dialect):
    query = compiled("bare")[f"sql/{dialect}.sql"]
    for text, kind in [(recipe(dialect, query), exp.Create), (appending(dialect, query), exp.Insert)]:
        statement = text.removeprefix("SET DEFINE OFF\n").removesuffix("/\n")
        assert isinstance(sqlglot.parse_one(statement, dialect), kind)


def test_sqlites_query_runs_through_sqlalchemy_on_a_missing_date():
    columns = ", ".join(f"NULL AS {name}" for name in [CARDS["loans"].id, *CARDS["loans"].types])
    with sqlalchemy.create_engine("sqlite://").connect() as connection:
        connection.exec_driver_sql(f"CREATE TABLE applications AS SELECT {columns}")
        found = connection.exec_driver_sql(compiled("loans")["sql/sqlite.sql"]).one()
    missing = Table.of({each.name: Column.of(each.type, [None]) for each in CARDS["loans"].inputs})
    assert [found.score] == score(CARDS["loans"], missing)["score"].to_list()


@pytest.mark.slow
def test_verify_runs_on_trino(tmp_path):
    (tmp_path / "card.json").write_text(card_text(CARDS["deployed"]), encoding="utf-8")
    scorec.compile(tmp_path / "card.json", tmp_path / "out")
    found = scorec.verify(tmp_path / "out", engines=[engines.url_of("trino")])
    assert found.disagreements == []
    assert {run.artefact for run in found.runs if run.engine.startswith("Trino") and run.probes} == {
        f"sql/trino{kind}.sql" for kind in ("", ".score", ".selftest")
    }


def test_the_same_card_gives_the_same_text_in_another_process():
    code = "from tests.backends.sql.test_files import compiled; print(ascii(compiled('strategy')))"
    environment = {**os.environ, "PYTHONHASHSEED": "12345"}
    other = subprocess.run(
        [sys.executable, "-c", code], cwd=needs.ROOT, env=environment, capture_output=True, text=True
    )
    assert other.stdout.strip() == ascii(compiled("strategy"))


@pytest.mark.parametrize("dialect", DIALECTS)
def test_the_header_names_the_card_and_its_inputs(dialect):
    header = compiled("deployed")[f"sql/{dialect}.sql"].partition("\nWITH ")[0]
    assert all(line.startswith("--") for line in header.splitlines())
    assert "Scorecard:   deployed" in header and CARDS["deployed"].fingerprint in header
    assert re.search(r"born_on +a date;", header)
    assert re.search(r"income +in the column Gross Income, a number;", header)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_bins_are_ascending_tests_against_their_cuts(dialect):
    tests = re.findall(r"WHEN \W?(?:bureau|b)\W? (<=?) (\S+) THEN", compiled("loans")[f"sql/{dialect}.sql"])
    assert tests == [("<", "580"), ("<", "660"), ("<", "720")]
    assert len(re.findall(r"WHEN \W?b\W? <= ", compiled("edges")[f"sql/{dialect}.sql"])) == 6


@pytest.mark.parametrize("dialect", DIALECTS)
def test_a_card_gets_no_machinery_that_it_does_not_use(dialect):
    assert re.findall(r"card_(\w+) AS \(", compiled("bare")[f"sql/{dialect}.sql"]) == ["inputs", "points", "score"]


def test_a_forbidden_name_is_replaced_and_listed():
    files, long = compiled("awkward_names"), "points_" + "long_" * 14
    assert f"--   {long}a  ->  {long[:63]}\n" in files["sql/postgres.sql"]
    assert f"--   {long}b  ->  {long[:61]}_2\n" in files["sql/postgres.sql"]
    assert '--   points_a"b  ->  points_a_b\n' in files["sql/oracle.sql"]
    assert "--   points_Order  ->  points_Order_2\n" in files["sql/duckdb.sql"]
    assert "->" not in compiled("loans")["sql/bigquery.sql"]


def test_columns_that_differ_only_in_case_are_refused_unless_mapped():
    characteristics = [scored(name, number(name, (30,))) for name in ("age", "Age")]
    card = Scorecard(name="ages", inputs=inputs(age="number", Age="number"), characteristics=characteristics)
    with pytest.raises(ScorecError, match=r'"age" and "Age".*letter case'):
        files_of(card)
    with engines.opened("duckdb") as engine:
        engines.assert_agrees(card.model_copy(update={"outputs": Outputs(columns={"Age": "age_stated"})}), engine)


def test_a_passed_column_may_not_hide_an_output():
    with pytest.raises(ScorecError, match='"score" has the name of an output'):
        files_of(CARDS["bare"].model_copy(update={"outputs": Outputs(pass_through=("score",))}))


@pytest.mark.parametrize("table", ["card_inputs", "probes", "select", "main.it's", "t"])
def test_a_table_may_have_any_name(table):
    card = CARDS["bare"].model_copy(update={"outputs": Outputs(table=table)})
    connection = sqlite3.connect(":memory:")
    connection.execute(f'CREATE TABLE "{table.removeprefix("main.")}" AS SELECT 5 AS x')
    assert connection.execute(files_of(card)["sql/sqlite.sql"]).fetchone()[0] == 2
    with engines.opened("sqlite") as engine:
        engines.assert_agrees(card, engine)


def test_sqlite_fails_on_an_absent_column_and_takes_unreadable_text_as_missing():
    connection, sql = sqlite3.connect(":memory:"), compiled("bare")["sql/sqlite.sql"]
    connection.execute("CREATE TABLE applications (y)")
    with pytest.raises(sqlite3.OperationalError, match="no such column"):
        connection.execute(sql)
    connection.execute("ALTER TABLE applications RENAME y TO x")
    connection.executemany("INSERT INTO applications VALUES (?)", [("",), ("NA",), (" -1.5",), ("0",), (2**62 + 1,)])
    assert [row[0] for row in connection.execute(sql)] == [3, 3, 1, 2, 2]


def test_a_sqlite_without_maths_functions_can_still_verify(monkeypatch):
    class Lacking(sqlite3.Connection):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.create_function("exp", -1, lambda *_: 1 / 0)

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Lacking))
    with pytest.raises(sqlite3.OperationalError):
        sqlite3.connect(":memory:").execute("SELECT EXP(0)")
    with engines.opened("sqlite") as engine:
        engines.assert_agrees(CARDS["functions"], engine)


def test_sqlite_reads_every_six_digit_cut_exactly():
    connection, values = sqlite3.connect(":memory:"), [digits / 1e6 for digits in range(2_000_001, 2_040_000)]
    for some in literals.batches(values, 1000):
        written = ", ".join(literals.number(value, DIALECTS["sqlite"]) for value in some)
        assert list(connection.execute(f"SELECT {written}").fetchone()) == some


DEPLOYED_ROW = """
SELECT 'A-1' AS app_no, 'Leeds' AS branch, DATE '1980-01-01' AS born_on, DATE '2025-01-01' AS applied_on,
    2000 AS debt, 40000 AS "Gross Income", 700 AS bureau, 'own' AS housing, FALSE AS bankrupt
"""


def test_a_view_and_a_score_only_query_read_productions_names():
    files, connection = compiled("deployed"), duckdb.connect()
    connection.execute(f'CREATE SCHEMA risk; CREATE TABLE risk."New Applications" AS {DEPLOYED_ROW}')
    connection.execute(files["sql/duckdb.view.sql"])
    found = connection.execute("SELECT * FROM risk.scored")
    assert [column[0] for column in found.description[:4]] == ["application_id", "branch", "debt", "score"]
    assert found.fetchone()[:4] == ("A-1", "Leeds", 2000, 31 + 52 + 55 + 40)
    assert connection.execute(files["sql/duckdb.score.sql"]).fetchall() == [("A-1", 178)]


@pytest.mark.parametrize("name", engines.SERVERS)
def test_a_server_accepts_the_view(name):
    options = Outputs(table="scorec_view_rows", view="scorec_view")
    sql = files_of(CARDS["edges"].model_copy(update={"outputs": options}))[f"sql/{name}.view.sql"]
    row = "SELECT 0.1 AS a, 5 AS b, 99 AS c, 3 AS code, TRUE AS flag, 7 AS postcode"
    with engines.opened(name) as engine:
        engine.query(f"CREATE TABLE scorec_view_rows AS {row}")
        try:
            engine.query(sql)
            found = engine.query("SELECT points_a, points_postcode, warnings FROM scorec_view").rows
        finally:
            engine.query("DROP VIEW IF EXISTS scorec_view")
            engine.query("DROP TABLE scorec_view_rows")
    assert [tuple(each) for each in found] == [(24, 10, None)]


@pytest.mark.slow
def test_dbt_builds_the_model_with_braces_in_the_cards_text(tmp_path):
    dbt = shutil.which("dbt", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}") or needs.lacking(
        "dbt"
    )
    card = CARDS["awkward_texts"].model_copy(update={"outputs": Outputs(dbt=True, table="raw.people")})
    (path, model), *_ = ((path, text) for path, text in files_of(card).items() if path.startswith("dbt/duckdb/"))
    texts = ["{{ x }}", "{% raw %}", "a"]
    with duckdb.connect(tmp_path / "bank.duckdb") as connection:
        connection.execute("CREATE SCHEMA raw; CREATE TABLE raw.people (x TEXT, y TEXT)")
        connection.executemany("INSERT INTO raw.people VALUES (?, 'a')", [[text] for text in texts])
    project = {
        "dbt_project.yml": "{name: bank, profile: bank, flags: {send_anonymous_usage_stats: false}}",
        "profiles.yml": "bank: {target: dev, outputs: {dev: {type: duckdb, path: bank.duckdb}}}",
        "models/sources.yml": "{version: 2, sources: [{name: raw, tables: [{name: people}]}]}",
        f"models/{Path(path).name}": model,
    }
    (tmp_path / "models").mkdir()
    for name, text in project.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    subprocess.run([dbt, "run", "--profiles-dir", "."], cwd=tmp_path, check=True)
    with duckdb.connect(tmp_path / "bank.duckdb") as connection:
        found = connection.execute(f"SELECT score, reason_1 FROM {Path(path).stem}").fetchall()
    expected = score(card, Table.of({"x": Column.of("text", texts), "y": Column.of("text", ["a"] * 3)}))
    assert found == list(zip(expected["score"].to_list(), expected["reason_1"].to_list(), strict=True))


@pytest.mark.parametrize("dialect", UNRUN)
@pytest.mark.parametrize(
    "name", ["strategy", "awkward_texts", "awkward_names", "functions", "multinomial", "deployed", "stored_dates"]
)
def test_the_dialects_that_cannot_run_here_parse_as_one_statement(dialect, name):
    for path, text in compiled(name).items():
        if path.startswith(f"sql/{dialect}."):
            # sqlglot does not know Oracle's suffix for a BINARY_DOUBLE.
            (statement,) = sqlglot.parse(re.sub(r"(?<=\d)d\b", "", text), UNRUN[dialect])
            assert isinstance(statement, exp.Create if path.endswith(".view.sql") else exp.Select)


@pytest.mark.parametrize("dialect", ["sqlserver", "snowflake"])
def test_their_own_ways_to_rank_reasons_are_right_when_translated_for_duckdb(dialect):
    text = files_of(wide(12))[f"sql/{dialect}.selftest.sql"]
    text = text.replace(" COLLATE Latin1_General_100_BIN2", "").replace("COLLATE(", "CONCAT(")
    translated = sqlglot.transpile(text, UNRUN[dialect], "duckdb")[0]
    # What sqlglot leaves undone: FLOAT has 64 bits, a join needs a condition, and arrays count from 1.
    translated = translated.replace("\u00a0", "#")  # which DuckDB's TRIM would take for a space
    for pattern, mended in {
        r"AS (REAL|FLOAT)\b": "AS DOUBLE",
        r"\) AS r\)": ") AS r ON TRUE)",
        r"\[(\d)\]": r"[\1 + 1]",
    }.items():
        translated = re.sub(pattern, mended, translated)
    assert duckdb.sql(translated).fetchall() == []


def test_long_lists_and_self_tests_keep_within_the_engines_limits():
    codes = [f"postcode {position:05}" for position in range(2500)]
    card = Scorecard(
        name="long", inputs=inputs(x="text"), characteristics=[scored("x", category("x", codes[:1500], codes[1500:]))]
    )
    files = files_of(card)
    assert max(found.count(",") + 1 for found in re.findall(r" IN \(([^)]*)\)", files["sql/oracle.sql"])) == 1000
    assert len(files["sql/clickhouse.selftest.sql"].encode()) < 262_144
    assert re.search(r"They are the first of 2\d\d\d,", files["sql/oracle.selftest.sql"])
    with engines.opened("sqlite") as engine:
        engines.assert_agrees(card, engine)


def test_three_hundred_characteristics_stay_within_sqlites_argument_limit():
    with engines.opened("sqlite") as engine:
        engines.assert_agrees(wide(300), engine, self_test=False)
