"""How each characteristic has moved, and what that does to the score."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from scorec.records.reports.monitor import BinShift, CharacteristicShift, Drift, MonitorRecord
from scorec.reports.charts.rows import Panel, Values, row_chart
from scorec.reports.charts.scale import Axis
from scorec.reports.exhibits.exhibit import Cell, Figure, TableExhibit, TableLine, tabulate
from scorec.reports.exhibits.groups import bins_by_period
from scorec.reports.formats import brief, fixed, listing, percent, points, rate, signed
from scorec.reports.page import Section

# The trade's marks of a shift and of a large one. They choose words and shades; the checks have their own limits.
PSI_GUIDES = (0.10, 0.25)
_MOST_COLUMNS = 12


@dataclass(frozen=True)
class DriftPage:
    """All that is shown of one characteristic."""

    name: str
    anchor: str
    lead: str
    table: TableExhibit
    by_period: Figure


def movement(psi: float) -> str:
    return ("moved little", "shifted", "shifted far")[_level(psi)]


def _level(psi: float) -> int:
    """0 for little movement, 1 for a shift and 2 for a large one."""
    return sum(psi >= guide for guide in PSI_GUIDES)


def drift_section(record: MonitorRecord) -> Section:
    ranked = _ranked(record)
    shifts = [_shift(record, name, shift, position) for position, (name, shift) in enumerate(ranked)]
    by_group = _by_group("PSI by period", [each.name for each in record.periods], {n: s.periods for n, s in ranked})
    for segment, members in record.segments.items():
        drifts = {name: shift.segments.get(segment, ()) for name, shift in ranked}
        by_group += _by_group(f"PSI by {segment}", [each.name for each in members], drifts)
    return Section(
        "Drift", _lead(ranked), {"overview": _overview(ranked, shifts), "by_group": by_group, "shifts": shifts}
    )


def _lead(ranked: Sequence[tuple[str, CharacteristicShift]]) -> str:
    moved = [name for name, shift in ranked if _level(shift.psi)]
    at_times = [name for name, shift in ranked if name not in moved and any(_level(each.psi) for each in shift.periods)]
    lead = (
        f"Over all the data, PSI reaches 0.10, the usual mark of a shift, for {listing(moved) or 'no characteristic'}"
    )
    lead += f"; in single periods it does for {listing(at_times)}." if at_times else "."
    name, costliest = max(ranked, key=lambda pair: abs(pair[1].points))
    return f"{lead} The largest effect on the mean score is that of {name}: {signed(costliest.points, 1)} points."


def _ranked(record: MonitorRecord) -> list[tuple[str, CharacteristicShift]]:
    return sorted(record.characteristics.items(), key=lambda pair: -pair[1].psi)


def psi_chart(record: MonitorRecord, most: int) -> Figure:
    ranked = _ranked(record)[:most]
    panels = [
        Panel(Axis("PSI"), [Values("", [shift.psi for _, shift in ranked])], guides=PSI_GUIDES[:1]),
        Panel(Axis("Effect on the mean score, in points"), [Values("", [shift.points for _, shift in ranked])]),
    ]
    chart = row_chart([name for name, _ in ranked], panels)
    return Figure("The characteristics that have moved most", chart, "The dashed line is a PSI of 0.10.")


def _shaded(psi: float) -> Cell:
    return Cell(fixed(psi), f"number shade{(0, 2, 3)[_level(psi)]}")


def _overview(ranked: Sequence[tuple[str, CharacteristicShift]], shifts: Sequence[DriftPage]) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Characteristic": Cell(name, "text", shown.anchor),
            "PSI": _shaded(shift.psi),
            "Effect in points": signed(shift.points, 1),
            "Missing then": percent(shift.development_missing),
            "Missing now": percent(shift.missing),
            "Unlisted then": percent(shift.development_unlisted),
            "Unlisted now": percent(shift.unlisted),
        }
        for (name, shift), shown in zip(ranked, shifts, strict=True)
    ]
    note = "“Then” is development. Unlisted categories are those that the card does not name, and scores as “other”."
    return tabulate("Each characteristic against development", lines, note)


def _by_group(title: str, names: Sequence[str], drifts: Mapping[str, Sequence[Drift | None]]) -> list[TableExhibit]:
    """As many tables as it takes for the groups to fit a page's width."""
    if len(names) < 2:
        return []
    tables = []
    most = _MOST_COLUMNS if all(len(name) <= 8 for name in names) else _MOST_COLUMNS // 2
    step = math.ceil(len(names) / math.ceil(len(names) / most))
    for start in range(0, len(names), step):
        shown = slice(start, start + step)
        lines: list[TableLine] = [
            {
                "Characteristic": name,
                **{head: _shaded(d.psi) if d else None for head, d in zip(names[shown], each[shown], strict=False)},
            }
            for name, each in drifts.items()
        ]
        table = tabulate(title + (", continued" if start else ""), lines, "Shaded from 0.10, and darker from 0.25.")
        tables.append(replace(table, style="matrix"))
    return tables


def _shift(record: MonitorRecord, name: str, shift: CharacteristicShift, position: int) -> DriftPage:
    most = max(shift.bins, key=lambda each: abs(each.share - each.development_share))
    lead = (
        f"Overall it has {movement(shift.psi)} (PSI {fixed(shift.psi)}). The largest change is in"
        f" “{brief(most.label)}”, from {percent(most.development_share)} to {percent(most.share)} of applicants."
    )
    table = shift_table(f"{name}: bins then and now", "Bin", shift.bins)
    return DriftPage(
        name, f"characteristic-{position + 1}", lead, table, bins_by_period(name, record.periods, shift.bins)
    )


def shift_table(title: str, head: str, bins: Sequence[BinShift]) -> TableExhibit:
    """Each bin's share and bad rate, in development and now."""
    known = any(each.bad_rate is not None for each in bins)
    lines: list[TableLine] = [
        {
            head: brief(each.label, 90),
            "Points": points(each.points),
            "Share then": percent(each.development_share),
            "Share now": percent(each.share),
            "Part of PSI": fixed(each.psi),
            "Bad rate then": rate(each.development_bad_rate if known else None),
            "Bad rate now": rate(each.bad_rate),
        }
        for each in bins
    ]
    return tabulate(title, lines)
