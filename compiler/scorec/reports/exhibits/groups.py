"""Tables and charts of groups of applicants: bands, deciles, periods and segments."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal

from markupsafe import Markup

from scorec.records.characteristics import BinRecord
from scorec.records.performance import GiniSource, Group, SampleName
from scorec.records.reports.explore import ExploredBin, ExploredGroup
from scorec.records.reports.monitor import BinShift
from scorec.reports.charts.grid import Layer, grid
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.charts.svg import FULL, HALF
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.samples import SAMPLE_LABELS, in_sample
from scorec.reports.formats import NOTHING, count, counted, fixed, p_value, percent, points, rate

JEFFREYS = (
    "The interval is where the true rate probably lies (95%). A Jeffreys p under 0.05 suggests that the PD is too low;"
    " among many rows, one in twenty will show that by chance."
)

# Below this share of applicants, a bin's bad rate is too noisy to quote or to follow over time.
SIZEABLE = 0.01


def size(group: Group) -> str:
    applicants = counted(round(group.applicants), "applicant")
    return applicants if group.applicants == group.rows else f"{applicants} (weighted; {counted(group.rows, 'row')})"


def observed_head(stated: bool) -> str:
    """A bad rate that rests on a stated one was not observed."""
    return "Reweighted" if stated else "Observed"


def titled(title: str, stated: bool) -> str:
    return title.replace("observed", observed_head(stated).lower())


def score_range(group: Group) -> str:
    ends = dict.fromkeys(map(points, (group.lowest_score, group.highest_score)))
    return " to ".join(ends)


def calibration_table(
    title: str, head: str, groups: Mapping[str, Sequence[Group]], *, scores: bool = False, stated: bool = False
) -> TableExhibit:
    def line(group: Group) -> TableLine:
        return {
            head: group.name,
            **({"Scores": score_range(group)} if scores else {}),
            "Share": percent(group.share),
            "Goods": count(group.goods),
            "Bads": count(group.bads),
            "Predicted": rate(group.predicted),
            observed_head(stated): rate(group.observed),
            "95% interval": " to ".join(map(rate, group.observed_interval or ())) or NOTHING,
            "Jeffreys p": p_value(group.p_value),
        }

    return tabulate(titled(title, stated), {name: [*map(line, each)] for name, each in groups.items()}, JEFFREYS)


def ranking_table(title: str, head: str, groups: Mapping[str, Sequence[Group]], note: str = "") -> TableExhibit:
    def line(group: Group) -> TableLine:
        return {
            head: group.name,
            "Applicants": count(group.applicants),
            "Bads": count(group.bads),
            "Bad rate": rate(group.bad_rate),
            "Mean score": fixed(group.mean_score, 1),
            "Gini": fixed(group.gini),
            "Standard error": fixed(group.gini_std_error),
            "KS": fixed(group.ks),
            "Score PSI": fixed(group.psi),
        }

    return tabulate(title, {name: [*map(line, members)] for name, members in groups.items()}, note)


def predicted_and_observed(
    title: str, x_title: str, groups: Sequence[Group], width: int = HALF, *, stated: bool = False
) -> Figure:
    series = [
        Series(
            observed_head(stated),
            by_position([g.observed for g in groups]),
            "dots",
            [g.observed_interval for g in groups],
        ),
        Series("Predicted", by_position([g.predicted for g in groups]), "marked line"),
    ]
    chart = plot(series, named_axis(x_title, groups), Axis("Bad rate", percent=True, include=(0,)), width=width)
    return Figure(
        titled(title, stated), chart, "Whiskers are 95% intervals. The prediction should mostly fall within them."
    )


def gini_by_period(
    periods: Sequence[Group], reference: float | None, source: GiniSource = "development", width: int = FULL
) -> Figure:
    spans = [gini_span(period) for period in periods]
    series = [Series("", by_position([period.gini for period in periods]), "marked line", spans)]
    guides = [Guide(y=reference)] if reference is not None else []
    chart = plot(series, named_axis("Period", periods), Axis("Gini", include=(0,)), guides, width=width, height=180)
    return Figure(
        "Gini by period", chart, f"Whiskers are 95% intervals. The dashed line is the Gini {in_sample(source)}."
    )


def gini_span(group: Group) -> tuple[float, float] | None:
    if group.gini is None or group.gini_std_error is None:
        return None
    return max(-1, group.gini - 1.96 * group.gini_std_error), min(1, group.gini + 1.96 * group.gini_std_error)


def bins_by_sample(bins: Sequence[BinRecord | ExploredBin], samples: Iterable[SampleName]) -> Markup:
    filled = [bin for bin in bins if bin.share or any(figures.share for figures in bin.samples.values())]
    shares, rates, woes = [], [], []
    for name in samples:
        figures = [bin if name == "development" else bin.samples.get(name) for bin in filled]
        known = [each if each and each.bad_rate is not None else None for each in figures]
        shares.append(Values(SAMPLE_LABELS[name], [each.share if each else None for each in figures]))
        rates.append(Values(SAMPLE_LABELS[name], [each.bad_rate if each else None for each in known]))
        has_woe = any(each and each.goods for each in known) and any(each and each.bads for each in known)
        woes.append(Values(SAMPLE_LABELS[name], [each.woe if each and has_woe else None for each in known]))
    panels = [
        Panel(Axis("Share of applicants", percent=True), shares),
        Panel(Axis("Bad rate", percent=True, include=(0,)), rates, "dots"),
        Panel(Axis("WOE (higher is safer)"), woes, "dots", guides=[0]),
    ]
    return row_chart([bin.label for bin in filled], panels)


def bins_by_period(
    name: str, periods: Sequence[Group | ExploredGroup], bins: Sequence[BinRecord | BinShift | ExploredBin]
) -> Figure:
    filled = [bin for bin in bins if any(bin.period_shares)] if len(periods) > 1 else []
    shares = Layer("Share of applicants", [bin.period_shares for bin in filled])
    rates = Layer("Bad rate", [bin.period_bad_rates if bin.share >= SIZEABLE else () for bin in filled])
    chart = grid([bin.label for bin in filled], [period.name for period in periods], "Period", [shares, rates])
    note = "Darker is higher. In a stable characteristic each row keeps its shade; small cells vary by chance."
    if any(bin.share < SIZEABLE and any(bin.period_bad_rates) for bin in filled):
        note += " Bins under 1% of applicants are too small for a bad rate."
    return Figure(f"{name}: each bin over time", chart, note)


def rate_and_volume(periods: Sequence[Group | ExploredGroup]) -> tuple[Figure, Figure]:
    """The bad rate and the number of applicants by period, if there are several."""
    periods = periods if len(periods) > 1 else ()
    x = named_axis("Period", periods)
    rates = [Series("", by_position([period.bad_rate for period in periods]), "marked line")]
    volumes = [Series("", by_position([period.applicants for period in periods]), "bars")]
    return (
        Figure("Bad rate by period", plot(rates, x, Axis("Bad rate", percent=True, include=(0,)))),
        Figure("Applicants by period", plot(volumes, x, Axis("Applicants", include=(0,), whole=True))),
    )


def miscalibration(group: Group) -> Literal["too low", "too high"] | None:
    """Where the mean PD lies outside the interval of the observed rate."""
    if group.predicted is None or group.observed_interval is None:
        return None
    low, high = group.observed_interval
    if group.predicted < low:
        return "too low"
    return "too high" if group.predicted > high else None


def calibration_finding(group: Group, *, stated: bool = False) -> str:
    judged = f"{side}, by more than chance" if (side := miscalibration(group)) else "within sampling error"
    against = f"{rate(group.observed)} {observed_head(stated).lower()}"
    return f"the card predicts a bad rate of {rate(group.predicted)} against {against}: {judged}"


def named_axis(title: str, groups: Sequence[Group | ExploredGroup]) -> Axis:
    return Axis(title, labels=[group.name for group in groups])


def by_position(values: Sequence[float | None]) -> list[tuple[float, float | None]]:
    return list(enumerate(values))
