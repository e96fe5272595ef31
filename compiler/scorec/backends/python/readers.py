"""What the templates that read a record, readers.py.j2 and script.py.j2, need to know of the card."""

import inspect
import re
from functools import cache

from scorec.card.card import Scorecard
from scorec.card.outputs import no_date_pattern
from scorec.card.spellings import card_spellings
from scorec.expr.columns import FALSE_TEXTS, MISSING_MARKERS, TRUE_TEXTS
from scorec.expr.letter_codes import stand_ins
from scorec.support import footers
from scorec.support.formulas import FORMULA


@cache
def _footer_rule() -> str:
    source = inspect.getsource(footers)
    return source[source.index("\nFOOTER_ROWS") :].strip()


def reader_context(card: Scorecard) -> dict[str, object]:
    spellings = card_spellings(card)
    # A file could also spell these with or without `.0`.
    whole = {
        name: sorted(filter(re.compile(r"-?\d+(\.00?)?").fullmatch, each.listed)) for name, each in spellings.items()
    }
    return {
        "markers": {"MISSING": MISSING_MARKERS, "TRUE": TRUE_TEXTS, "FALSE": FALSE_TEXTS},
        "whole_codes": {name: codes for name, codes in whole.items() if codes},
        "spellings": {name: each.typed for name, each in spellings.items() if each.typed},
        "date_numbers": {each.name: form for each in card.inputs if (form := card.outputs.date_number(each.name))},
        "no_date_pattern": no_date_pattern,
        "percents": {each.name: each.percent for each in card.inputs if each.percent},
        "letter_codes": {name: stand_ins(codes) for name, codes in card.codes.items()},
        "footers": _footer_rule(),
        "FORMULA": FORMULA,
    }
