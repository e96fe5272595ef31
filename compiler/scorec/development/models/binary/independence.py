"""`independence`: the plain sum of WOE, as if the characteristics were independent within each class."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import regressor_moments
from scorec.development.estimation.encoding import woe_regressor
from scorec.development.estimation.estimate import estimate
from scorec.development.estimation.inference import apart_from
from scorec.development.models.binary.regressions import Logit
from scorec.development.models.fit import Effect, Equation, Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import design_of, fit_dropping_failures
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.development.selection.search import search
from scorec.development.selection.shortlist import DEFAULT_FILTERS, Shortlist, screen
from scorec.expr.columns import Floats
from scorec.records.model import ModelRecord, Term
from scorec.reports.wording.models import method_paragraph
from scorec.spec.spec import Spec

# What two characteristics share is counted twice, so they may share less than in a regression.
_DEFAULT_FILTERS = DEFAULT_FILTERS.model_copy(update={"max_correlation": 0.5})


@dataclass(frozen=True)
class Separation:
    """How far apart the goods' and the bads' WOE lie."""

    gaps: Floats  # by characteristic, the goods' mean less the bads'
    covariance: Floats  # the mean of the two classes'

    @staticmethod
    def of(candidates: Sequence[Candidate], sample: Sample) -> "Separation":
        design = tuple(map(woe_regressor, candidates))
        good_means, good_covariance = regressor_moments(design, sample.weight * (sample.outcome == Outcome.GOOD))
        bad_means, bad_covariance = regressor_moments(design, sample.weight * (sample.outcome == Outcome.BAD))
        return Separation(good_means - bad_means, (good_covariance + bad_covariance) / 2)

    @property
    def divergence(self) -> float:
        """Of the sum over all the characteristics."""
        return float(self.gaps.sum() ** 2 / max(self.covariance.sum(), 1e-12))


def woe_effects(candidates: Sequence[Candidate], coefficient: float) -> Mapping[str, Effect]:
    return {candidate.name: Effect(coefficient * candidate.woe) for candidate in candidates}


@fits("independence")
def fit_independence(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    """A search, if there is one, judges the characteristics by a logistic regression on their WOE."""
    likelihood = Logit(sample)
    prior = likelihood.start()

    def attempt(shortlist: Shortlist) -> Fit:
        selection = search(shortlist, likelihood, design_of(shortlist.candidates, sample, likelihood, "woe"))
        chosen = selection.candidates
        parameters = np.append(prior, np.full(len(chosen), -1.0))
        fitted = likelihood.evaluate(tuple(map(woe_regressor, chosen)), parameters, curvature=False).value
        null = likelihood.evaluate((), prior, curvature=False).value
        terms = [
            Term(name=apart_from(["intercept"], each.name), characteristic=each.name, estimate=-1) for each in chosen
        ]
        record = ModelRecord(
            type=spec.model.type,
            method=method_paragraph(spec.model),
            encoding="woe",
            observations=likelihood.observations,
            log_likelihood=fitted,
            null_log_likelihood=null,
            mcfadden_r2=1 - fitted / null,
            divergence=Separation.of(chosen, sample).divergence,
            terms=(Term(name="intercept", estimate=prior[0]), *terms),
            vif=selection.vif,
        )
        equation = Equation(float(prior[0]), woe_effects(chosen, -1.0))
        odds = replace(estimate(likelihood, ()), given=tuple(map(woe_regressor, chosen)))
        return Fit(
            shortlist.all_candidates,
            "logit",
            equation,
            None,
            record,
            selection.record(),
            selection.shortlist,
            odds,
            selection.warnings,
        )

    return fit_dropping_failures(screen(spec.selection, candidates, sample, _DEFAULT_FILTERS), attempt)
