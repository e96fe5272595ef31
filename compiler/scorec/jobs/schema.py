"""`schema`: the JSON Schemas of the stored files."""

import json
from typing import Any, Literal

SchemaName = Literal["spec", "card", "evidence"]


def schema_text(name: SchemaName) -> str:
    return json.dumps(schema(name), indent=1, ensure_ascii=False) + "\n"


def schema(name: SchemaName) -> dict[str, Any]:
    if name == "spec":
        from scorec.spec.schema import spec_schema

        content = spec_schema()
    elif name == "card":
        from scorec.card.card import Scorecard

        content = Scorecard.model_json_schema()
        content["properties"]["fingerprint"] = {"type": "string", "description": "A SHA-256 of all the rest."}
        content["required"] = ["format", "fingerprint", "base_points", *content["required"]]
    else:
        from scorec.records.evidence import Evidence

        content = Evidence.model_json_schema()
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **content}
