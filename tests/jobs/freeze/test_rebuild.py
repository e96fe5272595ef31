"""A frozen spec rebuilds to the same card."""

import numpy as np
import pandas as pd
import pytest
import yaml

import scorec
from scorec.card.file import card_text
from scorec.evidence.search_history import with_search_history
from scorec.jobs.demo.loan_book import make_book
from scorec.jobs.freeze.job import freeze
from scorec.records.file import evidence_text, read_evidence
from scorec.spec.model_types import MODEL_TYPES
from scorec.support.folder import write_folder
from tests.books import developed, measured
from tests.development.classing.books import drawn, spec_for

LOANS = {
    "scorec": 1,
    "name": "loans",
    "data": {"id": "application_id"},
    "derive": {"debt_to_income": "debt / income"},
    "exclusions": [{"name": "Immature", "when": "months_on_book < 12"}],
    "target": {
        "rejected": "status = 'declined'",
        "bad": "max_days_past_due >= 90",
        "indeterminate": "max_days_past_due BETWEEN 30 AND 89",
        "time": "months_to_event",
        "horizon": 12,
    },
    "binning": {"max_bins": 4},
    "characteristics": {
        "bureau_score": {"special": [-1, -9]},
        **dict.fromkeys(["debt_to_income", "card_utilisation", "housing", "purpose", "term_months", "channel"]),
    },
    "decision": {"cutoff": {"approval_rate": 0.8}},
}


@pytest.fixture(scope="module")
def loans():
    return make_book(8000, 1)


def rebuilt(folder, spec, frame):
    """The first build's evidence, once the frozen spec has been shown to give its card; and the frozen spec."""
    (folder / "spec.yaml").write_text(yaml.safe_dump(spec, sort_keys=False), encoding="utf-8")
    card, evidence = measured(folder / "spec.yaml", frame)
    # Only what freezing reads is written, to spare the time that the other artefacts take.
    stored = {"card.json": card_text(card), "evidence.json": evidence_text(evidence)}
    write_folder(folder / "build", stored, "build")
    frozen = freeze(folder / "spec.yaml", folder / "build", folder / "frozen.yaml")
    again = developed(frozen.path, frame)
    assert again.card.fingerprint == card.fingerprint
    assert not [each for each in again.warnings if each.message not in "".join(evidence.warnings)]
    # The evidence of the first build stands in for that of the second, which would take as long again.
    if history := with_search_history(again.plan.spec, again.card, evidence).search_history:
        assert (history.changes, history.definitions, history.model) == ({}, (), evidence.model.type)
        assert history.candidates.keys() == evidence.characteristics.keys()
    return read_evidence(folder / "build"), yaml.safe_load(frozen.text)


@pytest.mark.parametrize("type", [type for type in MODEL_TYPES if type != "fixed"])
def test_for_every_model_type(tmp_path, loans, type):
    first, frozen = rebuilt(tmp_path, {**LOANS, "model": {"type": type}}, loans)
    assert frozen["model"]["type"] == first.model.type != "auto"
    assert frozen["selection"] == {"method": "none"}
    assert all("bins" in each or "groups" in each for each in frozen["characteristics"].values())


@pytest.mark.parametrize(
    ("model", "rejects"),
    [
        ({"type": "woe", "refit": True}, {"method": "fuzzy", "keep": ["channel", "housing"]}),
        ({"type": "logit", "merge_p_value": 0.1}, {"method": "parcelling"}),
        ({"type": "additive", "refit": True}, {"method": "hard_cutoff"}),
        ({"type": "partial_proportional_odds", "refit": True}, {"method": "reweight"}),
    ],
)
def test_with_rejects_and_a_refit(tmp_path, loans, model, rejects):
    selection = {"method": "stepwise", "max_characteristics": 3}
    first, _ = rebuilt(tmp_path, {**LOANS, "model": model, "rejects": rejects, "selection": selection}, loans)
    assert sum(each.selected for each in first.characteristics.values()) <= 3


def test_keys_that_only_auto_had_a_use_for_become_comments(tmp_path, loans):
    spec = {**LOANS, "model": {"type": "auto", "among": ["woe", "logit"]}, "samples": {"holdout": 0, "seed": 7}}
    first, frozen = rebuilt(tmp_path, spec, loans[:3000])
    assert (frozen["model"], frozen["samples"]) == ({"type": first.model.type}, {"holdout": 0})
    assert "chosen by 5-fold cross-validation" in frozen["history"]["search"]


def test_a_fixed_card_keeps_its_points(tmp_path, loans):
    points = {"bureau_score": {"bins": [600], "points": [10, 30], "missing_points": 5}}
    spec = {**LOANS, "binning": {}, "model": {"type": "fixed"}, "characteristics": points}
    assert rebuilt(tmp_path, spec, loans)[1] == spec


ODD_TEXTS = [
    "other",
    "missing",
    "any",
    "null",
    "NO",
    "no",
    "01",
    "1.10",
    "a, b",
    "x: y #z",
    "größe",
    'a"b',
    "a\nb",
    "😀",
]


@pytest.mark.parametrize("type", ["woe", "additive"])
def test_with_every_kind_of_characteristic_and_awkward_text(tmp_path, type):
    rng = np.random.default_rng(0)
    z, code = rng.normal(size=(4, 6000)), rng.integers(0, len(ODD_TEXTS), 6000)
    texts = np.array(ODD_TEXTS, object)[code]
    texts[:20], texts[20:200] = ["seldom"] * 9 + ["hardly"] * 9 + ["unnamed"] * 2, None
    count = np.where(rng.random(6000) < 0.1, np.nan, z[1].round())
    columns = {"Debt Ratio": z[0] * 1e-7, "count": count, "yes": z[2] > 0, "text": texts, "code": code % 5 * 1.5}
    grade = np.array(["D", "C", "B", "A"])[np.digitize(z[3], [-1, 0, 1])]
    frame = drawn(-1 + 0.5 * z.sum(axis=0) + np.sin(code), **columns, grade=grade, noise=rng.normal(size=6000))
    listed = {
        "Debt Ratio": {"closed": "right", "missing_as": "worst"},
        "count": {"special": [-2], "merge": [["missing", 0]], "special_as": "nearest"},
        "text": {"other_as": "nearest"},
        "code": {"as": "categories", "merge": [[0, 6]]},
        "grade": {"order": ["A", "B", "C", "D"]},
        "line": {"from": "noise", "as": "linear"},
        "three": {"from": "Debt Ratio", "bins": [-1e-7, 1e-7], "merge": [["missing", 0]]},
        "cross": {"combine": ["three", "yes", "text"], "missing_as": "neutral"},
    }
    force = [name for name in listed if name != "three"]
    spec = spec_for(characteristics=listed, selection={"force": force}, model={"type": type})
    first, frozen = rebuilt(tmp_path, spec, frame)
    assert (
        [name for name, each in first.characteristics.items() if each.selected]
        == force
        == list(frozen["characteristics"])
    )
    assert frozen["characteristics"]["text"]["rare"] == ["hardly", "seldom"]


def test_changing_the_holdout_rows_changes_nothing_in_the_card(loans):
    spec = {**LOANS, "samples": {"holdout": "tested"}}
    frame = loans.assign(tested=np.arange(len(loans)) % 3 == 0)
    other = make_book(len(loans), 2).assign(housing="own", application_id=frame.application_id, tested=True)
    changed = pd.concat([frame[~frame.tested], other[frame.tested][:2000]])
    one, two = scorec.build(spec, data=frame), scorec.build(spec, data=changed)
    assert one.evidence["samples"]["holdout"] != two.evidence["samples"]["holdout"]
    assert one.card.fingerprint == two.card.fingerprint
