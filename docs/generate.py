"""Writes schemas/, the spec reference and the table of checks. `make generated` runs it; a test checks the result."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scorec.evidence.checks import run
from scorec.jobs.schema import schema, schema_text
from scorec.spec.sections.checks import CHECK_TYPES, Checks

ROOT = Path(__file__).parents[1]
TYPE_WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false", "number": "number"}

Schema = dict[str, Any]


def generated() -> dict[str, str]:
    files = {f"schemas/{name}.schema.json": schema_text(name) for name in ("spec", "card", "evidence")}
    introduction = (ROOT / "docs" / "spec.md").read_text(encoding="utf-8").partition("## Keys")[0]
    spec = schema("spec")
    note = "## Keys\n\n<!-- From here on, written by `make generated`. -->\n"
    files["docs/spec.md"] = introduction + note + "".join(sections(spec, "", spec["$defs"], {}))
    files["docs/checks.md"] = with_check_table((ROOT / "docs" / "checks.md").read_text(encoding="utf-8"), spec)
    return files


def with_check_table(page: str, spec: Schema) -> str:
    """The column `value` is written by hand, and starts as the check's docstring. The others follow its description."""
    before, head, rest = page.partition("| name | value | default | runs in |\n|---|---|---|---|\n")
    table, _, after = rest.partition("\n\n")
    values = dict(re.findall(r"^\| `(\w+)` \| (.*?) \|", table, re.MULTILINE))
    rows = []
    for name, check in Checks():
        described = CHECK_TYPES[name]
        value = values.get(name) or one_line(spec["$defs"]["Checks"]["properties"][name]["description"])
        default = (
            f"{check.bound} {described.default_text}" if check else f"{described.default_text}; runs only if listed"
        )
        commands = ["build"] if name in run.BUILD_CHECKS else []
        commands += ["monitor"] if described.monitored != "never" else []
        rows.append(f"| `{name}` | {value} | {default} | {', '.join(commands)} |\n")
    return f"{before}{head}{''.join(rows)}\n{after}"


def sections(model: Schema, path: str, models: Schema, seen: dict[str, str]) -> Iterator[str]:
    """A table for this mapping, then one for each mapping below it that has not had one."""
    below = {}
    for name, key in model["properties"].items():
        for title, suffix in references(key):
            if title not in seen:
                seen[title] = below[title] = f"{path}.{name}{suffix}".lstrip(".")
    inherited = models["Binning"]["properties"] if model["title"] == "CharacteristicSpec" else {}
    yield f"\n### {f'`{path}`' if path else 'The top level'}\n\n{one_line(model['description'])}"
    yield " It also takes every key of [`binning`](#binning).\n" if inherited else "\n"
    yield "\n| key | value | default | meaning |\n|---|---|---|---|\n"
    for name, key in model["properties"].items():
        if name not in inherited:
            default = "required" if name in model.get("required", ()) else default_of(key)
            yield f"| `{name}` | {kind(key, seen)} | {default} | {one_line(key['description'])} |\n"
    for title, where in below.items():
        yield from sections(models[title], where, models, seen)


def references(key: Schema, suffix: str = "") -> Iterator[tuple[str, str]]:
    if "$ref" in key:
        yield key["$ref"].rpartition("/")[2], suffix
    for part in key.get("anyOf", ()):
        yield from references(part, suffix)
    for holder, more in (("items", "[]"), ("additionalProperties", ".NAME")):
        if isinstance(key.get(holder), dict):
            yield from references(key[holder], suffix + more)


def kind(key: Schema, seen: dict[str, str]) -> str:
    if "$ref" in key:
        path = seen[key["$ref"].rpartition("/")[2]]
        return f"[keys](#{''.join(each for each in path.lower() if each.isalnum() or each == '_')})"
    if "enum" in key or "const" in key:
        return ", ".join(f"`{choice}`" for choice in key.get("enum") or [key["const"]])
    if "anyOf" in key:
        kinds = list(dict.fromkeys(kind(part, seen) for part in key["anyOf"] if part.get("type") != "null"))
        return "value" if "value" in kinds and len(kinds) == 2 and "list" not in kinds[0] else " or ".join(kinds)
    if isinstance(key.get("additionalProperties"), dict):
        return f"NAME: {kind(key['additionalProperties'], seen)}"
    if key.get("type") == "array":
        return "[low, high]" if "prefixItems" in key else f"list of {kind(key['items'], seen)}"
    return "value" if isinstance(key["type"], list) else TYPE_WORDS[key["type"]]


def default_of(key: Schema) -> str:
    default = key.get("default")
    if default is None or isinstance(default, dict | list):
        return ""
    return f"`{default if isinstance(default, str) else json.dumps(default)}`"


def one_line(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


if __name__ == "__main__":
    for file, text in generated().items():
        (ROOT / file).write_text(text, encoding="utf-8", newline="\n")
