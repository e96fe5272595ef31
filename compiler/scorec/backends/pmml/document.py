"""The document, from its header to its Scorecard."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from scorec.backends.backend import Backend, Files
from scorec.backends.pmml.elements import apply, derived_field, document_text, element, field, notes, typed
from scorec.backends.pmml.expressions import PmmlPrinter
from scorec.backends.pmml.library import call_defined, function_definitions
from scorec.backends.pmml.limits import pmml_limits
from scorec.backends.pmml.names import PmmlNames
from scorec.backends.pmml.outputs import cell_name, output_element
from scorec.backends.pmml.points import attribute_elements, cell_of
from scorec.card.card import Input, Scorecard
from scorec.expr.columns import MISSING_MARKERS, SECONDS_PER_DAY, Table
from scorec.expr.letter_codes import folded, stand_ins
from scorec.records.evidence import Evidence

_NAMESPACE = "http://www.dmg.org/PMML-4_4"
_NOT_FINITE = ("NaN", "INF", "-INF")


def pmml_text(card: Scorecard) -> str:
    """The content of card.pmml."""
    names = PmmlNames.of(card)
    total = element("DataField", name=names.inner("total points"), **typed("number"))
    scorecard = _scorecard(card, names, total.attrib["name"])
    functions = function_definitions(scorecard)
    root = element(
        "PMML",
        _header(card),
        element("DataDictionary", *map(_data_field, card.inputs), total, numberOfFields=len(card.inputs) + 1),
        *([element("TransformationDictionary", *functions)] if functions else []),
        scorecard,
        xmlns=_NAMESPACE,
        version="4.4",
    )
    return document_text(root)


def _header(card: Scorecard) -> Element:
    remarks = [
        "Generated from card.json. Do not edit: change the spec and build again.",
        f"Fingerprint: {card.fingerprint}",
    ]
    if card.unit > 1:
        remarks.append(f"Partial scores count 1/{card.unit} of a point, so that sums are exact. Outputs are in points.")
    remarks += [f"In {each.name}, {each.unit}." for each in card.inputs if each.unit]
    remarks += [f"{name} is a string: a number, or one of {', '.join(codes)}." for name, codes in card.codes.items()]
    if card.reasons:
        remarks.append("A baseline lies a fraction below the card's, which gives a tie of reasons to the earlier one.")
    remarks += [f"Limit: {limit}" for limit in pmml_limits(card)]
    return element(
        "Header",
        *notes("fingerprint", card.fingerprint),
        element("Application", name="scorec"),
        *(element("Annotation", text=remark) for remark in remarks),
        description=f"Scorecard {card.name}",
    )


def _data_field(input: Input) -> Element:
    if input.codes:
        return element("DataField", name=input.name, **typed("text"))
    attributes = typed(input.type)
    attributes["dataType"] = {"date": "date", "timestamp": "dateTime"}.get(input.type, attributes["dataType"])
    markers = () if input.type == "text" else (*(_NOT_FINITE if input.type == "number" else ()), *input.missing)
    missing = [element("Value", value=marker, property="missing") for marker in markers]
    return element("DataField", *missing, name=input.name, **attributes)


def _scorecard(card: Scorecard, names: PmmlNames, target: str) -> Element:
    schema = [element("MiningField", name=each.name) for each in card.inputs]
    derived = list(_derived_fields(card, names))
    return element(
        "Scorecard",
        element("MiningSchema", *schema, element("MiningField", name=target, usageType="target")),
        output_element(card, names),
        *([element("LocalTransformations", *derived)] if derived else []),
        element("Characteristics", *_characteristics(card, names)),
        modelName=card.name,
        functionName="regression",
        initialScore=card.base_points,
        useReasonCodes=card.reasons > 0,
        reasonCodeAlgorithm="pointsBelow",
        baselineMethod="other",
    )


def _derived_fields(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    for input in card.inputs:
        if names.fields[input.name] != input.name:
            yield derived_field(names.fields[input.name], input.type, _as_read(input))
    printer = PmmlPrinter(names.fields, {})
    for each, tree in zip(card.derived, card.derived_trees.values(), strict=True):
        yield derived_field(names.fields[each.name], each.type, printer.value(tree), each.expression)
    for characteristic in card.characteristics:
        if len(characteristic.classings) > 1:
            yield derived_field(cell_name(names, characteristic.name), "number", cell_of(characteristic, names.fields))


def _as_read(input: Input) -> Element:
    """Text without the spaces around it; a date as days since 1970, and a timestamp as seconds."""
    given = field(input.name)
    if input.type == "text":
        return call_defined("trim", given)
    if input.codes:
        return _with_codes(input)
    count = apply("dateDaysSinceYear", given, element("Constant", text="1970", dataType="integer"))
    if input.type == "timestamp":
        count = apply("+", apply("*", count, SECONDS_PER_DAY), apply("dateSecondsSinceMidnight", given))
    return apply("if", apply("isNotMissing", given), count)


def _with_codes(input: Input) -> Element:
    """Text for the derived field to convert: a number as it is, a letter code's stand-in, or nothing."""
    text = call_defined("trim", field(input.name))
    word = apply("uppercase", text)
    markers = (*MISSING_MARKERS[1:], *_NOT_FINITE, "INFINITY", "-INFINITY", *input.missing)
    read = apply("if", apply("isNotIn", word, *dict.fromkeys(map(folded, markers))), text)
    for code, number in reversed(stand_ins(input.codes).items()):
        read = apply("if", apply("equal", word, code), repr(number), read)
    return apply("if", apply("isNotMissing", text), read)


def _characteristics(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    """PMML leaves ties between reasons open, and counts a shortfall of 0. A fraction off each baseline settles both."""
    groups = card.reason_groups
    step = 0.5 ** len(groups).bit_length()
    fractions = {members[0].name: rank * step for rank, members in enumerate(groups.values(), start=1)}
    for each in card.characteristics:
        yield element(
            "Characteristic",
            *attribute_elements(each, names.fields),
            name=each.name,
            reasonCode=each.reason.strip(" ") if card.reasons else None,
            baselineScore=each.baseline - fractions.get(each.name, 0) if card.reasons else None,
        )


class PmmlBackend(Backend):
    """Writes card.pmml."""

    def files(self, card: Scorecard, probes: Table, evidence: Evidence | None) -> Files:
        return {"card.pmml": pmml_text(card)}
