"""A card as one query, step by step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scorec.backends.sql import policy
from scorec.backends.sql.bins import Binner
from scorec.backends.sql.bounds import Bounds, bounds
from scorec.backends.sql.expressions import SqlPrinter
from scorec.backends.sql.fields import field_steps
from scorec.backends.sql.layout import Item, QueryStep, Select, Sql, SqlLine, after, indented, lay_out
from scorec.backends.sql.reasons import reasons
from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.dialects.dialect import Dialect
from scorec.dialects.names import SqlNames
from scorec.expr.tree import Field, Node, Output, fields, walk

_SCORES = ("score", "score2")


@dataclass(frozen=True)
class Query:
    selects: Sequence[Select]  # the last is the result
    outputs: Mapping[str, str]  # the quoted name of each column that it returns
    replaced: Mapping[str, str]


def full_query(
    card: Scorecard, dialect: Dialect, relation: str, columns: Mapping[str, str], carried: Mapping[str, str]
) -> Query:
    """Every output field, after the `carried` columns. `columns` and `carried` give SQL over `relation`, alias `t`."""
    names = SqlNames(dialect)
    outputs = {name: names.public(name) for name in [*card.output_fields, *carried]}
    kept = {outputs[name]: sql for name, sql in carried.items()}
    read = field_steps(card, names, columns, kept)
    # Integer points, which are the outputs themselves unless the card has decimals.
    whole = {
        name: outputs[name] if card.unit == 1 else names.private(f"{name}_x{card.unit}")
        for name, kind in card.output_fields.items()
        if kind == "points"
    }
    printed = {name: _printed(card, column, dialect) for name, column in whole.items()}
    scores = {name: sql if card.unit == 1 else f"({sql})" for name, sql in printed.items() if name in _SCORES}
    points = {each.name: whole[f"points_{each.name}"] for each in card.characteristics}
    printer = SqlPrinter(dialect, lambda node: (read.binner.fields if isinstance(node, Field) else scores)[node.name])
    rule_number = names.private("rule_number")

    pointed, summed = _scoring_steps(card, names, read.binner, list(kept), points, whole)
    towards_pd, probabilities = _probabilities(card, names, scores, outputs)
    after_score = [*towards_pd, *policy.rule_steps(card, printer, rule_number)]
    ranked = reasons(card, names, points, rule_number)
    results: dict[str, Sql] = {
        **printed,
        **probabilities,
        "decision": policy.decision(card, printer, whole["score"], rule_number),
        "rule": policy.rule_name(card, rule_number, dialect),
        **policy.band_outputs(card, whole["score"], dialect),
        **ranked.outputs,
        "warnings": policy.warnings(card, read.binner, points),
    }
    items = [*map(Item, kept), *(Item(results[name], outputs[name]) for name in card.output_fields)]
    # If the reasons' keys come next, their fence serves the score too.
    summed = replace(summed, fenced=bool(after_score or not ranked.steps))
    steps = [*read.steps, pointed, summed, *after_score, *ranked.steps, QueryStep("result", "The result.", items)]
    return Query(lay_out(steps, relation, dialect, _prefix(relation)), outputs, names.replaced)


def score_query(
    card: Scorecard, dialect: Dialect, relation: str, columns: Mapping[str, str], carried: Mapping[str, str]
) -> Query:
    """Just the `carried` columns and the score."""
    names = SqlNames(dialect)
    outputs = {name: names.public(name) for name in ["score", *carried]}
    kept = {outputs[name]: sql for name, sql in carried.items()}
    read = field_steps(card, names, columns, kept, lean=True)
    total = [SqlLine(str(card.base_points), "base points")] if card.base_points else []
    for each in card.characteristics:
        first, *rest = after("+ " if total else "", read.binner.points(each))
        total += [SqlLine(first.code, each.name), *rest]
    if card.unit > 1:
        total = [SqlLine("CAST("), *indented(total), SqlLine(f"AS {dialect.types.double}) / {card.unit}")]
    result = QueryStep(
        "result", f"The sum of the points{_units(card)}.", [*map(Item, kept), Item(total, outputs["score"])]
    )
    return Query(lay_out([*read.steps, result], relation, dialect, _prefix(relation)), outputs, names.replaced)


def _scoring_steps(
    card: Scorecard,
    names: SqlNames,
    binner: Binner,
    kept: Sequence[str],
    points: Mapping[str, str],
    whole: Mapping[str, str],
) -> list[QueryStep]:
    """Points, and their sum. Of the fields, only those that later steps read are kept."""
    later = [name for tree in card.condition_trees for name in fields(tree)]
    later += [classing.field for _, classing in card.watched]
    items = [*map(Item, kept), *(Item(binner.fields[name]) for name in dict.fromkeys(later))]
    items += [Item(binner.points(each), points[each.name], _about(each)) for each in card.characteristics]
    base = [str(card.base_points)] if card.base_points else []
    sums = [Item(" + ".join([*base, *points.values()]), whole["score"])]
    if card.has_score2:
        seconds = [
            Item(binner.points(each, second=True), names.private(f"points2_{each.name}"), f"{each.name}, in score2")
            for each in card.characteristics
        ]
        items += seconds
        sums.append(Item(" + ".join(item.name for item in seconds), whole["score2"]))
    return [
        QueryStep(
            "points", f"Points for each characteristic{_units(card)}. The first test that is true decides.", items
        ),
        QueryStep(
            "score", f"The score: {'the base points and ' if base else ''}the sum of the points.", sums, keeps=True
        ),
    ]


def _probabilities(
    card: Scorecard, names: SqlNames, scores: Mapping[str, str], outputs: Mapping[str, str]
) -> tuple[list[QueryStep], dict[str, str]]:
    """The SQL of each probability, and a step for each formula that a later one reads."""
    if card.probability is None:
        return [], {"pd": names.dialect.null("number")}
    formulas, sql, steps = card.probability.formulas(), dict(scores), []
    known: dict[Node, Bounds] = {Output(name): Bounds(-1e12, 1e12, nullable=False) for name in scores}
    reused = {part.name for formula in formulas.values() for part in walk(formula) if isinstance(part, Output)}
    printer = SqlPrinter(names.dialect, lambda node: sql[node.name], known)
    for name, formula in formulas.items():
        sql[name], known[Output(name)] = printer.value(formula), bounds(formula, known)
        if name in reused:
            item = Item(sql[name], outputs[name] if name in card.probability.fields else names.private(name))
            steps.append(QueryStep(name, "A step towards the probabilities.", [item], keeps=True))
            sql[name] = item.name
    return steps, {name: sql[name] for name in card.probability.fields}


def _about(characteristic: Characteristic) -> str:
    name, reason = characteristic.name, characteristic.reason
    return name if reason == name else f"{name}: {reason}"


def _units(card: Scorecard) -> str:
    return f", times {card.unit} so that they are integers" if card.unit > 1 else ""


def _printed(card: Scorecard, points: str, dialect: Dialect) -> str:
    return points if card.unit == 1 else f"{dialect.cast(points, 'double')} / {card.unit}"


def _prefix(relation: str) -> str:
    """What the steps' names start with, so that none hides a table."""
    prefix = "card_"
    while prefix in relation.lower():
        prefix += "step_"
    return prefix
