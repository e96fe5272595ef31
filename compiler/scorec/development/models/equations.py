"""From a solution's coefficients to the effect of every bin, and the correction to a population's bad rate."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import logit

from scorec.card.probability import Link
from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.estimate import CannotFitError
from scorec.development.estimation.solution import Solution
from scorec.development.models.fit import Effect, Equation, Fit
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import Problem
from scorec.expr.columns import Floats
from scorec.reports.wording.notes import intercept_shift
from scorec.stats.links import LINKS
from scorec.stats.survival import kaplan_meier

_LONGEST_LINE = 60  # in log odds, from one end of a linear term to the other
_WIDEST_EFFECT = 12  # in log odds, beyond which a characteristic's points draw a warning


def equation_of(solution: Solution, candidates: Iterable[Candidate], equation: int | None = None) -> Equation:
    """One of the solution's equations; by default the one for bad."""
    intercept, *slopes = solution.coefficients[solution.likelihood.main if equation is None else equation].tolist()
    effects = {}
    for candidate in candidates:
        bins = np.zeros(len(candidate.woe))
        slope = 0.0
        for position in solution.characteristics.get(candidate.name, ()):
            regressor = solution.design[position]
            bins += slopes[position] * regressor.by_bin
            if number := regressor.number:
                slope = slopes[position] / number.deviation
                bins[0] -= slope * number.mean
                if abs(slope) * (number.high - number.low) > _LONGEST_LINE * LINKS[solution.likelihood.link].unit:
                    reason = (
                        f"has values from {number.low:g} to {number.high:g}, whose points would be absurdly far apart"
                    )
                    raise CannotFitError(
                        candidate.name, reason, "narrow its range with `clamp: [low, high]`, or bin it"
                    )
        if candidate.name in solution.characteristics:
            effects[candidate.name] = with_worst(candidate, Effect(bins, slope))
    return Equation(intercept, effects)


def with_worst(candidate: Candidate, effect: Effect) -> Effect:
    """The effect, with the highest risk of the other bins given to those that the spec makes the worst."""
    others = np.delete(np.arange(len(effect.bins)), list(candidate.worst))
    if not candidate.worst or not len(others):
        return effect
    risks = effect.bins.copy()
    if line := candidate.characteristic.line:
        risks[0] += max(effect.slope * line.low, effect.slope * line.high)
    bins = effect.bins.copy()
    bins[list(candidate.worst)] = risks[others].max()
    return replace(effect, bins=bins)


def extreme_effects(fit: Fit) -> list[Problem]:
    """Warnings of characteristics that alone span more risk than real ones do."""
    warnings = []
    for candidate in fit.selected:
        effect = fit.equation.effects[candidate.name]
        line = candidate.characteristic.line
        ends = effect.bins[0] + effect.slope * np.array([line.low, line.high] if line else [0])
        if (span := np.ptp(np.append(effect.bins[1:], ends)) / LINKS[fit.link].unit) > _WIDEST_EFFECT:
            message = f'the points of "{candidate.name}" are very far apart: they span about {span:.0f} in log odds'
            hint = "narrow its range with `clamp`" if line else "it all but separates the classes; is it a leak?"
            warnings.append(Problem(message, hint, candidate.plan.key, on_key=True))
    return warnings


def sum_of_effects(effects: Mapping[str, Effect], candidates: Iterable[Candidate], sample: Sample) -> Floats:
    """Each row's predictor without the intercept. The candidates' `bins` must be those of this sample."""
    total = np.zeros(len(sample.weight))
    for candidate in candidates:
        if effect := effects.get(candidate.name):
            total += effect.bins.take(candidate.bins)
            if line := candidate.characteristic.line:
                clamped = np.clip(sample.table[candidate.characteristic.fields[0]].values, line.low, line.high)
                total += np.where(candidate.bins == 0, effect.slope * clamped, 0)
    return total


def at_population_rate(fit: Fit, sample: Sample, rate: float) -> Fit:
    """The fit with its intercepts moved from the sample's bad rate to that of the population.

    Only a logit keeps its slopes when goods are thinned. The other models are fitted on the `restored` sample, and this
    then moves them very little.
    """
    bad = sample.outcome == Outcome.BAD
    second = fit.second
    predictor = fit.equation.intercept + sum_of_effects(fit.equation.effects, fit.candidates, sample)
    observed = _default_rate(sample)
    shift = float(logit(rate) - logit(observed))
    cumulative = second is not None and second.kind == "cumulative"
    if fit.link != "logit" or sample.survival or cumulative:  # the log ratio of the odds is then not the answer
        weight = sample.weight * np.where(bad, np.exp(shift), 1)
        shift = _shift_to(rate, fit.link, predictor, weight)
        if second and cumulative:
            effects = fit.equation.effects if second.effects is None else second.effects
            not_good = float(np.average(sample.outcome != Outcome.GOOD, weights=weight))
            intercept = _shift_to(not_good, "logit", sum_of_effects(effects, fit.candidates, sample), weight)
            second = replace(second, intercept=intercept)
    note = intercept_shift(shift, observed, rate)
    model = fit.model.model_copy(update={"intercept_shift": shift, "notes": (*fit.model.notes, note)})
    equation = replace(fit.equation, intercept=fit.equation.intercept + shift)
    return replace(fit, equation=equation, second=second, model=model)


def _default_rate(sample: Sample) -> float:
    """The bad rate; or with censored accounts, Kaplan and Meier's estimate of default by the horizon."""
    if survival := sample.survival:
        at = np.array([survival.horizon])
        return float(1 - kaplan_meier(survival.time, survival.event, sample.weight, at, survival.entry)[0])
    return float(np.average(sample.outcome == Outcome.BAD, weights=sample.weight))


def _shift_to(rate: float, link: Link, predictor: Floats, weight: Floats) -> float:
    """What to add to the predictor so that the mean probability is `rate`."""
    from scipy.optimize import brentq

    def excess(shift: float) -> float:
        return float(np.average(LINKS[link].probability(predictor + shift), weights=weight)) - rate

    return float(brentq(excess, -predictor.max() - 50, -predictor.min() + 50, xtol=1e-13))
