"""A chart on two axes: curves, dots or columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from markupsafe import Markup

from scorec.reports.charts import svg
from scorec.reports.charts.scale import Axis, Scale, fit_scale

_Xy = tuple[float, float]


@dataclass(frozen=True)
class Series:
    """A line breaks where y is None. `spans` are intervals around y, drawn as whiskers."""

    name: str
    points: Sequence[tuple[float, float | None]]
    mark: svg.Mark = "line"
    spans: Sequence[tuple[float, float] | None] = ()
    pen: int | None = None


@dataclass(frozen=True)
class Guide:
    """A reference line at an x or a y; with neither, the diagonal."""

    label: str = ""
    x: float | None = None
    y: float | None = None


@dataclass(frozen=True)
class _Frame:
    """The two scales, and the rectangle that they are drawn in."""

    x: Scale
    y: Scale
    left: float
    top: float
    right: float
    bottom: float

    def at(self, x: float, y: float) -> _Xy:
        return self.x.place(x, self.left, self.right), self.y.place(y, self.bottom, self.top)


def plot(
    series: Sequence[Series],
    x: Axis,
    y: Axis,
    guides: Sequence[Guide] = (),
    *,
    width: int = svg.HALF,
    height: int = 200,
) -> Markup:
    """Empty if no series has a point. The legend adds to `height`."""
    pens = [n if each.pen is None else each.pen for n, each in enumerate(series)]
    drawn = [(each, pen) for each, pen in zip(series, pens, strict=True) if any(b is not None for _, b in each.points)]
    if not drawn:
        return Markup()
    parts, top = svg.legend([(each.name, [each.mark], pen) for each, pen in drawn if each.name], width)
    frame = _frame([each for each, _ in drawn], x, y, guides, width, top, height)
    parts += _axes(frame, x, y, width)
    columns = [each for each, _ in drawn if each.mark == "bars"]
    for each, pen in drawn:
        parts.append(_columns(frame, each, pen, columns) if each.mark == "bars" else _series(frame, each, pen))
    parts += [_guide(frame, guide) for guide in guides]
    names = ", ".join(each.name for each, _ in drawn if each.name)
    return svg.document(width, top + height, f"{y.title} by {x.title}" + (f": {names}" if names else ""), parts)


def _frame(
    series: Sequence[Series], x: Axis, y: Axis, guides: Sequence[Guide], width: int, top: float, height: int
) -> _Frame:
    xs = [a for each in series for a, _ in each.points] + [guide.x for guide in guides if guide.x is not None]
    ys = [b for each in series for _, b in each.points if b is not None]
    ys += [end for each in series for span in each.spans if span for end in span]
    x_scale = fit_scale(x, xs, 5 if width <= svg.HALF else 9)
    y_scale = fit_scale(y, ys + [guide.y for guide in guides if guide.y is not None], 4 if height < 180 else 5)
    left = 24 + max(svg.text_width(label) for _, label in y_scale.ticks)
    right = width - (6 if x.labels else 2 + svg.text_width(x_scale.ticks[-1][1]) / 2)
    return _Frame(x_scale, y_scale, left, top + 8, right, top + height - 36)


def _axes(frame: _Frame, x: Axis, y: Axis, width: int) -> list[str]:
    levels = [(frame.at(frame.x.low, value)[1], label) for value, label in frame.y.ticks]
    ticks = spaced([(frame.at(value, frame.y.low)[0], label) for value, label in frame.x.ticks], width)
    grid = "".join(f"M{frame.left:.1f} {level:.1f}H{frame.right:.1f}" for level, _ in levels)
    base = f"M{frame.left:.1f} {frame.bottom:.1f}H{frame.right:.1f}"
    return [
        svg.stroke(grid, svg.GRID),
        svg.stroke(base + "".join(f"M{place:.1f} {frame.bottom:.1f}v4" for place, _ in ticks), svg.MUTED, 0.8),
        *(svg.text(frame.left - 5, level + 4, label, "end") for level, label in levels),
        *(svg.text(place, frame.bottom + 16, label, "middle") for place, label in ticks),
        svg.text((frame.left + frame.right) / 2, frame.bottom + 32, x.title, "middle", ink=True),
        svg.text(11, (frame.top + frame.bottom) / 2, y.title, "middle", ink=True, upright=True),
    ]


def spaced(ticks: Sequence[tuple[float, str]], edge: float) -> list[tuple[float, str]]:
    """Every nth label, so that none touches its neighbour or the edge."""
    short = [(place, svg.shorten(label, 90)) for place, label in ticks]
    if len(short) > 1:
        widest = max(svg.text_width(label) for _, label in short)
        short = short[:: math.ceil((widest + 12) / (short[1][0] - short[0][0]))]
    return [(place, label) for place, label in short if place + svg.text_width(label) / 2 <= edge + 1]


def _series(frame: _Frame, series: Series, position: int) -> str:
    """A line, dots or both, with any whiskers."""
    pen = svg.pen(position)
    places = [None if y is None else frame.at(x, y) for x, y in series.points]
    whiskers = "".join(
        "M{:.1f} {:.1f}".format(*frame.at(x, span[0])) + f"V{frame.at(x, span[1])[1]:.1f}"
        for (x, _), span in zip(series.points, series.spans, strict=False)
        if span
    )
    line = "" if series.mark == "dots" else _path(places)
    marked = series.mark in ("dots", "marked line") or len(places) == 1
    stride = math.ceil(len(places) * 7 / (frame.right - frame.left)) if line else 1
    return (
        svg.stroke(whiskers, pen.colour, 0.8)
        + svg.stroke(line, pen.colour, 1.3 if marked else 1.7, pen.dash)
        + (svg.markers(filter(None, places[::stride]), position) if marked else "")
    )


def _path(places: Sequence[_Xy | None]) -> str:
    moves = []
    for before, place in zip([None, *places], places, strict=False):
        if place:
            moves.append(f"{'L' if before else 'M'}{place[0]:.1f} {place[1]:.1f}")
    return "".join(moves)


def _columns(frame: _Frame, series: Series, position: int, beside: Sequence[Series]) -> str:
    """Columns of several series share each slot."""
    slot = min((frame.right - frame.left) / max(len(each.points) for each in beside) * 0.76, 48)
    each_width = slot / len(beside)
    shift = -slot / 2 + each_width * beside.index(series)
    floor = frame.at(frame.x.low, max(frame.y.low, 0))[1]
    tops = (frame.at(x, y) for x, y in series.points if y)
    return svg.bars(((x + shift, y, x + shift + each_width, floor) for x, y in tops), position)


def _guide(frame: _Frame, guide: Guide) -> str:
    if guide.x is not None:
        x, _ = frame.at(guide.x, frame.y.low)
        path = f"M{x:.1f} {frame.top:.1f}V{frame.bottom:.1f}"
        fits = x + 4 + svg.text_width(guide.label) < frame.right
        label = svg.text(x + (4 if fits else -4), frame.top + 11, guide.label, "start" if fits else "end")
    elif guide.y is not None:
        _, y = frame.at(frame.x.low, guide.y)
        path = f"M{frame.left:.1f} {y:.1f}H{frame.right:.1f}"
        label = svg.text(frame.left + 4, y + (12 if y < frame.top + 12 else -4), guide.label)
    else:
        low, high = max(frame.x.low, frame.y.low), min(frame.x.high, frame.y.high)
        path = _path([frame.at(low, low), frame.at(high, high)])
        label = ""
    halo = f'<g stroke="#fff" stroke-width="3" paint-order="stroke">{label}</g>' if guide.label else ""
    return svg.stroke(path, svg.MUTED, 0.8, "3 3") + halo
