"""`transform`, and the bin tables of a `Build`."""

import json
import warnings
import zipfile

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

import scorec
from scorec import ScorecError
from tests.books import book, fixed_sections, small_spec, stored
from tests.jobs.builds import contents
from tests.needs import ROOT
from tests.three_tables import flat, saved, tables_spec

ROWS = book(2000).set_index(np.arange(2000)[::-1] * 3).astype({"bureau_score": float, "max_days_past_due": float})
ROWS["w"] = 1 + np.arange(2000) % 3
PLAIN = {"type": "woe", "penalty": 0}
SAMPLES = {"holdout": 0.3, "out_of_time": "applied_on >= DATE '2025-01-01'"}


def built(folder, rows=ROWS, **sections):
    staff = [{"name": "Staff", "when": "is_staff"}]
    return stored(folder / "build", small_spec(**{"samples": SAMPLES, "exclusions": staff, **sections}), rows)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It has no id, so its hold-out depends on the order of the rows."""
    return built(tmp_path_factory.mktemp("transform"), model=PLAIN)


@pytest.mark.parametrize("refit", [False, True])
def test_statsmodels_on_the_woe_gives_the_estimates_of_an_unpenalised_card(tmp_path, refit):
    characteristics = {
        "bureau_score": {"bins": [600, 650, 700], "special": [-1, -9]},
        "housing_by_channel": {"combine": ["housing", "channel"]},
        "amount": {"as": "linear", "clamp": [2000, 20000]},
    }
    data = {"id": "application_id", "weight": "w"}
    folder = built(tmp_path, model=PLAIN | {"refit": refit}, characteristics=characteristics, data=data)
    rows = scorec.transform(folder, ROWS.sample(frac=1, random_state=1), keep="w")
    learnt = rows["sample"] != "excluded" if refit else rows["sample"] == "development"
    rows = rows[learnt & rows.outcome.isin(["good", "bad"])]
    x = sm.add_constant(rows[list(characteristics)]).rename(columns={"const": "intercept"})
    expected = sm.GLM(rows.outcome == "bad", x, sm.families.Binomial(), freq_weights=rows.w).fit().params
    terms = scorec.load_build(folder).evidence["model"]["terms"]
    assert {term["name"]: term["estimate"] for term in terms} == approx(expected.to_dict(), rel=1e-6)


def test_bins_points_samples_and_outcomes_are_under_the_frames_index(folder):
    bins, points = (scorec.transform(folder, ROWS, to) for to in ("bins", "points"))
    assert bins.index.equals(ROWS.index)
    assert (bins.bureau_score == "[600, 650)").equals(ROWS.bureau_score.between(600, 649))
    assert points.iloc[:, :-2].sum(axis=1).equals(scorec.load_card(folder).score(ROWS).score)
    assert (bins["sample"] == "excluded").equals(ROWS.is_staff)
    assert (bins["sample"] == "out_of_time").equals((ROWS.applied_on >= "2025") & ~ROWS.is_staff)
    assert (bins.outcome == "rejected").equals(ROWS.status == "declined")
    assert (bins.outcome == "bad").equals(ROWS.max_days_past_due >= 90)


@pytest.mark.parametrize(
    "rows",
    [
        ROWS[::-1],
        book(2000, 2),
        ROWS.drop(columns="max_days_past_due"),
        ROWS.assign(housing=ROWS.housing.to_numpy()[::-1]),
    ],
    ids=["another order", "another book", "no target", "another column"],
)
def test_data_that_only_looks_like_that_of_development_gets_no_samples(folder, rows):
    with pytest.warns(UserWarning, match="`sample` and `outcome` are left out"):
        assert "sample" not in scorec.transform(folder, rows)


@pytest.mark.parametrize("moved", ["status == 'declined'", "30 <= max_days_past_due < 90"])
def test_another_order_of_only_the_rejects_or_the_indeterminates_gets_no_samples(tmp_path, moved):
    target = small_spec()["target"] | {"indeterminate": "max_days_past_due >= 30"}
    linear = {"amount": {"as": "linear"}}  # whose one bin shows nothing
    rows = ROWS[~ROWS.is_staff].reset_index(drop=True)
    sections = {"target": target, "characteristics": linear, "samples": {"holdout": 0.3}}
    folder = built(tmp_path, rows, model={"population_bad_rate": 0.02}, **sections)
    assert "sample" in scorec.transform(folder, rows)
    order, places = np.arange(len(rows)), rows.query(moved).index
    order[places] = places[::-1]
    with pytest.warns(UserWarning, match="`sample` and `outcome` are left out"):
        assert "sample" not in scorec.transform(folder, rows.iloc[order])


def test_the_woe_of_a_refitted_build_of_format_1_is_not_given(tmp_path):
    folder = built(tmp_path, model={"refit": True})
    evidence = json.loads((folder / "evidence.json").read_text(encoding="utf-8"))
    (folder / "evidence.json").write_text(json.dumps(evidence | {"format": 1}), encoding="utf-8")
    assert scorec.load_build(folder).bins().model_woe.isna().all()
    with pytest.raises(ScorecError, match=r"(?s)before the refit.*build it again"):
        scorec.transform(folder, ROWS)


def test_later_data_gets_no_samples_and_its_warnings_are_kept(folder):
    with warnings.catch_warnings(action="error"):
        later = scorec.transform(folder, ROWS[:3].assign(housing="boat"), "bins")
    assert list(later) == list(small_spec()["characteristics"]) and set(later.housing) == {"other"}
    assert any("housing" in text and "3 of 3 rows" in text for text in later.attrs["warnings"])


def test_a_file_keeps_users_names_and_text(tmp_path, command):
    rows = ROWS.assign(sample=ROWS.housing.replace("rent", "=2+2"), id=[f"{n:05}" for n in range(2000)])
    rows.to_csv(tmp_path / "rows.csv", index=False)
    characteristics = {"sample": {"groups": [["=2+2"]]}, "years_in_job": {"as": "linear", "clamp": [0, 30]}}
    folder = built(tmp_path, rows, characteristics=characteristics, data={"id": "id"})
    status, printed = command("transform", folder, tmp_path / "rows.csv", "--to=bins", "--out", tmp_path / "bins.csv")
    bins = pd.read_csv(tmp_path / "bins.csv", dtype=str)
    assert status == 0 and "sample is under sample_" in printed and "apostrophe" in printed
    assert list(bins) == ["id", "sample", "years_in_job", "sample_", "outcome"] and bins.id[7] == "00007"
    assert set(bins["sample"]) == {"'=2+2", "other"}
    status, printed = command("transform", folder, tmp_path / "rows.csv", "--out", tmp_path / "woe.parquet")
    assert f"empty in the {rows.years_in_job.isna().sum():,} rows" in printed
    np.testing.assert_array_equal(pd.read_parquet(tmp_path / "woe.parquet").years_in_job, rows.years_in_job.clip(0, 30))
    status, printed = command("transform", folder, tmp_path / "rows.csv", "--out", tmp_path / "rows.csv")
    assert status == 2 and "an input" in printed


def test_outcomes_from_a_monthly_table_need_it(tmp_path):
    applications, bureau, months = saved(tmp_path)
    spec = tables_spec({"source": str(bureau)}, {"source": str(months)})
    folder = stored(tmp_path / "build", spec, applications)
    rows = scorec.transform(folder, applications, join=bureau, performance=months)
    assert (rows.outcome == "bad").equals(flat().worst_dpd >= 90)
    with pytest.raises(ScorecError, match="made from the monthly table"):
        scorec.transform(folder, applications, join=bureau, performance=months, keep="worst_dpd")
    with pytest.warns(UserWarning, match="with --performance"):
        assert scorec.transform(folder, applications, join=bureau).equals(rows.iloc[:, :-2])


def test_what_cannot_be_transformed_is_refused_in_words(folder, tmp_path):
    fixed = built(tmp_path, **fixed_sections())
    assert set(scorec.transform(fixed, ROWS, "points").housing) == {110, 105, 90, 85}
    for build, options, message in [
        (fixed, {}, "fixed card"),
        (folder, {"to": "bin"}, 'did you mean "bins"'),
        (folder, {"keep": ["housing"]}, "cannot keep"),
        (folder, {"performance": ROWS}, "no monthly table"),
        (folder, {"data": ROWS[:0]}, "no rows"),
    ]:
        with pytest.raises(ScorecError, match=message):
            scorec.transform(build, **{"data": ROWS, **options})


def test_a_bin_table_has_the_counts_and_woe_of_its_sample(folder):
    rows = ROWS[(ROWS.applied_on >= "2025") & ~ROWS.is_staff & ROWS.max_days_past_due.notna()]
    counts = pd.crosstab(
        pd.cut(rows.debt / rows.income, [0, 0.15, 0.3, 0.5, 99], right=False), rows.max_days_past_due >= 90
    )
    goods, bads = counts[False].to_numpy(), counts[True].to_numpy()
    table = scorec.load_build(folder).bins("debt_to_income", "out_of_time")[:4]
    assert (table.goods.tolist(), table.bads.tolist()) == (goods.tolist(), bads.tolist())
    assert np.diff(table.woe) == approx(np.diff(np.log(goods / bads)))


def test_a_bin_table_is_there_for_a_candidate_that_was_left_out(built_demo):
    build = scorec.load_build(built_demo / "build")
    assert "region" not in set(build.bins().characteristic)
    region = build.bins("region")
    assert region.points.isna().all() and region.bads.sum() == build.evidence["samples"]["development"]["bads"]
    for arguments, message in [
        (("regio",), "did you mean"),
        (("region", "holdout"), "development only"),
        (("age", "x"), "no sample"),
    ]:
        with pytest.raises(ScorecError, match=message):
            build.bins(*arguments)


def test_a_folder_of_format_1_loads_transforms_and_is_copied_as_it_is(tmp_path):
    with zipfile.ZipFile(ROOT / "tests" / "format_1" / "woe_build.zip") as archive:
        archive.extractall(tmp_path / "old")
    build, frozen = scorec.load_build(tmp_path / "old"), ROOT / "tests" / "format_1" / "frozen"
    points = scorec.transform(build, frozen / "loans.csv.gz", "points")
    scores = pd.read_csv(frozen / "woe_scores.csv.gz")
    assert points.bureau_score.equals(scores.points_bureau_score)
    assert (points["sample"] == "holdout").sum() == build.evidence["samples"]["holdout"]["rows"]
    build.write(tmp_path / "copy")
    assert contents(tmp_path / "copy") == contents(tmp_path / "old")
    with pytest.raises(ScorecError, match=r"old is a build of format 1(.|\n)*build it again") as refused:
        scorec.replicate(build)
    assert str(refused.value).startswith(str(tmp_path))
