"""A characteristic, twice: as the Scorecard's attributes, and as the look-up behind its `points_` output.

PMML gives no access to a partial score, which is why the second is needed.
"""

import math
import re
from collections.abc import Mapping, Sequence
from itertools import product
from xml.etree.ElementTree import Element

from scorec.backends.pmml.elements import apply, element, field, notes, spelled
from scorec.backends.pmml.library import call_defined
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing
from scorec.expr.tree import Value

# Engines disagree about escapes and white space inside an Array.
_FIT_FOR_ARRAY = re.compile(r'[^"\\\s]+( [^"\\\s]+)*')


def attribute_elements(characteristic: Characteristic, fields: Mapping[str, str]) -> list[Element]:
    """One for each bin. They exclude each other, so their order does not matter."""
    by_class = [_predicates(classing, fields[classing.field]) for classing in characteristic.classings]
    by_cell = [_compound("and", parts) for parts in product(*by_class)]
    made = []
    for position, bin in enumerate(characteristic.bins):
        children = [*notes("label", bin.label), _compound("or", [by_cell[cell] for cell in bin.cells])]
        if characteristic.line and position == 0:
            slope = characteristic.line.slope
            source = fields[characteristic.fields[0]]
            points = apply("+", bin.points, _rise(characteristic.line, slope, source))
            made.append(element("Attribute", *children, element("ComplexPartialScore", points)))
        else:
            made.append(element("Attribute", *children, partialScore=bin.points))
    return made


def cell_of(characteristic: Characteristic, fields: Mapping[str, str]) -> Element:
    """The position in the cross of the characteristic's classes."""
    sizes = [classing.size for classing in characteristic.classings]
    terms = [
        _by_class(classing, fields, [position * math.prod(sizes[level + 1 :]) for position in range(classing.size)])
        for level, classing in enumerate(characteristic.classings)
    ]
    return apply("sum", *terms)


def points_of(characteristic: Characteristic, fields: Mapping[str, str], cell: str, *, second: bool = False) -> Element:
    """Integer points. `cell` names the field that holds `cell_of`, which only a cross needs."""
    bins = [characteristic.bins[position] for position in characteristic.bin_of_cell]
    points = [bin.points2 if second else bin.points for bin in bins]
    first, *others = characteristic.classings
    if others:
        return _mapped(cell, dict(enumerate(points)))
    looked_up = _by_class(first, fields, points)
    if not (line := characteristic.line):
        return looked_up
    source = fields[first.field]
    rise = _rise(line, line.slope2 if second else line.slope, source)
    return apply("+", looked_up, apply("if", _is_among(source, _special(first), or_missing=True), 0, rise))


def is_unlisted(classing: CategoryClassing, fields: Mapping[str, str]) -> Element:
    return apply("not", _is_among(fields[classing.field], list(classing.listed), or_missing=True))


def _special(classing: Classing) -> Sequence[Category]:
    return classing.special_numbers if isinstance(classing, NumberClassing) else classing.special


def _is_among(source: str, values: Sequence[Value], *, or_missing: bool) -> Element:
    listed = apply("isIn", field(source), *values) if values else False
    return apply("if", apply("isMissing", field(source)), or_missing, listed)


def _rise(line: Line, slope: float, source: str) -> Element:
    clamped = apply("min", apply("max", field(source), line.low), line.high)
    return call_defined("floor", apply("+", apply("*", slope, apply("-", clamped, line.low)), 0.5))


def _by_class(classing: Classing, fields: Mapping[str, str], values: Sequence[int]) -> Element:
    """An expression that gives each class its entry of `values`."""
    source, missing = fields[classing.field], values[classing.missing_class]
    if isinstance(classing, CategoryClassing):
        listed = {category: values[position] for category, position in classing.listed.items()}
        if not listed:
            return apply("if", apply("isMissing", field(source)), missing, values[classing.other_class])
        return _mapped(source, listed, mapMissingTo=missing, defaultValue=values[classing.other_class])
    closure = "closedOpen" if classing.closed == "left" else "openClosed"
    bins = [
        element("DiscretizeBin", element("Interval", closure=closure, leftMargin=low, rightMargin=high), binValue=value)
        for low, high, value in zip((None, *classing.cuts), (*classing.cuts, None), values, strict=False)
    ]
    if classing.cuts:
        ordinary = element("Discretize", *bins, field=source, mapMissingTo=missing, dataType="double")
    else:
        ordinary = apply("if", apply("isMissing", field(source)), missing, values[0])
    if not classing.special:
        return ordinary
    special = _mapped(source, dict(zip(classing.special_numbers, values[len(bins) :], strict=False)))
    return apply("if", _is_among(source, classing.special_numbers, or_missing=False), special, ordinary)


def _mapped(source: str, values: Mapping[Category, int], **defaults: int) -> Element:
    rows = [
        element("row", element("input", text=spelled(key)), element("output", text=spelled(value)))
        for key, value in values.items()
    ]
    pair = element("FieldColumnPair", field=source, column="input")
    table = element("InlineTable", *rows)
    return element("MapValues", pair, table, text=None, outputColumn="output", dataType="double", **defaults)


def _predicates(classing: Classing, source: str) -> list[Element]:
    """One for each class."""
    special = [_test(source, "equal", code) for code in _special(classing)]
    missing = _test(source, "isMissing")
    if isinstance(classing, NumberClassing):
        edges = zip((-math.inf, *classing.cuts), (*classing.cuts, math.inf), strict=True)
        return [*(_interval(classing, source, low, high) for low, high in edges), *special, missing]
    groups = [_compound("or", _membership(source, group, listed=True)) for group in classing.groups]
    unlisted = _membership(source, list(classing.listed), listed=False)
    return [*groups, *special, missing, _compound("and", [_test(source, "isNotMissing"), *unlisted])]


def _interval(classing: NumberClassing, source: str, low: float, high: float) -> Element:
    above, below = ("greaterOrEqual", "lessThan") if classing.closed == "left" else ("greaterThan", "lessOrEqual")
    tests = [_test(source, operator, edge) for operator, edge in ((above, low), (below, high)) if math.isfinite(edge)]
    tests += [_test(source, "notEqual", code) for code in classing.special_numbers if low <= code <= high]
    return _compound("and", tests or [_test(source, "isNotMissing")])


def _membership(source: str, categories: Sequence[Category], *, listed: bool) -> list[Element]:
    if len(categories) > 1 and all(isinstance(each, str) and _FIT_FOR_ARRAY.fullmatch(each) for each in categories):
        array = element("Array", text=" ".join(f'"{each}"' for each in categories), n=len(categories), type="string")
        return [element("SimpleSetPredicate", array, field=source, booleanOperator="isIn" if listed else "isNotIn")]
    return [_test(source, "equal" if listed else "notEqual", category) for category in categories]


def _test(source: str, operator: str, value: Value = None) -> Element:
    return element("SimplePredicate", field=source, operator=operator, value=value)


def _compound(operator: str, parts: Sequence[Element]) -> Element:
    return parts[0] if len(parts) == 1 else element("CompoundPredicate", *parts, booleanOperator=operator)
