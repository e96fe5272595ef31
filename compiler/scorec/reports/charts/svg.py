"""What charts are drawn with: pens, marks, text and legends. All text is escaped here."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Literal

from markupsafe import Markup

FULL, HALF = 680, 330
FONT = 11
INK, MUTED, GRID = "#1c2733", "#566270", "#e3e7eb"
LEGEND_LINE = 16

Mark = Literal["line", "marked line", "dots", "bars", "step"]
STEP_PEN, STEP_WIDTH = 1, 2.2  # of a bin that is drawn over its fine classes


@dataclass(frozen=True)
class Pen:
    """Series differ in dash and marker as well as in colour, for colour-blind readers and grey printers."""

    colour: str
    dash: str
    marker: str
    fill: str


_CIRCLE = "m-3 0a3 3 0 1 0 6 0a3 3 0 1 0-6 0"
_SQUARE = "m-2.7-2.7h5.4v5.4h-5.4z"
_TRIANGLE = "m0-3.7 3.5 6.2h-7z"
_DIAMOND = "m0-3.8 3.8 3.8-3.8 3.8-3.8-3.8z"
_WEDGE = "m0 3.7 3.5-6.2h-7z"
_COLOURS = ("#1f4e79", "#d55e00", "#009e73", "#aa4499", "#3d9bd6", "#9a7400", "#444444")
_DASHES = ("", "6 3", "2 2.5", "8 2.5 2 2.5")
_MARKERS = (_CIRCLE, _SQUARE, _TRIANGLE, _DIAMOND, _WEDGE)
_BAR_FILLS = ("#1f4e79", "#f3b98c", "#3fb597", "#ffffff")


def pen(position: int) -> Pen:
    colour = _COLOURS[position % len(_COLOURS)]
    fill = "#fff" if position % 2 else colour
    return Pen(colour, _DASHES[position % len(_DASHES)], _MARKERS[position % len(_MARKERS)], fill)


def document(width: float, height: float, name: str, parts: Iterable[str]) -> Markup:
    return Markup(
        f'<svg viewBox="0 0 {width:.0f} {height:.0f}" width="{width:.0f}" role="img" aria-label="{escape(name)}"'
        f' font-size="{FONT}" fill="{MUTED}">{"".join(parts)}</svg>'
    )


def text(x: float, y: float, content: str, anchor: str = "start", *, ink: bool = False, upright: bool = False) -> str:
    place = f'transform="translate({x:.0f} {y:.0f})rotate(-90)"' if upright else f'x="{x:.1f}" y="{y:.1f}"'
    look = (f' text-anchor="{anchor}"' if anchor != "start" else "") + (f' fill="{INK}"' if ink else "")
    return f"<text {place}{look}>{escape(content)}</text>"


def stroke(path: str, colour: str, width: float = 1, dash: str = "") -> str:
    dashed = f' stroke-dasharray="{dash}"' if dash else ""
    return f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{width}"{dashed}/>' if path else ""


def markers(places: Iterable[tuple[float, float]], position: int) -> str:
    style = pen(position)
    path = "".join(f"M{x:.1f} {y:.1f}{style.marker}" for x, y in places)
    return f'<path d="{path}" fill="{style.fill}" stroke="{style.colour}" stroke-width="1.2"/>' if path else ""


def bars(boxes: Iterable[tuple[float, float, float, float]], position: int) -> str:
    """Each box is left, top, right, bottom. Fills differ in lightness."""
    path = "".join(f"M{left:.1f} {top:.1f}H{right:.1f}V{bottom:.1f}H{left:.1f}z" for left, top, right, bottom in boxes)
    fill = _BAR_FILLS[position % len(_BAR_FILLS)]
    return f'<path d="{path}" fill="{fill}" stroke="{pen(position).colour}" stroke-width=".6"/>' if path else ""


def legend(entries: Sequence[tuple[str, Sequence[Mark], int]], width: float) -> tuple[list[str], float]:
    """Names with their marks and pens, flowing over as many lines as they need; and the height that takes."""
    parts: list[str] = []
    x, y = 2.0, LEGEND_LINE / 2
    for name, marks, position in entries:
        label = shorten(name, width / 2 - 40 if len(entries) > 3 else width - 40)
        swatches = 26 * len(marks)
        if x > 2 and x + swatches + text_width(label) > width:
            x, y = 2.0, y + LEGEND_LINE
        parts += [_swatch(x + 26 * n, y, mark, position) for n, mark in enumerate(marks)]
        parts.append(text(x + swatches, y + 4, label, ink=True))
        x += swatches + text_width(label) + 8
    return parts, y + LEGEND_LINE / 2 + 2 if entries else 0


def _swatch(x: float, y: float, mark: Mark, position: int) -> str:
    if mark == "bars":
        return bars([(x + 7, y - 4, x + 21, y + 4)], position)
    style = pen(position)
    if mark == "step":
        return stroke(f"M{x:.0f} {y:.0f}h22", style.colour, STEP_WIDTH)
    line = "" if mark == "dots" else stroke(f"M{x:.0f} {y:.0f}h22", style.colour, 1.6, style.dash)
    return line + (markers([(x + 11, y)], position) if mark in ("dots", "marked line") else "")


def text_width(content: str) -> float:
    """An estimate on the wide side, since the reader's font is not known."""
    return FONT * sum(map(_letter_width, content))


def _letter_width(letter: str) -> float:
    if letter in " .,:;'|!ijlft()[]/r-":
        return 0.34
    if letter in "mwMW%@…" or (not letter.isascii() and unicodedata.east_asian_width(letter) in "WF"):
        return 1.0
    return 0.73 if letter.isupper() else 0.59


def shorten(content: str, width: float) -> str:
    """Cuts from the middle, since long names tend to differ at their ends."""
    if len(content) < width and text_width(content) <= width:
        return content
    for kept in range(min(len(content), int(width / 3)), 2, -1):
        short = f"{content[: kept - kept // 3]}…{content[len(content) - kept // 3 :]}"
        if text_width(short) <= width:
            return short
    return content[:1] + "…"
