"""The Output element: every field of the card, from the Scorecard's total and its ranked reason codes."""

from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from scorec.backends.pmml.elements import apply, constant, element, field, typed
from scorec.backends.pmml.expressions import PmmlPrinter
from scorec.backends.pmml.library import call_defined
from scorec.backends.pmml.names import PmmlNames
from scorec.backends.pmml.points import is_unlisted, points_of
from scorec.backends.trees import DECLINED_BY_RULE, policy_trees
from scorec.card.card import REASON_FIELDS, Scorecard
from scorec.card.watches import MissingWatch, Watch, watches
from scorec.expr.tree import Type


def output_element(card: Scorecard, names: PmmlNames) -> Element:
    warnings = [_warning(watch, names) for watch in watches(card)]
    joined = call_defined("trim", _joined(warnings)) if warnings else constant(None)
    fields = [*_scores(card, names), *_points(card, names)]
    if card.on_warning:  # the decision reads them, so they come before it
        fields.append(_computed(names.inner("warnings"), "text", joined, final=False))
        joined = field(names.inner("warnings"))
    fields += [*_policy(card, names), *_reasons(card, names)]
    fields.append(_computed(names.outputs["warnings"], "text", joined))
    last = [names.outputs[name] for name in card.last_fields]
    return element("Output", *sorted(fields, key=lambda each: each.get("name") in last))


def cell_name(names: PmmlNames, characteristic: str) -> str:
    return names.inner(f"cell of {characteristic}")


def _computed(name: str, type: Type, definition: Element, *, final: bool = True) -> Element:
    hidden = None if final else False
    return element(
        "OutputField", definition, name=name, **typed(type), feature="transformedValue", isFinalResult=hidden
    )


def _printed(card: Scorecard, points: Element) -> Element:
    return points if card.unit == 1 else apply("/", points, card.unit)


def _scores(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    if card.unit == 1:
        yield element("OutputField", name=names.outputs["score"], **typed("number"), feature="predictedValue")
    else:
        total = names.inner("integer score")
        yield element("OutputField", name=total, **typed("number"), feature="predictedValue", isFinalResult=False)
        yield _computed(names.outputs["score"], "number", _printed(card, field(total)))
    if card.has_score2:
        terms = [
            points_of(each, names.fields, cell_name(names, each.name), second=True) for each in card.characteristics
        ]
        yield _computed(names.outputs["score2"], "number", _printed(card, apply("sum", *terms)))
    if not card.probability:
        yield _computed(names.outputs["pd"], "number", constant(None))
        return
    formulas = card.probability.formulas()
    shown = card.probability.fields
    steps = {name: names.inner(name) for name in formulas if name not in shown}
    printer = PmmlPrinter({}, {**names.outputs, **steps}, never_null=True)
    for name, formula in formulas.items():
        yield _computed(printer.outputs[name], "number", printer.value(formula), final=name in shown)


def _points(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    for each in card.characteristics:
        points = points_of(each, names.fields, cell_name(names, each.name))
        yield _computed(names.outputs[f"points_{each.name}"], "number", _printed(card, points))


def _policy(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    printer = PmmlPrinter(names.fields, {**names.outputs, "warnings": names.inner("warnings")})
    for name, tree in policy_trees(card).items():
        yield _computed(names.outputs[name], tree.type, printer.value(tree))


def _reasons(card: Scorecard, names: PmmlNames) -> Iterator[Element]:
    """A rule that declines goes before the Scorecard's own reason codes."""
    by_rule = any(rule.then == "decline" for rule in card.rules)
    declined = PmmlPrinter(names.fields, names.outputs).holds(DECLINED_BY_RULE)
    earlier = call_defined("trim", field(names.outputs["rule"]))
    for rank, name in enumerate((names.outputs[each] for each in REASON_FIELDS), start=1):
        if rank > card.reasons:
            yield _computed(name, "text", constant(None))
        elif not by_rule:
            yield element("OutputField", name=name, **typed("text"), feature="reasonCode", rank=rank)
        else:
            code = names.inner(f"reason code {rank}")
            yield element(
                "OutputField", name=code, **typed("text"), feature="reasonCode", rank=rank, isFinalResult=False
            )
            yield _computed(name, "text", apply("if", declined, earlier, field(code)))
            earlier = field(code)


def _warning(watch: Watch, names: PmmlNames) -> Element:
    """Its text, or a missing value."""
    value = field(names.fields[watch.field])
    if isinstance(watch, MissingWatch):
        tests = [
            apply("isMissing", value),
            *(apply("isNotMissing", field(names.fields[each])) for each in watch.unless),
        ]
        return apply("if", apply("and", *tests) if watch.unless else tests[0], watch.text)
    messages = [constant(watch.text(watch.unlisted))] if watch.unlisted else []
    if watch.variants:
        is_ascii = apply("not", apply("matches", value, r"[^\x00-\x7F]"))
        wrong_case = apply("and", is_ascii, apply("isIn", apply("lowercase", value), *watch.variants))
        messages = [apply("if", wrong_case, watch.text(watch.wrong_case), *messages)]
    return apply("if", is_unlisted(watch.classing, names.fields), *messages)


def _joined(texts: Sequence[Element]) -> Element:
    half = len(texts) // 2
    return call_defined("join", _joined(texts[:half]), _joined(texts[half:])) if half else texts[0]
