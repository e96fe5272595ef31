"""The sheets that come from the evidence: the bin tables and the strategy table."""

from scorec.backends.excel.sheet import CellContent, Heading, Sheet, points_format
from scorec.card.card import Scorecard
from scorec.records.characteristics import CharacteristicRecord
from scorec.records.evidence import Evidence

_COUNT, _RATE, _MEASURE = "#,##0", "0.00%", "0.0000"


def write_bins(sheet: Sheet, card: Scorecard, evidence: Evidence) -> None:
    sheet.opening(
        "Bin tables",
        "The development sample; counts are weighted. Candidates that are not in the card come last.",
    )
    sheet.worksheet.set_landscape()
    headings = [
        *(Heading(title) for title in ("Characteristic", "In the card", "Bin")),
        Heading("Share", _RATE),
        *(Heading(title, _COUNT) for title in ("Goods", "Bads", "Indeterminates")),
        Heading("Bad rate", _RATE),
        Heading("WOE", _MEASURE),
        Heading("IV", _MEASURE),
        Heading("Points", points_format(card.decimals)),
    ]
    sheet.header(headings, freeze=True)
    for name, record in evidence.characteristics.items():
        lead = [name, "yes" if record.selected else "no"]
        # A linear term's one ordinary bin says little, so the evidence measures ranges of it.
        for bin in record.ranges or record.bins:
            counts = [bin.goods, bin.bads, bin.indeterminates]
            sheet.row(headings, [*lead, bin.label, bin.share, *counts, bin.bad_rate, bin.woe, bin.iv, bin.points])
        sheet.row(headings, [*lead, *_totals(record, evidence.samples["development"].bad_rate)], "total")


def write_strategy(sheet: Sheet, card: Scorecard, evidence: Evidence) -> None:
    sheet.opening("Strategy table", "What accepting at or above each score does in development, after the rules.")
    columns = {
        "score": Heading("Cut-off", points_format(card.decimals)),
        "approval_rate": Heading("Approval rate", _RATE),
        "bad_rate": Heading("Bad rate of the accepted", _RATE),
        "mean_pd": Heading("Mean PD of the accepted", _RATE),
        "lift": Heading("Lift among the refused", "0.00"),
        "expected_loss": Heading("Expected loss", _COUNT),
        "expected_profit": Heading("Expected profit", _COUNT),
        "profit": Heading("Profit on known outcomes", _COUNT),
    }
    table = evidence.strategy.table
    filled = {key: heading for key, heading in columns.items() if any(getattr(row, key) is not None for row in table)}
    headings = list(filled.values())
    chosen = {card.printed(cutoff.accept) for cutoff in card.cutoffs}
    sheet.header(headings, freeze=True)
    for row in table:
        sheet.row(headings, [getattr(row, key) for key in filled], "total" if row.score in chosen else "")


def _totals(record: CharacteristicRecord, bad_rate: float | None) -> list[CellContent]:
    goods, bads = sum(bin.goods for bin in record.bins), sum(bin.bads for bin in record.bins)
    share = sum(bin.share for bin in record.bins)
    indeterminates = sum(bin.indeterminates for bin in record.bins)
    return ["all", share, goods, bads, indeterminates, bad_rate, None, record.iv, None]
