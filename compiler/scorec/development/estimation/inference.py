"""What the evidence says about a solution: its terms, tests and measures of fit."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from scorec.development.estimation.design import sum_over_blocks
from scorec.development.estimation.estimate import PRIOR_DEVIATION, estimate, owners_of
from scorec.development.estimation.solution import Solution, chi_squared, wald
from scorec.expr.columns import Floats
from scorec.records.model import Correlations, ModelRecord, Term
from scorec.reports.wording import notes
from scorec.stats.association import correlation_matrix
from scorec.stats.links import LINKS
from scorec.stats.significance import Z_95, two_sided_p_value

_MOST_CORRELATED_TERMS = 100


def model_record(solution: Solution, type: str, method: str, offset: float = 0.0) -> ModelRecord:
    """The inference that all estimated models share. `offset` completes a predictor that has no constant."""
    likelihood = solution.likelihood
    constants = len(solution.likelihood.constants)
    estimates, covariance = published(solution)
    null = estimate(likelihood, ()).log_likelihood
    terms = _terms(solution, estimates, covariance, _Average.of(solution, offset))
    names = [term.name for term in terms]
    by_characteristic = {name: solution.parameters_of(at) for name, at in solution.characteristics.items()}
    return ModelRecord(
        type=type,
        method=method,
        observations=likelihood.observations,
        weight_scale=likelihood.sample.likelihood_scale,
        parameters=solution.size,
        penalty=max(regressor.ridge for regressor in solution.design),
        robust_errors=likelihood.robust,
        log_likelihood=solution.log_likelihood,
        null_log_likelihood=null,
        aic=solution.aic,
        bic=solution.bic,
        mcfadden_r2=1 - solution.log_likelihood / null if null < 0 else None,
        ratio_name=likelihood.ratio_name,
        terms=terms,
        references={r.characteristic: r.reference for r in solution.design if r.reference is not None},
        tests={
            "likelihood_ratio": chi_squared(2 * (solution.log_likelihood - null), len(estimates) - constants),
            "wald": wald(estimates[constants:], covariance[constants:, constants:]),
        },
        characteristic_tests={
            name: wald(estimates[at], covariance[at][:, at]) for name, at in by_characteristic.items()
        },
        correlations=correlations(names, covariance) if len(names) <= _MOST_CORRELATED_TERMS else None,
        notes=tuple(_notes(solution)),
    )


def correlations(names: list[str], covariance: Floats) -> Correlations:
    values = correlation_matrix((covariance + covariance.T) / 2).round(6) + 0.0
    return Correlations(names=tuple(names), values=tuple(map(tuple, values.tolist())))


def published(solution: Solution) -> tuple[Floats, Floats]:
    """The estimates and their covariance, with linear terms in their own units and with the textbook's signs."""
    to_units = np.eye(len(solution.parameters))
    for position, regressor in enumerate(solution.design, start=1):
        if number := regressor.number:
            for constant, slope in solution.slots[: len(solution.likelihood.equations), [0, position]]:
                to_units[slope, slope] = 1 / number.deviation
                if constant >= 0:
                    to_units[constant, slope] = -number.mean / number.deviation
    estimates, derivatives = solution.likelihood.as_published(to_units @ solution.parameters)
    derivatives = derivatives @ to_units
    return estimates, derivatives @ solution.covariance @ derivatives.T


@dataclass(frozen=True)
class _Average:
    """An account with the mean of every regressor."""

    solution: Solution
    means: Floats
    predictor: float

    @staticmethod
    def of(solution: Solution, offset: float) -> "_Average":
        means = regressor_means(solution)
        return _Average(solution, means[1:], float(solution.coefficients[solution.likelihood.main] @ means) + offset)

    def response(self, position: int) -> tuple[float, float | None]:
        """The marginal effect and the elasticity of a regressor."""
        likelihood = self.solution.likelihood
        regressor = self.solution.design[position]
        curve = LINKS[likelihood.link]
        at = np.array(self.predictor)
        slope, mean = self.solution.coefficients[likelihood.main, position + 1], self.means[position]
        if number := regressor.number:
            slope = slope / number.deviation
            mean = number.mean
        effect, pd = float(curve.density(at) * slope), float(curve.probability(at))
        elasticity = effect * mean / pd if pd > 0 else None
        if regressor.kind == "dummy":
            effect = float(curve.probability(at + slope * (1 - mean)) - curve.probability(at - slope * mean))
        return effect, elasticity


def regressor_means(solution: Solution) -> Floats:
    """The mean of each line of the design; the first is 1."""
    weight = solution.likelihood.weight
    [sums] = sum_over_blocks(solution.design, len(weight), lambda rows, matrix: [matrix @ weight[rows]])
    means: Floats = sums / sums[0]
    return means


def term_names(solution: Solution) -> list[tuple[str, str | None]]:
    """For each parameter, its name; and its equation, unless all share it."""
    likelihood = solution.likelihood
    names: list[tuple[str, str | None]] = []
    for slot, owner in enumerate(owners_of(likelihood, solution.design).tolist()):
        if owner < 0:
            names.append(
                (likelihood.constants[slot], likelihood.equations[slot] if len(likelihood.equations) > 1 else None)
            )
        elif (regressor := solution.design[owner]).free:
            equation = likelihood.equations[solution.slots[:, owner + 1].tolist().index(slot)]
            names.append((f"{regressor.name} [{equation}]", equation))
        else:
            names.append((regressor.name, None))
    count = len(likelihood.constants)
    return [*names[:count], *((apart_from(likelihood.constants, name), equation) for name, equation in names[count:])]


def apart_from(constants: Collection[str], name: str) -> str:
    """A term's name, even if its characteristic is called "intercept"."""
    return f"{name} (characteristic)" if name in constants else name


def _terms(solution: Solution, estimates: Floats, covariance: Floats, average: _Average) -> tuple[Term, ...]:
    """One for each parameter. Only those of the equation for bad have a marginal effect."""
    likelihood, terms = solution.likelihood, []
    errors = np.sqrt(np.maximum(covariance.diagonal(), 0))
    owners = owners_of(likelihood, solution.design).tolist()
    for slot, (owner, (name, equation)) in enumerate(zip(owners, term_names(solution), strict=True)):
        if owner < 0:
            term = _term(name, estimates[slot], errors[slot], ratio=False)
            terms.append(term.model_copy(update={"equation": equation}))
            continue
        regressor = solution.design[owner]
        slots = solution.slots[:, owner + 1].tolist()
        effect, elasticity = average.response(owner) if slots[likelihood.main] == slot else (None, None)
        term = _term(name, estimates[slot], errors[slot], ratio=likelihood.ratio_name is not None)
        place = {"characteristic": regressor.characteristic, "bin": regressor.bin, "equation": equation}
        terms.append(term.model_copy(update={**place, "marginal_effect": effect, "elasticity": elasticity}))
    return tuple(terms)


def _term(name: str, estimate: float, error: float, *, ratio: bool) -> Term:
    low, high = estimate - Z_95 * error, estimate + Z_95 * error
    ratio = ratio and high < 700  # beyond which the exponential overflows
    z = estimate / error if error > 0 else None
    return Term(
        name=name,
        estimate=estimate,
        std_error=error,
        z=z,
        p_value=None if z is None else two_sided_p_value(z),
        interval=(low, high),
        ratio=math.exp(estimate) if ratio else None,
        ratio_interval=(math.exp(low), math.exp(high)) if ratio else None,
    )


def _notes(solution: Solution) -> Iterator[str]:
    if restrained := [regressor.name for regressor in solution.design if regressor.restrained]:
        yield notes.restrained_terms(restrained, PRIOR_DEVIATION)
    if solution.aliased:
        yield notes.aliased_terms(regressor.name for regressor in solution.aliased)
    if any(regressor.ridge for regressor in solution.design):
        yield notes.RIDGE
    if solution.likelihood.sampling_weights:
        yield notes.SAMPLING_WEIGHTS
    if solution.likelihood.sample.inferred is not None:
        yield notes.INFERRED_OUTCOMES
