"""The filters that look at one candidate at a time, and the shortlist that is left."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.classing.layout import is_hand_set
from scorec.development.estimation.encoding import separates
from scorec.development.estimation.estimate import CannotFitError, SeparationError
from scorec.development.population.sample import Sample
from scorec.development.selection.overlap import Overlap
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.expr.columns import Codes
from scorec.expr.parse import resolve_name
from scorec.reports.wording.selection_reasons import (
    LowIv,
    MostlyRare,
    PlainReason,
    SelectionReason,
    TooOftenMissing,
    Unstable,
)
from scorec.spec.sections.model import Selection
from scorec.stats.stability import psi
from scorec.support.parallel import parallel_map

# A field such as a postcode, whose card would name a few of its values and know nothing of most applicants.
_MOST_UNLISTED = 0.75
FILTER_KEYS = ("max_missing", "min_iv", "max_psi", "max_correlation", "max_association", "max_vif")
DEFAULT_FILTERS = Selection(min_iv=0.02, max_psi=0.25, max_correlation=0.8, max_vif=5, right_signs=True)


@dataclass(frozen=True)
class Shortlist:
    """The candidates that a search may choose from."""

    settings: Selection  # the spec's, with the defaults filled in
    sample: Sample
    all_candidates: tuple[Candidate, ...]
    excluded: Mapping[str, SelectionReason]
    overlap: Overlap
    warnings: tuple[Problem, ...] = ()
    stated: frozenset[str] = frozenset()  # the keys of `settings` that the spec sets

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for candidate in self.all_candidates if candidate.name not in self.excluded]

    @property
    def usable(self) -> list[Candidate]:
        """Before the filters."""
        return [candidate for candidate in self.all_candidates if not candidate.unusable]

    @property
    def forced(self) -> list[str]:
        return [candidate.name for candidate in self.all_candidates if candidate.name in self.settings.force]

    def compatible(self) -> tuple[list[str], dict[str, SelectionReason]]:
        """The forced, and by falling IV all that conflict with none before them; and the conflicts of the rest."""
        kept, conflicts = self.forced, {}
        for candidate in sorted(self.candidates, key=lambda candidate: -round(candidate.iv, 10)):
            if candidate.name in self.settings.force:
                continue
            if reason := self.overlap.conflict(candidate.name, kept):
                conflicts[candidate.name] = reason
            else:
                kept.append(candidate.name)
        return kept, conflicts

    def inflated(self, names: Sequence[str]) -> bool:
        """Whether a subset, with the forced first, breaks the limit on VIF by more than the forced do alone."""
        if self.settings.max_vif is None or self.overlap.vif(names).max() <= self.settings.max_vif:
            return False
        return any(self.overlap.conflict(names[i], names[:i]) for i in range(len(self.forced), len(names)))

    def without(self, error: CannotFitError) -> "Shortlist":
        """Less a characteristic that cannot be fitted. If the spec asked for that one, the error is the user's."""
        listed = [candidate.name for candidate in self.all_candidates if candidate.plan.listed]
        wanted = {*self.settings.force, *(listed if self.settings.method == "none" else ())}
        name = next((name for name in error.suspects if name not in wanted), None)
        if name is None:
            raise error
        reason = error.reason_to_drop(name)
        warnings = self.warnings
        if self.settings.method == "none" or isinstance(error, SeparationError):
            problem = replace(error.problem, message=f'"{name}" was left out: {reason}')
            warnings = (*warnings, problem if error.characteristic in listed else replace(problem, key=None))
        return replace(self, excluded={**self.excluded, name: reason}, warnings=warnings)


def screen(
    selection: Selection, candidates: Sequence[Candidate], sample: Sample, defaults: Selection = DEFAULT_FILTERS
) -> Shortlist:
    """Applies the spec's filters, and `defaults` for those that it does not set."""
    halves = _halves(sample)
    settings = _settings(selection, defaults, dated=halves is not None)
    names = [candidate.name for candidate in candidates]
    barred = tuple(filter(None, (resolve_name(name, names) for name in settings.exclude)))
    settings = settings.model_copy(update={"force": _forced(settings, candidates), "exclude": barred})
    reasons = parallel_map(
        lambda candidate: _filtered(candidate, settings, sample, halves), candidates, sample.table.rows
    )
    excluded = {candidate.name: reason for candidate, reason in zip(candidates, reasons, strict=True) if reason}
    passed = [candidate for candidate in candidates if candidate.name not in excluded]
    stated = frozenset(selection.model_fields_set)
    shortlist = Shortlist(settings, sample, tuple(candidates), excluded, Overlap(passed, sample, settings), (), stated)
    for candidate in passed:
        if separates(candidate, sample):
            shortlist = shortlist.without(SeparationError(candidate.name, alone=True))
    return shortlist


class NothingSelectedError(ScorecError):
    """No candidate earned a place."""


def nothing_selected(excluded: Mapping[str, SelectionReason]) -> ScorecError:
    """The error for an empty card, with the reasons of the first few candidates."""
    shown = [f'\n  "{name}": {reason}' for name, reason in list(excluded.items())[:8]]
    more = f"\n  and {len(excluded) - len(shown)} more" if len(excluded) > len(shown) else ""
    barred = [reason is PlainReason.EXCLUDED for reason in excluded.values()]
    hints = ["take some out of `selection.exclude`"] if any(barred) else []
    if not (barred and all(barred)):
        hints += ["check `target`; keep some with `selection.force`, or every usable one with `selection.method: none`"]
    message = f"no candidate was selected, so there is no card{''.join(shown)}{more}"
    return NothingSelectedError(message, hint="; or ".join(hints), key=("selection",))


def _settings(selection: Selection, defaults: Selection, *, dated: bool) -> Selection:
    if selection.max_psi is not None and not dated:
        hint = "set `data.date` to a column that spans two months or more"
        raise ScorecError("stability over time cannot be measured", hint=hint, key=("selection", "max_psi"))
    if selection.method == "none":
        return selection
    unset = [key for key in (*FILTER_KEYS, "right_signs") if getattr(selection, key) is None]
    settings = selection.model_copy(update={key: getattr(defaults, key) for key in unset})
    return settings if dated else settings.model_copy(update={"max_psi": None})


def _forced(settings: Selection, candidates: Sequence[Candidate]) -> tuple[str, ...]:
    """The names under `force`, spelt as the candidates are."""
    by_name = {candidate.name: candidate for candidate in candidates}
    key = ("selection", "force")
    by_fields: dict[tuple[str, ...], str] = {}
    for written in settings.force:
        if (name := resolve_name(written, by_name)) is None:
            raise ScorecError(f'"{written}" is not a candidate{did_you_mean(written, by_name)}', key=key)
        if reason := by_name[name].unusable:
            hint = "set its bins by hand, or take it out of `force`"
            raise ScorecError(f'"{name}" is forced, but no model can use it: {reason}', hint=hint, key=key)
        if (rival := by_fields.setdefault(tuple(sorted(by_name[name].plan.fields)), name)) != name:
            message = f'"{rival}" and "{name}" are classings of one field, of which a card takes at most one'
            raise ScorecError(message, hint="force only one of them", key=key)
    return tuple(by_fields.values())


def _filtered(
    candidate: Candidate, settings: Selection, sample: Sample, halves: Codes | None
) -> SelectionReason | None:
    """Why the filters bar this candidate, if they do."""
    if candidate.name in settings.exclude:
        return PlainReason.EXCLUDED
    if candidate.unusable or candidate.name in settings.force:
        return candidate.unusable
    if settings.method != "none" and (rare := _unlisted_share(candidate, sample)) > _MOST_UNLISTED:
        return MostlyRare(rare)
    if settings.max_missing is not None:
        missing = np.logical_or.reduce([sample.table[field].missing for field in candidate.characteristic.fields])
        if (share := np.average(missing, weights=sample.weight)) > settings.max_missing:
            return TooOftenMissing(float(share), settings.max_missing)
    if settings.min_iv is not None and candidate.iv < settings.min_iv:
        return LowIv(candidate.iv, settings.min_iv)
    if settings.max_psi is not None and halves is not None:
        shift = _psi_between_halves(candidate, sample, halves)
        if shift > settings.max_psi:
            return Unstable(shift, settings.max_psi)
    return None


def _unlisted_share(candidate: Candidate, sample: Sample) -> float:
    """Of the rows, those with a category that automatic bins do not name."""
    [classing, *others] = candidate.characteristic.classings
    rows = candidate.counts.goods + candidate.counts.bads
    if (
        others
        or is_hand_set(candidate.plan)
        or "other" not in classing.kinds
        or rows[-1] <= _MOST_UNLISTED * rows.sum()
    ):
        return 0.0
    kinds = np.array(classing.kinds)[classing.classify(sample.table[classing.field])]
    return float(np.average(kinds == "other", weights=sample.weight))


def _halves(sample: Sample) -> Codes | None:
    """For each row: 0 in the earlier months, 1 in the later, 2 with no date. The halves are as even as months allow."""
    if sample.period is None or not (dated := sample.period >= 0).any():
        return None
    first = int(sample.period[dated].min())
    so_far = np.bincount(sample.period[dated] - first, sample.weight[dated]).cumsum()
    if len(so_far) < 2:
        return None
    last_early = first + int(np.abs(so_far[:-1] - so_far[-1] / 2).argmin())
    return np.where(dated, sample.period > last_early, 2).astype(np.uint8)


def _psi_between_halves(candidate: Candidate, sample: Sample, halves: Codes) -> float:
    cells = candidate.bins.astype(np.intp) * 3 + halves
    weight = None if sample.unweighted else sample.weight
    early, late, _ = np.bincount(cells, weight, 3 * len(candidate.woe)).reshape(-1, 3).T * sample.row_scale
    return psi(early, late)
