"""`woe`: a logistic regression on weights of evidence, with its default filters, penalty and search."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from scorec.development.classing.candidate import Candidate
from scorec.development.estimation.design import Design, restricted_to
from scorec.development.estimation.estimate import estimate
from scorec.development.estimation.likelihood import Likelihood
from scorec.development.estimation.solution import Solution
from scorec.development.models.binary.regressions import Logit
from scorec.development.models.fit import Fit
from scorec.development.models.fitters import fits
from scorec.development.models.regression import design_of, fit_dropping_failures, regress
from scorec.development.population.sample import Sample
from scorec.development.selection.chance import RealCandidates, chance_freedom, level_for
from scorec.development.selection.result import SelectionResult
from scorec.development.selection.search import search
from scorec.development.selection.shortlist import DEFAULT_FILTERS, Shortlist, screen
from scorec.records.model import Test
from scorec.records.selection import Step
from scorec.reports.wording.selection import default_woe_search
from scorec.reports.wording.selection_reasons import (
    AddsTooLittle,
    ExplainedByChance,
    IvGain,
    PlainReason,
    PValue,
    RemovedAt,
    SelectionReason,
    WeakestOfTooMany,
)
from scorec.spec.spec import Spec

# The usual floor of 0.02 would drop a rare flag of high risk, so the test against chance does that job.
_AUTOMATIC_FILTERS = DEFAULT_FILTERS.model_copy(update={"min_iv": 0.002})

# In a large book everything is significant, so a characteristic must also add about this much IV to the others.
_LEAST_GAIN = 0.001

_RIDGE = 2.0
_RIDGE_PER_FREEDOM = 0.7


@dataclass(frozen=True)
class _Removal:
    """One step of the backward elimination."""

    name: str
    reason: SelectionReason
    test: Test


@fits("woe")
def fit_woe(spec: Spec, candidates: Sequence[Candidate], sample: Sample) -> Fit:
    likelihood = Logit(sample)
    penalty = spec.model.penalty
    automatic = spec.selection.method == "auto" and not spec.selection.names_a_criterion

    def attempt(shortlist: Shortlist) -> Fit:
        design = design_of(shortlist.candidates, sample, likelihood, "woe", penalty or 0.0)
        if penalty is None:
            design = _with_default_ridge(design, shortlist.candidates)
        choose = _default_search if automatic and design else search
        return regress(spec.model, "woe", choose(shortlist, likelihood, design), likelihood, design).to_fit()

    filters = _AUTOMATIC_FILTERS if automatic else DEFAULT_FILTERS
    return fit_dropping_failures(screen(spec.selection, candidates, sample, filters), attempt)


def _with_default_ridge(design: Design, candidates: Sequence[Candidate]) -> Design:
    """The design with its default ridge, which depends on a characteristic's own bins and on nothing else.

    The information on a WOE coefficient is about the characteristic's chi-squared. A ridge in step with the part of
    that which chance supplies takes back what WOE overstates, and fades as the sample grows.
    """
    freedoms = {candidate.name: chance_freedom(candidate) for candidate in candidates}
    return tuple(
        replace(term, ridge=_RIDGE + _RIDGE_PER_FREEDOM * (freedoms[term.characteristic] if term.kind == "woe" else 0))
        for term in design
    )


def _default_search(shortlist: Shortlist, likelihood: Likelihood, design: Design) -> SelectionResult:
    """A test of each candidate against chance, then backward elimination by sign and Wald test."""
    real = RealCandidates.of(shortlist, likelihood)
    dropped = _explained_by_chance(shortlist, real)
    level = level_for(likelihood, small=0.5, ample=0.05)
    removals: list[_Removal] = []
    by_iv = sorted(shortlist.candidates, key=lambda candidate: -round(candidate.iv, 10))
    waiting = [each.name for each in by_iv if each.name not in dropped and each.name not in shortlist.forced]
    names, solution = shortlist.forced, None
    # One that waits because it is too like another gets its turn if that other is removed.
    while (entering := _admissible(shortlist, names, waiting)) or (names and not solution):
        waiting = [name for name in waiting if name not in entering]
        solution = estimate(likelihood, restricted_to(design, [*names, *entering]), solution)
        solution, removed = _eliminated(shortlist, solution, level)
        names = list(solution.characteristics)
        removals = [*removals, *removed]
    dropped |= {name: conflict for name in waiting if (conflict := shortlist.overlap.conflict(name, names))}
    dropped |= {each.name: RemovedAt(step, each.reason) for step, each in enumerate(removals, start=1)}
    tests = {name: solution.wald(at) for name, at in solution.characteristics.items()} if solution else {}
    kept = {name: PValue("wald", test.p_value) for name, test in tests.items()}
    steps = tuple(
        Step(action="remove", characteristic=each.name, reason=str(each.reason), **dict(each.test)) for each in removals
    )
    description = default_woe_search(real.share, real.least, level, _LEAST_GAIN)
    return SelectionResult(real.warn(shortlist), kept, dropped, "auto", description, "wald", steps, near=solution)


def _explained_by_chance(shortlist: Shortlist, real: RealCandidates) -> dict[str, SelectionReason]:
    ranked = sorted(shortlist.candidates, key=lambda each: -round(each.log_bayes_factor, 9))
    # Those that fall short may be needed for `min_characteristics`, so the elimination must judge them.
    optional = [each.name for each in ranked[2 * (shortlist.settings.min_characteristics or 0) :]]
    failing = [name for name in optional if not real.holds(name) and name not in shortlist.forced]
    return {name: ExplainedByChance(real.chances[name]) for name in failing}


def _admissible(shortlist: Shortlist, names: Sequence[str], waiting: Sequence[str]) -> list[str]:
    entering: list[str] = []
    for name in waiting:
        if not shortlist.overlap.conflict(name, [*names, *entering]):
            entering.append(name)
    return entering


def _eliminated(shortlist: Shortlist, fitted: Solution, level: float) -> tuple[Solution, list[_Removal]]:
    """Steps use the quadratic approximation, and a refit confirms them."""
    solution, removals = fitted, []
    while True:
        if removal := _weakest(shortlist, solution, level):
            removals.append(removal)
            solution = solution.without(solution.characteristics[removal.name])
        elif solution is fitted:
            return solution, removals
        else:
            fitted = solution = estimate(solution.likelihood, solution.design, solution)


def _weakest(shortlist: Shortlist, solution: Solution, level: float) -> _Removal | None:
    """The characteristic that should leave next, if any. A wrong sign goes before all else."""
    settings = shortlist.settings
    size = len(solution.characteristics)
    tests = {name: solution.wald(at) for name, at in solution.characteristics.items() if name not in settings.force}
    wrong = [name for name in solution.wrong_signs() if name in tests] if settings.right_signs else []
    name = max(wrong or tests, key=lambda name: (tests[name].p_value, -tests[name].statistic), default=None)
    if name is None:
        return None
    test = tests[name]
    spare = size > (settings.min_characteristics or 0)
    gain = test.statistic * float((1 / solution.likelihood.on_known_outcomes.class_weights).sum())
    if wrong:
        return _Removal(name, PlainReason.WRONG_SIGN, test)
    if spare and test.p_value > level:
        return _Removal(name, AddsTooLittle(PValue("wald", test.p_value)), test)
    if spare and gain < _LEAST_GAIN:
        return _Removal(name, AddsTooLittle(IvGain(gain)), test)
    if settings.max_characteristics and size > settings.max_characteristics:
        return _Removal(name, WeakestOfTooMany(settings.max_characteristics), test)
    return None
