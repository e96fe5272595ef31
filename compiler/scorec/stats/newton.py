"""Newton's method for a concave function, and the linear algebra around it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from scorec.expr.columns import Floats, Mask

_MAX_STEPS = 100
_MAX_HALVINGS = 40
_ALIASED = 1e-8  # a parameter is aliased if the earlier ones leave less than this share of its information


@dataclass(frozen=True)
class Point:
    """A function's value, gradient and negative Hessian at some parameters."""

    parameters: Floats
    value: float
    gradient: Floats
    information: Floats


class NoMaximumError(Exception):
    """The function still rose along `step`: if `flat`, towards a limit that it never reaches."""

    def __init__(self, point: Point, step: Floats, *, flat: bool) -> None:
        self.point, self.step, self.flat = point, step, flat


def maximise(evaluate: Callable[[Floats], Point], point: Point, spans: Floats | float = 1.0) -> Point:
    """The maximum, from a starting point. `spans` says how far a unit of each parameter can move a predictor."""
    creeping = 0
    for _ in range(_MAX_STEPS):
        step = solve(point.information, point.gradient)
        gain, length = float(step @ point.gradient), float(np.abs(step * spans).max(initial=0))
        # Under separation the gains vanish while the steps stay long.
        creeping = creeping + 1 if gain < 1e-6 and length > 0.05 else 0
        if creeping == 3:
            raise NoMaximumError(point, step, flat=True)
        if not creeping and (gain < 1e-11 or length < 1e-6):
            return Point(point.parameters + step, point.value + gain / 2, np.zeros(len(step)), point.information)
        point = _advance(evaluate, point, step)
    raise NoMaximumError(point, step, flat=False)


def _advance(evaluate: Callable[[Floats], Point], point: Point, step: Floats) -> Point:
    rounding = 1e-12 * (1 + abs(point.value))
    for halvings in range(_MAX_HALVINGS):
        tried = evaluate(point.parameters + step / 2**halvings)
        if tried.value >= point.value - rounding and np.isfinite(tried.information).all():
            return tried
    raise NoMaximumError(point, step, flat=False)


def _equilibrated(matrix: Floats) -> tuple[Floats, Floats]:
    diagonal = matrix.diagonal()
    scale = 1 / np.sqrt(np.where(diagonal > 1e-300, diagonal, 1))
    return matrix * scale * scale[:, None] + 1e-14 * np.eye(len(matrix)), scale


def solve(matrix: Floats, vector: Floats) -> Floats:
    """matrix⁻¹ · vector for a positive semi-definite matrix, whatever the scales of its lines."""
    scaled, scale = _equilibrated(matrix)
    solved: Floats = scale * np.linalg.solve(scaled, scale * vector)
    return solved


def inverse(matrix: Floats) -> Floats:
    scaled, scale = _equilibrated(matrix)
    inverted: Floats = np.linalg.inv(scaled) * scale * scale[:, None]
    return inverted


def aliased(information: Floats) -> Mask:
    """Which parameters say nothing that the earlier ones do not."""
    left, _ = _equilibrated(information)
    found = np.zeros(len(left), bool)
    try:
        if (np.linalg.cholesky(left).diagonal() ** 2 > _ALIASED).all():
            return found
    except np.linalg.LinAlgError:
        pass
    factor = np.zeros_like(left)
    for i in range(len(left)):
        column = left[i:, i] - factor[i:, :i] @ factor[i, :i]
        found[i] = column[0] <= _ALIASED
        if not found[i]:
            factor[i:, i] = column / np.sqrt(column[0])
    return found
