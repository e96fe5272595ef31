"""Every job gives for a `Build` what it gives for that build's folder."""

import shutil
import tempfile
from pathlib import Path

import pytest

import scorec
from tests.books import book
from tests.jobs.builds import SPEC, add, contents, edit

# With one dialect, a build is far quicker to make and to compare with its card.
SMALL = SPEC.replace("view: scored, dbt: true, score_only: true", "dialects: [mysql]")


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return tmp_path_factory.mktemp("given")


@pytest.fixture(scope="module")
def unwritten(home):
    """Two builds that differ in their cut-off. Their folders are `build` and `other`."""
    book(1000)[["application_id", "bureau_score", "housing", "max_days_past_due"]].to_csv(
        home / "loans.csv", index=False
    )
    builds = []
    for name, text in (("build", SMALL), ("other", SMALL.replace("540", "570"))):
        (home / f"{name}.yaml").write_text(text, encoding="utf-8")
        builds.append(scorec.build(home / f"{name}.yaml"))
        builds[-1].write(home / name)
    return builds


@pytest.fixture
def project(home, unwritten, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(home, tmp_path / "project"))
    return tmp_path / "project"


def results(build, other):
    scorec.score(build, "loans.csv", "scores.csv")
    scorec.compile(build, "compiled")
    compared = scorec.compare([build, other], "loans.csv").report
    verification = scorec.verify(build).report
    return {
        "score": Path("scores.csv").read_bytes(),
        "compile": contents(Path("compiled")),
        "verify": (verification["runs"], verification["files"]),
        "compare": [(card["fingerprint"], card["gini"], card["decisions"]) for card in compared["cards"]],
        "diff": scorec.diff(build, other, "loans.csv"),
        "freeze": scorec.freeze("build.yaml", build, "frozen.yaml").text,
        "monitor": scorec.monitor(build, "loans.csv").report,
        "replicate": scorec.replicate(build).report,
    }


def test_every_job_takes_a_new_build_and_a_loaded_one(project, unwritten):
    expected = results("build", "other")
    assert expected["replicate"]["passed"] and expected["diff"].effect.redecided
    assert results(*unwritten) == expected
    loaded = [scorec.load_build(name) for name in ("build", "other")]
    shutil.rmtree("build")
    assert results(*loaded) == expected


def test_cards_of_one_name_go_by_their_folders_or_positions(project, unwritten):
    def names(builds):
        return [card["name"] for card in scorec.compare(builds, "loans.csv").report["cards"]]

    assert names([scorec.load_build("build"), "other"]) == ["build", "other"]
    assert names(unwritten) == ["small (1)", "small (2)"]


def test_a_job_leaves_no_file_of_a_build_behind(project, tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.chdir("other")
    scorec.diff(scorec.load_build("../build"), scorec.load_build("."))
    assert list((tmp_path / "temporary").iterdir()) == []


def test_a_loaded_build_is_the_one_that_was_written_and_writes_the_same_folder(project, unwritten):
    loaded, new = scorec.load_build("build"), unwritten[0]
    assert (loaded.card, loaded.evidence, loaded.passed) == (new.card, new.evidence, new.passed)
    loaded.write("other")
    assert contents(project / "other") == contents(project / "build")
    loaded.write("deep/down")
    assert scorec.replicate("deep/down").passed


@pytest.mark.parametrize("name", ["scorer.py", "spec.yaml", "sql/mysql.sql"])
def test_an_edited_or_absent_file_is_named_and_never_sealed_again(project, name):
    path = project / "build" / name
    path.unlink() if "/" in name else edit(path, "small", "large")
    loaded = scorec.load_build("build")
    assert name in loaded.warnings[-1]
    with pytest.raises(scorec.ScorecError, match=f"build/{name}: "):
        loaded.write("copy", force=True)
    assert not (project / "copy").exists()


def test_an_edit_that_is_allowed_is_copied_and_still_shows(project):
    add(project / "build" / "spec.yaml", "checks: {score_psi: {max: 0.5}}\n")
    scorec.load_build("build").write("copy")
    assert "`checks` were edited" in scorec.verify("copy").warnings[0]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("evidence.json", '"seed": 1', '"seed": 2'),
        ("seal.json", '"scorec": "', '"scorec": "9'),
        ("card.json", "540", "5"),
    ],
)
def test_an_edited_card_evidence_or_seal_is_refused(project, name, old, new):
    edit(project / "build" / name, old, new)
    with pytest.raises(scorec.ScorecError, match=name):
        scorec.load_build("build")


def test_the_password_in_a_users_own_spec_is_not_copied(project):
    spec = project / "build" / "spec.yaml"
    spec.write_text(SMALL.replace("loans.csv", '"postgresql://me:hunter2@db/x", table: t'), encoding="utf-8")
    scorec.build(spec, "loans.csv").write("build")
    loaded = scorec.load_build("build")
    for folder in ("copy", "build"):
        loaded.write(folder)
    assert "hunter2" in spec.read_text(encoding="utf-8")
    assert not any(b"hunter2" in content for content in contents(project / "copy").values())


def test_what_is_no_build_is_refused_in_words(project, unwritten):
    with pytest.raises(scorec.ScorecError, match="expected a build, not a Card"):
        scorec.monitor(unwritten[0].card, "loans.csv")
    with pytest.raises(scorec.ScorecError, match="nothing to compare"):
        scorec.compare(unwritten[0], "loans.csv")
    (project / "build" / "evidence.json").unlink()
    with pytest.raises(scorec.ScorecError, match="no whole build"):
        scorec.load_build("build")
