"""What the first page, `compare` and `monitor` say is what unseen rows would show."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit

import scorec
from scorec.reports.compare import compare_html
from scorec.reports.pack.pack import pack_html
from tests.books import measured, stored
from tests.evidence.books import DRIVERS, applicants, checks_of, outcomes
from tests.reports.documents import section, text_of

BASE = {"scorec": 1, "name": "x", "target": {"bad": "bad = 1"}, "characteristics": DRIVERS}


def first_page(card, evidence):
    return text_of(section(pack_html(card, evidence), "Summary"))


def checks(evidence):
    return {check.name: check for check in evidence.checks}


def test_a_strong_candidate_that_a_default_filter_removed_is_priced():
    frame = applicants(9000)
    frame["long"] = (frame.day > "2023-09-01") & (np.random.default_rng(3).random(9000) < 0.45)
    frame["bad"] = outcomes(frame.risk + 1.8 * frame.long)
    spec = BASE | {"data": {"date": "day"}, "characteristics": [*DRIVERS, "long"]}
    card, evidence = measured(spec, frame)
    [cost] = evidence.filter_costs
    forced = measured(spec | {"selection": {"force": ["long"]}}, frame)[1]
    assert cost.gini_with_it == approx(forced.samples["holdout"].gini, abs=0.01)
    assert "A default filter removed long" in first_page(card, evidence)
    assert any('removed "long"' in warning for warning in evidence.warnings)
    assert measured(spec | {"selection": {"max_psi": 0.25}}, frame)[1].filter_costs == ()


def test_the_first_page_tells_of_a_pd_that_is_too_high_later_and_too_low_in_a_segment():
    frame = applicants(9000)
    frame["bad"] = outcomes(frame.risk - 0.7 * (frame.day >= "2024-07-01") + 1.2 * (frame.sex == "M"))
    sections = {"samples": {"out_of_time": "day >= DATE '2024-07-01'"}, "segments": {"Sex": "sex"}}
    card, evidence = measured(BASE | sections, frame)
    page = first_page(card, evidence)
    assert "too high, by more than chance" in page.partition("In the out-of-time sample")[2]
    assert "The PD is too low for Sex “M”" in page
    assert any("accepted loans only" in limit for limit in evidence.limits)


def test_the_data_is_dated_by_all_its_rows():
    sections = {"data": {"date": "day"}, "exclusions": [{"name": "Early", "when": "day < DATE '2023-07-01'"}]}
    assert measured(BASE | sections, applicants(2000))[1].months == ("2023-01", "2024-12")


def test_a_card_that_runs_backwards_is_told_how_to_turn_round():
    def typed(points, **more):
        return BASE | {"model": {"type": "fixed"}, "characteristics": {"a": {"bins": [0], "points": points}}} | more

    frame, scale = applicants(3000), {"scaling": {"pdo": 20}}
    with pytest.raises(scorec.ScorecError, match="change the sign"):
        measured(typed([60, 10]), frame)
    found = checks(measured(typed([60, 10], **scale), frame)[1])["ranking"]
    assert (found.status, "runs backwards" in found.message, "change the sign" in found.message) == ("warn", True, True)
    assert checks(measured(typed([-60, -10], **scale), frame)[1])["ranking"].status == "pass"


@pytest.mark.parametrize("kind", [str, int])
def test_every_large_enough_group_is_tested_for_adverse_impact(kind):
    frame = applicants(8000)
    state = np.minimum(np.random.default_rng(0).geometric(0.06, 8000), 50)
    frame = frame.assign(state=state if kind is int else np.char.add("s", state.astype(str)), zone=state * 10)
    rules = [{"name": "Zone", "when": "zone = 300", "then": "decline"}]
    spec = BASE | {"prohibited": ["state"], "checks": {"adverse_impact": {"min": 0.8}}}
    found = checks(measured(spec | {"decision": {"rules": rules, "cutoff": {"approval_rate": 0.7}}}, frame)[1])
    assert (found["adverse_impact"].value, "30 are accepted" in found["adverse_impact"].message) == (0, True)
    assert (
        checks(measured(spec | {"decision": {"cutoff": {"approval_rate": 0.7}}}, frame)[1])["adverse_impact"].status
        == "pass"
    )


def test_compare_finds_fitted_rows_by_id_and_names_no_winner(tmp_path):
    frame = applicants(4000).assign(id=range(4000))
    spec = BASE | {"data": {"id": "id"}}
    builds = [stored(tmp_path / "a", spec | {"characteristics": ["a"]}, frame), stored(tmp_path / "b", spec, frame)]
    frame.sample(frac=1, random_state=0).to_parquet(tmp_path / "other.parquet")
    result = scorec.compare(builds, tmp_path / "other.parquet")
    assert [card["rows_fitted"] for card in result.report["cards"]] == approx([2800, 2800], abs=1)
    assert "ranks better (" not in compare_html(result._record)

    held_out = scorec.compare(builds, tmp_path / "other.parquet", sample="holdout")
    assert [(card["overall"]["rows"], card["rows_fitted"]) for card in held_out.report["cards"]] == [(1201, 0)] * 2
    assert held_out.report["cards"][1]["gini"] == approx(measured(spec, frame)[1].samples["holdout"].gini)
    assert "ranks better (" in compare_html(held_out._record)

    renumbered = applicants(4000, seed=9).assign(id=range(4000))
    report = scorec.compare(builds, renumbered).report
    assert ([card["rows_fitted"] for card in report["cards"]], "row numbers" in report["warnings"][0]) == ([0, 0], True)
    refreshed = renumbered[1000:]  # ids that do not number the rows
    assert scorec.compare(builds, refreshed).report["cards"][1]["rows_fitted"] == approx(2100, rel=0.1)
    with pytest.raises(scorec.ScorecError, match="not the data that"):
        scorec.compare(builds, frame[:3000], sample="holdout")


def test_compare_sets_each_pd_against_its_own_bad_rate(tmp_path):
    frame = applicants(3000)
    frame["grade"] = np.where(frame.bad == 1, 2, frame.test)
    target = {"bad": "grade = 2", "indeterminate": "grade = 1"}
    specs = {
        "drop": {"target": target},
        "good": {"target": target, "model": {"indeterminates": "good"}},
        "none": {"target": {"bad": "grade = 2"}},
        "other": {"target": {"bad": "grade >= 1"}},
    }
    builds = [stored(tmp_path / name, BASE | sections, frame) for name, sections in specs.items()]
    observed = [card["overall"]["observed"] for card in scorec.compare(builds, frame).report["cards"]]
    assert observed == [
        approx(frame.bad[frame.grade != 1].mean()),
        approx(frame.bad.mean()),
        approx(frame.bad.mean()),
        None,
    ]


@pytest.mark.parametrize("holdout", [0, 0.3])
def test_monitor_holds_the_gini_to_an_honest_one(tmp_path, holdout):
    def drawn(rows, seed):
        rng = np.random.default_rng(seed)
        frame = pd.DataFrame(rng.normal(size=(rows, 14))).add_prefix("x")
        return frame.assign(bad=(rng.random(rows) < expit(0.5 * (frame.x0 + frame.x1) - 2.4)).astype(int))

    sections = {"characteristics": [f"x{n}" for n in range(14)], "selection": {"method": "none"}}
    folder = stored(tmp_path / "build", BASE | sections | {"samples": {"holdout": holdout}}, drawn(2200, 0))
    report = scorec.monitor(folder, drawn(6000, 1)).report
    found = report["outcomes"]
    assert found["development"]["gini"] > found["measures"]["gini"] + 0.15
    assert (found["baseline"], found["gini_p_value"] > 0.05) == ("holdout" if holdout else "out_of_fold", True)
    assert checks_of(report)["gini_gap"]["status"] == "pass"


def test_monitor_compares_each_segment_with_itself(tmp_path):
    frame = applicants(5000)
    segments = {"Sign": "a > 0", "Size": "b"}
    folder = stored(tmp_path / "build", BASE | {"segments": segments}, frame)
    later = applicants(5000, seed=1)
    later["c"] += 1.5 * (later.a > 0)
    later = later[later.b > -0.5]  # its own quantiles would give other ranges
    report = scorec.monitor(folder, later).report
    assert [each["psi"] > 0.5 for each in report["characteristics"]["c"]["segments"]["Sign"]] == [True, False]
    assert max(each["psi"] for each in report["characteristics"]["a"]["segments"]["Sign"]) < 0.02
    assert max(each["psi"] for each in report["characteristics"]["b"]["segments"]["Size"][2:]) < 0.05
