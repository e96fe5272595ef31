"""The first steps of a query: raw columns in, clean inputs and derived fields out."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.layout import QueryStep, SelectItem, Sql, SqlLine, case
from scorec.backends.sql.nesting import Splitter
from scorec.backends.sql.steps.bins import BinPrinter
from scorec.backends.sql.steps.date_numbers import from_whole_number, whole_number
from scorec.card.card import Derived, Scorecard
from scorec.card.classing import CategoryClassing, NumberClassing
from scorec.dialects.dialect import Dialect
from scorec.dialects.names import SqlNames
from scorec.dialects.reading import ColumnReader, is_case
from scorec.expr.tree import Call, Field, Literal, Type, ancestry, fields, walk

_LETTER = re.compile(r"[^\W\d_]")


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
    coded = _coded_inputs(card)
    whole, dates = [], []
    for each in inputs:
        name = each.name
        reader = ColumnReader(dialect, columns[name], card.outputs.columns.get(name, name), each.missing, each.codes)
        if form := card.outputs.date_number(name):
            stored, integer = names.private(f"{name}_{form}"), names.private(f"{name}_integer")
            items.append(SelectItem(_as_sql(reader.number(finite=False)), stored))
            whole.append(SelectItem(whole_number(stored, form, each.type, dialect), integer))
            dates.append(SelectItem(from_whole_number(integer, form, each.type, dialect), quoted[name]))
        else:
            sql = _read(reader, each.type, codes=name in coded, clean=name not in unclean)
            note = f"{name}: each letter code becomes a number that stands in for it" if each.codes else ""
            items.append(SelectItem(_as_sql(sql), quoted[name], note))
    about = "The inputs in their types, whichever the table holds them in."
    if not unclean:
        about += " Blanks, NaN and infinity are missing."
    steps = [QueryStep("inputs", about, items or [SelectItem("1", names.private("one"))])]
    if dates:
        steps += [
            QueryStep("date_numbers", "Stored dates as yyyymmdd, or as days or seconds from 1970.", whole, keeps=True),
            QueryStep("dates", "Those as dates. A number that is no date is missing.", dates, keeps=True),
        ]
    return FieldSteps([*steps, *_derived_steps(card, quoted, names)], BinPrinter(dialect, quoted, unclean))


def _derived_steps(card: Scorecard, quoted: Mapping[str, str], names: SqlNames) -> Iterator[QueryStep]:
    """Each field is in the first step at which all that it reads is known."""
    printer = SqlPrinter(names.dialect, lambda node: quoted[node.name], splitter=Splitter(names))
    trees = card.derived_trees
    depths: dict[str, int] = {}
    levels: dict[int, list[Derived]] = {}
    for derived in (each for each in card.derived if each.name in quoted):
        depths[derived.name] = 1 + max((depths.get(name, 0) for name in fields(trees[derived.name])), default=0)
        levels.setdefault(depths[derived.name], []).append(derived)
    for depth, level in sorted(levels.items()):
        step = "derived" if depth == 1 else f"derived_{depth}"
        about = "Derived fields." if depth == 1 else "Derived fields that read earlier ones."
        items = [
            SelectItem(printer.finite_value(trees[each.name]), quoted[each.name], f"{each.name} = {each.expression}")
            for each in level
        ]
        yield from printer.take_steps(step)
        yield QueryStep(step, about, items, keeps=True)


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
    return set(ancestry((name for each in card.characteristics for name in each.fields), card.derived_trees))


def _coded_inputs(card: Scorecard) -> set[str]:
    """Text inputs that a table may hold as numbers: all but those that the card only ever compares with words."""

    def is_word(value: object) -> bool:
        return isinstance(value, str) and bool(_LETTER.search(value))

    classings = [each for characteristic in card.characteristics for each in characteristic.classings]
    coded = {
        each.field for each in classings if isinstance(each, CategoryClassing) and not all(map(is_word, each.listed))
    }
    for tree in [*card.derived_trees.values(), *card.condition_trees]:
        if isinstance(tree, Field):
            coded.add(tree.name)
        for call in (node for node in walk(tree) if isinstance(node, Call)):
            rest = call.args[1:]
            by_words = call.op in ("=", "<>", "in", "like") and all(
                isinstance(each, Literal) and is_word(each.value) for each in rest
            )
            coded.update(each.name for each in (rest if by_words else call.args) if isinstance(each, Field))
    return coded


def _read(reader: ColumnReader, type: Type, *, codes: bool, clean: bool) -> list[str]:
    if clean:
        return reader.read(type, codes=codes)
    return [reader.text(codes=codes)] if type == "text" else reader.number(finite=False)


def _as_sql(lines: list[str]) -> Sql:
    return case([SqlLine(line) for line in lines]) if is_case(lines) else lines[0]
