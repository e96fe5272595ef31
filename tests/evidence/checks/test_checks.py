"""A sound card passes every check; each fault trips its own."""

import numpy as np
import pytest
from pytest import approx

import scorec
from scorec.evidence.checks import drift
from scorec.evidence.checks.verdict import Limit
from scorec.spec.sections.checks import Checks
from tests.evidence.books import DRIVERS, applicants, build, checks_of, outcomes

LISTED = dict.fromkeys(DRIVERS)
FULL = {"data": {"date": "day"}, "prohibited": ["sex"], "decision": {"cutoff": {"approval_rate": 0.6}}}
EVERY_CHECK = [
    "gini_gap", "bads", "smallest_bin", "characteristics", "largest_tie", "signs", "significance", "collinearity",
    "leak", "score_psi", "characteristic_psi", "bin_order", "calibration", "adverse_impact", "ranking", "replication",
    "twins",
]  # fmt: skip


def run(frame, **sections):
    return checks_of(build(frame, **sections).evidence)


def tripped(checks, name, *words):
    check = checks[name]
    beyond = check["value"] > check["limit"] if check["bound"] == "max" else check["value"] < check["limit"]
    return check["status"] == "warn" and beyond and all(word in check["message"] for word in words)


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_card_passes_every_check(seed):
    checks = run(applicants(20_000, seed), **FULL)
    assert {name: check["status"] for name, check in checks.items()} == dict.fromkeys(EVERY_CHECK, "pass")


def test_limits_in_the_spec_are_applied_exactly():
    strict = {
        "bads": {"min": 5000},
        "smallest_bin": {"min": 0.3},
        "characteristics": {"min": 6},
        "largest_tie": {"max": 0.001},
        "significance": {"max": 0},
        "collinearity": {"max": 1},
        "leak": {"max": 0.1},
        "score_psi": {"max": 0.0001},
        "characteristic_psi": {"max": 0.0001},
        "calibration": {"min": 1},
        "adverse_impact": {"min": 1},
    }
    frame = applicants(3000)
    frame.loc[frame["test"] == 1, "bad"] = outcomes(frame["risk"] + 0.2)
    checks = run(frame, **FULL, checks=strict)
    for name, limit in strict.items():
        assert tripped(checks, name), name
        assert [checks[name]["limit"]] == list(limit.values())


@pytest.fixture(scope="module")
def overfitted():
    frame = applicants(6000)
    return frame.assign(bad=frame["bad"].where(frame["test"] == 0, outcomes(frame["risk"] / 3 - 1)))


def test_a_fall_in_gini_is_a_share_of_developments(overfitted):
    evidence = build(overfitted).evidence
    checks, then, now = checks_of(evidence), *(sample["gini"] for sample in evidence["samples"].values())
    assert tripped(checks, "gini_gap", "hold-out", "standard error")
    assert (checks["gini_gap"]["value"], checks["gini_gap"]["limit"]) == (approx(1 - now / then), 0.1)
    in_points = run(overfitted, checks={"gini_gap": {"absolute": True}})["gini_gap"]
    assert (in_points["value"], in_points["limit"]) == (approx(then - now), 0.05)


def test_a_small_sample_widens_a_default_limit_but_not_a_stated_one():
    frame, halves = applicants(700, seed=2), {name: {"bins": [0]} for name in DRIVERS}
    lenient = run(frame, characteristics=halves)["gini_gap"]
    exact = run(frame, characteristics=halves, checks={"gini_gap": {"max": 0.1}})["gini_gap"]
    assert lenient["status"] == "pass"
    assert 0.1 < lenient["value"] <= lenient["limit"]
    assert "within sampling error" in lenient["message"]
    assert (exact["status"], exact["limit"]) == ("warn", 0.1)


def test_severity_fails_waives_or_switches_off(overfitted):
    failed = build(overfitted, checks={"gini_gap": {"max": 0.1, "severity": "fail"}, "bads": "fail", "leak": False})
    checks = checks_of(failed.evidence)
    assert (checks["gini_gap"]["status"], checks["bads"]["status"], failed.passed) == ("fail", "pass", False)
    assert "leak" not in checks
    waived = build(overfitted, checks={"gini_gap": {"severity": "fail", "waiver": "Known."}})
    check = checks_of(waived.evidence)["gini_gap"]
    assert (check["status"], check["waiver"], waived.passed) == ("warn", "Known.", True)


def test_a_check_that_cannot_be_run_is_left_out_unless_the_spec_asks_for_it():
    checks = run(applicants(2000), samples={"holdout": 0}, checks={"gini_gap": "fail", "age_62": {"field": "age"}})
    assert (checks["gini_gap"]["status"], checks["gini_gap"]["value"]) == ("warn", None)
    assert checks["age_62"]["message"] == 'Not checked: there is no field "age".'
    assert "score_psi" not in checks


def test_dummies_need_more_bads():
    frame = applicants(2000)
    assert tripped(run(frame, model={"type": "logit"}), "bads", "1,200")
    assert tripped(run(frame[:800]), "bads", "150")


def test_a_small_bin_trips_unless_its_risk_stands_out():
    frame = applicants()
    assert tripped(run(frame, characteristics=LISTED | {"a": {"bins": [0, 0.02]}}), "smallest_bin", "[0, 0.02) of a")
    assert run(frame, characteristics=LISTED | {"a": {"bins": [-2, 0]}})["smallest_bin"]["status"] == "pass"


def test_few_characteristics_and_ties_name_their_cause():
    frame = applicants(4000)
    checks = run(frame, characteristics=["a"])
    assert tripped(checks, "characteristics")
    assert tripped(checks, "largest_tie", "same bins", '" of a.', "finer bins")
    assert tripped(run(frame, scaling={"pdo": 3}), "largest_tie", "scaling.pdo")


def test_a_tie_among_applicants_with_no_record_names_their_bins():
    frame = applicants(4000)
    frame.loc[frame.index % 10 == 0, DRIVERS] = -9
    options = {"binning": {"special": [-9]}, "characteristics": LISTED}
    checks = run(frame, **options)
    assert tripped(checks, "largest_tie", '"special -9" of all 5 characteristics', "by a rule")
    assert "needs more characteristics" not in checks["largest_tie"]["message"]
    frame["e"] = frame["e"].replace(-9, np.nan)
    assert tripped(run(frame, **options), "largest_tie", '"special -9" of 4 characteristics and "missing" of e')


def test_drift_is_listed_by_characteristic_with_its_own_places():
    places = [("a", "2024-01", 0.2), ("b", "2024-02", 0.3), ("b", "2024-03", 0.5), ("c", "2024-03", 0.01)]
    figures = [drift.DriftFigure(*place, size=10_000, development_size=10_000) for place in places]
    message = drift.psi_finding(Limit.of(Checks(), "characteristic_psi"), figures).message
    assert message.endswith("Over the limit: b (in 2024-03 and 2024-02) and a (in 2024-01).")


def test_a_flipped_sign_and_collinearity_are_named():
    frame = applicants()
    frame["echo"] = frame["a"] + np.random.default_rng(1).normal(0, 0.25, len(frame))
    frame["bad"] = outcomes(frame["risk"] - frame["a"] + frame["echo"])
    checks = run(frame, characteristics=[*DRIVERS, "echo"])
    assert tripped(checks, "signs", "in echo")
    assert tripped(checks, "collinearity", "echo")


def test_an_adjustment_that_swaps_two_bins_trips_the_signs():
    adjustments = [{"characteristic": "a", "bin": 2, "add": -30, "reason": "Caution"}]
    checks = run(applicants(), characteristics=LISTED | {"a": {"bins": [-1, 0, 1]}}, adjustments=adjustments)
    assert tripped(checks, "signs", "in a.")


def test_an_additive_card_answers_to_its_own_trends():
    sections = {"model": {"type": "additive"}, "characteristics": LISTED | {"a": {"bins": [-1, 0, 1], "trend": "up"}}}
    frame, adjustment = applicants(3000), {"characteristic": "a", "bin": 2, "add": -40, "reason": "Caution"}
    assert run(frame, **sections)["signs"]["status"] == "pass"
    assert tripped(run(frame, **sections, adjustments=[adjustment]), "signs", "trend in a.")


def test_noise_is_not_significant_and_a_leak_is_suspected():
    frame, random = applicants(4000), np.random.default_rng(3)
    frame["noise"], frame["arrears"] = random.normal(size=4000), 3 * frame["bad"] + random.normal(size=4000)
    checks = run(frame, characteristics=LISTED | {"noise": {"bins": [0]}, "arrears": {"bins": [1, 2]}})
    assert tripped(checks, "significance", "noise")
    assert tripped(checks, "leak", "all but perfectly from arrears")


def test_a_shifted_sample_trips_both_stability_checks():
    frame = applicants(6000)
    frame.loc[frame["test"] == 1, "a"] -= 1.5
    checks = run(frame)
    assert tripped(checks, "score_psi", "serious")
    assert tripped(checks, "characteristic_psi", "of a is")


def test_bins_that_swap_their_risk_in_one_period_are_found():
    frame = applicants()
    frame.loc[frame["day"] >= "2024-10-01", "a"] *= -1
    assert tripped(run(frame, data={"date": "day"}), "bin_order", "2024-Q4", "of a")


def test_a_pd_that_is_too_low_trips_calibration():
    frame = applicants()
    frame.loc[frame["test"] == 1, "bad"] = outcomes(frame["risk"] + 0.6)
    assert tripped(run(frame), "calibration", "too low")


def test_a_proxy_shows_as_adverse_impact():
    frame = applicants(6000)
    frame["sex"] = np.where(frame["a"] < 0, "F", "M")
    evidence = build(frame, **FULL).evidence
    assert tripped(checks_of(evidence), "adverse_impact", "group F")
    assert evidence["fairness"]["sex"]["proxies"][0]["characteristic"] == "a"


@pytest.mark.parametrize("age", [{"bins": [30, 45, 60]}, {"as": "linear"}])
@pytest.mark.parametrize(("direction", "status"), [(1, "pass"), (-1, "warn")])
def test_the_elderly_get_no_fewer_points(age, direction, status):
    frame = applicants(3000)
    frame["Age"] = (45 + 12 * direction * frame["a"]).round()
    result = build(frame, characteristics={"Age": age, "b": {}}, checks={"age_62": {"field": "age"}})
    points = result.card.score(frame[:93].assign(Age=np.arange(18, 111)))["points_Age"].to_numpy()
    check = checks_of(result.evidence)["age_62"]
    assert (check["status"], check["value"]) == (status, max(0, points[:44].max() - points[44:].min()))


@pytest.mark.parametrize(
    ("checks", "words"),
    [
        ({"gini_gap": {"max": 10}}, "gini_gap"),
        ({"bads": {"max": 10}}, "max"),
        ({"signs": "error"}, "warn"),
    ],
)
def test_a_mistaken_check_is_refused(checks, words):
    with pytest.raises(scorec.ScorecError, match=words):
        build(applicants(1000), checks=checks)
