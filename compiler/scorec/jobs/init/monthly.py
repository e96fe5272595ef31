"""Finds the month and the days past due in a table with one row for each account and month."""

import re
from collections.abc import Sequence
from functools import reduce

import numpy as np

from scorec.data.source import EXCEL_EPOCH
from scorec.data.values.dates import from_numbers
from scorec.development.population.tables.monthly import holds_dates, month_number
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Column, Floats, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.parse import Scope, parse
from scorec.expr.render import literal_text, name_text
from scorec.expr.tree import Field, number_text
from scorec.jobs.init import vocabulary
from scorec.jobs.init.codes import special_codes
from scorec.jobs.init.table import DraftTable, Remark
from scorec.jobs.init.vocabulary import suggests
from scorec.support.text import listed, quoted

_MOST_STATES = 40
_MOST_CYCLES = 12  # a larger number is one of days
_DAYS_OF_WORDS = {
    r"^w$|^wo$|^co$|writ(e|ten) ?off|charged? ?off|repossess\w*|foreclos\w*": 180,
    r"^d$|default(ed)?": 90,
    r"grace": 1,
    r"^[cx]$|^ok$|^current$|up to date|on time|^performing$|^(fully )?(re)?paid( off| in full)?$|^closed$": 0,
}


def with_month_and_days(table: DraftTable, month: str | None, days: str | None) -> DraftTable:
    """What the user has stated is taken as it is."""
    columns, keys = table.dataset.table, list(table.keys["key"].values())
    accounts = reduce(_crossed, (_codes(columns[name]) for name in keys))
    others = [name for name in table.dataset.names if name not in keys]
    of_month = of_days = None
    if not month:
        month, of_month = _find_month(table, others, accounts)
    if not days:
        days, of_days = _find_days(table, [name for name in others if name != month])
        if of_month and columns.types[month] == "number":
            _require_forwards(table, month, accounts, evaluate(parse(days, Scope(columns.types)), columns).values)
    return table.with_key("month", month, of_month).with_key("days_past_due", days, of_days)


def _codes(column: Column) -> Codes:
    return np.unique(column.values, return_inverse=True)[1]


def _crossed(first: Codes, second: Codes) -> Codes:
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _find_month(table: DraftTable, names: Sequence[str], accounts: Codes) -> tuple[str, Remark | None]:
    """The column that moves by one month from each of an account's rows to the next."""
    columns, steps, dated = table.dataset.table, {}, set()
    for name in names:
        column = columns[name]
        if column.type == "number" and holds_dates(column):
            column = Column("timestamp", from_numbers(column.values, EXCEL_EPOCH))
        if column.type in ("text", "boolean") or suggests(name, vocabulary.COUNTDOWN):
            continue
        months = evaluate(month_number(Field(name, column.type)), Table.of({name: column})).values
        moves = _moves(accounts, months, months)
        # A date may have several rows in a month. A count that does is more likely one of missed payments.
        compared = moves if column.type == "number" else moves[moves != 0]
        if len(compared) and (compared == 1).mean() > 0.7:
            steps[name] = int((moves == 1).sum())
            dated |= {name} if column.type != "number" else set()
    close = [name for name in steps if steps[name] >= 0.9 * max(steps.values())]
    if not close:
        message = f"init found no column of {table.name} that moves by one month from an account's row to its next"
        hint = "name it with --month COLUMN, but not one that counts backwards, whose sign must first be turned round"
        raise ScorecError(message, hint=f"{hint}; the table has {listed(names, most=12)}")
    best = max(close, key=lambda name: (name in dated, suggests(name, vocabulary.MONTH), steps[name]))
    if rivals := [name for name in close if name != best and (name in dated) == (best in dated)]:
        return best, Remark(f"the month may also be {listed(rivals)}", True)
    return best, None if best in dated else Remark(f"a higher {best} is taken for a later month", True)


def _moves(accounts: Codes, months: Floats, values: Floats) -> Floats:
    """The changes in a value from each of an account's rows to the next."""
    order = np.lexsort((months, accounts))
    moves: Floats = np.diff(values[order])[np.diff(accounts[order]) == 0]
    return moves[~np.isnan(moves)]


def _require_forwards(table: DraftTable, month: str, accounts: Codes, days: Floats) -> None:
    """Arrears rise by a month at a time, but may be cleared at once."""
    moves = _moves(accounts, table.dataset.table[month].values, days)
    if (moves > 45).sum() > 3 * (moves < -45).sum() + 10:
        message = f"{quoted(month)} in {table.name} seems to count backwards: as it rises, arrears leap up and run down"
        raise ScorecError(message, hint="turn its sign round in the data; or if it is right, name it with --month")


def _find_days(table: DraftTable, names: Sequence[str]) -> tuple[str, Remark | None]:
    """An expression for the days past due: from days, or else from missed payments or a status."""
    columns = table.dataset.table
    for pattern in (vocabulary.DAYS_PAST_DUE, vocabulary.ARREARS_STATUS):
        named = [name for name in names if suggests(name, pattern) and not suggests(name, vocabulary.NOT_THIS_MONTH)]
        found = {name: read for name in sorted(named, key=len) if (read := _as_days(name, columns[name]))}
        if found:
            best, *rivals = found
            days, doubt = found[best]
            doubts = [*filter(None, [doubt]), *([f"they may also be in {listed(rivals)}"] if rivals else [])]
            return days, Remark("; ".join(doubts), True) if doubts else None
    hint = f"give an expression for them with --days-past-due EXPR; the table has {listed(names, most=12)}"
    raise ScorecError(f"init found no column of {table.name} with the days past due, or with a status", hint=hint)


def _as_days(name: str, column: Column) -> tuple[str, str | None] | None:
    """The expression, and any doubt about it. None for a column that cannot give days, such as a flag."""
    present = column.values[~column.missing]
    if column.type == "number" and len(present) and present.max() > 1:
        if present.max() > _MOST_CYCLES:
            if codes := [number_text(code) for code in special_codes(present) if code > 0]:
                return name_text(name), f"{listed(codes)} in {name} is taken for days; if it is a code, use NULLIF"
            is_plain = suggests(name, vocabulary.DAYS_PAST_DUE) and not suggests(name, r"bucket|band|code|status")
            return name_text(name), None if is_plain else f"{name} is taken for a number of days"
        return f"30 * {name_text(name)}", f"{name} is taken for a count of missed payments, of 30 days each"
    if column.type != "text" or len(column.levels) > _MOST_STATES:
        return None
    in_days = sum(level.isdecimal() and int(level[:9]) > _MOST_CYCLES for level in column.levels) > 1
    days = {level: _days_of(level, in_days) for level in sorted(column.levels)}
    if not any(days.values()):
        return None
    lines, shown = [], []
    for value in sorted(set(days.values()) - {None}, key=lambda each: each or 0):
        levels = [level for level in days if days[level] == value]
        lines.append(f"  WHEN {name_text(name)} IN ({', '.join(map(literal_text, levels))}) THEN {value}")
        shown.append(f"{'/'.join(levels)} = {value}")
    doubt = f"the days for each {name} are a guess: {', '.join(shown)}"
    if unknown := [quoted(level) for level in days if days[level] is None]:
        doubt += f". Add {listed(unknown, most=_MOST_STATES)}, or arrears in those months go unseen"
    return "\n".join(["CASE", *lines, "END"]), doubt


def _days_of(status: str, in_days: bool) -> int | None:
    """The fewest days past due that a status such as 2, 30-59, 90+ or Current stands for."""
    if not status.isprintable():
        return None
    if not (numbers := [int(digits) for digits in re.findall(r"\d{1,4}", status)]):
        return next((days for words, days in _DAYS_OF_WORDS.items() if suggests(status, words)), None)
    if re.match(r"\s*(<|under|less than|up to)", status, re.IGNORECASE):
        return 0
    if re.fullmatch(r"-\d+", status):
        return None
    in_days = in_days or max(numbers) > _MOST_CYCLES or suggests(status, "days?")
    return numbers[0] if in_days else 30 * numbers[0]
