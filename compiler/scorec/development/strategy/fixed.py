"""A card whose points are typed into the spec: an expert's, or one that the bank already uses."""

import math
from dataclasses import replace

import numpy as np

from scorec.card.characteristic import Characteristic, Line
from scorec.card.probability import Probability
from scorec.development.classing.candidate import make_candidate
from scorec.development.classing.combine import crossed
from scorec.development.classing.layout import as_written, is_hand_set, with_cuts
from scorec.development.classing.merging import merged
from scorec.development.estimation.estimate import CannotFitError
from scorec.development.estimation.inference import published
from scorec.development.estimation.solution import Solution
from scorec.development.inputs import BuildInputs
from scorec.development.models.binary.regressions import logit_on_score
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.development.result import FitSummary
from scorec.development.strategy.assemble import bare_card
from scorec.development.strategy.cutoffs import count_development
from scorec.development.strategy.fixed_points import with_given_points
from scorec.development.strategy.scaling import Scaled, anchor_line, exact_points, scaling_record
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Floats, Table
from scorec.expr.tree import number_text
from scorec.records.model import ModelRecord, Term
from scorec.records.selection import SelectionRecord, SelectionStatus
from scorec.reports.wording.models import TURN_ROUND, fixed_card_paragraph
from scorec.reports.wording.selection import LISTED_IN_SPEC
from scorec.reports.wording.selection_reasons import PlainReason
from scorec.spec.plan import CandidatePlan, Plan


def fixed_card(inputs: BuildInputs) -> tuple[Scaled, FitSummary]:
    """Takes the place of fitting and scaling. The PD follows from the stated scale, or else is fitted to the score."""
    plan, population = inputs.plan, inputs.population
    options = plan.spec.scaling
    scaled, warnings = typed_points(plan)
    stated = bool(options.model_fields_set & {"points", "odds", "pdo"})
    solution = None
    if stated:
        offset, factor = anchor_line("logit", options)
        probability: Probability | None = Probability(link="logit", intercept=offset / factor, slope=-1 / factor)
    else:
        solution = _regression_on_score(inputs, scaled)
        probability = _fitted_pd(solution, inputs.definition.good_weight) if solution else None
    sample = population.modelled_rows()
    candidates = tuple(
        replace(make_candidate(each, sample, characteristic), unusable=None)
        for each, characteristic in zip(plan.candidates, scaled.characteristics, strict=True)
    )
    selection = SelectionRecord(
        method="none",
        description=LISTED_IN_SPEC,
        statuses={each.name: SelectionStatus("given", str(PlainReason.GIVEN)) for each in candidates},
    )
    record = scaling_record(probability, options) if probability else None
    method = fixed_card_paragraph(plan.spec.model, has_pd=probability is not None, stated=stated)
    model = ModelRecord(type=plan.spec.model.type, method=method, terms=_pd_terms(solution) if solution else ())
    summary = FitSummary(candidates, model, selection, None, warnings, solution)
    return replace(scaled, probability=probability, record=record), summary


def typed_points(plan: Plan) -> tuple[Scaled, tuple[Problem, ...]]:
    """The base points and the characteristics with theirs, and warnings about rows for which the spec gives none."""
    characteristics = []
    warnings: list[Problem] = []
    errors: list[Problem] = []
    for candidate in plan.candidates:
        try:
            characteristic, doubts = with_given_points(candidate, _bins(candidate), plan.spec.scaling.decimals)
        except ScorecError as error:
            errors += error.problems
        else:
            characteristics.append(characteristic)
            warnings += doubts
    if errors:
        raise ScorecError(*errors)
    base = exact_points(float(plan.spec.scaling.base_points), plan.spec.scaling.decimals, ("scaling", "base_points"))
    return Scaled(tuple(characteristics), base, None, None), tuple(warnings)


def _bins(plan: CandidatePlan) -> Characteristic:
    key = ("characteristics", plan.name)
    if plan.options.kind == "linear":
        if plan.options.clamp is None:
            raise ScorecError("a linear term of a fixed card needs `clamp: [low, high]`", key=key)
        return merged(plan, with_cuts(plan, (), Line(low=plan.options.clamp[0], high=plan.options.clamp[1])))
    if not all(map(is_hand_set, plan.parts or (plan,))) or plan.options.points is None:
        hint = "such as {bins: [25, 40], points: [10, 25, 40]} or {points: {own: 30, rent: 10}}"
        raise ScorecError(f'in a fixed card, "{plan.name}" needs `bins` or `groups`, and `points`', hint=hint, key=key)
    return merged(plan, crossed(plan, list(map(as_written, plan.parts))) if plan.parts else as_written(plan))


def _fitted_pd(solution: Solution, good_weight: float) -> Probability:
    intercept, slope = published(solution)[0]
    return Probability(link="logit", intercept=intercept - math.log(good_weight), slope=slope)


def _pd_terms(solution: Solution) -> tuple[Term, ...]:
    """Without errors, which the lines of a count table cannot give under every kind of weight."""
    intercept, slope = published(solution)[0]
    return Term(name="intercept", estimate=intercept), Term(name="score", estimate=slope)


def _regression_on_score(inputs: BuildInputs, scaled: Scaled) -> Solution | None:
    """A logistic regression of bad on the score, where development has both classes."""
    plan = inputs.plan
    counts = count_development(inputs, bare_card(plan, scaled))
    counts = counts.where(counts.is_account)
    if not all(counts.outcomes):
        return None
    scores = counts["score"]
    mean, deviation = float(scores.mean()), float(scores.std())
    # Each line of the count table stands for its rows, with their weight.
    outcome = np.where(counts.defaulted, Outcome.BAD, Outcome.GOOD).astype(np.int8)
    sample = Sample(Table.of({}, len(scores)), outcome, counts["weight"] / counts["factor"])

    def no_pd(cause: str) -> ScorecError:
        hint = "state the PD instead, with `scaling.points`, `odds` and `pdo`"
        return ScorecError(f"{cause}, so no PD can be fitted", hint=hint, key=("model", "type"))

    message = "higher scores are not safer in this data, so no PD can be fitted"
    not_safer = ScorecError(message, hint=TURN_ROUND, key=("model", "type"))
    good_scores, bad_scores = (scores[sample.outcome == each] for each in (Outcome.GOOD, Outcome.BAD))
    if np.ptp(scores) == 0:
        raise no_pd(f"every good and bad in development has the same score, {number_text(good_scores[0])}")
    if good_scores.max() <= bad_scores.min():
        raise not_safer
    try:
        solution = logit_on_score("score", scores, mean, deviation, sample)
    except CannotFitError:
        raise no_pd(_separation(good_scores, bad_scores)) from None
    if solution.parameters[1] >= 0:
        raise not_safer
    return solution


def _separation(goods: Floats, bads: Floats) -> str:
    """Why a regression on these scores has no maximum."""
    if bads.max() < goods.min():
        return "the score parts goods from bads completely"
    lowest, highest = number_text(goods.min()), number_text(bads.max())
    return f"no good scores below {lowest} and no bad above {highest}, which all but parts them"
