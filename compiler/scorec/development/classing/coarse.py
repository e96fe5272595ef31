"""Chooses the bins of one field from the counts of its fine classes."""

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.fine import coarsen
from scorec.development.classing.layout import is_ordered
from scorec.development.classing.levels import trusted
from scorec.development.classing.optimise import optimise
from scorec.development.classing.standards import Standards
from scorec.expr.columns import Floats
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import Trend
from scorec.stats.rates import SLACK, bad_rates

# The search grows with the cube of the number of classes, so a longer list is first gathered into about this many.
_MOST_CLASSES = 100


def coarse_classes(plan: CandidatePlan, fine: Binned, standards: Standards) -> Binned:
    if is_ordered(plan):
        groups = group_in_order(*fine.ordinary_counts, list(range(fine.ordinary)), standards, plan.options.trend)
        return coarsen(plan, fine, groups)
    return coarsen(plan, fine, _group_levels(fine, standards))


def group_in_order(
    goods: Floats, bads: Floats, order: list[int], standards: Standards, trend: Trend
) -> list[list[int]]:
    """The best groups of the classes at these positions, joining only those that are neighbours in `order`."""
    if not order:
        return []
    goods = goods[order]
    bads = bads[order]
    starts = np.arange(len(order))
    if len(order) > _MOST_CLASSES:
        rows = goods + bads
        middles = (rows.cumsum() - rows / 2) / (rows.sum() or 1)
        starts = np.flatnonzero(np.diff(np.floor(middles * _MOST_CLASSES + SLACK), prepend=-1))
    coarse = optimise(np.add.reduceat(goods, starts), np.add.reduceat(bads, starts), standards, trend)
    edges = [*starts.tolist(), len(order)]
    return [order[edges[run.start] : edges[run.stop]] for run in coarse.runs]


def _group_levels(fine: Binned, standards: Standards) -> list[list[int]]:
    """Groups of categories, riskiest first. Rare ones are in none."""
    pool = fine.ordinary
    goods, bads = (np.append(column[:pool], column[-1]) for column in (fine.counts.goods, fine.counts.bads))
    placed = trusted(goods[:pool], bads[:pool], standards)
    goods[pool] += goods[:pool][~placed].sum()
    bads[pool] += bads[:pool][~placed].sum()
    # A large pool takes its place in the order, or small groups on either side of it would be forced together.
    large_pool = goods[pool] + bads[pool] > 0 and not standards.is_small(goods, bads)[pool]
    positions = np.flatnonzero(np.append(placed, large_pool))
    order = positions[np.argsort(-bad_rates(goods, bads)[positions], kind="stable")].tolist()
    groups = group_in_order(goods, bads, order, standards, "up")
    if not large_pool:
        return groups
    (beside,) = (group for group in groups if pool in group)
    beside.remove(pool)
    if not _within(standards, groups, goods, bads, beside):
        groups.remove(beside)
    return groups


def _within(standards: Standards, groups: list[list[int]], goods: Floats, bads: Floats, group: list[int]) -> bool:
    """Whether the categories that were grouped with the pool make a sound bin without it."""
    goods, bads = (np.array([column[each].sum() for each in groups]) for column in (goods, bads))
    sound = ~standards.is_small(goods, bads) & standards.has_enough_bads(bads)
    distinct = standards.differ(goods[:-1], bads[:-1], goods[1:], bads[1:]).all()
    return bool(group and sound[groups.index(group)] and distinct)
