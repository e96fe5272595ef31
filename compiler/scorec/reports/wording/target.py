"""Whether the accounts' histories support the target's window and threshold."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from scorec.errors import Problem
from scorec.records.data import DELINQUENCY_STATES, HistoryRecord, MonthlyRecord, RollRate
from scorec.reports.formats import count, counted, general, percent

# A window is long enough if it catches this share of the eventual bads.
ENOUGH_CAUGHT = 0.75
# The histories must run this many times as long as the window, or it would catch most of them whatever their course.
_LONGER = 1.5
_FEWEST = 30  # bads, or moves out of a state


@dataclass(frozen=True)
class Support:
    """A verdict, with the figures behind it. `holds` is None where the data cannot tell."""

    holds: bool | None
    headline: str
    detail: str


@dataclass(frozen=True)
class NextMonth:
    """Where the accounts in one state are a month later, as shares."""

    accounts: int
    cured: float
    better: float  # the cured too

    @staticmethod
    def of(roll_rates: Sequence[RollRate], state: int) -> "NextMonth | None":
        moves = [each for each in roll_rates if each.start == state]
        if not (total := sum(each.weight for each in moves)):
            return None
        cured, better = (sum(each.weight for each in moves if each.end < limit) / total for limit in (1, state))
        return NextMonth(sum(each.accounts for each in moves), cured, better)


def state_name(state: int) -> str:
    if state == 0:
        return "Current"
    later = [each for each in DELINQUENCY_STATES if each > state]
    return f"{state} to {later[0] - 1} days" if later else f"{state} days or more"


def window_support(history: HistoryRecord) -> Support | None:
    """None if the target reads no outcome field."""
    if history.threshold is None:
        return None
    if history.window is None:
        detail = "The target looks at each account’s whole history, so old accounts have had more time to go bad."
        return Support(False, "The target has no fixed window.", detail)
    window, last = f"window of {general(history.window)} months", len(history.bad_rates)
    unknown = f"The data cannot show whether the {window} is long enough."
    if last < _LONGER * history.window:
        detail = f"Few accounts are older than {counted(last, 'month')}, too few to see how many go bad later."
        return Support(None, unknown, detail)
    if not history.caught or history.bad_rates[-1] * history.accounts < _FEWEST:
        return Support(None, unknown, f"Too few accounts ever reach {history.days} days past due.")
    caught = history.caught[max(int(history.window), 1) - 1]
    detail = f"It catches {percent(caught, 0)} of the accounts that reach {history.days} days within {last} months."
    if abs(history.threshold - history.days) > 1:
        return Support(None, unknown, f"{detail} That is not the target’s {general(history.threshold)} days.")
    enough = [round(share, 2) >= ENOUGH_CAUGHT for share in history.caught]  # as the pack prints it
    if round(caught, 2) >= ENOUGH_CAUGHT:
        return Support(True, f"The {window} is supported.", detail)
    needed = enough.index(True) + 1
    detail += (
        f" It would take {needed} months to catch {percent(ENOUGH_CAUGHT, 0)}. Some of the goods will yet go bad,"
        " and the PD is that of the window only."
    )
    return Support(False, f"The {window} is short.", detail)


def threshold_support(history: HistoryRecord, roll_rates: Sequence[RollRate]) -> Support | None:
    """It is supported if most accounts that are so late do not get better in the next month."""
    if history.threshold is None:
        return None
    threshold = f"threshold of {counted(history.threshold, 'day')}"
    states = DELINQUENCY_STATES[1:]
    moves = {state: each for state in states if (each := NextMonth.of(roll_rates, state)) and each.accounts >= _FEWEST}
    state = max(each for each in DELINQUENCY_STATES if each <= history.threshold)
    # A table may count in steps of 30 days, and then has no state below that.
    state = min((each.start for each in roll_rates if each.start >= state), default=state)
    if state not in moves:
        detail = "Too few accounts were that late, and then seen in the next month."
        return Support(None, f"The data cannot show whether the {threshold} is right.", detail)
    own = moves[state]
    detail = (
        f"Of the accounts that are {state_name(state)} past due, {percent(1 - own.better, 0)} are as late or later"
        f" a month on, and {percent(own.cured, 0)} have cured."
    )
    lasting = [each for each, move in moves.items() if move.better < 0.5]
    if own.better < 0.5:
        earlier = [each for each in lasting if 30 <= each < state]
        more = f" Most stay late from {earlier[0]} days already, which would give more bads." if earlier else ""
        return Support(True, f"The {threshold} is supported.", detail + more)
    later = [each for each in lasting if each > state]
    more = (
        f" Of the states with {_FEWEST} moves or more, the first in which most stay late is {later[0]} days."
        if later
        else ""
    )
    return Support(False, f"The {threshold} is not supported: most such accounts get better.", detail + more)


def history_warnings(history: HistoryRecord | None, monthly: MonthlyRecord | None) -> Iterator[Problem]:
    """Where the target and the exclusions do not fit the histories."""
    if history is None or monthly is None:
        return
    rows, window = history.rows, general(history.window or monthly.window)
    by_age = f"months_elapsed < {window}"

    def excluding(name: str, when: str) -> str:
        return f'leave them out with the exclusion {{name: {name}, when: "{when}"}}'

    if rows.unclassed:
        message = f"{counted(rows.unclassed, 'account')} with a history have no outcome, since `bad` is NULL for them"
        hint = "a month that never came is NULL; to make those good, write as in COALESCE(months_to_dpd_90, 9999) <= 12"
        yield Problem(message, hint, ("target", "bad"))
    if rows.goods_without_history:
        message = f"{counted(rows.goods_without_history, 'good')} had no history in which to go bad"
        yield Problem(message, excluding("No history", "months_observed IS NULL"), ("target",))
    if rows.young_goods:
        message = f"{counted(rows.young_goods, 'good')} had less than the window of {window} months in which to go bad"
        yield Problem(message, excluding("Immature", by_age), ("target",))
    if rows.goods_opened_earlier:
        message = (
            f"{counted(rows.goods_opened_earlier, 'good')} opened before the table starts in {monthly.months[0]}, "
            "and may have been bad in the months that it lacks"
        )
        yield Problem(message, "exclude them by the date of opening", ("target",))
    if rows.bads_excluded and not monthly.calendar:
        message = f"the exclusions remove {counted(rows.bads_excluded, 'bad')} whose history ends within the window"
        hint = "if those were written off, and are not just young, exclude by the date of opening instead"
        yield Problem(message, hint, ("exclusions",))
    elif rows.bads_excluded:
        message = (
            f"the exclusions remove {counted(rows.closed_excluded, 'account')} that closed within the window, "
            f"{count(rows.bads_excluded)} of them bad"
        )
        yield Problem(message, f"to leave out only those that are too young, write: {by_age}", ("exclusions",))
    if rows.rejects_excluded:
        message = f"the exclusions remove {counted(rows.rejects_excluded, 'reject')}, since rejects have no history"
        yield Problem(message, f"one that is NULL without a history keeps them, such as: {by_age}", ("exclusions",))
