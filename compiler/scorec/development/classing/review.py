"""Warns where hand-set bins miss the standards. The bins themselves are never changed."""

from collections.abc import Iterator

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.layout import is_ordered
from scorec.development.classing.optimise import LEGS, trend_of
from scorec.development.classing.standards import Standards
from scorec.errors import Problem
from scorec.spec.plan import CandidatePlan
from scorec.stats.rates import bad_rates

_MOST_NAMED = 5


def hand_set_warnings(plan: CandidatePlan, binned: Binned, standards: Standards) -> list[Problem]:
    if plan.parts:
        option = "merge"
    else:
        option = "bins" if plan.options.groups is None else "groups"
    hint = "they are used as written"
    key = ("characteristics", plan.name, option)
    faults = (*_small(plan, binned, standards), *_against_trend(plan, binned))
    return [Problem(f'"{plan.name}" {fault}', hint, key, on_key=True) for fault in faults]


def outside_order(plan: CandidatePlan, binned: Binned) -> list[Problem]:
    """A warning if `order` leaves out categories that occur."""
    if not plan.options.order or plan.options.rare or not binned.rows[-1]:
        return []
    message = f'"{plan.name}" has {_rows(binned.rows[-1])} with a category that `order` does not list'
    return [Problem(message, 'they are in the row "other"', ("characteristics", plan.name, "order"), on_key=True)]


def _small(plan: CandidatePlan, binned: Binned, standards: Standards) -> Iterator[str]:
    """The bins with too few rows or too few bads."""
    goods, bads = binned.ordinary_counts
    if len(goods) < 2:
        return
    small = standards.is_small(goods, bads)
    if standards.small_bins:
        order = np.arange(len(goods)) if is_ordered(plan) else np.argsort(bad_rates(goods, bads), kind="stable")
        doubtless = np.ones(len(goods), bool)
        for one, other in ((order[:-1], order[1:]), (order[1:], order[:-1])):
            doubtless[one] &= standards.beyond_doubt(goods[one], bads[one], goods[other], bads[other])
        small &= ~doubtless
    labels = [bin.label for bin in binned.characteristic.bins]
    if named := [f"{labels[each]} has {_rows(goods[each] + bads[each])}" for each in np.flatnonzero(small)]:
        yield f"has small bins, below {plan.options.min_share * 100:g}% of rows: {_some(named)}"
    few = ~standards.has_enough_bads(bads)
    if named := [f"{labels[each]} has {bads[each]:,.6g}" for each in np.flatnonzero(few)]:
        yield f"has bins with fewer than {standards.min_bads:,.6g} bads: {_some(named)}"


def _against_trend(plan: CandidatePlan, binned: Binned) -> Iterator[str]:
    goods, bads = binned.ordinary_counts
    rates = bad_rates(goods, bads)[goods + bads > 0]
    trend = plan.options.trend
    if trend in ("auto", "none") or not is_ordered(plan) or len(set(rates.tolist())) < 2:
        return
    found = trend_of(-rates)
    is_one_leg = len(LEGS[found]) == 1 and LEGS[found][0] in LEGS[trend]  # a peak or a valley may lack its other leg
    if found != trend and not is_one_leg:
        shown = ", ".join(f"{rate:.1%}" for rate in rates)
        yield f"has bins whose WOE does not follow `trend: {trend}`: their bad rates are {shown}"


def _rows(count: float) -> str:
    return "1 row" if count == 1 else f"{round(count, 1):,.12g} rows"


def _some(items: list[str]) -> str:
    more = len(items) - _MOST_NAMED
    return "; ".join(items[:_MOST_NAMED]) + (f"; and {more} more" if more > 0 else "")
