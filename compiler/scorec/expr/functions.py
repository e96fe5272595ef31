"""The functions of the language: their signatures, and the definitions of those that are not primitive."""

from dataclasses import dataclass

from scorec.expr.letter_codes import stand_in
from scorec.expr.tree import Call, Literal, Node, Type, number

# EXP and POWER give NULL above e^700 and 0 below e^-700, because PostgreSQL raises at either end of the float range.
EXP_LIMIT = 700.0


@dataclass(frozen=True)
class Signature:
    """The types that a function takes and gives. `usage` is shown in errors."""

    arguments: tuple[Type | None, ...]  # None: any type, the same for all
    result: Type | None
    usage: str
    optional: int = 0
    variadic: bool = False


FUNCTIONS: dict[str, Signature] = {
    "coalesce": Signature((None, None), None, "COALESCE(a, b, ...)", variadic=True),
    "nullif": Signature((None, None), None, "NULLIF(a, b)"),
    "least": Signature((None, None), None, "LEAST(a, b, ...)", variadic=True),
    "greatest": Signature((None, None), None, "GREATEST(a, b, ...)", variadic=True),
    "abs": Signature(("number",), "number", "ABS(x)"),
    "round": Signature(("number", "number"), "number", "ROUND(x) or ROUND(x, digits)", optional=1),
    "floor": Signature(("number",), "number", "FLOOR(x)"),
    "ln": Signature(("number",), "number", "LN(x)"),
    "exp": Signature(("number",), "number", "EXP(x)"),
    "sqrt": Signature(("number",), "number", "SQRT(x)"),
    "power": Signature(("number", "number"), "number", "POWER(x, y)"),
    "mod": Signature(("number", "number"), "number", "MOD(x, y)"),
    "substring": Signature(("text", "number", "number"), "text", "SUBSTRING(text, start, length)", optional=1),
    "year": Signature(("date",), "number", "YEAR(date)"),
    "month": Signature(("date",), "number", "MONTH(date)"),
    "day": Signature(("date",), "number", "DAY(date)"),
    "day_of_week": Signature(("date",), "number", "DAY_OF_WEEK(date)"),
    "hour": Signature(("timestamp",), "number", "HOUR(timestamp)"),
    "days_between": Signature(("date", "date"), "number", "DAYS_BETWEEN(start, end)"),
    "months_between": Signature(("date", "date"), "number", "MONTHS_BETWEEN(start, end)"),
    "years_between": Signature(("date", "date"), "number", "YEARS_BETWEEN(start, end)"),
    "distance_to_default": Signature(
        ("number",) * 5, "number", "DISTANCE_TO_DEFAULT(assets, debt, rate, volatility, years)"
    ),
}


def expand(call: Call) -> Node | None:
    """The definition of a function in simpler terms, or None for a primitive.

    A back end needs to know only the primitives; it may print a defined function its own way where that reads better.
    """
    match call.op, call.args:
        case "between", (value, low, high):
            return Call("and", (_test(">=", value, low), _test("<=", value, high)), "boolean")
        case "nullif", (value, other):
            return Call("case", (_test("=", value, other), Literal(None, call.type), value), call.type)
        case "has_code", (value, *codes):
            numbers = (number(stand_in(str(code.value))) for code in codes if isinstance(code, Literal))
            return Call("in", (value, *numbers), "boolean")
        case "without_codes", (value, *_):
            return _op("case", Call("has_code", call.args, "boolean"), Literal(None, "number"), value)
        case "round", (value,):
            return _op("floor", _op("+", value, 0.5))
        case "round", (value, Literal(value=float(digits))):
            scale = 10.0 ** abs(digits)
            there, back = ("*", "/") if digits >= 0 else ("/", "*")
            return _op(back, _op("round", _op(there, value, scale)), scale)
        case "mod", (value, divisor):
            size = _op("abs", divisor)
            if isinstance(divisor, Literal) and isinstance(divisor.value, float):
                size = number(abs(divisor.value))
            whole = _op("*", size, _op("floor", _op("/", _op("abs", value), size)))
            return _op("case", _test("<", value, number(0)), _op("+", value, whole), _op("-", value, whole))
        case "months_between", (start, end):
            months = _op("+", _op("*", _gap("year", start, end), 12), _gap("month", start, end))
            # A day of the month moves the sum by less than 1, so FLOOR drops an unfinished month.
            return _op("floor", _op("+", months, _op("/", _gap("day", start, end), 32)))
        case "years_between", (start, end):
            return _op("floor", _op("/", _op("-", _yyyymmdd(end), _yyyymmdd(start)), 10000))
        case "distance_to_default", (assets, debt, rate, volatility, years):
            drift = _op("*", _op("-", rate, _op("/", _op("*", volatility, volatility), 2)), years)
            spread = _op("*", volatility, _op("sqrt", years))
            return _op("/", _op("+", _op("ln", _op("/", assets, debt)), drift), spread)
    return None


def _op(op: str, *args: Node | float) -> Node:
    return Call(op, tuple(number(arg) if isinstance(arg, int | float) else arg for arg in args), "number")


def _test(op: str, left: Node, right: Node) -> Node:
    return Call(op, (left, right), "boolean")


def _gap(part: str, start: Node, end: Node) -> Node:
    return _op("-", _op(part, end), _op(part, start))


def _yyyymmdd(date: Node) -> Node:
    return _op("+", _op("+", _op("*", _op("year", date), 10000), _op("*", _op("month", date), 100)), _op("day", date))
