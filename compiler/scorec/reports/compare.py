"""compare.html: a champion and its challengers on one population."""

from scorec.records.reports.compare import Challenge, ComparedCard, CompareRecord
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits import ranking
from scorec.reports.exhibits.correlations import strongest_pairs
from scorec.reports.exhibits.decisions import confusion_table, decision_table, slice_line, swap_table
from scorec.reports.exhibits.exhibit import Figure, TableExhibit, TableLine, code, tabulate, words
from scorec.reports.exhibits.glossary import terms
from scorec.reports.exhibits.groups import observed_head, size
from scorec.reports.exhibits.samples import in_sample
from scorec.reports.exhibits.source import source_table, waterfall_table
from scorec.reports.formats import count, fixed, p_value, percent, rate, signed
from scorec.reports.page import Page, Section
from scorec.reports.render import render_template

_TERMS = (
    "Bad",
    "Cut-off",
    "DeLong",
    "Divergence",
    "Gini",
    "Interval",
    "KS",
    "Lift",
    "Mahalanobis",
    "p-value",
    "PD",
    "Swap",
)
_MOST_CHALLENGERS = 3
_FEW_FITTED = 0.02  # a share of the rows that flatters no card by much


def compare_html(record: CompareRecord) -> str:
    """The report of `scorec compare`, as one file."""
    champion = record.cards[0]
    page = Page(
        kind="Comparison of cards",
        title=record.about.title,
        identity=[("Champion", champion.name), ("Data", record.source.name)],
        fingerprint=champion.fingerprint,
        logo=record.about.logo,
        sections=[
            summary_section(record),
            _discrimination(record),
            _decisions(record),
            _swaps(record),
            _appendix(record),
        ],
    )
    return render_template("page.html.j2", {"page": page})


def _challenges(record: CompareRecord) -> list[tuple[ComparedCard, Challenge]]:
    return [(card, card.challenge) for card in record.cards if card.challenge]


def _measured(record: CompareRecord) -> bool:
    return any(card.gini is not None for card in record.cards)


def _side_by_side(record: CompareRecord) -> list[dict[str, ComparedCard]]:
    """The champion with as many challengers at a time as a page has room for."""
    champion, *others = record.cards
    starts = range(0, len(others), _MOST_CHALLENGERS)
    return [{card.name: card for card in (champion, *others[at : at + _MOST_CHALLENGERS])} for at in starts]


def summary_section(record: CompareRecord) -> Section:
    champion = record.cards[0]
    applicants = size(champion.overall)
    where = f" {in_sample(record.sample)}" if record.sample else ""
    findings = [_finding(card, challenge, champion) for card, challenge in _challenges(record)]
    lead = f"{len(record.cards)} cards scored the same {applicants}{where}, with “{champion.name}” as the champion."
    ginis = Values("", [card.gini for card in record.cards], [card.gini_interval for card in record.cards])
    chart = row_chart([card.name for card in record.cards], [Panel(Axis("Gini"), [ginis], "dots")])
    note = (
        "Whiskers are 95% intervals. They can overlap and the difference still be real, as the accounts are the same."
    )
    parts = {"cards": _overview(record), "chart": Figure("Gini of each card", chart, note), "warnings": record.warnings}
    return Section("Summary", " ".join([lead, *findings]), parts, in_order=True)


def _is_flattered(card: ComparedCard) -> bool:
    return card.rows_fitted > _FEW_FITTED * card.overall.rows


def _finding(card: ComparedCard, challenge: Challenge, champion: ComparedCard) -> str:
    test = challenge.test
    agrees = f"makes the same decision for {percent(challenge.agreement)} of applicants"
    if test.difference is None:
        return f"The challenger “{card.name}” {agrees}."
    if _is_flattered(card) or _is_flattered(champion):
        why = "These rows cannot show which ranks better, since a card was fitted on them."
        return f"The challenger “{card.name}” {agrees}. {why}"
    if test.p_value is not None and test.p_value < 0.05:
        ranks = "better" if test.difference > 0 else "worse"
    else:
        ranks = "neither clearly better nor worse"
    return f"The challenger “{card.name}” ranks {ranks} (Gini {signed(test.difference)}), and {agrees}."


def _overview(record: CompareRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Card": card.name + ("" if card.challenge else " (champion)"),
            "Gini": fixed(card.gini),
            "Difference": signed(card.challenge.test.difference if card.challenge else None),
            "Standard error": fixed(card.challenge.test.std_error if card.challenge else None),
            "p-value": p_value(card.challenge.test.p_value if card.challenge else None),
            "KS": fixed(card.ks),
            "Approved": percent(card.decisions.accept.share),
            "Their bad rate": rate(card.decisions.accept.bad_rate),
        }
        for card in record.cards
    ]
    note = (
        "Gini is ranking power, from 0 (chance) to 1 (perfect). A p-value (DeLong’s test) under 0.05 says that the"
        " difference from the champion is real. A card is flattered by rows that it was built from."
    )
    return tabulate("The cards side by side", lines, note if _measured(record) else "")


def _discrimination(record: CompareRecord) -> Section:
    if not _measured(record):
        return Section("Discrimination", "The data lacks goods or bads, so only decisions can be compared.")
    best = max(record.cards, key=lambda card: card.gini or 0)
    curves = {card.name: card.curve for card in record.cards}
    widened = [
        ranking.measure_line("Card", c.name, c.with_indeterminates) for c in record.cards if c.with_indeterminates
    ]
    pds = [
        {
            "Card": card.name,
            "Predicted": rate(card.overall.predicted),
            observed_head(record.reweighted): rate(card.overall.observed),
        }
        for card in record.cards
        if card.overall.predicted is not None
    ]
    parts = {
        **{f"measures{n}": ranking.measure_table(cards) for n, cards in enumerate(_side_by_side(record))},
        "curves": (ranking.roc_chart(curves), ranking.lift_chart(curves)),
        "widened": tabulate("With indeterminates counted as not bad", widened),
        "pds": tabulate(
            "Mean PD against the bad rate", pds, "Each PD is compared with the rate that it is meant to predict."
        ),
    }
    meaning = ranking.gini_meaning(best.gini or 0)
    lead = f"On these accounts “{best.name}” has the highest Gini, {fixed(best.gini)}. {meaning}"
    if any(map(_is_flattered, record.cards)):
        lead = "A card was fitted on these accounts, so the measures favour whichever follows their noise most closely."
    return Section("Discrimination", lead, parts, in_order=True)


def _decisions(record: CompareRecord) -> Section:
    names = [card.name for card in record.cards]
    shares = [card.decisions.accept.share for card in record.cards]
    alike = "1 would mean that the two order applicants alike and in proportion."
    parts = {
        "policies": tabulate("How each decides", [{"Card": c.name, "Policy": words(c.policy)} for c in record.cards]),
        "decisions": decision_table({card.name: card.decisions for card in record.cards}),
        **{
            f"confusion{n}": confusion_table({name: card.confusion for name, card in cards.items()})
            for n, cards in enumerate(_side_by_side(record) if _measured(record) else ())
        },
        "scores": strongest_pairs("Correlation of scores", names, record.score_correlations, alike),
        "pds": strongest_pairs("Correlation of PDs", names, record.pd_correlations),
    }
    span = " to ".join(dict.fromkeys(map(percent, (min(shares), max(shares)))))
    return Section("Decisions", f"The cards accept {span} of applicants.", parts, in_order=True)


def _swaps(record: CompareRecord) -> Section:
    parts: dict[str, object] = {}
    sentences = []
    for position, (card, challenge) in enumerate(_challenges(record)):
        parts[f"cross{position}"] = _cross(card, challenge)
        parts[f"swaps{position}"] = swap_table(
            f"Swap sets of {card.name}", challenge.swap_sets, "challenger", "champion"
        )
        for swap in challenge.swap_sets[:1]:
            gained, lost = count(swap.swapped_in.applicants), count(swap.swapped_out.applicants)
            sentences.append(f"Against the champion, “{card.name}” swaps {gained} applicants in and {lost} out.")
    return Section("Swap sets", " ".join(sentences), parts, in_order=True)


def _cross(card: ComparedCard, challenge: Challenge) -> TableExhibit:
    lines: list[TableLine] = [
        slice_line("Champion / challenger", f"{old} / {new}", part)
        for old, row in challenge.decisions.items()
        for new, part in row.items()
        if part.applicants
    ]
    return tabulate(f"The champion’s decisions against those of {card.name}", lines)


def _appendix(record: CompareRecord) -> Section:
    cards: dict[str, list[TableLine]] = {
        card.name: [
            {"Fact": "Fingerprint", "Value": code(card.fingerprint)},
            {"Fact": "Model type", "Value": words(card.model_type or "not known")},
            {"Fact": "Characteristics", "Value": words(", ".join(card.characteristics))},
        ]
        for card in record.cards
    }
    parts = {
        "cards": tabulate("The cards", cards),
        "source": source_table(record.source, {"Bad": code(record.bad)}),
        "waterfall": waterfall_table(record.source, record.waterfall),
        "glossary": terms(*_TERMS),
    }
    return Section(
        "Appendix",
        f"The champion’s spec sets the exclusions and the target for all cards. {record.basis}",
        parts,
        in_order=True,
    )
