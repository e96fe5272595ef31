"""Type-checks an expression and builds its tree."""

import datetime
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import cast

from sqlglot import exp

from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.expr.functions import FUNCTIONS, expand
from scorec.expr.letter_codes import code_of, stand_in
from scorec.expr.render import literal_text, name_text, render
from scorec.expr.syntax import CALL_PREFIX, NAME_HINT, Syntax, read_syntax, span_of
from scorec.expr.tree import Call, Field, Literal, Node, Output, Type, number
from scorec.support.hints import setting

MAX_DEPTH = 100
MAX_SIZE = 20_000  # nodes, once defined functions are written out

_ARITHMETIC: dict[type, str] = {exp.Add: "+", exp.Sub: "-", exp.Mul: "*", exp.Div: "/", exp.Mod: "mod"}
_COMPARISONS: dict[type, str] = {exp.EQ: "=", exp.NEQ: "<>", exp.LT: "<", exp.LTE: "<=", exp.GT: ">", exp.GTE: ">="}
_NOUNS = {
    "number": "a number", "text": "text", "boolean": "a condition", "date": "a date", "timestamp": "a timestamp",
}  # fmt: skip
_NULL = Literal(None, "number")
# Functions whose arguments after the first must be whole constants, with their lowest and highest values.
_CONSTANT_RANGES = {"round": (-15, 15), "substring": (1, 4000)}


@dataclass(frozen=True)
class Scope:
    """The names that an expression may use."""

    fields: Mapping[str, Type]
    outputs: Mapping[str, Output] = field(default_factory=dict)
    # Without data, a name that is not known is taken on trust and typed by its use. Those found are added here.
    assumed: dict[str, Type] | None = None
    # Whether a number column holds only 0 and 1, and so may stand as a condition.
    is_flag: Callable[[str], bool] = lambda name: False
    codes: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the letter codes of number fields


def parse(text: str, scope: Scope, want: Type | None = None) -> Node:
    """The tree of an expression. Its problems are raised together, each with its span in `text`."""
    builder = _Builder(scope)
    syntax = read_syntax(text)
    node = builder.typed(syntax, want) if want else builder.node(syntax, None)
    if builder.problems:
        raise ScorecError(*dict.fromkeys(builder.problems))
    _check_size(node)
    return node


def names_in(text: str) -> list[str]:
    """The field names in an expression as written, before any is looked up."""
    return list(dict.fromkeys(column.name for column in read_syntax(text).find_all(exp.Column)))


def resolve_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that is this one, or else the only one that differs from it just in letter case."""
    if isinstance(known, Mapping) and name in known:
        return name
    folded = name.strip().casefold()
    alike = [option for option in known if option.casefold() == folded]
    if name in alike:
        return name
    return alike[0] if len(alike) == 1 else None


class _Builder:
    """After a problem it carries on with a NULL, which fits any type, so that one mistake gives one message."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.problems: list[Problem] = []
        self.depth = 0

    def fail(self, syntax: Syntax, message: str, hint: str | None = None) -> Node:
        self.problems.append(Problem(message, hint, span=span_of(syntax)))
        return _NULL

    def typed(self, syntax: Syntax, want: Type) -> Node:
        return self.convert(self.node(syntax, want), want, syntax)

    def convert(self, node: Node, want: Type, syntax: Syntax) -> Node:
        if node.type == want:
            return node
        match node, want:
            case Literal(value=None), _:
                return Literal(None, want)
            case Literal(value=str(text)), "date":
                return self.date(text, syntax)
            case Literal(value=0.0 | 1.0 as flag), "boolean":
                return Literal(bool(flag), want)
            case Field(type="number", name=name), "boolean" if self.scope.is_flag(name):
                return Call("=", (node, number(1)), want)
            case _, "date" if node.type == "timestamp":
                return Call("date", (node,), want)
        shown = render(node) if len(render(node)) <= 60 else "this"
        return self.fail(
            syntax, f"{shown} is {_NOUNS[node.type]}, but {_NOUNS[want]} is needed here", _hint(node, want)
        )

    def alike(self, parts: Sequence[Syntax], want: Type | None = None) -> tuple[Node, ...]:
        """Operands of one type. A column's type outranks a constant's, which may be converted to it."""
        unknown = [self.is_assumed(part) for part in parts]
        built = {i: self.node(part, want) for i, part in enumerate(parts) if not unknown[i]}
        valued = [node for node in built.values() if not (isinstance(node, Literal) and node.value is None)]
        leader = min(valued, key=lambda node: (isinstance(node, Literal), node.type == "text"), default=None)
        common: Type = leader.type if leader else want or "number"
        common = "date" if common == "timestamp" else common
        return tuple(
            self.convert(built[i] if i in built else self.node(part, common), common, part)
            for i, part in enumerate(parts)
        )

    def is_assumed(self, syntax: Syntax) -> bool:
        assumed = self.scope.assumed
        if assumed is None or not isinstance(syntax, exp.Column):
            return False
        return resolve_name(syntax.name, [*self.scope.outputs, *self.scope.fields, *assumed]) is None

    def node(self, syntax: Syntax, want: Type | None) -> Node:
        if self.depth > MAX_DEPTH:
            raise ScorecError(f"the expression chains more than {MAX_DEPTH} operations", hint="split it with `derive`")
        self.depth += 1
        node = self.operator(syntax) or self.operand(syntax, want)
        self.depth -= 1
        return node

    def operand(self, syntax: Syntax, want: Type | None) -> Node:
        match syntax:
            case exp.Paren():
                return self.node(syntax.this, want)
            case exp.Column() if not syntax.table:
                return self.name(syntax, want)
            case exp.Column() | exp.Dot():
                return self.fail(syntax, "a name with a dot needs double quotes", 'such as "bureau.score"')
            case exp.Literal():
                return self.literal(syntax)
            case exp.Boolean():
                return Literal(bool(syntax.this), "boolean")
            case exp.Null():
                return _NULL
            case exp.Cast() if isinstance(syntax.this, exp.Literal):
                return self.date(syntax.this.name, syntax)
            case exp.Case():
                return self.case(syntax, want)
            case exp.Anonymous():
                return self.function(syntax, want)
            case exp.Alias():
                return self.fail(syntax.args["alias"], f'an operator is missing before "{syntax.alias}"', NAME_HINT)
        return self.fail(syntax, "this is not part of the expression language", "see docs/expressions.md")

    def operator(self, syntax: Syntax) -> Node | None:
        if op := _ARITHMETIC.get(type(syntax)):
            return Call(op, (self.typed(syntax.this, "number"), self.typed(syntax.expression, "number")), "number")
        if op := _COMPARISONS.get(type(syntax)):
            return self.comparison(op, syntax)
        test: Node
        match syntax:
            case exp.And() | exp.Or():
                parts = (self.typed(cast(Syntax, part), "boolean") for part in syntax.flatten(unnest=False))
                return Call(syntax.key, tuple(parts), "boolean")
            case exp.Not():
                return _negate(self.typed(syntax.this, "boolean"))
            case exp.Neg():
                value = self.typed(syntax.this, "number")
                if isinstance(value, Literal) and isinstance(value.value, float):
                    return number(0 - value.value)
                return Call("neg", (value,), "number")
            case exp.Is() if isinstance(syntax.expression, exp.Null):
                test = Call("is_null", (self.node(syntax.this, None),), "boolean")
            case exp.Is() if isinstance(syntax.expression, exp.Boolean):
                value = self.typed(syntax.this, "boolean")
                value = value if syntax.expression.this else _negate(value)
                test = Call("coalesce", (value, Literal(False, "boolean")), "boolean")
            case exp.Between():
                test = Call("between", self.ordered([syntax.this, syntax.args["low"], syntax.args["high"]]), "boolean")
            case exp.In():
                test = self.membership(syntax)
            case exp.Like():
                pattern = syntax.expression
                if not (isinstance(pattern, exp.Literal) and pattern.is_string and pattern.name):
                    return self.fail(syntax, "LIKE needs a pattern in single quotes", "such as 'AB%'")
                test = Call("like", (self.typed(syntax.this, "text"), Literal(pattern.name, "text")), "boolean")
            case _:
                return None
        return _negate(test) if syntax.args.get("negate") else test

    def comparison(self, op: str, syntax: Syntax) -> Node:
        parts = [syntax.this, syntax.expression]
        if any(isinstance(part, exp.Null) for part in parts):
            return self.fail(syntax, "a comparison with NULL is never true", "write IS NULL or IS NOT NULL")
        if isinstance(parts[0], exp.Predicate):
            return self.fail(syntax, "comparisons cannot be chained", "write x BETWEEN a AND b, or join two with AND")
        if op in ("=", "<>") and (test := self.code_test(*parts) or self.code_test(*reversed(parts))):
            return test if op == "=" else _negate(test)
        return Call(op, self.alike(parts) if op in ("=", "<>") else self.ordered(parts), "boolean")

    def code_test(self, subject: Syntax, *options: Syntax) -> Node | None:
        """None unless a number with letter codes is set against texts."""
        name = resolve_name(subject.name, self.scope.fields) if isinstance(subject, exp.Column) else None
        known = self.scope.codes.get(name or "")
        if not (name and known and all(isinstance(each, exp.Literal) and each.is_string for each in options)):
            return None
        if not isinstance(self.node(subject, None), Call):  # an output of that name outranks the field
            return None
        codes = [code_of(stand_in(each.name), known) for each in options]
        if None in codes:
            unknown = options[codes.index(None)]
            message = f"{literal_text(unknown.name)} is no letter code of {name_text(name)}"
            return self.fail(unknown, message, f"those under its `special` are {', '.join(map(literal_text, known))}")
        return Call("has_code", (Field(name, "number"), *(Literal(code, "text") for code in codes)), "boolean")

    def ordered(self, parts: Sequence[Syntax], want: Type | None = None) -> tuple[Node, ...]:
        nodes = self.alike(parts, want)
        if nodes[0].type == "boolean":
            self.fail(parts[0], "conditions have no order", "compare them with = or <>")
        return nodes

    def membership(self, syntax: exp.In) -> Node:
        if not syntax.expressions:
            return self.fail(syntax, "IN needs a list in brackets", "such as IN ('a', 'b')")
        if any(isinstance(option, exp.Null) for option in syntax.expressions):
            return self.fail(syntax, "IN never matches NULL", "add OR ... IS NULL")
        if test := self.code_test(syntax.this, *syntax.expressions):
            return test
        value, *options = self.alike([syntax.this, *syntax.expressions])
        if all(isinstance(option, Literal) for option in options):
            return Call("in", (value, *options), "boolean")
        tests = tuple(Call("=", (value, option), "boolean") for option in options)
        return Call("or", tests, "boolean") if len(tests) > 1 else tests[0]

    def case(self, syntax: exp.Case, want: Type | None) -> Node:
        branches = syntax.args["ifs"]
        if syntax.this is None:
            conditions = [self.typed(branch.this, "boolean") for branch in branches]
        else:
            subject, *values = self.alike([syntax.this, *(branch.this for branch in branches)])
            conditions = [Call("=", (subject, value), "boolean") for value in values]
        otherwise = syntax.args.get("default") or exp.Null()
        results = self.alike([*(branch.args["true"] for branch in branches), otherwise], want)
        pairs = (part for pair in zip(conditions, results, strict=False) for part in pair)
        return Call("case", (*pairs, results[-1]), results[0].type)

    def function(self, syntax: exp.Anonymous, want: Type | None) -> Node:
        written = syntax.name.removeprefix(CALL_PREFIX)
        parts = syntax.expressions
        name = written.lower()
        signature = FUNCTIONS.get(name)
        if signature is None:
            known = [function.upper() for function in FUNCTIONS]
            span = (syntax.meta["start"], syntax.meta["end"] + 1) if "start" in syntax.meta else None
            message = f'unknown function "{written}"{did_you_mean(written, known)}'
            self.problems.append(Problem(message, f"the functions are {', '.join(sorted(known))}", span=span))
            return _NULL
        most = math.inf if signature.variadic else len(signature.arguments)
        if not len(signature.arguments) - signature.optional <= len(parts) <= most:
            return self.fail(syntax, f"{name.upper()} cannot take {len(parts)} argument(s)", f"write {signature.usage}")
        if signature.result is None:
            args = self.ordered(parts, want) if name in ("least", "greatest") else self.alike(parts, want)
            return Call(name, args, args[0].type)
        args = tuple(self.typed(part, kind or "number") for part, kind in zip(parts, signature.arguments, strict=False))
        if name in _CONSTANT_RANGES:
            low, high = _CONSTANT_RANGES[name]
            for arg, part in zip(args[1:], parts[1:], strict=False):
                if not (isinstance(arg, Literal) and arg.value in range(low, high + 1)):
                    return self.fail(part, f"{name.upper()} needs a whole number from {low} to {high} here")
        return Call(name, args, signature.result)

    def name(self, syntax: exp.Column, want: Type | None) -> Node:
        scope = self.scope
        if output := resolve_name(syntax.name, scope.outputs):
            return scope.outputs[output]
        known = {**(scope.assumed or {}), **scope.fields}
        if found := resolve_name(syntax.name, known):
            value, codes = Field(found, known[found]), [Literal(code, "text") for code in scope.codes.get(found, ())]
            return Call("without_codes", (value, *codes), "number") if codes else value
        if scope.assumed is not None:
            return Field(syntax.name, scope.assumed.setdefault(syntax.name, want or "number"))
        guess = did_you_mean(syntax.name, [*known, *scope.outputs])
        return self.fail(syntax, f'unknown column "{syntax.name}"{guess}', None if guess else NAME_HINT)

    def literal(self, syntax: exp.Literal) -> Node:
        if syntax.is_string:
            if text := syntax.name.strip(" "):
                return Literal(text, "text")
            return self.fail(syntax, "empty text counts as missing", "write IS NULL, or NULL")
        try:
            value = float(syntax.name)
        except ValueError:
            value = math.nan
        return number(value) if math.isfinite(value) else self.fail(syntax, f"{syntax.name} is not a usable number")

    def date(self, text: str, syntax: Syntax) -> Node:
        try:
            return Literal(datetime.date.fromisoformat(text), "date")
        except ValueError:
            return self.fail(syntax, f"'{text}' is not a date", "write it as DATE '2025-07-01', with no time of day")


def _negate(node: Node) -> Node:
    return Call("not", (node,), "boolean")


def _hint(node: Node, want: Type) -> str | None:
    if want == "boolean":
        return "compare it with something, such as x = 1"
    if node.type == "boolean" and want == "number":
        return "write CASE WHEN ... THEN 1 ELSE 0 END"
    if node.type in ("date", "timestamp") and want == "number":
        return "use DAYS_BETWEEN(start, end), MONTHS_BETWEEN, YEARS_BETWEEN, YEAR or MONTH"
    if isinstance(node, Literal):
        return {"text": "text goes in single quotes", "date": "write DATE '2025-07-01'"}.get(want, "remove the quotes")
    if isinstance(node, Field):
        return f"if the column was read as the wrong type, set {setting('data.types', {node.name: want})}"
    return None


def _check_size(node: Node) -> None:
    """Defined functions repeat their arguments, so nesting them multiplies the generated code."""
    pending, size = [node], 0
    while pending:
        node, size = pending.pop(), size + 1
        if size > MAX_SIZE:
            raise ScorecError(f"the expression has more than {MAX_SIZE:,} parts", hint="split it into derived fields")
        if isinstance(node, Call):
            definition = expand(node)
            pending.extend(node.args if definition is None else [definition])
