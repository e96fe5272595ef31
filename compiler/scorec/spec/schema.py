"""The JSON Schema of a spec, generated from its models."""

from typing import Any

from scorec.spec.sections.checks import CHECK_TYPES
from scorec.spec.spec import Spec


def spec_schema() -> dict[str, Any]:
    content = _with_shorthands(Spec.model_json_schema())
    for name, key in content["$defs"]["Checks"]["properties"].items():
        key["description"] += f" Default limit: {CHECK_TYPES[name].default_text}."
    return content


def _with_shorthands(content: dict[str, Any]) -> dict[str, Any]:
    """Describes every key, and admits the short forms that the models accept, so that editors do not flag them."""
    models = content["$defs"]
    for model in (content, *models.values()):
        for name, key in model["properties"].items():
            section = next((part["$ref"] for part in (key, *key.get("anyOf", ())) if "$ref" in part), None)
            if section and "description" not in key:
                key["description"] = models[section.rpartition("/")[2]]["description"]
            key.pop("title", None)
            if name in ("gain", "loss", "version"):
                key["anyOf"].append({"type": "number"})
        if model is not content:
            bare_score = model["title"] in ("Threshold", "CutoffSpec", "BandSpec")
            model["type"] = ["object", "null", *(["number"] if bare_score else [])]
    content["properties"]["characteristics"] |= {"type": ["object", "array"], "items": {"type": "string"}}
    return content
