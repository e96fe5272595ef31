"""The categories of a field, and which of them have rows enough to be placed by their own bad rate."""

from collections.abc import Sequence

import numpy as np

from scorec.card.classing import Category
from scorec.development.classing.standards import Standards
from scorec.development.population.sample import Sample
from scorec.expr.columns import Floats, Mask
from scorec.stats.association import pearson_statistic
from scorec.stats.rates import SLACK

Level = tuple[Category, ...]  # the spellings of one category

MOST_LEVELS = 2000

# Each level that is placed by its own bad rate adds some IV by chance alone. So only the largest are trusted
# outright: as many as add _CHANCE_IV, and at least _TRUSTED.
_CHANCE_IV = 0.005
_TRUSTED = 15
_LEAST_ROWS = 10
_AMPLE_SHARE = 0.05
# A further level is trusted if real differences between such levels are this many times its sampling variance.
_SIGNAL_TO_NOISE = 2.0


def levels_of(sample: Sample, field: str, special: Sequence[Category] = ()) -> list[Level]:
    """The categories that occur and may be named, sorted; of very many, the largest.

    Spellings that differ only in case are one.
    """
    spellings: dict[Category, list[Category]] = {}
    sizes: dict[Category, float] = {}
    for category, size in _occurring(sample, field):
        if category not in special:
            key = case_folded(category)
            spellings.setdefault(key, []).append(category)
            sizes[key] = sizes.get(key, 0) + size
    kept = _largest(np.array(list(sizes.values())), MOST_LEVELS)
    return [tuple(sorted(spellings[key])) for key in sorted(key for key, keep in zip(sizes, kept, strict=True) if keep)]


def case_folded(category: Category) -> Category:
    return category.casefold() if isinstance(category, str) else category


def trusted(goods: Floats, bads: Floats, standards: Standards) -> Mask:
    """Which levels are placed by their own bad rate. The others are rare, and pooled."""
    rows, total = goods + bads, standards.goods + standards.bads
    effective = standards.effective_scale.rows(goods, bads)
    enough = effective >= _LEAST_ROWS * (1 - SLACK)
    large = _largest(rows, max(_TRUSTED, int(_CHANCE_IV / standards.chance_iv))) & enough
    large |= rows >= _AMPLE_SHARE * total * (1 - SLACK)
    rest = ~large & (rows > 0)
    spread = _spread(*standards.effective_scale.counts(goods[rest], bads[rest]))
    credible = enough & (effective * spread >= _SIGNAL_TO_NOISE)
    others = np.maximum(0, standards.goods - goods), np.maximum(0, standards.bads - bads)
    return large | credible | standards.beyond_doubt(goods, bads, *others, tries=len(rows))


def _spread(goods: Floats, bads: Floats) -> float:
    """The real variance of these levels' bad rates, over the sampling variance of one row.

    It is what Pearson's statistic holds beyond chance, less three standard errors, so noise gives 0.
    """
    rows = goods + bads
    if len(rows) < 2 or not goods.any() or not bads.any():
        return 0.0
    pearson = pearson_statistic(np.column_stack([goods, bads]))
    freedom = len(rows) - 1
    return float(max(0, pearson - freedom - 3 * np.sqrt(2 * freedom)) / rows.sum())


def _largest(sizes: Floats, most: int) -> Mask:
    """At most this many. Equal sizes are in or out together, so neither names nor row order decide."""
    if len(sizes) <= most:
        return np.ones(len(sizes), bool)
    largest: Mask = sizes > np.sort(sizes)[-most - 1] * (1 + SLACK)
    return largest


def _occurring(sample: Sample, field: str) -> list[tuple[Category, float]]:
    """Each category with its weight. One of too few rows is left out, and so falls into "other"."""
    column = sample.table[field]
    categories: Sequence[Category]
    if column.type == "text":
        categories, codes = column.levels, column.values + 1
    else:
        values, places = np.unique(column.values + 0.0, return_inverse=True)
        values = values[~np.isnan(values)]
        categories = (values == 1 if column.type == "boolean" else values).tolist()
        codes = np.where(column.missing, 0, places + 1)
    sizes = np.bincount(codes, sample.weight, len(categories) + 1)[1:]
    rows = np.bincount(codes if sample.repeated is None else codes[~sample.repeated], None, len(categories) + 1)[1:]
    named = sample.disclosure.allows(categories, rows, sizes) & (sizes > 0)
    return [(categories[position], float(sizes[position])) for position in np.flatnonzero(named).tolist()]
