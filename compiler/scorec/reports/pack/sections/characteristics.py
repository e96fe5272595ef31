"""Does each make sense?"""

from dataclasses import dataclass

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.records.characteristics import CharacteristicRecord
from scorec.records.evidence import Evidence
from scorec.reports.exhibits.exhibit import Cell, Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import SIZEABLE, bins_by_period, bins_by_sample
from scorec.reports.exhibits.samples import SAMPLE_LABELS, main_test
from scorec.reports.formats import brief, count, fixed, listing, percent, points, quotient, rate, sentence
from scorec.reports.pack.frozen import change_mark, change_sentence, change_table
from scorec.reports.pack.sections.scorecard import bin_points, points_at_stake
from scorec.reports.page import Section


@dataclass(frozen=True)
class CharacteristicPage:
    """All that is shown of one characteristic."""

    name: str
    anchor: str
    lead: str
    comment: str | None
    chart: Figure
    table: TableExhibit
    by_period: Figure
    changes: TableExhibit | None  # since the spec was frozen


def section(card: Scorecard, evidence: Evidence) -> Section:
    profiles = [characteristic_page(card, evidence, position) for position in range(len(card.characteristics))]
    return Section(
        "Characteristics", _lead(card, evidence), {"overview": _overview(card, evidence), "profiles": profiles}
    )


def _lead(card: Scorecard, evidence: Evidence) -> str:
    if not evidence.samples["development"].bads:
        return "The data has no bads, so only the share of applicants in each bin says anything."
    records = {each.name: evidence.characteristics[each.name] for each in card.characteristics}
    strongest, *others = sorted(records, key=lambda name: -records[name].iv)
    iv = fixed(records[strongest].iv)
    lead = f"The one characteristic, {strongest}, has an information value of {iv}."
    if others:
        weakest = f"{others[-1]} least ({fixed(records[others[-1]].iv)})"
        lead = f"Taken alone, {strongest} parts goods from bads best (information value {iv}), and {weakest}."
    return f"{lead} Ask whether each bad rate moves as a lender would expect, in every sample and period."


def _overview(card: Scorecard, evidence: Evidence) -> TableExhibit:
    lines: list[TableLine] = []
    for position, each in enumerate(card.characteristics):
        record = evidence.characteristics[each.name]
        tests = [name for name in evidence.samples if name != "development"]
        lines.append(
            {
                "Characteristic": Cell(each.name, "text", _anchor(position)),
                "Points at stake": points(points_at_stake(card, each)),
                "Gini": fixed(record.gini),
                "IV": fixed(record.iv),
                **{f"IV, {SAMPLE_LABELS[name].lower()}": fixed(record.sample_iv.get(name)) for name in tests},
                **{f"PSI, {SAMPLE_LABELS[name].lower()}": fixed(record.psi.get(name)) for name in tests},
                "Since frozen": change_mark(evidence.search_history, each.name),
            }
        )
    note = (
        "Points at stake: the best bin’s less the worst’s. IV (information value) is strength: under 0.02 is slight,"
        " over 0.3 strong. PSI is movement since development: from 0.10 is a shift. In what follows, WOE (weight of"
        " evidence) is above 0 in a bin that is safer than average."
    )
    return tabulate("The characteristics in the card", lines, note)


def characteristic_page(card: Scorecard, evidence: Evidence, position: int) -> CharacteristicPage:
    characteristic = card.characteristics[position]
    name = characteristic.name
    record = evidence.characteristics[characteristic.name]
    bins = record.ranges or record.bins
    return CharacteristicPage(
        name,
        _anchor(position),
        f"{change_sentence(evidence.search_history, name)} {_page_lead(characteristic, record)}".strip(),
        record.comment,
        Figure(f"{name}: share, bad rate and WOE by bin", bins_by_sample(bins, evidence.samples)),
        _table(card, characteristic, evidence),
        bins_by_period(name, evidence.periods, bins),
        change_table(evidence.search_history, name),
    )


def _anchor(position: int) -> str:
    return f"characteristic-{position + 1}"


def _page_lead(characteristic: Characteristic, record: CharacteristicRecord) -> str:
    known = [bin for bin in record.ranges or record.bins if bin.bad_rate is not None]
    sizeable = [bin for bin in known if bin.share >= SIZEABLE]
    rated = sorted(sizeable if len(sizeable) > 1 else known, key=lambda bin: bin.bad_rate or 0)
    texts = [f"A cross of {listing(characteristic.fields)}."] if len(characteristic.fields) > 1 else []
    if len(rated) > 1:
        safest, riskiest = (f"{rate(bin.bad_rate)} for “{brief(bin.label)}”" for bin in (rated[0], rated[-1]))
        aside = ", bins under 1% of applicants aside" if len(rated) < len(known) else ""
        texts.append(f"The bad rate runs from {safest} to {riskiest}{aside}.")
    if characteristic.line:
        texts.append("It is scored as a straight line; the ranges below are for display, each with its mean points.")
    return " ".join([*texts, *map(sentence, record.notes)])


def _table(card: Scorecard, characteristic: Characteristic, evidence: Evidence) -> TableExhibit:
    record = evidence.characteristics[characteristic.name]
    test, _ = main_test(evidence)
    bins = record.ranges or record.bins
    lines: list[TableLine] = []
    for position, bin in enumerate(bins):
        tested = bin.samples.get(test) if test != "development" else None
        inferred = (bin.inferred_goods or 0) + (bin.inferred_bads or 0)
        given = points(bin.points) if record.ranges else bin_points(card, characteristic, position)
        lines.append(
            {
                "Bin": brief(bin.label, 90),
                "Share": percent(bin.share),
                "Goods": count(bin.goods),
                "Bads": count(bin.bads),
                "Bad rate": rate(bin.bad_rate),
                f"{SAMPLE_LABELS[test]} bad rate": rate(tested.bad_rate if tested else None),
                "Inferred for rejects": rate(quotient(bin.inferred_bads, inferred)),
                "WOE": fixed(bin.woe if bin.bad_rate is not None else None),
                "IV": fixed(bin.iv),
                "Points": Cell(given, "number strong"),
            }
        )
    goods, bads = sum(bin.goods for bin in bins), sum(bin.bads for bin in bins)
    overall = evidence.samples["development"].bad_rate
    total = {"Bin": "All", "Goods": count(goods), "Bads": count(bads), "Bad rate": rate(overall)}
    return tabulate(f"{characteristic.name}: bins in development", lines, total={**total, "IV": fixed(record.iv)})
