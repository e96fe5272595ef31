"""Checks of how the card is made."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import NumberClassing
from scorec.development.classing.candidate import Candidate
from scorec.development.population.outcome import Outcome, SampleKind
from scorec.evidence.checks.figures import BuildFigures, at_build
from scorec.evidence.checks.order import CLEAR_WOE_GAP
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked, worst
from scorec.evidence.measures.bins import APPLICANTS, BinCounts, BinTable
from scorec.expr.columns import Column, Table
from scorec.expr.parse import resolve_name
from scorec.expr.tree import number_text
from scorec.reports.formats import listing
from scorec.reports.wording.models import replication_finding
from scorec.spec.model_types import model_type
from scorec.spec.sections.checks import CHECK_TYPES
from scorec.stats.rates import EffectiveScale, risk_contrasts, shares
from scorec.stats.significance import critical_z
from scorec.stats.woe import weight_of_evidence
from scorec.support.text import plural

_BEYOND_DOUBT = 3.0  # standard errors
_ALL_BUT_PERFECT = 0.9  # Gini
_NO_OUTCOMES = NotChecked("there are no outcomes")
_ELDERLY = 62
_AGES = np.arange(18.0, 111.0)


@at_build("bads")
def bads(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    if not build.counts.has_both_classes:
        return _NO_OUTCOMES
    count = round(build.counts.where(build.counts.has(Outcome.BAD)).size, 6)
    model = build.development.model
    # A curve's penalty ties its dummies together, so they need no more bads than WOE does.
    free_dummies = model.encoding == "dummies" and not model_type(model.type).cuts_curves
    for_dummies = CHECK_TYPES["bads"].special_default if free_dummies and not limit.stated else None
    needed = for_dummies or limit.value
    message = f"The development sample has {count:,.0f} bads"
    if count < needed:
        return Finding(count, needed, f"{message}, fewer than {needed:,.0f}, so the points rest on little evidence.")
    return Finding(count, needed, f"{message}.")


@at_build("smallest_bin")
def smallest_bin(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    """Under the default limit, a small bin may stand if its risk differs beyond doubt from each neighbour's."""
    sizes = []
    excused = 0
    effective_scale = build.counts.effective_scale
    for counts in _classed_counts(build):
        contrasts = np.abs(risk_contrasts(*effective_scale.counts(counts.goods, counts.bads)))
        parts = shares(counts.applicants)
        ordinary = _ordinary_bins(counts.characteristic)
        if counts.characteristic.line or not parts.any():
            continue
        for at in range(ordinary):
            distinct = all(contrasts[at, near] >= _BEYOND_DOUBT for near in (at - 1, at + 1) if 0 <= near < ordinary)
            if parts[at] < limit.value and distinct and not limit.stated:
                excused += 1
            else:
                sizes.append((round(parts[at], 12), counts.characteristic.name, counts.characteristic.bins[at].label))
    if not sizes:
        return NotChecked("no characteristic has ordinary bins to measure")
    share, name, label = min(sizes)
    message = f"The smallest bin, {label} of {name}, holds {share:.1%} of rows."
    if (small := sum(size < limit.value for size, _, _ in sizes)) > 1:
        message += f" In all, {small} bins are too small."
    if excused:
        message += f" Not counted: {excused} smaller, whose risk differs beyond doubt from their neighbours'."
    return Finding(share, limit.value, message)


@at_build("characteristics")
def characteristics(limit: Limit, build: BuildFigures) -> Finding:
    count = len(build.card.characteristics)
    effect = ", so the score leans heavily on each" if count < limit.value else ""
    return Finding(count, limit.value, f"The card has {count} {plural(count, 'characteristic')}{effect}.")


@at_build("signs")
def signs(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    """Curves that were fitted jointly answer to their trend, and all other points to their WOE."""
    if not build.counts.has_both_classes:
        return _NO_OUTCOMES
    if model_type(build.development.model.type).cuts_curves:
        standard = "trend"
        characteristics = [table.characteristic for table in build.selected]
        against = [each.name for each in characteristics if _against_trend(each, build.candidates[each.name].trend)]
    else:
        standard = "WOE"
        classed = _classed_counts(build)
        effective_scale = build.counts.effective_scale
        against = [each.characteristic.name for each in classed if _against_woe(each, effective_scale, len(classed))]
    if not against:
        return Finding(0, limit.value, f"The points of every characteristic follow its {standard}.")
    cause = "Correlated characteristics or manual points are the usual cause."
    return Finding(
        len(against), limit.value, f"Points run against the {standard} in {listing(against, most=5)}. {cause}"
    )


@at_build("significance")
def significance(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    p_values = {name: test.p_value for name, test in build.development.model.characteristic_tests.items()}
    finding = _highest(limit, p_values, "p-value", ".2g", "chance could explain")
    if finding is None:
        return NotChecked("this model has no such tests")
    return replace(finding, message=f"{finding.message} This takes the bins and the selection as given.")


@at_build("replication")
def replication(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    record = build.evidence.replication
    if record is None or record.library is None:
        return NotChecked("this card has no estimates")
    difference = record.largest_difference
    return Finding(np.inf if difference is None else difference, limit.value, replication_finding(record, limit.value))


@at_build("collinearity")
def collinearity(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    finding = _highest(limit, build.development.model.vif, "VIF", ".2f", "the others largely repeat")
    return finding or NotChecked("this model has no VIF")


@at_build("leak")
def leak(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    if not build.counts.has_both_classes:
        return _NO_OUTCOMES
    selected = {name: record for name, record in build.evidence.characteristics.items() if record.selected}
    values = {name: record.iv for name, record in selected.items()}
    finding = _highest(limit, values, "information value", ".2f", "the outcome may have leaked into")
    if finding is None or finding.value <= finding.limit:
        return finding or NotChecked("the card has no characteristics")
    perfect = [name for name, record in selected.items() if record.gini >= _ALL_BUT_PERFECT]
    note = f" The target follows all but perfectly from {listing(perfect, most=5)}." if perfect else ""
    return Finding(finding.value, finding.limit, finding.message + note)


@at_build("age_62")
def age_62(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    """Regulation B: the elderly must not be given fewer points than any younger applicant."""
    assert build.checks.age_62
    card, name = build.card, build.checks.age_62.field
    plan = build.development.plan
    if plan.is_misspelt(name, has_data=build.development.source.rows > 0):
        return NotChecked(f'there is no field "{name}"', misspelt=True)
    field = resolve_name(name, card.types)
    findings = []
    for each in card.characteristics:
        for axis, classing in enumerate(each.classings):
            if classing.field == field and isinstance(classing, NumberClassing):
                gap = card.printed(_elderly_shortfall(each, axis))
                message = f"In {each.name}, applicants of 62 and over get {_fewer(gap)} points than the best younger."
                findings.append(Finding(gap, limit.value, message))
    return worst(findings) or NotChecked(f'no characteristic scores "{name}" as a number')


def _classed_counts(build: BuildFigures) -> list[BinCounts]:
    return [_as_classed(table, build.candidates[table.characteristic.name]) for table in build.selected]


def _as_classed(table: BinTable, candidate: Candidate) -> BinCounts:
    """The counts that the bins were made from, inferred outcomes included; or without any, development's."""
    counts = candidate.counts
    if candidate.characteristic.line or counts.bads.sum() == 0:
        return table.sample(SampleKind.DEVELOPMENT)
    cells = np.zeros(table.weights.shape[2:])
    first_cells = [bin.cells[0] for bin in table.characteristic.bins]
    cells[first_cells, Outcome.GOOD], cells[first_cells, Outcome.BAD] = counts.goods, counts.bads
    cells[first_cells, Outcome.INDETERMINATE] = counts.indeterminates
    cells[first_cells, Outcome.IMMATURE] = counts.immature
    cells[:, APPLICANTS] = cells.sum(axis=1)
    return BinCounts(table.characteristic, cells)


def _fewer(gap: float) -> str:
    return f"up to {number_text(gap)} fewer" if gap else "no fewer"


def _elderly_shortfall(characteristic: Characteristic, axis: int) -> int:
    """In a cross, ages are compared within each class of the other fields."""
    classing = characteristic.classings[axis]
    ages = Column("number", _AGES)
    if characteristic.line:
        table = Table.of({classing.field: ages})
        points = characteristic.points(table, characteristic.assign(table))
    else:
        grid = np.array([characteristic.bins[at].points for at in characteristic.bin_of_cell])
        grid = np.moveaxis(grid.reshape([each.size for each in characteristic.classings]), axis, 0)
        points = grid[classing.classify(ages)]
    return max(0, int(np.max(points[_AGES < _ELDERLY].max(axis=0) - points[_AGES >= _ELDERLY].min(axis=0))))


def _highest(limit: Limit, values: Mapping[str, float], measure: str, form: str, meaning: str) -> Finding | None:
    """The highest of a figure of each characteristic. `meaning` goes before the names of those over the limit."""
    if not values:
        return None
    ranked = sorted(values, key=lambda name: -values[name])
    message = f"The highest {measure} is {values[ranked[0]]:{form}}, of {ranked[0]}"
    over = [name for name in ranked if values[name] > limit.value]
    return Finding(
        values[ranked[0]], limit.value, f"{message}; {meaning} {listing(over, most=5)}." if over else f"{message}."
    )


def _ordinary_bins(characteristic: Characteristic) -> int:
    return sum(bin.kind == "ordinary" for bin in characteristic.bins)


def _against_woe(counts: BinCounts, effective_scale: EffectiveScale, characteristics: int) -> bool:
    """Over all its bins; or in two ordinary bins whose risk clearly differs."""
    accounts = counts.goods + counts.bads
    woe = weight_of_evidence(counts.goods, counts.bads)
    points = np.array([bin.points for bin in counts.characteristic.bins])
    if accounts.sum() == 0 or np.ptp(points[accounts > 0]) == 0:
        return False
    if (accounts * (points - np.average(points, weights=accounts)) * woe).sum() < -1e-9:
        return True
    count = _ordinary_bins(counts.characteristic)
    clear = risk_contrasts(*effective_scale.counts(counts.goods, counts.bads)) > critical_z(
        characteristics * count * (count - 1) // 2
    )
    reversed_ = clear & (np.subtract.outer(woe, woe) > CLEAR_WOE_GAP) & (np.subtract.outer(points, points) < 0)
    return bool(reversed_[:count, :count].any())


def _against_trend(characteristic: Characteristic, trend: str) -> bool:
    points = [bin.points for bin in characteristic.bins[: _ordinary_bins(characteristic)]]
    rises = [after > before for before, after in pairwise(points) if after != before]
    follows = {
        "up": all(rises),
        "down": not any(rises),
        "peak": rises == sorted(rises, reverse=True),
        "valley": rises == sorted(rises),
    }
    return not follows.get(trend, True)
