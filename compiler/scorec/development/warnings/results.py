"""Where a spec can be obeyed to the letter, but the result is hardly what its author meant."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from scorec.development.classing.layout import is_hand_set
from scorec.development.models.fit import Fit
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.development.population.population import Population
from scorec.development.population.rules import RELATIVE_WEIGHTS_HINT
from scorec.development.population.sample import Sample
from scorec.errors import Problem
from scorec.expr.evaluate import evaluate
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Node, number_text
from scorec.spec.plan import Plan

_FEWEST_GROUPS = 20


def spec_warnings(plan: Plan, counted: pd.DataFrame, sample: Sample, fit: Fit) -> list[Problem]:
    return [
        *_light_weights(plan, sample),
        *_idle_samples(plan, counted),
        *_coarse_groups(plan, counted, sample),
        *outside_the_window(plan, sample),
        *_lost_codes(plan, sample),
        *_lost_bins(fit, plan.spec.selection.exclude),
        *_lines_against_trend(fit),
    ]


def _light_weights(plan: Plan, sample: Sample) -> Iterator[Problem]:
    if plan.weight and plan.spec.data.weight_kind == "frequency" and (mean := sample.weight.mean()) < 0.95:
        message = f"the weights are frequencies with a mean of {mean:.2g}, so the tests count fewer rows than there are"
        yield Problem(message, RELATIVE_WEIGHTS_HINT, ("data", "weight"))


def _idle_samples(plan: Plan, counted: pd.DataFrame) -> Iterator[Problem]:
    asked = {SampleKind.HOLDOUT: plan.holdout != 0, SampleKind.OUT_OF_TIME: plan.out_of_time is not None}
    for kind in filter(asked.get, asked):
        found = set(counted["outcome"][(counted["sample"] == kind) & (counted["weight"] > 0)])
        absent = [f"{outcome.name.lower()}s" for outcome in (Outcome.BAD, Outcome.GOOD) if outcome not in found]
        if absent:
            name = kind.name.lower()
            lacking = " or ".join(absent) if found else "rows"
            yield Problem(f"the `{name}` sample has no {lacking}, so it cannot test the card", key=("samples", name))


def _coarse_groups(plan: Plan, counted: pd.DataFrame, sample: Sample) -> Iterator[Problem]:
    if sample.groups is None or not (plan.draws_a_holdout and isinstance(plan.holdout, float)):
        return
    development, held = (
        counted["rows"][counted["sample"] == kind].sum() for kind in (SampleKind.DEVELOPMENT, SampleKind.HOLDOUT)
    )
    groups, share = len(np.unique(sample.groups)), held / (development + held)
    if groups < _FEWEST_GROUPS or abs(share - plan.holdout) > 0.05:
        message = (
            f"the groups are few or large: development has {groups:,}, and the hold-out takes {share:.0%} of the rows"
        )
        yield Problem(message, "a group should be one customer", ("samples", "group"))


def parted_groups(plan: Plan, population: Population, development: Sample) -> Iterator[Problem]:
    """A condition settles a row's sample, whatever its group."""
    conditions = {SampleKind.HOLDOUT: plan.holdout, SampleKind.OUT_OF_TIME: plan.out_of_time}
    for kind, condition in conditions.items():
        if development.groups is not None and isinstance(condition, Node):
            groups = population.modelled_rows([kind]).groups
            if groups is not None and (shared := np.isin(groups, development.groups) & (groups >= 0)).any():
                name = kind.name.lower()
                message = f"{shared.mean():.1%} of the `{name}` sample's accounts share a group with development"
                yield Problem(message, "its condition decides; to leave them out, exclude them", ("samples", "group"))


def outside_the_window(plan: Plan, sample: Sample) -> Iterator[Problem]:
    """Only a model of the time to default cuts outcomes at the horizon. Any other takes them as the target has them."""
    time = plan.target and plan.target.unmodelled_time
    horizon = plan.spec.target and plan.spec.target.horizon
    if not time or not horizon:
        return
    times = evaluate(time, sample.table).values
    late = ((times > horizon) & (sample.outcome == Outcome.BAD)).any()
    young = ((times < horizon) & (sample.outcome == Outcome.GOOD)).any()
    causes = {"defaults after it count as bad": late, "accounts that have not reached it count as good": young}
    if found := [cause for cause, holds in causes.items() if holds]:
        message = f"`horizon` has no effect: under `{plan.spec.model.type}`, {', and '.join(found)}"
        hint = "use `cox` or `aft`, or put the window into `bad` and `exclusions`"
        yield Problem(message, hint, ("target", "horizon"), on_key=True)


def _lines_against_trend(fit: Fit) -> Iterator[Problem]:
    """A line has no bins to hold to a trend. A search drops one that runs against it, but there may be no search."""
    for each in fit.selected:
        trend = each.plan.options.trend
        # The slope is that of risk, and the trend that of points.
        if each.characteristic.line and fit.equation.effects[each.name].slope * {"up": 1, "down": -1}.get(trend, 0) > 0:
            message = f'the points of "{each.name}" run against `trend: {trend}`'
            key = ("characteristics", each.name, "trend") if each.plan.listed else None
            yield Problem(message, "remove the characteristic, or its `trend`", key, on_key=True)


def _lost_codes(plan: Plan, sample: Sample) -> Iterator[Problem]:
    """A characteristic's `special` replaces that of `binning`, and is easily taken to add to it."""
    general = [code for code in plan.spec.binning.special if isinstance(code, float)]
    for each in plan.candidates:
        lost = [code for code in general if code not in each.options.special] if each.type == "number" else []
        found = [code for code in lost if np.any(sample.table[each.field].values == code)]
        if found and each.options.special:
            codes = ", ".join(map(number_text, found))
            message = f'"{each.name}" holds {codes} as an ordinary value: its own `special` replaces `binning.special`'
            yield Problem(message, f"list {codes} here too", ("characteristics", each.name, "special"))


def _lost_bins(fit: Fit, excluded: Sequence[str]) -> Iterator[Problem]:
    """Bins that were set by hand are work that someone expects to find in the card."""
    used = {field for candidate in fit.selected for field in candidate.plan.fields}
    told = {warning.key for warning in fit.warnings}
    for candidate in (each for each in fit.candidates if not resolve_name(each.name, excluded)):
        plan = candidate.plan
        left_out = candidate.name not in fit.equation.effects and not (plan.field and plan.field in used)
        if left_out and is_hand_set(plan) and not candidate.unusable and plan.key not in told:
            reason = fit.selection.statuses[plan.name].reason
            message = f'"{plan.name}" has hand-set bins, but was not selected: {reason}'
            yield Problem(message, "to keep it, list it under `selection.force`", plan.key, on_key=True)
