"""What a reader needs beside a shrunk or searched fit: each penalty, the plain estimates, and fairer tests."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.classing.layout import is_hand_set
from scorec.development.estimation.design import without_ridge
from scorec.development.estimation.estimate import estimate, owners_of
from scorec.development.estimation.inference import published, term_names
from scorec.development.estimation.solution import Solution, chi_squared
from scorec.development.selection.chance import chance_freedom
from scorec.errors import ScorecError
from scorec.evidence.second_opinion.problem import penalties_of
from scorec.records.model import ModelRecord, PenalisedParameter, Test


def with_plain_fit(model: ModelRecord, solution: Solution | None, candidates: Sequence[Candidate]) -> ModelRecord:
    """The record with these added."""
    if solution is None:
        return model
    names = [name for name, _ in term_names(solution)]
    fitted = solution.basis.fitted if solution.basis else solution
    shrunk = any(regressor.ridge for regressor in fitted.design)
    plain = _unpenalised(solution) if shrunk else solution
    estimates = _finite_estimates(plain) if shrunk and plain else {}
    penalties = {} if solution.basis else dict(zip(names, penalties_of(solution).tolist(), strict=True))
    terms = tuple(
        term.model_copy(update={"penalty": penalties.get(term.name, 0.0), "plain_estimate": estimates.get(term.name)})
        for term in model.terms
    )
    tested = [each for each in candidates if each.name in model.characteristic_tests]
    tests = {each.name: _binning_test(plain, each) for each in tested if plain and each.name in plain.characteristics}
    return model.model_copy(update={"terms": terms, "binning_tests": tests, "penalties": _parameters(solution, names)})


def _unpenalised(solution: Solution) -> Solution | None:
    try:
        return estimate(solution.likelihood, without_ridge(solution.design), replace(solution, exact=False))
    except ScorecError:
        return None


def _finite_estimates(plain: Solution) -> dict[str, float]:
    restrained = np.array([*(each.restrained for each in plain.design), False])[
        owners_of(plain.likelihood, plain.design)
    ]
    found = zip(term_names(plain), published(plain)[0].tolist(), restrained, strict=True)
    return {name: value for (name, _), value, infinite in found if not infinite}


def _binning_test(plain: Solution, candidate: Candidate) -> Test:
    """One WOE term stands for all of its bins, and each cut that was searched for adds more."""
    positions = plain.characteristics[candidate.name]
    test = plain.wald(positions)
    if candidate.characteristic.line:
        return test
    freedom = chance_freedom(candidate, searched=not is_hand_set(candidate.plan))
    return chi_squared(test.statistic, max(freedom, len(positions)) + test.df - len(positions))


def _parameters(solution: Solution, names: Sequence[str]) -> tuple[PenalisedParameter, ...]:
    if not solution.basis:
        return ()
    columns = zip(penalties_of(solution.basis.fitted).tolist(), solution.basis.loadings.T.tolist(), strict=True)
    return tuple(
        PenalisedParameter(
            penalty=penalty, loadings={name: each for name, each in zip(names, column, strict=True) if each}
        )
        for penalty, column in list(columns)[1:]
    )
