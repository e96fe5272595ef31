"""statsmodels estimates each model again, and the evidence holds all that anyone else needs to do so."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy.special import expit

import scorec
from scorec.evidence.second_opinion.compare import second_opinion
from scorec.reports.pack.pack import pack_html
from tests.books import developed, measured
from tests.development.classing.books import spec_for
from tests.development.models.books import CHARACTERISTICS, KEEP_ALL, THREE_CLASSES, TIMES, applicants, fitted_on
from tests.reports.documents import number, section, table, text_of

FRAME = applicants(800).assign(
    x=lambda rows: 2e7 + 10 * rows.x, z=lambda rows: rows.z / 1e6, entry=lambda rows: rows.w % 2 * 0.5
)
WEIGHTS = {"none": {}, "frequency": {"weight": "w"}, "sampling": {"weight": "w", "weight_kind": "sampling"}}
MODELS = {
    "probit": ({}, {"bad": "bad = 1"}),
    "linear": ({}, {"bad": "bad = 1"}),
    "additive": ({}, {"bad": "bad = 1"}),
    "ordered_logit": ({}, THREE_CLASSES),
    "partial_proportional_odds": ({"free": ["x"]}, THREE_CLASSES),
    "multinomial": ({}, THREE_CLASSES),
    "cox": ({}, TIMES | {"entry": "entry"}),
    "aft": ({"distribution": "loglogistic"}, TIMES),
}


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("type", MODELS)
def test_both_solvers_agree_under_a_penalty_on_columns_of_any_size(type, weights):
    model, target = MODELS[type]
    fit = fitted_on(FRAME, CHARACTERISTICS, type, model | {"penalty": 5}, target=target, data=WEIGHTS[weights])
    record = second_opinion(fit.solution)
    assert record.largest_difference < 1e-5
    assert (record.model is None) == (
        type in ("partial_proportional_odds", "aft") or (type == "cox" and weights != "none")
    )


def test_a_wrong_estimate_is_noticed():
    solution = fitted_on(FRAME, CHARACTERISTICS).solution
    wrong = replace(solution, parameters=solution.parameters + np.eye(5)[1] * 3e-4)
    assert second_opinion(wrong).largest_difference > 2e-4


def test_a_large_book_is_checked_on_a_sample_even_if_that_lacks_a_rare_bin():
    frame = applicants(9000)
    frame.loc[[1, 4001, 7002], "home"] = "boat"
    home = {"groups": [["family"], ["own"], ["rent"], ["boat"]]}
    spec = spec_for(
        characteristics=CHARACTERISTICS | {"home": home},
        model={"type": "multinomial"},
        selection=KEEP_ALL,
        target=THREE_CLASSES,
    )
    record = second_opinion(developed(spec, frame).solution)
    assert (record.rows, record.all_rows, record.largest_difference < 1e-6) == (2000, False, True)


def test_a_shrunk_fit_can_be_checked_from_the_evidence_and_the_pack_shows_the_plain_one():
    frame = applicants(600)
    card, evidence = measured(spec_for(characteristics=["x", "z", "home"], selection=KEEP_ALL), frame)
    scores = scorec.Card(card).score(frame)
    woes = [
        scores[f"points_{name}"].map({bin.points: bin.model_woe for bin in record.bins if bin.share})
        for name, record in evidence.characteristics.items()
    ]
    x, terms = np.column_stack([np.ones(600), *woes]), evidence.model.terms
    estimates, penalties = (np.array([getattr(term, field) for term in terms]) for field in ("estimate", "penalty"))
    assert len(set(penalties)) > 2
    assert x.T @ (frame.bad - expit(x @ estimates)) == approx(penalties * estimates, abs=1e-6)
    plain = sm.Logit(frame.bad.to_numpy(), x).fit(disp=0).params
    pack = pack_html(card, evidence)
    head, *lines = table(pack, "Estimates")
    assert [number(line[head.index("Plain estimate")]) for line in lines] == approx(plain, abs=6e-4)
    assert "penalised maximum likelihood" in pack
    assert "statsmodels estimated the model again" in text_of(section(pack, "Model"))
