"""Decides which fields are candidate characteristics, and checks the options of each."""

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

from scorec.card.classing import Category, category_text
from scorec.errors import Key
from scorec.expr.letter_codes import code_of, is_letter_code, stand_in
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type, number_text, type_of
from scorec.spec.binding.bins import as_category, key_as_value
from scorec.spec.binding.names import NameResolver
from scorec.spec.load import Document
from scorec.spec.plan import CandidatePlan, PassedOver
from scorec.spec.sections.characteristics import CharacteristicSpec
from scorec.support.hints import setting

MAX_CUTS = 200

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d([T ].*)?")
_FIXED_KEYS = ("points", "missing_points", "special_points", "other_points")
_KEY_NAMES = {"kind": "as", "source": "from"}
_CONFLICTS = {
    "bins": ("groups", "rare", "order", "clamp"),
    "groups": ("clamp",),
    "combine": ("bins", "groups", "order", "source", "kind", "clamp"),
}


def plan_candidates(
    document: Document, names: NameResolver, reserved: Mapping[str, PassedOver]
) -> tuple[list[CandidatePlan], dict[str, PassedOver]]:
    """The candidates, and the fields that were passed over. `reserved` gives the fields that serve another purpose."""
    spec = document.spec
    planner = _Planner(document, names)
    single = {
        name: planner.single(("characteristics", name), each)
        for name, each in spec.characteristics.items()
        if not each.combine
    }
    planned = [single[name] if name in single else planner.combined(name, single) for name in spec.characteristics]
    candidates = [candidate for candidate in planned if candidate]

    taken = {candidate.field for candidate in candidates} | {candidate.name for candidate in candidates}
    passed_over = {}
    for name in dict.fromkeys([*(names.columns.names if names.columns else names.inputs), *names.derived]):
        if name in taken:
            continue
        if name in reserved:
            passed_over[name] = reserved[name]
        elif not spec.takes_other_columns or name not in names.types:
            passed_over[name] = PassedOver.NOT_LISTED
        elif names.types[name] in ("date", "timestamp"):
            passed_over[name] = PassedOver.A_DATE
        elif _spells_dates(names, name):
            passed_over[name] = PassedOver.DATES_AS_TEXT
        elif candidate := planner.single((name,), None):
            candidates.append(candidate)
    return candidates, passed_over


def _spells_dates(names: NameResolver, name: str) -> bool:
    """A frame or SQLite keeps such a column as text. As categories, its values would never come again."""
    values = names.columns.values if names.columns else None
    levels = values[name].levels[:50] if values is not None and values.types.get(name) == "text" else ()
    return len(levels) > 1 and all(_ISO_DATE.fullmatch(level) for level in levels)


class _Planner:
    """Makes each candidate's plan. What is wrong goes to the resolver's errors, and that candidate gets no plan."""

    def __init__(self, document: Document, names: NameResolver) -> None:
        self.document, self.names = document, names
        self.fixed = not document.spec.model.description.fitted

    def single(self, key: Key, own: CharacteristicSpec | None) -> CandidatePlan | None:
        """`own` is what the spec says under this key; an automatic candidate has nothing."""
        name = str(key[-1])
        options = (own or CharacteristicSpec()).inheriting(self.document.spec.binning)
        where = (*key, "from") if options.source else key
        field = self.names.field(
            options.source or name, where, assume=_implied_type(options), on_key=not options.source
        )
        type = self.names.types.get(field or "")
        if field is None or type is None:
            return None
        before = len(self.names.errors)
        if own:
            self.check(key, options)
            self.check_type(key, options, field, type)
        if len(self.names.errors) == before:
            own_special = own is not None and "special" in own.model_fields_set
            options = options.model_copy(update=self.categories(key, options, field, type, own_special))
        return CandidatePlan(name, field, type, options, own is not None) if len(self.names.errors) == before else None

    def combined(self, name: str, single: Mapping[str, CandidatePlan | None]) -> CandidatePlan | None:
        options = self.document.spec.characteristics[name].inheriting(self.document.spec.binning)
        key = ("characteristics", name)
        self.check(key, options)
        if len(set(options.combine)) not in (2, 3) or len(set(options.combine)) < len(options.combine):
            self.names.error("`combine` needs two or three different characteristics", (*key, "combine"))
            return None
        parts = []
        for position, part in enumerate(options.combine):
            where = (*key, "combine", position)
            if part in options.parts:
                plan = self.single((*key, "parts", part), options.parts[part])
            elif listed := resolve_name(part, single):
                plan = single[listed]
            else:
                field = self.names.field(part, where, assume="text")
                plan = self.single((field,), None) if field else None
            if plan and (plan.options.kind == "linear" or plan.type in ("date", "timestamp")):
                self.names.error(f'"{part}" has no bins to cross: it is a linear term or a date', where)
            elif plan:
                parts.append(plan)
        return (
            CandidatePlan(name, "", "text", options, True, tuple(parts)) if len(parts) == len(options.combine) else None
        )

    def check(self, key: Key, options: CharacteristicSpec) -> None:
        """What can be checked without knowing the field."""
        error = self.names.error
        if not key[-1] or key[-1] != str(key[-1]).strip():
            error("a characteristic's name cannot be empty, or start or end with a space", key, on_key=True)
        given = {option for option in options.model_fields_set if getattr(options, option) not in (None, ())}
        if options.bins is not None:  # an empty list counts too: it asks for one bin
            given.add("bins")
        for option in sorted(_CONFLICTS.keys() & given):
            for other in given.intersection(_CONFLICTS[option]):
                other = _KEY_NAMES.get(other, other)
                error(f"`{other}` cannot go with `{option}`", (*key, other), "remove one", on_key=True)
        for option in given.intersection(() if self.fixed else _FIXED_KEYS):
            hint = "to change the points of a fitted card, use `adjustments`"
            error(f"`{option}` needs `model: {{type: fixed}}`", (*key, option), hint, on_key=True)
        for part in options.parts:
            if part not in options.combine or options.parts[part].combine:
                error(f'"{part}" must be named in `combine`, and be a single field', (*key, "parts", part), on_key=True)
        for position, (low, high) in enumerate(pairwise(options.bins or ()), start=1):
            if low >= high:
                message = f"cuts must ascend, but {number_text(high)} follows {number_text(low)}"
                error(message, (*key, "bins", position), "list each cut once, from low to high")
        if len(options.bins or ()) > MAX_CUTS:
            error(f"a characteristic can have at most {MAX_CUTS} cuts", (*key, "bins"))
        if options.clamp and (options.kind != "linear" or options.clamp[0] >= options.clamp[1]):
            error("`clamp` needs `as: linear`, and a low value before a high one", (*key, "clamp"))
        if options.kind == "linear" and given & {"bins", "groups", "order"}:
            error("a linear term has no bins or groups", (*key, "as"), "remove one or the other")
        if options.kind == "categories" and options.bins is not None:
            error("categories have `groups`, not `bins`", (*key, "bins"), on_key=True)

    def check_type(self, key: Key, options: CharacteristicSpec, field: str, type: Type) -> None:
        if type in ("date", "timestamp"):
            hint = f"derive a number from it, such as MONTHS_BETWEEN({field}, applied_on)"
            self.names.error(f'"{field}" is a date, which cannot be a characteristic', key, hint, on_key=True)
        elif type != "number" and (options.bins is not None or options.kind in ("bins", "linear")):
            option = "as" if options.bins is None else "bins"
            hint = f"categories take `groups`; if it holds numbers, set {setting('data.types', {field: 'number'})}"
            self.names.error(
                f'`{option}` needs a number here, but "{field}" is {type}', (*key, option), hint, on_key=True
            )

    def categories(
        self, key: Key, options: CharacteristicSpec, field: str, type: Type, own_special: bool
    ) -> dict[str, Any]:
        """`groups`, `order` and `special` in the field's type, with each category in one place only."""
        seen: set[Category] = set()
        codes = self.names.codes.get(field, ())

        def convert(values: tuple[Category, ...], *path: str | int) -> tuple[Category, ...]:
            converted = []
            for position, value in enumerate(values):
                where = (*key, *path, position)
                # Under `points` the category is the key, and what is written after it is its points.
                spots = () if path[0] == "points" else (where, where[:-1])
                written = next(filter(None, map(self.document.written, spots)), None)
                with self.names.collecting():
                    code = code_of(stand_in(value), codes) if path[0] == "special" and is_letter_code(value) else None
                    category = code or as_category(value, type, field, where, written)
                    if category in seen:
                        message = f"the category {category_text(category)} is listed twice"
                        self.names.error(message, where, "each category belongs in one group")
                    elif isinstance(category, str) and path[0] != "special":
                        self.names.warn_if_absent(field, category, where)
                    seen.add(category)
                    converted.append(category)
            return tuple(converted)

        update: dict[str, Any] = {"order": convert(options.order, "order")} if options.order else {}
        if options.groups is not None:
            seen.clear()  # the groups are then the bins, and `order` only says that they are ordered
            update["groups"] = tuple(convert(group, "groups", n) for n, group in enumerate(options.groups))
            if () in options.groups:
                self.names.error("a group is empty", (*key, "groups", options.groups.index(())))
        if options.rare:
            update["rare"] = convert(options.rare, "rare")
        if own_special:
            update["special"] = convert(options.special, "special")
        if options.groups is None and isinstance(options.points, dict) and not _is_cut_or_linear(options):
            # Each category under `points` is a bin, unless one of the lists above has placed it.
            groups: list[tuple[Category, ...]] = [(category,) for category in update.get("order", ())]
            for name in options.points:
                with self.names.collecting():
                    value = key_as_value(name, type)
                    if as_category(value, type, field, (*key, "points", name)) not in seen:
                        groups.append(convert((value,), "points", name))
            update["groups"] = tuple(groups)
        if options.special and not own_special:
            # The codes under `binning` apply to the fields of their own type.
            suited = (code for code in options.special if type_of(code) == type and code not in seen)
            update["special"] = tuple(dict.fromkeys(suited))
        if codes:
            self.check_codes(key, options, field, codes)
            # Whichever characteristic lists a code, it must fall in no other's interval.
            update["special"] = tuple(dict.fromkeys((*update.get("special", ()), *codes)))
        return update

    def check_codes(self, key: Key, options: CharacteristicSpec, field: str, codes: Sequence[str]) -> None:
        if options.kind == "categories" or options.groups is not None or options.order:
            message = f'"{field}" is a number with letter codes, so it takes bins and not categories'
            self.names.error(message, key, "derive a copy for the categories, in which a code is missing", on_key=True)
        if len(set(map(stand_in, codes))) < len(codes):
            message = f'two letter codes of "{field}" cannot be told apart, by a rare chance'
            self.names.error(message, key, "respell one in the data, or list it under `data.missing`", on_key=True)


def _is_cut_or_linear(options: CharacteristicSpec) -> bool:
    return options.bins is not None or options.kind == "linear"


def _implied_type(options: CharacteristicSpec) -> Type:
    """With no data to look at, the type that the options imply."""
    if _is_cut_or_linear(options):
        return "number"
    if isinstance(options.points, dict):
        return "text"
    values = [*(value for group in options.groups or () for value in group), *options.order, *options.special]
    types = set(map(type_of, values))
    if len(types) > 1:
        return "text"
    return types.pop() if types else "number"
