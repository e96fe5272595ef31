"""Axes: round ticks, and the map from a value to its place."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from scorec.reports.formats import fixed


@dataclass(frozen=True)
class Axis:
    """What an axis shows. It spans the data and `include`; with `labels`, values are positions among them."""

    title: str
    percent: bool = False
    include: tuple[float, ...] = ()
    labels: Sequence[str] = ()
    whole: bool = False


@dataclass(frozen=True)
class Scale:
    """An axis that was fitted to its data."""

    low: float
    high: float
    ticks: Sequence[tuple[float, str]]

    def place(self, value: float, start: float, end: float) -> float:
        return start + (value - self.low) / (self.high - self.low) * (end - start)

    def clamp(self, value: float) -> float:
        return min(max(value, self.low), self.high)


def fit_scale(axis: Axis, values: Iterable[float], steps: int = 5) -> Scale:
    """Ends on round ticks, about `steps` apart."""
    if axis.labels:
        return Scale(-0.5, len(axis.labels) - 0.5, list(enumerate(axis.labels)))
    spanned = [*values, *axis.include] or [0.0]
    low, high = min(spanned), max(spanned)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-3):
        margin = abs(low) / 10 or (0.01 if axis.percent else 1)
        high += margin
        if low:  # an axis that starts at 0 stays there
            low -= margin
    step = max(_round_step((high - low) / steps), 1 if axis.whole else 0)
    first, last = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9)
    factor, unit = (100, "%") if axis.percent else (1, "")
    digits = max(0, -math.floor(math.log10(step * factor) + 1e-9))
    ticks = [(n * step, fixed(n * step * factor, digits) + unit) for n in range(first, last + 1)]
    return Scale(first * step, last * step, ticks)


def _round_step(rough: float) -> float:
    power = 10.0 ** math.floor(math.log10(rough))
    return next(multiple * power for multiple in (1, 2, 5, 10) if multiple * power >= rough * 0.8)
