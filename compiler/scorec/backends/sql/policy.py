"""What follows from the score and the fields: rule, decision, band and warnings."""

from collections.abc import Iterator, Mapping
from itertools import product

from scorec.backends.sql.bins import BinPrinter
from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.layout import HOLE, QueryStep, SelectItem, Sql, SqlLine, case, fill_holes, prefixed
from scorec.card.card import UNLISTED, WRONG_CASE, Scorecard, case_variants
from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing
from scorec.card.policy import Cutoff
from scorec.dialects import literals
from scorec.dialects.dialect import Dialect
from scorec.expr.tree import Type, Value


def rule_steps(card: Scorecard, printer: SqlPrinter, rule_number: str) -> list[QueryStep]:
    """The step that finds which rule fires, if the card has any."""
    pairs = enumerate(zip(card.rules, card.rule_trees, strict=True), start=1)
    tests = [SqlLine(f"WHEN {printer.condition(tree)} THEN {number}", rule.name) for number, (rule, tree) in pairs]
    about = "The first rule that is true, by number. NULL is not true."
    return [QueryStep("rules", about, [SelectItem(case(tests), rule_number)], keeps=True)] if tests else []


def rule_name(card: Scorecard, rule_number: str, dialect: Dialect) -> Sql:
    names = [
        SqlLine(f"WHEN {n} THEN {literals.string(rule.name, dialect)}") for n, rule in enumerate(card.rules, start=1)
    ]
    return case(names, rule_number) if names else dialect.null("text")


def decision(card: Scorecard, printer: SqlPrinter, score: str, rule_number: str) -> Sql:
    """`score` is the column of integer points."""
    branches = [
        SqlLine(f"WHEN {rule_number} = {number} THEN '{rule.then}'", rule.name)
        for number, rule in enumerate(card.rules, start=1)
    ]
    for cutoff, when in zip(card.cutoffs, card.cutoff_trees, strict=True):
        if when is None:
            branches += _by_score(cutoff, score)
            break
        first, *rest = prefixed(f"WHEN {printer.condition(when)} THEN ", case(_by_score(cutoff, score)))
        branches += [SqlLine(first.code, cutoff.segment or ""), *rest]
    return case(branches) if branches else printer.dialect.null("text")


def _by_score(cutoff: Cutoff, score: str) -> list[SqlLine]:
    refer = [] if cutoff.refer is None else [SqlLine(f"WHEN {score} >= {cutoff.refer} THEN 'refer'")]
    return [SqlLine(f"WHEN {score} >= {cutoff.accept} THEN 'accept'"), *refer, SqlLine("ELSE 'decline'")]


def band_outputs(card: Scorecard, score: str, dialect: Dialect) -> dict[str, Sql]:
    """`band`, and each field that the bands carry."""
    outputs = {"band": _by_band(card, [band.name for band in card.bands], "text", score, dialect)}
    for name, kind in card.band_fields.items():
        values = [band.outputs.get(name) for band in card.bands]
        if kind == "text":
            trimmed = [None if value is None else str(value).strip(" ") or None for value in values]
            outputs[name] = _by_band(card, [*trimmed], "text", score, dialect)
        else:
            outputs[name] = _by_band(card, [*values], "number", score, dialect)
    return outputs


def _by_band(card: Scorecard, values: list[Value], type: Type, score: str, dialect: Dialect) -> Sql:
    branches: list[SqlLine] = []
    for band, value in zip(card.bands, values, strict=True):
        result = literals.literal(value, type, dialect)
        if isinstance(value, float) and (literals.is_integer(value) or dialect.fractions_are_decimal):
            result = dialect.cast(result, "double")
        if band.lowest is None:
            return case([*branches, SqlLine(f"ELSE {result}")]) if branches else result
        branches.append(SqlLine(f"WHEN {score} >= {band.lowest} THEN {result}"))
    return case(branches) if branches else dialect.null(type)


def warnings(card: Scorecard, bin_printer: BinPrinter, points: Mapping[str, str]) -> Sql:
    """Each warning starts with the separator, and the first one's is cut off. `points` names the points' columns."""
    dialect, types = bin_printer.dialect, card.types
    watched = [(name, each) for name, each in card.watched if (types[each.field], len(each.listed)) != ("boolean", 2)]
    if not watched:
        return dialect.null("text")
    text = dialect.spell("rest_of_text", literals.concatenation([HOLE] * len(watched), dialect), 3)
    text = (
        dialect.spell("tidy_text", text) if any(name.startswith(" ") for name, _ in watched) else f"NULLIF({text}, '')"
    )
    joined = fill_holes(
        text, [case(list(_warning(name, each, types[each.field], bin_printer))) for name, each in watched]
    )
    watched_fields = {classing.field for _, classing in watched}
    suspect = [
        literals.is_among(points[each.name], _points_if_unlisted(each))
        for each in card.characteristics
        if any(isinstance(part, CategoryClassing) and part.field in watched_fields for part in each.classings)
    ]
    first = SqlLine(f"WHEN {' OR '.join(suspect)}", 'a quick first test: the points of an "other" bin')
    return case([first, *prefixed("THEN ", joined)])


def _points_if_unlisted(characteristic: Characteristic) -> list[str]:
    cells = zip(product(*(each.kinds for each in characteristic.classings)), characteristic.bin_of_cell, strict=True)
    return list(map(str, sorted({characteristic.bins[bin].points for kinds, bin in cells if "other" in kinds})))


def _warning(name: str, classing: CategoryClassing, type: Type, bin_printer: BinPrinter) -> Iterator[SqlLine]:
    dialect = bin_printer.dialect
    x = bin_printer.fields[classing.field]
    listed = f" OR {bin_printer.is_among(classing.field, list(classing.listed))}" if classing.listed else ""
    yield SqlLine(f"WHEN {x} IS NULL{listed} THEN ''")
    if variants := case_variants(classing) if type == "text" else []:
        test = literals.is_among(dialect.spell("lower", x), [literals.string(each, dialect) for each in variants])
        # Just two other letters have an ASCII lower case: the dotted I and the kelvin sign.
        if dialect.has("is_ascii") and any("i" in each or "k" in each for each in variants):
            test += f" AND {dialect.spell('is_ascii', x)}"
        yield SqlLine(f"WHEN {test} THEN {literals.string(f'; {name}: {WRONG_CASE}', dialect)}")
    yield SqlLine(f"ELSE {literals.string(f'; {name}: {UNLISTED}', dialect)}")
