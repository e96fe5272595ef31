"""Letter codes in a column of numbers, such as ND in a bureau score.

Every reader turns such a code into a number that stands in for it, so that bins treat it like the code -999. No
expression sees a stand-in: the parser wraps the field in `without_codes`, or tests it with `has_code`.
"""

import re
import zlib
from collections.abc import Iterable

# What some reader or engine takes for a number, or gives for no value.
_NO_CODE = re.compile(r"[-+]?([\d.,]*\d[\d.,]*(E[-+]?\d+)?|INF(INITY)?|NAN)|NULL|#N/A|")


def folded(code: str) -> str:
    """Like the texts for a missing value, a code matches in any letter case."""
    return code.strip().upper()


def is_letter_code(value: object) -> bool:
    return isinstance(value, str) and not _NO_CODE.fullmatch(folded(value))


def stand_in(code: str | float) -> float:
    """The number for a special code. A letter code's has 12 digits, which every engine holds exactly.

    It depends on nothing but the code, so two cards agree on it. Stored cards rely on that: it must never change.
    """
    if not isinstance(code, str):
        return float(code)
    return -999_999_000_000.0 - zlib.crc32(folded(code).encode(errors="surrogatepass")) % 1_000_000


def stand_ins(codes: Iterable[str]) -> dict[str, float]:
    """By each code in upper case."""
    return {folded(code): stand_in(code) for code in codes}


def code_of(value: object, codes: Iterable[str]) -> str | None:
    """The code that a value of the column stands in for, if any."""
    return next((code for code in codes if stand_in(code) == value), None)
