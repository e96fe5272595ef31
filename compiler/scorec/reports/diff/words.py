"""Phrases that every part of a difference uses."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TypeVar

from scorec.card.card import Scorecard
from scorec.expr.tree import number_text

Item = TypeVar("Item")

_LONGEST_LIST = 12


def quoted(text: str) -> str:
    """On one line, with spaces and unprintable characters made visible."""
    return '"' + one_line(text) + '"'


def one_line(text: str) -> str:
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def shown(value: object) -> str:
    if isinstance(value, str):
        return quoted(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number_text(value)
    if isinstance(value, Mapping):
        return listed(f"{quoted(key)}: {shown(each)}" for key, each in value.items())
    if isinstance(value, tuple | list):
        return ", ".join(map(shown, value)) or "none"
    return "none" if value is None else str(value)


def listed(texts: Iterable[str]) -> str:
    items = list(texts)
    rest = f" and {len(items) - _LONGEST_LIST:,} more" if len(items) > _LONGEST_LIST else ""
    return (", ".join(items[:_LONGEST_LIST]) or "none") + rest


def in_points(card: Scorecard, points: int | None) -> float | None:
    """As printed, so that cards with different decimals can be compared."""
    return None if points is None else card.printed(points)


def changed(what: str, old: object, new: object) -> list[str]:
    """One line if the value has changed, and otherwise none."""
    return [f"{what} changed from {shown(old)} to {shown(new)}"] if old != new else []


def compare_by_name(
    old: Mapping[str, Item],
    new: Mapping[str, Item],
    describe: Callable[[Item, bool], str],
    compare: Callable[[Item, Item], Iterable[str]],
) -> Iterator[str]:
    """What was removed, added, changed and moved. `describe` is told whether its item is of the new card."""
    yield from (f"{quoted(name)} removed: it was {describe(old[name], False)}" for name in old if name not in new)
    yield from (f"{quoted(name)} added: {describe(new[name], True)}" for name in new if name not in old)
    before, after = [name for name in old if name in new], [name for name in new if name in old]
    for name in after:
        yield from (f"{quoted(name)}: {line}" for line in compare(old[name], new[name]))
    if before != after:
        yield f"the order changed from {shown(before)} to {shown(after)}"
