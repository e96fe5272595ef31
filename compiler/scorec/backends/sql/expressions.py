"""Prints an expression tree as SQL that gives what `expr.evaluate` gives."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from scorec.backends.sql.bounds import Bounds, bounds
from scorec.backends.sql.layout import QueryStep, SelectItem
from scorec.backends.sql.nesting import Part, Splitter
from scorec.dialects import literals
from scorec.dialects.dialect import Dialect
from scorec.expr.functions import EXP_LIMIT, expand
from scorec.expr.tree import ARITHMETIC, PREDICATES, Call, Field, Literal, Node, Output, Type, number

_OR, _AND, _NOT, _TEST, _SUM, _PRODUCT, _SIGN, _ATOM = range(8)
_DATE_PARTS = ("year", "month", "day", "hour", "day_of_week", "days_between")


@dataclass(frozen=True)
class _Sql:
    """A SQL expression, with what is needed to put it inside another."""

    text: str
    level: int = _ATOM  # how tightly it binds
    typed: bool = True  # surely a double, or text that compares by code point
    integer: bool = False  # a small integer, on which +, - and * are exact in any type

    def at(self, level: int) -> str:
        return self.text if self.level >= level else f"({self.text})"


@dataclass(frozen=True)
class SqlPrinter:
    """`column` gives the SQL of a Field, as `Dialect.read` cleans it, and of an Output, which is any number.

    That SQL is repeated and never bracketed, so it should be a name, a function call or a CASE.
    With a `splitter`, the inner parts of a deep expression become columns of their own: see `take_steps`.
    """

    dialect: Dialect
    column: Callable[[Field | Output], str]
    known: Mapping[Node, Bounds] = field(default_factory=dict)
    splitter: Splitter | None = None

    def value(self, node: Node) -> str:
        """For a SELECT list, in the form that `Dialect.read` gives: a boolean is 1, 0 or NULL."""
        return self._typed(self._shallow(node)).text

    def finite_value(self, node: Node) -> str:
        """The same for a column that later steps read, in which an overflow is NULL."""
        return self._finite(self._shallow(node))

    def condition(self, node: Node) -> str:
        """A boolean, for WHEN or WHERE."""
        return self._condition(self._shallow(node)).text

    def take_steps(self, before: str) -> list[QueryStep]:
        """The steps that must come before what was printed since the last call. Their names start with `before`."""
        about = "Parts of expressions that are nested too deeply for some engines to take whole."
        return [
            QueryStep(f"{before}_parts_{n}", about, [SelectItem(self._finite(t), p.name) for p, t in parts], keeps=True)
            for n, parts in enumerate(self.splitter.take_parts() if self.splitter else (), start=1)
        ]

    def _shallow(self, node: Node) -> Node:
        return self.splitter.shallow(node) if self.splitter else node

    def _finite(self, node: Node) -> str:
        sql = self._typed(node).text
        overflows = self.dialect.overflow_is_infinite and node.type == "number" and self._bounds(node).size == math.inf
        return self.dialect.spell("finite", sql) if overflows else sql

    def _condition(self, node: Node) -> _Sql:
        if not (isinstance(node, Call) and node.op in PREDICATES):
            return _Sql(f"{self._value(node).at(_SUM)} = 1", _TEST)
        op, (first, *rest) = node.op, node.args
        if op in ("and", "or"):
            parts = (self._condition(arg).at(_NOT) for arg in node.args)
            return _Sql(f" {op.upper()} ".join(parts), _AND if op == "and" else _OR)
        if op == "not":
            if isinstance(first, Call) and first.op == "is_null":
                return _Sql(f"{self._value(first.args[0]).at(_SUM)} IS NOT NULL", _TEST)
            return _Sql(f"NOT ({self._condition(first).text})", _NOT)
        if op == "has_code":
            return self._condition(expand(node) or node)
        if op == "is_null":
            return _Sql(f"{self._value(first).at(_SUM)} IS NULL", _TEST)
        left, *others = self._comparable(node.args, ordered=op not in ("=", "<>", "in", "like"))
        if op == "in":
            return _Sql(literals.is_among(left, others), _TEST)
        if op == "between":
            return _Sql(f"{left} BETWEEN {others[0]} AND {others[1]}", _TEST)
        if op == "like":
            pattern = str(_constant(rest[0])).translate(str.maketrans(dict(self.dialect.like_escapes)))
            return _Sql(self.dialect.spell("like", left, literals.string(pattern, self.dialect)), _TEST)
        return _Sql(f"{left} {op} {others[0]}", _TEST)

    def _comparable(self, nodes: Sequence[Node], *, ordered: bool) -> list[str]:
        """One operand's collation decides for all."""
        parts = [self._value(node) for node in nodes]
        if nodes[0].type == "text" and ordered and self.dialect.has("ordered_text"):
            return [self._spell("ordered_text", part) for part in parts]
        if nodes[0].type == "text" and not any(part.typed for part in parts):
            parts[0] = self._made_typed(parts[0], "text")
        return [part.at(_SUM) for part in parts]

    def _typed(self, node: Node) -> _Sql:
        return self._made_typed(self._value(node), node.type)

    def _made_typed(self, sql: _Sql, type: Type) -> _Sql:
        if sql.typed or type not in ("number", "text"):
            return sql
        return _Sql(self.dialect.cast(sql.text, "double") if type == "number" else self._spell("exact_text", sql))

    def _spell(self, form: str, *operands: _Sql) -> str:
        return self.dialect.spell(form, *(operand.text for operand in operands))

    def _value(self, node: Node) -> _Sql:
        if isinstance(node, Literal):
            return self._literal(node)
        if isinstance(node, Part):
            return _Sql(node.name)
        if not isinstance(node, Call):
            return _Sql(self.column(node), typed=isinstance(node, Field))
        op, args = node.op, node.args
        if op in PREDICATES:
            test = self._condition(node).text
            otherwise = "ELSE 0" if op == "is_null" else f"WHEN NOT ({test}) THEN 0"
            return _Sql(f"CASE WHEN {test} THEN 1 {otherwise} END")
        if op == "nullif":
            first = self._typed(args[0])
            return _Sql(f"NULLIF({first.text}, {self._value(args[1]).text})")
        if (definition := expand(node)) is not None:
            return self._value(definition)
        if op in ARITHMETIC:
            return self._arithmetic(node)
        if op in ("case", "coalesce", "least", "greatest"):
            return self._choice(node)
        if op in _DATE_PARTS or op == "date":
            return _Sql(self._spell(op, *map(self._value, args)), typed=False, integer=True)
        if op == "substring":
            part = self._spell(
                "substring" if len(args) == 3 else "rest_of_text", self._typed(args[0]), *map(self._value, args[1:])
            )
            return _Sql(self.dialect.spell("tidy_text", part))
        return self._power(*args) if op == "power" else self._function(op, args[0])

    def _literal(self, node: Literal) -> _Sql:
        text = literals.literal(node.value, node.type, self.dialect)
        if not isinstance(node.value, float):
            return _Sql(text, typed=node.type != "text")
        integer = literals.is_integer(node.value)
        return _Sql(
            text, _SIGN if node.value < 0 else _ATOM, not (integer or self.dialect.fractions_are_decimal), integer
        )

    def _arithmetic(self, node: Call) -> _Sql:
        op = node.op
        level = _SUM if node.op in "+-" else _PRODUCT
        left, right = map(self._value, node.args)
        integer = left.integer and right.integer and op != "/" and self._bounds(node).size <= literals.LARGEST_INTEGER
        if not (integer or left.typed or right.typed):
            if isinstance(node.args[0], Literal) and not isinstance(node.args[1], Literal):
                right = self._made_typed(right, "number")
            else:
                left = self._made_typed(left, "number")
        if op == "/" and self._bounds(node.args[1]).holds_zero:
            right = _Sql(f"NULLIF({self._made_typed(right, 'number').text}, 0)")
        return _Sql(f"{left.at(level)} {op} {right.at(level + 1)}", level, typed=not integer, integer=integer)

    def _choice(self, node: Call) -> _Sql:
        """CASE, COALESCE, LEAST and GREATEST."""
        options = [*node.args[1::2], node.args[-1]] if node.op == "case" else node.args
        if all(_is_null(option) for option in options):
            return self._value(options[0])
        # Constants stay plain, and take their type from the other options.
        parts = [self._value(each) if isinstance(each, Literal) else self._typed(each) for each in options]
        valued = [part.typed for part, option in zip(parts, options, strict=True) if not _is_null(option)]
        typed = all(valued) if self.dialect.types_vary_by_row else any(valued)
        if node.op == "case":
            *results, otherwise = ("NULL" if _is_null(o) else part.text for o, part in zip(options, parts, strict=True))
            tests = (self._condition(each).text for each in node.args[:-1:2])
            branches = (f"WHEN {test} THEN {result}" for test, result in zip(tests, results, strict=True))
            return _Sql(
                f"CASE {' '.join(branches)}{'' if otherwise == 'NULL' else f' ELSE {otherwise}'} END", typed=typed
            )
        if node.op == "coalesce":
            return _Sql(f"COALESCE({', '.join(part.text for part in parts)})", typed=typed)
        if node.type == "text":
            text = extreme(node.op, self._comparable(options, ordered=True), self.dialect)
            typed = True
            text = self.dialect.spell("exact_text", text) if self.dialect.has("ordered_text") else text
        else:
            text = extreme(node.op, [part.text for part in parts], self.dialect)
        present = [f"{p.at(_SUM)} IS NOT NULL" for p, o in zip(parts, options, strict=True) if self._bounds(o).nullable]
        if present and self.dialect.extremes_skip_null:
            text = f"CASE WHEN {' AND '.join(present)} THEN {text} END"
        return _Sql(text, typed=typed)

    def _function(self, op: str, operand: Node) -> _Sql:
        """A function of one number, which never sees an argument outside its domain."""
        x = self._typed(operand)
        known = self._bounds(operand)
        if op == "neg":
            return _Sql(f"-{x.at(_ATOM)}", _SIGN)
        if op == "floor":
            if known.size >= 1e18 and self.dialect.has("floor_of_huge"):
                return _Sql(self._spell("floor_of_huge", x))
            # Some engines return an integer, or a number with fixed decimals.
            return _Sql(self._spell(op, x), typed=False)
        if op == "exp" and known.size > EXP_LIMIT:
            return _Sql(_within_range(x.text, self._spell(op, x)))
        if (op == "ln" and known.low <= 0) or (op == "sqrt" and known.low < 0):
            x = _Sql(f"CASE WHEN {x.text} {'>' if op == 'ln' else '>='} 0 THEN {x.text} END")
        return _Sql(self._spell(op, x))

    def _power(self, base: Node, exponent: Node) -> _Sql:
        x, y = self._typed(base), self._typed(exponent)
        log = self._typed(Call("*", (exponent, Call("ln", (Call("abs", (base,), "number"),), "number")), "number")).text
        power = _constant(exponent)
        if isinstance(power, float):
            if power == 0:
                at_zero = "1"
            else:
                at_zero = "0" if power > 0 else "NULL"
            undefined = "" if power.is_integer() else f"WHEN {x.text} < 0 THEN NULL "
        else:
            at_zero = f"CASE WHEN {y.text} > 0 THEN 0 WHEN {y.text} = 0 THEN 1 END"
            fractional = self._condition(Call("<>", (exponent, Call("floor", (exponent,), "number")), "boolean")).text
            undefined = f"WHEN {x.text} < 0 AND {fractional} THEN NULL "
        first = f"WHEN {self._condition(Call('=', (base, number(0)), 'boolean')).text} THEN {at_zero} {undefined}"
        return _Sql(_within_range(log, self._spell("power", x, y), first), typed=not self.dialect.types_vary_by_row)

    def _bounds(self, node: Node) -> Bounds:
        return bounds(node, self.known)


def extreme(op: str, operands: Sequence[str], dialect: Dialect) -> str:
    """LEAST or GREATEST of any number of operands."""
    if len(operands) == 1:
        return operands[0]
    if len(operands) > literals.MOST_ARGUMENTS:
        return extreme(
            op, [extreme(op, some, dialect) for some in literals.batches(operands, literals.MOST_ARGUMENTS)], dialect
        )
    return dialect.spell(op, ", ".join(dialect.spell("extreme_operand", each) for each in operands))


def _within_range(log: str, result: str, first: str = "") -> str:
    return f"CASE {first}WHEN {log} < -{EXP_LIMIT:.0f} THEN 0e0 WHEN {log} <= {EXP_LIMIT:.0f} THEN {result} END"


def _constant(node: Node) -> object:
    return node.value if isinstance(node, Literal) else None


def _is_null(node: Node) -> bool:
    return isinstance(node, Literal) and node.value is None
