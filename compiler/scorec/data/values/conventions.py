"""Settles what one value cannot: whether 1,234 has a fraction, and whether 01/02/2024 is in January."""

import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from scorec.data.arrays import Array, from_numpy, matches
from scorec.data.source import Source
from scorec.data.values.dates import read_dates
from scorec.data.values.numbers import SLIP_RARITY, read_numbers
from scorec.data.values.texts import EncodedTexts, is_text
from scorec.errors import ScorecError
from scorec.expr.columns import Floats, Mask
from scorec.spec.sections.data import DataSpec
from scorec.support.hints import setting
from scorec.support.text import quoted

Readings = Mapping[str, Floats]  # what some texts mean under each choice


@dataclass(frozen=True)
class Convention:
    """A way of writing values that varies between files, and what each choice means."""

    key: str  # in the spec's `data` section
    title: str
    read: Callable[[Array], Readings]
    meanings: Mapping[str, str]


DECIMAL = Convention(
    "decimal",
    "decimal mark",
    lambda texts: read_numbers(texts).readings,
    {"point": "a decimal point", "comma": "a decimal comma"},
)
DATE_ORDER = Convention(
    "date_order",
    "date order",
    lambda texts: read_dates(texts).readings,
    {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"},
)


class ConventionChooser:
    """One source's choices. In turn it asks the options, the column, the other columns, and the fallback options.

    A column keeps its choice, so that every batch of a file is read alike.
    """

    def __init__(self, source: Source, options: DataSpec, fallback: DataSpec) -> None:
        self._source, self._options, self._fallback = source, options, fallback
        self._chosen: dict[tuple[str, str], str] = {}
        self._shown: dict[str, dict[str, str]] = {}
        self._lock = threading.Lock()

    def accepts(self, convention: Convention, name: str, choice: str) -> bool:
        """Takes a choice that the column has shown beyond doubt, unless another was stated or taken earlier."""
        stated: str | None = getattr(self._options, convention.key)
        return choice == (stated or self._chosen.setdefault((convention.key, name), choice))

    def choose(self, convention: Convention, name: str, texts: Array, readings: Readings) -> str:
        """The choice for these texts of a column."""
        settled: str | None = getattr(self._options, convention.key) or self._chosen.get((convention.key, name))
        if settled:
            return settled
        first, *others = best = _best(readings)
        differing = np.flatnonzero(np.any([_differ(readings[other], readings[first]) for other in others], axis=0))
        if others and not len(differing):
            return first
        if others:
            first = self._settle(convention, name, best, texts.take(from_numpy(differing)))
        else:
            self._check_slip(convention, name, texts, readings, first)
        self._chosen[convention.key, name] = first
        return first

    def inferred(self, name: str) -> list[str]:
        """What was worked out for a column, other than the decimal point."""
        choices = {each.title: self._chosen.get((each.key, name)) for each in (DECIMAL, DATE_ORDER)}
        return [f"{title} {choice}" for title, choice in choices.items() if choice not in (None, "point")]

    def _settle(self, convention: Convention, name: str, choices: list[str], doubtful: Array) -> str:
        shown = self._shown_choices(convention)
        elsewhere = set(shown.values())
        clues = (
            shown.get(name),
            next(iter(elsewhere)) if len(elsewhere) == 1 else None,
            getattr(self._fallback, convention.key),
            None if elsewhere else self._customary(doubtful),
        )
        if choice := next((clue for clue in clues if clue in choices), None):
            return str(choice)
        raise self._ambiguity(convention, name, choices, doubtful)

    def _check_slip(self, convention: Convention, name: str, texts: Array, readings: Readings, choice: str) -> None:
        """One mistyped 12,34 must not turn every 1,234 into a fraction, where the other columns say otherwise."""
        for other, values in readings.items():
            differing = _differ(values, readings[choice])
            if differing.sum() > SLIP_RARITY * (np.isnan(values) & ~np.isnan(readings[choice])).sum():
                elsewhere = {shown for column, shown in self._shown_choices(convention).items() if column != name}
                if elsewhere == {other}:
                    raise self._ambiguity(convention, name, [other, choice], texts.filter(from_numpy(differing)))

    def _ambiguity(self, convention: Convention, name: str, choices: list[str], doubtful: Array) -> ScorecError:
        meanings = " or ".join(convention.meanings[choice] for choice in choices)
        message = f"{self._source.name}: column {quoted(name)} is ambiguous: {quoted(doubtful[0])} may have {meanings}"
        flag = "--" + convention.key.replace("_", "-")
        settings = " or ".join(setting(f"data.{convention.key}", choice) for choice in choices)
        return ScorecError(message, hint=f"set {settings} (or {flag})")

    def _customary(self, doubtful: Array) -> str | None:
        if matches(doubtful, r"\d\d?\. ?\d\d?\. ?\d{4}.*").all():
            return "dmy"  # no country writes the month first with dots
        return "point" if self._source.point_is_usual and matches(doubtful, "[^,]*").all() else None

    def _shown_choices(self, convention: Convention) -> dict[str, str]:
        with self._lock:
            if convention.key not in self._shown:
                self._shown[convention.key] = self._survey(convention)
            return self._shown[convention.key]

    def _survey(self, convention: Convention) -> dict[str, str]:
        """The choice that each column shows, in the first batch in which any shows one."""
        for rows in self._source.batches(self._source.names):
            shown = {}
            for name in self._source.names:
                with suppress(ScorecError):  # a column that cannot be read need not be wanted
                    values = rows.fetch(name).values
                    if is_text(values.type) and (choice := _shown_by(convention, values)):
                        shown[name] = choice
            if shown:
                return shown
        return {}


def _differ(first: Floats, second: Floats) -> Mask:
    """Where both readings are possible, and are not the same."""
    return (first < second) | (first > second)


def _best(readings: Readings) -> list[str]:
    """The choices under which the most texts can be read."""
    counts = {choice: np.count_nonzero(~np.isnan(values)) for choice, values in readings.items()}
    return [choice for choice, count in counts.items() if count == max(counts.values())]


def _shown_by(convention: Convention, values: Array) -> str | None:
    texts = EncodedTexts.of(values).folded()
    texts = texts.filter(from_numpy(matches(texts, r".*\d[-/.,] ?\d.*")))
    for sample in (texts[:100], texts):
        readings = convention.read(sample)
        first, *others = _best(readings)
        if not len(sample) or np.isnan(readings[first]).mean() > 0.1:
            return None
        if not others:
            return first
    return None
