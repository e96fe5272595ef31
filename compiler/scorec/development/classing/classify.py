"""Classes every candidate."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.candidate import Candidate, apply_merges, make_candidate, with_support
from scorec.development.classing.coarse import coarse_classes
from scorec.development.classing.combine import cross_of, grouped_by_risk
from scorec.development.classing.fine import even_classes, fine_classes
from scorec.development.classing.layout import as_written, is_hand_set, is_ordered
from scorec.development.classing.linear import linear_term
from scorec.development.classing.review import hand_set_warnings, outside_order
from scorec.development.classing.standards import Standards
from scorec.development.population.sample import Sample
from scorec.errors import Problem
from scorec.reports.wording.selection_reasons import NoSplit, PlainReason, SelectionReason
from scorec.spec.plan import CandidatePlan
from scorec.support.parallel import parallel_map

Classer = Callable[[Sequence[CandidatePlan], Sample], Sequence[Candidate]]


def class_candidates(plans: Sequence[CandidatePlan], sample: Sample) -> tuple[Candidate, ...]:
    """A candidate for each plan, in order. One that no model can use says why in `unusable`."""
    return tuple(parallel_map(lambda plan: class_candidate(plan, sample), plans, sample.table.rows))


def class_candidate(plan: CandidatePlan, sample: Sample) -> Candidate:
    candidate = _classed(plan, sample)
    if not (candidate.unusable and plan.listed):
        return candidate
    warning = Problem(f'"{plan.name}" cannot be used: {candidate.unusable}', key=plan.key, on_key=True)
    return replace(candidate, warnings=(*candidate.warnings, warning))


def _classed(plan: CandidatePlan, sample: Sample) -> Candidate:
    if plan.options.kind == "linear":
        candidate = make_candidate(plan, sample, apply_merges(plan, Binned.of(linear_term(plan, sample), sample)))
        return with_support(candidate, Binned.of(even_classes(plan, sample, 20), sample), sample)
    if is_hand_set(plan):
        return _by_hand(plan, sample)
    if plan.parts:
        cross = Binned.of(cross_of(plan, sample), sample)
        grouped = grouped_by_risk(plan, cross, Standards.of(plan.options, cross.counts, sample.effective_scale))
        return with_support(make_candidate(plan, sample, apply_merges(plan, grouped)), cross, sample)
    return _automatic(plan, sample)


def _by_hand(plan: CandidatePlan, sample: Sample) -> Candidate:
    binned = apply_merges(plan, Binned.of(cross_of(plan, sample) if plan.parts else as_written(plan), sample))
    candidate = with_support(make_candidate(plan, sample, binned), binned, sample)
    warnings = hand_set_warnings(plan, binned, Standards.of(plan.options, binned.counts, sample.effective_scale))
    return replace(candidate, warnings=(*candidate.warnings, *warnings))


def _automatic(plan: CandidatePlan, sample: Sample) -> Candidate:
    fine = fine_classes(plan, sample)
    coarse = coarse_classes(plan, fine, Standards.of(plan.options, fine.counts, sample.effective_scale))
    candidate = with_support(make_candidate(plan, sample, apply_merges(plan, coarse)), fine, sample)
    unusable = candidate.unusable
    if unusable is PlainReason.ONE_BIN:
        unusable = _why_one_bin(plan, fine, coarse)
    return replace(candidate, unusable=unusable, warnings=(*candidate.warnings, *outside_order(plan, fine)))


def _why_one_bin(plan: CandidatePlan, fine: Binned, coarse: Binned) -> SelectionReason:
    if np.count_nonzero(coarse.rows) > 1:
        return PlainReason.ONE_BIN
    if not coarse.rows[: coarse.ordinary].any():
        return PlainReason.NOTHING_IN_ORDER if plan.options.order else PlainReason.ALL_RARE
    if np.count_nonzero(fine.rows) == 1:
        return PlainReason.CONSTANT
    trended = is_ordered(plan) and plan.options.trend not in ("auto", "none")
    return NoSplit(plan.options.trend if trended else None)
