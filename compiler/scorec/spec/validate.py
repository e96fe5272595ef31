"""Checks plain values against the spec's models, and puts pydantic's findings in an analyst's words."""

import copy
import typing
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import BaseModel, ValidationError

from scorec.errors import Key, Problem, ScorecError, closest, did_you_mean
from scorec.spec.spec import Spec

SPEC_FORMAT = 1  # new keys only add, so it does not rise with the card's
_EXPECTED = {
    "dict": "keys with values", "model": "keys with values", "tuple": "a list, such as [a, b]", "string": "text",
    "float": "a number", "int": "a whole number", "bool": "true or false", "finite": "an ordinary number",
}  # fmt: skip
_STARTS = "a spec starts with `scorec: 1` and `name: ...`; `scorec init` writes one"
_DAMAGED = "`scorec freeze` wrote this section: restore it, or delete all of `history`, which changes no score"


def validate_spec(content: Any) -> tuple[Spec, list[Problem]]:
    """The spec and its problems. Faulty keys are set aside where possible, so that later checks can run too."""
    if not isinstance(content, dict):
        raise ScorecError("the spec is empty" if content is None else "this is not a spec", hint=_STARTS, key=())
    if isinstance(version := content.get("scorec"), int) and version > SPEC_FORMAT:
        message = f"this spec has format {version}, and this scorec reads up to format {SPEC_FORMAT}"
        raise ScorecError(message, hint="upgrade scorec", key=("scorec",))
    try:
        return Spec.model_validate(content), []
    except ValidationError as error:
        found = {_key(each["loc"], content): each for each in reversed(error.errors())}
    # A union reports each of its members; the deepest finding is the telling one.
    deepest = {
        key: each
        for key, each in reversed(found.items())
        if not any(other[: len(key)] == key and other != key for other in found)
    }
    # A misspelt key is also missing under its right name; say it once.
    unknown = [key for key, each in deepest.items() if each["type"] == "extra_forbidden"]
    meant = {(*key[:-1], closest(str(key[-1]), _keys_at(key[:-1]))) for key in unknown}
    problems = [_problem(key, each) for key, each in deepest.items() if key not in meant]
    problems = [_in_history(each) if (each.key or ())[:1] == ("history",) else each for each in problems]
    try:
        return Spec.model_validate(_pruned(content, [problem.key or () for problem in problems])), problems
    except ValidationError:
        raise ScorecError(*problems) from None


def _in_history(problem: Problem) -> Problem:
    return replace(problem, message=f"`history` is damaged: {problem.message}", hint=_DAMAGED)


def _key(location: tuple[Any, ...], content: Any) -> Key:
    """The path of a finding, without the steps that pydantic adds for the members of a union."""
    key: list[str | int] = []
    for step in location:
        if (isinstance(content, dict) and step in content) or (
            isinstance(content, list) and step in range(len(content))
        ):
            key.append(step)
            content = content[step]
        elif step in _keys_at(tuple(key)):
            return (*key, step)
    return tuple(key)


def _problem(key: Key, finding: Mapping[str, Any]) -> Problem:
    """One of pydantic's findings, reworded."""
    kind, given = finding["type"], finding["input"]
    if kind == "extra_forbidden":
        known = _keys_at(key[:-1])
        guess = did_you_mean(str(key[-1]), known)
        section, dot, rest = str(key[-1]).partition(".")
        if dot and rest and (section in known or section in key[-2:-1]):
            hint = f"a dot stands for a level of indentation: write `{rest}` under `{section}`"
            return Problem(f'unknown key "{key[-1]}"', hint, key, on_key=True)
        return Problem(f'unknown key "{key[-1]}"{guess}', f"the keys here are {', '.join(known)}", key, on_key=True)
    if kind == "missing" and isinstance(finding["loc"][-1], str):
        return Problem(f'the key "{key[-1]}" is missing', _STARTS if len(key) == 1 else None, key)
    shown = {dict: "a mapping", list: "a list", type(None): "nothing"}.get(type(given)) or f'"{str(given)[:60]}"'
    if kind == "literal_error":
        expected = finding["ctx"]["expected"].replace("'", "")
        guess = did_you_mean(str(given), expected.replace(" or ", ", ").split(", "))
        return Problem(f"{shown} is not a choice for `{key[-1]}`{guess}", f"write {expected}", key)
    if kind == "value_error":
        return Problem(str(finding["ctx"]["error"]), key=key)
    name = next((f"`{step}`" for step in reversed(key) if isinstance(step, str)), "the spec")
    if kind == "string_too_short":
        escaped = isinstance(given, str) and given.strip(" ")
        cause = "in double quotes, a backslash starts an escape: write '\\N' in single quotes"
        return Problem(f"{name} is empty", cause if escaped else None, key)
    if (expected := _EXPECTED.get(kind.partition("_")[0])) and kind != "string_too_long":
        return Problem(f"{name} needs {expected}, not {shown}", key=key)
    if kind == "missing":
        return Problem(f"{name} has too few values", key=key)
    words = finding["msg"].replace(" after validation", "").split(" ", 1)[1]
    return Problem(f"{name} {words}", key=key)


def _keys_at(path: Key) -> list[str]:
    """The keys that the mapping at this path may have; none where they are the user's own names."""
    kind: Any = Spec
    for step in path:
        if _is_model(kind):
            kind = next((f.annotation for n, f in kind.model_fields.items() if (f.alias or n) == step), None)
        else:
            kind = next((arg for arg in reversed(typing.get_args(kind)) if arg is not Ellipsis), None)
        if typing.get_origin(kind) not in (dict, tuple):
            kind = next(filter(_is_model, typing.get_args(kind)), kind)
    return [field.alias or name for name, field in kind.model_fields.items()] if _is_model(kind) else []


def _is_model(kind: Any) -> bool:
    return isinstance(kind, type) and typing.get_origin(kind) is None and issubclass(kind, BaseModel)


def _pruned(content: dict[str, Any], keys: list[Key]) -> dict[str, Any]:
    content = copy.deepcopy(content)
    for key in keys:
        while key and isinstance(key[-1], int):
            key = key[:-1]
        holder: Any = content
        try:
            for step in key[:-1]:
                holder = holder[step]
            del holder[key[-1]]
        except (KeyError, IndexError, TypeError):
            continue
    return content
