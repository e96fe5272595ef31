"""How a spec, and how a card, has its columns read."""

from collections.abc import Iterable
from dataclasses import replace

from scorec.card.card import Scorecard
from scorec.card.classing import NumberClassing
from scorec.card.spellings import card_spellings
from scorec.data.values.percents import PERCENT_EXAMPLES, PERCENT_HINT, likely_unit
from scorec.data.values.reading import ColumnReading, PercentRule, PercentUnit
from scorec.errors import Problem, ScorecError
from scorec.expr.comparisons import constant_tests
from scorec.expr.parse import resolve_name
from scorec.expr.tree import Field
from scorec.spec.binding.letter_codes import listed_codes
from scorec.spec.sections.data import DataSpec
from scorec.spec.spec import Spec
from scorec.support.text import quoted

# A format-1 card has no units, and to it a cell is the number that the cell holds.
CELLS_AS_HELD = PercentRule("fraction", rounded=False)


def spec_readings(spec: Spec) -> dict[str, ColumnReading]:
    """For the columns under `outputs.stored_as`, which are dates; and those with letter codes under `special`."""
    for name in spec.outputs.stored_as:
        type = spec.data.types.get(resolve_name(name, spec.data.types) or "", "date")
        if type not in ("date", "timestamp"):
            message = f"`stored_as` is for dates, but `data.types` makes {quoted(name)} {type}"
            raise ScorecError(message, hint="remove one of the two", key=("outputs", "stored_as", name))
    coded = {
        name: ColumnReading("number" if each.is_number else None, codes=each.codes)
        for name, each in listed_codes(spec).items()
    }
    return coded | {
        name: ColumnReading(dated=True, date_number=spec.outputs.date_number(name)) for name in spec.outputs.stored_as
    }


def card_readings(card: Scorecard, options: DataSpec, fallback: DataSpec) -> dict[str, ColumnReading]:
    """For each input. `options` are the command's, and `fallback` those of the spec that the card was built from."""
    spellings = card_spellings(card)
    sizes = _sizes(card)
    readings = {}
    for each in card.inputs:
        reading = ColumnReading(
            each.type,
            missing=each.missing,
            codes=each.codes,
            epoch=each.epoch,
            date_number=card.outputs.date_number(each.name),
            spellings=spellings.get(each.name),
        )
        if each.percent:
            reading = _with_recorded_unit(reading, each.percent, options.percent)
        elif each.type == "number" and card.format == 1:
            reading = _as_in_format_1(reading, options.percent or fallback.percent)
        elif each.type == "number" and not options.percent:
            reading = _with_likely_unit(reading, fallback.percent, likely_unit(sizes.get(each.name, ())))
        readings[each.name] = reading
    return readings


def in_unit(reading: ColumnReading, unit: PercentUnit, doubt: Problem | None = None) -> ColumnReading:
    """The reading with every percentage in this unit, whether it is a text or a cell."""
    return replace(reading, percent_signs=PercentRule(unit, doubt), percent_cells=PercentRule(unit, doubt))


def _with_recorded_unit(reading: ColumnReading, unit: PercentUnit, flag: PercentUnit | None) -> ColumnReading:
    if flag not in (None, unit):
        message = f"is read in the card's own unit, in which 12.5% is {PERCENT_EXAMPLES[unit]}, and not by --percent"
        reading = replace(reading, warnings=(Problem(message, "a number with no percent sign must be in that unit"),))
    return in_unit(reading, unit)


def _as_in_format_1(reading: ColumnReading, stated: PercentUnit | None) -> ColumnReading:
    signs = PercentRule(stated, None if stated else _unknown_unit("number", PERCENT_HINT))
    hint = "build the card again; or if its 12.5% is 12.5, save the sheet as CSV"
    cells = replace(CELLS_AS_HELD, doubt=None if stated == "fraction" else _unknown_unit("fraction", hint))
    return replace(reading, percent_signs=signs, percent_cells=cells)


def _with_likely_unit(reading: ColumnReading, stated: PercentUnit | None, likely: PercentUnit | None) -> ColumnReading:
    """Development had plain numbers. The spec's `percent` may have been meant for another column."""
    if stated and likely in (None, stated):
        return in_unit(reading, stated)
    if likely and not stated:
        return in_unit(reading, likely, _unknown_unit(likely, PERCENT_HINT, ", as the card's own numbers suggest"))
    signs = PercentRule(stated, _unknown_unit(stated or "number", PERCENT_HINT))
    cells = PercentRule("fraction", _unknown_unit("fraction", PERCENT_HINT))
    return replace(reading, percent_signs=signs, percent_cells=cells)


def _unknown_unit(unit: PercentUnit, hint: str, reason: str = "") -> Problem:
    message = "holds percentages, for which the card records no unit"
    return Problem(f"{message}; 12.5% is read as {PERCENT_EXAMPLES[unit]}{reason}", hint)


def _sizes(card: Scorecard) -> dict[str, list[float]]:
    """Numbers that show the size of each field: those that development saw, or else those that it is compared with."""
    found: dict[str, list[float]] = {}

    def add(name: str, values: Iterable[object]) -> None:
        found.setdefault(name, []).extend(value for value in values if isinstance(value, float))

    for each in card.characteristics:
        add(each.fields[0], (each.line.low, each.line.high) if each.line else ())
        for classing in each.classings:
            add(classing.field, classing.cuts if isinstance(classing, NumberClassing) else ())
    for test in constant_tests([*card.derived_trees.values(), *card.condition_trees]):
        if isinstance(test.operand, Field) and test.op not in ("=", "<>", "in", "nullif"):
            add(test.operand.name, test.constants)
    return found | {name: list(seen.range.percentiles[1:4]) for name, seen in card.seen.items() if seen.range}
