"""`scorec.sklearn`."""

import importlib
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.utils.estimator_checks import check_estimator

import scorec
from scorec import ScorecError
from scorec.sklearn import ScorecardClassifier, WoeEncoder
from tests.books import book

LOANS = book(3000).dropna(subset="max_days_past_due")
X = LOANS[["bureau_score", "housing", "card_utilisation", "purpose"]].astype({"purpose": "category"})
Y = (LOANS.max_days_past_due >= 90).astype(int).rename("defaulted")
GROUPS = {"characteristics": {"housing": {"groups": [["own", "mortgage"], ["rent", "other", "parents"]]}}}
OWNS = X.housing.isin(["own", "mortgage"])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("estimator", [ScorecardClassifier(), WoeEncoder()], ids=repr)
def test_scikit_learns_own_checks_pass(estimator):
    results = check_estimator(estimator)
    assert {each["check_name"] for each in results if each["status"] != "passed"} <= {"check_array_api_input"}


def test_the_woe_is_that_of_all_the_rows_with_their_weights():
    weight = 1 + np.arange(len(X)) % 4
    counts = pd.crosstab(OWNS, Y, weight, aggfunc="sum", normalize="columns")
    encoded = WoeEncoder(GROUPS).set_output(transform="pandas").fit_transform(X, Y, sample_weight=weight)
    assert list(encoded) == ["housing"] and encoded.index.equals(X.index)
    assert encoded.housing.to_numpy() == approx(OWNS.map(np.log(counts[0] / counts[1])).to_numpy())


@pytest.mark.parametrize(
    ("labels", "options"), [((0, 1), {}), (("good", "bad"), {}), ((2, 1), {"bad_label": 1}), ((False, True), {})]
)
def test_bads_get_the_low_scores_and_their_own_column_whatever_they_are_called(labels, options):
    spec = GROUPS | {"selection": {"method": "none"}, "model": {"penalty": 0}, "scaling": {"decimals": 2}}
    classifier = ScorecardClassifier(spec, **options).fit(X, Y.map(dict(enumerate(labels))))
    bad = classifier.predict_proba(X)[:, classifier.classes_.tolist().index(labels[1])]
    assert bad == approx(Y.groupby(OWNS).transform("mean").to_numpy(), rel=1e-3)
    assert classifier.card_.score(X).pd.to_numpy() == approx(bad)


@pytest.mark.filterwarnings("ignore:every row gets the same PD")
def test_they_work_in_a_pipeline_and_in_a_search_over_keys_of_the_spec():
    pipeline = make_pipeline(WoeEncoder(), LogisticRegression())
    assert cross_val_score(pipeline, X.to_numpy(), Y, cv=2, scoring="roc_auc", error_score="raise").min() > 0.6
    spec = {"binning": {"min_share": 0.1}, "characteristics": ["bureau_score"]}
    grid = {"spec__characteristics__bureau_score__bins": [[450], [620, 680]]}
    search = GridSearchCV(ScorecardClassifier(spec), grid, cv=2, scoring="roc_auc", error_score="raise").fit(X, Y)
    assert "[620, 680)" in set(search.best_estimator_.card_.table().bin)
    assert spec["characteristics"] == ["bureau_score"]


def test_the_encoder_selects_only_if_the_spec_does_and_never_reads_the_index():
    leaking = X.set_index(Y.rename("leak"))
    assert WoeEncoder().fit(leaking, Y).get_feature_names_out().tolist() == list(X)
    assert len(WoeEncoder({"selection": {"max_characteristics": 1}}).fit(leaking, Y).woe_) == 1


def test_a_fitted_classifier_gives_its_build_and_no_other():
    classifier = ScorecardClassifier(GROUPS | {"outputs": {"dialects": ["sqlite"]}}).fit(X, Y)
    build = classifier.build(X, Y)
    assert build.card == classifier.card_ and build.evidence["samples"]["development"]["rows"] == len(X)
    assert scorec.monitor(build, X.assign(defaulted=Y)).report["overall"]["bads"] == Y.sum()
    with pytest.raises(ScorecError, match="another card"):
        classifier.build(X[:1500], Y[:1500])


def test_with_nothing_to_select_every_row_gets_the_bad_rate_and_a_warning():
    with pytest.warns(UserWarning, match="every row gets the same PD"):
        classifier = ScorecardClassifier().fit(np.ones((40, 1)), [0, 0, 0, 1] * 10)
    assert classifier.card_ is None and classifier.predict_proba([[1]]).tolist() == [[0.75, 0.25]]
    with pytest.warns(UserWarning, match="every row gets the same PD"):
        classifier.set_params(spec__model__population_bad_rate=0.02).fit(np.ones((40, 1)), [0, 0, 0, 1] * 10)
    assert classifier.predict_proba([[1]]).tolist() == [[0.98, 0.02]]


def test_a_key_of_one_characteristic_keeps_the_columns_that_were_candidates():
    key = {"spec__characteristics__housing__max_bins": 2}
    assert set(WoeEncoder().set_params(**key).fit(X, Y).woe_) == set(X)
    listed = WoeEncoder().set_params(**key, spec__characteristics=["housing", "purpose"])
    assert set(listed.fit(X, Y).woe_) == {"housing", "purpose"}


def test_the_encoder_warns_of_the_nan_of_a_linear_term():
    encoder = WoeEncoder({"characteristics": {"card_utilisation": {"as": "linear"}}}).fit(X, Y)
    with pytest.warns(UserWarning, match="empty in the 3 rows"):
        encoder.transform(X[:3].assign(card_utilisation=np.nan))


def test_a_column_that_was_empty_may_later_hold_text_and_no_error_names_a_flag():
    encoder = WoeEncoder().fit(X.assign(housing=None), Y).set_output(transform="pandas")
    assert encoder.transform(X).housing.to_numpy() == approx(0)
    with pytest.raises(ScorecError, match="bureau_score") as refused:
        encoder.transform(X.assign(bureau_score="high"))
    assert "--" not in str(refused.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"spec": {"target": {"bad": "x = 1"}}}, "cannot have `target`"),
        ({"spec": "loans.yaml"}, "a mapping"),
        ({"spec": {"binning": {"max_bin": 3}}}, 'did you mean "max_bins"'),
        ({"bad_label": "bad"}, "y has 0 and 1"),
    ],
)
def test_a_wrong_parameter_is_refused_in_words(options, message):
    with pytest.raises(ScorecError, match=message):
        WoeEncoder(**options).fit(X, Y)


def test_without_scikit_learn_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "sklearn", None)
    monkeypatch.delitem(sys.modules, "scorec.sklearn")
    with pytest.raises(ImportError, match="pip install scikit-learn"):
        importlib.import_module("scorec.sklearn")
