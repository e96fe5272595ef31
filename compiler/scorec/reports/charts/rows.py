"""A chart with a row for each named thing, and panels side by side. Long names and many rows stay readable."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import Literal

from markupsafe import Markup

from scorec.reports.charts import svg
from scorec.reports.charts.scale import Axis, fit_scale

_GAP = 34


@dataclass(frozen=True)
class Values:
    """One value for each row, and perhaps an interval around it. Series of one name share a pen."""

    name: str
    values: Sequence[float | None]
    spans: Sequence[tuple[float, float] | None] = ()


@dataclass(frozen=True)
class Panel:
    """`guides` are values at which a dashed line is drawn, and `steps` a value for each row's group."""

    axis: Axis
    series: Sequence[Values]
    mark: Literal["bars", "dots"] = "bars"
    guides: Sequence[float] = ()
    steps: Values | None = None
    cuts_spans: bool = False  # at the ends of the axis, instead of widening it


@dataclass(frozen=True)
class _Box:
    """Where one panel is drawn. `pitch` is the height of a row."""

    left: float
    right: float
    top: float
    pitch: float
    rows: int

    @property
    def bottom(self) -> float:
        return self.top + self.pitch * self.rows


def row_chart(
    labels: Sequence[str], panels: Sequence[Panel], width: int = svg.FULL, *, groups: Sequence[object] = ()
) -> Markup:
    """Panels without a value are left out, and with none the chart is empty. Rows of one group share a stripe."""
    panels = [panel for panel in panels if any(value is not None for each in panel.series for value in each.values)]
    if not panels:
        return Markup()
    names = list(dict.fromkeys(each.name for panel in panels for each in panel.series if each.name))
    entries = [(name, _marks(name, panels), position) for position, name in enumerate(names)]
    if steps := next((panel.steps for panel in panels if panel.steps), None):
        entries.append((steps.name, ["step"], svg.STEP_PEN))
    parts, top = svg.legend(entries if len(entries) > 1 else [], width)
    runs = [len(list(run)) for _, run in groupby(groups or range(len(labels)))]
    short = [svg.shorten(label, width * (0.42 if len(panels) == 1 else 0.3)) for label in labels]
    left = max(map(svg.text_width, short)) + 14
    pitch = 12 + 4 * max(len(panel.series) for panel in panels)
    parts += [svg.text(left - 12, top + pitch * (n + 0.5) + 6, label, "end", ink=True) for n, label in enumerate(short)]
    stride = (width - left - 18 + _GAP) / len(panels)
    for n, panel in enumerate(panels):
        box = _Box(left + n * stride, left + (n + 1) * stride - _GAP, top + 2, pitch, len(labels))
        parts += _panel(panel, box, names, runs)
    name = f"{', '.join(panel.axis.title for panel in panels)}, for each of {len(labels)} rows"
    return svg.document(width, box.bottom + 36, name, parts)


def _marks(name: str, panels: Sequence[Panel]) -> list[svg.Mark]:
    return list(dict.fromkeys(panel.mark for panel in panels if any(each.name == name for each in panel.series)))


def _panel(panel: Panel, box: _Box, names: Sequence[str], runs: Sequence[int]) -> list[str]:
    """`runs` has the number of rows in each stripe."""
    values = [value for each in panel.series for value in each.values if value is not None]
    values += [end for each in panel.series for span in each.spans if span and not panel.cuts_spans for end in span]
    values += [*panel.guides, *([0] if panel.mark == "bars" else [])]
    scale = fit_scale(panel.axis, values, max(2, min(8, int((box.right - box.left) / 45))))

    def place(value: float) -> float:
        return scale.place(scale.clamp(value), box.left, box.right)

    def uprights(values: Sequence[float]) -> str:
        return "".join(f"M{place(value):.1f} {box.top:.0f}V{box.bottom:.0f}" for value in values)

    crowded = max(svg.text_width(label) for _, label in scale.ticks) + 3 > place(scale.ticks[1][0]) - box.left
    labelled = scale.ticks[::2] if crowded else scale.ticks
    stripes = "".join(
        f"M{box.left:.1f} {box.top + box.pitch * n:.0f}H{box.right:.1f}v{box.pitch * rows}H{box.left:.1f}z"
        for n, rows in list(zip(accumulate(runs, initial=0), runs, strict=False))[::2]
    )
    parts = [
        f'<path d="{stripes}" fill="#f5f7f9"/>',
        svg.stroke(uprights([value for value, _ in scale.ticks]), svg.GRID),
        svg.stroke(uprights(panel.guides), svg.MUTED, 0.8, "3 3"),
        *(svg.text(place(value), box.bottom + 14, label, "middle") for value, label in labelled),
        svg.text((box.left + box.right) / 2, box.bottom + 30, panel.axis.title, "middle", ink=True),
    ]
    steps = enumerate(panel.steps.values if panel.steps else ())
    lines = "".join(f"M{place(x):.1f} {box.top + box.pitch * n:.0f}v{box.pitch}" for n, x in steps if x is not None)
    parts.append(svg.stroke(lines, svg.pen(svg.STEP_PEN).colour, svg.STEP_WIDTH))
    thickness = (box.pitch - 6) / len(panel.series)
    for n, each in enumerate(panel.series):
        pen = names.index(each.name) if each.name else 0
        levels = [box.top + box.pitch * row + 3 + thickness * (n + 0.5) for row in range(box.rows)]
        ends = [(place(value), y) for value, y in zip(each.values, levels, strict=True) if value is not None]
        spans = ((span, y) for span, y in zip(each.spans, levels, strict=False) if span)
        whiskers = "".join(f"M{place(low):.1f} {y:.1f}H{place(high):.1f}" for (low, high), y in spans)
        parts.append(svg.stroke(whiskers, svg.pen(pen).colour))
        if panel.mark == "dots":
            parts.append(svg.markers(ends, pen))
        else:
            parts.append(svg.bars(((place(0), y - thickness / 2, x, y + thickness / 2) for x, y in ends), pen))
    return parts
