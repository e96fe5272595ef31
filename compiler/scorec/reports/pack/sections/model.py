"""Is it sound?"""

from collections.abc import Mapping

from scorec.card.card import Scorecard
from scorec.records.evidence import Evidence
from scorec.records.model import ModelRecord, Term, Test
from scorec.reports.exhibits.correlations import strongest_pairs
from scorec.reports.exhibits.exhibit import TableExhibit, TableLine, facts, marked, tabulate, words
from scorec.reports.formats import (
    NOTHING,
    brief,
    capital,
    count,
    counted,
    fixed,
    general,
    interval,
    listing,
    p_value,
    quotient,
    signed,
)
from scorec.reports.page import Section
from scorec.reports.wording.models import replication_finding
from scorec.spec.model_types import model_type

# Each test's name, and what a small p-value says.
_TESTS = {
    "likelihood_ratio": ("Likelihood ratio", "the terms fit these rows better than none"),
    "wald": ("Wald", "the terms fit these rows better than none"),
    "brant": ("Brant", "one set of slopes does not suit both class boundaries"),
    "parallel_lines": ("Parallel lines", "free slopes fit better than one set"),
    "autofit": ("Tied slopes", "some slopes that were tied do differ"),
    "proportional_hazards": ("Proportional hazards", "some effect changes as accounts age"),
    "merged_bins": ("Merged bins", "merging the bins lost information"),
}
_ASSUMPTIONS = {"brant": "equal slopes", "proportional_hazards": "proportional hazards"}
AS_GIVEN = (
    "This takes the bins and the choice of characteristics as given. Where they came from the same rows, p-values are"
    " too small, and even noise can look significant."
)
_CHI = "Chi² is the test’s statistic, and df its degrees of freedom."


def section(card: Scorecard, evidence: Evidence) -> Section:
    model, matrix = evidence.model, evidence.model.correlations
    brant = "A p-value under 0.05 says that the effect differs between good-or-not and bad-or-not."
    ageing = "A p-value under 0.05 says that the effect changes as accounts age."
    parts = {
        "trials": _trials(model),
        "fit": _fit(model),
        "tests": _tests(evidence),
        "replication": evidence.replication and replication_finding(evidence.replication),
        "estimates": _estimates(model),
        "effects": _effects(model),
        "characteristic_tests": _characteristic_tests(model),
        "brant": _test_table("Brant test of equal slopes", model.brant, brant),
        "autofit": _autofit(model),
        "proportional_hazards": _test_table("Test of proportional hazards", model.proportional_hazards, ageing),
        "correlations": matrix and strongest_pairs("Correlations of the estimates", matrix.names, matrix.values),
        "refit": _refit(evidence),
    }
    return Section("Model", _lead(model), parts)


def _lead(model: ModelRecord) -> str:
    described = model_type(model.type)
    if not described.fitted:
        return "The points were given in the spec and not estimated, so the case for this card is its performance."
    effective = "an effective sample of " if model.robust_errors else ""
    rows = f", fitted on {effective}{counted(round(model.observations), 'account')}" if model.observations else ""
    chosen = " and chosen by cross-validation" if model.cross_validation else ""
    lead = f"The model is {described.title}{rows}{chosen}."
    allowing = "the others and the search for its bins" if model.binning_tests else "the others"
    if weak := doubtful_characteristics(model):
        lead += f" Allowing for {allowing}, the effect of {listing(weak)} could be chance (p of 0.05 or more)."
    elif model.binning_tests:
        lead += f" Each characteristic is significant (p under 0.05), allowing for {allowing} but not for selection."
    if assumption := tested_assumption(model):
        lead += f" The assumption of {assumption[0]} {'stands' if assumption[1] else 'is in doubt'}."
    return lead


def doubtful_characteristics(model: ModelRecord) -> list[str]:
    tests = {**model.characteristic_tests, **model.binning_tests}
    return [name for name, test in tests.items() if test.p_value >= 0.05]


def tested_assumption(model: ModelRecord) -> tuple[str, bool] | None:
    """What the model takes for granted, and whether its test lets that stand."""
    key = model_type(model.type).assumption
    return (_ASSUMPTIONS[key], model.tests[key].p_value >= 0.05) if key and key in model.tests else None


def _fit(model: ModelRecord) -> TableExhibit:
    pairs: TableLine = {
        "Parameters": general(model.parameters),
        "Factor on the estimated penalties" if model_type(model.type).cuts_curves else "Largest ridge penalty": general(
            model.penalty or None
        ),
        "Factor on the sampling weights": general(None if model.weight_scale == 1 else model.weight_scale),
        "Standard errors": "robust" if model.robust_errors else None,
        "Log-likelihood": fixed(model.log_likelihood, 2),
        "Log-likelihood with no characteristics": fixed(model.null_log_likelihood, 2),
        "AIC": fixed(model.aic, 2),
        "BIC": fixed(model.bic, 2),
        "McFadden’s R²": fixed(model.mcfadden_r2),
        "R²": fixed(model.r2),
        "Divergence": fixed(model.divergence),
        "Shift to the population’s bad rate": signed(model.intercept_shift, 4),
        "Rows with a negative class probability": count(model.negative_probability_rows),
    }
    note = (
        "These serve to compare models on the same rows: a log-likelihood nearer 0, and a lower AIC or BIC, is better."
    )
    return facts("Fit statistics", pairs, note if model.log_likelihood is not None else "")


def _test_cells(test: Test) -> TableLine:
    return {"Chi²": fixed(test.statistic, 2), "df": general(test.df), "p-value": p_value(test.p_value)}


def _tests(evidence: Evidence) -> TableExhibit:
    model = evidence.model
    lines: list[TableLine] = []
    for key, test in model.tests.items():
        name, meaning = _TESTS.get(key, (capital(key.replace("_", " ")), ""))
        lines.append({"Test": name, "A p-value under 0.05 says that": words(meaning), **_test_cells(test)})
    note = f"{_CHI} {AS_GIVEN} Only the Gini on rows that the card did not learn from shows that it works."
    if evidence.rejects and evidence.rejects.inferred_bad_rate is not None:
        note += " The likelihood ratio also counts inferred outcomes as if they were known."
    return tabulate("Tests of the whole model", lines, note)


def _characteristic_tests(model: ModelRecord) -> TableExhibit:
    lines: list[TableLine] = []
    for name, test in model.characteristic_tests.items():
        line = {"Characteristic": name, **_test_cells(test)}
        if fairer := model.binning_tests.get(name):
            line |= {f"{head}, allowing for binning": cell for head, cell in _test_cells(fairer).items()}
        lines.append(line)
    note = f"A p-value under 0.05 says that it adds to what the others tell. {_CHI} {AS_GIVEN}"
    if model.binning_tests:
        note += (
            " The last columns bear no penalty, and count a degree of freedom for each bin and three for each cut that"
            " was searched for. That is cautious, but does not allow for selection."
        )
    return tabulate("Wald test of each characteristic", lines, note)


def _test_table(title: str, tests: Mapping[str, Test], note: str) -> TableExhibit:
    return tabulate(title, [{"Characteristic": name, **_test_cells(test)} for name, test in tests.items()], note)


def _by_characteristic(model: ModelRecord, lines: Mapping[str, TableLine]) -> dict[str, list[TableLine]]:
    """Dummies go under their characteristic and its reference bin; other terms go first."""
    groups: dict[str, list[TableLine]] = {"": []}
    shared = "both" if any(term.bin and term.equation for term in model.terms) else None
    for term in model.terms:
        if term.name in lines:
            reference = model.references.get(term.characteristic or "")
            group = f"{term.characteristic}, against {brief(reference)}" if term.bin and reference else ""
            name = brief(term.bin, 90) if term.bin and group else term.name
            equation = (term.equation or shared) if group else None
            groups.setdefault(group, []).append({"Term": name, "Equation": words(equation), **lines[term.name]})
    return groups


def _span(ends: tuple[float, float] | None) -> str:
    return " to ".join(_estimate(end, ends[1] - ends[0]) for end in ends) if ends else NOTHING


def _estimate(value: float | None, error: float | None = None) -> str:
    """Three decimals, unless that is too coarse for its error, as for a linear term on a large scale."""
    if value and (abs(value) >= 1e6 or (error or abs(value)) < 0.002):
        return general(value, 6 if abs(value) > 0.1 else 3)
    return fixed(value)


def _estimates(model: ModelRecord) -> TableExhibit:
    def line(term: Term) -> TableLine:
        return {
            "Estimate": _estimate(term.estimate, term.std_error),
            "Standard error": _estimate(term.std_error),
            "95% interval": _span(term.interval),
            "z": fixed(term.z, 2),
            "p-value": p_value(term.p_value),
            "Penalty": general(term.penalty or None),
            "Plain estimate": _estimate(term.plain_estimate, term.std_error),
        }

    safer = model_type(model.type).positive_is_safer
    sign = "a later default" if safer else "more risk"
    note = f"Before scaling and rounding. A positive estimate means {sign}; z is the estimate over its standard error."
    if model.encoding == "woe" and not safer:
        note += " As a higher WOE is safer, estimates on WOE should be negative."
    if any(term.plain_estimate is not None for term in model.terms):
        note += " The plain estimate is that of maximum likelihood, with no penalty."
    if model.penalties:
        note += " The penalties are in evidence.json."
    if any(term.p_value is not None for term in model.terms):
        note += f" {AS_GIVEN}"
    return tabulate("Estimates", _by_characteristic(model, {term.name: line(term) for term in model.terms}), note)


def _effects(model: ModelRecord) -> TableExhibit:
    lines: dict[str, TableLine] = {
        term.name: {
            capital(model.ratio_name or "ratio"): _estimate(term.ratio, term.std_error),
            "95% interval": _span(term.ratio_interval),
            "Marginal effect on PD": _estimate(term.marginal_effect, term.std_error),
            "Elasticity": fixed(term.elasticity),
        }
        for term in model.terms
        if term.characteristic and (term.ratio is not None or term.marginal_effect is not None)
    }
    note = (
        "For an average applicant, and one more unit of the term (for a bin, being in it). A ratio of 1 is no"
        " effect; a marginal effect of 0.01 is one percentage point of PD; elasticity is the percentage change in PD"
        " for 1% more of the term. Like the p-values, the intervals take the bins and the selection as given."
    )
    return tabulate("The size of each effect", _by_characteristic(model, lines), note)


def _autofit(model: ModelRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {"Term": step.name, "Slopes": words("tied" if step.tied else "free"), "p-value": p_value(step.p_value)}
        for step in model.autofit
    ]
    return tabulate("Which slopes were tied", lines, "In order. Slopes are tied while a test cannot tell them apart.")


def _trials(model: ModelRecord) -> TableExhibit:
    lines: list[TableLine] = [
        {
            "Model": marked(trial.name + (" (chosen)" if trial.chosen else ""), trial.chosen),
            "Characteristics": general(trial.characteristics, 3),
            "Mean Gini": fixed(trial.gini),
            "Range over folds": interval(min(trial.fold_ginis, default=None), max(trial.fold_ginis, default=None)),
            "Gain": signed(trial.gain),
            "Its standard error": fixed(trial.gain_std_error),
        }
        for trial in model.cross_validation
    ]
    note = (
        "Simplest first. Each was fitted on parts of the development sample and measured on the rest (a fold). The gain"
        " is in Gini, over a simpler model. The hold-out played no part in the choice."
    )
    return tabulate("The models that were tried", lines, note)


def _refit(evidence: Evidence) -> TableExhibit | None:
    if not evidence.refit or not evidence.refit.first_model:
        return None
    first = {term.name: term for term in evidence.refit.first_model.terms}
    lines: list[TableLine] = [
        {
            "Term": term.name,
            "On development": _estimate(before.estimate, before.std_error),
            "On all samples": _estimate(term.estimate, term.std_error),
            "Change, in standard errors": signed(quotient(term.estimate - before.estimate, before.std_error), 2),
        }
        for term in evidence.model.terms
        if (before := first.get(term.name))
    ]
    return tabulate("Estimates before and after the refit", lines, "A change of more than 2 would be a surprise.")
