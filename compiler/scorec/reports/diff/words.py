"""Phrases that every part of a difference uses."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from scorec.card.card import Scorecard
from scorec.expr.tree import number_text
from scorec.support.text import escape_unprintable, listed

_Item = TypeVar("_Item")

_LONGEST_LIST = 12


def in_quotes(text: str) -> str:
    """In full and on one line, so that any change to a text can be seen."""
    return '"' + escape_unprintable(text) + '"'


def shown(value: object) -> str:
    """Any value of a card."""
    if isinstance(value, str):
        return in_quotes(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number_text(value)
    if isinstance(value, Mapping):
        return listed_or_none(f"{in_quotes(key)}: {shown(each)}" for key, each in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(shown, value)) or "none"
    return "none" if value is None else str(value)


def listed_or_none(texts: Iterable[str]) -> str:
    return listed(list(texts), most=_LONGEST_LIST) or "none"


def in_points(card: Scorecard, points: int | None) -> float | None:
    """As printed, so that cards with different decimals can be compared."""
    return None if points is None else card.printed(points)


def changed(what: str, old: object, new: object) -> list[str]:
    """One line if the value has changed, and otherwise none."""
    return [f"{what} changed from {shown(old)} to {shown(new)}"] if old != new else []


def compare_by_name(
    old: Mapping[str, _Item],
    new: Mapping[str, _Item],
    describe: Callable[[_Item, bool], str],
    compare: Callable[[_Item, _Item], Iterable[str]],
) -> Iterator[str]:
    """What was removed, added, changed and moved. `describe` is told whether its item is of the new card."""
    yield from (f"{in_quotes(name)} removed: it was {describe(old[name], False)}" for name in old if name not in new)
    yield from (f"{in_quotes(name)} added: {describe(new[name], True)}" for name in new if name not in old)
    before, after = [name for name in old if name in new], [name for name in new if name in old]
    for name in after:
        yield from (f"{in_quotes(name)}: {line}" for line in compare(old[name], new[name]))
    if before != after:
        yield f"the order changed from {shown(before)} to {shown(after)}"
