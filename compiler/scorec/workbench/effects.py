"""What an edit of bins does beyond what was asked, in words for the page."""

from collections.abc import Iterator
from contextlib import suppress

from scorec.card.characteristic import Characteristic
from scorec.errors import ScorecError
from scorec.expr.parse import resolve_name
from scorec.spec.binding.bins import find_bin
from scorec.spec.plan import CandidatePlan
from scorec.workbench.editing import edits
from scorec.workbench.editing.bins import BinLayout, cuts_in_order
from scorec.workbench.fitting.draft import Draft


def side_effects(edit: edits.BinEdit, old: Draft, new: Draft) -> str | None:
    """None if there are none."""
    if edit.name not in old.candidates:
        return None
    found = list(_combinations(edit.name, old, new))
    with suppress(ScorecError):  # the fit reports bins that cannot be made, or named
        found += _placements(edit, old, new)
        found += _adjustments(edit, old, new)
    return " ".join(found) or None


def _combinations(name: str, old: Draft, new: Draft) -> Iterator[str]:
    for each in new.candidates.values():
        if each.name == name or not resolve_name(name, each.options.combine):
            continue
        before = old.candidates[each.name]
        if each.options.parts.keys() != before.options.parts.keys():
            yield f'"{each.name}" keeps the bins that "{name}" had; they are now under its `parts`.'
        elif [part.options for part in each.parts] != [part.options for part in before.parts]:
            yield f'"{each.name}" combines "{name}", so its bins change too.'


def _placements(edit: edits.BinEdit, old: Draft, new: Draft) -> Iterator[str]:
    plan = old.candidates[edit.name]
    if plan.parts or not plan.options.merge or isinstance(edit, edits.PlaceClass):
        return
    before, after = _joined(plan, edit.shown), _joined(new.candidates[edit.name], new.bins(edit.name))
    for label, is_joined in after.items():
        if before.get(label) and not is_joined:
            yield f'The row "{label}" is no longer placed with a bin.'


def _joined(plan: CandidatePlan, bins: Characteristic) -> dict[str, bool]:
    (classing,), layout = bins.classings, BinLayout.of(plan, bins)
    rows = enumerate(zip(classing.labels, classing.kinds, strict=True))
    return {label: layout.is_joined(cell) for cell, (label, kind) in rows if kind != "ordinary"}


def _adjustments(edit: edits.BinEdit, old: Draft, new: Draft) -> Iterator[str]:
    """An adjustment names its bin by a value, so other bins give it to other applicants."""
    if cuts_in_order(edit):
        return
    types = new.inputs.plan.types
    for before, after in zip(old.inputs.plan.spec.adjustments, new.inputs.plan.spec.adjustments, strict=True):
        if resolve_name(after.characteristic, [edit.name]):
            bins = new.bins(edit.name)
            was = edit.shown.bins[find_bin(edit.shown, types, before.bin, None)].label
            if (now := bins.bins[find_bin(bins, types, after.bin, None)].label) != was:
                yield f"The spec's adjustment of {was} now applies to {now}."
