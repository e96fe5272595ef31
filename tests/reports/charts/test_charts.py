import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scorec.reports.charts import svg
from scorec.reports.charts.grid import Layer, grid
from scorec.reports.charts.plot import Series, plot
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis, fit_scale

X, Y = Axis("Score"), Axis("Bad rate", percent=True)


def texts(chart):
    return [element.text for element in ElementTree.fromstring(chart).iter("text")]


def first_series(chart):
    """The path of the first pen, which is drawn after its swatch in the legend."""
    return [path.get("d") for path in ElementTree.fromstring(chart) if path.get("stroke") == svg.pen(0).colour][-1]


def test_ticks_are_round():
    assert [label for _, label in fit_scale(X, [412, 687]).ticks] == ["400", "450", "500", "550", "600", "650", "700"]
    assert [label for _, label in fit_scale(Y, [0.001, 0.019]).ticks] == ["0.0%", "0.5%", "1.0%", "1.5%", "2.0%"]


@given(st.lists(st.floats(-1e12, 1e12), max_size=5), st.booleans())
def test_a_scale_spans_its_values_with_a_few_distinct_ticks(values, percent):
    scale = fit_scale(Axis("", percent=percent), values)
    slack = (scale.high - scale.low) * 1e-6
    assert all(scale.low - slack <= value <= scale.high + slack for value in values)
    assert 2 <= len({label for _, label in scale.ticks}) == len(scale.ticks) <= 9


def test_a_point_is_drawn_level_with_its_tick():
    chart = plot([Series("", [(0, 0), (10, 0.2), (20, 0.4)])], X, Y)
    x, y = map(float, first_series(chart).split("L")[1].split())
    labels = {element.text: element for element in ElementTree.fromstring(chart).iter("text")}
    assert x == float(labels["10"].get("x")) and y == pytest.approx(float(labels["20%"].get("y")), abs=4.1)


def test_a_line_breaks_at_a_missing_value():
    chart = plot([Series("", [(0, 0.1), (1, 0.2), (2, None), (3, 0.1), (4, 0.3)])], X, Y)
    assert re.findall("[ML]", first_series(chart)) == ["M", "L", "M", "L"]


def test_bars_are_as_long_as_their_values_and_negative_ones_point_left():
    chart = row_chart(["a", "b", "c"], [Panel(X, [Values("", [1, 3, -2])])])
    lengths = [
        float(end) - float(start) for start, end in re.findall(r"M([\d.]+) [\d.]+H([\d.]+)", first_series(chart))
    ]
    assert [length / lengths[0] for length in lengths] == pytest.approx([1, 3, -2], abs=0.01)


def test_a_chart_has_titled_axes_a_legend_and_an_accessible_name():
    chart = plot([Series("A <b>", [(0, 0), (1, 1)]), Series("B", [(0, 1), (1, 0)])], X, Y)
    assert {"Score", "Bad rate", "A <b>", "B"} <= set(texts(chart))
    assert ElementTree.fromstring(chart).get("aria-label") == "Bad rate by Score: A <b>, B"


def test_a_chart_with_nothing_to_draw_is_empty():
    assert not plot([Series("a", [(0, None)])], X, Y)
    assert not row_chart(["a"], [Panel(X, [Values("", [None])])])
    assert not grid(["a"], ["b"], "Period", [Layer("Share", [[None]])])


def test_a_grid_prints_its_values_as_percentages():
    assert {"25", "75"} <= set(texts(grid(["a"], ["b", "c"], "Period", [Layer("Share", [[0.25, 0.75]])])))


def test_series_can_be_told_apart_without_colour():
    pens = [svg.pen(position) for position in range(12)]
    assert len({(pen.dash, pen.marker) for pen in pens}) == 12
    assert all(first.dash != second.dash for first, second in pairwise(pens))


@given(st.text(min_size=1, max_size=300), st.integers(40, 300))
def test_a_label_is_cut_only_if_it_must_be_and_then_fits(label, width):
    short = svg.shorten(label, width)
    assert svg.text_width(short) <= width
    assert (short == label) == (svg.text_width(label) <= width)


def test_long_labels_keep_their_ends():
    assert svg.shorten("number_of_revolving_trades_with_balance_12m", 150).endswith("_12m")
