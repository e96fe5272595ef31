"""What does the cut-off do?"""

from collections.abc import Sequence

from scorec.card.card import Scorecard
from scorec.records.decisions import StrategyRow
from scorec.records.evidence import Evidence
from scorec.reports.charts.plot import Guide, Series, plot
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.decisions import confusion_table, decision_table, rule_table, swap_table
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, code, marked, tabulate, words
from scorec.reports.exhibits.groups import observed_head
from scorec.reports.exhibits.policy import band_table
from scorec.reports.exhibits.samples import SAMPLE_LABELS, bad_rate_note, in_sample, main_test, refit_note
from scorec.reports.exhibits.warnings import expected_table, warning_paragraph, warning_table
from scorec.reports.formats import count, fixed, p_value, percent, points, quotient, rate, signed
from scorec.reports.page import Section

_APPROVAL_RATES = (1.0, 0.95, 0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
# The bad rate of fewer accepted than this is noise.
_LEAST_APPROVAL = 0.02


def section(card: Scorecard, evidence: Evidence) -> Section:
    samples = {SAMPLE_LABELS[name]: sample for name, sample in evidence.samples.items()}
    name, _ = main_test(evidence)
    benchmark = evidence.benchmark.get(name)
    head = observed_head(evidence.definitions.reweighted)
    parts = {
        "cutoffs": _cutoffs(card, evidence),
        "trade_off": _trade_off(card, evidence.strategy.table, head),
        "by_score": _by_score(card, evidence.strategy.table, head),
        "choices": _choices(card, evidence),
        "rules": rule_table(evidence.strategy.rules, "in development"),
        "refit": refit_note(evidence),
        "decisions": decision_table({name: sample.decisions for name, sample in samples.items()}),
        "confusion": confusion_table({name: sample.confusion for name, sample in samples.items() if sample.bads}),
        "bands": band_table(card),
        "warning_paragraph": warning_paragraph(card, evidence.own_warnings),
        "warns_of": warning_table(card, evidence.own_warnings),
        "expected": evidence.own_warnings and expected_table(evidence.own_warnings),
        "incumbent": _incumbent(evidence),
        "incumbent_policy": benchmark and benchmark.incumbent_policy,
        "swap_sets": benchmark
        and swap_table(f"Swap sets, {in_sample(name)}", benchmark.swap_sets, "card", "incumbent"),
    }
    return Section("Strategy", _lead(card, evidence), parts)


def _lead(card: Scorecard, evidence: Evidence) -> str:
    name, test = main_test(evidence)
    if not card.cutoffs or not test.decisions:
        decides = "so only its rules decide" if card.rules else "so it decides nothing"
        return f"The card has no cut-off, {decides}. What follows shows what each choice of cut-off would do."
    accepted = test.decisions.accept
    cutoff = points(card.printed(card.cutoffs[-1].accept))
    policy = f"its cut-offs ({cutoff}, but for some segments)" if len(card.cutoffs) > 1 else f"a cut-off of {cutoff}"
    policy += " and its rules" if card.rules else ""
    lead = f"With {policy}, the card accepts {percent(accepted.share)} of applicants {in_sample(name)}"
    lead += "." if accepted.bad_rate is None else f", with a bad rate of {rate(accepted.bad_rate)}."
    if not test.confusion or test.gini is None:
        return lead
    goods = quotient(test.confusion.goods_refused, test.confusion.goods_refused + test.confusion.goods_accepted)
    bads = test.confusion.sensitivity
    return f"{lead} It turns away {percent(bads)} of the known bads, and {percent(goods)} of the goods."


def _cutoffs(card: Scorecard, evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Applies to": record.segment or ("Everyone else" if len(card.cutoffs) > 1 else "Everyone"),
            "Condition": code(cutoff.when),
            "Chosen as": words(record.method),
            "Accept from": points(record.accept),
            "Refer from": points(record.refer),
            "Applicants": count(sum(part.applicants for _, part in record.decisions)),
            "Accepted": count(record.decisions.accept.applicants),
            "Their bad rate": rate(record.decisions.accept.bad_rate),
        }
        for cutoff, record in zip(card.cutoffs, evidence.strategy.cutoffs, strict=False)
    ]
    return tabulate("Cut-offs, in development", lines)


def _at_cutoff(card: Scorecard, rows: Sequence[StrategyRow]) -> StrategyRow | None:
    if not card.cutoffs:
        return None
    return next((row for row in rows if row.score >= card.printed(card.cutoffs[-1].accept)), None)


def _trade_off(card: Scorecard, rows: Sequence[StrategyRow], head: str) -> Figure:
    shown = [row for row in rows if row.approval_rate >= _LEAST_APPROVAL]
    series = [
        Series(head, [(row.approval_rate, row.bad_rate) for row in shown]),
        Series("Predicted", [(row.approval_rate, row.mean_pd) for row in shown]),
    ]
    guides = [Guide("Cut-off", x=chosen.approval_rate)] if (chosen := _at_cutoff(card, rows)) else []
    x = Axis("Approval rate", percent=True, include=(0, 1))
    y = Axis("Bad rate of the accepted", True, (0,))
    note = f"{head} is of known outcomes; predicted is of all who would be accepted."
    return Figure("Approval against bad rate", plot(series, x, y, guides), note)


def _by_score(card: Scorecard, rows: Sequence[StrategyRow], head: str) -> Figure:
    guides = [Guide("Cut-off", x=card.printed(cutoff.accept)) for cutoff in card.cutoffs[-1:]]
    if any(row.expected_profit is not None for row in rows):
        series = [
            Series(head, [(row.score, row.profit) for row in rows]),
            Series("Expected", [(row.score, row.expected_profit) for row in rows]),
        ]
        return Figure(
            "Profit by cut-off",
            plot(series, Axis("Cut-off"), Axis("Profit"), guides),
            f"{head} is of known outcomes; expected is of all who would be accepted.",
        )
    series = [Series("", [(row.score, row.approval_rate) for row in rows])]
    chart = plot(series, Axis("Cut-off"), Axis("Approval rate", percent=True, include=(0, 1)), guides)
    return Figure("Approval rate by cut-off", chart, "In development.")


def _choices(card: Scorecard, evidence: Evidence) -> TableExhibit:
    rows, stated = evidence.strategy.table, evidence.definitions
    chosen = _at_cutoff(card, rows)
    nearest = [min(rows, key=lambda row: abs(row.approval_rate - aim), default=None) for aim in _APPROVAL_RATES]
    lines: list[TableLine] = [
        {
            "Accept from": marked(points(row.score) + (" (the cut-off)" if row is chosen else ""), row is chosen),
            "Approval rate": percent(row.approval_rate),
            "Bad rate": rate(row.bad_rate),
            "Mean PD": rate(row.mean_pd),
            "Lift of the refused": fixed(row.lift, 2),
            "Expected loss": count(row.expected_loss),
            "Expected profit": count(row.expected_profit),
            f"{observed_head(stated.reweighted)} profit": count(row.profit),
        }
        for row in rows
        if row is chosen or any(row is each for each in nearest)
    ]
    note = f"In development, with one cut-off for all{', after the rules' if card.rules else ''}."
    note += " An applicant with a warning is never accepted." if card.on_warning else ""
    note += f" {bad_rate_note(evidence)}".rstrip()
    note += " Lift is the bad rate of the refused over the overall rate."
    note += f" The gain on a good is {stated.gain}." if stated.gain else ""
    note += f" The loss on a bad is {stated.loss}." if stated.loss else ""
    return tabulate("What other cut-offs would do", lines, note)


def _incumbent(evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Sample": SAMPLE_LABELS[name],
            "Have both scores": percent(each.coverage),
            "Card’s Gini": fixed(each.test.gini),
            "Incumbent’s Gini": fixed(each.test.incumbent_gini),
            "Difference": signed(each.test.difference),
            "p-value": p_value(each.test.p_value),
            "Card’s KS": fixed(each.ks),
            "Incumbent’s KS": fixed(each.incumbent_ks),
        }
        for name, each in evidence.benchmark.items()
    ]
    note = "On applicants who have both scores. A p-value (DeLong’s test) under 0.05 says that the difference is real."
    return tabulate(f"The card against the incumbent score, {evidence.definitions.benchmark}", lines, note)
