"""The card's rules, cut-offs, bands and formulas as they are stated, for which no data is needed."""

from scorec.card.card import Scorecard
from scorec.card.policy import Cutoff
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, code, tabulate, words
from scorec.reports.formats import general, points


def policy_table(card: Scorecard) -> TableExhibit:
    lines: list[TableLine] = [
        {"Step": rule.name, "Condition": code(rule.when), "Decision": words(rule.then)} for rule in card.rules
    ]
    for cutoff in card.cutoffs:
        step = f"Cut-off for {cutoff.segment}" if cutoff.segment else "Cut-off"
        lines.append({"Step": step, "Condition": code(cutoff.when), "Decision": words(cutoff_words(card, cutoff))})
    note = " But an applicant with any warning, who would be accepted, is referred." if card.on_warning else ""
    return tabulate("From score to decision", lines, f"The first step that applies decides.{note}")


def cutoff_words(card: Scorecard, cutoff: Cutoff) -> str:
    refer = "" if cutoff.refer is None else f", refer from {points(card.printed(cutoff.refer))}"
    return f"accept from {points(card.printed(cutoff.accept))}{refer}, else decline"


def band_table(card: Scorecard) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Band": band.name,
            "Lowest score": "any lower" if band.lowest is None else points(card.printed(band.lowest)),
            **{f"Output: {name}": v if isinstance(v, str) else general(v, 12) for name, v in band.outputs.items()},
        }
        for band in card.bands
    ]
    return tabulate("Bands", lines)


def derived_table(card: Scorecard) -> TableExhibit:
    lines: list[TableLine] = [
        {"Field": each.name, "Type": words(each.type), "Formula": code(each.expression)} for each in card.derived
    ]
    return tabulate("Fields computed from the inputs", lines)
