"""The versioned JSON files of a build: the base of their records, and how they are read and written."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from scorec.errors import ScorecError
from scorec.support.passwords import refuse_url

FORMAT = 2

Record = TypeVar("Record", bound=BaseModel)

_WIDTH = 120


class Frozen(BaseModel):
    """An immutable record that refuses unknown keys. A string under a field describes it in the JSON Schema."""

    # Not `defer_build`: two threads that first use a model together can then validate by its parent's fields.
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)


def read_json(path: Path, what: str) -> dict[str, Any]:
    """The content of a stored file, once its format is known to be one that this version reads."""
    refuse_url(path)
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        hint = "give a folder that `scorec build` wrote"
        raise ScorecError(f"{path}: cannot read the {what}: {error.strerror}", hint=hint) from None
    except (ValueError, RecursionError) as error:
        raise ScorecError(f"{path}: not a valid {what}: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise ScorecError(f"{path}: not a scorec {what}: it has no format version")
    if content["format"] > FORMAT:
        message = f"{path}: this {what} has format {content['format']}, and this scorec reads up to format {FORMAT}"
        raise ScorecError(message, hint="upgrade scorec")
    return content


def validate(model: type[Record], content: Mapping[str, Any], path: Path, **context: Any) -> Record:
    try:
        return model.model_validate(content, context=context)
    except ValidationError as error:
        problems = (f"{path}: {'.'.join(map(str, each['loc']))}: {each['msg']}" for each in error.errors()[:5])
        raise ScorecError(*problems, hint="the file was damaged or edited; build it again from its spec") from None


def json_text(content: Any, width: int = _WIDTH) -> str:
    """JSON for people: whatever fits on a line stays on one, so a bin is a row and a change is a small diff."""
    return _layout(content, "", width) + "\n"


def _layout(content: Any, indent: str, width: int) -> str:
    flat = json.dumps(content, ensure_ascii=False, allow_nan=False)
    if not isinstance(content, dict | list) or len(indent) + len(flat) <= width:
        return flat
    values = content.values() if isinstance(content, dict) else content
    if indent and not any(isinstance(value, dict | list) for value in values):
        return flat
    inner = indent + "  "
    if isinstance(content, list):
        return "[\n" + ",\n".join(inner + _layout(item, inner, width) for item in content) + f"\n{indent}]"
    items = (
        f"{inner}{json.dumps(key, ensure_ascii=False)}: {_layout(item, inner, width)}" for key, item in content.items()
    )
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"
