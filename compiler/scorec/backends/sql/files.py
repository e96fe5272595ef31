"""The SQL files of a build."""

import re
from collections.abc import Iterable, Mapping

from scorec.backends.backend import Backend, Files
from scorec.backends.sql.layout import HOLE
from scorec.backends.sql.query import Query, full_query, score_query
from scorec.backends.sql.selftest import SelfTestCases, self_test
from scorec.backends.templating import environment
from scorec.card.card import Scorecard
from scorec.dialects.dialect import Dialect
from scorec.dialects.literals import comment
from scorec.dialects.names import SqlNames, carried_columns, check_names, source_columns, table_name
from scorec.dialects.registry import DIALECTS
from scorec.expr.columns import Table
from scorec.records.evidence import Evidence
from scorec.support.version import __version__


def sql_files(card: Scorecard, probes: Table, dialects: Iterable[Dialect] = DIALECTS.values()) -> dict[str, str]:
    """Every SQL file's text, by its path within the build folder."""
    check_names(card)
    cases = SelfTestCases.of(card, probes)
    fingerprint = card.fingerprint
    files: dict[str, str] = {}
    for dialect in dialects:
        files |= _dialect_files(card, dialect, cases, fingerprint)
    return files


def card_select(card: Scorecard, dialect: Dialect, relation: str, carried: Mapping[str, str] | None = None) -> str:
    """The card's query over any table or bracketed subquery whose columns have the inputs' own names.

    `carried` adds columns to the result, each as its name and its SQL over the relation, whose alias is `t`.
    """
    names = SqlNames(dialect)
    columns = {each.name: f"t.{names.private(each.name)}" for each in card.inputs}
    return _render("query", query=full_query(card, dialect, relation, columns, carried or {}))


def stamped_version(sql: str) -> str | None:
    """The version that header.sql.j2 put in a file. In format 1, nothing else records who wrote the artefacts."""
    found = re.search(r"^-- Written by scorec (\S+)", sql, re.MULTILINE)
    return found[1] if found else None


def _dialect_files(card: Scorecard, dialect: Dialect, cases: SelfTestCases, fingerprint: str) -> dict[str, str]:
    options = card.outputs
    names = SqlNames(dialect)
    columns = {name: f"t.{quoted}" for name, quoted in source_columns(card, names).items()}
    carried = {name: columns[name] for name in carried_columns(card)}
    table = table_name(options.table, dialect)

    def render(template: str, query: Query, **more: object) -> str:
        replaced = {**names.replaced, **query.replaced}
        return _render(
            template, card=card, dialect=dialect, fingerprint=fingerprint, query=query, replaced=replaced, **more
        )

    query = full_query(card, dialect, table, columns, carried)
    test = self_test(card, dialect, cases)
    stem = f"sql/{dialect.name}"
    files = {f"{stem}.sql": render("scoring", query), f"{stem}.selftest.sql": render("selftest", test.query, test=test)}
    if options.score_only:
        key = {card.id: columns[card.id]} if card.id else {}
        files[f"{stem}.score.sql"] = render("scoring", score_query(card, dialect, table, columns, key))
    if options.view:
        opening = dialect.spell("create_view", table_name(options.view, dialect))
        files[f"{stem}.view.sql"] = render("scoring", query, opening=opening)
    if options.dbt:
        model = render("scoring", full_query(card, dialect, HOLE, columns, carried))
        files[f"dbt/{dialect.name}/{_model_name(card)}.sql"] = _as_dbt_model(model, options.table)
    return files


def _render(template: str, **values: object) -> str:
    return environment().get_template(f"sql/{template}.sql.j2").render(comment=comment, version=__version__, **values)


def _model_name(card: Scorecard) -> str:
    return "_".join([*re.findall(r"[a-z0-9]+", card.name.lower()), "scores"])


def _as_dbt_model(sql: str, table: str) -> str:
    """dbt reads the file as a template, so braces in users' text are escaped."""
    *schema, name = table.split(".")
    relation = f"source({schema[-1]!r}, {name!r})" if schema else f"ref({name!r})"
    return re.sub(r"\{(?=[{%#])", "{{ '{' }}", sql).replace(HOLE, f"{{{{ {relation} }}}}")


class SqlBackend(Backend):
    """Every dialect's query and self-test, and the forms that `outputs` asks for."""

    def files(self, card: Scorecard, probes: Table, evidence: Evidence | None) -> Files:
        return sql_files(card, probes)
