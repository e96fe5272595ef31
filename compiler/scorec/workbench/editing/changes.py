"""What each edit does to the spec's content."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from scorec.errors import ScorecError
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Type, number_text
from scorec.jobs.freeze.options import Options
from scorec.spec.plan import CandidatePlan, Plan
from scorec.spec.sections.characteristics import Binning
from scorec.spec.sections.decision import Threshold
from scorec.spec.spec import Spec
from scorec.workbench.editing import edits
from scorec.workbench.editing.bins import edited_options, in_the_same_bin, typed_number
from scorec.workbench.editing.patch import Content


def membership(spec: Spec, name: str) -> edits.Membership:
    """Of a candidate. Where there is no search, whatever is not out is in."""
    if resolve_name(name, spec.selection.exclude):
        return "out"
    return "in" if resolve_name(name, spec.selection.force) or not has_search(spec) else "search"


def has_search(spec: Spec) -> bool:
    return spec.model.description.fitted and spec.selection.method != "none"


@dataclass(frozen=True)
class SpecChange:
    """A spec's content on its way to the next. An edit that is taken back leaves no trace against the saved spec."""

    content: Content
    plan: Plan  # of the content before the edit
    saved: Content
    saved_plan: Plan

    def to_candidate(self, edit: edits.CandidateEdit, candidate: CandidatePlan, types: Mapping[str, Type]) -> Content:
        """`candidate` may be a column that the spec does not yet offer to the model."""
        name, spec = edit.name, self.plan.spec
        if not spec.model.description.fitted and not isinstance(edit, edits.SetWords):
            raise ScorecError("a fixed card's bins go with its typed points", hint="change both in the spec")
        change = self
        if isinstance(edit, edits.SetMembership) and edit.to == "out" and self._was_only_taken_in(name):
            return self._put_aside(name).content
        if name in self.plan.passed_over:
            ignored = [each for each in spec.ignore if not resolve_name(each, [name])]
            change = self._with_names(("ignore",), ignored, spec.ignore)._with_options(name, {})
            change = change._with_membership(name, "out")
        if isinstance(edit, edits.SetMembership):
            return change._with_membership(name, edit.to).content
        if isinstance(edit, edits.SetWords):
            return change._with_options(name, {edit.key: edit.text.strip() or None}).content
        assert isinstance(edit, edits.BinEdit)
        options = edited_options(edit, candidate, types)
        saved = _at(self.saved, ("characteristics", name)) or {}
        if isinstance(edit, edits.Rebin) and candidate.parts and not saved.get("merge"):
            options["parts"] = saved.get("parts")
        return change._with_parts_kept(name)._with_options(name, options)._with_adjustments_kept(edit).content

    def to_decision(self, edit: edits.SetCutoff | edits.SetReferral | edits.SetMoney) -> Content:
        if isinstance(edit, edits.SetMoney):
            return self._with(("decision", edit.key), edit.expression.strip() or None).content
        stated = (self.content.get("decision") or {}).get("cutoff")
        cutoff = stated if isinstance(stated, dict) else {"score": stated}
        if isinstance(edit, edits.SetCutoff):
            others = {key: value for key, value in cutoff.items() if key not in Threshold.model_fields}
            value = typed_number(edit.value)
            cutoff = {edit.basis: value if edit.basis == "score" else float(Decimal(repr(value)) / 100), **others}
        elif stated is None:
            raise ScorecError("set the cut-off before the refer zone")
        elif edit.score.strip():
            score = typed_number(edit.score)
            cutoff = {**cutoff, "refer": score if _is_number(cutoff.get("refer")) else {"score": score}}
        else:
            cutoff = {key: value for key, value in cutoff.items() if key != "refer"}
        _require_refer_below(cutoff)
        is_bare = list(cutoff) == ["score"] and _is_number((self.saved.get("decision") or {}).get("cutoff"))
        return self._with(("decision", "cutoff"), cutoff["score"] if is_bare else cutoff).content

    def _with_parts_kept(self, name: str) -> "SpecChange":
        """A combination that was grouped by hand names cells of this characteristic's bins, so it keeps those."""
        change = self
        options = _at(self.content, ("characteristics", name)) or {}
        own = {key: value for key, value in options.items() if key not in ("reason", "comment", "reference")}
        for other, stated in self.plan.spec.characteristics.items():
            part = resolve_name(name, stated.combine)
            if other != name and part and stated.merge and part not in stated.parts:
                parts = _at(self.content, ("characteristics", other, "parts")) or {}
                change = change._with_options(other, {"parts": {**parts, part: own}})
        return change

    def _with_adjustments_kept(self, edit: edits.BinEdit) -> "SpecChange":
        adjustments = []
        for stated, written in zip(self.plan.spec.adjustments, self.content.get("adjustments") or (), strict=True):
            bin = in_the_same_bin(edit, stated.bin) if resolve_name(stated.characteristic, [edit.name]) else stated.bin
            adjustments.append(written if bin == stated.bin else {**written, "bin": bin})
        return self._with(("adjustments",), adjustments or None)

    def _was_only_taken_in(self, name: str) -> bool:
        return name in self.saved_plan.passed_over and not _at(self.content, ("characteristics", name))

    def _put_aside(self, name: str) -> "SpecChange":
        """As the saved spec has it."""
        now, saved = self.plan.spec.ignore, self.saved_plan.spec.ignore
        ignored = [*now, *(each for each in saved if resolve_name(each, [name]) and each not in now)]
        listed = {key: each for key, each in (self.content.get("characteristics") or {}).items() if key != name}
        return self._with_membership(name, "search")._with_names(("ignore",), ignored, saved)._with_listed(listed)

    def _with_membership(self, name: str, wanted: edits.Membership) -> "SpecChange":
        change, spec, saved = self, self.plan.spec, self.saved_plan.spec.selection
        forced = wanted == "in" and (has_search(spec) or resolve_name(name, saved.force) is not None)
        for key, is_listed in (("force", forced), ("exclude", wanted == "out")):
            names = [each for each in getattr(spec.selection, key) if not resolve_name(each, [name])]
            change = change._with_names(("selection", key), [*names, name] if is_listed else names, getattr(saved, key))
        return change

    def _with_names(self, path: tuple[str, ...], names: list[str], as_saved: tuple[str, ...]) -> "SpecChange":
        if sorted(names) == sorted(as_saved) and (written := _at(self.saved, path)) is not None:
            return self._with(path, written)
        return self._with(path, names or None)

    def _with_options(self, name: str, options: Options) -> "SpecChange":
        listed, saved = (dict(each.get("characteristics") or {}) for each in (self.content, self.saved))
        stated = {key: self._stated(name, key, _plain(value)) for key, value in options.items()}
        entry = {key: value for key, value in ((listed.get(name) or {}) | stated).items() if value is not None}
        automatic = any(each.name == name and not each.listed for each in self.saved_plan.candidates)
        if entry or not automatic:
            listed[name] = entry or ({} if saved.get(name) == {} else None)
        else:
            listed.pop(name, None)
        return self._with_listed(listed)

    def _with_listed(self, listed: Content) -> "SpecChange":
        change = self._with(("characteristics",), listed or None)
        if (
            self.plan.spec.takes_other_columns
            and not self.saved.get("characteristics")
            and "other_columns" not in self.saved
        ):
            # Listing the first characteristic would otherwise drop all the others.
            change = change._with(("other_columns",), "auto" if listed else None)
        return change

    def _stated(self, name: str, key: str, value: Any) -> Any:
        """Nothing, where `binning` says as much and the saved spec did not repeat it."""
        if key not in Binning.model_fields or _at(self.saved, ("characteristics", name, key)) == value:
            return value
        return None if value == _plain(getattr(self.plan.spec.binning, key)) else value

    def _with(self, path: tuple[str, ...], value: Any) -> "SpecChange":
        return replace(self, content=_with_value(self.content, self.saved, path, value))


def _require_refer_below(cutoff: Content) -> None:
    """Where both are scores, this is known before any fit."""
    accept, refer = cutoff.get("score"), cutoff.get("refer")
    refer = refer.get("score") if isinstance(refer, dict) else refer
    if accept is not None and refer is not None and refer >= accept:
        message = f"the cut-off must be above {number_text(refer)}, where the refer zone starts"
        raise ScorecError(message, hint="lower that zone, or empty its field")


def _with_value(content: Content, saved: Content, path: tuple[str, ...], value: Any) -> Content:
    """None takes the key away, and a mapping that is left empty too."""
    key, *below = path
    if below:
        value = _with_value(content.get(key) or {}, saved.get(key) or {}, tuple(below), value) or None
    if value is not None:
        return {**content, key: value}
    if key in saved and saved[key] in (None, {}, []):
        return {**content, key: saved[key]}
    return {name: each for name, each in content.items() if name != key}


def _at(content: Any, path: tuple[str, ...]) -> Any:
    for key in path:
        content = (content or {}).get(key)
    return content


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)
