"""The functions that card.pmml defines, because PMML's own treat missing and undefined values otherwise."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from scorec.backends.pmml.elements import Operand, apply, element, field, typed
from scorec.expr.columns import SECONDS_PER_DAY
from scorec.expr.functions import EXP_LIMIT
from scorec.expr.tree import Type

COMPARISON_FUNCTIONS = {
    "=": "equal", "<>": "notEqual", "<": "lessThan", "<=": "lessOrEqual", ">": "greaterThan", ">=": "greaterOrEqual",
}  # fmt: skip

_PREFIX = "card."
_X, _Y = field("x"), field("y")


@dataclass(frozen=True)
class _DefinedFunction:
    """Its parameters are x and y. If it is `strict`, a missing argument gives a missing result."""

    parameters: tuple[Type, ...]
    result: Type
    body: Element
    strict: bool = True
    ordered: bool = False


def call_defined(name: str, *operands: Operand) -> Element:
    """A call of one of this file's functions. `apply` calls PMML's own."""
    return apply(_PREFIX + name, *operands)


def function_definitions(*users: Element) -> list[Element]:
    """The functions that these elements need, each after those that it calls."""
    library = _library()
    defined: dict[str, Element] = {}

    def define_for(user: Element) -> None:
        for applied in user.iter("Apply"):
            name = applied.attrib["function"]
            if name.startswith(_PREFIX) and name not in defined:
                function = library[name.removeprefix(_PREFIX)]
                define_for(function.body)
                defined[name] = _definition(name, function)

    for user in users:
        define_for(user)
    return list(defined.values())


def _definition(name: str, function: _DefinedFunction) -> Element:
    names = "xy"[: len(function.parameters)]
    order = {"optype": "ordinal"} if function.ordered else {}
    parameters = [
        element("ParameterField", name=parameter, **typed(type) | order)
        for parameter, type in zip(names, function.parameters, strict=True)
    ]
    present = [apply("isNotMissing", field(parameter)) for parameter in names]
    guard = apply("and", *present) if len(present) > 1 else present[0]
    body = apply("if", guard, function.body) if function.strict else function.body
    return element("DefineFunction", *parameters, body, name=name, **typed(function.result))


def _library() -> dict[str, _DefinedFunction]:
    numbers = _arithmetic() | _calendar()
    return {
        **{name: _on_numbers(body) for name, body in numbers.items()},
        **_logic(),
        **_text(),
        **_for_type("number"),
        **_for_type("text"),
        **_for_type("boolean"),
    }


def _on_numbers(body: Element) -> _DefinedFunction:
    reads_y = any(reference.attrib["field"] == "y" for reference in body.iter("FieldRef"))
    return _DefinedFunction(("number", "number") if reads_y else ("number",), "number", body)


def _arithmetic() -> dict[str, Element]:
    """An `if` with no third operand gives a missing value where its test fails."""

    def within_range(log: Element, result: Element) -> Element:
        small = apply("lessThan", log, -EXP_LIMIT)
        return apply("if", apply("lessOrEqual", log, EXP_LIMIT), apply("if", small, 0, result))

    real = apply("or", apply("greaterThan", _X, 0), apply("equal", _Y, call_defined("floor", _Y)))
    power = within_range(apply("*", _Y, apply("ln", apply("abs", _X))), apply("pow", _X, _Y))
    power_of_zero = apply("if", apply("greaterOrEqual", _Y, 0), apply("if", apply("equal", _Y, 0), 1, 0))
    return {
        "finite": apply("if", apply("lessOrEqual", apply("abs", _X), sys.float_info.max), _X),
        "divide": apply("if", apply("notEqual", _Y, 0), call_defined("finite", apply("/", _X, _Y))),
        "abs": apply("abs", _X),
        # PMML's own floor gives an integer, which overflows at 2^31.
        "floor": apply("-", _X, apply("modulo", _X, 1)),
        "ln": apply("if", apply("greaterThan", _X, 0), apply("ln", _X)),
        "sqrt": apply("if", apply("greaterOrEqual", _X, 0), apply("sqrt", _X)),
        "exp": within_range(_X, apply("exp", _X)),
        "power": apply("if", apply("equal", _X, 0), power_of_zero, apply("if", real, power)),
    }


def _calendar() -> dict[str, Element]:
    """From days since 1970, by way of years that start in March, so that a leap day comes last."""

    def whole(dividend: Element, divisor: int) -> Element:
        return call_defined("floor", apply("/", dividend, divisor))

    def line(slope: int, value: Element, offset: int) -> Element:
        return apply("+", apply("*", slope, value), offset)

    quarter_days = line(4, apply("+", _X, 719468), 3)  # since 1 March of the year 0
    in_century = call_defined("quarterDaysInCentury", _X)
    in_year = call_defined("fifthDaysInYear", _X)
    march_year = apply("+", apply("*", 100, whole(quarter_days, 146097)), whole(in_century, 1461))
    return {
        "quarterDaysInCentury": line(4, whole(apply("modulo", quarter_days, 146097), 4), 3),
        "fifthDaysInYear": line(5, whole(apply("modulo", in_century, 1461), 4), 2),
        "year": apply("+", march_year, apply("if", apply("lessOrEqual", call_defined("month", _X), 2), 1, 0)),
        "month": apply("+", apply("modulo", apply("+", whole(in_year, 153), 2), 12), 1),
        "day": apply("+", whole(apply("modulo", in_year, 153), 5), 1),
        "day_of_week": apply("+", apply("modulo", apply("+", _X, 3), 7), 1),
        "date": whole(_X, SECONDS_PER_DAY),
        "hour": whole(apply("modulo", _X, SECONDS_PER_DAY), 3600),
        "days_between": apply("-", _Y, _X),
    }


def _logic() -> dict[str, _DefinedFunction]:
    """SQL's three values."""

    def decided_by(outcome: bool, test: Callable[[Element], Element]) -> _DefinedFunction:
        known = apply("and", apply("isNotMissing", _X), apply("isNotMissing", _Y))
        body = apply("if", apply("or", test(_X), test(_Y)), outcome, apply("if", known, not outcome))
        return _DefinedFunction(("boolean", "boolean"), "boolean", body, strict=False)

    return {
        "holds": _DefinedFunction(
            ("boolean",), "boolean", apply("if", apply("isMissing", _X), False, _X), strict=False
        ),
        "not": _DefinedFunction(("boolean",), "boolean", apply("not", _X)),
        "and": decided_by(False, lambda value: call_defined("holds", call_defined("not", value))),
        "or": decided_by(True, lambda value: call_defined("holds", value)),
    }


def _text() -> dict[str, _DefinedFunction]:
    both = apply("if", apply("isMissing", _Y), _X, apply("concat", _X, "; ", _Y))
    # trimBlanks would take tabs as well.
    trimmed = apply("if", apply("matches", _X, "[^ ]"), apply("replace", _X, r"(?s)\A *(.*[^ ]) *\z", "$1"))
    return {
        "trim": _DefinedFunction(("text",), "text", trimmed),
        "matches": _DefinedFunction(("text", "text"), "boolean", apply("matches", _X, _Y)),
        "extract": _DefinedFunction(("text", "text"), "text", call_defined("trim", apply("replace", _X, _Y, "$1"))),
        "join": _DefinedFunction(("text", "text"), "text", apply("if", apply("isMissing", _X), _Y, both), strict=False),
    }


def _for_type(type: Type) -> dict[str, _DefinedFunction]:
    pair, text = (type, type), type == "text"
    functions = {
        **{
            name: _DefinedFunction(pair, "boolean", apply(name, _X, _Y), ordered=text)
            for name in COMPARISON_FUNCTIONS.values()
        },
        "least": _DefinedFunction(pair, type, apply("if", apply("lessThan", _Y, _X), _Y, _X), ordered=text),
        "greatest": _DefinedFunction(pair, type, apply("if", apply("greaterThan", _Y, _X), _Y, _X), ordered=text),
        "coalesce": _DefinedFunction(pair, type, apply("if", apply("isMissing", _X), _Y, _X), strict=False),
    }
    return {f"{name}.{type}": function for name, function in functions.items()}
