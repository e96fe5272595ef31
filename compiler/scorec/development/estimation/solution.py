"""A likelihood's maximum over one design, and the tests that can be read from it."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from scorec.development.estimation.design import Design, Regressor
from scorec.development.estimation.likelihood import Likelihood
from scorec.expr.columns import Codes, Floats
from scorec.records.model import Test
from scorec.stats.newton import solve


def chi_squared(statistic: float, df: float) -> Test:
    statistic = max(0.0, float(statistic))
    return Test(statistic=statistic, df=df, p_value=float(chdtrc(df, statistic)) if df > 0 else 1.0)


def wald(estimates: Floats, covariance: Floats) -> Test:
    """The test that all these are zero."""
    if len(estimates) == 1:
        return chi_squared(estimates[0] ** 2 / max(covariance[0, 0], 1e-300), 1)
    return chi_squared(float(estimates @ solve(covariance, estimates)), len(estimates))


@dataclass(frozen=True, eq=False)
class Basis:
    """For a fit on other regressors than it reports: its parameters are `loadings` times those of `fitted`."""

    fitted: "Solution"
    loadings: Floats


@dataclass(frozen=True, eq=False)
class Solution:
    """The estimates for one design, with their covariance."""

    likelihood: Likelihood
    design: Design
    parameters: Floats
    log_likelihood: float  # without the penalty
    covariance: Floats
    size: float  # the number of parameters; the effective number under a ridge
    aliased: Design = ()  # regressors that were left out because they repeat others
    exact: bool = False  # not an approximation that a search made
    basis: Basis | None = None
    given: Design = ()  # of `independence`: the WOE that enter the model as they are, and not this fit

    @cached_property
    def slots(self) -> Codes:
        return self.likelihood.slots(self.design)

    @cached_property
    def coefficients(self) -> Floats:
        """For each equation, its constant and then a slope for each regressor."""
        return self.likelihood.coefficients(self.design, self.parameters)

    @cached_property
    def characteristics(self) -> dict[str, list[int]]:
        """The positions in the design of each characteristic's regressors."""
        return self.grouped(lambda regressor: regressor.characteristic)

    @property
    def aic(self) -> float:
        return 2 * self.size - 2 * self.log_likelihood

    @property
    def bic(self) -> float:
        return float(np.log(self.likelihood.observations)) * self.size - 2 * self.log_likelihood

    def grouped(self, key: Callable[[Regressor], str]) -> dict[str, list[int]]:
        groups: dict[str, list[int]] = {}
        for position, regressor in enumerate(self.design):
            groups.setdefault(key(regressor), []).append(position)
        return groups

    def parameters_of(self, regressors: Collection[int]) -> list[int]:
        """The positions of the parameters of the regressors at these positions."""
        return sorted({slot for position in regressors for slot in self.slots[:, position + 1].tolist()} - {-1})

    def wald(self, regressors: Collection[int]) -> Test:
        """The joint test of the regressors at these positions."""
        at = self.parameters_of(regressors)
        return wald(self.parameters[at], self.covariance[at][:, at])

    def wrong_signs(self) -> list[str]:
        """The characteristics whose effect runs against their own evidence."""
        directions = np.array([regressor.direction for regressor in self.design])
        agreement = (directions * self.coefficients[self.likelihood.main, 1:]).tolist()
        return [name for name, at in self.characteristics.items() if sum(agreement[i] for i in at) < 0]

    def without(self, regressors: Collection[int]) -> "Solution":
        """Nearly the solution without the regressors at these positions, with no pass over the rows."""
        gone = np.array(self.parameters_of(regressors), np.intp)
        kept = np.setdiff1d(np.arange(len(self.parameters)), gone)
        across = self.covariance[np.ix_(gone, kept)]
        pull = np.linalg.lstsq(self.covariance[np.ix_(gone, gone)], across, rcond=None)[0].T
        return replace(
            self,
            design=tuple(regressor for i, regressor in enumerate(self.design) if i not in regressors),
            parameters=self.parameters[kept] - pull @ self.parameters[gone],
            log_likelihood=self.log_likelihood - self.wald(regressors).statistic / 2,
            covariance=self.covariance[np.ix_(kept, kept)] - pull @ across,
            size=self.size - len(gone),
            exact=False,
        )

    def carried_to(self, design: Design) -> Floats:
        """These estimates as the parameters of another design, with 0 for the regressors that are new."""
        known = {(regressor.characteristic, regressor.bin): i for i, regressor in enumerate(self.design, start=1)}
        sources = [0, *(known.get((regressor.characteristic, regressor.bin), -1) for regressor in design)]
        slots = self.likelihood.slots(design)
        parameters = np.zeros(int(slots.max()) + 2)
        parameters[slots] = np.pad(self.coefficients, ((0, 0), (0, 1)))[:, sources]
        return parameters[:-1]
