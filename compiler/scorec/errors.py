"""What a user is told when their spec, data or arguments are wrong."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

Key = tuple[str | int, ...]


@dataclass(frozen=True)
class Place:
    """A stretch of one line of a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int
    text: str
    length: int = 1


@dataclass(frozen=True)
class Problem:
    """One error or warning.

    A stage that knows which part of the spec is at fault gives its `key`, such as
    ("decision", "cutoff"); the pipeline turns that into a `place`.
    """

    message: str
    hint: str | None = None
    key: Key | None = None
    span: tuple[int, int] | None = None  # characters within the key's value
    on_key: bool = False  # point at the key's name, not its value
    place: Place | None = None

    def __str__(self) -> str:
        if self.place is not None:
            place = self.place
            lines = [f"{place.file}:{place.line}:{place.column}: {self.message}", *_excerpt(place)]
        elif self.key:
            lines = [f"{'.'.join(map(str, self.key))}: {self.message}"]
        else:
            lines = [self.message]
        if self.hint:
            lines.append(f"   hint: {self.hint}")
        return "\n".join(lines)


class ScorecError(Exception):
    """Bad input: a spec, data or argument that scorec cannot use. Its text is what the command would print.

    Args:
        *problems: Each error, as a `Problem` or as its message.
        hint: The way out, for those given as a message.
        key: The path in the spec that is at fault, likewise.

    Example:
        >>> try:
        ...     scorec.check({"scorec": 1, "name": "x", "target": {"bad": "incme > 0"}}, "loans.csv")
        ... except scorec.ScorecError as error:
        ...     print(error)
        target.bad: unknown column "incme"; did you mean "income"?
    """

    def __init__(self, *problems: Problem | str, hint: str | None = None, key: Key | None = None) -> None:
        self.problems = tuple(Problem(p, hint, key) if isinstance(p, str) else p for p in problems)
        super().__init__("\n".join(map(str, self.problems)))


def closest(name: str, known: Iterable[str]) -> str | None:
    """The known name that this one may be a misspelling of."""
    folded = {option.casefold(): option for option in known}
    close = get_close_matches(name.casefold()[:200], folded, n=1, cutoff=0.7)
    return folded[close[0]] if close else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The tail `; did you mean "income"?` for a message, or nothing when no name is close."""
    guess = closest(name, known)
    return "" if guess is None else f'; did you mean "{guess}"?'


def _excerpt(place: Place) -> list[str]:
    start = max(0, place.column - 100)
    text = place.text[start : start + 160].replace("\t", " ")
    indent = place.column - 1 - start
    carets = "^" * max(1, min(place.length, len(text) - indent))
    return [f"{place.line:>5} | {text}", f"{'':>5} | {' ' * indent}{carets}"]
