"""What a draft cannot settle, and so asks its reader. A query changes nothing in the build."""

from collections.abc import Iterable
from dataclasses import dataclass

from scorec.expr.columns import Column
from scorec.jobs.init import vocabulary
from scorec.jobs.init.vocabulary import share_suggesting, suggests
from scorec.support.text import listed


@dataclass(frozen=True)
class DraftQuery:
    """A doubt about a column, or about a key of the spec."""

    subject: str
    doubt: str


def query_lines(queries: Iterable[DraftQuery]) -> tuple[str, ...]:
    """One line for each doubt, with all that it concerns."""
    subjects: dict[str, list[str]] = {}
    for query in queries:
        subjects.setdefault(query.doubt, []).append(query.subject)
    return tuple(f"{listed(names, most=10)}: {doubt}" for doubt, names in subjects.items())


def doubt_about_candidate(name: str, column: Column, distinct: int) -> str | None:
    """Why a lender may not want this column in a card, though it was known in time."""
    if _is_place(name, column, distinct):
        return "a place can stand in for race or origin"
    if suggests(name, vocabulary.OLD_DECISION):
        return "if the old decision set it, a new applicant does not have it yet"
    if {"F", "M"} <= {level.upper() for level in column.levels} <= {"F", "M", "O", "U", "X", "XNA"}:
        return "F and M may stand for sex"
    return None


def _is_place(name: str, column: Column, distinct: int) -> bool:
    """A flag such as `works_in_city` names no place, and a `state` may be that of an account."""
    if distinct <= 2 or not suggests(name, vocabulary.PLACE) or suggests(name, vocabulary.QUANTITY):
        return False
    return share_suggesting(column, vocabulary.ACCOUNT_STATES) < 0.5
