"""A number's fine classes side by side, with its bins drawn over them; and its histogram."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from markupsafe import Markup

from scorec.reports.charts import svg
from scorec.reports.charts.rows import Panel
from scorec.reports.charts.scale import Axis, Scale, fit_scale

_LEFT, _RIGHT = 56, svg.FULL - 4
_SLOT, _GAP = 17, 20  # the width of a class that is no range; the space between panels
_WASH, _PALE = "#f1f4f7", "#a7c3de"
_ABOVE, _BELOW = "m0-1 3 5h-6z", "m0 1 3-5h-6z"


@dataclass(frozen=True)
class ClassAxis:
    """The ranges, between `cuts`; and then classes with names of their own, such as missing."""

    title: str
    cuts: Sequence[str]
    names: Sequence[str]
    bins: Sequence[int | None]  # of each class

    @property
    def slots(self) -> list[tuple[float, float]]:
        """The left and the right of each class."""
        end = _RIGHT - (_SLOT * len(self.names) + 10 if self.names else 0)
        width = (end - _LEFT) / (len(self.cuts) + 1)
        named = pairwise(end + 10 + _SLOT * n for n in range(len(self.names) + 1))
        return [*pairwise(_LEFT + width * n for n in range(len(self.cuts) + 2)), *named]

    @property
    def runs(self) -> list[list[int]]:
        """The neighbouring ranges that share a bin."""
        return [list(run) for _, run in groupby(range(len(self.cuts) + 1), self.bins.__getitem__)]


def class_chart(x: ClassAxis, panels: Sequence[tuple[Panel, int]]) -> Markup:
    """Panels of one series each, with their heights, one above the other. Those without a value are left out."""
    panels = [(panel, height) for panel, height in panels if any(each is not None for each in panel.series[0].values)]
    if not panels:
        return Markup()
    slots, runs, steps = x.slots, x.runs, next((panel.steps for panel, _ in panels if panel.steps), None)
    entries: list[tuple[str, list[svg.Mark], int]] = [(panels[0][0].series[0].name, ["dots"], 0)]
    parts, top = svg.legend([*entries, (steps.name, ["step"], svg.STEP_PEN)] if steps else [], svg.FULL)
    top += 18 if len(runs) > 1 else 6
    bottom = top + sum(height + _GAP for _, height in panels) - _GAP
    shaded = "".join(
        f"M{slots[run[0]][0]:.1f} {top:.0f}H{slots[run[-1]][1]:.1f}V{bottom:.0f}H{slots[run[0]][0]:.1f}z"
        for run in runs[1::2]
    )
    edges = [(slots[run[0]][0], x.cuts[run[0] - 1]) for run in runs[1:]]
    parts.append(f'<path d="{shaded}" fill="{_WASH}"/>' if shaded else "")
    level = top
    for panel, height in panels:
        parts += _panel(panel, slots, runs, level, level + height)
        level += height + _GAP
    colour = svg.pen(svg.STEP_PEN).colour
    parts.append(
        svg.stroke("".join(f"M{place:.1f} {top - 3:.0f}V{bottom:.0f}" for place, _ in edges), colour, 0.6, "3 3")
    )
    parts += [svg.text(place, top - 7, label, "middle", ink=True) for place, label in _apart(edges, 4)]
    end = slots[len(x.cuts)][1]
    ticks = _apart([(right, cut) for (_, right), cut in zip(slots, x.cuts, strict=False)], 14, end + 6)
    parts += _base(ticks, _LEFT, end, bottom, x.title)
    names = [svg.shorten(name, 72) for name in x.names]
    for (left, right), name in zip(slots[len(x.cuts) + 1 :], names, strict=True):
        parts.append(svg.text((left + right) / 2 + 4, bottom + 5, name, "end", ink=True, upright=True))
    name = f"{', '.join(panel.axis.title for panel, _ in panels)}, for each of {len(slots)} fine classes"
    return svg.document(svg.FULL, bottom + max([36, *(svg.text_width(each) + 8 for each in names)]), name, parts)


def histogram(title: str, edges: Sequence[str], shares: Sequence[float], *, single_values: bool) -> Markup:
    """The first and the last share are of all that lies beyond the edges. With `single_values`, a bar is its edge."""
    right, top, bottom = svg.HALF - 4, 8, 124
    width = (right - _LEFT) / len(shares)
    scale = fit_scale(Axis("", percent=True, include=(0,)), shares, 3)
    boxes = [
        (_LEFT + width * n, scale.place(share, bottom, top), _LEFT + width * (n + 1) - 1, bottom)
        for n, share in enumerate(shares)
    ]
    shift = 0.5 if single_values else 0
    marks = [(_LEFT + width * (n + 1 + shift), edge) for n, edge in enumerate(edges[:-1] if single_values else edges)]
    room = max(map(svg.text_width, edges)) + 10
    stride = next((n for n in (1, 2, 5, 10, 20) if n * width >= room), len(marks))
    # Begin at the shortest label, which is the roundest.
    first = min(
        range(min(stride, len(marks))), key=lambda n: sum(len(each.rstrip("0,")) for _, each in marks[n::stride])
    )
    parts = [
        *_levels(scale, "Applicants", right, top, bottom),
        _filled(boxes[1:-1], svg.pen(0).colour),
        _filled([boxes[0], boxes[-1]], _PALE),
        *_base(_apart(marks[first::stride], 4, svg.HALF), _LEFT, right, bottom, svg.shorten(title, 260)),
    ]
    return svg.document(svg.HALF, bottom + 36, f"Share of applicants by {title}", parts)


def _panel(
    panel: Panel, slots: Sequence[tuple[float, float]], runs: Sequence[Sequence[int]], top: float, bottom: float
) -> list[str]:
    """The axis spans only its `include`, so that a wild class does not flatten the others. An arrow marks that one."""
    scale = fit_scale(panel.axis, (), 4 if bottom - top > 100 else 2)
    (series,) = panel.series

    def place(value: float) -> float:
        return scale.place(scale.clamp(value), bottom, top)

    parts = _levels(scale, panel.axis.title, _RIGHT, top, bottom)
    parts.append(svg.stroke("".join(f"M{_LEFT} {place(y):.1f}H{_RIGHT}" for y in panel.guides), svg.MUTED, 0.8, "3 3"))
    known = [
        (left, right, value) for (left, right), value in zip(slots, series.values, strict=True) if value is not None
    ]
    if panel.mark == "bars":
        return [*parts, _filled([(left + 0.5, place(y), right - 0.5, bottom) for left, right, y in known], _PALE)]
    whiskers = "".join(
        f"M{(left + right) / 2:.1f} {place(span[0]):.1f}V{place(span[1]):.1f}"
        for (left, right), span in zip(slots, series.spans, strict=False)
        if span
    )
    dots = "".join(f"M{(a + b) / 2:.1f} {place(y):.1f}h0" for a, b, y in known if scale.clamp(y) == y)
    arrows = "".join(
        f"M{(a + b) / 2:.1f} {place(y):.1f}{_ABOVE if y > scale.high else _BELOW}"
        for a, b, y in known
        if scale.clamp(y) != y
    )
    steps = panel.steps.values if panel.steps else [None] * len(slots)
    stretches = [*runs, *([n] for n in range(runs[-1][-1] + 1, len(slots)))]
    lines = "".join(
        f"M{slots[run[0]][0]:.1f} {place(y):.1f}H{slots[run[-1]][1]:.1f}"
        for run in stretches
        if (y := steps[run[0]]) is not None
    )
    colour = svg.pen(0).colour
    return [
        *parts,
        svg.stroke(whiskers, "#7f9fbf"),
        svg.stroke(lines, svg.pen(svg.STEP_PEN).colour, svg.STEP_WIDTH),
        f'<path d="{dots}" stroke="{colour}" stroke-width="5" stroke-linecap="round"/>' if dots else "",
        f'<path d="{arrows}" fill="#fff" stroke="{colour}"/>' if arrows else "",
    ]


def _levels(scale: Scale, title: str, right: float, top: float, bottom: float) -> list[str]:
    levels = [(scale.place(value, bottom, top), label) for value, label in scale.ticks]
    return [
        svg.stroke("".join(f"M{_LEFT} {level:.1f}H{right}" for level, _ in levels), svg.GRID),
        *(svg.text(_LEFT - 5, level + 4, label, "end") for level, label in levels),
        svg.text(11, (top + bottom) / 2, title, "middle", ink=True, upright=True),
    ]


def _base(ticks: Sequence[tuple[float, str]], left: float, right: float, level: float, title: str) -> list[str]:
    marks = "".join(f"M{place:.1f} {level:.0f}v4" for place, _ in ticks)
    return [
        svg.stroke(f"M{left} {level:.0f}H{right:.1f}{marks}", svg.MUTED, 0.8),
        *(svg.text(place, level + 16, label, "middle") for place, label in ticks),
        svg.text((left + right) / 2, level + 32, svg.shorten(title, right - left), "middle", ink=True),
    ]


def _filled(boxes: Sequence[tuple[float, float, float, float]], colour: str) -> str:
    path = "".join(f"M{a:.1f} {top:.1f}H{b:.1f}V{end:.0f}H{a:.1f}z" for a, top, b, end in boxes if top < end)
    return f'<path d="{path}" fill="{colour}"/>' if path else ""


def _apart(labels: Sequence[tuple[float, str]], gap: float, edge: float = svg.FULL) -> list[tuple[float, str]]:
    """Without those that would touch the one before, or an edge."""
    kept, free = [], float(_LEFT - 4)
    for place, label in labels:
        half = svg.text_width(label) / 2
        if place - half >= free and place + half <= edge:
            kept.append((place, label))
            free = place + half + gap
    return kept
