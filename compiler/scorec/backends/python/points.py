"""A characteristic as `if` statements: one level for each of its fields."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from scorec.backends.python.source import comment, constant, constants
from scorec.card.card import UNLISTED, Scorecard, case_variants, warning_name
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing
from scorec.expr.tree import Type, number_text


@dataclass(frozen=True)
class Branch:
    """The `if`, `elif` or `else` of one class."""

    test: str | None  # None for `else`
    position: int  # of the class
    warning: str | None = None


def points_lines(
    card: Scorecard, characteristic: Characteristic, fields: Mapping[str, str], targets: Sequence[str]
) -> list[str]:
    """Statements that set `targets`: the variable of the points, and that of the second points if there is one."""
    levels = [(each.size, _branches(card, characteristic, each, fields)) for each in characteristic.classings]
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
            warning = branch.warning.split("\n") if branch.warning else []
            yield from (f"    {line}" for line in (*warning, *statements(depth + 1, cell * size + branch.position)))

    return list(statements(0, 0))


def _linear(start: int, slope: float, line: Line, field: str) -> str:
    low, high = number_text(line.low), number_text(line.high)
    shift = f" - {low}" if line.low >= 0 else f" + {number_text(-line.low)}"
    return f"{start} + floor({slope!r} * (min(max({field}, {low}), {high}){shift}) + 0.5)"


def _branches(
    card: Scorecard, characteristic: Characteristic, classing: Classing, fields: Mapping[str, str]
) -> list[Branch]:
    field = fields[classing.field]
    if isinstance(classing, NumberClassing):
        return _intervals(classing, field)
    type = card.types[classing.field]
    groups = [*classing.groups, *((code,) for code in classing.special)]
    return [
        *(Branch(_is_among(field, group, type), position) for position, group in enumerate(groups)),
        Branch(f"isnan({field})" if type == "number" else f"{field} is None", classing.missing_class),
        Branch(None, classing.other_class, _warning(characteristic, classing, field, type)),
    ]


def _intervals(classing: NumberClassing, field: str) -> list[Branch]:
    """Cuts print as floats, which Python compares with a float sooner than it does an integer."""
    below = "<" if classing.closed == "left" else "<="
    top = len(classing.cuts)
    return [
        Branch(f"isnan({field})", classing.missing_class),
        *(Branch(f"{field} == {constant(code)}", top + 1 + order) for order, code in enumerate(classing.special)),
        *(Branch(f"{field} {below} {cut!r}", position) for position, cut in enumerate(classing.cuts)),
        Branch(None, top),
    ]


def _is_among(field: str, group: Sequence[Category], type: Type) -> str:
    if len(group) > 1:
        return f"{field} in {constants(group)}"
    return f"{field} {'is' if type == 'boolean' and isinstance(group[0], bool) else '=='} {constant(group[0])}"


def _warning(characteristic: Characteristic, classing: CategoryClassing, field: str, type: Type) -> str:
    name = warning_name(characteristic, classing)
    if type == "text" and (variants := case_variants(classing)):
        return f"warnings.append(_unlisted({constant(name)}, {field}, {constants(variants)}))"
    return f"warnings.append({constant(f'{name}: {UNLISTED}')})"
