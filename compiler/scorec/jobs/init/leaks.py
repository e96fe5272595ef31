"""Columns that seem to know the outcome, and so were probably recorded after it."""

from collections.abc import Mapping

import numpy as np

from scorec.expr.columns import Codes, Column, Floats, Mask
from scorec.jobs.init.vocabulary import SERVICING, suggests
from scorec.stats.discrimination import gini

# Whole application scorecards seldom reach this.
_GINI_OF_A_LEAK = 0.8
_CLASSES = 20
_LEAST_ROWS = 30
_MOST_RATIOS = 200


def find_leaks(columns: Mapping[str, Column], bad: Mask) -> dict[str, str]:
    """Each suspect, with the evidence."""
    counts = {name: _counts(_classes(column), bad) for name, column in columns.items()}
    leaks = {name: sign for name, table in counts.items() if (sign := _sign_of_leak(table))}
    amounts = {name: column.values for name, column in columns.items() if column.type == "number" and name not in leaks}
    # What was repaid says little alone, but everything when it is set against what was lent.
    for pair in _related_pairs(amounts):
        innocent, suspect = sorted(pair, key=lambda name: _gini(counts[name]))
        if suspect not in leaks and innocent not in leaks:
            with np.errstate(all="ignore"):
                ratio = Column("number", amounts[suspect] / np.where(amounts[innocent], amounts[innocent], np.nan))
            if _gini(table := _counts(_classes(ratio), bad)) >= _GINI_OF_A_LEAK:
                leaks[suspect] = f"its ratio to {innocent} has a Gini of {_gini(table):.0%}"
    named = {
        name: "the name is that of a fact from after the decision" for name in columns if suggests(name, SERVICING)
    }
    return named | leaks


def _classes(column: Column) -> Codes:
    """Each category, or a twentieth of the numbers; 0 is missing, and small classes share the last."""
    if column.type == "text":
        classes = column.values.astype(np.int64) + 1
    else:
        present = column.values[~column.missing]
        cuts = np.unique(np.sort(present)[:: len(present) // _CLASSES + 1])
        # A value on a cut gets a class of its own, since 0 often means that nothing has happened.
        between = np.searchsorted(cuts, column.values, "left") + np.searchsorted(cuts, column.values, "right")
        classes = np.where(column.missing, 0, between + 1)
    sizes = np.bincount(classes)
    return np.where(sizes[classes] < min(_LEAST_ROWS, len(classes) / 50 + 5), len(sizes), classes)


def _counts(classes: Codes, bad: Mask) -> Floats:
    """Goods and bads in each class, from the riskiest to the safest."""
    table = np.column_stack([np.bincount(classes, ~bad), np.bincount(classes, bad)])
    table = table[table.sum(axis=1) > 0]
    ordered: Floats = table[np.argsort(table[:, 0] / table.sum(axis=1), kind="stable")]
    return ordered


def _gini(counts: Floats) -> float:
    """Of a table from `_counts`; -1 if it lacks a class."""
    goods, bads = counts.T
    return gini(goods, bads) if goods.any() and bads.any() else -1.0


def _sign_of_leak(counts: Floats) -> str | None:
    """What is suspect about a table from `_counts`, if anything."""
    goods, bads = counts.T
    all_goods, all_bads = counts.sum(axis=0)
    if min(all_goods, all_bads) < _LEAST_ROWS:
        return "it gives the outcome away" if len(counts) <= 3 and not (goods * bads).any() else None
    if _gini(counts) >= _GINI_OF_A_LEAK:
        return f"it has a Gini of {_gini(counts):.0%} by itself"
    only_bad = bads[(goods <= bads / 50) & (goods / all_goods <= bads / all_bads / 50)].sum()
    if only_bad >= max(_LEAST_ROWS, all_bads / 10):
        return f"{only_bad / all_bads:.0%} of the bads have values that next to no good has"
    share_only_good = goods[(bads == 0) & (goods / all_goods * all_bads >= 8)].sum() / all_goods
    if share_only_good >= 0.2 and share_only_good * all_bads >= _LEAST_ROWS:
        return f"{share_only_good:.0%} of the goods have values that no bad has"
    return None


def _related_pairs(amounts: Mapping[str, Floats]) -> list[tuple[str, str]]:
    """The pairs of amounts that rise and fall together, the closest first."""
    names = [name for name, values in amounts.items() if (values > 0).mean() > 0.5 and len(np.unique(values)) > 50]
    if len(names) < 2:
        return []
    ranks = np.array([np.argsort(np.argsort(amounts[name][:5_000])) for name in names])
    closeness = np.triu(np.corrcoef(ranks), 1)
    firsts, seconds = np.unravel_index(np.argsort(-closeness, axis=None)[:_MOST_RATIOS], closeness.shape)
    return [(names[a], names[b]) for a, b in zip(firsts, seconds, strict=True) if closeness[a, b] > 0.7]
