import json
import shutil

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from sklearn.metrics import roc_auc_score
from typer.testing import CliRunner

import scorec
from scorec.cli.app import app
from scorec.jobs.demo.loan_book import make_book
from scorec.support.resources import resource
from tests.evidence.books import applicants, build, checks_of, outcomes, with_scores


def book(rows, seed, **options):
    frame = applicants(rows, seed, **options)
    frame["home"] = np.where(frame.pop("e") > 0, "own", "rent")
    return frame.assign(early=frame["bad"] * (frame.index % 2), months=24, staff=frame.index % 50 == 0)


def alarms(report):
    return {name for name, check in checks_of(report).items() if check["status"] != "pass"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder, frame = tmp_path_factory.mktemp("build"), book(12_000, 0)
    result = build(
        frame,
        data={"date": "day"},
        exclusions=[{"name": "Staff", "when": "staff"}, {"name": "Immature", "when": "months < 12"}],
        target={"bad": "bad = 1", "alternatives": {"Early": "early = 1"}},
        characteristics={"a": {"bins": [-1, 0, 1]}, "b": {"as": "linear"}, "c": {}, "d": {}, "home": {}},
        decision={"cutoff": 530},
        segments={"Sex": "sex"},
        checks={"score_psi": {"max": 0.1, "severity": "fail"}},
    )
    result.write(folder)
    return folder, result, with_scores(result, frame).query("test == 0 and not staff")


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    scorec.build(resource("templates") / "demo/loans.yaml", data=make_book(30_000, 1)).write(folder)
    return folder


def test_the_drift_planted_in_the_demo_book_is_found(demo):
    later = make_book(30_000, 2)
    late = later[pd.to_datetime(later["applied_on"]) >= "2025-03-01"]
    report = scorec.monitor(demo, late).report
    assert "characteristic_psi" in alarms(report)
    assert report["characteristics"]["searches_6m"]["psi"] > 0.1 > report["characteristics"]["housing"]["psi"]
    assert report["overall"]["approval_rate"] < report["development"]["approval_rate"] - 0.05
    assert "in 2025-Q2" in checks_of(scorec.monitor(demo, later).report)["characteristic_psi"]["message"]


@pytest.mark.parametrize("rows", [1000, 30_000])
def test_a_fresh_sample_of_the_demo_population_raises_no_alarm(demo, rows):
    report = scorec.monitor(demo, make_book(rows, 2, drift=False)).report
    assert len(report["checks"]) == 7
    assert not alarms(report)


def test_psi_and_its_effect_in_points_match_the_scored_rows(built):
    folder, result, then = built
    later = book(5000, 1).assign(a=lambda rows: rows["a"] - 0.5, b=lambda rows: rows["b"] + 0.3)
    report, now = scorec.monitor(folder, later).report, with_scores(result, later).query("not staff")

    def psi(column, cuts):
        old, new = (np.bincount(np.searchsorted(cuts, rows[column], "right")) for rows in (then, now))
        return stats.entropy(old, new) + stats.entropy(new, old)

    assert report["score"]["psi"] == approx(psi("score", result.evidence["baseline"]["score_cuts"]))
    assert [bin["development_share"] for bin in report["score"]["bins"]] == approx([0.1] * 10, abs=0.015)
    a, b = report["characteristics"]["a"], report["characteristics"]["b"]
    assert a["psi"] == approx(psi("a", [-1, 0, 1]))
    assert a["points"] == approx(now["points_a"].mean() - then["points_a"].mean())
    assert b["psi"] == approx(psi("b", result.evidence["characteristics"]["b"]["cuts"]))
    assert b["points"] == approx(now["points_b"].mean() - then["points_b"].mean(), abs=0.5)
    women = now[now["sex"] == "F"]
    assert report["segments"]["Sex"][0]["approval_rate"] == approx((women["decision"] == "accept").mean())
    women_then = then["points_a"][then["sex"] == "F"].mean()
    assert a["segments"]["Sex"][0]["points"] == approx(women["points_a"].mean() - women_then, abs=1e-3)
    assert report["outcomes"]["measures"]["gini"] == approx(2 * roc_auc_score(now["bad"], -now["score"]) - 1)


def test_the_cards_inputs_alone_are_enough(built):
    report = scorec.monitor(built[0], book(3000, 1)[["a", "b", "c", "d", "home"]]).report
    assert (report["outcomes"], report["periods"], report["overall"]["rows"]) == (None, [], 3000)
    assert set(checks_of(report)) == {"score_psi", "characteristic_psi", "missing", "unlisted"}
    assert not alarms(report)
    assert any('"Staff" was not applied' in warning for warning in report["warnings"])


def test_an_early_target_is_measured_before_the_main_one_exists(built):
    later = book(3000, 1).drop(columns="bad")
    now = with_scores(built[1], later).query("not staff")
    report = scorec.monitor(built[0], later).report
    assert report["alternatives"]["Early"]["gini"] == approx(2 * roc_auc_score(now["early"], -now["score"]) - 1)


def test_immature_accounts_count_as_applicants_but_not_as_goods(built):
    later = book(3000, 1)
    later.loc[later["day"] >= "2024-01-01", ["months", "bad"]] = 3, 0
    report, kept = scorec.monitor(built[0], later).report, later[~later["staff"]]
    assert [step["rows"] for step in report["waterfall"]] == [60, 0]
    assert report["overall"]["rows"] == len(kept)
    assert report["overall"]["bad_rate"] == approx(kept.query("months == 24")["bad"].mean())
    assert '"Immature"' in report["notes"][0]


def test_a_broken_feed_shows_as_missing_and_unlisted_values(built):
    later = book(5000, 1)
    later.loc[later["day"] >= "2024-12-01", ["c", "home"]] = np.nan, "Own"
    report = scorec.monitor(built[0], later).report
    assert {"missing", "unlisted"} <= alarms(report)
    assert report["characteristics"]["c"]["periods"][-1]["missing"] == 1
    assert report["characteristics"]["home"]["periods"][-1]["unlisted"] == 1


def test_outcomes_that_no_longer_follow_the_card_trip_the_performance_checks(built):
    later = book(5000, 1)
    later["bad"] = outcomes(later["risk"] + 1.4 * later["a"] + 0.5, 1)
    report = scorec.monitor(built[0], later).report
    assert alarms(report) == {"gini_gap", "bin_order", "calibration"}
    assert report["outcomes"]["gini_p_value"] < 1e-6


def test_a_handful_of_rows_is_no_evidence_of_drift(built):
    assert alarms(scorec.monitor(built[0], book(12, 1)).report) <= {"score_psi"}  # whose limit the spec states


@pytest.mark.parametrize(("shift", "status"), [(0, 0), (1.5, 1)])
def test_the_command_writes_both_files_and_exits_1_on_a_failed_check(built, tmp_path, shift, status):
    book(3000, 1).assign(a=lambda rows: rows["a"] - shift).to_csv(tmp_path / "later.csv", index=False)
    run = CliRunner().invoke(app, ["monitor", str(built[0]), str(tmp_path / "later.csv"), "--out", str(tmp_path)])
    report = json.loads((tmp_path / "monitor.json").read_bytes())
    assert run.exit_code == status
    assert f"score PSI {report['score']['psi']:.3f}" in run.output
    assert report["fingerprint"][:12] in (tmp_path / "monitor.html").read_text(encoding="utf-8")


def test_data_that_cannot_be_monitored_is_refused_in_plain_words(built):
    with pytest.raises(scorec.ScorecError, match='no column "a"'):
        scorec.monitor(built[0], book(100, 1).drop(columns="a"))
    with pytest.raises(scorec.ScorecError, match="remove all 5 rows"):
        scorec.monitor(built[0], book(5, 1).assign(staff=True))
    with pytest.raises(scorec.ScorecError, match="no rows"):
        scorec.monitor(built[0], book(5, 1)[:0])


def test_evidence_of_another_card_is_refused(built, demo, tmp_path):
    shutil.copytree(built[0], tmp_path / "mixed")
    shutil.copy(demo / "evidence.json", tmp_path / "mixed")
    with pytest.raises(scorec.ScorecError, match="another card"):
        scorec.monitor(tmp_path / "mixed", book(100, 1))


def test_a_notebook_shows_the_summaries_of_monitor_and_compare(built):
    later = book(3000, 1)
    watched = scorec.monitor(built[0], later)
    assert f"(PSI) is {watched.report['score']['psi']:.3f}" in watched._repr_html_()
    compared = scorec.compare([built[0], built[0]], later)
    assert f"{compared.report['cards'][0]['gini']:.3f}" in compared._repr_html_()
    assert all("<svg" in each._repr_html_() for each in (watched, compared))
