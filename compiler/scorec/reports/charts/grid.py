"""A grid of shaded percentages, for more rows than could be told apart as lines."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from scorec.reports.charts import svg
from scorec.reports.charts.plot import spaced
from scorec.reports.formats import fixed

# From light to dark, and all light enough for black figures.
_SHADES = ("#f7f9fc", "#e6eef6", "#d3e1ef", "#bed3e7", "#a7c3de", "#8fb2d4", "#76a0c9")
_PITCH, _GAP = 15, 14
_LEAST_FOR_FIGURES = 14.5


@dataclass(frozen=True)
class Layer:
    """A fraction for each row and column, or None."""

    title: str
    values: Sequence[Sequence[float | None]]


def grid(rows: Sequence[str], columns: Sequence[str], x_title: str, layers: Sequence[Layer]) -> Markup:
    """Layers stand side by side if their figures then fit, and else one above the other."""
    layers = [layer for layer in layers if any(value is not None for row in layer.values for value in row)]
    if not layers or not columns:
        return Markup()
    labels = [svg.shorten(row, svg.FULL * 0.25) for row in rows]
    left = max(map(svg.text_width, labels)) + 8
    beside = (svg.FULL - left - _GAP * (len(layers) - 1)) / len(layers)
    stacked = beside / len(columns) < _LEAST_FOR_FIGURES
    width = svg.FULL - left if stacked else beside
    height = _PITCH * len(rows) + 50
    parts: list[str] = []
    for n, layer in enumerate(layers):
        x, y = (left, n * height) if stacked else (left + n * (width + _GAP), 0)
        if x == left:
            parts += [
                svg.text(left - 6, y + 27 + _PITCH * row, text, "end", ink=True) for row, text in enumerate(labels)
            ]
        parts += _layer(layer, x, y, width / len(columns))
        ticks = spaced([(x + width * (at + 0.5) / len(columns), name) for at, name in enumerate(columns)], x + width)
        parts += [svg.text(place, y + height - 21, name, "middle") for place, name in ticks]
        parts.append(svg.text(x + width / 2, y + height - 7, x_title, "middle", ink=True))
    name = f"{' and '.join(layer.title for layer in layers)} by {x_title}, for each of {len(rows)} rows"
    return svg.document(svg.FULL, y + height, name, parts)


def _layer(layer: Layer, left: float, top: float, cell: float) -> list[str]:
    known = sorted(value for row in layer.values for value in row if value is not None)
    # One wild cell must not bleach all the others.
    darkest = known[math.ceil(0.95 * (len(known) - 1))] or known[-1] or 1
    boxes, figures = [""] * len(_SHADES), []
    for row, values in enumerate(layer.values):
        for column, value in enumerate(values):
            if value is not None:
                x, y = left + cell * column, top + 16 + _PITCH * row
                shade = min(len(_SHADES) - 1, int(value / darkest * len(_SHADES)))
                boxes[shade] += f"M{x:.1f} {y:.0f}h{cell - 1:.1f}v{_PITCH - 1}H{x:.1f}z"
                digits = 1 if value < 0.0995 and darkest < 0.1 else 0
                figures.append(svg.text(x + cell / 2 - 0.5, y + 10.5, fixed(value * 100, digits)))
    with_figures = cell >= _LEAST_FOR_FIGURES
    unit = "%" if with_figures else f"darkest from {darkest:.0%}"
    return [
        svg.text(left, top + 10, f"{layer.title}, {unit}", ink=True),
        *(f'<path d="{path}" fill="{shade}"/>' for path, shade in zip(boxes, _SHADES, strict=True) if path),
        f'<g font-size="9" text-anchor="middle" fill="{svg.INK}">{"".join(figures)}</g>' if with_figures else "",
    ]
