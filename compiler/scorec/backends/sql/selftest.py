"""The self-test: the card's query over probes written inline, compared with what the card gives for them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from scorec.backends.sql.inline import inline_rows, inline_table
from scorec.backends.sql.layout import wrap_code
from scorec.backends.sql.query import Query, full_query
from scorec.backends.sql.raw import RawColumn, raw_columns, storable, with_date_numbers, with_letter_codes, writable
from scorec.card.card import Scorecard
from scorec.card.score import score
from scorec.dialects import literals
from scorec.dialects.dialect import Dialect
from scorec.dialects.names import SqlNames
from scorec.expr.columns import Table
from scorec.expr.tree import Value

PD_TOLERANCE = 1e-12
_MOST_PROBES = 1000  # engines are slow to compile more


@dataclass(frozen=True)
class SelfTestCases:
    """The probes' raw values, and the card's outputs for them. The same for every dialect."""

    inputs: Sequence[RawColumn]
    outputs: Sequence[RawColumn]

    @staticmethod
    def of(card: Scorecard, probes: Table) -> "SelfTestCases":
        outputs, probes = [], writable(card, probes)
        for name, column in score(card, storable(card, probes)).items():
            values = column.to_list()
            if name in probability_fields(card):
                # Enough for the tolerance, and free of the last bits, which vary between processors.
                values = [round(value, 13) if isinstance(value, float) else value for value in values]
            outputs.append(RawColumn(name, column.type, values))
        return SelfTestCases(with_letter_codes(card, with_date_numbers(card, raw_columns(probes))), outputs)


@dataclass(frozen=True)
class SelfTest:
    """What the template prints."""

    count: int
    total: int
    probes: Sequence[str]
    expected: Sequence[str]
    query: Query
    probe: str
    tests: Sequence[str]


def probability_fields(card: Scorecard) -> list[str]:
    """The outputs that agree to PD_TOLERANCE; all others are equal."""
    return card.probability.fields if card.probability else []


def self_test(card: Scorecard, dialect: Dialect, cases: SelfTestCases) -> SelfTest:
    """It holds as many of the cases as fit in the engine's longest query."""
    names = SqlNames(dialect)
    total = len(cases.outputs[0].values)
    numbers: list[Value] = [float(number) for number in range(1, total + 1)]
    inputs = [replace(each, name=names.private(each.name)) for each in cases.inputs]
    columns = {each.name: f"t.{quoted.name}" for each, quoted in zip(cases.inputs, inputs, strict=True)}
    inputs.insert(0, RawColumn(names.private("probe"), "number", numbers))
    key = "probe_number" if "probe" in card.output_fields else "probe"
    query = full_query(card, dialect, "probes", columns, {key: f"t.{inputs[0].name}"})
    outputs = [RawColumn(query.outputs[key], "number", numbers)]
    outputs += [replace(each, name=query.outputs[each.name]) for each in cases.outputs]
    tests = [line for test in _tests(card, query.outputs, dialect) for line in wrap_code(test, dialect)]

    given, expected = inline_rows(inputs, dialect), inline_rows(outputs, dialect)
    code = [*tests, *(line for select in query.selects for line in select.columns)]
    room = dialect.longest_query - sum(len(line.encode()) + 9 for line in code) - 150 * len(inputs + outputs)
    sizes = accumulate(
        len(first.encode()) + len(second.encode()) + 40 for first, second in zip(given, expected, strict=True)
    )
    count = max(1, min(_MOST_PROBES, sum(size <= room for size in sizes)))
    tables = inline_table(inputs, given[:count], dialect), inline_table(outputs, expected[:count], dialect)
    return SelfTest(count, total, *tables, query, query.outputs[key], tests)


def probe_count_query(self_test: str) -> str:
    """A self-test's text, with a count of its probes in place of its last SELECT."""
    steps, _, _ = self_test.rpartition("\nSELECT ")
    return f"{steps}\nSELECT COUNT(*) AS probe_count FROM probes"


def _tests(card: Scorecard, quoted: Mapping[str, str], dialect: Dialect) -> Iterator[str]:
    """A WHEN for each output field, which names it if it is wrong."""
    for name, kind in card.output_fields.items():
        actual, expected = f"r.{quoted[name]}", f"e.{quoted[name]}"
        if name in probability_fields(card):
            wrong = f"{actual} IS NULL OR NOT (ABS({actual} - {expected}) <= {PD_TOLERANCE})"
        else:
            wrong = dialect.spell(
                "differs", dialect.spell("exact_text", actual) if kind == "text" else actual, expected
            )
        yield f"WHEN {wrong} THEN {literals.string(name, dialect)}"
