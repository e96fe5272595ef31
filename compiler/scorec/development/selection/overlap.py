"""Which candidates may not stand in one model: classings of one field, and those that say much the same."""

from collections.abc import Iterable, Sequence

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import regressor_moments
from scorec.development.estimation.encoding import summary_regressor
from scorec.development.population.sample import Sample
from scorec.development.selection.association import AssociationTest, between
from scorec.expr.columns import Floats
from scorec.reports.wording.selection_reasons import Associated, Correlated, HighVif, SameField, SelectionReason
from scorec.spec.sections.model import Selection
from scorec.stats.association import correlation_matrix
from scorec.stats.newton import inverse

_LARGEST_VIF = 1e6


class Overlap:
    """The correlations of the candidates' WOE (or linear values), with the spec's limits on them."""

    def __init__(self, candidates: Sequence[Candidate], sample: Sample, limits: Selection) -> None:
        self._candidates = {candidate.name: candidate for candidate in candidates}
        self._position = {name: position for position, name in enumerate(self._candidates)}
        self._fields = {candidate.name: sorted(candidate.plan.fields) for candidate in candidates}
        self._sample, self._limits = sample, limits
        self._measured: dict[tuple[str, str], AssociationTest] = {}
        _, covariance = regressor_moments(
            tuple(summary_regressor(candidate, sample) for candidate in candidates), sample.weight
        )
        self._correlations = correlation_matrix(covariance, least_variance=1e-14)
        np.fill_diagonal(self._correlations, 1)

    def correlations(self, names: Sequence[str]) -> Floats:
        at = [self._position[name] for name in names]
        return self._correlations[np.ix_(at, at)]

    def vif(self, names: Sequence[str]) -> Floats:
        ridged = self.correlations(names) + np.eye(len(names)) * 1e-12
        inflation: Floats = np.clip(inverse(ridged).diagonal(), 1, _LARGEST_VIF)
        return inflation

    def association(self, first: str, second: str) -> AssociationTest:
        if (first, second) not in self._measured:
            measured = between(self._candidates[first], self._candidates[second], self._sample)
            self._measured[first, second] = self._measured[second, first] = measured
        return self._measured[first, second]

    def clash(self, name: str, other: str) -> SelectionReason | None:
        """Why `name` may not join `other`, if it may not."""
        if self._fields[name] == self._fields[other]:
            return SameField(other)
        r = self._correlations[self._position[name], self._position[other]]
        limit = self._limits.max_correlation
        if limit is not None and abs(r) > limit:
            return Correlated(other, float(r), limit)
        if (limit := self._limits.max_association) is not None:
            measured = self.association(name, other)
            if measured.strength > limit:
                return Associated(other, measured.measure, measured.strength, limit)
        return None

    def conflict(self, name: str, chosen: Iterable[str]) -> SelectionReason | None:
        """Why `name` may not join those that are chosen, if it may not."""
        others = list(chosen)
        closeness = np.abs(self._correlations[self._position[name], [self._position[other] for other in others]])
        others = [others[i] for i in np.argsort(-closeness, kind="stable")]
        for other in others:
            if reason := self.clash(name, other):
                return reason
        if (limit := self._limits.max_vif) is not None and others:
            after = self.vif([*others, name])
            # Forced characteristics may be over the limit already, which is no fault of the newcomer.
            over = after > limit
            if over[:-1].any():
                over[:-1] &= self.vif(others) <= limit
            if over.any():
                return HighVif(others[0], float(after[over].max()), limit)
        return None
