"""The prior on a characteristic's curve, and its posterior once the outcomes are seen.

A curve is a sum of independent components: for ordered classes a slope and a step between each pair of neighbours,
for categories one each. How large they are, the curve's scale, is unknown, so every answer is averaged over the scales
in proportion to how well each explains the data. That is what flattens noise and leaves a strong curve alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from scorec.expr.columns import Floats
from scorec.stats.rates import log_likelihood

# Scales are standard deviations in log odds. Their prior is log-normal, with these medians.
CURVE_SCALE = 0.2
SEPARATE_SCALE = 0.5  # of a bin that is estimated by itself, such as missing
# A real characteristic is one whose effect is worth having, so its prior leaves out scales near 0.
_REAL_SCALE, _REAL_DEVIATION = 0.3, 0.6
_SCALES = np.geomspace(0.004, 6, 26)
_VARIANCES = _SCALES[:, None] ** 2

# Components follow Student's t, so one real jump or one extreme category does not loosen the whole curve.
_TAIL_FREEDOM = 2.0
# The variance across the rows of a random walk through their normal scores. The slope's is 1.
_WALK_VARIANCE = 0.56


def ordered_components(rows: Floats) -> Floats:
    """A line for each class, a column for each component. Classes lie at their normal scores, so tails move most."""
    shares = rows / rows.sum()
    scores = ndtri(np.clip(shares.cumsum() - shares / 2, 1e-9, 1 - 1e-9))
    steps = np.tri(len(rows), len(rows) - 1, -1) * np.sqrt(np.maximum(np.diff(scores), 0))
    components: Floats = np.column_stack([steps, scores]) / np.sqrt(1 + _WALK_VARIANCE)
    return components


@dataclass(frozen=True)
class Posterior:
    """Of the coefficients of some directions that the data measure independently."""

    means: Floats
    variances: Floats  # what is left uncertain
    information: Floats
    log_bayes_factor: float  # against all being zero

    @property
    def prior_variances(self) -> Floats:
        """Of the plain ridge that would shrink each direction as much."""
        variances: Floats = self.variances / np.maximum(1 - self.variances * self.information, 1e-12)
        return variances


def posterior(
    scores: Floats, information: Floats, median_scale: float, *, share_a_scale: bool, log_deviation: float = 1.0
) -> Posterior:
    """From each direction's score (its plain estimate times its information) and its information."""
    spread = 1 + _VARIANCES * information
    fits = (_VARIANCES * scores**2 / spread - np.log(spread)) / 2
    if share_a_scale:
        fits = fits.sum(axis=1, keepdims=True)
    prior = -((np.log(_SCALES / median_scale) / log_deviation) ** 2) / 2
    fits += (prior - np.log(np.exp(prior).sum()))[:, None]
    peak = fits.max(axis=0)
    chances = np.exp(fits - peak)
    totals = chances.sum(axis=0)
    variances = (chances / totals * _VARIANCES / spread).sum(axis=0)
    return Posterior(variances * scores, variances, information, float((peak + np.log(totals)).sum()))


@dataclass(frozen=True)
class PrincipalAxes:
    """A curve's components, turned so that the data measure each independently of the others and of the intercept."""

    directions: Floats  # [class, axis]
    information: Floats  # of each axis
    rotation: Floats  # [component, axis]
    relative_variances: Floats  # each component's variance, over that of an ordinary one

    @staticmethod
    def of(components: Floats, relative_variances: Floats, information: Floats) -> "PrincipalAxes":
        """`information` is that of each class."""
        scaled = components * np.sqrt(relative_variances)
        scaled -= information @ scaled / (information.sum() or 1)
        measured, rotation = np.linalg.eigh(scaled.T @ (scaled * information[:, None]))
        return PrincipalAxes(scaled @ rotation, np.maximum(measured, 0), rotation, relative_variances)

    def updated_variances(self, posterior: Posterior) -> Floats:
        """Each component's next relative variance: one step of the EM algorithm for Student's t."""
        deviations = np.sqrt(posterior.prior_variances)
        means = self.rotation @ (posterior.means / deviations)
        squares = means**2 + self.rotation**2 @ (posterior.variances / deviations**2)
        relative_variances: Floats = (_TAIL_FREEDOM + squares * self.relative_variances) / (_TAIL_FREEDOM + 1)
        return relative_variances


def log_bayes_factor(goods: Floats, bads: Floats, ordinary: int, *, ordered: bool) -> float:
    """The support for a curve over these classes, against one bad rate for all. The `ordinary` classes come first.

    It is an average over all curves, and not the best of them, so chance cannot raise it as it raises an IV.
    """
    rows = goods + bads
    if not (goods.any() and bads.any()):
        return 0.0
    rate = bads.sum() / rows.sum()
    inside = np.flatnonzero(rows[:ordinary])
    total = 0.0
    if len(inside) > 1 and 0 < (level := bads[inside].sum() / rows[inside].sum()) < 1:
        scores, information = bads[inside] - level * rows[inside], level * (1 - level) * rows[inside]
        if ordered:
            axes = PrincipalAxes.of(ordered_components(rows[inside]), np.ones(len(inside)), information)
            scores, information = scores @ axes.directions, axes.information
        else:
            information = information * (1 - rows[inside] / rows[inside].sum())
        total += posterior(
            scores, information, _REAL_SCALE, share_a_scale=True, log_deviation=_REAL_DEVIATION
        ).log_bayes_factor
    # Each other class against those before it, by its likelihood ratio, which holds in a small class too.
    apart = ordinary + np.flatnonzero(rows[ordinary:])
    goods_before, bads_before = ((each.cumsum() - each)[apart] for each in (goods, bads))
    goods, bads = goods[apart], bads[apart]
    gains = log_likelihood(goods, bads) + log_likelihood(goods_before, bads_before)
    gains -= log_likelihood(goods + goods_before, bads + bads_before)
    information = rate * (1 - rate) * rows[apart] * (1 - rows[apart] / rows.cumsum()[apart])
    scores = np.sqrt(2 * np.maximum(gains, 0) * information)
    return total + posterior(scores, information, SEPARATE_SCALE, share_a_scale=False).log_bayes_factor
