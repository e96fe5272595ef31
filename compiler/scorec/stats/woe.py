"""Weight of evidence and information value."""

import numpy as np

from scorec.expr.columns import Floats

SMOOTHING = 0.5

ClassTotals = tuple[float, float]  # goods and bads


def weight_of_evidence(goods: Floats, bads: Floats, totals: ClassTotals | None = None) -> Floats:
    """ln(share of goods / share of bads) for each bin; 0 for an empty one.

    A bin with one class only is smoothed: it gets half a row more of the rarer class, and of the other in proportion.
    `totals` are all goods and all bads, where these bins are not the whole sample.
    """
    all_goods, all_bads = totals or (goods.sum(), bads.sum())
    if all_goods == 0 or all_bads == 0:
        return np.zeros(len(goods))
    extra = np.where((goods == 0) | (bads == 0), SMOOTHING / min(all_goods, all_bads), 0.0)
    woe: Floats = np.log((goods / all_goods + extra) / (bads / all_bads + extra))
    return woe


def information_parts(goods: Floats, bads: Floats, totals: ClassTotals | None = None) -> Floats:
    """Each bin's part of the information value."""
    all_goods, all_bads = totals or (goods.sum(), bads.sum())
    if all_goods == 0 or all_bads == 0:
        return np.zeros(len(goods))
    parts: Floats = (goods / all_goods - bads / all_bads) * weight_of_evidence(goods, bads, totals)
    return parts
