"""An honest Gini for a card with no test sample: all of development is done again in each fold."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from scorec.development.models.folds import FOLDS, folds, risks_of
from scorec.development.population.outcome import Outcome
from scorec.development.population.rules import outcome_tree
from scorec.development.population.sample import Sample
from scorec.development.reject_inference import class_and_fit
from scorec.development.selection.shortlist import NothingSelectedError
from scorec.errors import ScorecError
from scorec.expr.columns import Floats
from scorec.expr.evaluate import evaluate
from scorec.records.performance import OutOfFold
from scorec.reports.wording.selection_reasons import DecisionLeak
from scorec.spec.plan import Plan
from scorec.stats.delong import delong_std_error, gini_interval, placements
from scorec.stats.discrimination import gini, ks, share_below


def out_of_fold(
    plan: Plan, type: str, accepts: Sample, rejects: Sample, leaks: Mapping[str, DecisionLeak]
) -> OutOfFold | None:
    """`type` is the model type that was fitted. None if the sample is too small to be dealt into folds."""
    model = plan.spec.model.model_copy(update={"type": type})
    plan = replace(plan, spec=plan.spec.model_copy(update={"model": model}))
    parts, measured_weight = [], 0.0
    fields = [field for each in plan.candidates for field in each.fields]
    # As in a hold-out, a weighted row stays whole: a copy of it among the rows to learn from would give it away.
    for learning, measured in folds(accepts, fields, whole_rows=True):
        if not len(measured.weight) or not np.isin([Outcome.GOOD, Outcome.BAD], learning.outcome).all():
            continue
        try:
            risks = risks_of(
                class_and_fit(plan, learning, _in_proportion(rejects, learning, accepts), leaks).fit, measured
            )
        except NothingSelectedError:
            risks = np.zeros(len(measured.weight))
        except ScorecError:  # the spec needs something that these rows lack, such as a bin that it names
            continue
        measured = measured.restored
        outcome = evaluate(outcome_tree(plan), measured.table).values  # with indeterminates as themselves
        goods, bads = (measured.weight * (outcome == each) for each in (Outcome.GOOD, Outcome.BAD))
        parts.append([_ranks(-risks, measured.weight), goods, bads, measured.variance])
        measured_weight += float(measured.weight.sum())
    if not parts:
        return None
    scores, goods, bads, variance = np.concatenate(parts, axis=1)
    if not (goods.any() and bads.any()):
        return None
    positions = np.unique(scores, return_inverse=True)[1]
    by_score = [np.bincount(positions, each).astype(np.float64) for each in (goods, bads)]
    value, error = gini(*by_score), delong_std_error(placements(scores, goods, bads), goods, bads, variance)
    return OutOfFold(
        gini=value,
        gini_std_error=error,
        gini_interval=gini_interval(value, error),
        ks=ks(*by_score),
        folds=FOLDS,
        share=measured_weight / float(accepts.restored.weight.sum()),
    )


def _in_proportion(rejects: Sample, learning: Sample, accepts: Sample) -> Sample:
    """The rejects, weighing as much beside a fold's accounts as they do beside all."""
    return replace(rejects, weight=rejects.weight * (learning.weight.sum() / accepts.weight.sum()))


def _ranks(scores: Floats, weights: Floats) -> Floats:
    """Each fold has a card of its own, so only the ranks within a fold can be pooled."""
    positions = np.unique(scores, return_inverse=True)[1]
    return share_below(np.bincount(positions, weights).astype(np.float64))[positions].round(12)
