"""The spec's `data` and `performance` sections."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from scorec.spec.sections.base import Count, Expression, OneOrMore, Text
from scorec.spec.sections.source import SourceSpec

MOST_MONTHS = 1200
# What `performance` gives each application.
ARREARS = (30, 60, 90)
PERFORMANCE_FIELDS = (
    "months_observed",
    "months_elapsed",
    "worst_dpd",
    "last_dpd",
    *(f"months_to_dpd_{days}" for days in ARREARS),
)


def _as_pairs(key: Any) -> Any:
    names = [key] if isinstance(key, str | int) else key
    if isinstance(names, list) and all(isinstance(name, str | int) for name in names):
        names = {str(name): name for name in names}
    if not (isinstance(names, dict) and names):
        raise ValueError("`key` needs a column's name, a list of names, or {ours: theirs}")
    return names


_NAME = {"type": "string"}
_KEY_SCHEMA = {"anyOf": [_NAME, {"type": "array", "items": _NAME}, {"type": "object", "additionalProperties": _NAME}]}


class KeyedSource(SourceSpec):
    """A table whose rows belong to applications."""

    key: Annotated[dict[Text, Text], BeforeValidator(_as_pairs), WithJsonSchema(_KEY_SCHEMA)]
    """The column that both tables have, or a list of such; or `{ours: theirs}`, where the names differ."""

    @property
    def as_data(self) -> "DataSpec":
        """The keys that say how to read it."""
        stated = self.model_fields_set & SourceSpec.model_fields.keys()
        return DataSpec().model_copy(update={name: getattr(self, name) for name in stated})


class JoinSpec(KeyedSource):
    """A table whose columns are added to each application. A key may match one of its rows at most."""

    rename: dict[Text, Text] = {}
    """New names for its columns, where the data has the same ones."""


class PerformanceSpec(KeyedSource):
    """A table with one row for each account and month, from which the outcome fields are made. See docs/tables.md."""

    month: Text
    """The column with the month: a date, or a whole number that rises by 1 a month."""
    days_past_due: Expression
    """An expression on this table's columns."""
    window: Annotated[Count, Field(le=MOST_MONTHS)] = 12
    """`worst_dpd` and `last_dpd` look at months 1 to this."""
    opened: Expression | None = None
    """The application's field whose month is month 1. By default, month 1 is the account's first row."""


class DataSpec(SourceSpec):
    """Where the data is, and how to read it."""

    id: Text | None = None
    """The column that identifies a row. It makes the hold-out split independent of row order."""
    date: Text | None = None
    """The application date, for figures by period."""
    weight: Text | None = None
    """The column with each row's weight."""
    weight_kind: Literal["frequency", "sampling"] = "frequency"
    """`frequency`: a row stands for that many observed rows. `sampling`: rows were drawn unevenly."""
    file_column: Text | None = None
    """The name of a further column, which holds the name of the file that each row came from."""
    engine: Text | None = None
    """Where the counting is done: `memory`, `database` (the source), or for Parquet `duckdb` or a Spark URL."""
    fit_rows: Count = 1_000_000
    """With an engine, the most rows that are fetched for the model's fit."""
    join: Annotated[tuple[JoinSpec, ...], OneOrMore] = ()
    """Left joins, in order."""
