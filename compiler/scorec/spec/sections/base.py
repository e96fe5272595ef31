"""What the sections of the spec share."""

from typing import Annotated, Any

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    StrictBool,
    StrictStr,
    StringConstraints,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import CoreSchema

from scorec.support.stored import Frozen


class SpecSection(Frozen):
    """A mapping in the spec."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_is_default(cls, content: Any) -> Any:
        return {} if content is None else content


def _as_expression(value: Any) -> Any:
    return str(value) if isinstance(value, bool | int | float) else value


def _as_list(value: Any) -> Any:
    if value is None:
        return []
    return value if isinstance(value, list | tuple) else [value]


def _plain_number(value: Any) -> Any:
    """Pydantic would read `true` as 1 and `010` as 10, which are more likely slips."""
    if isinstance(value, bool | str):
        raise ValueError(f"expected a number, not {value!r}: write it in plain digits, without quotes or leading zeros")
    return value


Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
Expression = Annotated[str, Field(min_length=1), BeforeValidator(_as_expression)]
Number = Annotated[float, BeforeValidator(_plain_number)]
Whole = Annotated[int, BeforeValidator(_plain_number)]
Share = Annotated[float, Field(ge=0, le=1), BeforeValidator(_plain_number)]
NotNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_plain_number)]
Count = Annotated[int, Field(ge=1), BeforeValidator(_plain_number)]
# A value of a column. `bind` converts it to the column's type; None stands for a missing value.
ColumnValue = Annotated[StrictStr | StrictBool | float, WithJsonSchema({"type": ["string", "boolean", "number"]})]


class _OneOrMore:
    """Marks a list of which a single item may be written without brackets."""

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return BeforeValidator(_as_list).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        listed = handler(schema)
        return {"anyOf": [listed, listed["items"]]}


OneOrMore = _OneOrMore()
Names = Annotated[tuple[Text, ...], OneOrMore]
