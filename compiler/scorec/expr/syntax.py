"""Turns an expression's text into sqlglot's syntax tree, under this language's few keywords."""

import re
from functools import lru_cache

from sqlglot import exp
from sqlglot.errors import ParseError, TokenError
from sqlglot.parser import Parser
from sqlglot.tokens import Token, Tokenizer, TokenType

from scorec.errors import Problem, ScorecError
from scorec.expr.render import KEYWORDS

MAX_LENGTH = 100_000
MAX_NESTING = 25

# Marks a function's name so that sqlglot leaves the call as written, instead of translating it.
CALL_PREFIX = "call:"

_WORD = re.compile(r"[^\W\d]\w*")
_QUOTED = (TokenType.STRING, TokenType.IDENTIFIER)
_SYMBOLS = frozenset(["(", ")", ",", "+", "-", "*", "/", "%", "=", "==", "<>", "!=", "<", "<=", ">", ">=", "."])
_NESTING = {TokenType.L_PAREN: 1, TokenType.CASE: 1, TokenType.R_PAREN: -1, TokenType.END: -1}
NAME_HINT = "put a name with spaces or signs in double quotes, and text in single quotes"

Syntax = exp.Expression


@lru_cache(maxsize=1024)
def read_syntax(text: str) -> Syntax:
    """Names and types are not looked at yet; `parse` does that. The tree is shared, and must not be changed."""
    if len(text) > MAX_LENGTH:
        raise ScorecError(f"the expression is longer than {MAX_LENGTH:,} characters")
    try:
        tokens = Tokenizer().tokenize(text)
    except TokenError:
        hint = "a quote inside text is written twice: 'O''Neil'"
        raise ScorecError("a quote or comment in this expression is never closed", hint=hint) from None
    if not tokens:
        raise ScorecError("the expression is empty")
    _restrict(tokens)
    try:
        parsed = Parser().parse(tokens, text)[0]
    except ParseError as error:
        spot = error.errors[0] if error.errors else {}
        if re.search("nest|depth|recursion", str(spot.get("description")), re.IGNORECASE):
            raise ScorecError("the expression is nested too deeply", hint="split it into derived fields") from None
        found = next((t for t in tokens if (t.line, t.col) == (spot.get("line"), spot.get("col"))), tokens[-1])
        word = text[found.start : found.end + 1]
        what = "the expression is incomplete at" if found is tokens[-1] else "cannot read the expression at"
        raise _error(f'{what} "{word}"', found, f"check its brackets and operators; {NAME_HINT}") from None
    except RecursionError:
        raise ScorecError("the expression is nested too deeply", hint="split it into derived fields") from None
    if not isinstance(parsed, Syntax):
        raise ScorecError("cannot read the expression")
    return parsed


def _restrict(tokens: list[Token]) -> None:
    """Makes each word that is not one of our keywords a plain name, so that columns like `default` need no quotes."""
    depth = 0
    for position, token in enumerate(tokens):
        following = tokens[position + 1].token_type if position + 1 < len(tokens) else None
        if token.token_type == TokenType.COMMA and following in (TokenType.COMMA, TokenType.R_PAREN):
            raise _error("a value is missing after this comma", token, None)
        if token.token_type in _QUOTED or token.token_type == TokenType.NUMBER or token.text in _SYMBOLS:
            pass
        elif not _WORD.fullmatch(token.text):
            raise _error(f'"{token.text}" is not an operator of the expression language', token, NAME_HINT)
        elif token.text.lower() in ("date", "timestamp") and following == TokenType.STRING:
            token.token_type = TokenType.DATE
        elif token.text.lower() not in KEYWORDS or token.text.lower() in ("date", "timestamp"):
            called = following == TokenType.L_PAREN
            token.token_type = TokenType.VAR if called else TokenType.IDENTIFIER
            token.text = CALL_PREFIX + token.text if called else token.text
        depth += _NESTING.get(token.token_type, 0)
        if depth > MAX_NESTING:
            raise _error(
                f"the expression is nested more than {MAX_NESTING} deep", token, "split it into derived fields"
            )


def _error(message: str, token: Token, hint: str | None) -> ScorecError:
    return ScorecError(Problem(message, hint, span=(token.start, token.end + 1)))


def span_of(syntax: Syntax) -> tuple[int, int] | None:
    """The characters from the first to the last name or constant below this node."""
    marks = [part.meta for part in syntax.walk() if "start" in part.meta]
    return (min(mark["start"] for mark in marks), max(mark["end"] for mark in marks) + 1) if marks else None
