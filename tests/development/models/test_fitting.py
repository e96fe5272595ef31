from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit, logit

from scorec.development.models.fitters import FITTERS
from scorec.development.models.fitting import refit_model
from scorec.errors import ScorecError
from scorec.records.model import ModelRecord
from scorec.records.selection import SelectionRecord
from scorec.spec.load import load_spec
from scorec.stats.links import LINKS
from tests.books import SURVIVAL, THREE_CLASS
from tests.development.classing.books import spec_for
from tests.development.models.books import (
    CHARACTERISTICS,
    KEEP_ALL,
    THREE_CLASSES,
    TIMES,
    applicants,
    column,
    fitted,
    learnt,
    predictor,
)

BOOK = applicants(1200)
BINNED = {"x": {"bins": [-1, 0, 1]}, "z": {"bins": [-0.5, 0.5]}, "home": CHARACTERISTICS["home"]}
TYPES = [type for type in FITTERS if type not in ("additive", "auto")]


def sections(type, **model):
    target = THREE_CLASSES if type in THREE_CLASS else TIMES if type in SURVIVAL else {"bad": "bad = 1"}
    return {"target": target, "model": {"type": type, **model}, "characteristics": BINNED}


@pytest.mark.parametrize("type", TYPES)
def test_a_weight_of_three_equals_three_rows(type):
    weighted = fitted(BOOK, data={"weight": "w"}, **sections(type))
    repeated = fitted(BOOK.loc[BOOK.index.repeat(BOOK.w)], **sections(type))
    assert weighted.selection.fates == repeated.selection.fates
    for field in ("estimate", "std_error", "marginal_effect"):
        assert column(weighted, field) == approx(column(repeated, field), rel=1e-7, nan_ok=True)
    assert (weighted.model.bic, weighted.equation.intercept) == approx(
        (repeated.model.bic, repeated.equation.intercept)
    )
    for name, test in repeated.model.tests.items():
        assert weighted.model.tests[name].statistic == approx(test.statistic)


@pytest.mark.parametrize("type", TYPES)
def test_every_type_ranks_risk_the_right_way_and_its_records_can_be_read_back(type):
    fit = fitted(BOOK, data={"weight": "w", "weight_kind": "sampling"}, **sections(type))
    assert (np.diff(fit.equation.effects["x"].bins[:4]) > 0).all()
    assert ModelRecord.model_validate_json(fit.model.model_dump_json()) == fit.model
    assert SelectionRecord.model_validate_json(fit.selection.model_dump_json()) == fit.selection


@pytest.mark.parametrize("type", TYPES)
def test_a_refit_equals_a_fit_of_the_same_characteristics_on_the_new_rows(type):
    first = fitted(BOOK.head(600), selection={"max_characteristics": 2}, **sections(type))
    spec, _, sample = learnt(BOOK, **sections(type))
    again = refit_model(spec, first, sample)
    free = {"free": [step.name for step in first.model.autofit if not step.tied]} if first.model.autofit else {}
    chosen = {name: BINNED[name] for name in first.equation.effects}
    direct = fitted(BOOK, **{**sections(type, **free), "characteristics": chosen}, selection=KEEP_ALL)
    assert column(again, "estimate") == approx(column(direct, "estimate"))
    assert again.selection == first.selection


@pytest.mark.parametrize("type", ["woe", "logit", "independence", "divergence", "multinomial"])
def test_a_population_bad_rate_moves_a_logits_intercept_by_the_log_ratio_of_the_odds(type):
    plain, moved = (fitted(BOOK, **sections(type, **model)) for model in ({}, {"population_bad_rate": 0.04}))
    observed = (BOOK.grade == 2).mean() if type == "multinomial" else BOOK.bad.mean()
    assert moved.equation.intercept - plain.equation.intercept == approx(logit(0.04) - logit(observed))


@pytest.mark.parametrize(
    "type", ["logit", "probit", "linear", "ordered_logit", "generalized_ordered_logit", "cox", "aft"]
)
def test_the_corrected_pds_average_the_bad_rate_of_a_population_from_which_bads_were_oversampled(type):
    population = applicants(20_000)
    population = population[(population.event == 1) | (population.months >= 12)]
    bad = (population.grade == 2) if type in THREE_CLASS else population.bad == 1
    bad = (population.event == 1) & (population.months <= 12) if type in SURVIVAL else bad
    drawn = population[bad | (population.index % 3 == 0)]
    fit = fitted(drawn, **sections(type, population_bad_rate=float(bad.mean())))
    _, candidates, everyone = learnt(population, **sections(type))
    fit = replace(fit, candidates=candidates)
    assert LINKS[fit.link].probability(predictor(fit, everyone)).mean() == approx(bad.mean(), abs=0.01)
    if fit.second:
        second = replace(fit.second, effects=fit.second.effects or fit.equation.effects)
        assert expit(predictor(fit, everyone, second)).mean() == approx((population.grade > 0).mean(), abs=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"model": {"type": "logit", "ties": "breslow"}}, "`ties` is for `cox`"),
        ({"model": {"encoding": "dummies"}}, "use the type `logit`"),
        ({"model": {"type": "independence", "penalty": 1}}, "no coefficients"),
        ({"model": {"merge_p_value": 0.05}}, "needs a model on dummies"),
        ({"selection": {"p_enter": 0.1, "p_remove": 0.05}}, "enter and leave"),
        ({"selection": {"force": ["a", "b"], "max_characteristics": 1}}, "more characteristics are forced"),
    ],
)
def test_keys_that_contradict_each_other_are_refused(keys, message):
    with pytest.raises(ScorecError, match=message):
        load_spec(spec_for(**keys))
