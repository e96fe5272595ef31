"""The exhibits behind the choice of a target: vintages, the window, roll rates, and neighbouring definitions."""

from collections.abc import Sequence

from scorec.records.data import DELINQUENCY_STATES, HistoryRecord, MonthlyRecord
from scorec.reports.charts import svg
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Cell, Figure, TableExhibit, TableLine, code, facts, marked, tabulate
from scorec.reports.formats import count, counted, percent, rate
from scorec.reports.wording.target import NextMonth, state_name

_MONTHS = Axis("Months on book", include=(0,), whole=True)


def monthly_table(monthly: MonthlyRecord, history: HistoryRecord) -> TableExhibit:
    rows, closed = history.rows, None
    if rows.closed_early:
        closed = f"{counted(rows.closed_early, 'account')}, of which {count(rows.closed_excluded)} were excluded"
    pairs: TableLine = {
        "Source": monthly.source.name,
        "SHA-256": code(monthly.source.sha256),
        "Size": f"{counted(monthly.source.rows, 'row')}, from month {' to '.join(monthly.months)}",
        "Accounts in the data": count(monthly.accounts),
        "Days past due": code(monthly.days_past_due),
        "Month 1": code(monthly.opened) if monthly.opened else "The account’s first row",
        "Window of worst_dpd and last_dpd": f"Months 1 to {monthly.window}",
        "Closed within the window": closed,
        "Opened before the table starts, so in no curve": count(monthly.opened_earlier or None),
        "Months with no row": count(monthly.gaps or None),
        "Months with unknown days past due": count(monthly.unknown or None),
        "Repeated months, at their worst": count(monthly.repeated or None),
        "Months before opening, left out": count(monthly.before_opening or None),
    }
    note = "" if monthly.calendar else "The months have no calendar, so a closed account looks like a young one."
    return facts("The monthly table", pairs, note)


def vintage_curves(history: HistoryRecord) -> Figure:
    series = [Series(each.name, _by_month(each.bad_rates)) for each in history.vintages if len(each.bad_rates) > 1]
    y = Axis(f"Reached {history.days} days", percent=True, include=(0,))
    chart = plot(
        series or [Series("", _by_month(history.bad_rates))], _MONTHS, y, _window(history), width=svg.FULL, height=240
    )
    note = (
        "By period of opening. A curve ends where half of its accounts are not yet that old. Exclusions that read an"
        " outcome field do not apply here or below, so young and closed accounts are in."
    )
    return Figure("Vintage curves", chart, note)


def caught_curve(history: HistoryRecord) -> Figure:
    y = Axis("Bads caught", percent=True, include=(0, 1))
    chart = plot([Series("", _by_month(history.caught))], _MONTHS, y, _window(history))
    note = f"Eventual bads are those that reach {history.days} days within {counted(len(history.caught), 'month')}."
    return Figure("The share of eventual bads that each window catches", chart, note)


def caught_table(history: HistoryRecord) -> TableExhibit:
    last, chosen = len(history.caught), int(history.window or 0)
    step = 6 if last <= 48 else 12
    lines: list[TableLine] = [
        {
            "Window": marked(counted(months, "month"), months == chosen),
            f"Reached {history.days} days": rate(history.bad_rates[months - 1]),
            "Bads caught": percent(history.caught[months - 1], 0),
        }
        for months in sorted({6, 18, *range(step, last, step), chosen, last})
        if 0 < months <= last
    ]
    return tabulate(
        "Bads by length of window", lines, "All cohorts. Each account counts for as long as it is old enough."
    )


def roll_rate_table(monthly: MonthlyRecord, *, reweighted: bool) -> TableExhibit:
    """What becomes of each state in a month."""
    weights = {(each.start, each.end): each.weight for each in monthly.roll_rates}
    states = [state for state in DELINQUENCY_STATES if any(state in pair for pair in weights)]
    lines: list[TableLine] = []
    for start in states:
        if moves := NextMonth.of(monthly.roll_rates, start):
            total = sum(weights.get((start, end), 0) for end in states)
            shares = {state_name(end): percent(weights.get((start, end), 0) / total) for end in states}
            cured = {"Cure rate": percent(moves.cured), "As late or later": percent(1 - moves.better)} if start else {}
            lines.append({"From": state_name(start), "Account months": count(moves.accounts), **shares, **cured})
    note = (
        "Where accounts are a month later, over the whole history of every account in the data, excluded or not."
        " To cure is to be current again."
    )
    note += " These are the data’s own accounts: the stated bad rate does not reweight them." if reweighted else ""
    return tabulate("Roll rates", lines, note)


def definitions_table(history: HistoryRecord, monthly: MonthlyRecord) -> TableExhibit:
    lines: dict[int, dict[str, str | Cell]] = {}
    for each in history.definitions:
        window = marked(counted(each.months, "month"), each.months == history.window)
        line = lines.setdefault(each.months, {"Window": window})
        if monthly.calendar:
            line["Accounts"] = count(each.accounts)
        line |= {f"Bads at {each.days} days": count(each.bads), f"Rate at {each.days}": rate(each.bad_rate)}
    note = "Accounts that are old enough for the window, open or closed."
    if not monthly.calendar:
        note = "The rates allow for histories that end early (Kaplan-Meier)."
    note += " Indeterminates count as not bad here, so a rate may be lower than that of the samples."
    return tabulate("Bads under neighbouring definitions", lines.values(), note)


def _by_month(values: Sequence[float]) -> list[tuple[float, float | None]]:
    return list(enumerate(values, start=1))


def _window(history: HistoryRecord) -> list[Guide]:
    return [Guide("window", x=history.window)] if history.window else []
