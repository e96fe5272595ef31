"""What decisions do: who is accepted, what rules catch, and who changes places between two policies."""

from collections.abc import Mapping, Sequence

from scorec.records.decisions import Confusion, Decisions, RuleRecord, Slice, SwapSet
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, code, tabulate, words
from scorec.reports.formats import count, fixed, percent, points, rate

_BASES = {
    "decisions": "With each one’s own decisions",
    "equal_approval_rate": "At the same approval rate",
    "equal_bad_rate": "At the same bad rate",
}


def slice_line(head: str, name: str, part: Slice) -> TableLine:
    return {
        head: name,
        "Applicants": count(part.applicants),
        "Share": percent(part.share),
        "Known goods": count(part.goods),
        "Known bads": count(part.bads),
        "Bad rate": rate(part.bad_rate),
        "Mean PD": rate(part.mean_pd),
    }


def decision_table(decisions: Mapping[str, Decisions | None]) -> TableExhibit:
    given = {name: each for name, each in decisions.items() if each}
    referring = any(each.refer.applicants for each in given.values())
    groups = {
        name: [
            slice_line("Decision", decision, part)
            for decision, part in (("Accept", each.accept), ("Refer", each.refer), ("Decline", each.decline))
            if referring or decision != "Refer"
        ]
        for name, each in given.items()
    }
    note = "Rules included. The bad rate is of accounts with a known outcome; the mean PD is of all applicants."
    return tabulate("Decisions", groups, note)


def confusion_table(columns: Mapping[str, Confusion | None]) -> TableExhibit:
    texts = {name: _confusion(each) for name, each in columns.items() if each}
    lines: list[TableLine] = [
        {"Outcome and decision": measure, **{name: column[measure] for name, column in texts.items()}}
        for measure in next(iter(texts.values()), {})
    ]
    note = "Accounts with a known outcome only. “Refused” is declined or referred."
    return tabulate("Confusion matrix: decisions against outcomes", lines, note)


def _confusion(each: Confusion) -> dict[str, str]:
    return {
        "Goods accepted": count(each.goods_accepted),
        "Goods refused": count(each.goods_refused),
        "Bads accepted": count(each.bads_accepted),
        "Bads refused": count(each.bads_refused),
        "Share of decisions that were right": percent(each.accuracy),
        "Share of bads that were refused (sensitivity)": percent(each.sensitivity),
        "Share of goods that were accepted (specificity)": percent(each.specificity),
        "Share of the refused that were bad": percent(each.positive_predictive_value),
        "Share of the accepted that were good": percent(each.negative_predictive_value),
        "Odds of bad, refused over accepted": fixed(each.odds_ratio, 2),
    }


def rule_table(rules: Sequence[RuleRecord], population: str) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Rule": rule.name,
            "Condition": code(rule.when),
            "Then": words(rule.then),
            "Hits": count(rule.hits.applicants),
            "Share": percent(rule.hits.share),
            "Bad rate": rate(rule.hits.bad_rate),
            "Sole hits": count(rule.alone.applicants),
            "Decides": count(rule.decided.applicants),
        }
        for rule in rules
    ]
    note = "Rules are tried in order, before the cut-off, and the first hit decides. A sole hit trips no other rule."
    return tabulate(f"Policy rules, {population}", lines, note)


def swap_table(title: str, swap_sets: Sequence[SwapSet], new: str, old: str) -> TableExhibit:
    """`new` and `old` are what the text calls the two policies, such as "card" and "incumbent"."""
    groups = {
        _BASES[swap.basis] + (f" (cut-off {points(swap.cutoff)})" if swap.cutoff is not None else ""): [
            slice_line("Accepted by", name, part)
            for name, part in (
                ("Both", swap.both),
                (f"The {new} only (swapped in)", swap.swapped_in),
                (f"The {old} only (swapped out)", swap.swapped_out),
                ("Neither", swap.neither),
                (f"The {new}, in all", swap.challenger),
                (f"The {old}, in all", swap.incumbent),
            )
        ]
        for swap in swap_sets
    }
    note = (
        f"The {new} is the better if those swapped in go bad less often than those swapped out. Outcomes are known"
        " only for applicants who were granted credit; for the others there is only the mean PD, which is a"
        f" prediction by the {new}."
    )
    return tabulate(title, groups, note)
