"""An additive card in the making: which characteristics are still in, and with what bins."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.classing.layout import is_ordered
from scorec.development.classing.optimise import trend_of
from scorec.development.models.additive.backfit import Backfit
from scorec.development.models.additive.estimate import ordinary_bins
from scorec.development.models.additive.steps import StepFunction
from scorec.development.selection.overlap import Overlap
from scorec.development.selection.shortlist import Shortlist, nothing_selected
from scorec.expr.columns import Floats
from scorec.reports.wording.selection_reasons import PlainReason, SelectionReason


@dataclass(frozen=True)
class AdditiveDraft:
    """`names` are the characteristics that are still in."""

    shortlist: Shortlist  # with each candidate's present bins
    names: tuple[str, ...]
    steps: Mapping[str, StepFunction]  # of those whose bins may still be joined
    removed: Mapping[str, SelectionReason]  # in the order in which they left, each with the reason

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for candidate in self.shortlist.all_candidates if candidate.name in self.names]

    def without(self, reasons: Mapping[str, SelectionReason]) -> "AdditiveDraft":
        names = tuple(name for name in self.names if name not in reasons)
        draft = replace(self, names=names, removed={**self.removed, **reasons})
        if not names:
            raise nothing_selected({**draft.removed, **self.shortlist.excluded})
        return draft

    def with_candidates(self, changed: Sequence[Candidate]) -> "AdditiveDraft":
        by_name = {candidate.name: candidate for candidate in changed}
        all_candidates = tuple(
            replace(by_name[old.name], warnings=old.warnings, log_bayes_factor=old.log_bayes_factor)
            if old.name in by_name
            else old
            for old in self.shortlist.all_candidates
        )
        shortlist = replace(self.shortlist, all_candidates=all_candidates)
        overlap = Overlap(shortlist.candidates, shortlist.sample, shortlist.settings)
        return replace(self, shortlist=replace(shortlist, overlap=overlap))

    def with_steps(self, cut: Sequence[StepFunction]) -> "AdditiveDraft":
        """A curve that is cut flat leaves, unless the spec wants it; then it keeps the bins that it had."""
        settings, sample = self.shortlist.settings, self.shortlist.sample
        made = {steps.plan.name: steps.candidate(sample) for steps in cut}
        flat = [name for name, candidate in made.items() if candidate.unusable]
        spare = 0 if settings.method == "none" else max(0, len(self.names) - (settings.min_characteristics or 0))
        leaving = [name for name in reversed(flat) if name not in settings.force][:spare]
        fixed = [name for name, candidate in made.items() if candidate.unusable or candidate.plan.options.merge]
        steps = {**self.steps, **{steps.plan.name: steps for steps in cut}}
        draft = replace(self, steps={name: each for name, each in steps.items() if name not in fixed})

        usable = [candidate for candidate in made.values() if not candidate.unusable]
        return draft.without(dict.fromkeys(leaving, PlainReason.FLAT_CURVE)).with_candidates(usable)

    def with_bins_joined(self, backfit: Backfit, risks: Mapping[str, Floats]) -> "AdditiveDraft":
        """Joins automatic bins that have come to break their trend, or to have equal points. Itself, if none have."""
        changed = []
        candidates = {candidate.name: candidate for candidate in self.candidates}
        for curve in backfit.curves:
            if steps := self.steps.get(curve.name):
                # A row that is to be `nearest` is a bin of its own in the steps, but not in the candidate.
                bin_of_cell, binned = candidates[curve.name].characteristic.bin_of_cell, steps.binned
                destinations = [bin_of_cell[bin.cells[0]] for bin in binned.characteristic.bins]
                information = (
                    curve.information[destinations] * binned.rows / np.maximum(curve.layout.rows[destinations], 1e-300)
                )
                again = steps.cut(risks[curve.name][destinations], information, step_deviance=0)
                if len(again.groups) < len(steps.groups):
                    changed.append(again)
        return self.with_steps(changed) if changed else self

    def with_own_trends(self, backfit: Backfit) -> "AdditiveDraft":
        """Under `trend: auto`, bins that are not this model's to cut take the trend that their curve has."""
        curves = {curve.name: curve for curve in backfit.curves if curve.name not in self.steps}

        def named(candidate: Candidate) -> Candidate:
            plan = candidate.plan
            if candidate.name in curves and plan.options.trend == "auto" and is_ordered(plan):
                return replace(candidate, trend=trend_of(-curves[candidate.name].values[ordinary_bins(candidate)]))
            return candidate

        return replace(
            self, shortlist=replace(self.shortlist, all_candidates=tuple(map(named, self.shortlist.all_candidates)))
        )
