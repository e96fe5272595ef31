"""`cox`: the partial likelihood, the fit, and the test of proportional hazards."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, gram, predictors, row_blocks, sum_over_blocks
from scorec.development.estimation.estimate import Penalty
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Solution, wald
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import Regression, fit_regression
from scorec.development.models.survival.default_times import survival_curve, survival_of, without_defaults
from scorec.development.population.sample import Sample, Survival
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Floats, Mask
from scorec.records.model import Test
from scorec.reports.wording.notes import horizon_not_reached
from scorec.spec.sections.model import Ties
from scorec.spec.spec import Spec
from scorec.stats.newton import Point, aliased, inverse
from scorec.stats.survival import kaplan_meier

_MOST_SHARES = 1000  # into which Efron's method splits the weight of one row


@dataclass(frozen=True)
class _Hazards:
    """What some coefficients imply. Efron's method takes a time's defaults one by one; with each, a further fraction
    f of them has left the risk set, whose weighted risk is then r. The sums are over a time's defaults."""

    predictor: Floats  # by row, less `level`
    level: float
    risk: Floats  # exp(predictor)
    at_risk: Floats  # by time: the weighted risk before any has left
    log_sum: float  # of ln r, over all times
    first: Floats  # by time, the sums of 1/r and f/r
    second: Floats  # by time, the sums of 1/r², f/r² and f²/r²


class PartialLikelihood(Likelihood):
    """Cox's likelihood. It has no intercept, and is a sum over the times of default, not over rows."""

    link = "cloglog"
    ratio_name = "hazard ratio"
    constants = ()

    def __init__(self, sample: Sample, survival: Survival, ties: Ties) -> None:
        super().__init__(sample, survival.event.view(np.uint8))
        self.ties = ties
        self._survival, self._event = survival, survival.event
        self.times = np.unique(survival.time[survival.event])
        # A row is at risk at times[entered:passed]; a default is at the last of them.
        self._passed = np.searchsorted(self.times, survival.time, "right")
        self._entered = None if survival.entry is None else np.searchsorted(self.times, survival.entry, "right")
        self.defaults = self._by_time(self._passed, self.weight * self._event)
        rows = self._by_time(self._passed, self._event.astype(np.float64))
        # A frequency stands for that many tied defaults; a sampling weight does not.
        shares = rows if self.sampling_weights else np.clip(self.defaults.round(), 1, rows * _MOST_SHARES)
        counts = (shares if ties == "efron" else np.ones(len(rows))).astype(np.intp)
        self._time_of = np.repeat(np.arange(len(counts)), counts)
        self._share = (self.defaults / counts)[self._time_of]
        self._fraction = (np.arange(counts.sum()) - (counts.cumsum() - counts)[self._time_of]) / counts[self._time_of]

    def on_rows(self, rows: Codes) -> "PartialLikelihood":
        sample = self.sample.take(rows)
        assert sample.survival
        return PartialLikelihood(sample, sample.survival, self.ties)

    def start(self) -> Floats:
        return np.zeros(0)

    def unbounded(self, counts: Floats) -> Mask:
        return without_defaults(counts)

    def evaluate(self, design: Design, parameters: Floats, *, curvature: bool = True) -> Point:
        with np.errstate(all="ignore"):  # a trial step may overflow; its value is then refused
            hazards = self._hazards(design, parameters)
            value = float((self.weight * self._event) @ hazards.predictor) - hazards.log_sum
            return Point(parameters, value, *self._derivatives(design, hazards, np.ones(len(self.times)), curvature))

    def trend(self, design: Design, parameters: Floats, by_time: Floats) -> tuple[Floats, Floats]:
        """The gradient and information, with each time's part multiplied by `by_time`."""
        return self._derivatives(design, self._hazards(design, parameters), by_time, True)

    def log_cumulative_hazard(self, design: Design, parameters: Floats, times: Floats) -> Floats:
        """Breslow's estimate for a predictor of 0. No time may lie before the first default."""
        hazards = self._hazards(design, parameters)
        cumulative = (self.defaults / hazards.at_risk).cumsum()
        logs: Floats = np.log(cumulative[np.searchsorted(self.times, times, "right") - 1])
        return logs - hazards.level

    def defaulted_before(self) -> Floats:
        """The share that has defaulted before each time, by Kaplan and Meier's estimate."""
        surviving = kaplan_meier(self._survival.time, self._event, self.weight, self.times, self._survival.entry)
        return np.append(0.0, 1 - surviving[:-1])

    def score_variance(self, design: Design, parameters: Floats) -> Floats:
        """From each row's score residual, as Lin and Wei give it."""
        hazards = self._hazards(design, parameters)
        (one, leaving), (two, mixed, both) = hazards.first, hazards.second
        at_risk, defaulting = self._risk_sums(design, hazards)
        means = np.pad((one * at_risk - leaving * defaulting) / self.defaults, ((0, 0), (1, 0)))
        exposure = self._exposure(one, leaving)
        drift = np.pad(two * at_risk - mixed * defaulting, ((0, 0), (1, 0))).cumsum(axis=1)
        relief = np.pad(mixed * at_risk - both * defaulting, ((0, 0), (1, 0)))

        def work(rows: slice, matrix: Floats) -> list[Floats]:
            passed, event = self._passed[rows], self._event[rows]
            expected = drift[:, passed] - event * relief[:, passed]
            if self._entered is not None:
                expected -= drift[:, self._entered[rows]]
            observed = event * (matrix[1:] - means[:, passed])
            residuals = observed - hazards.risk[rows] * (exposure[rows] * matrix[1:] - expected)
            return [gram(residuals, self.variance[rows])]

        return sum_over_blocks(design, len(self.weight), work)[0]

    def _by_time(self, positions: Codes, values: Floats) -> Floats:
        return np.bincount(positions, values, len(self.times) + 1)[1:].astype(np.float64)

    def _at_risk(self, values: Floats) -> Floats:
        changes = self._by_time(self._passed, values)
        if self._entered is not None:
            changes -= self._by_time(self._entered, values)
        return changes[::-1].cumsum()[::-1]

    def _hazards(self, design: Design, parameters: Floats) -> _Hazards:
        predictor = predictors(design, np.append(0.0, parameters), len(self.weight))
        level = float(predictor.max())
        predictor -= level
        risk = np.exp(predictor)
        at_risk = self._at_risk(self.weight * risk)
        defaulting = self._by_time(self._passed, self.weight * risk * self._event)
        left = at_risk[self._time_of] - self._fraction * defaulting[self._time_of]

        def sums(power: int) -> Floats:
            parts = (self._share * self._fraction**k / left**power for k in range(power + 1))
            return np.array([np.bincount(self._time_of, part) for part in parts])

        return _Hazards(predictor, level, risk, at_risk, float(self._share @ np.log(left)), sums(1), sums(2))

    def _exposure(self, hazard: Floats, leaving: Floats) -> Floats:
        """For each row, the sum of a hazard over its times at risk, less what its own default relieves it of."""
        cumulative = np.append(0.0, hazard.cumsum())
        exposure: Floats = cumulative[self._passed] - self._event * np.append(0.0, leaving)[self._passed]
        return exposure if self._entered is None else exposure - cumulative[self._entered]

    def _risk_sums(self, design: Design, hazards: _Hazards) -> tuple[Floats, Floats]:
        """By regressor and time, the sum of weighted risk times value: over those at risk, and over the defaults."""
        from scipy.sparse import csr_array

        times = len(self.times) + 1
        changes, defaulting = np.zeros((times, len(design))), np.zeros((times, len(design)))

        def add(sums: Floats, positions: Codes, weight: Floats, values: Floats) -> None:
            touched, places = np.unique(positions, return_inverse=True)
            spread = csr_array((weight, places, np.arange(len(weight) + 1)), shape=(len(weight), len(touched)))
            sums[touched] += np.asarray(spread.T @ values)

        for rows, matrix in row_blocks(design, 0, len(self.weight)):
            values = matrix[1:].T.copy()
            risk = self.weight[rows] * hazards.risk[rows]
            event = self._event[rows]
            add(changes, self._passed[rows], risk, values)
            add(defaulting, self._passed[rows][event], risk[event], values[event])
            if self._entered is not None:
                add(changes, self._entered[rows], -risk, values)
        return changes[:0:-1].cumsum(axis=0)[::-1].T, defaulting[1:].T

    def _derivatives(
        self, design: Design, hazards: _Hazards, by_time: Floats, curvature: bool
    ) -> tuple[Floats, Floats]:
        expected = self.weight * hazards.risk * self._exposure(*(hazards.first * by_time))
        residuals = self.weight * self._event * np.append(0.0, by_time)[self._passed] - expected

        def work(rows: slice, matrix: Floats) -> list[Floats]:
            return [matrix[1:] @ residuals[rows], gram(matrix[1:], expected[rows]) if curvature else np.zeros((0, 0))]

        gradient, information = sum_over_blocks(design, len(self.weight), work)
        if curvature and design:
            at_risk, defaulting = self._risk_sums(design, hazards)
            two, mixed, both = hazards.second * by_time
            crossed = (at_risk * mixed) @ defaulting.T
            centring = gram(at_risk, two) - crossed - crossed.T + gram(defaulting, both)
            # What is left of a regressor that is constant within every risk set is rounding error.
            varies = np.abs((information - centring).diagonal()) > 1e-11 * np.abs(information.diagonal())
            information = (information - centring) * np.outer(varies, varies)
        return gradient, information


@fits("cox")
def fit_cox(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    """The baseline hazard at the horizon takes the place of an intercept."""
    survival = survival_of(sample, spec.model.type)
    if survival.entry is not None and (late := int((survival.entry >= survival.time).sum())):
        message = f"{late:,} development rows enter at or after their last time, so they are never at risk"
        raise ScorecError(message, hint="exclude them, or correct the times", key=("target", "entry"))
    likelihood = PartialLikelihood(sample.restored, survival, spec.model.ties)

    def finish(regression: Regression) -> Fit:
        solution = regression.solution

        def log_hazard(times: Floats) -> Floats:
            return likelihood.log_cumulative_hazard(solution.design, solution.parameters, times)

        offset = float(log_hazard(np.array([survival.horizon]))[0])
        curve = survival_curve(solution, survival, offset, lambda times: log_hazard(times) - offset)
        overall, each = proportional_hazards(likelihood, solution)
        tests = {"proportional_hazards": overall} if overall else {}
        last = float(survival.time.max())
        notes = [horizon_not_reached(last)] if last < survival.horizon else []
        return regression.to_fit(offset=offset, survival=curve, proportional_hazards=each, tests=tests, notes=notes)

    return fit_regression(spec, candidates, sample, likelihood, finish)


def proportional_hazards(likelihood: PartialLikelihood, solution: Solution) -> tuple[Test | None, dict[str, Test]]:
    """Grambsch and Therneau's score tests that no coefficient drifts with time, on the Kaplan-Meier scale."""
    if len(likelihood.times) < 2:
        return None, {}
    design, parameters = solution.design, solution.parameters
    clock = likelihood.defaulted_before()
    clock -= np.average(clock, weights=likelihood.defaults)
    now = Penalty.of(likelihood, design).applied(likelihood.evaluate(design, parameters))
    score, across = likelihood.trend(design, parameters, clock)
    variance = likelihood.trend(design, parameters, clock**2)[1] - across @ inverse(now.information) @ across
    testable = ~aliased(variance) & [not regressor.restrained for regressor in design]

    def test(positions: Sequence[int]) -> Test | None:
        at = [position for position in positions if testable[position]]
        return wald(score[at], variance[np.ix_(at, at)]) if at else None

    each = {name: test(positions) for name, positions in solution.characteristics.items()}
    return test(range(len(design))), {name: found for name, found in each.items() if found}
