"""The first steps of a query: raw columns in, clean inputs and derived fields out."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from scorec.backends.sql.bins import BinPrinter
from scorec.backends.sql.bounds import bounds
from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.layout import QueryStep, SelectItem
from scorec.card.card import Input, Scorecard
from scorec.card.classing import NumberClassing
from scorec.dialects.dialect import Dialect
from scorec.dialects.names import SqlNames
from scorec.expr.tree import fields

_INTEGER = re.compile(r"-?(0|[1-9][0-9]*)")


@dataclass(frozen=True)
class FieldSteps:
    """The steps, and the printer of bins over the columns that they give."""

    steps: list[QueryStep]
    bin_printer: BinPrinter


def field_steps(
    card: Scorecard,
    names: SqlNames,
    columns: Mapping[str, str],
    carried: Mapping[str, str],
    *,
    score_only: bool = False,
) -> FieldSteps:
    """`columns` has each input's SQL over the table `t`, and `carried` the SQL of each column to keep, by quoted name.

    With `score_only` it computes only what the score needs, and leaves what cleaning it can to the bins.
    """
    dialect = names.dialect
    needed = _scored_fields(card) if score_only else set(card.types)
    # BigQuery would take a column called t for the table of that alias.
    quoted = {name: names.private("t_value" if name.lower() == "t" else name) for name in card.types if name in needed}
    inputs = [each for each in card.inputs if each.name in needed]
    unclean = _only_binned(card, needed, dialect) if score_only else set()
    items = [SelectItem(sql, name) for name, sql in carried.items()]
    coded = _coded_fields(card)
    for each in inputs:
        sql = _read(each, columns[each.name], dialect, codes=each.name in coded, clean=each.name not in unclean)
        items.append(SelectItem(sql, quoted[each.name]))
    about = "The inputs in their types. Spaces around text are dropped; empty text, NaN and infinity are missing."
    first = QueryStep(
        "inputs", "The inputs in their types." if unclean else about, items or [SelectItem("1", names.private("one"))]
    )
    return FieldSteps([first, *_derived_steps(card, quoted, dialect)], BinPrinter(dialect, quoted, unclean))


def _derived_steps(card: Scorecard, quoted: Mapping[str, str], dialect: Dialect) -> Iterator[QueryStep]:
    """Each field is in the first step at which all that it reads is known."""
    printer = SqlPrinter(dialect, lambda node: quoted[node.name])
    trees = card.derived_trees
    depths: dict[str, int] = {}
    levels: dict[int, list[SelectItem]] = {}
    for derived in (each for each in card.derived if each.name in quoted):
        tree = trees[derived.name]
        depths[derived.name] = 1 + max((depths.get(name, 0) for name in fields(tree)), default=0)
        sql = printer.value(tree)
        if dialect.overflow_is_infinite and tree.type == "number" and bounds(tree, {}).size == math.inf:
            sql = dialect.spell("finite", sql)
        item = SelectItem(sql, quoted[derived.name], f"{derived.name} = {derived.expression}")
        levels.setdefault(depths[derived.name], []).append(item)
    for depth, level in sorted(levels.items()):
        about = "Derived fields." if depth == 1 else "Derived fields that read earlier ones."
        yield QueryStep("derived" if depth == 1 else f"derived_{depth}", about, level, keeps=True)


def _only_binned(card: Scorecard, needed: Collection[str], dialect: Dialect) -> set[str]:
    """Inputs that only plain characteristics read: text as categories, or numbers as intervals."""
    types = {each.name: each.type for each in card.inputs}
    found = {name for name, type in types.items() if type == "text" or (type == "number" and dialect.has("infinity"))}
    found -= {name for derived, tree in card.derived_trees.items() if derived in needed for name in fields(tree)}
    for each in card.characteristics:
        as_codes = types.get(each.fields[0]) == "number" and not isinstance(each.classings[0], NumberClassing)
        if as_codes or each.line or len(each.fields) > 1:
            found -= set(each.fields)
    return found


def _scored_fields(card: Scorecard) -> set[str]:
    needed = {name for each in card.characteristics for name in each.fields}
    for name, tree in reversed(card.derived_trees.items()):
        if name in needed:
            needed.update(fields(tree))
    return needed


def _coded_fields(card: Scorecard) -> set[str]:
    """Text fields with categories such as 7, which a table may hold as numbers."""
    return {each.field for _, each in card.watched if any(_INTEGER.fullmatch(str(code)) for code in each.listed)}


def _read(field: Input, column: str, dialect: Dialect, *, codes: bool, clean: bool) -> str:
    if clean:
        return dialect.read(column, field.type, codes=codes)
    return dialect.as_text(column, codes=codes) if field.type == "text" else dialect.spell("read_number", column)
