"""Made-up applicants, put together from bins and scored by the card. No customer's row is in a pack."""

import math
from collections.abc import Mapping
from itertools import accumulate

import numpy as np

from scorec.card.card import REASON_FIELDS, Input, Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, Classing
from scorec.card.score import add_up, score
from scorec.expr.columns import Column, Table
from scorec.expr.tree import Value
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.exhibit import Cell, Row, TableExhibit, words
from scorec.reports.formats import brief, general, points, rate

# In each characteristic, an example outscores about this share of applicants. The shares repeat along the card.
_PROFILES = {"A strong applicant": (0.9, 0.6, 0.8), "A middling one": (0.5, 0.7, 0.3), "A weak one": (0.1, 0.4, 0.2)}


def worked_examples(card: Scorecard, evidence: Evidence) -> TableExhibit:
    """A strong, a middling and a weak applicant, each with their bins, points and outputs."""
    plain = _on_fields(card)
    applicants = [_applicant(card, evidence, ranks) for ranks in _PROFILES.values()]
    table = Table.of({each.name: Column.of(each.type, [a[each.name] for a in applicants]) for each in plain.inputs})
    bins = add_up(plain, table).bins
    outputs = {name: column.to_list() for name, column in score(plain, table).items()}
    rows = [_points_row(each, bins[each.name].tolist(), applicants, outputs) for each in card.characteristics]
    if card.base_points:
        rows.append(_row("Base points", [("", points(card.printed(card.base_points)))] * len(applicants)))
    rows.append(Row(_row("Score", [("", points(_number(v))) for v in outputs["score"]]).cells, "total"))
    results = {"PD": [rate(_number(pd)) if pd is not None else None for pd in outputs["pd"]]}
    for field in ("band", "decision", *REASON_FIELDS):
        results[field.replace("_", " ").capitalize()] = [str(value) if value else None for value in outputs[field]]
    rows += [_row(name, [(text or "", "") for text in texts]) for name, texts in results.items() if any(texts)]
    heads = [Cell("Characteristic")]
    for profile in _PROFILES:
        heads += [Cell(profile), Cell("Points", "number")]
    note = "Made up from bins; they are no real customers."
    note += " They are taken to trip no rule." if card.rules else ""
    note += " The general cut-off applies." if len(card.cutoffs) > 1 else ""
    return TableExhibit("Three worked examples", heads, rows, note, "examples")


def _on_fields(card: Scorecard) -> Scorecard:
    """The card as if its derived fields were given, since a bin says nothing of the raw columns behind it."""
    types = card.types
    names = dict.fromkeys(field for each in card.characteristics for field in each.fields)
    inputs = tuple(
        Input(name=name, type=types[name] if types[name] in ("text", "boolean") else "number") for name in names
    )
    return card.model_copy(update={"inputs": inputs, "derived": (), "rules": (), "cutoffs": card.cutoffs[-1:]})


def _applicant(card: Scorecard, evidence: Evidence, ranks: tuple[float, ...]) -> dict[str, Value]:
    """A field that two characteristics read keeps the value that the first gave it."""
    values: dict[str, Value] = {}
    for position, each in enumerate(card.characteristics):
        rank = ranks[position % len(ranks)]
        if line := each.line:
            cuts = evidence.characteristics[each.name].cuts if evidence.samples else ()
            marks = cuts or (line.low, line.high)
            along = np.quantile(marks, rank if line.slope > 0 else 1 - rank)
            values.setdefault(each.fields[0], float(f"{along:.3g}"))
            continue
        cell = _cell_at(each, _shares(each, evidence), rank)
        classes = np.unravel_index(cell, [classing.size for classing in each.classings])
        for classing, chosen in zip(each.classings, classes, strict=True):
            values.setdefault(classing.field, _value_in(classing, int(chosen)))
    return values


def _shares(characteristic: Characteristic, evidence: Evidence) -> list[float]:
    """Without data, the ordinary bins count alike."""
    if evidence.samples:
        return [bin.share for bin in evidence.characteristics[characteristic.name].bins]
    return [float(bin.kind == "ordinary") for bin in characteristic.bins]


def _cell_at(characteristic: Characteristic, shares: list[float], rank: float) -> int:
    bins = sorted(zip(characteristic.bins, shares, strict=True), key=lambda pair: pair[0].points)
    reached = list(accumulate(share for _, share in bins))
    return next(bin for (bin, _), upto in zip(bins, reached, strict=True) if upto >= rank * reached[-1]).cells[0]


def _value_in(classing: Classing, position: int) -> Value:
    """A value of that class."""
    if isinstance(classing, CategoryClassing):
        if position == classing.other_class:
            return _unlisted(classing)
        return next((category for category, at in classing.listed.items() if at == position), None)
    inside = [math.nextafter(cut, math.inf) for cut in classing.cuts]
    below = math.nextafter(classing.cuts[0] if classing.cuts else 1.0, -math.inf)
    return [below, *inside, *classing.special_numbers, None][position]


def _unlisted(classing: CategoryClassing) -> Value:
    listed = classing.listed
    if any(isinstance(category, str) for category in listed):
        return max(map(str, listed), key=len) + "?"
    if all(isinstance(category, bool) for category in listed):
        return next((each for each in (False, True) if listed and each not in listed), None)
    return math.nextafter(max(map(float, listed)), math.inf)


def _points_row(
    characteristic: Characteristic,
    bins: list[int],
    applicants: list[dict[str, Value]],
    outputs: Mapping[str, list[Value]],
) -> Row:
    pairs = []
    for bin, applicant, earned in zip(bins, applicants, outputs[f"points_{characteristic.name}"], strict=True):
        on_line = characteristic.line and bin == 0
        label = general(_number(applicant[characteristic.fields[0]])) if on_line else characteristic.bins[bin].label
        pairs.append((brief(label), points(_number(earned))))
    return _row(characteristic.name, pairs)


def _row(name: str, pairs: list[tuple[str, str]]) -> Row:
    cells = [cell for text, figure in pairs for cell in (words(text), Cell(figure, "number"))]
    return Row([words(name), *cells])


def _number(value: Value) -> float | None:
    return value if isinstance(value, float) else None
