"""A characteristic as `if` statements: one level for each of its fields. And the warnings likewise."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from scorec.backends.python.source import comment, constant, constants
from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing
from scorec.card.watches import CategoryWatch, MissingWatch, Watch
from scorec.expr.tree import Type, number_text


@dataclass(frozen=True)
class Branch:
    """The `if`, `elif` or `else` of one class."""

    test: str | None  # None for `else`
    position: int  # of the class
    warning: Sequence[str] = ()


def points_lines(
    card: Scorecard,
    characteristic: Characteristic,
    watched: Sequence[Watch],
    fields: Mapping[str, str],
    targets: Sequence[str],
) -> list[str]:
    """Statements that set `targets`: the variable of the points, and that of the second points if there is one.

    `watched` are the characteristic's. Where it can, a warning stands in its own branch, at no cost to the others.
    """
    unlisted = {each.field: _in_other(each, fields[each.field]) for each in watched if isinstance(each, CategoryWatch)}
    before = [each for each in watched if isinstance(each, MissingWatch)]
    own = before.pop() if before and [before[-1].field] == characteristic.fields and not before[-1].unless else None

    def branches(classing: Classing) -> list[Branch]:
        warnings = {classing.missing_class: [_append(own.text)]} if own else {}
        if isinstance(classing, CategoryClassing):
            warnings[classing.other_class] = unlisted.get(classing.field, [])
        plain = _branches(classing, fields[classing.field], card.types[classing.field])
        return [replace(each, warning=warnings.get(each.position, ())) for each in plain]

    levels = [(each.size, branches(each)) for each in characteristic.classings]
    bin_of_cell = characteristic.bin_of_cell

    def assignments(cell: int) -> Iterator[str]:
        bin = characteristic.bins[bin_of_cell[cell]]
        line = characteristic.line
        values = [str(bin.points), str(bin.points2)]
        if line and cell == 0:
            field = fields[characteristic.fields[0]]
            values = [_linear(bin.points, line.slope, line, field), _linear(bin.points2, line.slope2, line, field)]
        yield f"{targets[0]} = {values[0]}  # {comment(bin.label, 60)}"
        if len(targets) > 1:
            yield f"{targets[1]} = {values[1]}"

    def statements(depth: int, cell: int) -> Iterator[str]:
        if depth == len(levels):
            yield from assignments(cell)
            return
        size, branches = levels[depth]
        for order, branch in enumerate(branches):
            opening = "else:" if branch.test is None else f"{'elif' if order else 'if'} {branch.test}:"
            yield from opening.split("\n")
            # The warning goes first, so that those of a cross come in the order of its fields.
            warning = (line for statement in branch.warning for line in statement.split("\n"))
            yield from (f"    {line}" for line in (*warning, *statements(depth + 1, cell * size + branch.position)))

    return [*warning_lines(card, before, fields), *statements(0, 0)]


def warning_lines(card: Scorecard, watched: Sequence[Watch], fields: Mapping[str, str]) -> list[str]:
    """An `if` for each of these watches."""
    types = card.types
    lines: list[str] = []
    for watch in watched:
        field = fields[watch.field]
        if isinstance(watch, MissingWatch):
            tests = [_is_missing(field, types[watch.field])]
            tests += (_is_present(fields[name], types[name]) for name in watch.unless)
            body = [_append(watch.text)]
        else:
            tests = [f"{field} not in {constants(watch.unscored)}", _is_present(field, watch.type)]
            body = _unlisted(watch, field)
        lines += _if(tests, body)
    return lines


def _if(tests: Sequence[str], body: Sequence[str]) -> list[str]:
    return [f"if {' and '.join(tests)}:", *(f"    {line}" for each in body for line in each.split("\n"))]


def _linear(start: int, slope: float, line: Line, field: str) -> str:
    low, high = number_text(line.low), number_text(line.high)
    shift = f" - {low}" if line.low >= 0 else f" + {number_text(-line.low)}"
    return f"{start} + floor({slope!r} * (min(max({field}, {low}), {high}){shift}) + 0.5)"


def _branches(classing: Classing, field: str, type: Type) -> list[Branch]:
    if isinstance(classing, NumberClassing):
        return _intervals(classing, field)
    groups = [*classing.groups, *((code,) for code in classing.special)]
    return [
        *(Branch(_is_among(field, group, type), position) for position, group in enumerate(groups)),
        Branch(_is_missing(field, type), classing.missing_class),
        Branch(None, classing.other_class),
    ]


def _intervals(classing: NumberClassing, field: str) -> list[Branch]:
    """Cuts print as floats, which Python compares with a float sooner than it does an integer."""
    below = "<" if classing.closed == "left" else "<="
    top = len(classing.cuts)
    return [
        Branch(f"isnan({field})", classing.missing_class),
        *(
            Branch(f"{field} == {constant(code)}", top + 1 + order)
            for order, code in enumerate(classing.special_numbers)
        ),
        *(Branch(f"{field} {below} {cut!r}", position) for position, cut in enumerate(classing.cuts)),
        Branch(None, top),
    ]


def _is_among(field: str, group: Sequence[Category], type: Type) -> str:
    if len(group) > 1:
        return f"{field} in {constants(group)}"
    return f"{field} {'is' if type == 'boolean' and isinstance(group[0], bool) else '=='} {constant(group[0])}"


def _is_missing(field: str, type: Type) -> str:
    return f"isnan({field})" if type == "number" else f"{field} is None"


def _is_present(field: str, type: Type) -> str:
    return f"not isnan({field})" if type == "number" else f"{field} is not None"


def _in_other(watch: CategoryWatch, field: str) -> list[str]:
    """The statements for a value in a characteristic's class "other"."""
    body = _unlisted(watch, field)
    return _if([f"{field} not in {constants(watch.unscored)}"], body) if watch.unscored else body


def _unlisted(watch: CategoryWatch, field: str) -> list[str]:
    """The statements for a value that is not known."""
    plain = [_append(watch.text(watch.unlisted))] if watch.unlisted else []
    if not watch.variants:
        return plain
    test = f"if {field}.isascii() and {field}.lower() in {constants(watch.variants)}:"
    return [test, f"    {_append(watch.text(watch.wrong_case))}", *(f"else:\n    {each}" for each in plain)]


def _append(warning: str) -> str:
    return f"warnings.append({constant(warning)})"
