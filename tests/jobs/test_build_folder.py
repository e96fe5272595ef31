"""Nothing of the user's is lost to a build."""

import shutil
import zipfile

import pandas as pd
import pytest

import scorec
from tests.compatibility.stored import STORED
from tests.jobs.builds import SPEC, add, contents


@pytest.fixture(scope="module")
def other(pristine_project):
    return scorec.build(pristine_project / "other.yaml")


def test_a_rebuild_replaces_its_own_files_and_leaves_the_users(project):
    (project / "build/sql/mine.sql").write_text("mine")
    scorec.build("other.yaml").write("build")
    assert contents(project / "build") == contents(project / "other") | {"sql/mine.sql": b"mine"}


@pytest.mark.parametrize("arguments", ["build card.yaml", "compile build"])
def test_the_users_files_of_the_same_name_stop_it_unless_it_is_forced(project, command, arguments):
    (project / "sql").mkdir()
    for name in ("scorer.py", "sql/postgres.sql"):
        (project / name).write_text("mine")
    before = contents(project)
    status, printed = command(*arguments.split(), "--out", ".")
    assert status == 2 and "scorer.py, sql/postgres.sql (not written by scorec)" in printed and "--force" in printed
    assert contents(project) == before
    assert command(*arguments.split(), "--out", ".", "--force")[0] == 0
    assert scorec.verify(".").passed


def test_not_even_force_replaces_an_input(project, command):
    pd.read_csv("loans.csv").to_excel("card.xlsx", index=False)
    (project / "link.xlsx").symlink_to("card.xlsx")
    before = contents(project)
    status, printed = command("build", "card.yaml", "--data", "link.xlsx", "--out", ".", "--force")
    assert status == 2 and "card.xlsx is an input" in printed and contents(project) == before


@pytest.mark.parametrize("released", [False, True])
def test_edited_limits_stop_a_rebuild_until_the_spec_has_them(project, other, released):
    limits = "checks: {score_psi: {max: 0.25}}\n"
    if released:
        shutil.rmtree("build")
        with zipfile.ZipFile(STORED / "woe_build.zip") as archive:
            archive.extractall("build")
    add(project / "build/spec.yaml", limits)
    before = contents(project)
    with pytest.raises(scorec.ScorecError, match=r"(?s)spec.yaml \(edited since.*--limits"):
        other.write("build")
    assert contents(project) == before
    add(project / "other.yaml", limits)
    scorec.build("other.yaml").write("build")
    assert scorec.verify("build").passed


def test_an_edited_pack_stops_a_rebuild(project, other):
    add(project / "build/pack.html", "<p>Signed</p>")
    with pytest.raises(scorec.ScorecError, match=r"pack.html \(edited since"):
        other.write("build")


def test_a_build_of_format_1_is_replaced_even_without_its_hidden_list(tmp_path, other):
    with zipfile.ZipFile(STORED / "woe_build.zip") as archive:
        archive.extractall(tmp_path, set(archive.namelist()) - {".scorec-files.json", "spec.yaml"})
    other.write(tmp_path)
    assert scorec.verify(tmp_path).passed


def test_a_spec_that_was_edited_and_built_in_place_is_the_users(project, other):
    shutil.copy("loans.csv", "build")
    (project / "build/spec.yaml").write_text(SPEC.replace("540", "550"))
    scorec.build("build/spec.yaml").write("build")
    assert scorec.verify("build").passed
    with pytest.raises(scorec.ScorecError, match=r"spec.yaml \(not written by scorec"):
        other.write("build")


@pytest.mark.parametrize("arguments", ["monitor build loans.csv", "compare build other --data loans.csv"])
def test_a_report_may_go_into_the_build_but_not_over_a_users_file(project, command, arguments):
    name = f"build/{arguments.split()[0]}.html"
    (project / name).write_text("mine")
    assert command(*arguments.split(), "--out", "build")[0] == 2 and (project / name).read_text() == "mine"
    assert command(*arguments.split(), "--out", "build", "--force")[0] == 0
    assert command(*arguments.split(), "--out", "build")[0] == 0
    assert scorec.verify("build").passed


@pytest.mark.parametrize(
    "line",
    [
        "verify URL --table loans",
        "score URL loans.csv --out scores.csv",
        "score build loans.csv --out URL",
        "monitor URL loans.csv --out out",
        "monitor build loans.csv --out out --limits URL",
        "check URL",
        "diff build URL",
        "compare build URL --data loans.csv --out out",
        "compile build --out URL",
        "freeze card.yaml URL --out frozen.yaml",
        "init loans.csv --bad max_days_past_due>=90 --out URL",
    ],
)
def test_a_url_in_the_place_of_a_path_does_not_show_its_password(project, command, line):
    status, printed = command(*line.replace("URL", "postgresql://me:s3cret@127.0.0.1/bank").split())
    assert status == 2 and "me:***@" in printed and "s3cret" not in printed + str(list(project.rglob("*")))
