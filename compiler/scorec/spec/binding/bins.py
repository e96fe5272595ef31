"""Finds the bin that a value written in the spec falls into."""

import re
from collections.abc import Mapping

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, CategoryClassing, Classing, NumberClassing, category_text
from scorec.errors import Key, ScorecError, did_you_mean
from scorec.expr.columns import FALSE_TEXTS, TRUE_TEXTS, Column
from scorec.expr.letter_codes import stand_in
from scorec.expr.tree import Type
from scorec.spec.sections.characteristics import BinReference
from scorec.support.hints import setting


def find_bin(
    characteristic: Characteristic, types: Mapping[str, Type], reference: BinReference, key: Key | None
) -> int:
    """The position of the bin that holds `reference`: a value, `missing` or `other`, or one for each combined field."""
    values = reference if isinstance(reference, tuple) else (reference,)
    if len(values) != len(characteristic.classings):
        fields = ", ".join(characteristic.fields)
        raise ScorecError(f'a bin of "{characteristic.name}" is named by one value for each of: {fields}', key=key)
    position = 0
    for classing, value in zip(characteristic.classings, values, strict=True):
        position = position * classing.size + find_class(classing, types[classing.field], value, key)
    return characteristic.bin_of_cell[position]


def find_class(classing: Classing, type: Type, value: Category | None, key: Key | None) -> int:
    """A listed category outranks the words `missing` and `other`; `null` and `unlisted` then name those rows."""
    listed = classing.listed if isinstance(classing, CategoryClassing) else {}
    if isinstance(classing, NumberClassing) and isinstance(value, str) and stand_in(value) in classing.special_numbers:
        value = stand_in(value)
    if value is None or (value == "missing" and value not in listed):
        return classing.missing_class
    if isinstance(classing, CategoryClassing) and value in ("other", "unlisted") and value not in listed:
        return classing.other_class
    category = as_category(value, type, classing.field, key)
    if isinstance(classing, CategoryClassing) and category not in listed:
        guess = did_you_mean(str(category), map(str, listed))
        hint = "write `other` for the row of rare and unseen categories"
        raise ScorecError(f'"{classing.field}" has no bin that lists {value!r}{guess}', hint=hint, key=key)
    return int(classing.classify(Column.of(type, [category]))[0])


def as_category(value: Category, type: Type, field: str, key: Key | None, written: str | None = None) -> Category:
    """A value of the spec in a field's type. For text, `written` keeps what YAML would change, as in 1.10."""
    if type == "text":
        if text := (written or _as_text(value)).strip(" "):
            return text
        raise ScorecError("empty text counts as missing, which has a row of its own", key=key)
    if type == "boolean" and str(value).upper() in (*TRUE_TEXTS, *FALSE_TEXTS):
        return str(value).upper() in TRUE_TEXTS
    if type == "number" and not isinstance(value, str | bool):
        return float(value)
    if type == "number" and isinstance(value, str) and value.isdecimal() and str(int(value)) == value:
        return float(value)
    hint = f"if its values are codes, set {setting('data.types', {field: 'text'})}"
    raise ScorecError(f'"{field}" is a {type} field, and cannot hold {value!r}', hint=hint, key=key)


def key_as_value(name: str, type: Type) -> Category:
    """The keys of a mapping are always text, so one that stands for a value of a number field is read here."""
    return float(name) if type == "number" and re.fullmatch(r"-?(0|[1-9][0-9]{0,300})(\.[0-9]+)?", name) else name


def _as_text(value: Category) -> str:
    return value if isinstance(value, str) else category_text(value)
