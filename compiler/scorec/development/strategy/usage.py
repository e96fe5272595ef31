"""What a card's expressions do with its fields: which they test as categories, and which they can make missing."""

from collections.abc import Collection, Iterator, Sequence

from scorec.card.card import Scorecard
from scorec.card.classing import Category
from scorec.expr.tree import COMPARISONS, Call, Field, Literal, Node, walk

_EQUALITIES = ("=", "<>", "in")
_TESTS = (*COMPARISONS, "in", "between", "like", "nullif")
# These give NULL for some operands that are not.
_PARTIAL = ("/", "mod", "ln", "sqrt", "exp", "power", "nullif", "substring", "distance_to_default", "without_codes")


def may_be_missing(node: Node, missing: Collection[str]) -> bool:
    """Whether the value can be NULL, if only the fields in `missing` can."""
    match node:
        case Literal(value=value):
            return value is None
        case Field(name=name):
            return name in missing
        case Call(op="coalesce", args=args):
            return all(may_be_missing(arg, missing) for arg in args)
        case Call(op="case"):
            return any(may_be_missing(arg, missing) for arg in (*node.args[1::2], node.args[-1]))
        case Call(op="/" | "mod", args=(value, Literal(value=divisor))) if divisor:
            return may_be_missing(value, missing)
        case Call(op=op, args=args) if op != "is_null":
            return op in _PARTIAL or any(may_be_missing(arg, missing) for arg in args)
    return False


def tested_categories(card: Scorecard, segments: Sequence[Node]) -> dict[str, list[Category]]:
    """The fields that expressions test as categories and no characteristic lists, each with the values that they name.

    `segments` are the cut-offs' conditions. A number counts only if it is never used but to equal a code.
    """
    derived = card.derived_trees
    calls = [
        part
        for tree in (*derived.values(), *card.rule_trees, *segments)
        for part in walk(tree)
        if isinstance(part, Call)
    ]
    named: dict[str, set[Category]] = {}
    quantities = {name for each in card.characteristics for name in each.fields}
    quantities |= {tree.name for tree in derived.values() if isinstance(tree, Field)}
    for call in calls:
        constants = [arg.value for arg in call.args if isinstance(arg, Literal) and isinstance(arg.value, str | float)]
        is_code = call.op in _EQUALITIES and len(constants) == len(call.args) - 1
        for arg in call.args:
            if arg.type == "text" and call.op in _TESTS:
                for name, whole in _texts_in(arg):
                    named.setdefault(name, set()).update(constants if whole and call.op != "like" else ())
            elif isinstance(arg, Field) and arg.type == "number" and is_code:
                named.setdefault(arg.name, set()).update(constants)
            elif isinstance(arg, Field) and call.op != "is_null":
                quantities.add(arg.name)
    listed = {classing.field for _, classing in card.watched}
    found: dict[str, list[Category]] = {}
    for name, type in card.types.items():
        if name not in named or name in listed:
            continue
        if type == "number":
            # `defaults = 0` tests a count, and a derived number is computed: neither is a code.
            if name not in quantities and name not in derived and named[name] != {0}:
                found[name] = sorted(named[name])
        elif name not in derived:
            found[name] = sorted(named[name])
        elif not _follows_from(derived[name], card, {*listed, *found}):
            own = (part.value for part in _results(derived[name]) if isinstance(part, Literal))
            found[name] = sorted({*named[name], *(value for value in own if isinstance(value, str))})
    return found


def _follows_from(node: Node, card: Scorecard, watched: Collection[str]) -> bool:
    """Whether the text can be new only if one of the `watched` fields is."""
    derived = card.derived_trees
    return all(
        (name in watched and whole) or (name in derived and _follows_from(derived[name], card, watched))
        for name, whole in _texts_in(node)
    )


def _texts_in(node: Node) -> Iterator[tuple[str, bool]]:
    """The fields whose text can become this value, and whether as a whole or only in part."""
    for result in _results(node):
        if isinstance(result, Field):
            yield result.name, True
        elif isinstance(result, Call) and result.op == "substring":
            yield from ((name, False) for name, _ in _texts_in(result.args[0]))


def _results(node: Node) -> Iterator[Node]:
    """The operands that the value is chosen from, or else the node itself."""
    if not isinstance(node, Call) or node.op not in ("case", "coalesce", "nullif", "least", "greatest"):
        yield node
        return
    options = {"case": (*node.args[1::2], node.args[-1]), "nullif": node.args[:1]}
    for option in options.get(node.op, node.args):
        yield from _results(option)
