"""Who is declined, by each prohibited attribute, and which characteristics stand in for it."""

from collections.abc import Mapping, Sequence

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.development.population.scored import ScoredPopulation
from scorec.evidence.measures.bins import count_bins
from scorec.evidence.measures.grouping import Grouping
from scorec.records.performance import MISSING_GROUP, FairnessRecord, Group, Proxy
from scorec.stats.association import cramers_v

# A few lucky applicants would otherwise set the standard for everyone.
_REFERENCE_SHARE = 0.02
_REFERENCE_SIZE = 100


def fairness(
    scored: ScoredPopulation, grouping: Grouping, groups: Sequence[Group], characteristics: Sequence[Characteristic]
) -> FairnessRecord:
    """For one prohibited attribute, whose `groups` have been measured already."""
    rates = {group.name: group.approval_rate for group in groups if group.approval_rate is not None}
    reference = _reference(groups, rates)
    proxies = (
        Proxy(
            characteristic=table.characteristic.name,
            cramers_v=cramers_v(np.array([counts.applicants for counts in table.groups])),
        )
        for table in count_bins(scored, characteristics, grouping)
    )
    return FairnessRecord(
        groups=tuple(groups),
        reference=reference,
        in_ranges=grouping.cuts is not None,
        impact_ratios={name: rate / rates[reference] for name, rate in rates.items()} if reference else {},
        proxies=tuple(sorted(proxies, key=lambda proxy: -proxy.cramers_v)),
    )


def _reference(groups: Sequence[Group], rates: Mapping[str, float]) -> str | None:
    approved = [group for group in groups if rates.get(group.name) and group.name != MISSING_GROUP]
    large = [each for each in approved if each.share >= _REFERENCE_SHARE and each.effective_size >= _REFERENCE_SIZE]
    sizeable = [each for each in approved if each.effective_size >= _REFERENCE_SIZE]
    return max((group.name for group in large or sizeable or approved), key=rates.__getitem__, default=None)
