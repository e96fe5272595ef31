"""How two fields go together, by the measure that suits their kinds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import chdtrc

from scorec.card.classing import NumberClassing
from scorec.development.classing.candidate import Candidate
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats, Mask
from scorec.stats.association import correlation_matrix, cramers_v, occupied, pearson_statistic
from scorec.stats.significance import two_sided_p_value
from scorec.support.parallel import parallel_map

_RUN = 1 << 15  # rows at a time, which keeps the scratch arrays in the cache
_HUGE = 1e100  # values are clamped to this, so that their squares stay finite


@dataclass(frozen=True)
class AssociationTest:
    """One measure of association, and the test that there is none."""

    measure: Literal["pearson", "phi", "cramers_v", "u"]
    value: float
    strength: float  # from 0 to 1; for `u`, the point-biserial correlation
    p_value: float


def with_target(candidates: Sequence[Candidate], sample: Sample) -> list[AssociationTest]:
    """Between each candidate and being bad rather than good, on known outcomes."""
    weights = sample.weight * (sample.outcome == np.array([[Outcome.GOOD], [Outcome.BAD]], np.int8))
    weights = np.array(sample.effective_scale.counts(*weights)) * (1 if sample.inferred is None else ~sample.inferred)

    def measure(candidate: Candidate) -> AssociationTest:
        if _is_number(candidate):
            return _difference_of_means(candidate, lambda rows: weights[:, rows], sample)
        return _contingency(np.column_stack(sample.known_counts(candidate.bins, candidate.counts)))

    return parallel_map(measure, candidates, sample.table.rows)


def between(first: Candidate, second: Candidate, sample: Sample) -> AssociationTest:
    """Two numbers by Pearson's r; a number and a dummy by the U test; all others by their table of bins."""
    if _is_number(first) and _is_number(second):
        return _pearson(first, second, sample)
    number, other = (first, second) if _is_number(first) else (second, first)
    if _is_number(number) and len(filled := _filled(other)) == 2:
        return _difference_of_means(
            number, lambda rows: sample.weight[rows] * sample.row_scale * (other.bins[rows] == filled[:, None]), sample
        )
    shape = len(first.woe), len(second.woe)
    table = np.bincount(first.bins.astype(np.intp) * shape[1] + second.bins, sample.weight, shape[0] * shape[1])
    return _contingency(table.astype(np.float64).reshape(shape) * sample.row_scale)


def _filled(candidate: Candidate) -> Codes:
    counts = candidate.counts
    return np.flatnonzero(counts.goods + counts.bads + counts.indeterminates + counts.immature)


def _is_number(candidate: Candidate) -> bool:
    """Whether it is measured by its values. A number in two bins is measured as the dummy that it has become."""
    [first, *others] = candidate.characteristic.classings
    numeric = isinstance(first, NumberClassing) and not others
    return numeric and (candidate.characteristic.line is not None or len(_filled(candidate)) > 2)


def _numbers(candidate: Candidate, sample: Sample) -> Iterator[tuple[slice, Floats, Mask]]:
    """Runs of rows; their values, with 0 for the missing and special; and which are neither."""
    [classing] = candidate.characteristic.classings
    column = sample.table[classing.field].values  # fetched once, since each fetch copies the sample's rows
    for start in range(0, len(column), _RUN):
        rows = slice(start, start + _RUN)
        ordinary = ~np.isnan(column[rows])
        for code in classing.special_numbers if isinstance(classing, NumberClassing) else classing.special:
            ordinary &= column[rows] != code
        yield rows, np.where(ordinary, column[rows], 0).clip(-_HUGE, _HUGE), ordinary


def _difference_of_means(number: Candidate, weights: Callable[[slice], Floats], sample: Sample) -> AssociationTest:
    """The U test of a second group against a first. `weights` gives some rows' effective weights in each."""
    sums = np.zeros((2, 3))
    for rows, values, ordinary in _numbers(number, sample):
        in_groups = weights(rows)
        sums += np.transpose([in_groups @ line for line in (ordinary.astype(np.float64), values, values * values)])
    if not sums[:, 0].all():
        return AssociationTest("u", 0.0, 0.0, 1.0)
    counts, means = sums[:, 0], sums[:, 1] / sums[:, 0]
    variances = np.maximum(sums[:, 2] / sums[:, 0] - means**2, 0)
    gap = means[1] - means[0]
    error = np.sqrt((variances / counts).sum())
    shares = counts / counts.sum()
    explained = shares.prod() * gap**2
    strength = float(np.sqrt(explained / (explained + shares @ variances))) if explained else 0.0
    if error == 0:  # each class has one value, so the number is a dummy too
        return AssociationTest("phi", float(np.sign(gap)), strength, 0.0 if gap else 1.0)
    return AssociationTest("u", float(gap / error), strength, two_sided_p_value(gap / error))


def _pearson(first: Candidate, second: Candidate, sample: Sample) -> AssociationTest:
    sums = np.zeros((3, 3))
    for (rows, x, has_x), (_, y, has_y) in zip(_numbers(first, sample), _numbers(second, sample), strict=True):
        lines = np.stack([np.ones(len(x)), x, y])
        sums += (lines * (sample.weight[rows] * (has_x & has_y))) @ lines.T
    count = sums[0, 0] * sample.row_scale
    moments = sums / (sums[0, 0] or 1)
    covariance = moments[1:, 1:] - np.outer(moments[0, 1:], moments[0, 1:])
    r = float(correlation_matrix(covariance)[0, 1])
    return AssociationTest("pearson", r, abs(r), float(chdtrc(1, count * r * r)))


def _contingency(table: Floats) -> AssociationTest:
    table = occupied(table)
    if min(table.shape) < 2:
        return AssociationTest("cramers_v", 0.0, 0.0, 1.0)
    strength = cramers_v(table)
    p_value = float(chdtrc((table.shape[0] - 1) * (table.shape[1] - 1), pearson_statistic(table)))
    if table.shape == (2, 2):
        direction = table[0, 0] * table[1, 1] - table[0, 1] * table[1, 0]
        return AssociationTest("phi", float(np.copysign(strength, direction)), strength, p_value)
    return AssociationTest("cramers_v", strength, strength, p_value)
