"""Tells the card how development's source held its inputs."""

import re
from collections.abc import Iterator, Mapping

from scorec.backends.sql.requirements import AS_SPELT, must_hold
from scorec.card.card import Input, Scorecard
from scorec.card.outputs import StoredAs
from scorec.data.values.storage import ColumnStorage, Conversion
from scorec.development.inputs import BuildInputs
from scorec.errors import Problem
from scorec.expr.parse import resolve_name
from scorec.records.data import SourceRecord
from scorec.support.hints import setting
from scorec.support.text import listed, plural, quoted


def with_storage(inputs: BuildInputs, card: Scorecard) -> tuple[Scorecard, list[Problem]]:
    """The card with its inputs' units and `stored_as`, and a warning for each conversion that its SQL lacks."""
    inferred = _inferred_forms(inputs, card)
    outputs = card.outputs.model_copy(update={"stored_as": _stated_forms(inputs, card) | inferred})

    def as_held(input: Input) -> Input:
        storage = _storage(inputs, input)
        counts_days = "sas_days" in storage.date_forms and not outputs.date_number(input.name)
        return input.model_copy(update={"percent": storage.percent, "epoch": "sas" if counts_days else None})

    with_units = tuple(map(as_held, card.inputs))
    card = card.model_copy(update={"inputs": with_units, "outputs": outputs})
    return card, [*_form_warnings(inputs, card), *_conversion_warnings(inputs, card)]


def source_record(inputs: BuildInputs, card: Scorecard) -> SourceRecord:
    """The record of the source, with what was inferred from it for this card, and the conversions that it needed."""
    notes = []
    if inferred := _inferred_forms(inputs, card):
        off = _as_key(dict.fromkeys(inferred, "date"))
        notes.append(f"{_as_key(inferred)}, as in the table; if production's has real dates, write {off}")
    conversions = {
        each.name: tuple(map(str, needed)) for each in card.inputs if (needed := _lacking(inputs, card, each))
    }
    percents = {name: each.percent for name, each in inputs.storage.items() if each.percent}
    found = {"inferred": (*inputs.source.inferred, *notes), "conversions": conversions, "percents": percents}
    return inputs.source.model_copy(update=found)


def _storage(inputs: BuildInputs, input: Input) -> ColumnStorage:
    return inputs.storage.get(input.name, ColumnStorage())


def _stated_forms(inputs: BuildInputs, card: Scorecard) -> dict[str, StoredAs]:
    """Under the inputs' own spelling of their names."""
    names = [each.name for each in card.inputs]
    return {resolve_name(name, names) or name: form for name, form in inputs.plan.spec.outputs.stored_as.items()}


def _inferred_forms(inputs: BuildInputs, card: Scorecard) -> dict[str, StoredAs]:
    """For each input that the SQL's own table holds as numbers of one form."""
    stated = _stated_forms(inputs, card)
    own = (each for each in card.inputs if each.name not in stated and each.name not in inputs.plan.joined)
    found = {each.name: _storage(inputs, each).date_number for each in own}
    return {name: form for name, form in found.items() if form} if _is_the_sqls_table(inputs) else {}


def _is_the_sqls_table(inputs: BuildInputs) -> bool:
    """Whether development's rows came from a database, and the spec does not point the SQL at another table."""
    data, outputs = inputs.plan.spec.data, inputs.plan.spec.outputs
    if not inputs.from_database or "table" not in outputs.model_fields_set:
        return inputs.from_database
    name = r"""(?:"[^"]+"|`[^`]+`|\[[^]]+\]|[\w$]+)"""
    read = re.findall(rf"(?i)\b(?:FROM|JOIN)\s+({name}(?:\.{name})*)", data.query or "")
    return any(_same_table(table, outputs.table) for table in ([data.table] if data.table else read))


def _same_table(first: str, second: str) -> bool:
    """Either may leave out the schema."""
    parts = (reversed(re.sub(r'["`\[\]]', "", name).casefold().split(".")) for name in (first, second))
    return all(one == other for one, other in zip(*parts, strict=False))


def _form_warnings(inputs: BuildInputs, card: Scorecard) -> Iterator[Problem]:
    found = {each.name: _storage(inputs, each).date_forms for each in card.inputs}
    stated = _stated_forms(inputs, card)
    for name, forms in found.items():
        if len(forms) > 1 and (not card.outputs.date_number(name) or _is_the_sqls_table(inputs)):
            message = f"{_columns([name])} mixes forms of date, and the SQL reads only one: {listed(list(forms))}"
            yield Problem(message, f"it has {listed(list(map(quoted, forms.values())))}; store it in one form")
        elif list(forms) == ["date"] and card.outputs.date_number(name) and _is_the_sqls_table(inputs):
            message = f"the SQL reads {quoted(name)} as {stated[name]}, but {inputs.source.name} holds real dates there"
            yield Problem(message, "that is right only if production's table differs", ("outputs", "stored_as"))


def _lacking(inputs: BuildInputs, card: Scorecard, input: Input) -> dict[Conversion, str]:
    """The conversions that development's values of this input needed and the SQL does not make, with examples."""
    needed = _storage(inputs, input).conversions
    made = Conversion.DATE_NUMBERS if card.outputs.date_number(input.name) else None
    return {each: needed[each] for each in Conversion if each in needed and each != made}


def _conversion_warnings(inputs: BuildInputs, card: Scorecard) -> Iterator[Problem]:
    """One for all the columns that must hold the same."""
    groups: dict[str, dict[Conversion, dict[str, str]]] = {}
    for each in card.inputs:
        for conversion, example in _lacking(inputs, card, each).items():
            groups.setdefault(must_hold(card, each), {}).setdefault(conversion, {})[each.name] = example
    for held, conversions in groups.items():
        found = "; ".join(
            f"{each} in {listed(list(map(quoted, names)), most=8)}" for each, names in conversions.items()
        )
        # The evidence keeps a warning's message, so an applicant's value may only be in its hint.
        examples = dict.fromkeys(quoted(next(iter(each.values()))) for each in conversions.values())
        required = AS_SPELT if Conversion.SPELLINGS in conversions else held
        hint = f"it has values such as {listed(list(examples))}, but the table must hold {required}"
        if dates := list(conversions.get(Conversion.DATE_NUMBERS, ())):
            forms: dict[str, StoredAs] = {
                name: min(inputs.storage[name].date_forms, key="date".__eq__) for name in dates
            }
            hint += f"; or if it holds such numbers, write {_as_key(forms)}"
        yield Problem(f"the SQL does not convert what development's data has: {found}", hint)


def _columns(names: list[str]) -> str:
    return f"{plural(len(names), 'column')} {listed(list(map(quoted, names)))}"


def _as_key(forms: Mapping[str, StoredAs]) -> str:
    return setting("outputs.stored_as", forms)
