"""The candidate in the middle of the page: its fine classes and its bins, with their figures."""

from collections.abc import Iterator
from typing import Literal

from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing
from scorec.development.classing.layout import is_hand_set, is_ordered
from scorec.development.classing.merging import treatment
from scorec.errors import ScorecError
from scorec.evidence.exploring.candidates import describe_explored
from scorec.evidence.exploring.classes import CandidateClasses, nested
from scorec.evidence.measures.bins import with_deciles
from scorec.records.reports.explore import ExploredCandidate
from scorec.spec.plan import CandidatePlan
from scorec.workbench.editing.bins import BinLayout
from scorec.workbench.editing.changes import membership
from scorec.workbench.editor import EditorState, Findings
from scorec.workbench.fitting.draft import Draft
from scorec.workbench.page.views import CandidateView, Placement

_WORDS = {"reason", "comment"}


def candidate_view(state: EditorState, findings: Findings, name: str) -> CandidateView:
    draft = state.holder_of(name)
    plan, spec, found = draft.candidates[name], draft.inputs.plan.spec, findings.card
    is_candidate = draft is state.draft
    if not draft.accounts.table.rows:
        raise ScorecError("the development sample has no accounts with an outcome")
    # A fit may cut automatic bins otherwise than classing alone does, so they stay as the last one had them.
    fitted = found.bins.get(name) if found and is_candidate and _same_bins(found.plans.get(name), plan) else None
    characteristic = fitted or draft.bins(name)
    (coarse,) = with_deciles(draft.population, [characteristic])
    fine = None if plan.parts else nested(*draft.fine(name), coarse)
    by_class = _explored(draft, CandidateClasses(plan, fine))
    by_bin = _explored(draft, CandidateClasses(plan, coarse=coarse))
    holders = CandidateClasses(plan, fine, coarse=coarse).bin_of_class
    card = found.card if found and fitted else None
    in_card = card is not None and any(each.name == name for each in card.characteristics)
    first = fine.classings[0] if fine else None
    return CandidateView(
        name=name,
        revision=state.revision,
        shape=_shape(plan, characteristic),
        characteristic=characteristic,
        by_hand=is_hand_set(plan),
        provisional=is_candidate and findings.card_pending and not is_hand_set(plan),
        trend=plan.options.trend if is_ordered(plan) and plan.options.kind != "linear" else None,
        membership=membership(spec, name) if is_candidate else "out",
        iv=by_bin.iv,
        fine=tuple(each.model_copy(update={"bin": bin}) for each, bin in zip(by_class.fine, holders, strict=True)),
        fine_cuts=by_class.cuts,
        fine_categories=first.groups if isinstance(first, CategoryClassing) else (),
        bins=by_bin.bins,
        points=tuple(card.printed(bin.points) for bin in coarse.bins) if card and in_card else None,
        placements=() if plan.parts else tuple(_placements(plan, characteristic)),
        reason=plan.options.reason or "",
        comment=plan.options.comment or "",
        warnings=found.warnings.get(name, ()) if found and fitted else (),
        notes=found.notes.get(name, ()) if found and fitted else (),
    )


def _same_bins(old: CandidatePlan | None, new: CandidatePlan) -> bool:
    def options(plan: CandidatePlan) -> list[object]:
        return [each.options.model_dump(exclude=_WORDS) for each in (plan, *plan.parts)]

    return old is not None and (old.fields, old.type) == (new.fields, new.type) and options(old) == options(new)


def _explored(draft: Draft, classes: CandidateClasses) -> ExploredCandidate:
    """The figures that `explore` would give. Each stage of a fit asks for them again, and most edits change half."""
    name = classes.plan.name
    shapes = [
        each and (each.classings, tuple((bin.label, bin.cells) for bin in each.bins))
        for each in (classes.fine, classes.coarse)
    ]
    return draft.results.get((name, *shapes), lambda: describe_explored(draft.population, [classes], None)[name])


def _shape(plan: CandidatePlan, bins: Characteristic) -> Literal["intervals", "categories", "linear", "combination"]:
    if plan.parts:
        return "combination"
    return "linear" if plan.options.kind == "linear" else bins.classings[0].type


def _placements(plan: CandidatePlan, characteristic: Characteristic) -> Iterator[Placement]:
    (classing,) = characteristic.classings
    layout, bin_of_cell = BinLayout.of(plan, characteristic), characteristic.bin_of_cell
    for cell, (kind, label) in enumerate(zip(classing.kinds, classing.labels, strict=True)):
        if kind != "ordinary":
            to = bin_of_cell[cell] if layout.is_joined(cell) else treatment(plan.options, kind)
            yield Placement(cell=cell, kind=kind, label=label, to=to)
