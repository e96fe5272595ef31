"""Ties each model type that `spec/model_types.py` describes to the function that fits it."""

from collections.abc import Callable, Sequence

import numpy as np

from scorec.development.classing.candidate import Candidate
from scorec.development.models.fit import Fit
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.errors import ScorecError
from scorec.spec.spec import Spec

Fitter = Callable[[Spec, Sequence[Candidate], Sample], Fit]

FITTERS: dict[str, Fitter] = {}
_REFITTERS: dict[str, Fitter] = {}


def fits(*types: str, refit: Fitter | None = None) -> Callable[[Fitter], Fitter]:
    """Marks a function as the fitter of these types. One that chooses new bins names a `refit` that keeps them."""

    def register(fitter: Fitter) -> Fitter:
        FITTERS.update(dict.fromkeys(types, fitter))
        _REFITTERS.update(dict.fromkeys(types, refit or fitter))
        return fitter

    return register


def fit_by_type(spec: Spec, candidates: Sequence[Candidate], sample: Sample, *, refit: bool = False) -> Fit:
    """Runs the fitter of the spec's type, once the candidates and the sample are known to suit its description."""
    described = spec.model.description
    key = ("model", "type")
    if described.name not in FITTERS:
        raise ScorecError(f"a card of the type `{described.name}` is not fitted", key=key)
    if described.classes == 3 and not np.any(sample.outcome == Outcome.INDETERMINATE):
        message = f"`{described.name}` needs three classes, but the development sample has no indeterminate"
        hint = "define `target.indeterminate`, or choose a two-class type such as `logit`"
        raise ScorecError(message, hint=hint, key=key)
    linear = [candidate.name for candidate in candidates if candidate.characteristic.line]
    if linear and not described.takes_linear_terms:
        message = f'`{described.name}` adds up the WOE of bins, and the linear term "{linear[0]}" has none'
        hint = "remove `as: linear`, or use the type `woe`"
        raise ScorecError(message, hint=hint, key=("characteristics", linear[0], "as"))
    return (_REFITTERS if refit else FITTERS)[described.name](spec, candidates, sample)
