"""The design matrix. It is never held whole: its rows are looked up from the bin codes, a block at a time."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from scorec.expr.columns import Codes, Floats
from scorec.support.parallel import parallel_map
from scorec.support.progress import stop_if_abandoned

_BLOCK_ROWS = 8192  # so that a block of a typical design stays in the processor's cache
_BLOCK_CELLS = 1 << 21
_LANES = 4  # fixed, so that sums are added in the same order on any number of cores
_THREADED_CELLS = 1 << 22


@dataclass(frozen=True, eq=False)
class Standardised:
    """A number as a linear term reads it: clamped, less its mean, over its standard deviation."""

    values: Floats
    low: float
    high: float
    mean: float
    deviation: float
    span: float = 1.0  # from the lowest value in the sample to the highest, in deviations

    def at(self, rows: slice) -> Floats:
        return (np.clip(self.values[rows], self.low, self.high) - self.mean) / self.deviation


@dataclass(frozen=True, eq=False)
class Regressor:
    """One column. A row's value is `by_bin` of its bin; or, in the first bin of a linear term, its number."""

    characteristic: str
    kind: Literal["woe", "dummy", "linear"]
    bins: Codes
    by_bin: Floats
    bin: str | None = None  # a dummy's label
    number: Standardised | None = None
    reference: str | None = None  # the label of the bin that a dummy is measured against
    direction: float = 0.0  # a characteristic has the wrong sign if its directions times its coefficients are below 0
    ridge: float = 0.0  # the fit is charged ridge / 2 * coefficient ** 2
    restrained: bool = False  # under a weak prior, without which its estimate would be infinite
    free: bool = False  # with a coefficient of its own in each equation
    lacks_a_class: bool = False

    @property
    def name(self) -> str:
        return self.characteristic if self.bin is None else f"{self.characteristic}: {self.bin}"

    @property
    def span(self) -> float:
        """From its lowest value to its highest."""
        return self.number.span if self.number else float(np.ptp(self.by_bin))


Design = tuple[Regressor, ...]


def characteristics_of(design: Design) -> list[str]:
    return list(dict.fromkeys(regressor.characteristic for regressor in design))


def restricted_to(design: Design, characteristics: Collection[str]) -> Design:
    wanted = set(characteristics)
    return tuple(regressor for regressor in design if regressor.characteristic in wanted)


def without_ridge(design: Design) -> Design:
    return tuple(replace(regressor, ridge=0.0) if regressor.ridge else regressor for regressor in design)


def on_rows(design: Design, rows: Codes) -> Design:
    return tuple(
        replace(
            each, bins=each.bins[rows], number=each.number and replace(each.number, values=each.number.values[rows])
        )
        for each in design
    )


def row_blocks(design: Design, start: int, stop: int, every: int = 1) -> Iterator[tuple[slice, Floats]]:
    """Runs of rows, each with its matrix: a line of ones, then a line for each regressor. The matrix is reused.

    With `every` above 1, only that fraction of the runs is given.
    """
    size = max(256, min(_BLOCK_ROWS, _BLOCK_CELLS // (len(design) + 1)))
    space = np.empty((len(design) + 1) * min(size, stop - start))
    for first in range(start, stop, size * every):
        stop_if_abandoned()
        rows = slice(first, min(first + size, stop))
        matrix = space[: (len(design) + 1) * (rows.stop - first)].reshape(len(design) + 1, -1)
        matrix[0] = 1
        for line, regressor in zip(matrix[1:], design, strict=True):
            if regressor.number:
                line[:] = np.where(regressor.bins[rows] == 0, regressor.number.at(rows), 0)
            else:
                regressor.by_bin.take(regressor.bins[rows], out=line, mode="clip")
        yield rows, matrix


def sum_over_blocks(
    design: Design, rows: int, work: Callable[[slice, Floats], Sequence[Floats]], every: int = 1
) -> list[Floats]:
    """The sums, over all blocks, of each array that `work` gives for a block."""

    def add(parts: Iterator[Sequence[Floats]]) -> list[Floats]:
        sums = list(next(parts))
        for part in parts:
            sums = [so_far + more for so_far, more in zip(sums, part, strict=True)]
        return sums

    def lane(start: int, stop: int) -> list[Floats]:
        with np.errstate(all="ignore"):  # a trial step may overflow; its value is then refused
            return add(work(*block) for block in row_blocks(design, start, stop, every))

    if rows * (len(design) + 1) < _THREADED_CELLS or rows < _LANES:
        return lane(0, rows)
    return add(iter(parallel_map(lambda i: lane(rows * i // _LANES, rows * (i + 1) // _LANES), range(_LANES))))


def gram(matrix: Floats, weight: Floats) -> Floats:
    """The weighted sums of products of a block's lines."""
    if weight.min() >= 0:
        scaled = matrix * np.sqrt(weight)
        return scaled @ scaled.T  # NumPy sees that this is symmetric, and does half the work
    return (matrix * weight) @ matrix.T


def regressor_moments(design: Design, weight: Floats) -> tuple[Floats, Floats]:
    """The regressors' weighted means and covariances."""
    [products] = sum_over_blocks(design, len(weight), lambda rows, matrix: [gram(matrix, weight[rows])])
    products = products / products[0, 0]
    means = products[0, 1:]
    return means, products[1:, 1:] - np.outer(means, means)


def predictors(design: Design, coefficients: Floats, rows: int) -> Floats:
    """Every row's predictor, for one line of coefficients or for several. The constant comes first in a line."""
    return np.concatenate([coefficients @ matrix for _, matrix in row_blocks(design, 0, rows)], axis=-1)
