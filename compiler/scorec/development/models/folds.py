"""Cross-validation inside the development sample: the folds, and a fit's predictor on the rows that it did not see."""

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from scorec.development.models.equations import sum_of_effects
from scorec.development.models.fit import Fit
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Column, Floats, Mask

FOLDS = 5
# A large sample is thinned, but never to fewer rows than this, nor to fewer of the rarer class than that.
_AMPLE_ROWS = 50_000
_AMPLE_RARER = 3_000


def risks_of(fit: Fit, sample: Sample) -> Floats:
    """Each row's predictor, without the intercept."""
    assigned = [replace(each, bins=each.characteristic.assign(sample.table)) for each in fit.selected]
    return sum_of_effects(fit.equation.effects, assigned, sample).round(9)


def folds(sample: Sample, fields: Iterable[str], *, whole_rows: bool = False) -> Iterator[tuple[Sample, Sample]]:
    """For each fold, the rows to learn from and the rows to be measured on.

    Goods and then bads are shuffled by a hash of the seed and their fields, and dealt out like cards. A row with a
    whole frequency of 3 is dealt as three rows; with `whole_rows`, only if the sample is a table of counts. Under
    `samples.group`, whole groups are dealt instead: in the order of their numbers of bads.
    """
    hashes = _hashes(sample, fields)
    order = np.lexsort((hashes, sample.outcome))
    countable = sample.groups is None and sample.are_frequencies and bool((sample.weight % 1 == 0).all())
    if countable and whole_rows:
        countable = bool(
            np.isin(hashes[sample.outcome == Outcome.BAD], hashes[sample.outcome == Outcome.GOOD]).mean() > 0.5
        )
    units = sample.weight[order] if countable else np.ones(len(order))
    rarer = min(units[sample.outcome[order] == outcome].sum() for outcome in (Outcome.GOOD, Outcome.BAD))
    hands = max(FOLDS, int(FOLDS * min(units.sum() / _AMPLE_ROWS, rarer / _AMPLE_RARER)))
    if sample.groups is None:
        dealt = np.append(0, units.cumsum())
        shares = [np.diff((dealt + hands - 1 - hand) // hands) for hand in range(FOLDS)]
    else:
        turns = _turns(sample.groups, sample.outcome == Outcome.BAD)[order]
        shares = [(turns % hands == hand).astype(np.float64) for hand in range(FOLDS)]
    used = sum(shares)

    def part(share: Floats) -> Sample:
        rows = np.flatnonzero(share)
        taken = sample.take(order[rows])
        return replace(taken, weight=taken.weight * share[rows] / units[rows] if not countable else share[rows])

    return ((part(used - share), part(share)) for share in shares)


def _turns(groups: Codes, bad: Mask) -> Codes:
    """For each row, its group's place in the deal."""
    places = np.unique(groups, return_inverse=True)[1]
    turns: Codes = np.argsort(np.argsort(np.bincount(places, bad), kind="stable"))[places]
    return turns


def _hashes(sample: Sample, fields: Iterable[str]) -> NDArray[np.uint64]:
    hashes = np.full(len(sample.weight), sample.seed % 2**64, np.uint64)
    for field in sorted(set(fields)):
        hashes = mixed(hashes, value_bits(sample.table[field]))
    return hashes


def mixed(hashes: NDArray[np.uint64], bits: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """Each row's hash, with one more value in it."""
    hashes = hashes ^ bits
    hashes ^= hashes >> np.uint64(32)
    hashes *= np.uint64(0x9E3779B97F4A7C15)
    hashes ^= hashes >> np.uint64(29)
    return hashes


def value_bits(column: Column) -> NDArray[np.uint64]:
    if column.type == "text":  # by the text itself, since the codes follow the order of the rows
        by_level = [*(zlib.crc32(level.encode(errors="replace")) for level in column.levels), 0]
        bits: NDArray[np.uint64] = np.array(by_level, np.uint64)[column.values]
        return bits
    return np.where(column.missing, np.inf, column.values + 0.0).view(np.uint64)
