"""Compares what an artefact returned with what the card gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

import numpy as np

from scorec.backends.sql.raw import RawColumn, raw_columns, storable, with_date_numbers, with_letter_codes, writable
from scorec.backends.sql.selftest import PD_TOLERANCE, probability_fields
from scorec.card.card import Scorecard
from scorec.card.score import score
from scorec.expr.columns import Table
from scorec.expr.render import literal_text
from scorec.expr.tree import Value, ancestry, fields

ReturnedColumns = Mapping[str, Sequence[object]]  # columns by output field

MOST_SHOWN = 1000  # disagreements described for one artefact; all are counted


@dataclass(frozen=True)
class ProofBatch:
    """Rows to run, with what the card gives for them."""

    card: Scorecard
    kind: Literal["probe", "row"]
    start: int  # how many of that kind came before
    inputs: Sequence[RawColumn]
    expected: Mapping[str, Sequence[Value]]
    rows: Table  # the inputs as the card reads them

    @staticmethod
    def of_probes(card: Scorecard, probes: Table) -> "ProofBatch":
        probes = writable(card, probes)
        inputs = with_letter_codes(card, raw_columns(probes))
        return ProofBatch(card, "probe", 0, inputs, _expected(card, probes), probes)

    @staticmethod
    def of_rows(card: Scorecard, rows: Table, start: int = 0) -> "ProofBatch":
        inputs = [RawColumn(each.name, each.type, rows[each.name].to_list()) for each in card.inputs]
        return ProofBatch(card, "row", start, with_letter_codes(card, inputs), _expected(card, rows), rows)

    def as_stored(self) -> "ProofBatch":
        """The batch as the SQL's table would hold it, with numbers for the dates of `outputs.stored_as`."""
        card = self.card
        if not any(card.outputs.date_number(each.name) for each in self.inputs):
            return self
        return replace(
            self, inputs=with_date_numbers(card, self.inputs), expected=_expected(card, storable(card, self.rows))
        )

    def __len__(self) -> int:
        return len(self.expected["score"])


@dataclass(frozen=True)
class Differences:
    """How many rows differ, and the first of them in words."""

    rows: int
    described: Sequence[str]


def differences(batch: ProofBatch, returned: ReturnedColumns) -> Differences:
    """The rows on which any returned field differs from the card's."""
    inexact = probability_fields(batch.card)
    wrong: dict[int, list[str]] = {}
    for name, values in returned.items():
        expected = batch.expected[name]
        if list(values) == expected:
            continue
        tolerance = PD_TOLERANCE if name in inexact else 0.0
        for row, (value, wanted) in enumerate(zip(values, expected, strict=True)):
            if not _same(value, wanted, tolerance):
                wrong.setdefault(row, []).append(name)
    return Differences(len(wrong), [_describe(batch, returned, row, wrong[row]) for row in sorted(wrong)[:MOST_SHOWN]])


def _expected(card: Scorecard, inputs: Table) -> dict[str, list[Value]]:
    return {
        name: column.to_list()
        if column.type == "text" or column.missing.any()
        else column.values.astype(np.float64).tolist()
        for name, column in score(card, inputs).items()
    }


def _same(value: object, expected: Value, tolerance: float) -> bool:
    if isinstance(expected, float) and isinstance(value, int | float | Decimal):
        return abs(float(value) - expected) <= tolerance
    return value == expected


def _describe(batch: ProofBatch, returned: ReturnedColumns, row: int, names: Sequence[str]) -> str:
    """Starts from the points, since the other fields follow from them."""
    card = batch.card
    name = next((each for each in names if each.startswith("points_")), names[0])
    read = {field for each in card.characteristics if name == f"points_{each.name}" for field in each.fields}
    if not read and name in ("rule", "decision"):
        read = {field for tree in card.condition_trees for field in fields(tree)}
    read = set(ancestry(read, card.derived_trees))
    given = [f"{each.name} = {_shown(each.values[row])}" for each in batch.inputs if each.name in read]
    if not name.startswith(("points_", "score")):
        given.append(f"score = {_shown(batch.expected['score'][row])}")
    others = [each for each in names if each != name]
    return (
        f"{batch.kind} {batch.start + row + 1}: {name} is {_shown(returned[name][row])}, "
        f"and the card gives {_shown(batch.expected[name][row])}"
        + (f" ({', '.join(given)})" if given else "")
        + (f"; also wrong: {', '.join(others[:8])}" if others else "")
    )


def _shown(value: object) -> str:
    if isinstance(value, str):
        return repr(value)
    return literal_text(value) if value is None or isinstance(value, bool | float) else str(value)
