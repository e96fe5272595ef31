"""The ten dialects, each as a table of differences. See dialect.py for the defaults."""

from scorec.dialects.dialect import Dialect, InlineRows, Naming, SqlTypes
from scorec.dialects.reserved import ORACLE_WORDS, SNOWFLAKE_WORDS

_BACKSLASHES = {"\\": "\\\\", "'": "\\'"}
_LIKE_BACKSLASH = {"\\": "\\\\"}
_DATE_FUNCTIONS = {"year": "YEAR({0})", "month": "MONTH({0})", "day": "DAY({0})", "hour": "HOUR({0})"}
_NON_FINITE = {
    "infinity": "CAST('Infinity' AS {double})",
    "minus_infinity": "CAST('-Infinity' AS {double})",
    "nan": "CAST('NaN' AS {double})",
    # NaN is either above infinity or unordered.
    "finite": "CASE WHEN ABS({0}) < CAST('Infinity' AS {double}) THEN {0} END",
}
_DIFFERS = "CASE WHEN {0} = {1} OR COALESCE({0}, {1}) IS NULL THEN 0 ELSE 1 END = 1"
_UNION_ROWS = InlineRows("", "SELECT {0}", " UNION ALL", "", names_in_first_row=True)

SQLITE = Dialect(
    "sqlite",
    "SQLite",
    versions="3.35 or later",
    types=SqlTypes(double="REAL", text="TEXT", date="TEXT", timestamp="TEXT"),
    forms={
        "fraction": "{plain}",
        "delicate_fraction": "{value:.17e}",
        "character": "CHAR({0})",
        "date_literal": "'{0}'",
        "timestamp_literal": "'{0}'",
        "infinity": "9e999",
        "minus_infinity": "-9e999",
        # Any column may hold text, and text that is no number would be cast to 0.
        "read_number": "CASE WHEN CAST({0} AS NUMERIC) = {0} THEN CAST({0} AS REAL) END",
        "finite": "NULLIF(NULLIF({0}, 9e999), -9e999)",
        "whole_code": "CASE WHEN TYPEOF({0}) = 'real' AND {0} = ROUND({0}) THEN CAST({0} AS INTEGER) ELSE {0} END",
        "read_date": "DATE(SUBSTR(TRIM({0}), 1, 10))",
        "read_timestamp": "DATETIME(SUBSTR(TRIM({0}), 1, 19))",
        "as_text": "CAST({0} AS TEXT) COLLATE BINARY",
        "like": "{0} GLOB {1}",
        "is_ascii": "",
        "remainder": "{0} % {1}",
        "least": "MIN({0})",
        "greatest": "MAX({0})",
        "differs": "{0} IS NOT {1}",
        "date": "DATE({0})",
        "year": "CAST(STRFTIME('%Y', {0}) AS INTEGER)",
        "month": "CAST(STRFTIME('%m', {0}) AS INTEGER)",
        "day": "CAST(STRFTIME('%d', {0}) AS INTEGER)",
        "hour": "CAST(STRFTIME('%H', {0}) AS INTEGER)",
        "day_of_week": "((STRFTIME('%w', {0}) + 6) % 7 + 1)",
        "days_between": "(JULIANDAY({1}) - JULIANDAY({0}))",
        "create_view": "CREATE VIEW {0} AS",
    },
    inline_rows=InlineRows(opening="SELECT {aliased} FROM (VALUES", closing=")"),
    fence="LIMIT -1 OFFSET 0",
    like_escapes={"%": "*", "_": "?", "*": "[*]", "?": "[?]", "[": "[[]"},
    types_vary_by_row=True,
    overflow_is_infinite=True,
    note="Dates and timestamps are ISO text, such as 2025-07-01.",
)

DUCKDB = Dialect(
    "duckdb",
    "DuckDB",
    forms={
        **_NON_FINITE,
        **_DATE_FUNCTIONS,
        "finite": "CASE WHEN ISFINITE({0}) THEN {0} END",
        # TRIM is slow, and alone it takes other kinds of space too.
        "as_text": '({0}::TEXT COLLATE "binary")',
        "read_text": "CASE WHEN {0} < '!' OR {0} LIKE '% ' THEN NULLIF(TRIM({0}, ' '), '') ELSE {0} END",
        "whole_code": "IF(TYPEOF({0}) IN ('DOUBLE', 'FLOAT'), REGEXP_REPLACE({0}::TEXT, '[.]0$', ''), {0}::TEXT)",
        "read_boolean": "CAST(CAST({0} AS BOOLEAN) AS INTEGER)",
        "tidy_text": "NULLIF(TRIM({0}, ' '), '')",
        "is_ascii": "STRLEN({0}) = LENGTH({0})",
        "text_array": "[{0}]",
    },
    concat="CONCAT",
    extremes_skip_null=True,
    overflow_is_infinite=True,
)

POSTGRES = Dialect(
    "postgres",
    "PostgreSQL",
    versions="12 or later",
    types=SqlTypes(double="DOUBLE PRECISION", text="TEXT"),
    naming=Naming(longest=63),
    forms={
        **_NON_FINITE,
        "fraction": "{plain}",
        "read_boolean": "CAST(CAST(CAST({0} AS TEXT) AS BOOLEAN) AS INTEGER)",
        "as_text": 'CAST({0} AS TEXT) COLLATE "C"',
        "exact_text": '{0} COLLATE "C"',
        "is_ascii": "",
        "remainder": "{0} % {1}",
        "year": "DATE_PART('year', {0})",
        "month": "DATE_PART('month', {0})",
        "day": "DATE_PART('day', {0})",
        "hour": "DATE_PART('hour', {0})",
        "day_of_week": "DATE_PART('isodow', {0})",
        "text_array": "ARRAY[{0}]",
    },
    fence="OFFSET 0",
    like_escapes=_LIKE_BACKSLASH,
    fractions_are_decimal=True,
    extremes_skip_null=True,
)

MYSQL = Dialect(
    "mysql",
    "MySQL",
    versions="8.0.17, MariaDB 10.4 or later",
    types=SqlTypes(integer="SIGNED", bigint="SIGNED", text="CHAR CHARACTER SET utf8mb4", timestamp="DATETIME"),
    naming=Naming("``", {"`": "``"}, forbidden=r"[\x00\U00010000-\U0010ffff]|^\s|\s$", longest=64),
    forms={
        **_DATE_FUNCTIONS,
        "character": "CONVERT(X'{utf8}' USING utf8mb4)",
        "exact_text": "CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin",
        "as_text": "CONVERT({0} USING utf8mb4) COLLATE utf8mb4_bin",
        "ordered_text": "CAST(CONVERT({0} USING utf8mb4) AS BINARY)",
        "differs": "NOT ({0} <=> {1})",
        "day_of_week": "(WEEKDAY({0}) + 1)",
        "days_between": "DATEDIFF({1}, {0})",
    },
    inline_rows=_UNION_ROWS,
    fence="LIMIT 18446744073709551615",
    escapes={"'": "''", "\\": None},  # what a backslash does depends on sql_mode
    like_escapes=_LIKE_BACKSLASH,
    concat="CONCAT",
    note="Connect with the character set utf8mb4.",
)

SPARK = Dialect(
    "spark",
    "Spark",
    versions="3.4 or later, and Databricks",
    types=SqlTypes(text="STRING", timestamp="TIMESTAMP_NTZ"),
    naming=Naming("``", {"`": "``"}, forbidden=r"\x00|\$(?=\{)"),
    forms={
        **_NON_FINITE,
        **_DATE_FUNCTIONS,
        "timestamp_literal": "TIMESTAMP_NTZ '{0}'",
        "whole_code": "CASE WHEN TYPEOF({0}) IN ('double', 'float') "
        "THEN REGEXP_REPLACE(CAST({0} AS STRING), '[.]0$', '') ELSE CAST({0} AS STRING) END",
        "read_boolean": "CAST(CAST({0} AS BOOLEAN) AS INTEGER)",
        "floor_of_huge": "CASE WHEN ABS({0}) < 1e18 THEN CAST(FLOOR({0}) AS DOUBLE) ELSE {0} END",
        "day_of_week": "(WEEKDAY({0}) + 1)",
        "days_between": "DATEDIFF({1}, {0})",
        "sorted_array": "SORT_ARRAY(ARRAY({0}), FALSE)",
        "array_item": "{0}[{offset}]",
    },
    escapes={**_BACKSLASHES, "{": None},  # Spark fills in ${name}, even within a constant
    unicode_escape="\\U{0:08X}",
    like_escapes=_LIKE_BACKSLASH,
    concat="CONCAT",
    extremes_skip_null=True,
    overflow_is_infinite=True,
)

CLICKHOUSE = Dialect(
    "clickhouse",
    "ClickHouse",
    versions="24.3 or later",
    types=SqlTypes(
        *(f"Nullable({name})" for name in ("Float64", "Int32", "Int64", "String", "Date32", "DateTime64(0)"))
    ),
    naming=Naming(escapes={'"': '\\"', "\\": "\\\\"}),
    forms={
        "date_literal": "toDate32('{0}')",
        "timestamp_literal": "toDateTime64('{0}', 0)",
        "infinity": "inf",
        "minus_infinity": "-inf",
        "nan": "nan",
        "finite": "ifNotFinite({0}, NULL)",
        "read_timestamp": "toDateTime64(substring(toString({0}), 1, 19), 0, 'UTC')",
        "substring": "substringUTF8({0}, {1}, {2})",
        "rest_of_text": "substringUTF8({0}, {1})",
        "is_ascii": "",
        # In many releases exp and log are fast approximations.
        "ln": "(log2({0}) * 0.6931471805599453)",
        "exp": "pow(e(), {0})",
        "remainder": "{0} % {1}",
        "differs": _DIFFERS,
        "day_of_week": "toDayOfWeek({0})",
        "days_between": "dateDiff('day', {0}, {1})",
        "sorted_array": "arrayReverseSort([{0}])",
        "array_item": "{0}[{place}]",
    },
    inline_rows=InlineRows(opening="SELECT {aliased} FROM VALUES({structure},", closing=")", column="c{0}"),
    escapes=_BACKSLASHES,
    unicode_escape="{bytes}",
    like_escapes=_LIKE_BACKSLASH,
    concat="CONCAT",
    extremes_skip_null=True,
    overflow_is_infinite=True,
    longest_query=250_000,
)

BIGQUERY = Dialect(
    "bigquery",
    "BigQuery",
    types=SqlTypes(double="FLOAT64", integer="INT64", bigint="INT64", text="STRING", timestamp="DATETIME"),
    naming=Naming("``", {"`": "\\`", "\\": "\\\\"}, forbidden=r"[^\w &%=+:'<>#|-]"),
    forms={
        **_NON_FINITE,
        "fraction": "{plain}",
        "timestamp_literal": "DATETIME '{0}'",
        "finite": "CASE WHEN NOT IS_NAN({0}) AND NOT IS_INF({0}) THEN {0} END",
        "tidy_text": "NULLIF(TRIM({0}, ' '), '')",
        "is_ascii": "BYTE_LENGTH({0}) = CHAR_LENGTH({0})",
        "day_of_week": "(MOD(EXTRACT(DAYOFWEEK FROM {0}) + 5, 7) + 1)",
        "days_between": "DATE_DIFF({1}, {0}, DAY)",
        "sorted_array": "ARRAY(SELECT k FROM UNNEST([{0}]) AS k ORDER BY k DESC)",
        "array_item": "{0}[OFFSET({offset})]",
    },
    inline_rows=InlineRows("SELECT * FROM UNNEST(ARRAY<STRUCT<{typed}>>[", "STRUCT({0})", closing="])"),
    escapes=_BACKSLASHES,
    unicode_escape="\\U{0:08X}",
    like_escapes=_LIKE_BACKSLASH,
    concat="CONCAT",
)

SNOWFLAKE = Dialect(
    "snowflake",
    "Snowflake",
    types=SqlTypes(double="FLOAT", timestamp="TIMESTAMP_NTZ"),
    naming=Naming(reserved=SNOWFLAKE_WORDS),
    forms={
        **_DATE_FUNCTIONS,
        "fraction": "{plain}::FLOAT",
        "delicate_fraction": "'{plain}'::FLOAT",
        "timestamp_literal": "'{0}'::TIMESTAMP_NTZ",
        "infinity": "'inf'::FLOAT",
        "minus_infinity": "'-inf'::FLOAT",
        "nan": "'NaN'::FLOAT",
        "finite": "CASE WHEN ABS({0}) < 'inf'::FLOAT THEN {0} END",
        "read_boolean": "CAST(TO_BOOLEAN(CAST({0} AS VARCHAR)) AS INTEGER)",
        "as_text": "COLLATE(CAST({0} AS VARCHAR), '')",
        "is_ascii": "OCTET_LENGTH({0}) = LENGTH({0})",
        "day_of_week": "DAYOFWEEKISO({0})",
        "days_between": "DATEDIFF(DAY, {0}, {1})",
        "sorted_array": "ARRAY_SORT(ARRAY_CONSTRUCT({0}), FALSE)",
        "array_item": "CAST({0}[{offset}] AS INTEGER)",
    },
    inline_rows=_UNION_ROWS,  # VALUES takes only what Snowflake can work out while compiling
    escapes={"\\": "\\\\", "'": "''"},
    unicode_escape="{utf16}",
    overflow_is_infinite=True,
)

SQLSERVER = Dialect(
    "sqlserver",
    "SQL Server",
    versions="2017 or later",
    types=SqlTypes(double="FLOAT", text="NVARCHAR(4000)", timestamp="DATETIME2"),
    naming=Naming("[]", {"]": "]]"}, longest=128),
    forms={
        **_DATE_FUNCTIONS,
        "string": "N'{0}'",
        "character": "CAST(0x{utf16le} AS NVARCHAR(2))",
        "date_literal": "CAST('{0}' AS DATE)",
        "timestamp_literal": "CAST('{0}' AS DATETIME2)",
        "read_boolean": "CAST(CAST({0} AS BIT) AS INTEGER)",
        "as_text": "CAST({0} AS NVARCHAR(4000)) COLLATE Latin1_General_100_BIN2",
        "exact_text": "{0} COLLATE Latin1_General_100_BIN2",
        "substring": "SUBSTRING({0}, {1}, {2})",
        "rest_of_text": "SUBSTRING({0}, {1}, 1000000)",
        "is_ascii": "{0} NOT LIKE N'%[^' + NCHAR(1) + N'-' + NCHAR(127) + N']%'",
        "ln": "LOG({0})",
        "remainder": "{0} % {1}",
        "least": "(SELECT MIN(v.x) FROM (VALUES {0}) v (x))",
        "greatest": "(SELECT MAX(v.x) FROM (VALUES {0}) v (x))",
        "extreme_operand": "({0})",
        "differs": _DIFFERS,
        "hour": "DATEPART(HOUR, {0})",
        # Counted from a Monday, since DATEPART(WEEKDAY) depends on DATEFIRST.
        "day_of_week": "(DATEDIFF(DAY, CAST('0001-01-01' AS DATE), {0}) % 7 + 1)",
        "days_between": "DATEDIFF(DAY, {0}, {1})",
        "keys_as_rows": "(VALUES {0}) v (k)",
        "create_view": "CREATE OR ALTER VIEW {0} AS",
    },
    like_escapes={"[": "[[]"},
    concat="CONCAT",
    extremes_skip_null=True,
)

ORACLE = Dialect(
    "oracle",
    "Oracle",
    versions="19c or later",
    types=SqlTypes(double="BINARY_DOUBLE", text="VARCHAR2(4000)", bigint="INTEGER"),
    naming=Naming(forbidden=r'[\x00"]', longest=128, reserved=ORACLE_WORDS),
    forms={
        "fraction": "{plain}d",
        "character": "TO_CHAR(UNISTR('{unistr}'))",
        "infinity": "BINARY_DOUBLE_INFINITY",
        "minus_infinity": "-BINARY_DOUBLE_INFINITY",
        "nan": "BINARY_DOUBLE_NAN",
        "finite": "CASE WHEN ABS({0}) < BINARY_DOUBLE_INFINITY THEN {0} END",
        "as_text": "TO_CHAR({0})",
        "tidy_text": "TRIM({0})",  # empty text is NULL already
        "read_date": "TRUNC(CAST({0} AS DATE))",
        "is_ascii": "LENGTHB({0}) = LENGTH({0})",
        "differs": "DECODE({0}, {1}, 0, 1) = 1",
        "date": "TRUNC(CAST({0} AS DATE))",
        "day_of_week": "({0} - TRUNC({0}, 'IW') + 1)",
        "keys_as_rows": "(SELECT COLUMN_VALUE AS k FROM TABLE(SYS.ODCINUMBERLIST({0}))) v",
    },
    inline_rows=InlineRows("", "SELECT {0} FROM dual", " UNION ALL", "", names_in_first_row=True),
    fence="WHERE ROWNUM > 0",
    overflow_is_infinite=True,
    note="In SQL*Plus and SQL Developer, run SET DEFINE OFF first.",
)

DIALECTS = {
    dialect.name: dialect
    for dialect in (SQLITE, DUCKDB, POSTGRES, MYSQL, SPARK, CLICKHOUSE, BIGQUERY, SNOWFLAKE, SQLSERVER, ORACLE)
}
