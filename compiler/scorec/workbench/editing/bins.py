"""Turns an edit of bins into the options of the spec that give exactly those bins."""

import math
import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing, category_text
from scorec.development.classing.layout import is_hand_set, joined, with_cuts, with_groups
from scorec.development.classing.merging import merged
from scorec.errors import ScorecError
from scorec.expr.letter_codes import is_letter_code
from scorec.expr.tree import Type, number_text
from scorec.jobs.freeze.options import Options, hand_set_options, value_in_class
from scorec.spec.binding.bins import as_category, find_class
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import BinReference
from scorec.workbench.editing import edits

_NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
_BY_HAND = ("bins", "groups", "rare", "merge")
_EMPTY_MEANS_UNSET = ("merge", "rare")


def typed_number(text: str) -> float:
    """No comma is taken, since it parts thousands for some and decimals for others."""
    if not _NUMBER.fullmatch(text.strip()) or not math.isfinite(value := float(text)):
        raise ScorecError(f'"{text}" is not a number', hint="write it as 1234.5")
    return value + 0.0


@dataclass
class BinLayout:
    """The classes of one field. Those with the same number under `bins` are one bin, by the spec's `merge`."""

    plan: CandidatePlan
    shown: Characteristic
    cuts: list[float]
    groups: list[list[Category]]
    rare: list[Category]
    special: list[Category]
    bins: list[int]  # of the intervals or groups, the special codes, missing, and for categories other

    @classmethod
    def of(cls, plan: CandidatePlan, shown: Characteristic) -> Self:
        """A row that is `nearest` is taken by itself, since it must stay free to follow the risk."""
        (classing,) = shown.classings
        layout = cls(plan, shown, [], [], [], list(classing.special), [])
        if isinstance(classing, NumberClassing):
            layout.cuts = list(classing.cuts)
        else:
            layout.groups = [list(group) for group in classing.groups]
            layout.rare = [] if shown.rare_class is None else layout.groups.pop()
        layout.bins = layout._without_rare(merged(plan, layout._unmerged()).bin_of_cell)
        return layout

    @property
    def ordinary(self) -> int:
        return len(self.cuts) + 1 if self._is_number else len(self.groups)

    @property
    def _is_number(self) -> bool:
        return isinstance(self.shown.classings[0], NumberClassing)

    def place_of(self, cell: int) -> int:
        """A cell of the shown bins as a position in `bins`, before any change. Rare categories count as other."""
        if cell >= self.shown.classings[0].size:
            raise _no_such("class")
        if not self.rare or cell < len(self.groups):
            return cell
        return len(self.bins) - 1 if cell == len(self.groups) else cell - 1

    def is_joined(self, cell: int) -> bool:
        return self.bins.count(self.bins[self.place_of(cell)]) > 1

    def characteristic(self) -> Characteristic:
        unmerged = self._unmerged()
        sets: dict[int, list[int]] = {}
        for number, position in zip(self.bins, self._without_rare(unmerged.bin_of_cell), strict=True):
            sets.setdefault(number, []).append(position)
        return joined(unmerged, list(sets.values()))

    def split(self, value: float) -> None:
        """Of the whole bin, if it has several intervals. Whatever else had joined it stays with its lower part."""
        self._refuse_cut(value)
        at = bisect_left(self.cuts, value)
        lower, upper = self.bins[at], self._new_bin()
        above = [upper if each == lower else each for each in self.bins[at : self.ordinary]]
        self.bins[at + 1 : self.ordinary] = above
        self.cuts.insert(at, value)

    def move_cut(self, cut: int, value: float) -> None:
        if cut >= len(self.cuts):
            raise _no_such("cut")
        edges = [-math.inf, *self.cuts, math.inf]
        if edges[cut] < value < edges[cut + 2]:
            self.cuts[cut] = value
        else:
            self._refuse_cut(value)
            self.remove_cut(cut)
            self.split(value)

    def remove_cut(self, cut: int) -> None:
        if cut >= len(self.cuts):
            raise _no_such("cut")
        self._join(cut, cut + 1)
        del self.cuts[cut], self.bins[cut + 1]

    def merge(self, first: int, second: int) -> None:
        """Of two ordinary classes. Intervals that then lie side by side in one bin become one."""
        self._join(first, second)
        if not self._is_number:
            self.move(list(self.groups[second]), first)
            return
        for cut in reversed(range(len(self.cuts))):
            if self.bins[cut] == self.bins[cut + 1] == self.bins[first]:
                self.remove_cut(cut)

    def move(self, categories: Sequence[Category], to: int | None) -> None:
        """To a group; to a new one if `to` is None; or to the last class, which is other."""
        if to is None:
            to = len(self.groups)
            self.groups.append([])
            self.bins.insert(to, self._new_bin())
        home = self.groups[to] if to < len(self.groups) else self.rare
        for other in (*self.groups, self.rare):
            if other is not home:
                other[:] = [category for category in other if category not in categories]
        home += [category for category in categories if category not in home]
        self._drop_empty_groups()

    def add_special(self, code: Category) -> None:
        if code in self.special:
            raise ScorecError(f"{category_text(code)} is a special code already")
        self.bins.insert(self.ordinary + len(self.special), self._new_bin())
        self.special.append(code)
        for group in (*self.groups, self.rare):
            group[:] = [category for category in group if category != code]
        self._drop_empty_groups()

    def remove_special(self, place: int) -> None:
        """A category keeps its bin, as a group."""
        if not 0 <= place - self.ordinary < len(self.special):
            raise _no_such("special code")
        code, number = self.special.pop(place - self.ordinary), self.bins.pop(place)
        if not self._is_number:
            self.bins.insert(len(self.groups), number)
            self.groups.append([code])

    def put(self, place: int, beside: int | None) -> None:
        """Takes a class out of its bin, and into that of another if one is given."""
        self.bins[place] = self._new_bin() if beside is None else self.bins[beside]

    def _unmerged(self) -> Characteristic:
        plan = replace(self.plan, options=self.plan.options.model_copy(update={"special": tuple(self.special)}))
        if self._is_number:
            return with_cuts(plan, self.cuts, self.shown.line)
        return with_groups(plan, self.groups, self.rare)

    def _without_rare(self, by_cell: list[int]) -> list[int]:
        return [each for cell, each in enumerate(by_cell) if not (self.rare and cell == len(self.groups))]

    def _new_bin(self) -> int:
        return max(self.bins) + 1

    def _join(self, first: int, second: int) -> None:
        kept, gone = self.bins[first], self.bins[second]
        self.bins = [kept if each == gone else each for each in self.bins]

    def _drop_empty_groups(self) -> None:
        for position in reversed(range(len(self.groups))):
            if not self.groups[position]:
                del self.groups[position], self.bins[position]

    def _refuse_cut(self, value: float) -> None:
        if value in self.cuts:
            raise ScorecError(f"there is a cut at {number_text(value)} already")


def edited_options(edit: edits.BinEdit, plan: CandidatePlan, types: Mapping[str, Type]) -> Options:
    """The options to change, by their keys in the spec. None takes one away."""
    if edit.shown.fields != plan.fields:
        raise _no_such("characteristic")
    if isinstance(edit, edits.Rebin):
        return _automatic(edit, plan)
    if plan.parts:
        if not isinstance(edit, edits.MergeWithNext) or edit.bin + 1 >= len(edit.shown.bins):
            raise ScorecError("the bins of a combination can only be merged here", hint="edit its parts in the spec")
        return hand_set_options(joined(edit.shown, [(edit.bin, edit.bin + 1)]), plan.options, types)
    layout = BinLayout.of(plan, edit.shown)
    if isinstance(edit, edits.AddSpecial | edits.RemoveSpecial | edits.PlaceClass):
        options = _apply_to_a_class(edit, layout)
        joins = isinstance(edit, edits.PlaceClass) and isinstance(edit.to, int)
        return _options(layout, types, by_hand=is_hand_set(plan) or (joins and not edit.shown.line)) | options
    _apply(edit, layout)
    return _options(layout, types, by_hand=True)


def _apply(edit: edits.BinEdit, layout: BinLayout) -> None:
    shown = edit.shown
    has_cuts = isinstance(shown.classings[0], NumberClassing) and not shown.line
    match edit:
        case edits.MoveCut() if has_cuts:
            layout.move_cut(edit.cut, typed_number(edit.to))
        case edits.Split() if has_cuts:
            layout.split(typed_number(edit.at))
        case edits.RemoveCut() if has_cuts:
            layout.remove_cut(edit.cut)
        case edits.MergeWithNext() if [each.kind for each in shown.bins[edit.bin :][:2]] == ["ordinary"] * 2:
            layout.merge(*(each.cells[0] for each in shown.bins[edit.bin :][:2]))
        case edits.MoveCategories() if isinstance(shown.classings[0], CategoryClassing):
            layout.move(edit.categories, None if edit.to == "new" else _home_in(layout, edit.to))
        case _:
            raise ScorecError(f'that cannot be done to the bins of "{edit.name}"')


def _home_in(layout: BinLayout, bin: int) -> int:
    """The class of a shown bin that can take categories."""
    homes = [place for place in _places(layout, bin) if place < layout.ordinary or place == len(layout.bins) - 1]
    if not homes:
        raise ScorecError("that bin takes no categories", hint="make a new group, and place that row with it")
    return homes[0]


def _places(layout: BinLayout, bin: int) -> list[int]:
    if bin >= len(layout.shown.bins):
        raise _no_such("bin")
    return [layout.place_of(cell) for cell in layout.shown.bins[bin].cells]


def _apply_to_a_class(edit: edits.AddSpecial | edits.RemoveSpecial | edits.PlaceClass, layout: BinLayout) -> Options:
    """Gives the options that are no part of the bins."""
    (classing,) = edit.shown.classings
    if isinstance(edit, edits.AddSpecial):
        layout.add_special(_typed_code(edit.code, layout.plan, classing))
        return {"special": layout.special}
    place = layout.place_of(edit.cell)
    if isinstance(edit, edits.RemoveSpecial):
        layout.remove_special(place)
        return {"special": layout.special}
    if place < layout.ordinary:
        raise _no_such("row of missing, special or other values")
    key = f"{classing.kinds[edit.cell]}_as"
    if isinstance(edit.to, str):
        layout.put(place, None)
        return {key: edit.to}
    others = [each for each in _places(layout, edit.to) if each != place]
    layout.put(place, others[0] if others else None)
    return {} if key == "special_as" and len(layout.special) > 1 else {key: None}


def _typed_code(text: str, plan: CandidatePlan, classing: Classing) -> Category:
    text = text.strip(" ")
    if plan.type != "number":
        return as_category(text, plan.type, plan.field, None)
    is_letters = isinstance(classing, NumberClassing) and is_letter_code(text) and any(map(str.isalpha, text))
    return text if is_letters else typed_number(text)


def _options(layout: BinLayout, types: Mapping[str, Type], *, by_hand: bool) -> Options:
    """Unless `by_hand`, automatic bins stay automatic."""
    options = hand_set_options(layout.characteristic(), layout.plan.options, types)
    keys = _BY_HAND if by_hand else ("merge",)
    kept = {key: options[key] for key in keys if key in options}
    return kept | {key: None for key in _EMPTY_MEANS_UNSET if kept.get(key) == ()}


def _automatic(edit: edits.Rebin, plan: CandidatePlan) -> Options:
    options: Options = dict.fromkeys(_BY_HAND)
    if plan.options.parts:
        stated = {name: part.model_dump(by_alias=True, exclude_unset=True) for name, part in plan.options.parts.items()}
        rest = {name: {key: each[key] for key in each if key not in _BY_HAND} for name, each in stated.items()}
        options["parts"] = {name: each for name, each in rest.items() if each} or None
    if plan.type == "number" and plan.options.groups is not None and not plan.options.order:
        options["as"] = "categories"
    return options if edit.trend is None else options | {"trend": edit.trend}


def cuts_in_order(edit: edits.BinEdit) -> tuple[float, ...] | None:
    """The new cuts, if the edit only moves one between its neighbours. Each bin is then still itself."""
    classing = edit.shown.classings[0]
    if not isinstance(edit, edits.MoveCut) or not isinstance(classing, NumberClassing):
        return None
    cuts = (*classing.cuts[: edit.cut], typed_number(edit.to), *classing.cuts[edit.cut + 1 :])
    return cuts if all(low < high for low, high in pairwise(cuts)) else None


def in_the_same_bin(edit: edits.BinEdit, reference: BinReference) -> BinReference:
    """A value that names the same bin after a cut has moved past `reference`; else `reference` itself."""
    old = edit.shown.classings[0]
    if (cuts := cuts_in_order(edit)) is None or isinstance(reference, tuple):
        return reference
    new = old.model_copy(update={"cuts": cuts})
    before, after = (find_class(each, "number", reference, None) for each in (old, new))
    return reference if before == after else value_in_class(new, before)


def _no_such(thing: str) -> ScorecError:
    return ScorecError(f"there is no such {thing}", hint="reload the page")
