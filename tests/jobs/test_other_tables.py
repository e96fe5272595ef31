"""Every command with --join and --performance."""

import json
import shutil

import pandas as pd
import pytest
import yaml
from typer.testing import CliRunner

import scorec
from scorec import ScorecError
from scorec.cli.app import app
from tests.reports.documents import section, table, text_of
from tests.three_tables import flat, saved, tables, tables_spec


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A build from three files; and under `later`, another book, whose bureau writes decimal commas."""
    home = tmp_path_factory.mktemp("three")
    saved(home)
    spec = tables_spec({"source": "bureau.csv"}, {"source": "months.csv"}, {"source": "applications.csv"})
    (home / "spec.yaml").write_text(yaml.safe_dump(spec))
    done = CliRunner().invoke(app, ["build", str(home / "spec.yaml"), "--out", str(home / "build")])
    (home / "printed.txt").write_text(done.output, encoding="utf-8")
    (home / "later").mkdir()
    saved(home / "later", frames=tables(2))
    tables(2)[1].to_csv(home / "later" / "bureau.csv", sep=";", decimal=",", index=False)
    return home


def test_the_build_prints_the_match_rates_and_the_card_takes_one_flat_row(home):
    printed = (home / "printed.txt").read_text(encoding="utf-8")
    assert "bureau.csv matches 1,350 of 1,500 rows (90.0%)" in printed
    assert (
        "months.csv gives a history to 1,500 of 1,500 rows (100.0%); its months run from 2020-01 to 2022-12" in printed
    )
    assert set(scorec.load_card(home / "build").inputs) == {"bureau", "housing", "income"}


def test_the_pack_shows_the_join_and_defends_the_target(home):
    pack, book, months = (home / "build" / "pack.html").read_text(encoding="utf-8"), flat(), tables()[2]
    unmatched = book[book.bureau.isna() & (book.months_observed >= 12) & (book.worst_dpd != 60)]
    (join,) = table(pack, "Joined tables")[1:]
    assert (join[3], join[-1]) == ("90.0%", f"{(unmatched.worst_dpd >= 90).mean():.2%}")
    following = months.groupby("id").dpd.shift(-1)[months.dpd == 90].dropna()
    rolls = {row[0]: row for row in table(pack, "Roll rates")}
    assert rolls["90 to 119 days"][1:3] == [f"{len(following):,}", f"{(following == 0).mean():.1%}"]
    old = book[book.months_observed >= 18]
    definitions = {row[0]: row for row in table(pack, "Bads under neighbouring definitions")}
    assert (definitions["18 months"][1], definitions["18 months"][-2]) == (
        str(len(old)),
        str((old.months_to_dpd_90 <= 18).sum()),
    )
    # Arrears start at the same rate in every month, and two in three go on.
    target = text_of(section(pack, "Target"))
    assert "The window of 12 months is short." in target
    assert "The threshold of 90 days is supported." in target
    assert "Vintage curves" in target


def test_score_joins_the_later_table_and_never_developments(home, tmp_path):
    later, out = home / "later", tmp_path / "scores.csv"
    with pytest.raises(ScorecError, match=r'(?s)no column "bureau".*give --join'):
        scorec.score(home / "build", later / "applications.csv", out)
    arguments = [
        "score",
        home / "build",
        later / "applications.csv",
        "--join",
        later / "bureau.csv",
        "--keep",
        "bureau",
    ]
    done = CliRunner().invoke(app, [*map(str, arguments), "--out", str(out)])
    assert "bureau.csv matches 1,350 of 1,500 rows" in done.output
    scores = pd.read_csv(out)
    assert scores.score.tolist() == scorec.load_card(home / "build").score(flat(2)).score.tolist()
    assert scores.bureau.equals(flat(2).bureau)


def test_verify_and_diff_join_it_too(home):
    given = {"data": home / "later" / "applications.csv", "join": home / "later" / "bureau.csv"}
    verified = scorec.verify(home / "build", **given)
    assert verified.passed
    assert {run.rows for run in verified.runs} >= {1500}
    assert scorec.diff(home / "build", home / "build", **given).effect.rows == 1500


def test_monitor_and_compare_find_what_they_find_in_the_flat_file(home):
    applications, bureau, months = (home / "later" / f"{name}.csv" for name in ("applications", "bureau", "months"))
    found = scorec.monitor(home / "build", applications, join=[bureau], performance=months).report
    expected = scorec.monitor(home / "build", flat(2)).report
    assert expected["outcomes"]
    assert {**found, "source": None} == {**expected, "source": None}
    assert scorec.monitor(home / "build", applications, join=bureau).report["outcomes"] is None
    unbooked = scorec.monitor(home / "build", applications, join=bureau, performance=tables()[2].assign(id=1)).report
    assert (unbooked["outcomes"], "no row of data frame matches" in unbooked["warnings"][0]) == (None, True)
    builds = [home / "build"] * 2
    found = scorec.compare(
        builds, home / "applications.csv", join=home / "bureau.csv", performance=home / "months.csv", sample="holdout"
    )
    holdout = json.loads((home / "build" / "evidence.json").read_text(encoding="utf-8"))["samples"]["holdout"]
    assert found.report["cards"][0]["gini"] == pytest.approx(holdout["gini"])


def test_replicate_finds_every_table_and_sees_a_changed_month(home, tmp_path):
    assert scorec.replicate(home / "build").passed
    _, bureau, months = saved(tmp_path, "parquet")
    assert scorec.replicate(home / "build", join=bureau, performance=months).passed
    changed = tables()[2]
    changed.loc[changed.index[-1], "dpd"] += 30  # long after the window, so only the histories show it
    assert not scorec.replicate(home / "build", performance=changed).passed


def test_a_frozen_spec_in_another_folder_finds_its_tables(home, tmp_path):
    scorec.freeze(home / "spec.yaml", home / "build", out=tmp_path / "frozen.yaml")
    assert scorec.check(tmp_path / "frozen.yaml").rows == 1500


def test_no_output_replaces_a_joined_table(home, tmp_path):
    bureau = shutil.copy(home / "bureau.csv", tmp_path)
    with pytest.raises(ScorecError, match="input"):
        scorec.score(home / "build", home / "applications.csv", bureau, join=bureau)


def test_the_flags_must_fit_the_spec(home):
    with pytest.raises(ScorecError, match="--join names 2 tables, but the spec has 1 join"):
        scorec.check(home / "spec.yaml", join=[home / "bureau.csv"] * 2)
    with pytest.raises(ScorecError, match="has no `source`"):
        scorec.check(tables_spec(), home / "applications.csv")


def test_monitor_warns_of_young_goods_and_compare_of_another_window(tmp_path):
    frames = dict(zip(("data", "join", "performance"), tables(), strict=True))
    for name, window in (("short", 12), ("long", 24)):
        scorec.build(tables_spec(performance={"window": window}, exclusions=None), **frames).write(tmp_path / name)
    young = ((flat().months_observed < 12) & (flat().worst_dpd < 60)).sum()
    warnings = scorec.monitor(tmp_path / "short", **frames).report["warnings"]
    assert f"{young} goods had less than the window of 12 months in which to go bad" in warnings
    report = scorec.compare([tmp_path / "short", tmp_path / "long"], **frames).report
    assert [each["overall"]["observed"] is None for each in report["cards"]] == [False, True]
    assert any("long was built with another `performance` window" in each for each in report["warnings"])


def test_a_letter_code_in_a_joined_column_is_scored_and_kept_as_it_was_written(tmp_path):
    applications, bureau, months = tables()
    bureau["bureau"] = bureau.bureau.astype(int).astype(str).mask(bureau.ref % 9 == 0, "ND")
    data, join, performance = saved(tmp_path, frames=(applications, bureau, months))
    spec = tables_spec(characteristics={"bureau": {"bins": [650], "special": ["ND"]}})
    scorec.build(spec, data, join=join, performance=performance).write(tmp_path / "build")
    scorec.score(tmp_path / "build", data, tmp_path / "scores.csv", join=join, keep="bureau")
    scores, written = pd.read_csv(tmp_path / "scores.csv"), applications.id.map(bureau.set_index("ref").bureau)
    assert scores.bureau.fillna("").tolist() == written.fillna("").tolist()
    points = scorec.load_card(tmp_path / "build").table().set_index("bin").points
    assert set(scores.points_bureau[written == "ND"]) == set(points[points.index.str.contains("ND")])
