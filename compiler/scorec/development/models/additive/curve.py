"""One characteristic's curve, and its best value while all the others stand still."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.layout import is_ordered
from scorec.development.classing.merging import treatment
from scorec.development.estimation.design import Standardised
from scorec.expr.columns import Codes, Floats
from scorec.spec.plan import CandidatePlan
from scorec.stats.curve_prior import (
    CURVE_SCALE,
    SEPARATE_SCALE,
    Posterior,
    PrincipalAxes,
    ordered_components,
    posterior,
)


@dataclass(frozen=True, eq=False)
class ShapeLayout:
    """The places at which a curve has a value: each class, and last the slope if it is a linear term."""

    plan: CandidatePlan
    classes: Codes  # each row's
    rows: Floats  # in each class
    excess_bads: Floats  # over those expected at the overall bad rate
    ordinary: Codes  # the ordinary classes that have rows
    separate: Codes  # places that are estimated each for itself: missing, special, other, the slope
    worst: Codes  # classes that the spec ties to the riskiest. Any that is in none of these three lists is neutral
    components: Floats  # [ordinary class, component]; see `stats/curve_prior.py`
    number: Standardised | None

    @staticmethod
    def of(plan: CandidatePlan, binned: Binned, number: Standardised | None = None) -> "ShapeLayout":
        rows = binned.rows
        kinds = [bin.kind for bin in binned.characteristic.bins]
        treatments = np.array([treatment(plan.options, kind) for kind in kinds])
        is_ordinary, filled = np.array(kinds) == "ordinary", rows > 0
        ordinary = np.flatnonzero(filled & is_ordinary)
        separate = np.flatnonzero(filled & ~is_ordinary & ~np.isin(treatments, ("neutral", "worst")))
        components = (
            ordered_components(rows[ordinary]) if is_ordered(plan) and len(ordinary) > 1 else np.eye(len(ordinary))
        )
        separate = np.append(separate, len(rows)) if number else separate
        worst = np.flatnonzero(treatments == "worst")
        excess = binned.counts.bads - rows * binned.counts.bads.sum() / rows.sum()
        return ShapeLayout(plan, binned.bins, rows, excess, ordinary, separate, worst, components, number)

    @property
    def size(self) -> int:
        return len(self.rows) + bool(self.number)

    @cached_property
    def _line(self) -> Floats:
        assert self.number
        return np.where(self.classes == 0, self.number.at(slice(None)), 0)

    def sums(self, by_row: Floats, power: int = 1) -> Floats:
        """A value of each row, added up for each place. For the slope it is first multiplied by x to this power."""
        sums = np.bincount(self.classes, by_row, len(self.rows)).astype(np.float64)
        return np.append(sums, by_row @ self._line**power) if self.number else sums

    def by_row(self, values: Floats) -> Floats:
        spread = values.take(self.classes, mode="clip")
        return spread + values[-1] * self._line if self.number else spread


@dataclass(frozen=True, eq=False)
class ShapeFunction:
    """A curve, as additive models call it. Its values are log odds of bad."""

    layout: ShapeLayout
    values: Floats  # at each place
    information: Floats  # at each place
    axes: PrincipalAxes
    ordinary: Posterior  # along `axes`
    separate: Posterior

    @staticmethod
    def flat(layout: ShapeLayout) -> "ShapeFunction":
        zeros = np.zeros(layout.size)
        axes = PrincipalAxes.of(layout.components, np.ones(layout.components.shape[1]), zeros[layout.ordinary])
        ordinary = posterior(axes.information, axes.information, CURVE_SCALE, share_a_scale=True)
        separate = posterior(zeros[layout.separate], zeros[layout.separate], SEPARATE_SCALE, share_a_scale=False)
        return ShapeFunction(layout, zeros, zeros, axes, ordinary, separate)

    @property
    def name(self) -> str:
        return self.layout.plan.name

    @property
    def log_bayes_factor(self) -> float:
        """Of the curve against a flat one, given the other curves."""
        return self.ordinary.log_bayes_factor + self.separate.log_bayes_factor

    @property
    def variance(self) -> float:
        """Of the curve across the rows."""
        rows = self.layout.rows
        levels = self.values[: len(rows)]
        squares = rows @ (levels - rows @ levels / rows.sum()) ** 2 + rows[0] * (self.values[len(rows) :] ** 2).sum()
        return float(squares / rows.sum())

    def reweighted(self, weights: Floats) -> "ShapeFunction":
        """With the rows' current information."""
        layout = self.layout
        information = self.layout.sums(weights, power=2)
        axes = PrincipalAxes.of(
            layout.components, self.axes.updated_variances(self.ordinary), information[layout.ordinary]
        )
        return replace(self, information=information, axes=axes)

    def improved(self, residuals: Floats) -> "ShapeFunction":
        """The curve that best explains these residuals together with what it explained before."""
        layout = self.layout
        information = self.information
        classes = len(self.layout.rows)
        scores = layout.sums(residuals) + information * self.values
        # The ordinary rows are what the others are measured against.
        anchor = information[layout.ordinary].sum() or information[:classes].sum()
        scores[:classes] -= information[:classes] * scores[layout.ordinary].sum() / anchor
        certainty = (anchor / (anchor + information * (np.arange(layout.size) < classes)))[layout.separate]
        ordinary = posterior(
            scores[layout.ordinary] @ self.axes.directions, self.axes.information, CURVE_SCALE, share_a_scale=True
        )
        separate = posterior(
            scores[layout.separate] * certainty,
            information[layout.separate] * certainty,
            SEPARATE_SCALE,
            share_a_scale=False,
        )
        values = np.zeros(layout.size)
        values[layout.ordinary] = self.axes.directions @ ordinary.means
        values[layout.separate] = separate.means
        values[layout.worst] = values[:classes].max()
        values[:classes] -= information[:classes] @ values[:classes] / information[:classes].sum()
        return replace(self, values=values, ordinary=ordinary, separate=separate)

    def towards(self, other: "ShapeFunction", share: float) -> "ShapeFunction":
        """`other`, but with values only this share of the way there."""
        return replace(other, values=self.values + share * (other.values - self.values))
