"""The final fit. It depends on the final bins, their trends and the rows, and not on how the bins were found."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise

import numpy as np

from scorec.development.classing.binned import Binned
from scorec.development.classing.candidate import Candidate
from scorec.development.classing.optimise import LEGS
from scorec.development.estimation.design import Design, Regressor
from scorec.development.estimation.encoding import regressors_of, summary_regressor
from scorec.development.estimation.estimate import PRIOR_DEVIATION, Penalty, estimate, solution_at
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Basis, Solution, chi_squared, wald
from scorec.development.models.additive.backfit import Backfit
from scorec.development.models.additive.curve import ShapeFunction, ShapeLayout
from scorec.development.population.sample import Sample
from scorec.expr.columns import Codes, Floats
from scorec.records.model import Test
from scorec.stats.newton import maximise

_ROUNDS = 4  # of backfitting, from which the penalties are read

_LEAST_STEP = 1e-9  # a smaller step is rounding


def layout_of(candidate: Candidate, sample: Sample) -> ShapeLayout:
    """For a curve over the candidate's own bins."""
    number = summary_regressor(candidate, sample).number
    return ShapeLayout.of(candidate.plan, Binned(candidate.characteristic, candidate.bins, candidate.counts), number)


def fit_curves(candidates: Sequence[Candidate], sample: Sample, likelihood: Likelihood) -> Backfit:
    """The curves over the candidates' own bins."""
    strongest_first = sorted(candidates, key=lambda candidate: (-round(candidate.iv, 9), candidate.name))
    return Backfit.flat(likelihood, [layout_of(candidate, sample) for candidate in strongest_first]).fitted(_ROUNDS)


@dataclass(frozen=True, eq=False)
class TermGroup:
    """A characteristic's terms. Their coefficients are `basis` times parameters that all bear the same ridge."""

    candidate: Candidate
    terms: Design  # a linear term's slope, then a dummy for each bin but the reference
    basis: Floats
    coefficients: Floats

    @staticmethod
    def of(
        candidate: Candidate, curve: ShapeFunction, sample: Sample, likelihood: Likelihood, *, penalised: bool
    ) -> "TermGroup":
        terms = regressors_of(candidate, sample, likelihood, "dummies")
        layout = curve.layout
        spread = np.zeros((layout.size, len(curve.ordinary.means) + layout.size))
        spread[layout.ordinary, layout.size :] = curve.axes.directions * np.sqrt(curve.ordinary.prior_variances)
        spread[layout.separate, layout.separate] = np.sqrt(curve.separate.prior_variances)
        spread[layout.worst, layout.worst] = PRIOR_DEVIATION
        contrasts = _contrasts(candidate, terms, layout)
        basis = _compact(contrasts @ spread) if penalised else np.eye(len(terms))
        return TermGroup(candidate, terms, basis, contrasts @ curve.values)

    @property
    def by_bin(self) -> Floats:
        """[bin, term]"""
        return np.column_stack([term.by_bin for term in self.terms])

    def regressors(self, ridge: float) -> Design:
        """One for each parameter."""
        mixed, made = self.by_bin @ self.basis, []
        for position, column in enumerate(self.basis.T):
            if self.terms[0].number and column[0]:
                made.append(replace(self.terms[0], bin=str(position), ridge=ridge / column[0] ** 2))
            else:
                bins = self.candidate.bins
                made.append(
                    Regressor(self.candidate.name, "dummy", bins, mixed[:, position], str(position), ridge=ridge)
                )
        return tuple(made)

    @property
    def loadings(self) -> Floats:
        """[term, regressor]: like `basis`, but a slope is its own regressor's coefficient."""
        loadings = self.basis.copy()
        if self.terms[0].number:
            loadings[0] = loadings[0] != 0
        return loadings

    def held_to_trend(self) -> "TermGroup":
        """With equal points for the bins that break the trend, or no slope if that does; itself if nothing does."""
        slope = self.terms[0]
        if slope.number:
            wrong = self.candidate.plan.options.trend in ("up", "down") and slope.direction * self.coefficients[0] < 0
            return replace(self, basis=self.basis[:, self.basis[0] == 0]) if wrong else self
        pairs = trend_violations(self.candidate, self.by_bin @ self.coefficients)
        if not pairs:
            return self
        gaps = np.array([self.by_bin[one] - self.by_bin[other] for one, other in pairs]) @ self.basis
        _, sizes, directions = np.linalg.svd(gaps)
        return replace(self, basis=self.basis @ directions[(sizes > 1e-9 * sizes[0]).sum() :].T)


@dataclass(frozen=True, eq=False)
class AdditiveEstimate:
    """The fit on the final bins."""

    groups: tuple[TermGroup, ...]
    inner: Solution  # over the groups' parameters

    @property
    def solution(self) -> Solution:
        """The same fit, over the terms that a reader knows."""
        terms = tuple(replace(term, restrained=False) for group in self.groups for term in group.terms)
        loadings = np.zeros((len(terms) + 1, len(self.inner.parameters)))
        line = 1
        loadings[0, 0] = 1
        for group in self.groups:
            for position in self.inner.characteristics.get(group.candidate.name, ()):
                column = group.loadings[:, int(self.inner.design[position].bin or 0)]
                loadings[line : line + len(group.terms), position + 1] = column
            line += len(group.terms)
        parameters = loadings @ self.inner.parameters
        covariance = loadings @ self.inner.covariance @ loadings.T
        return replace(
            self.inner,
            design=terms,
            parameters=parameters,
            covariance=covariance,
            aliased=(),
            basis=Basis(self.inner, loadings),
        )

    @property
    def risks(self) -> dict[str, Floats]:
        """The effect of each bin."""
        return {group.candidate.name: group.by_bin @ group.coefficients for group in self.groups}

    def test(self, names: Sequence[str]) -> Test:
        """The Wald test that these curves are flat, on their effective degrees of freedom."""
        inner = self.inner
        at = [position for name in names for position in inner.characteristics.get(name, ())]
        if not at:
            return chi_squared(0, 0)
        ridges = np.array([inner.design[position].ridge for position in at])
        places = inner.parameters_of(at)
        covariance = inner.covariance[np.ix_(places, places)]
        freedom = max(1.0, len(at) - float(ridges @ covariance.diagonal()))
        return chi_squared(wald(inner.parameters[places], covariance).statistic, round(freedom, 2))


def estimate_curves(
    candidates: Sequence[Candidate], backfit: Backfit, sample: Sample, penalty: float
) -> AdditiveEstimate:
    """The penalised maximum likelihood within the trends. `penalty` multiplies the penalties of `backfit`."""
    likelihood = backfit.likelihood
    curves = {curve.name: curve for curve in backfit.curves}
    groups = tuple(
        TermGroup.of(each, curves[each.name], sample, likelihood, penalised=penalty > 0) for each in candidates
    )
    level = float(np.average(backfit.predictor, weights=likelihood.weight))
    while True:
        found = AdditiveEstimate(groups, _solved(likelihood, groups, level, penalty))
        solution = found.solution
        fitted = (solution.parameters[solution.parameters_of(solution.characteristics[c.name])] for c in candidates)
        free = [replace(group, coefficients=values) for group, values in zip(groups, fitted, strict=True)]
        groups = tuple(group.held_to_trend() for group in free)
        if all(held.basis.shape == group.basis.shape for held, group in zip(groups, free, strict=True)):
            return replace(found, groups=groups)


def _solved(likelihood: Likelihood, groups: Sequence[TermGroup], level: float, ridge: float) -> Solution:
    """The maximum over the parameters of all groups. `level` is the mean predictor, from which the intercept starts."""
    design = tuple(regressor for group in groups for regressor in group.regressors(ridge))
    if not ridge:
        return estimate(likelihood, design)
    starts = [np.linalg.lstsq(group.loadings, group.coefficients, rcond=None)[0] for group in groups]
    for group, start in zip(groups, starts, strict=True):
        counts = group.candidate.counts
        level -= np.average(group.by_bin @ group.loadings @ start, weights=counts.goods + counts.bads)
    penalty = Penalty.of(likelihood, design)
    first = penalty.applied(likelihood.evaluate(design, np.concatenate([[level], *starts])))
    peak = maximise(lambda at: penalty.applied(likelihood.evaluate(design, at)), first)
    return solution_at(likelihood, design, peak, robust=likelihood.robust)


def _contrasts(candidate: Candidate, terms: Design, layout: ShapeLayout) -> Floats:
    """[term, place]: each term's coefficient, from the values of a curve."""
    labels = [bin.label for bin in candidate.characteristic.bins]
    places = [layout.size - 1 if term.bin is None else labels.index(term.bin) for term in terms]
    reference = int(np.abs([term.by_bin for term in terms]).sum(axis=0).argmin())  # where every dummy is 0
    contrasts = np.eye(layout.size)[places]
    contrasts[:, reference] -= [term.bin is not None for term in terms]
    return contrasts


def _compact(spread: Floats) -> Floats:
    """The fewest columns that give the same covariance. A slope, which moves alone, keeps a column to itself."""
    covariance = spread @ spread.T
    basis = np.zeros((len(spread), len(spread)))
    for column in range(len(spread)):
        rest = covariance[column:, column] - basis[column:, :column] @ basis[column, :column]
        if rest[0] > 1e-12:
            basis[column:, column] = rest / np.sqrt(rest[0])
    return basis[:, basis.any(axis=0)]


def ordinary_bins(candidate: Candidate) -> Codes:
    """Those to which a trend applies: an empty bin is neutral."""
    bins = candidate.characteristic.bins
    rows = candidate.counts.goods + candidate.counts.bads
    return np.flatnonzero(np.array([bin.kind == "ordinary" for bin in bins]) & (rows > 0))


def trend_violations(candidate: Candidate, risks: Floats) -> list[tuple[int, int]]:
    """The pairs of neighbouring bins whose step goes against the trend, with any turn where it does least harm."""
    legs = LEGS[candidate.trend]
    bins = ordinary_bins(candidate)
    if legs == (0,) or len(bins) < 2:
        return []
    rises = -np.diff(risks[bins])
    rows = (candidate.counts.goods + candidate.counts.bads)[bins]
    harm = rises**2 * rows[1:] * rows[:-1] / (rows[1:] + rows[:-1])
    against_first, against_last = rises * legs[0] < -_LEAST_STEP, rises * legs[-1] < -_LEAST_STEP
    turn = int(np.argmin([*accumulate(harm * against_first - harm * against_last, initial=0.0)]))
    against = np.where(np.arange(len(rises)) < turn, against_first, against_last)
    return [pair for pair, wrong in zip(pairwise(bins.tolist()), against, strict=True) if wrong]
