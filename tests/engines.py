"""Real engines for the tests."""

import json
from contextlib import contextmanager

import pytest

from scorec.backends.sql.files import sql_files
from scorec.dialects.registry import DIALECTS
from scorec.proof.artefacts import check_queries, check_self_test
from scorec.proof.differences import ProofBatch
from scorec.proof.engines import QueryResult, inline_engine, open_proof_engine
from tests import needs
from tests.probes import probes_of

EMBEDDED = ["sqlite", "duckdb"]
SERVERS = ["postgres", "mysql"]
MYSQLS = ["mysql8", "mysql_newest"]  # `mysql` is MariaDB in CI
SLOW = [pytest.param(name, marks=pytest.mark.slow) for name in (*MYSQLS, "trino", "clickhouse", "bigquery")]
ALL = [*EMBEDDED, *SERVERS, "spark", *SLOW]


def url_of(name):
    if name in (*SERVERS, *MYSQLS, "trino"):
        return needs.server(name)
    if name == "spark":
        needs.java_module("pyspark")
        return "local[1]"
    return f"{name}://"


@contextmanager
def opened(name):
    if name in ("clickhouse", "bigquery"):
        yield inline_engine(name, DIALECTS[name], _clickhouse() if name == "clickhouse" else _zetasql())
    else:
        with open_proof_engine(url_of(name)) as engine:
            yield engine


def assert_agrees(card, engine, rows=None, *, self_test=True):
    """The card's SQL gives what the card gives, on its probes and on `rows`."""
    probes = probes_of(card).table
    files = sql_files(card, probes, [engine.dialect])
    batches = [ProofBatch.of_probes(card, probes), *([ProofBatch.of_rows(card, rows)] if rows else [])]
    runs = check_queries(card, files, engine, lambda: batches)
    assert [run.details for run in runs] == [()] * len(runs)
    assert (runs[0].probes, runs[0].rows) == (probes.rows, rows.rows if rows else 0)
    if self_test:
        assert check_self_test(files, engine).details == ()


def _clickhouse():
    session = needs.module("chdb.session").Session()
    session.query("SET output_format_json_quote_64bit_integers = 0, output_format_json_quote_denormals = 1")

    def query(sql):
        answer = json.loads(session.query(sql, "JSONCompact").bytes() or '{"meta": [], "data": []}')
        return QueryResult([column["name"] for column in answer["meta"]], answer["data"])

    return query


def _zetasql():
    """Google's analyser and reference evaluator of BigQuery's SQL."""
    api, types = needs.module("zetasql.api"), needs.module("zetasql.types")
    language = types.LanguageOptions.maximum_features()
    language.product_mode = types.ProductMode.PRODUCT_EXTERNAL
    functions = types.ZetaSQLBuiltinFunctionOptions(language_options=language)
    catalog = api.CatalogBuilder("empty").with_builtin_functions(functions).build()
    options = types.AnalyzerOptions(language_options=language)

    def value(cell):
        found = cell.to_proto().ListFields()
        return found[0][1] if found else None

    def query(sql):
        with (
            api.PreparedQuery.builder()
            .set_sql(sql)
            .set_analyzer_options(options)
            .set_catalog(catalog)
            .prepare() as ready
        ):
            table = ready.execute().content.table_data
            rows = table.row if table else []
            return QueryResult([column.name for column in ready.columns], [list(map(value, row.cell)) for row in rows])

    return query
