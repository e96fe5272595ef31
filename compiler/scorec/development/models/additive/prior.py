"""The prior on a characteristic's curve, and its posterior once the outcomes are seen.

A curve is a sum of independent components: for ordered classes a slope and a step between each pair of neighbours,
for categories one each. How large they are, the curve's scale, is unknown, so every answer is averaged over the scales
in proportion to how well each explains the data. That is what flattens noise and leaves a strong curve alone.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from scorec.expr.columns import Floats

# Scales are standard deviations in log odds. Their prior is log-normal, with these medians.
CURVE_SCALE = 0.2
SEPARATE_SCALE = 0.5  # of a bin that is estimated by itself, such as missing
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


def posterior(scores: Floats, information: Floats, median_scale: float, *, share_a_scale: bool) -> Posterior:
    """From each direction's score (its plain estimate times its information) and its information."""
    spread = 1 + _VARIANCES * information
    fits = (_VARIANCES * scores**2 / spread - np.log(spread)) / 2
    if share_a_scale:
        fits = fits.sum(axis=1, keepdims=True)
    prior = -(np.log(_SCALES / median_scale) ** 2) / 2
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
