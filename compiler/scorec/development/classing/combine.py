"""Crosses two or three fields, and groups the cells by risk."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
from scipy.special import expit

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Kind
from scorec.development.classing.binned import Binned
from scorec.development.classing.coarse import coarse_classes, group_in_order
from scorec.development.classing.fine import coarsen, even_classes, fine_classes
from scorec.development.classing.layout import as_written, is_categorical, is_hand_set, joined
from scorec.development.classing.levels import trusted
from scorec.development.classing.merging import merged, treatment
from scorec.development.classing.standards import Standards
from scorec.development.population.sample import Sample
from scorec.errors import ScorecError
from scorec.expr.columns import Floats
from scorec.spec.plan import CandidatePlan
from scorec.stats.rates import log_likelihood
from scorec.stats.woe import weight_of_evidence

MOST_CELLS = 5000

# A part without hand-set bins gets this many; but up to this many categories are crossed one by one.
_PART_BINS = 5
_PART_LEVELS = 12
# A number whose best bins explain less deviance than this may matter only in the cross, so it is cut evenly.
_PART_DEVIANCE = 20
# In ranking cells, what the parts predict for a cell counts as much as this many rows of the rarer class.
_PRIOR_ROWS = 5


def cross_of(plan: CandidatePlan, sample: Sample) -> Characteristic:
    """A bin for each combination of the parts' bins."""
    return crossed(plan, [_part(part, sample, by_hand=is_hand_set(plan)) for part in plan.parts])


def crossed(plan: CandidatePlan, parts: list[Characteristic]) -> Characteristic:
    """The cross of these parts, each with its own `merge` applied."""
    classings = [part.classings[0] for part in parts]
    sizes = [classing.size for classing in classings]
    if math.prod(sizes) > MOST_CELLS:
        message = f"this combination has {math.prod(sizes):,} cells, and the most is {MOST_CELLS:,}"
        raise ScorecError(message, hint="give its parts fewer bins", key=("characteristics", plan.name, "combine"))
    merges = (
        merged(part, Characteristic.of(part.name, [each])) for part, each in zip(plan.parts, classings, strict=True)
    )
    units = product(*([bin.cells for bin in part.bins] for part in merges))
    cells = [np.ravel_multi_index(np.ix_(*unit), sizes).ravel().tolist() for unit in units]
    return Characteristic.of(plan.name, classings, cells)


def grouped_by_risk(plan: CandidatePlan, cross: Binned, standards: Standards) -> Binned:
    """Cells of a class that never occurs, or that the spec gives its points, form a bin for each kind instead."""
    woe, unseen = _main_effects(cross)
    placed: list[int] = []
    set_aside: dict[Kind, list[int]] = {}
    for position, bin in enumerate(cross.characteristic.bins):
        if bin.kind != "ordinary" and (unseen[position] or treatment(plan.options, bin.kind) in ("neutral", "worst")):
            set_aside.setdefault(bin.kind, []).append(position)
        else:
            placed.append(position)

    # A thin cell's own bad rate is mostly noise, so it is ranked near where its parts would put it.
    rows = standards.goods + standards.bads
    scale = standards.effective_scale
    prior = _PRIOR_ROWS * rows / min(standards.goods * scale.goods, standards.bads * scale.bads)
    expected = expit(np.log(standards.bads / standards.goods) - woe)
    risk = ((cross.counts.bads + prior * expected) / (cross.rows + prior)).round(11)
    order = sorted(placed, key=lambda position: -risk[position])
    groups = group_in_order(cross.counts.goods, cross.counts.bads, order, standards, "up")
    return cross.joined(joined(cross.characteristic, [*groups, *set_aside.values()]))


def _main_effects(cross: Binned) -> tuple[Floats, Floats]:
    """For each bin of the cross: the sum of its parts' WOE, and how many of those parts are empty."""
    classings = cross.characteristic.classings
    firsts = [bin.cells[0] for bin in cross.characteristic.bins]
    woes, empties = [], []
    for classes in np.unravel_index(firsts, [classing.size for classing in classings]):
        goods, bads = (
            np.bincount(classes, each).astype(np.float64) for each in (cross.counts.goods, cross.counts.bads)
        )
        woes.append(weight_of_evidence(goods, bads)[classes])
        empties.append((goods + bads == 0)[classes])
    return np.sum(woes, axis=0), np.sum(empties, axis=0)


def _part(plan: CandidatePlan, sample: Sample, *, by_hand: bool) -> Characteristic:
    """The bins that one field has within the cross."""
    if is_hand_set(plan):
        return as_written(plan)
    fine = fine_classes(plan, sample)
    standards = Standards.of(plan.options, fine.counts, sample.effective_scale)
    if "max_bins" not in plan.options.model_fields_set:
        standards = replace(standards, max_bins=_PART_BINS)
    if is_categorical(plan):
        if by_hand:
            return fine.characteristic
        levels = np.flatnonzero(trusted(*fine.ordinary_counts, standards)).tolist()
        if len(levels) <= _PART_LEVELS and not plan.options.order:
            return coarsen(plan, fine, [[level] for level in levels]).characteristic
        return coarse_classes(plan, fine, standards).characteristic
    coarse = coarse_classes(plan, fine, standards)
    goods, bads = sample.effective_scale.counts(*coarse.ordinary_counts)
    explained = log_likelihood(goods, bads).sum() - log_likelihood(goods.sum(keepdims=True), bads.sum(keepdims=True))[0]
    if fine.ordinary > standards.max_bins and 2 * explained >= _PART_DEVIANCE:
        return coarse.characteristic
    return even_classes(plan, sample, standards.max_bins)
