"""The arguments and options that several commands take."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

SpecArgument = Annotated[Path, Argument(metavar="SPEC", help="The YAML spec.")]
DataOption = Annotated[
    list[str] | None,
    Option(
        "--data", metavar="FILE", help="A file, glob or database URL in place of data.source. Repeat it for more files."
    ),
]
JoinOption = Annotated[
    list[str] | None,
    Option("--join", metavar="FILE", help="The table for an entry of data.join. Give it once for each, in order."),
]
PerformanceOption = Annotated[
    list[str] | None,
    Option("--performance", metavar="FILE", help="The monthly table of `performance`. Repeat it for more files."),
]
PopulationRateOption = Annotated[
    float | None, Option("--population-bad-rate", metavar="RATE", help="The true bad rate, if goods were thinned.")
]
KeepOption = Annotated[
    list[str] | None, Option("--keep", metavar="COLUMN", help="A column to copy to the output. May be repeated.")
]
NoEscapeOption = Annotated[
    bool, Option("--no-escape-formulas", help="Write text such as =2+2 to a text file with no apostrophe before it.")
]


_READING_OPTIONS = {
    "sheet": Annotated[str | None, Option(metavar="NAME", help="The sheet of a workbook.")],
    "header_row": Annotated[int | None, Option(metavar="LINE", help="The line with the column names.")],
    "columns": Annotated[
        str | None, Option(metavar="A,B,C", help="Names for the columns of a file that has no header.")
    ],
    "skip_rows": Annotated[int | None, Option(metavar="N", help="Rows under the header that are not data.")],
    "encoding": Annotated[str | None, Option(metavar="NAME", help="Such as cp1251.")],
    "delimiter": Annotated[str | None, Option(metavar="CHAR", help="One character, or tab.")],
    "decimal": Annotated[str | None, Option(metavar="point|comma", help="The decimal mark.")],
    "date_order": Annotated[str | None, Option(metavar="dmy|mdy|ymd", help="The order of day, month and year.")],
    "first_year": Annotated[int | None, Option(metavar="YEAR", help="The earliest year that two digits can mean.")],
    "epoch": Annotated[str | None, Option(metavar="excel|sas", help="Whose count of days a date is.")],
    "percent": Annotated[str | None, Option(metavar="number|fraction", help="Whether 12.5% is 12.5 or 0.125.")],
    "missing": Annotated[
        list[str] | None, Option(metavar="TEXT", help="A further text that means no value. May be repeated.")
    ],
    "table": Annotated[str | None, Option(metavar="NAME", help="The table to read, if the data is a database's URL.")],
    "query": Annotated[str | None, Option(metavar="SELECT", help="The query to read, instead of a table.")],
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows typer the reading options in place of the command's closing `**reading`, which then receives them."""
    *own, rest = inspect.signature(command).parameters.values()
    added = [
        rest.replace(name=name, kind=rest.KEYWORD_ONLY, default=None, annotation=hint)
        for name, hint in _READING_OPTIONS.items()
    ]
    vars(command)["__signature__"] = inspect.Signature([*own, *added])
    command.__annotations__.update(_READING_OPTIONS)
    return command
