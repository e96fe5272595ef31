"""Reads a raw column as the card sees it, whichever type the table holds it in.

The SQL is written without seeing the table, so it asks for the column's type. Most engines settle that while planning,
and a column of the input's own type then costs no more than a cast. Text that cannot be read stops the query.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from scorec.dialects.dialect import Dialect
from scorec.dialects.literals import is_among, number, string
from scorec.expr.columns import FALSE_TEXTS, MISSING_MARKERS, TRUE_TEXTS
from scorec.expr.letter_codes import folded, stand_in
from scorec.expr.tree import Type

_INFINITIES = ("INF", "-INF", "INFINITY", "-INFINITY")


@dataclass(frozen=True)
class ColumnReader:
    """Each method gives SQL as lines: one expression, or else the branches of a CASE."""

    dialect: Dialect
    column: str
    name: str = "a value"  # for the engine's error
    missing: Sequence[str] = ()  # texts that stand for no value, besides the usual ones
    codes: Sequence[str] = ()  # a number's letter codes

    def read(self, type: Type, *, codes: bool = False) -> list[str]:
        """A finite double, trimmed text, 1 or 0, a date or a timestamp; else NULL."""
        if type == "number":
            return self.number()
        if type == "text":
            form = "read_text" if self.dialect.has("read_text") else "tidy_text"
            return [self.dialect.spell(form, self.text(codes=codes))]
        return self._flag() if type == "boolean" else self._date(type)

    def text(self, *, codes: bool = False) -> str:
        """Untrimmed. With `codes`, a numeric column's 7.00 is the text 7."""
        return self.dialect.spell("as_text", self._spell("code", is_text=self._is_text) if codes else self.column)

    def number(self, *, finite: bool = True) -> list[str]:
        """Without `finite`, NaN and the infinities may stay."""
        dialect = self.dialect
        plain = dialect.cast(self.column, "double")
        if dialect.has("is_number"):
            parsed = dialect.cast(self._folded, "double")
            typed, written = (dialect.spell("finite", each) if finite else each for each in (plain, parsed))
            is_number = dialect.spell("is_number", self._folded)
            branches = [
                (self._is_typed, typed),
                *self._when_coded(),
                *self._when_missing(*_INFINITIES),
                (is_number, written),
            ]
            return self._or_stop(branches, "a number", "number")
        markers = [*self._markers, *(() if dialect.reads_inf else _INFINITIES)]
        blank = f"WHEN {self._is_text} AND {self._is_among(markers, self._folded)} THEN NULL"
        coded = [f"WHEN {self._is_text} AND {test} THEN {result}" for test, result in self._when_coded()]
        if finite and dialect.has("is_finite"):
            return [*coded, blank, f"WHEN {dialect.spell('is_finite', plain)} THEN {plain}"]
        return [*coded, blank, f"ELSE {plain}"]

    def _flag(self) -> list[str]:
        dialect = self.dialect
        text = self._spell("flag_text") or self._folded
        spelt = [
            *self._when_missing(),
            (self._is_among(TRUE_TEXTS, text), "1"),
            (self._is_among(FALSE_TEXTS, text), "0"),
        ]
        if dialect.booleans_are_numbers:
            test = f"{self._is_typed} AND {self._spell('flag_number')} IN (0, 1)"
            branches = [(test, dialect.cast(self.column, "integer")), *spelt]
        else:
            number = dialect.cast(self._folded, "double")
            branches = [*spelt, (f"{number} IN (0, 1)", dialect.cast(number, "integer"))]
        return self._or_stop(branches, "true or false", "boolean")

    def _date(self, type: Type) -> list[str]:
        """Engines guess at the order of day and month, so only text that starts with its year is handed to them."""
        dialect = self.dialect
        text = self._spell("date_text") or self._folded
        typed = [(self._spell("is_date"), self._spell(f"read_{type}"))] if dialect.has("is_date") else []
        test = dialect.spell("is_iso", text)
        if type == "date":
            parsed = dialect.spell("parse_date", dialect.spell("substring", text, 1, 10))
        else:
            test += f" AND {text} NOT LIKE '%M'"  # AM or PM
            parsed = dialect.spell("parse_timestamp", f"REPLACE({dialect.spell('substring', text, 1, 19)}, 'T', ' ')")
        if dialect.has("is_parsed"):
            test += f" AND {dialect.spell('is_parsed', parsed, text)}"
        # The card's own markers, such as 9999-12-31, apply to text alone.
        missing = self._when_missing(only_if=self._spell("is_date_text") if self.missing else "")
        return self._or_stop([*typed, *missing, (test, parsed)], "a date such as 2025-07-01", type)

    @property
    def _is_text(self) -> str:
        return self._spell("is_text")

    @property
    def _is_typed(self) -> str:
        return self._spell("is_typed") or f"NOT ({self._is_text})"

    @property
    def _folded(self) -> str:
        return self._spell("folded")

    @property
    def _markers(self) -> list[str]:
        usual = () if self.dialect.words_are_missing else MISSING_MARKERS
        return list(dict.fromkeys([*usual, *(text.strip().upper() for text in self.missing)]))

    def _spell(self, form: str, **more: str) -> str:
        return self.dialect.spell(form, self.column, **more)

    def _is_among(self, texts: Sequence[str], text: str) -> str:
        return is_among(text, [string(each, self.dialect) for each in texts])

    def _when_coded(self) -> list[tuple[str, str]]:
        """Some engines change the case of ASCII letters only, so a code is also listed as those would leave it."""

        def spellings(code: str) -> list[str]:
            partly = ("".join(c.upper() if c.isascii() else c for c in each) for each in (code, code.lower()))
            return list(dict.fromkeys([folded(code), *partly]))

        return [
            (self._is_among(spellings(code), self._folded), number(stand_in(code), self.dialect)) for code in self.codes
        ]

    def _when_missing(self, *more: str, only_if: str = "") -> list[tuple[str, str]]:
        if not self._markers:
            return []
        test = self._is_among([*self._markers, *more], self._folded)
        return [(f"{self.column} IS NULL OR {f'{only_if} AND ' if only_if else ''}{test}", "NULL")]

    def _or_stop(self, branches: Sequence[tuple[str, str]], wanted: str, type: Type) -> list[str]:
        """Each test with its result, and for any other value an error."""
        dialect = self.dialect
        message = string(f"{self.name} is not {wanted}: ", dialect)
        readable = " OR ".join(test for test, _ in branches)
        stop = dialect.spell("stop", message, self._folded, type=dialect.types.of(type), readable=readable)
        return [*(f"WHEN {test} THEN {result}" for test, result in branches), f"ELSE {stop}"]


def is_case(lines: Sequence[str]) -> bool:
    return len(lines) > 1


def on_one_line(lines: Sequence[str]) -> str:
    return f"CASE {' '.join(lines)} END" if is_case(lines) else lines[0]
