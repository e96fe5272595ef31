"""The options that set a card's characteristic by hand: the reverse of `classing.layout` and `classing.merging`."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing
from scorec.development.classing.cross import ANY, cell_blocks
from scorec.development.classing.merging import has_category, merged
from scorec.errors import ScorecError
from scorec.expr.columns import Column
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import BinReference, CharacteristicSpec

Options = dict[str, Any]  # by their keys in the spec


def hand_set_options(characteristic: Characteristic, stated: CharacteristicSpec, types: Mapping[str, Type]) -> Options:
    """The options that give exactly these bins, less those that are `stated` so already."""
    if len(characteristic.classings) > 1:
        return _combination_options(characteristic, stated, types)
    (classing,) = characteristic.classings
    rare = characteristic.rare_class
    wanted = _classing_options(characteristic.name, classing, stated, rare)
    if stated.kind == "linear" or characteristic.line:
        del wanted["bins"]
        wanted["as"] = "linear"
    if characteristic.line:
        wanted["clamp"] = (characteristic.line.low, characteristic.line.high)
    if not _merged_as_stated(characteristic, stated, types, rare):
        classes = ([cell for cell in bin.cells if cell != rare] for bin in characteristic.bins)
        wanted["merge"] = tuple(
            tuple(value_in_class(classing, cell) for cell in cells) for cells in classes if len(cells) > 1
        )
    return _changed(wanted, stated)


def _combination_options(
    characteristic: Characteristic, stated: CharacteristicSpec, types: Mapping[str, Type]
) -> Options:
    classings = characteristic.classings
    names = stated.combine if len(stated.combine) == len(classings) else tuple(characteristic.fields)
    parts = {}
    for name, classing in zip(names, classings, strict=True):
        blank = CharacteristicSpec()
        parts[name] = _changed(_classing_options(name, classing, blank, None), blank)
        # What `binning` says would apply to a part too, so these are stated whenever they could differ from it.
        parts[name] |= {
            key: getattr(classing, key) for key in ("closed", "special") if _could_differ(key, classing, stated)
        }
    wanted: Options = {"combine": names, "parts": parts}
    if not stated.merge or not _merged_as_stated(characteristic, stated, types, None):
        wanted["merge"] = tuple(tuple(_merge_cells(characteristic, bin.cells)) for bin in characteristic.bins)
    return _changed(wanted, stated)


def _could_differ(key: str, classing: Classing, stated: CharacteristicSpec) -> bool:
    return key in stated.model_fields_set and hasattr(classing, key)


def _classing_options(name: str, classing: Classing, stated: CharacteristicSpec, rare: int | None) -> Options:
    wanted: Options = {} if resolve_name(stated.source or name, [classing.field]) else {"from": classing.field}
    if isinstance(classing, NumberClassing):
        wanted |= {"bins": classing.cuts, "closed": classing.closed}
    else:
        wanted |= {"groups": classing.groups[:rare], "rare": () if rare is None else classing.groups[rare]}
    if classing.special:
        wanted["special"] = classing.special
    return wanted


def _changed(wanted: Options, stated: CharacteristicSpec) -> Options:
    """The wanted options that the spec does not state already."""
    present = stated.model_dump(by_alias=True)
    present["parts"] = {name: part.model_dump(by_alias=True, exclude_unset=True) for name, part in stated.parts.items()}
    return {key: value for key, value in wanted.items() if value != present[key]}


def _merged_as_stated(
    characteristic: Characteristic, stated: CharacteristicSpec, types: Mapping[str, Type], rare: int | None
) -> bool:
    """Whether the user's own `merge` gives these bins, so that it can stay as they wrote it."""
    classings, name = characteristic.classings, characteristic.name
    parts = tuple(CandidatePlan(name, each.field, types[each.field], stated, True) for each in classings)
    plan = parts[0] if len(parts) == 1 else CandidatePlan(name, "", "text", stated, True, parts)
    pooled = [] if rare is None else [[rare, classings[0].size - 1]]
    try:
        bins = merged(plan, Characteristic.of(name, classings, pooled)).bins
    except ScorecError:
        return False
    return {frozenset(bin.cells) for bin in bins} == {frozenset(bin.cells) for bin in characteristic.bins}


def _merge_cells(characteristic: Characteristic, cells: tuple[int, ...]) -> Iterator[BinReference]:
    for block in cell_blocks(characteristic.classings, cells):
        yield from product(*map(_merge_values, characteristic.classings, block))


def _merge_values(classing: Classing, classes: tuple[int, ...]) -> list[Category | None]:
    if len(classes) == classing.size and not has_category(classing, ANY):
        return [ANY]
    return [value_in_class(classing, each) for each in classes]


def value_in_class(classing: Classing, position: int) -> Category | None:
    """What names this class in `merge`."""
    if position == classing.missing_class:
        return None if has_category(classing, "missing") else "missing"
    if isinstance(classing, CategoryClassing):
        if position == classing.other_class:
            return "unlisted" if has_category(classing, "other") else "other"
        return next(category for category, home in classing.listed.items() if home == position)
    if position > len(classing.cuts):
        return classing.special[position - len(classing.cuts) - 1]
    edges = classing.cuts[max(0, position - 1) : position + 1] or (0.0,)
    trials = [*edges, sum(edges) / len(edges), *(edge + step for edge in edges for step in (1, -1))]
    trials += [math.nextafter(edge, towards) for edge in edges for towards in (math.inf, -math.inf)]
    classes = classing.classify(Column.of("number", trials))
    return next(trial for trial, found in zip(trials, classes, strict=True) if found == position)
