"""Puts names and values into messages and comments."""

from collections.abc import Sequence


def plural(count: int, noun: str) -> str:
    """The noun as it reads after this count."""
    return noun if count == 1 else f"{noun}s"


def escape_unprintable(text: str) -> str:
    """On one line: line ends, and characters that a reader would not see, become escapes such as `\\n`."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def blank_unprintable(text: str) -> str:
    """On one line, with a space for each such character."""
    return "".join(character if character.isprintable() else " " for character in text)


def listed(items: Sequence[str], total: int | None = None, most: int = 5) -> str:
    """The first few items for a message, and how many more there are."""
    more = (len(items) if total is None else total) - len(items[:most])
    return ", ".join(items[:most]) + (f" and {more:,} more" if more > 0 else "")


def quoted(value: object) -> str:
    """A value from the data for a message: short, and with nothing that a terminal would act on."""
    text = str(value) if len(str(value)) <= 60 else str(value)[:57] + "..."
    return f'"{escape_unprintable(text)}"'
