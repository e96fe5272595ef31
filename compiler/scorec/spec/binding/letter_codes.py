"""The letter codes that a spec lists under `special`, for the fields that may be numbers."""

from collections.abc import Iterator
from dataclasses import dataclass

from scorec.expr.letter_codes import folded, is_letter_code
from scorec.expr.parse import resolve_name
from scorec.spec.sections.characteristics import CharacteristicSpec
from scorec.spec.spec import Spec


@dataclass(frozen=True)
class ListedCodes:
    """Those of one column. Unless it `is_number`, its values say whether it holds numbers or categories."""

    codes: tuple[str, ...]
    is_number: bool


def listed_codes(spec: Spec) -> dict[str, ListedCodes]:
    """By column, as the spec first spells it."""
    found: dict[str, ListedCodes] = {}
    for written, options in _single_fields(spec):
        name = resolve_name(written, found) or written
        stated = spec.data.types.get(resolve_name(name, spec.data.types) or "")
        categories = options.kind == "categories" or options.groups is not None or options.order or options.rare
        codes = [str(code).strip() for code in options.special if is_letter_code(code)]
        if codes and not categories and stated in (None, "number") and not resolve_name(name, spec.derive):
            earlier = found.get(name, ListedCodes((), False))
            spellings: dict[str, str] = {}
            for code in (*earlier.codes, *codes):
                spellings.setdefault(folded(code), code)
            is_cut = options.bins is not None or options.kind is not None
            found[name] = ListedCodes(tuple(spellings.values()), earlier.is_number or is_cut or stated == "number")
    return found


def _single_fields(spec: Spec) -> Iterator[tuple[str, CharacteristicSpec]]:
    for name, options in spec.characteristics.items():
        for each, own in options.parts.items() if options.combine else [(name, options)]:
            yield own.source or each, own
