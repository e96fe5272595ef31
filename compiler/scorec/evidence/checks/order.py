"""Whether bins keep their order of risk."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from scorec.development.population.count_table import SAMPLE_NAMES
from scorec.development.population.outcome import SampleKind
from scorec.evidence.checks.figures import (
    NEW_DATA,
    SAMPLE_TITLES,
    BuildFigures,
    MonitorFigures,
    at_build,
    at_monitoring,
)
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked
from scorec.evidence.measures.bins import BinCounts, BinTable
from scorec.evidence.monitoring.shifts import developed_bins
from scorec.expr.columns import Floats
from scorec.records.performance import Group
from scorec.stats.rates import EffectiveScale, risk_contrasts
from scorec.stats.woe import weight_of_evidence

# Two bins nearer than this, about a tenth in odds, have no order worth defending.
CLEAR_WOE_GAP = 0.1


@dataclass(frozen=True)
class BinHistory:
    """One characteristic: its bins in development, and in each period or sample by name."""

    goods: Floats
    bads: Floats
    elsewhere: Mapping[str, BinCounts]


@at_build("bin_order")
def bin_order_at_build(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    histories = []
    for table in build.selected:
        kinds = (SampleKind.HOLDOUT, SampleKind.OUT_OF_TIME)
        elsewhere = {SAMPLE_TITLES[SAMPLE_NAMES[kind]]: table.sample(kind) for kind in kinds}
        elsewhere |= _by_period(table, build.evidence.periods)
        counts = table.sample(SampleKind.DEVELOPMENT)
        histories.append(BinHistory(counts.goods, counts.bads, elsewhere))
    return _bin_order(limit, histories, build.counts.effective_scale)


@at_monitoring("bin_order")
def bin_order_at_monitoring(limit: Limit, monitor: MonitorFigures) -> Finding | NotChecked:
    histories = []
    for table in monitor.tables:
        goods, bads = np.array(
            [(bin.goods, bin.bads) for bin in developed_bins(monitor.evidence, table.characteristic.name)]
        ).T
        histories.append(
            BinHistory(goods, bads, {NEW_DATA: table.overall, **_by_period(table, monitor.record.periods)})
        )
    return _bin_order(limit, histories, monitor.counts.effective_scale)


def _by_period(table: BinTable, periods: Sequence[Group]) -> dict[str, BinCounts]:
    return {period.name: counts for period, counts in zip(periods, table.groups, strict=False)}


def _bin_order(limit: Limit, histories: Sequence[BinHistory], effective_scale: EffectiveScale) -> Finding | NotChecked:
    """Every clearly ordered pair of ordinary bins is tested in every period; the p-value allows for their number."""
    tests, lowest, message = 0, np.inf, ""
    for history in histories:
        woe = weight_of_evidence(history.goods, history.bads)
        for name, counts in history.elsewhere.items():
            bins = counts.characteristic.bins
            compared = np.array([bin.kind == "ordinary" for bin in bins]) & (history.goods + history.bads > 0)
            safer, riskier = np.nonzero((np.subtract.outer(woe, woe) > CLEAR_WOE_GAP) & np.outer(compared, compared))
            if not len(safer) or counts.goods.sum() == 0 or counts.bads.sum() == 0:
                continue
            tests += len(safer)
            contrasts = risk_contrasts(*effective_scale.counts(counts.goods, counts.bads))[safer, riskier]
            if contrasts.min() < lowest:
                lowest = contrasts.min()
                at = contrasts.argmin()
                message = (
                    f"In {name}, {bins[safer[at]].label} of {counts.characteristic.name} is riskier than "
                    f"{bins[riskier[at]].label}, beyond sampling error. In development it was safer."
                )
    if not tests:
        return NotChecked("there is no period or other sample with outcomes")
    p_value = min(1.0, float(ndtr(lowest)) * tests)
    quiet = "No two bins swap their order of risk beyond sampling error."
    return Finding(p_value, limit.value, message if p_value < limit.value else quiet)
