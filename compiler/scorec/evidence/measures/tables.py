"""What the other tables show: who found no match, and how arrears build up over the months on book."""

from collections.abc import Iterator

import numpy as np

from scorec.data.tables.join import matched_field
from scorec.development.population.count_table import CountTable
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.outcome import Outcome
from scorec.development.population.population import Population
from scorec.development.population.rules import first_true, month_of, period_name
from scorec.development.population.tables.history import THRESHOLDS, reached_field
from scorec.development.population.tables.outcome_fields import OPENED_FIELD
from scorec.development.result import Development
from scorec.expr.columns import Column, Floats, Table
from scorec.expr.evaluate import evaluate, with_derived
from scorec.expr.tree import Call, Field, Literal, Node, fields, number
from scorec.records.data import BadDefinition, HistoryRecord, JoinOutcomes, MonthlyRecord, Vintage, WindowRows
from scorec.spec.plan import Plan
from scorec.spec.sections.data import ARREARS, MOST_MONTHS, PERFORMANCE_FIELDS
from scorec.stats.rates import ratio
from scorec.stats.survival import kaplan_meier

_WINDOWS = (6, 12, 18, 24)
_MOST_COHORTS = 12
_COHORT_MONTHS = (1, 3, 12, 120)
# A curve ends where fewer than this share of its accounts are old enough.
_OF_A_COHORT, _OF_ALL = 0.5, 0.1
_MOST_DAYS = 1000
_OPENED = Field(OPENED_FIELD, "number")
_ELAPSED = Field("months_elapsed", "number")


def join_outcomes(development: Development) -> tuple[JoinOutcomes, ...]:
    keys = [Field(matched_field(n), "boolean") for n in range(len(development.source.joins))]

    def outcomes(counts: CountTable) -> JoinOutcomes:
        matched, unmatched = (counts.where(counts["key"] == flag) for flag in (1, 0))
        return JoinOutcomes(
            matched_rows=int(matched["rows"].sum()),
            matched_bad_rate=matched.bad_rate,
            unmatched_rows=int(unmatched["rows"].sum()),
            unmatched_bad_rate=unmatched.bad_rate,
        )

    return tuple(map(outcomes, development.definition.count_each(development.population, keys)))


def history_record(
    plan: Plan, population: Population, definition: PopulationDefinition, monthly: MonthlyRecord | None
) -> HistoryRecord | None:
    """None without `performance`."""
    if monthly is None:
        return None
    threshold, window = _tested(plan, monthly)
    days = min(THRESHOLDS, key=lambda each: abs(each - (ARREARS[-1] if threshold is None else threshold)))
    cohort, dated = _cohort(plan, monthly)
    unseen = Call("is_null", (_OPENED,), "boolean")
    by = {"cohort": cohort, "elapsed": _ELAPSED, "excluded": _excluded(plan, by_outcome=False), "unseen": unseen}
    limits = dict.fromkeys([*ARREARS, days])
    counted = definition.count_each(population.with_excluded(), [Field(reached_field(n), "number") for n in limits], by)
    tables = {
        limit: each.where((each["excluded"] == 0) & (each["unseen"] == 0) & (each["weight"] > 0))
        for limit, each in zip(limits, counted, strict=True)
    }
    rates = _curve(tables[days], _OF_ALL)
    windows = sorted({*_WINDOWS, *([int(window)] if window else [])})
    return HistoryRecord(
        threshold=threshold,
        window=window,
        days=days,
        accounts=tables[days].total(),
        vintages=tuple(_vintages(tables[days], dated=dated)),
        bad_rates=rates,
        caught=tuple(rate / rates[-1] for rate in rates) if any(rates) else (),
        definitions=tuple(
            _definition(tables[limit], limit, months, calendar=monthly.calendar)
            for limit in ARREARS
            for months in windows
            if (tables[limit]["elapsed"] >= months).any()
        ),
        rows=_window_rows(plan, population, monthly, threshold, window),
    )


def _tested(plan: Plan, monthly: MonthlyRecord) -> tuple[float | None, float | None]:
    """The threshold and the window of `target.bad`, found by trying it on made-up accounts."""
    target = plan.target
    if target is None:
        return None, None

    def is_bad(days: Floats, month: Floats) -> Floats:
        """For accounts that are this late from this month on. Their other fields are NULL."""
        nothing = {
            name: Column.of(type, [None]).take(np.zeros(len(days), np.intp)) for name, type in plan.columns.items()
        }
        values = dict.fromkeys(("months_observed", "months_elapsed"), np.full(len(days), float(MOST_MONTHS)))
        values |= dict.fromkeys(("worst_dpd", "last_dpd"), np.where(month <= monthly.window, days, 0))
        values |= {f"months_to_dpd_{each}": np.where(days >= each, month, np.nan) for each in ARREARS}
        table = Table.of(nothing | {name: Column("number", each) for name, each in values.items()})
        # NULL is the nearest to true that a condition on other fields can come here.
        truth = evaluate(target.bad, with_derived(table, plan.derived))
        return np.where(truth.missing, 0.5, truth.values)

    by_days = is_bad(np.arange(_MOST_DAYS + 1.0), np.ones(_MOST_DAYS + 1))
    if not (late := by_days > by_days[0]).any():
        return None, None
    by_month = is_bad(np.full(MOST_MONTHS, float(late.argmax())), np.arange(1.0, MOST_MONTHS + 1))
    window = float((by_month > by_days[0]).sum())
    window = min(window, target.horizon or window)
    return float(late.argmax()), window if window < MOST_MONTHS else None


def _cohort(plan: Plan, monthly: MonthlyRecord) -> tuple[Node, bool]:
    """The month of opening, or failing that of application; and whether it is a date's."""
    if monthly.calendar:
        return _OPENED, monthly.dated
    return (month_of(Field(plan.date, plan.types[plan.date])), True) if plan.date else (Literal(None, "number"), False)


def _excluded(plan: Plan, *, by_outcome: bool) -> Node:
    """1 for a row that is removed by an exclusion which reads an outcome field; or else, by one which does not."""
    conditions = [
        (each, 1.0)
        for each in plan.exclusions
        if each and by_outcome == any(name in PERFORMANCE_FIELDS for name in plan.ancestry(fields(each)))
    ]
    return first_true(conditions, 0)


def _reached(counts: CountTable, months: Floats) -> Floats:
    """The share that has reached the threshold by each month. An account counts for as long as it is old enough."""
    bad = ~np.isnan(counts["key"])
    return 1 - kaplan_meier(np.where(bad, counts["key"], counts["elapsed"]), bad, counts["weight"], months)


def _curve(counts: CountTable, least: float) -> tuple[float, ...]:
    if not counts.total():
        return ()
    old_enough = np.bincount(counts["elapsed"].astype(np.intp), counts["weight"])[:0:-1].cumsum()
    months = int((old_enough >= least * counts.total() * (1 - 1e-12)).sum())
    return tuple(_reached(counts, np.arange(1.0, months + 1)).tolist())


def _vintages(counts: CountTable, *, dated: bool) -> Iterator[Vintage]:
    """Months, quarters or years: the finest of which there are not too many."""
    months = counts["cohort"]
    distinct = np.unique(months[~np.isnan(months)]).astype(int).tolist()
    if not distinct:
        return
    origin = 0 if dated else distinct[0]
    length = next(n for n in _COHORT_MONTHS if len({(month - origin) // n for month in distinct}) <= _MOST_COHORTS)
    for first in sorted({month - (month - origin) % length for month in distinct}):
        own = counts.where((months >= first) & (months < first + length))
        numbered = " to ".join(dict.fromkeys(map(str, (first, min(first + length - 1, distinct[-1])))))
        name = period_name(first, length) if dated else numbered
        yield Vintage(name=name, accounts=own.total(), bad_rates=_curve(own, _OF_A_COHORT))


def _definition(counts: CountTable, days: int, months: int, *, calendar: bool) -> BadDefinition:
    """With no calendar, a history that ended in arrears cannot be left out as too young, so the rate is estimated."""
    bad = counts["key"] <= months
    included = (counts["elapsed"] >= months) | (bad & (not calendar))
    accounts, bads = (float(counts["weight"][rows].sum()) for rows in (included, included & bad))
    rate = ratio(bads, accounts) if calendar else float(_reached(counts, np.array([months], np.float64))[0])
    return BadDefinition(days=days, months=months, accounts=accounts, bads=bads, bad_rate=rate)


def _window_rows(
    plan: Plan, population: Population, monthly: MonthlyRecord, threshold: float | None, window: float | None
) -> WindowRows:
    def is_short(name: str) -> Node:
        return Call("<", (Field(name, "number"), number(window or monthly.window)), "boolean")

    def is_null(name: str) -> Node:
        return Call("is_null", (Field(name, "number"),), "boolean")

    by = {
        "young": is_short("months_elapsed"),
        "ended": is_short("months_observed"),
        "no_arrears": is_null("worst_dpd"),
        "unseen": is_null(OPENED_FIELD),
        "excluded": _excluded(plan, by_outcome=False),
    }
    (counted,) = population.with_excluded().count_each([_excluded(plan, by_outcome=True)], by)
    counted = counted[counted["excluded"] == 0]
    removed, outcome, has_history = counted["key"] == 1, counted["outcome"], counted["ended"].notna()
    closed = (counted["young"] == 0) & (counted["ended"] == 1)
    # Unless the target rests on the histories, none of their faults matters to it.
    kept = ~removed & (threshold is not None)
    good, says_good = kept & (outcome == Outcome.GOOD), bool(plan.target and plan.target.good)
    found = {
        "closed_early": closed,
        "closed_excluded": closed & removed,
        "bads_excluded": (closed if monthly.calendar else counted["ended"] == 1) & removed & (outcome == Outcome.BAD),
        "young_goods": good & (counted["young"] == 1) & (window is not None),
        "goods_without_history": good & ~has_history,
        "goods_opened_earlier": good & has_history & (counted["unseen"] == 1),
        "unclassed": kept & (outcome == Outcome.UNKNOWN) & (counted["no_arrears"] == 0) & (not says_good),
        "rejects_excluded": removed & (outcome == Outcome.REJECTED),
    }
    return WindowRows(**{name: int(counted["rows"][rows].sum()) for name, rows in found.items()})
