"""Puts the editor's state into the page's terms."""

from collections.abc import Iterator
from decimal import Decimal
from typing import get_args

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.errors import ScorecError
from scorec.expr.tree import number_text
from scorec.spec.sections.decision import DecisionSpec
from scorec.workbench.editing.changes import has_search
from scorec.workbench.editing.edits import CutoffBasis
from scorec.workbench.editor import BY_CHOICE, UNREADABLE, Editor, EditorState, Findings
from scorec.workbench.fitting.builder import Builder
from scorec.workbench.fitting.refit import DraftCard, DraftEvidence, error_text
from scorec.workbench.page import views
from scorec.workbench.page.candidate import candidate_view


def page_state(editor: Editor, builder: Builder, name: str | None) -> views.PageState:
    """With the named candidate in the middle; failing that, the first."""
    version, state, findings = editor.snapshot()
    spec = state.draft.inputs.plan.spec
    fields = tuple(_fields(state, findings))
    usable = [each.name for each in fields if each.status != "reserved"]
    name = name if name in usable else next(iter(usable), None)
    candidate = error = None
    try:
        candidate = None if name is None else candidate_view(state, findings, name)
    except ScorecError as problem:
        error = error_text(problem)
    evidence = findings.evidence or DraftEvidence()
    return views.PageState(
        version=version,
        revision=state.revision,
        title=spec.about.title or spec.name,
        file=state.file.path.name,
        out=builder.out.name,
        unsaved=state.unsaved,
        can_undo=state.position > 0,
        can_redo=state.position + 1 < len(state.history),
        fixed=not spec.model.description.fitted,
        has_search=has_search(spec),
        infers_rejects=spec.rejects is not None,
        notice=state.notice,
        fields=fields,
        name=name,
        candidate=candidate,
        candidate_error=error,
        card=_card(findings, refitted=spec.model.refit),
        evidence=views.EvidenceView(pending=findings.evidence_pending, **vars(evidence)),
        decision=_decision(spec.decision),
        build=_build(builder, state, findings),
    )


def _fields(state: EditorState, findings: Findings) -> Iterator[views.ListedField]:
    plan, found = state.draft.inputs.plan, findings.card or DraftCard({}, {}, {})
    now, saved = (each.get("characteristics") or {} for each in (state.history[state.position], state.file.content))
    for name in state.draft.candidates:
        status = found.statuses.get(name)
        why = status.reason if status else ""
        inside = status is not None and status.status != "out"
        edited = (now.get(name) or {}) != (saved.get(name) or {})
        yield views.ListedField(
            name=name, status="in" if inside else "out", why=why, iv=found.ivs.get(name), edited=edited
        )
    others = state.others
    as_candidates = others.draft.inputs.plan.passed_over if others and others.draft else {}
    for name, passed_over in plan.passed_over.items():
        if passed_over not in BY_CHOICE or name in as_candidates or not plan.spec.model.description.fitted:
            why = as_candidates.get(name, passed_over).value
            is_unreadable = as_candidates.get(name) in BY_CHOICE
            yield views.ListedField(name=name, status="reserved", why=UNREADABLE if is_unreadable else why)
            continue
        searched = plan.spec.why_left_out(name)
        why = f"before freezing: {searched}" if searched else passed_over.value
        iv = others.ivs.get(name) if others else None
        yield views.ListedField(name=name, status="out" if searched else "unused", why=why, iv=iv)


def _card(findings: Findings, *, refitted: bool) -> views.CardView:
    found, saved = findings.card, findings.saved_card or DraftCard({}, {}, {})
    if found is None or found.card is None:
        return views.CardView(pending=findings.card_pending, error=found.error if found else None)
    ginis = [
        views.SampleGini(sample=name, gini=gini, change=_change(gini, saved.ginis.get(name)))
        for name, gini in found.ginis.items()
    ]
    return views.CardView(
        pending=findings.card_pending,
        model=found.model,
        refitted=refitted,
        ginis=tuple(ginis),
        base_points=found.card.printed(found.card.base_points),
        characteristics=tuple(_points(found.card, each, saved.card) for each in found.card.characteristics),
    )


def _change(now: float | None, then: float | None) -> float | None:
    return None if now is None or then is None else now - then


def _points(card: Scorecard, characteristic: Characteristic, saved: Scorecard | None) -> views.CharacteristicPoints:
    before = [each for each in saved.characteristics if each.name == characteristic.name] if saved else []
    was = {bin.label: card.printed(bin.points) for each in before for bin in each.bins}
    line = characteristic.line
    rows = [
        views.PointsRow(
            label=bin.label,
            points=card.printed(bin.points),
            up_to=card.printed(bin.points + line.full_rise()) if line and position == 0 else None,
            saved=was.get(bin.label),
        )
        for position, bin in enumerate(characteristic.bins)
    ]
    return views.CharacteristicPoints(name=characteristic.name, rows=tuple(rows))


def _decision(decision: DecisionSpec) -> views.DecisionView:
    cutoff = decision.cutoff
    basis = next((each for each in get_args(CutoffBasis) if getattr(cutoff, each, None) is not None), None)
    value = float(Decimal(repr(getattr(cutoff, basis))) * (1 if basis == "score" else 100)) if basis else None
    refer = cutoff.refer.score if cutoff and cutoff.refer else None
    return views.DecisionView(
        basis=basis,
        value="" if value is None else number_text(value),
        refer="" if refer is None else number_text(refer),
        refers=bool(cutoff and cutoff.refer),
        gain=decision.gain or "",
        loss=decision.loss or "",
        rules=len(decision.rules),
    )


def _build(builder: Builder, state: EditorState, findings: Findings) -> views.BuildView | None:
    if (run := builder.run) is None:
        return None
    outdated = run.text != state.draft.text
    shown = None if findings.evidence is None or findings.evidence_pending else findings.evidence.fingerprint
    return views.BuildView(
        step=run.step,
        error=run.error,
        passed=run.passed,
        fingerprint=run.fingerprint,
        outdated=outdated,
        differs=bool(not outdated and shown and run.fingerprint and shown != run.fingerprint),
    )
