"""The arguments and options that several commands take."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

Sheet = Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")]
HeaderRow = Annotated[int | None, Option(metavar="LINE", help="The line with the column names.")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="Such as cp1251.")]
Delimiter = Annotated[str | None, Option(metavar="CHAR", help="One character, or tab.")]
Decimal = Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")]
DateOrder = Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order of day, month and year.")]
FirstYear = Annotated[int | None, Option(metavar="YEAR", help="The earliest year that two digits can mean.")]
Percent = Annotated[str | None, Option(metavar="number|fraction", help="Whether 12.5% is 12.5 or 0.125.")]
Missing = Annotated[
    list[str] | None, Option(metavar="TEXT", help="A further text that means no value. May be repeated.")
]
Table = Annotated[str | None, Option(metavar="NAME", help="The table to read, if the data is a database's URL.")]
Query = Annotated[str | None, Option(metavar="SELECT", help="The query to read, instead of a table.")]

_OPTIONS = {
    "sheet": Sheet,
    "header_row": HeaderRow,
    "encoding": Encoding,
    "delimiter": Delimiter,
    "decimal": Decimal,
    "date_order": DateOrder,
    "first_year": FirstYear,
    "percent": Percent,
    "missing": Missing,
    "table": Table,
    "query": Query,
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer these options in place of the command's closing `**reading`, which then receives them."""
    *own, rest = inspect.signature(command).parameters.values()
    added = [
        rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=None, annotation=hint)
        for name, hint in _OPTIONS.items()
    ]
    vars(command)["__signature__"] = inspect.Signature([*own, *added])
    command.__annotations__.update(_OPTIONS)
    return command


SpecArgument = Annotated[Path, typer.Argument(metavar="SPEC", help="The YAML spec.")]


DataOption = Annotated[
    list[str] | None,
    typer.Option(
        "--data", metavar="FILE", help="A file, glob or database URL in place of data.source. Repeat it for more files."
    ),
]
