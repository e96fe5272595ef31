"""The shape of a query, as named steps that each read the one before; and how its lines are broken."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from scorec.dialects.dialect import Dialect
from scorec.dialects.literals import comment

INDENT = "    "
HOLE = "\0"  # stands for code to come; no name, constant or comment can hold it
_WIDTH = 110  # of a line within a SELECT list
_NOTE_COLUMN = 60  # notes line up, unless the code is longer than this


@dataclass(frozen=True)
class SqlLine:
    """A line of code, and the comment at its end."""

    code: str
    note: str = ""


Sql = str | Sequence[SqlLine]


@dataclass(frozen=True)
class SelectItem:
    """One column of a SELECT list."""

    sql: Sql
    name: str = ""
    about: str = ""


@dataclass(frozen=True)
class QueryStep:
    """One SELECT. With `keeps`, it returns all the columns of the step before, and adds its own."""

    name: str
    about: str
    items: Sequence[SelectItem]
    keeps: bool = False
    fenced: bool = True  # needless if the next step reads each new column just once
    join: Sequence[str] = ()


@dataclass(frozen=True)
class Select:
    """A step as the template prints it."""

    name: str
    about: str
    columns: Sequence[str]
    tail: Sequence[str]


def indented(lines: Sequence[SqlLine]) -> list[SqlLine]:
    return [SqlLine(INDENT + line.code, line.note) for line in lines]


def case(branches: Sequence[SqlLine], subject: str = "") -> list[SqlLine]:
    return [SqlLine(f"CASE {subject}".rstrip()), *indented(branches), SqlLine("END")]


def prefixed(opening: str, lines: Sequence[SqlLine]) -> list[SqlLine]:
    """The lines, with some code in front of the first."""
    return [SqlLine(opening + lines[0].code, lines[0].note), *lines[1:]]


def fill_holes(around: str, operands: Sequence[Sequence[SqlLine]]) -> list[SqlLine]:
    """Code with each HOLE filled by an operand on lines of its own."""
    opening, *joints, closing = around.split(HOLE)
    lines: list[SqlLine] = []
    for operand, joint in zip(operands, [*joints, ""], strict=True):
        lines += [*operand[:-1], SqlLine(operand[-1].code + joint.rstrip(), operand[-1].note)]
    return [SqlLine(opening), *indented(lines), SqlLine(closing)] if opening else lines


def lay_out(steps: Sequence[QueryStep], relation: str, dialect: Dialect, prefix: str) -> list[Select]:
    """The steps in a chain that starts from `relation`. The last is the query's own SELECT."""
    selects = []
    for step in steps:
        items = [SelectItem("t.*"), *step.items] if step.keeps else step.items
        # BigQuery would take a bare t for the whole row of the table with that alias.
        items = [replace(item, sql=f"t.{item.sql}") if item.sql in ("`t`", "`T`") else item for item in items]
        columns = [line for n, item in enumerate(items, 1) for line in _item_lines(item, n < len(items), dialect)]
        fence = [dialect.fence] if dialect.fence and step.fenced and step is not steps[-1] else []
        joins = [part for line in step.join for part in wrap_code(line, dialect)]
        selects.append(Select(prefix + step.name, comment(step.about), columns, [f"FROM {relation} t", *joins, *fence]))
        relation = prefix + step.name
    return selects


def _item_lines(item: SelectItem, comma: bool, dialect: Dialect) -> Iterator[str]:
    if item.about:
        yield comment(item.about)
    *lines, last = [SqlLine(item.sql)] if isinstance(item.sql, str) else item.sql
    alias = f" AS {item.name}" if item.name not in ("", last.code) else ""
    lines.append(SqlLine(last.code + alias + ("," if comma else ""), last.note))
    width = max((len(line.code) for line in lines if line.note and len(line.code) <= _NOTE_COLUMN), default=0)
    for line in lines:
        *parts, end = wrap_code(line.code, dialect)
        yield from parts
        yield f"{end.ljust(width)}  {comment(line.note)}" if line.note else end


def wrap_code(code: str, dialect: Dialect) -> list[str]:
    """Long code as several lines, broken outside quotes and as far outside brackets as fills a line."""
    if len(code) <= _WIDTH:
        return [code]
    backslashes = dialect.escapes.get("\\") is not None
    return list(_wrapped(code, _tokens(dialect.naming.quotes, backslashes, "\\" in dialect.naming.escapes)))


@lru_cache(maxsize=1024)  # most long lines recur in the self-test, and in other dialects
def _wrapped(code: str, tokens: re.Pattern[str]) -> tuple[str, ...]:
    margin = " " * (len(code) - len(code.lstrip())) + INDENT
    depth = 0
    breaks = []
    for token in tokens.finditer(code):
        depth += {"(": 1, ")": -1}.get(token[0], 0)
        if token[0] == " " and token.start() >= len(margin):
            breaks.append((token.start(), depth))
    lines = []
    start = 0
    indent = ""
    passed = 0
    while len(indent) + len(code) - start > _WIDTH and passed < len(breaks):
        limit, reach = start + _WIDTH - len(indent), passed + 1
        while reach < len(breaks) and breaks[reach][0] <= limit:
            reach += 1
        chosen = max(range(passed, reach), key=lambda n: (breaks[n][0] > limit - _WIDTH // 2, -breaks[n][1], n))
        lines.append(indent + code[start : breaks[chosen][0]])
        start = breaks[chosen][0] + 1
        indent = margin
        passed = chosen + 1
    return (*lines, indent + code[start:])


@cache
def _tokens(quotes: str, backslash_in_text: bool, backslash_in_names: bool) -> re.Pattern[str]:
    """Matches a constant, a quoted name, a bracket, or a space at which a line may break."""

    def quoted(opening: str, closing: str, backslash: bool) -> str:
        end = re.escape(closing)
        inside = rf"[^{end}\\]|\\." if backslash else f"[^{end}]|{end}{end}"
        return f"{re.escape(opening)}(?:{inside})*{end}"

    space = r"(?<=,) | (?<!CASE )(?=(?:WHEN|THEN|ELSE|AND|OR|FROM|\|\||[-+/]) )"
    text, name = quoted("'", "'", backslash_in_text), quoted(quotes[0], quotes[1], backslash_in_names)
    return re.compile(f"{text}|{name}|[()]|{space}", re.DOTALL)
