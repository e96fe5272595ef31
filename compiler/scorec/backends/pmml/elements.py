"""PMML's elements."""

import re
from xml.etree.ElementTree import Element, indent, tostring

from scorec.expr.columns import encode
from scorec.expr.tree import Type, Value, number_text, type_of

Operand = Element | Value

# XML 1.0 has no way to write these, not even as references.
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def element(tag: str, /, *children: Element, text: str | None = None, **attributes: Value) -> Element:
    made = Element(tag, {name: spelled(value) for name, value in attributes.items() if value is not None})
    made.extend(children)
    made.text = text
    return made


def spelled(value: Value) -> str:
    """Dates are counts of days, here as in the card's own columns."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).lower()
    number = float(encode(value, "date"))
    # JPMML reads a number without a decimal point into 32 bits, and silently wraps it round.
    return number_text(number) if abs(number) < 2**31 else repr(number)


def typed(type: Type) -> dict[str, str]:
    """The attributes of a field that holds this type."""
    data_type = {"text": "string", "boolean": "boolean"}.get(type, "double")
    return {"optype": "continuous" if data_type == "double" else "categorical", "dataType": data_type}


def constant(value: Value) -> Element:
    if value is None:
        return element("Constant", missing=True)
    return element("Constant", text=spelled(value), dataType=typed(type_of(value))["dataType"])


def field(name: str) -> Element:
    return element("FieldRef", field=name)


def apply(function: str, *operands: Operand) -> Element:
    return element("Apply", *map(expression, operands), function=function)


def expression(operand: Operand) -> Element:
    return operand if isinstance(operand, Element) else constant(operand)


def derived_field(name: str, type: Type, definition: Element, note: str | None = None) -> Element:
    return element("DerivedField", *notes("description", note), definition, name=name, **typed(type))


def notes(name: str, text: str | None) -> list[Element]:
    """Words for a reader, which engines pass over."""
    return [element("Extension", extender="scorec", name=name, value=text)] if text else []


def document_text(root: Element) -> str:
    root = _unshared(root)
    indent(root)
    # A parser would turn a bare carriage return into a line feed.
    body = NOT_IN_XML.sub("\ufffd", tostring(root, encoding="unicode")).replace("\r", "&#13;")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def _unshared(original: Element) -> Element:
    """An element that is used twice needs an indentation of its own in each place."""
    copy = Element(original.tag, original.attrib)
    copy.extend([_unshared(child) for child in original])
    copy.text = original.text
    return copy
