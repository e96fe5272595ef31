"""What has changed between two cards, in words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from scorec.card.card import Derived, Input, Scorecard
from scorec.card.outputs import Outputs
from scorec.card.policy import Band, Cutoff, Rule
from scorec.card.probability import Probability
from scorec.card.score import pd_at
from scorec.card.seen import Range, Seen
from scorec.expr.letter_codes import code_of
from scorec.reports.diff.bins import CardCharacteristic, bin_changes
from scorec.reports.diff.words import changed, compare_by_name, in_points, in_quotes, listed_or_none, shown
from scorec.support.text import escape_unprintable

Named = TypeVar("Named", Input, Derived, Rule, Band)

_UNLISTED = {
    "warns": "now warns",
    "warns_of_case": "now warns only if it is a known one in another letter case",
    "expected": "no longer warns",
}


def card_changes(old: Scorecard, new: Scorecard) -> dict[str, list[str]]:
    """Sentences by section. There is at least one unless the fingerprints are equal."""
    found = {title: lines for title, compare in _SECTIONS.items() if (lines := list(compare(old, new)))}
    if found or old.fingerprint == new.fingerprint:
        return found
    before, after = old.content(), new.content()
    keys = [key for key in {**before, **after} if repr(before.get(key)) != repr(after.get(key))]
    return {"Card": [f"only the wording or order in card.json changed, under {shown(keys)}"]}


def _by_name(items: Sequence[Named]) -> dict[str, Named]:
    """A name that is repeated gets a number, so that no item is lost."""
    names = [item.name for item in items]
    repeats = [names[:position].count(name) for position, name in enumerate(names)]
    return {item.name + (f" ({seen + 1})" if seen else ""): item for item, seen in zip(items, repeats, strict=True)}


def _card(old: Scorecard, new: Scorecard) -> Iterator[str]:
    yield from changed("the name", old.name, new.name)
    yield from changed("the decimals of points", old.decimals, new.decimals)
    yield from changed("the base points", old.printed(old.base_points), new.printed(new.base_points))


def _inputs(old: Scorecard, new: Scorecard) -> Iterator[str]:
    def compare(before: Input, after: Input) -> list[str]:
        markers = changed("the texts for a missing value", before.missing, after.missing)
        unit = [
            *changed("the form of a percentage", before.percent, after.percent),
            *changed("what its counts of days start from", before.epoch, after.epoch),
        ]
        codes = changed("the letter codes", before.codes, after.codes)
        return [*changed("the type", before.type, after.type), *markers, *codes, *unit]

    yield from changed("the id column", old.id, new.id)
    yield from compare_by_name(
        _by_name(old.inputs), _by_name(new.inputs), lambda each, _: f"a {each.type} column", compare
    )


def _derived(old: Scorecard, new: Scorecard) -> Iterator[str]:
    def compare(before: Derived, after: Derived) -> list[str]:
        return [*_expression(before.expression, after.expression), *changed("the type", before.type, after.type)]

    return compare_by_name(
        _by_name(old.derived), _by_name(new.derived), lambda each, _: escape_unprintable(each.expression), compare
    )


def _expression(old: str | None, new: str | None) -> list[str]:
    return (
        [f"was {escape_unprintable(old or 'everyone else')}; now {escape_unprintable(new or 'everyone else')}"]
        if old != new
        else []
    )


def _characteristics(old: Scorecard, new: Scorecard) -> Iterator[str]:
    before, after = (
        {each.name: CardCharacteristic(card, each) for each in card.characteristics} for card in (old, new)
    )
    return compare_by_name(before, after, lambda each, _: each.table(), bin_changes)


def _probability(old: Scorecard, new: Scorecard) -> Iterator[str]:
    before, after = old.probability, new.probability
    if _formula(before) != _formula(after):
        yield f"the PD was {_formula(before)}; it is now {_formula(after)}"
        if before and after:
            scores = [new.printed(new.cutoffs[-1].accept if new.cutoffs else sum(new.score_range) // 2)]
            was, now = pd_at(before, scores)[0], pd_at(after, scores)[0]
            yield f"at a score of {shown(scores[0])} the PD was {was:.2%}; it is now {now:.2%}"
    if _second_formula(before) != _second_formula(after):
        yield f"the second equation was {_second_formula(before)}; it is now {_second_formula(after)}"


def _formula(probability: Probability | None) -> str:
    if probability is None:
        return "absent"
    return f"{_line(probability.intercept, probability.slope, 'score')} on the {probability.link} scale"


def _second_formula(probability: Probability | None) -> str:
    second = probability.second if probability else None
    return f"{_line(second.intercept, second.slope, second.on)} ({second.kind})" if second else "absent"


def _line(intercept: float, slope: float, score: str) -> str:
    return f"{shown(intercept)} {'-' if slope < 0 else '+'} {shown(abs(slope))} * {score}"


def _rules(old: Scorecard, new: Scorecard) -> Iterator[str]:
    def describe(rule: Rule, _: bool) -> str:
        return f"{rule.then} when {escape_unprintable(rule.when)}"

    def compare(before: Rule, after: Rule) -> list[str]:
        return [*_expression(before.when, after.when), *changed("the decision", before.then, after.then)]

    return compare_by_name(_by_name(old.rules), _by_name(new.rules), describe, compare)


def _cutoffs(old: Scorecard, new: Scorecard) -> Iterator[str]:
    def describe(cutoff: Cutoff, is_new: bool) -> str:
        card = new if is_new else old
        refer = "" if cutoff.refer is None else f", refer from {shown(card.printed(cutoff.refer))}"
        when = f", when {escape_unprintable(cutoff.when)}" if cutoff.when else ""
        return f"accept from {shown(card.printed(cutoff.accept))}{refer}{when}"

    def compare(before: Cutoff, after: Cutoff) -> Iterator[str]:
        yield from _expression(before.when, after.when)
        yield from changed("the lowest score accepted", old.printed(before.accept), new.printed(after.accept))
        yield from changed("the lowest score referred", in_points(old, before.refer), in_points(new, after.refer))

    before, after = ({each.segment or each.when or "default": each for each in card.cutoffs} for card in (old, new))
    return compare_by_name(before, after, describe, compare)


def _bands(old: Scorecard, new: Scorecard) -> Iterator[str]:
    def describe(band: Band, is_new: bool) -> str:
        lowest = in_points(new if is_new else old, band.lowest)
        outputs = f", with {shown(band.outputs)}" if band.outputs else ""
        return ("all lower scores" if lowest is None else f"scores from {shown(lowest)}") + outputs

    def compare(before: Band, after: Band) -> Iterator[str]:
        yield from changed("the lowest score", in_points(old, before.lowest), in_points(new, after.lowest))
        for name in {**before.outputs, **after.outputs}:
            yield from changed(in_quotes(name), before.outputs.get(name), after.outputs.get(name))

    return compare_by_name(_by_name(old.bands), _by_name(new.bands), describe, compare)


def _reasons(old: Scorecard, new: Scorecard) -> Iterator[str]:
    yield from changed("the number of reasons given", old.reasons, new.reasons)
    earlier = {each.name: each for each in old.characteristics}
    for after in new.characteristics:
        if before := earlier.get(after.name):
            name = in_quotes(after.name)
            yield from changed(f"{name}: the text", before.reason, after.reason)
            yield from changed(f"{name}: the baseline", old.printed(before.baseline), new.printed(after.baseline))


def _warnings(old: Scorecard, new: Scorecard) -> Iterator[str]:
    """Of the fields that both cards have."""
    yield from changed("on_warning", old.on_warning, new.on_warning)
    for name in (name for name in new.types if name in old.types):
        codes = [code for each in (*old.inputs, *new.inputs) if each.name == name for code in each.codes]
        lines = _seen(old.seen.get(name, Seen()), new.seen.get(name, Seen()), codes)
        yield from (f"{in_quotes(name)}: {line}" for line in lines)


def _seen(before: Seen, after: Seen, codes: Sequence[str]) -> Iterator[str]:
    if before.never_missing != after.never_missing:
        yield f"a missing value {'now warns' if after.never_missing else 'no longer warns'}"
    if before.unlisted != after.unlisted:
        yield f"an unlisted category {_UNLISTED[after.unlisted]}"
    for word, these, others in (("no longer", before, after), ("newly", after, before)):
        if only := [shown(each) for each in these.categories if each not in others.categories]:
            yield f"categories {word} known: {listed_or_none(only)}"
    if before.range != after.range:
        yield f"the range was {_range(before.range, codes)}; it is now {_range(after.range, codes)}"
    if before.year != after.year:
        yield f"the usual year was {before.year or 'not known'}; it is now {after.year or 'not known'}"


def _range(seen: Range | None, codes: Sequence[str]) -> str:
    if seen is None:
        return "unknown"
    aside = f", leaving aside {shown(tuple(code_of(each, codes) or each for each in seen.aside))}" if seen.aside else ""
    signs = ", of either sign" if seen.positive else ", negative"
    return f"{' / '.join(map(shown, seen.percentiles))}{signs if seen.negative else ''}{aside}"


def _outputs(old: Scorecard, new: Scorecard) -> Iterator[str]:
    for option in Outputs.model_fields:
        yield from changed(option, getattr(old.outputs, option), getattr(new.outputs, option))
    before, after = old.output_fields, new.output_fields
    if dropped := [name for name in before if name not in after]:
        yield f"fields no longer returned: {shown(dropped)}"
    if added := [name for name in after if name not in before]:
        yield f"fields newly returned: {shown(added)}"
    if old.last_fields != new.last_fields and "p_bad" in before and "p_bad" in after:
        meanings = ["P(bad) among all three classes" if card.last_fields else "a band's output" for card in (old, new)]
        yield "p_bad was {}; it is now {}".format(*meanings)


_SECTIONS: dict[str, Callable[[Scorecard, Scorecard], Iterable[str]]] = {
    "Card": _card,
    "Inputs": _inputs,
    "Derived fields": _derived,
    "Characteristics": _characteristics,
    "Probability of default": _probability,
    "Rules": _rules,
    "Cut-offs": _cutoffs,
    "Bands": _bands,
    "Reasons": _reasons,
    "Warnings": _warnings,
    "Outputs": _outputs,
}
