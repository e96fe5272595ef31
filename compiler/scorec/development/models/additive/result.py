"""Turns an additive estimate into a `Fit`, with what the evidence says about it."""

from scorec.development.estimation.inference import model_record
from scorec.development.models.additive.backfit import Backfit
from scorec.development.models.additive.estimate import AdditiveEstimate
from scorec.development.models.additive.pruning import against_own_evidence
from scorec.development.models.equations import equation_of
from scorec.development.models.fit import Fit
from scorec.development.models.regression import extended
from scorec.development.selection.result import SelectionResult
from scorec.errors import Problem
from scorec.reports.wording.models import method_paragraph
from scorec.reports.wording.notes import ADDITIVE_ERRORS, ADDITIVE_PENALTY, reversed_curves
from scorec.spec.sections.model import Model


def additive_fit(
    model: Model, selection: SelectionResult, found: AdditiveEstimate, backfit: Backfit, penalty: float
) -> Fit:
    solution = found.solution
    names = [candidate.name for candidate in selection.candidates]
    against = _reversals(selection, backfit)
    record = extended(
        model_record(solution, model.type, method_paragraph(model)),
        encoding="dummies",
        penalty=penalty,
        vif=selection.vif,
        tests={"wald": found.test(names)},
        characteristic_tests={name: found.test([name]) for name in names},
        notes=[
            *([ADDITIVE_PENALTY] if penalty else []),
            ADDITIVE_ERRORS,
            *([reversed_curves(against)] if against else []),
        ],
        reversed_curves=against,
    )
    equation = equation_of(solution, selection.candidates)
    warnings = (*selection.warnings, *_flat(found))
    return Fit(
        selection.shortlist.all_candidates,
        "logit",
        equation,
        None,
        record,
        selection.record(),
        selection.shortlist,
        solution,
        warnings,
    )


def _flat(found: AdditiveEstimate) -> list[Problem]:
    cause = "has the same points throughout: beside the others it runs against its trend"
    flat = [group.candidate for group in found.groups if not group.basis.size]
    hint = "remove it, or change its `trend`"
    return [Problem(f'"{each.name}" {cause}', hint, each.plan.key, on_key=True) for each in flat]


def _reversals(selection: SelectionResult, backfit: Backfit) -> tuple[str, ...]:
    curves = {curve.name: curve for curve in backfit.curves}
    return tuple(each.name for each in selection.candidates if against_own_evidence(curves[each.name], each))
