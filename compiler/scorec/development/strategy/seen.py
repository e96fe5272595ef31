"""Tells the card what development saw, so that it warns of data that is unlike it, and seldom of its own."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.classing import Category, NumberClassing
from scorec.card.ranges import median_year, range_of, step_tree, year_tree
from scorec.card.seen import MOST_WARNED, Range, Seen
from scorec.card.watches import CategoryWatch, MissingWatch, Watch, gives, texts_of, watches
from scorec.development.population.outcome import SampleKind
from scorec.development.population.population import GroupBy, Population
from scorec.development.population.rare_values import Disclosure
from scorec.development.population.rules import exclusion_tree
from scorec.development.strategy.usage import may_be_missing, tested_categories
from scorec.errors import Problem
from scorec.expr.letter_codes import stand_in
from scorec.expr.tree import Call, Field, Node, Output, number
from scorec.records.evidence import WarningsRecord
from scorec.spec.plan import Plan
from scorec.support.text import plural, quoted

# With more categories than this, or more values however rare, a field is an id or a postcode: the card lists none.
_MOST_KNOWN = 100
_MOST_VALUES = 1000
_PREVIEW_ROWS = 5000


@dataclass(frozen=True)
class Survey:
    """The card with `seen`, how its own rows fare, and what the analyst should know of that."""

    card: Scorecard
    record: WarningsRecord | None = None  # None without data
    warnings: tuple[Problem, ...] = ()


@dataclass(frozen=True)
class _OwnRows:
    """Every row of the data, since production scores the excluded ones too."""

    population: Population
    by: Mapping[str, GroupBy]
    all_samples: bool  # whether the card learns from them all
    disclosure: Disclosure

    @staticmethod
    def of(plan: Plan, population: Population) -> "_OwnRows":
        by: dict[str, GroupBy] = {}
        if any(population.waterfall.excluded):
            by["excluded"] = Call(">=", (exclusion_tree(plan), number(0)), "boolean")
            population = population.with_excluded()
        # What the spec lists is left aside, or freezing it would change the card.
        return _OwnRows(population, by, plan.spec.model.refit, replace(Disclosure.of(plan), listed=frozenset()))

    def count_each(self, keys: Sequence[Node], card: Scorecard | None = None) -> list[pd.DataFrame]:
        """Tables with the columns `kept`, by the exclusions, and `seen`: in development, whatever the outcome."""
        tables = (self.population.scored(card) if card else self.population).count_each(keys, self.by)
        for position, table in enumerate(tables):
            kept = (table["excluded"] == 0).to_numpy() if self.by else np.ones(len(table), bool)
            learnt = self.all_samples | (table["sample"] == SampleKind.DEVELOPMENT).to_numpy()
            tables[position] = table.assign(kept=kept, seen=kept & learnt)
        return tables


def survey(plan: Plan, population: Population, card: Scorecard) -> Survey:
    """`card` has its characteristics and rules. Other samples change it only where too many of its rows would warn."""
    if not population.waterfall.rows:
        return Survey(card)
    own = _OwnRows.of(plan, population)
    tested = tested_categories(card, plan.cutoff_segments)
    never_missing = _never_missing(own, card)
    ranges = _ranges(own, card, plan, tested)
    years = _years(own, card)
    common = _common(own, card, tested, everywhere=False)
    seen = {}
    for name, type in card.types.items():
        known = _known(tested[name], common.get(name), type) if name in tested else Seen()
        found = {"never_missing": name in never_missing, "range": ranges.get(name), "year": years.get(name)}
        seen[name] = known.model_copy(update=found)
    return _within_limit(own, _with_seen(card, seen))


def _with_seen(card: Scorecard, seen: Mapping[str, Seen]) -> Scorecard:
    """The card with these entries in `seen`, beside its others. One that states nothing is left out."""
    every = {name: seen.get(name, card.seen.get(name, Seen())) for name in card.types}
    return card.model_copy(update={"seen": {name: each for name, each in every.items() if each != Seen()}})


def _never_missing(own: _OwnRows, card: Scorecard) -> set[str]:
    """A derived field is left out if it can be missing only where one of the others is."""
    types, derived = card.types, card.derived_trees
    tables = own.count_each([Call("is_null", (Field(name, type),), "boolean") for name, type in types.items()])
    never: set[str] = set()
    sometimes: set[str] = set()
    for name, table in zip(types, tables, strict=True):
        if name not in derived or may_be_missing(derived[name], sometimes):
            (never if list(_rows(table, seen=True)) == [0] else sometimes).add(name)
    return never


def _ranges(own: _OwnRows, card: Scorecard, plan: Plan, tested: Collection[str]) -> dict[str, Range | None]:
    """Of the number inputs that are not codes."""
    codes = {*tested, *(classing.field for _, classing in card.watched)}
    shared = [float(code) for code in plan.spec.binning.special if not isinstance(code, str | bool)]
    special = {
        each.name: {*shared, *map(stand_in, each.codes)}
        for each in card.inputs
        if each.type == "number" and each.name not in codes
    }
    for classing in (each for characteristic in card.characteristics for each in characteristic.classings):
        if isinstance(classing, NumberClassing) and classing.field in special:
            special[classing.field].update(classing.special_numbers)
    tables = own.count_each([step_tree(name, sorted(aside)) for name, aside in special.items()])
    return {name: range_of(_rows(table, seen=True), special[name]) for name, table in zip(special, tables, strict=True)}


def _years(own: _OwnRows, card: Scorecard) -> dict[str, int | None]:
    dates = [each for each in card.inputs if each.type in ("date", "timestamp")]
    tables = own.count_each([year_tree(each.name, each.type) for each in dates])
    return {each.name: median_year(_rows(table, seen=True)) for each, table in zip(dates, tables, strict=True)}


def _common(own: _OwnRows, card: Scorecard, names: Collection[str], *, everywhere: bool) -> dict[str, list[Category]]:
    """The categories that the card may name, of development or from `everywhere`; none for a field like an id."""
    preview, types = own.population.some_rows(_PREVIEW_ROWS), card.types
    # An id shows in a preview, so it is never counted.
    countable = [name for name in names if len(np.unique(preview[name].values)) <= _MOST_VALUES + 1]
    found = {}
    for name, table in zip(countable, own.count_each([Field(name, types[name]) for name in countable]), strict=True):
        totals = table[table["seen"] | everywhere].groupby("key")[["rows", "weight"]].sum()
        values = (totals.index == 1 if types[name] == "boolean" else totals.index).tolist()
        if values and table["key"].nunique() <= _MOST_VALUES:
            allowed = own.disclosure.allows(values, totals["rows"].to_numpy(), totals["weight"].to_numpy())
            found[name] = list(compress(values, allowed))
    return found


def _known(named: Sequence[Category], common: Sequence[Category] | None, type: str) -> Seen:
    """Of a field that only expressions test, and whose categories they have `named`."""
    if common is not None and len(common) <= _MOST_KNOWN:
        return Seen(categories=tuple(sorted({*named, *common})))
    return Seen(categories=tuple(named), unlisted="warns_of_case") if named and type == "text" else Seen()


def _rows(table: pd.DataFrame, *, seen: bool = False) -> dict[Any, int]:
    """The rows with each key that is not missing: of all the data, or only those that development has `seen`."""
    table = table[table["seen"]] if seen else table
    return {key: int(rows) for key, rows in table.groupby("key")["rows"].sum().items()}


def _within_limit(own: _OwnRows, card: Scorecard) -> Survey:
    """Until few enough of the card's own rows warn: makes common categories known, or else gives a warning up."""
    expected: dict[str, int] = {}
    problems: dict[str, Problem] = {}
    widened: set[str] = set()
    while True:
        (table,) = own.count_each([Output("warnings", "text")], card)
        givers = {text: watch for watch in watches(card) for text in texts_of(watch)}
        counts, too_common = _too_common(table, list(givers))
        if not too_common:
            rows, warned = int(table["rows"].sum()), sum(_rows(table).values())
            record = WarningsRecord(rows=rows, warned=warned, causes=counts, expected=expected)
            return Survey(card, record, tuple(problems.values()))
        unlisted = {text: watch for text in too_common if isinstance(watch := givers[text], CategoryWatch)}
        for text, each in unlisted.items():
            if text == each.text(each.wrong_case):
                problems.setdefault(text, _of_wrong_case(each, counts[text]))
        if untried := sorted({each.field for each in unlisted.values()} - widened):
            widened.update(untried)
            card = _with_common(card, _common(own, card, untried, everywhere=True))
            continue
        for text in too_common:
            expected[text] = counts[text]
            if problem := _of_giving_up(card, givers[text], counts[text]):
                problems.setdefault(text, problem)
            card = _without(card, givers[text], text)


def _with_common(card: Scorecard, common: Mapping[str, Sequence[Category]]) -> Scorecard:
    """The card that knows these categories too, where they are not too many."""
    wider = {}
    for name, values in common.items():
        seen = card.seen.get(name, Seen())
        listed = [classing.listed for _, classing in card.watched if classing.field == name] or [{}]
        more = {value for each in listed for value in values if value not in each}
        if len(more) <= _MOST_KNOWN:
            wider[name] = seen.model_copy(update={"categories": tuple(sorted({*seen.categories, *more}))})
    return _with_seen(card, wider)


def _too_common(table: pd.DataFrame, texts: Sequence[str]) -> tuple[dict[str, int], list[str]]:
    """From a table by `warnings`: the rows with each text that occurs, and the texts to give up."""
    warned = table[table["key"].notna()]
    has = np.array([[gives(key, text) for text in texts] for key in warned["key"]], bool)
    has = has.reshape(len(warned), len(texts))
    counts = {text: int(rows) for text, rows in zip(texts, warned["rows"].to_numpy() @ has, strict=True) if rows}
    too_common = []
    # The limit holds with the excluded rows, and without them.
    for counted in (table["rows"], table["rows"] * table["kept"]):
        rows = counted[table["key"].notna()].to_numpy()
        while rows[has.any(axis=1)].sum() >= max(MOST_WARNED * counted.sum(), 1):
            commonest = int(np.argmax(rows @ has))
            too_common.append(texts[commonest])
            has[:, commonest] = False
    return counts, too_common


def _without(card: Scorecard, watch: Watch, text: str) -> Scorecard:
    """The card that does not give this warning. A wrong letter case warns for as long as it can."""
    seen = card.seen.get(watch.field, Seen())
    change: dict[str, object] = {"unlisted": "expected", "categories": ()}
    if isinstance(watch, MissingWatch):
        change = {"never_missing": False}
    elif watch.variants and text != watch.text(watch.wrong_case) and seen.unlisted != "expected":
        change = {"unlisted": "warns_of_case"}
    return _with_seen(card, {watch.field: seen.model_copy(update=change)})


def _of_wrong_case(watch: Watch, rows: int) -> Problem:
    message = f"{quoted(watch.field)} has a known category in another letter case in {rows:,} {plural(rows, 'row')}"
    return Problem(f"{message}, which are too many to warn of at scoring", "letter case counts: list each spelling")


def _of_giving_up(card: Scorecard, watch: Watch, count: int) -> Problem | None:
    """A tail of rare categories is ordinary, and only the pack tells of it, unless warnings are to decide."""
    name, rows = quoted(watch.field), f"{count:,} {plural(count, 'row')}"
    if isinstance(watch, MissingWatch) and (watch.characteristic or card.on_warning):
        message = f"{name} is never missing in the development sample, but is in {rows} outside it"
        return Problem(f"{message}, so a missing value will not warn", "see what the card does with one")
    if card.on_warning:
        message = f"{name} has an unlisted category in {rows}, so a new one will neither warn nor be referred"
        return Problem(message, key=("decision", "on_warning"), on_key=True)
    return None
