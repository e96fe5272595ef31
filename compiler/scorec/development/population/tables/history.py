"""The one definition of the outcome fields and of roll rates, from each account's months."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.data import DELINQUENCY_STATES, RollRate
from scorec.spec.sections.data import ARREARS

# Beside those of the outcome fields, the other usual thresholds get a column, for the vintage curves.
THRESHOLDS = (1, *ARREARS, 120, 150, 180)
_CELLS_AT_ONCE = 1_000_000


def reached_field(days: int) -> str:
    """The column with the first month on book at one of the THRESHOLDS."""
    return f"{'' if days in ARREARS else 'scorec_'}months_to_dpd_{days}"


@dataclass(frozen=True)
class MonthlyRows:
    """A monthly table's rows. An engine sends those of one account with the same days past due as one, in `bits`."""

    key: Codes
    month: Codes
    days: Floats
    bits: Codes | None = None  # bit n stands for `month` + n
    counts: Codes | None = None  # of the table's rows in each

    def take(self, rows: Codes | Mask) -> "MonthlyRows":
        bits, counts = (None if each is None else each[rows] for each in (self.bits, self.counts))
        return MonthlyRows(self.key[rows], self.month[rows], self.days[rows], bits, counts)

    @property
    def size(self) -> int:
        """In the table's rows."""
        return len(self.key) if self.counts is None else int(self.counts.sum())

    @property
    def first_months(self) -> Codes:
        return self.month if self.bits is None else self.month + _highest_bit(self.bits & -self.bits)

    @property
    def last_months(self) -> Codes:
        return self.month if self.bits is None else self.month + _highest_bit(self.bits)

    def unpacked(self) -> tuple[Codes, Codes]:
        """For each month of each row: the row's position, and the month."""
        if self.bits is None:
            return np.arange(len(self.key)), self.month
        places = np.flatnonzero(np.unpackbits(self.bits.astype("<i8").view(np.uint8), bitorder="little"))
        return places >> 6, self.month[places >> 6] + (places & 63)


def _highest_bit(bits: Codes) -> Codes:
    """Exact below 2 ** 53."""
    exponents: Codes = np.frexp(bits)[1] - 1
    return exponents


@dataclass(frozen=True)
class Histories:
    """What the months show: fields with a value for each account, and counts over all accounts."""

    fields: dict[str, Floats]
    counts: Counter[str]  # of months: `seen`, `repeated`, `gaps`, `unknown`, `before_opening`
    roll_rates: tuple[RollRate, ...]


def histories(rows: MonthlyRows, keys: Codes, opened: Codes, weights: Floats, window: int) -> Histories:
    """An account is a key that the rows have, with the month that is its month 1."""
    span = int(max(rows.last_months.max() - opened.min() + 1, 1))
    parts, counts = [], Counter[str]()
    moves = np.zeros((2, len(DELINQUENCY_STATES) ** 2))
    for accounts, own in _in_parts(rows, keys, _CELLS_AT_ONCE // span):
        seen, days, early = _by_month_on_book(own, opened[accounts], span)
        parts.append(_fields(seen, days, window))
        moves += _moves(days, weights[accounts])
        months = int(seen.sum())
        counts.update(
            seen=months,
            repeated=own.size - months - early,
            gaps=int(np.nansum(parts[-1]["months_observed"])) - months,
            unknown=int((seen & np.isnan(days)).sum()),
            before_opening=early,
        )
    pairs = [(start, end) for start in DELINQUENCY_STATES for end in DELINQUENCY_STATES]
    roll_rates = tuple(
        RollRate.model_validate({"from": start, "to": end, "accounts": round(count), "weight": weight})
        for (start, end), count, weight in zip(pairs, *moves.tolist(), strict=True)
        if count
    )
    return Histories({name: np.concatenate([part[name] for part in parts]) for name in parts[0]}, counts, roll_rates)


def _in_parts(rows: MonthlyRows, keys: Codes, size: int) -> Iterator[tuple[slice, MonthlyRows]]:
    """Some accounts at a time, with their rows. The key of each row is then its account's place among them."""
    order = np.argsort(rows.key, kind="stable")
    lengths = np.bincount(rows.key)
    starts = lengths.cumsum() - lengths
    for first in range(0, len(keys), size):
        some = keys[first : first + size]
        accounts = np.repeat(np.arange(len(some)), lengths[some])
        within = np.arange(len(accounts)) - (lengths[some].cumsum() - lengths[some])[accounts]
        own = rows.take(order[starts[some][accounts] + within])
        yield slice(first, first + size), MonthlyRows(accounts, own.month, own.days, own.bits, own.counts)


def _by_month_on_book(rows: MonthlyRows, opened: Codes, span: int) -> tuple[Mask, Floats, int]:
    """For each account and month on book, whether it has a row, and its worst days; and the months before opening."""
    positions, months = rows.unpacked()
    accounts = rows.key[positions]
    on_book = months - opened[accounts]
    early = on_book < 0
    cells = (accounts * span + on_book)[~early]
    seen, days = np.zeros(len(opened) * span, np.bool_), np.full(len(opened) * span, np.nan)
    seen[cells] = True
    np.fmax.at(days, cells, rows.days[positions[~early]])
    before = np.unique(on_book[early] * len(opened) + accounts[early])
    return seen.reshape(-1, span), days.reshape(-1, span), len(before)


def _fields(seen: Mask, days: Floats, window: int) -> dict[str, Floats]:
    within = days[:, :window]
    last = np.nan_to_num(_last_month(~np.isnan(within)), nan=1).astype(np.intp)
    return {
        "months_observed": _last_month(seen),
        "worst_dpd": np.fmax.reduce(within, axis=1),
        "last_dpd": within[np.arange(len(within)), last - 1],
        **{reached_field(limit): _first_month(days >= limit) for limit in THRESHOLDS},
    }


def _first_month(flags: Mask) -> Floats:
    return np.where(flags.any(axis=1), flags.argmax(axis=1) + 1, np.nan)


def _last_month(flags: Mask) -> Floats:
    return np.where(flags.any(axis=1), flags.shape[1] - flags[:, ::-1].argmax(axis=1), np.nan)


def _moves(days: Floats, weights: Floats) -> Floats:
    """The number and the weight of the moves between each pair of states."""
    states = np.zeros(days.shape, np.int8)
    for limit in DELINQUENCY_STATES[1:]:
        states += days >= limit
    known = ~np.isnan(days)
    both = known[:, :-1] & known[:, 1:]
    pairs = (states[:, :-1] * len(DELINQUENCY_STATES) + states[:, 1:])[both]
    each = np.repeat(weights, both.sum(axis=1))
    return np.array([np.bincount(pairs, amounts, len(DELINQUENCY_STATES) ** 2) for amounts in (None, each)], np.float64)
