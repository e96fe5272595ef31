"""Formulas on text. A spreadsheet's `=`, MATCH and SEARCH ignore letter case and read wildcards, so none is used."""

import re
from collections.abc import Callable

_LONGEST = 255  # texts are ordered and searched with `_` over this many characters
_POSITIONS = f"ROW($A$1:$A${_LONGEST})"
_NOWHERE = 99_999


def trimmed(text: str) -> str:
    """Without the spaces around it. TRIM would also close up those inside."""
    first, last = f"FIND(LEFT(TRIM({text}),1),{text})", f"RIGHT(TRIM({text}),1)"
    marked = f'SUBSTITUTE({text},{last},CHAR(1),LEN({text})-LEN(SUBSTITUTE({text},{last},"")))'
    return f'IF(LEN(TRIM({text}))=0,"",MID(LEFT({text},FIND(CHAR(1),{marked})),{first},LEN({text})))'


def is_among(text: str, listing: str) -> str:
    return f"SUMPRODUCT(--EXACT({text},{listing}))>0"


def is_ascii(text: str) -> str:
    """Of a text that is not empty."""
    return f'SUMPRODUCT(--(_xlfn.UNICODE(MID({text}&REPT(" ",{_LONGEST}),{_POSITIONS},1))>127))=0'


def order(left: str, right: str) -> str:
    """Negative, 0 or positive: the difference between the first code points that differ."""
    at = f"SUMPRODUCT(--EXACT(LEFT({left},{_POSITIONS}),LEFT({right},{_POSITIONS})))+1"
    first, second = (f"IF(LEN({text})<{at},0,_xlfn.UNICODE(MID({text},{at},1)))" for text in (left, right))
    return f"({first}-{second})"


def like(text: str, pattern: str, constant: Callable[[str], str]) -> str:
    """The pieces between the `%` are sought from left to right, each as early as it will fit."""

    def fits(piece: str, at: str) -> list[str]:
        words = re.finditer("[^_]+", piece)
        return [f"EXACT(MID({text},{at}+{word.start()},{len(word[0])}),{constant(word[0])})" for word in words]

    head, *middle = pattern.split("%")
    if not middle:
        return f"AND({','.join([f'LEN({text})={len(head)}', *fits(head, '1')])})"
    tail = middle.pop()
    free = str(len(head) + 1)
    for piece in filter(None, middle):
        if "_" in piece:
            weights = "*".join([f"({_NOWHERE}-{_POSITIONS})", f"({_POSITIONS}>={free})", *fits(piece, _POSITIONS)])
            free = f"{_NOWHERE}-SUMPRODUCT(MAX({weights}))+{len(piece)}"
        else:
            free = f"IFERROR(FIND({constant(piece)},{text},{free}),{_NOWHERE})+{len(piece)}"
    start = f"LEN({text})+{1 - len(tail)}".replace("+-", "-")
    return f"AND({','.join([f'{free}<={start}', *fits(head, '1'), *fits(tail, f'MAX(1,{start})')])})"
