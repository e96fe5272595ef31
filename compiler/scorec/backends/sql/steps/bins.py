"""A characteristic as a CASE, with its bins in order."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass

from scorec.backends.sql.layout import SqlLine, case, prefixed
from scorec.card.characteristic import Characteristic, Line
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing
from scorec.dialects import literals
from scorec.dialects.dialect import Dialect

_Result = Callable[[int], list[SqlLine]]  # of a class or cell
_Branch = tuple[str, list[SqlLine]]  # a test, which is empty for ELSE, and its result


@dataclass(frozen=True)
class BinPrinter:
    """`fields` has each field's SQL, as `Dialect.read` cleans it.

    A field in `unclean` is only cast. Its bins deal with NaN, infinity and padding, at no cost to ordinary values.
    """

    dialect: Dialect
    fields: Mapping[str, str]
    unclean: Collection[str] = ()

    def position(self, characteristic: Characteristic) -> str:
        """The position of each row's bin, as `Characteristic.assign` gives it."""
        bin_of_cell = characteristic.bin_of_cell
        lines = self._case(characteristic.classings, lambda cell: [SqlLine(str(bin_of_cell[cell]))])
        return " ".join(line.code.lstrip() for line in lines)

    def points(self, characteristic: Characteristic, *, second: bool = False) -> list[SqlLine]:
        """Each row's points, as integers."""
        bin_of_cell = characteristic.bin_of_cell

        def result(cell: int) -> list[SqlLine]:
            bin = characteristic.bins[bin_of_cell[cell]]
            points = bin.points2 if second else bin.points
            if characteristic.line and cell == 0:
                return self._linear(characteristic.line, self.fields[characteristic.fields[0]], points, second)
            return [SqlLine(str(points), bin.label if len(bin.label) <= 60 else f"{bin.label[:56]} ...")]

        return self._case(characteristic.classings, result)

    def is_among(self, field: str, categories: Sequence[Category]) -> str:
        return self._among(self.fields[field], categories)

    def _case(self, classings: Sequence[Classing], result: _Result, cell: int = 0) -> list[SqlLine]:
        """A combined characteristic has a CASE on its next field in each branch."""
        if not classings:
            return result(cell)
        classing, x = classings[0], self.fields[classings[0].field]

        def inner(position: int) -> list[SqlLine]:
            return self._case(classings[1:], result, cell * classing.size + position)

        if isinstance(classing, NumberClassing):
            return _choose(self._intervals(classing, x, inner))
        otherwise = inner(classing.other_class)
        if classing.field in self.unclean:
            first, *rest = _choose(self._categories(classing, self.dialect.spell("tidy_text", x), inner, otherwise))
            otherwise = [SqlLine(first.code, "once more, without spaces around it"), *rest]
        return _choose(self._categories(classing, x, inner, otherwise))

    def _intervals(self, classing: NumberClassing, x: str, result: _Result) -> list[_Branch]:
        missing = result(classing.missing_class)
        count = len(classing.cuts) + 1
        branches = [(f"{x} IS NULL", missing)]
        branches += (
            (self._among(x, [code]), result(n)) for n, code in enumerate(classing.special_numbers, start=count)
        )
        tests = [
            f"{x} {'<' if classing.closed == 'left' else '<='} {literals.number(cut, self.dialect)}"
            for cut in classing.cuts
        ]
        results = [result(position) for position in range(count)]
        if classing.field not in self.unclean:
            return [*branches, *zip([*tests, ""], results, strict=True)]
        # NaN is below neither a cut nor infinity, on any engine.
        tests.append(f"{x} < {self.dialect.spell('infinity')}")
        results[0] = _choose([(f"{x} > {self.dialect.spell('minus_infinity')}", results[0]), ("", missing)])
        return [*branches, *zip(tests, results, strict=True), ("", missing)]

    def _categories(
        self, classing: CategoryClassing, x: str, result: _Result, otherwise: list[SqlLine]
    ) -> list[_Branch]:
        groups = [*classing.groups, *((code,) for code in classing.special)]
        listed = ((self._among(x, group), result(position)) for position, group in enumerate(groups))
        return [(f"{x} IS NULL", result(classing.missing_class)), *listed, ("", otherwise)]

    def _among(self, x: str, categories: Sequence[Category]) -> str:
        return literals.is_among(x, [literals.literal(category, "number", self.dialect) for category in categories])

    def _linear(self, term: Line, x: str, points: int, second: bool) -> list[SqlLine]:
        slope = term.slope2 if second else term.slope
        low, high, rate, half = (literals.number(each, self.dialect) for each in (term.low, term.high, slope, 0.5))
        if term.low == 0:
            distance = x
        else:
            distance = f"({x} + {low[1:]})" if low.startswith("-") else f"({x} - {low})"
        rounded = self.dialect.cast(self.dialect.spell("floor", f"{rate} * {distance} + {half}"), "integer")
        at_high = points + term.full_rise(second=second)
        return case(
            [
                SqlLine(f"WHEN {x} < {low} THEN {points}", "below the range: as at its start"),
                SqlLine(f"WHEN {x} > {high} THEN {at_high}", "above the range: as at its end"),
                SqlLine(f"ELSE {points} + {rounded}" if points else f"ELSE {rounded}", "linear, rounded"),
            ]
        )


def _choose(branches: Sequence[_Branch]) -> list[SqlLine]:
    return case(
        [line for test, result in branches for line in prefixed(f"WHEN {test} THEN " if test else "ELSE ", result)]
    )
