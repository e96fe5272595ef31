"""What PMML cannot express of a card."""

import json
from collections.abc import Iterator

from scorec.backends.pmml.elements import NOT_IN_XML
from scorec.backends.pmml.names import PmmlNames
from scorec.card.card import Scorecard
from scorec.expr.tree import Call, walk

_ORDERING = ("<", "<=", ">", ">=", "between", "least", "greatest")


def pmml_limits(card: Scorecard) -> list[str]:
    """Each way in which card.pmml departs from this card, in a sentence. Most cards have none."""
    found = [
        f'The output "{name}" is called "{written}", because an input has that name and PMML allows a name only once.'
        for name, written in PmmlNames.of(card).outputs.items()
        if written != name
    ]
    if _orders_text(card):
        found.append("PMML leaves the order of texts to the engine. The card orders them by Unicode code point.")
    found += [
        f"XML cannot hold the control character in {json.dumps(text[:80])}. It is written as U+FFFD, "
        "so that text is not matched or returned as it is."
        for text in dict.fromkeys(_texts(card.content()))
        if NOT_IN_XML.search(text)
    ]
    return found


def _orders_text(card: Scorecard) -> bool:
    trees = [*card.derived_trees.values(), *card.condition_trees]
    calls = (node for tree in trees for node in walk(tree) if isinstance(node, Call))
    return any(call.op in _ORDERING and call.args[0].type == "text" for call in calls)


def _texts(content: object) -> Iterator[str]:
    """All but the labels of bins, which only repeat the categories."""
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict):
        for key, value in content.items():
            yield from () if key == "label" else _texts([key, value])
    elif isinstance(content, list):
        for item in content:
            yield from _texts(item)
