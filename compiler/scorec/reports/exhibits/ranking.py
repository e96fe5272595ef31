"""How well scores rank: the measures side by side, and their curves."""

from collections.abc import Callable, Mapping

from scorec.records.performance import Curve, Measures, OutOfFold
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.formats import count, fixed, interval, percent, points, rate

# Lift among very few accounts is noise.
_LEAST_SHARE = 0.02

_MEASURES: dict[str, Callable[[Measures], str]] = {
    "Goods": lambda each: count(each.goods),
    "Bads": lambda each: count(each.bads),
    "Gini": lambda each: fixed(each.gini),
    "Gini, 95% interval": lambda each: gini_interval(each),
    "KS": lambda each: fixed(each.ks),
    "Score at which KS is reached": lambda each: points(each.ks_score),
    "KS on 20 groups": lambda each: fixed(each.ks_grouped),
    "Divergence": lambda each: fixed(each.divergence),
    "Mahalanobis distance": lambda each: fixed(each.mahalanobis),
    "Information value of the score": lambda each: fixed(each.score_iv),
    "Mean score of goods": lambda each: fixed(each.good_mean, 1),
    "Mean score of bads": lambda each: fixed(each.bad_mean, 1),
}


def gini_interval(measures: Measures | OutOfFold) -> str:
    return interval(*measures.gini_interval or (None, None))


def gini_meaning(gini: float) -> str:
    """What a Gini means, for a reader who has not met it."""
    share = percent((1 + gini) / 2, 0)
    return f"Given one good and one bad account, it scores the good one higher {share} of the time."


def measure_line(head: str, name: str, measures: Measures) -> TableLine:
    return {
        head: name,
        "Goods": count(measures.goods),
        "Bads": count(measures.bads),
        "Bad rate": rate(measures.bad_rate),
        "Gini": fixed(measures.gini),
        "95% interval": gini_interval(measures),
        "KS": fixed(measures.ks),
    }


def measure_table(columns: Mapping[str, Measures], note: str = "") -> TableExhibit:
    lines: list[TableLine] = [
        {"Measure": measure, **{name: read(each) for name, each in columns.items()}}
        for measure, read in _MEASURES.items()
    ]
    for share in dict.fromkeys(share for each in columns.values() for share in each.lift):
        lifts = {name: fixed(each.lift.get(share), 2) for name, each in columns.items()}
        lines.append({"Measure": f"Lift in the lowest-scoring {share}", **lifts})
    meaning = (
        "Gini and KS run from 0 (chance) to 1 (perfect). Divergence and Mahalanobis distance grow with the gap"
        " between the mean scores of goods and bads, measured against their spread. A lift of 3 is a"
        " bad rate three times the overall rate."
    )
    return tabulate("Measures of ranking power", lines, f"{meaning} {note}".strip())


def roc_chart(curves: Mapping[str, Curve]) -> Figure:
    series = [_from_origin(name, curve.goods, curve.bads) for name, curve in curves.items()]
    chart = plot(series, _share("Goods refused"), _share("Bads refused"), [Guide()], height=220)
    return Figure("ROC curve", chart, "As the cut-off rises. Nearer the top left is better; the diagonal is chance.")


def lorenz_chart(curves: Mapping[str, Curve]) -> Figure:
    series = [_from_origin(name, curve.accounts, curve.bads) for name, curve in curves.items()]
    chart = plot(series, _share("Accounts, lowest scores first"), _share("Bads among them"), [Guide()], height=220)
    return Figure("Lorenz curve", chart, "The share of all bads that the lowest-scoring accounts hold.")


def lift_chart(curves: Mapping[str, Curve]) -> Figure:
    series = [
        Series(name, [(x, y / x) for x, y in zip(curve.accounts, curve.bads, strict=True) if x >= _LEAST_SHARE])
        for name, curve in curves.items()
    ]
    chart = plot(series, _share("Accounts, lowest scores first"), Axis("Lift", include=(0,)), [Guide(y=1)], height=220)
    return Figure("Lift", chart, "The bad rate of the lowest-scoring accounts, as a multiple of the overall rate.")


def _share(title: str) -> Axis:
    return Axis(title, percent=True, include=(0, 1))


def _from_origin(name: str, xs: tuple[float, ...], ys: tuple[float, ...]) -> Series:
    return Series(name, [(0, 0), *zip(xs, ys, strict=True)] if xs else [])
