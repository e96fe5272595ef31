"""Exclusions, outcome and sample as expression trees, so that memory and databases apply the same rules."""

from collections.abc import Sequence

import pandas as pd

from scorec.development.population.outcome import Outcome, SampleKind
from scorec.errors import ScorecError
from scorec.expr.tree import Call, Literal, Node, number, number_text
from scorec.spec.plan import Plan

_LEAST_SAMPLING_WEIGHT = 1e-9
RELATIVE_WEIGHTS_HINT = "if the weights are only relative, add `weight_kind: sampling`"


def first_true(branches: Sequence[tuple[Node | None, float]], otherwise: float) -> Node:
    """The number that goes with the first true condition. Branches without a condition are left out."""
    args = [arg for condition, value in branches if condition for arg in (condition, number(value))]
    return Call("case", (*args, number(otherwise)), "number") if args else number(otherwise)


def exclusion_tree(plan: Plan) -> Node:
    """The position of the exclusion that removes a row, or -1."""
    return first_true([(condition, position) for position, condition in enumerate(plan.exclusions)], -1)


def outcome_tree(plan: Plan) -> Node:
    """A row's Outcome. For a survival model, that is its state at the horizon."""
    target = plan.target
    if target is None:
        return number(Outcome.UNKNOWN)
    good = target.good or Call("not", (target.bad,), "boolean")
    branches: list[tuple[Node | None, float]] = [(target.rejected, Outcome.REJECTED)]
    if target.time is None or target.horizon is None:
        branches += [(target.bad, Outcome.BAD), (target.indeterminate, Outcome.INDETERMINATE), (good, Outcome.GOOD)]
        return first_true(branches, Outcome.UNKNOWN)
    horizon = number(target.horizon)
    return first_true(
        [
            *branches,
            (Call("is_null", (target.time,), "boolean"), Outcome.UNKNOWN),
            (_both(target.bad, Call("<=", (target.time, horizon), "boolean")), Outcome.BAD),
            (target.bad, Outcome.GOOD),
            (target.indeterminate, Outcome.INDETERMINATE),
            (_both(good, Call(">=", (target.time, horizon), "boolean")), Outcome.GOOD),
            (good, Outcome.IMMATURE),
        ],
        Outcome.UNKNOWN,
    )


def stated_sample_tree(plan: Plan) -> Node:
    """A row's sample, as far as conditions settle it. A hold-out by share is then drawn from development."""
    holdout = plan.holdout if isinstance(plan.holdout, Node) else None
    return first_true(
        [(plan.out_of_time, SampleKind.OUT_OF_TIME), (holdout, SampleKind.HOLDOUT)], SampleKind.DEVELOPMENT
    )


def event_tree(plan: Plan) -> Node:
    """For a survival model: whether the row defaulted, before the horizon or after."""
    return plan.target.bad if plan.target else Literal(False, "boolean")


def modelled_outcomes(plan: Plan) -> dict[Outcome, Outcome]:
    """The outcomes that the model learns from, each with the outcome that it counts as."""
    model = plan.spec.model
    learnt = {outcome: outcome for outcome in (Outcome.GOOD, Outcome.BAD, Outcome.IMMATURE)}
    if model.description.classes == 3:
        learnt[Outcome.INDETERMINATE] = Outcome.INDETERMINATE
    elif model.indeterminates != "drop":
        learnt[Outcome.INDETERMINATE] = Outcome.GOOD if model.indeterminates == "good" else Outcome.BAD
    return learnt


def require_both_classes(plan: Plan, counted: pd.DataFrame, read: int) -> None:
    """Stops a build whose development sample cannot teach a model, and says where the rows went."""
    weighted = counted[counted["weight"] > 0]
    rows = dict(zip(zip(weighted["sample"], weighted["outcome"], strict=True), weighted["rows"], strict=True))
    if not rows:
        raise ScorecError(f"the exclusions remove all {read:,} rows", key=("exclusions",))
    needed = [Outcome.BAD, Outcome.GOOD, *([Outcome.INDETERMINATE] if plan.spec.model.description.classes == 3 else [])]
    for outcome in needed:
        word = outcome.name.lower()
        if rows.get((SampleKind.DEVELOPMENT, outcome)):
            continue
        if elsewhere := sum(rows.get((kind, outcome), 0) for kind in SampleKind):
            message = f"the development sample has no {word}s: all {elsewhere:,} are in the other samples"
            raise ScorecError(message, hint="hold out fewer rows", key=("samples",))
        found = {each.name.lower(): sum(rows.get((kind, each), 0) for kind in SampleKind) for each in Outcome}
        tally = ", ".join(f"{count:,} {name}" for name, count in found.items() if count)
        hint = f"after the exclusions, the rows are: {tally}"
        stated = plan.spec.target and getattr(plan.spec.target, word)
        raise ScorecError(f"the target finds no {word}s", hint=hint, key=("target", word if stated else "bad"))


def has_test_sample(counted: pd.DataFrame) -> bool:
    """Whether a sample other than development has both goods and bads."""
    tests = counted[(counted["weight"] > 0) & (counted["sample"] != SampleKind.DEVELOPMENT)]
    return any({Outcome.GOOD, Outcome.BAD} <= set(outcomes) for _, outcomes in tests.groupby("sample")["outcome"])


def _both(first: Node, second: Node) -> Node:
    return Call("and", (first, second), "boolean")


def month_of(date: Node) -> Node:
    """Months since the year 0 of a date or a timestamp: 12 * year + month - 1."""
    day = date if date.type == "date" else Call("date", (date,), "date")
    years = Call("*", (Call("year", (day,), "number"), number(12)), "number")
    return Call("-", (Call("+", (years, Call("month", (day,), "number")), "number"), number(1)), "number")


def period_name(month: int, length: int) -> str:
    """`month` counts from the year 0, and `length` is the period's number of months."""
    year = month // length * length // 12
    if length < 12:
        return f"{year}-{month % 12 + 1:02}" if length == 1 else f"{year}-Q{month % 12 // 3 + 1}"
    return number_text(year) if length == 12 else f"{year} to {year + length // 12 - 1}"


def require_usable_weights(plan: Plan, counted: pd.DataFrame) -> None:
    """`counted` has the rows and the weight of each sample and outcome."""
    key = ("data", "weight")
    relative = plan.spec.data.weight_kind == "sampling"
    if len(counted) and not counted["weight"].any():
        raise ScorecError(f'the weight "{plan.weight}" is 0 in every row that is not excluded', key=key)
    for outcome in (Outcome.BAD, Outcome.GOOD):
        total = counted["weight"][(counted["sample"] == SampleKind.DEVELOPMENT) & (counted["outcome"] == outcome)].sum()
        if 0 < total < (_LEAST_SAMPLING_WEIGHT if relative else 1):
            message = f"the {outcome.name.lower()}s in development weigh {total:.3g} in all, which is less than one row"
            raise ScorecError(
                message, hint="multiply the weights by a constant" if relative else RELATIVE_WEIGHTS_HINT, key=key
            )
