"""The keys that say where one table is, and how to read it."""

import codecs
import re
from collections import Counter
from typing import Annotated, Literal

from pydantic import Field, field_validator

from scorec.expr.tree import Type
from scorec.spec.sections.base import Count, Names, SpecSection, Text, Whole

# The keys that say how one file was saved.
FORMAT_KEYS = (
    "sheet", "header_row", "columns", "skip_rows", "encoding", "delimiter", "decimal", "date_order", "first_year",
    "epoch", "percent",
)  # fmt: skip


class SourceSpec(SpecSection):
    """One table: the applications, one that is joined to them, or the monthly one."""

    source: Names = ()
    """A file, a glob or a list of files, relative to the spec; or a database URL."""
    types: dict[str, Type] = {}
    """Column types, where inference would be wrong."""
    missing: Names = ()
    """Further texts that mean "no value" in number, date and boolean columns."""
    sheet: Text | None = None
    """The sheet of a workbook. It is needed if several sheets hold a table."""
    header_row: Count | None = None
    """The line of a text file, or the row of a sheet, that has the column names. By default it is found."""
    columns: Annotated[tuple[Text, ...], Field(min_length=1)] | None = None
    """Names for the columns of a file that has no header, in order. With `header_row`, they replace that line's."""
    skip_rows: Annotated[Whole, Field(ge=0, le=10_000)] | None = None
    """How many rows under the header are not data, such as labels or units. With no header, how many at the top."""
    encoding: Text | None = None
    """The encoding of a file with no byte-order mark, such as `cp1251`. By default UTF-8, or else `cp1252`."""
    delimiter: str | None = None
    """The character between the fields of a text file, or `tab`. By default it is found."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of numbers written as text. It is needed where the file does not show it, as in 1,234."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year. It is needed where the file does not show it, as in 01/02/2024."""
    first_year: Annotated[Whole, Field(ge=1800, le=2100)] | None = None
    """For two-digit years, the earliest year that one can mean: with 1940, 39 is 2039 and 40 is 1940."""
    epoch: Literal["excel", "sas"] | None = None
    """What a date that is a count of days starts from: 1900 for `excel`, the usual default, or 1960 for `sas`."""
    percent: Literal["number", "fraction"] | None = None
    """What 12.5% becomes: the `number` 12.5, which is the default, or the `fraction` 0.125."""
    table: Text | None = None
    """The table to read from a database."""
    query: Text | None = None
    """The SELECT to read from a database, instead of a table."""

    @field_validator("missing")
    @classmethod
    def _no_numbers(cls, texts: tuple[str, ...]) -> tuple[str, ...]:
        """A database holds such a code as a number, so the SQL would score it otherwise than the reader."""
        for text in texts:
            if re.fullmatch(r"[-+]?(0|[1-9]\d*)(\.\d*)?", text.strip()):
                raise ValueError(f"{text} is a number: list it under `special`, or turn it into NULL with NULLIF")
        return texts

    @field_validator("columns")
    @classmethod
    def _each_once(cls, names: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if repeated := [name for name, count in Counter(names or ()).items() if count > 1]:
            raise ValueError(f'"{repeated[0]}" is listed twice: give each column a name of its own')
        return names

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding "{name}"; common ones are utf-8, cp1252, cp1251 and gbk') from None
        return name and codecs.lookup(name).name

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, text: str | None) -> str | None:
        text = "\t" if text in ("tab", "\\t") else text
        if text is not None and (len(text) != 1 or text in '"\r\n\0'):
            raise ValueError("the delimiter must be one character other than a quote or a line end, or `tab`")
        return text

    @field_validator("decimal", mode="before")
    @classmethod
    def _mark_by_name(cls, mark: object) -> object:
        if mark == ".":
            return "point"
        return "comma" if mark == "," else mark
