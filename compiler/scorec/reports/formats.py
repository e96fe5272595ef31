"""Numbers and lists as a reader expects them. A figure that does not exist prints as a dash."""

import math
import re
from collections.abc import Iterable

NOTHING = "–"


def fixed(value: float | None, digits: int = 3) -> str:
    """With a true minus sign, and none on a figure that rounds to zero."""
    return NOTHING if value is None else f"{value:z,.{digits}f}".replace("-", "−")


def signed(value: float | None, digits: int = 3) -> str:
    text = fixed(value, digits)
    return f"+{text}" if value is not None and round(value, digits) > 0 else text


def count(value: float | None) -> str:
    """Weighted counts are rounded, unless that would hide them."""
    return fixed(value, 1 if value and abs(value) < 0.5 else 0)


def percent(value: float | None, digits: int = 1) -> str:
    """Only none is 0%, and only all is 100%."""
    if value is None:
        return NOTHING
    least = 10.0**-digits
    if 0 < value * 100 < least / 2:
        return f"<{fixed(least, digits)}%"
    if 1e-9 < 100 - value * 100 < least / 2:
        return f">{fixed(100 - least, digits)}%"
    return f"{fixed(value * 100, digits)}%"


def rate(value: float | None) -> str:
    """A bad rate or a PD, whose small values need a second decimal."""
    return percent(value, 2)


def p_value(value: float | None) -> str:
    return "<0.001" if value is not None and value < 0.001 else fixed(value)


def general(value: float | None, digits: int = 4) -> str:
    """A figure of unknown size, to so many significant digits, but never rounded to tens."""
    if value is None:
        return NOTHING
    if value and not 1e-6 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}".replace("-", "−")
    text = fixed(value, max(0, digits - 1 - math.floor(math.log10(abs(value) or 1))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def points(value: float | None, decimals: int | None = None) -> str:
    """Points or a score as the card prints them. With the card's `decimals`, a column of them lines up."""
    if value is None:
        return NOTHING
    text = f"{value:z.4f}".rstrip("0").rstrip(".") if decimals is None else f"{value:z.{decimals}f}"
    return text.replace("-", "−")


def interval(low: float | None, high: float | None, digits: int = 3) -> str:
    return NOTHING if low is None or high is None else f"{fixed(low, digits)} to {fixed(high, digits)}"


def quotient(part: float | None, whole: float | None) -> float | None:
    """None if either figure is unknown, or the divisor is 0."""
    return part / whole if part is not None and whole else None


def counted(number: float, noun: str, plural: str | None = None) -> str:
    """`1 row`, `1,200 rows`."""
    return f"{count(number)} {noun if number == 1 else plural or noun + 's'}"


def listing(items: Iterable[str], most: int = 6) -> str:
    """`a, b and c`; a long list ends `and 12 more`."""
    texts = list(items)
    if len(texts) > most:
        texts = [*texts[: most - 1], f"{len(texts) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(texts[:-1]), *texts[-1:]]))


def brief(text: str, most: int = 60) -> str:
    """Short enough to quote. The scorecard itself always has the whole text."""
    return text if len(text) <= most else f"{text[: most - most // 4 - 1]}…{text[-(most // 4) :]}"


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def unticked(text: str) -> str:
    """Messages put the spec's keys in backticks, which suit a terminal but not a document."""
    return re.sub(r"`([a-z_.: ]+)`", r"“\1”", text)


def sentence(text: str) -> str:
    """With a full stop. The first letter stays, as it may begin a column's name."""
    return unticked(text if not text or text[-1] in ".?!" else f"{text}.")
