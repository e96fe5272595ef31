"""Reading options for the jobs that have no spec of their own."""

import csv
from collections.abc import Mapping
from pathlib import Path

from pydantic import ValidationError

from scorec.data.streams import plain_file_errors
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.spec.sections.data import DataSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.spec.yaml_text import read_yaml

READING_KEYS = (*FORMAT_KEYS, "missing", "table", "query")


def reading_options(given: Mapping[str, object]) -> DataSpec:
    """Each argument is a key of the spec's `data` section. None leaves it unset."""
    if unknown := [name for name in given if name not in READING_KEYS]:
        raise ScorecError(*(f'unknown option "{name}"{did_you_mean(name, READING_KEYS)}' for name in unknown))
    if isinstance(names := given.get("columns"), str):
        given = {**given, "columns": next(csv.reader([" ".join(names.splitlines())], skipinitialspace=True))}
    try:
        return DataSpec.model_validate({name: value for name, value in given.items() if value is not None})
    except ValidationError as error:
        causes = ((str(each["loc"][0]), each["msg"].removeprefix("Value error, ")) for each in error.errors())
        raise ScorecError(*(Problem(f"--{key.replace('_', '-')}: {cause}") for key, cause in causes)) from None


def fallback_options(build: Path) -> DataSpec:
    """How a build's own data was read, if its spec is still there. Loading all of the spec would slow every run."""
    path = (build if build.is_dir() else build.parent) / "spec.yaml"
    if not path.is_file():
        return DataSpec()
    with plain_file_errors(str(path), UnicodeError):
        content = read_yaml(str(path), path.read_text("utf-8-sig")).content
    section = content.get("data") if isinstance(content, dict) else None
    if not isinstance(section, dict):
        return DataSpec()
    keys = (
        *FORMAT_KEYS,
        "file_column",
        "table",
        "query",
        *(("join", "types", "missing") if section.get("join") else ()),
    )
    try:
        return DataSpec.model_validate({key: section[key] for key in keys if key in section})
    except ValidationError:
        raise ScorecError(f"{path}: `data` is not valid", hint=f"see why with: scorec check {path}") from None
