"""Warns of each key that a spec states in vain."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import BaseModel

from scorec.development.warnings.needs import NEEDS
from scorec.development.warnings.options import OPTION_NEEDS
from scorec.development.warnings.settings import Need, Setting, SpecFacts
from scorec.errors import Key, Problem
from scorec.spec.plan import CandidatePlan
from scorec.support.text import listed, quoted

_MOST_ALIKE = 3  # more keys than this, side by side and with one cause, share a warning


@dataclass(frozen=True)
class UnusedKey:
    """A key with a need that is not met."""

    setting: Setting
    explanation: str  # completes "the key has ..."
    hint: str | None


def find_unused(facts: SpecFacts) -> list[UnusedKey]:
    return list(_below(Setting((), facts.document.spec, facts), ""))


def unused_keys(facts: SpecFacts) -> list[Problem]:
    """A warning at each."""
    alike: dict[tuple[Key, str], list[UnusedKey]] = {}
    for each in find_unused(facts):
        alike.setdefault((each.setting.key[:-1], each.explanation), []).append(each)
    warnings = []
    for group in alike.values():
        warnings += [_warning(group)] if len(group) > _MOST_ALIKE else [_warning([each]) for each in group]
    return warnings


def _warning(group: Sequence[UnusedKey]) -> Problem:
    first = group[0]
    subject = listed([_subject(each.setting) for each in group], most=10)
    message = f"{subject} {'has' if len(group) == 1 else 'have'} {first.explanation}"
    return Problem(message, first.hint, first.setting.key, on_key=True)


def _subject(setting: Setting) -> str:
    if isinstance(setting.key[-1], str):
        return f"`{setting.name}`"
    return quoted(getattr(setting.value, "name", setting.value))


def _below(parent: Setting, path: str) -> Iterator[UnusedKey]:
    """What lies under an unused key needs no warning of its own."""
    for step, pattern, value in _stated(parent.value):
        setting = Setting((*parent.key, step), value, parent.facts)
        here = f"{path}.{pattern}".lstrip(".")
        if unused := _unused_option(setting, path) or _first_unmet(setting, NEEDS.get(here, ())):
            yield unused
        else:
            yield from _below(setting, here)


def _stated(value: Any) -> Iterator[tuple[str | int, str, Any]]:
    """Each key or position under a value, with its step in a path. A key that asks for nothing is left out."""
    if isinstance(value, BaseModel):
        for name, field in type(value).model_fields.items():
            item = getattr(value, name)
            if name in value.model_fields_set and item not in (None, (), {}) and not item is field.default is False:
                yield field.alias or name, field.alias or name, item
    elif isinstance(value, dict):
        yield from ((name, "*", item) for name, item in value.items())
    elif isinstance(value, tuple):
        yield from ((position, "*", item) for position, item in enumerate(value))


def _first_unmet(setting: Setting, needs: Iterable[Need]) -> UnusedKey | None:
    return next((UnusedKey(setting, need.explain(setting), need.hint) for need in needs if need.unmet(setting)), None)


def _unused_option(setting: Setting, section: str) -> UnusedKey | None:
    needs = OPTION_NEEDS.get(setting.name, ())
    if not needs or section not in ("binning", "characteristics.*", "characteristics.*.parts.*"):
        return None
    if section == "binning":
        return _first_unmet(setting, needs) or _unused_default(setting, needs)
    (candidate,) = (each for each in setting.plan.candidates if each.name == setting.key[1])
    if is_part := section != "characteristics.*":
        candidate = candidate.parts[candidate.options.combine.index(str(setting.key[3]))]
    return _first_unmet(replace(setting, candidate=candidate, is_part=is_part), needs)


def _unused_default(setting: Setting, needs: Iterable[Need]) -> UnusedKey | None:
    """A key under `binning` is unused only if every characteristic states its own, or has no use for it."""
    # In a frozen spec it still stands for any candidate that is put back.
    if not setting.facts.knows_candidates or setting.spec.history:
        return None
    heirs = (replace(setting, candidate=each, is_part=part) for each, part in _inheriting(setting))
    causes = []
    for heir in heirs:
        if not (unused := _first_unmet(heir, needs)):
            return None
        causes.append(unused)
    if not causes:
        return UnusedKey(setting, "no effect: every characteristic states its own", None)
    if len({each.explanation for each in causes}) > 1:
        return UnusedKey(setting, "no effect: no characteristic has a use for it", None)
    return UnusedKey(setting, causes[0].explanation, None)


def _inheriting(setting: Setting) -> Iterator[tuple[CandidatePlan, bool]]:
    """The candidates that take this key from `binning`; and the parts that do, each with True."""
    stated = setting.spec.characteristics

    def inherits(*written: Any) -> bool:
        own = next(filter(None, written), None)
        return own is None or setting.name not in own.model_fields_set

    for each in setting.plan.candidates:
        if inherits(stated.get(each.name)):
            yield each, False
        for part in each.parts:
            if inherits(each.options.parts.get(part.name), stated.get(part.name)):
                yield part, True
