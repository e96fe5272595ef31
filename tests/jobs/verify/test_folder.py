"""A build is one sealed whole."""

import json
import shutil
import zipfile
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scorec
from scorec.card.file import read_card
from scorec.proof.folder import compare_folder
from scorec.records.seal import read_seal, seal_text
from scorec.support.folder import MANIFEST, file_hash
from scorec.support.libraries import library_versions
from tests.compatibility.stored import FROZEN, SCORES, STORED
from tests.jobs.builds import add, contents, edit
from tests.probes import probes_of


def statuses(folder):
    return {each["artefact"]: each["status"] for each in scorec.verify(folder).report["files"]}


def wrong_files(folder):
    """As `verify` finds them, without the time that its runs take."""
    card = read_card(Path(folder))
    compared = compare_folder(Path(folder), card, probes_of(card).table, library_versions())
    return {name: each.detail for name, each in compared.comparisons.items() if each.status == "wrong"}


def reseal(folder, **changes):
    """A seal that vouches for the files as they are now."""
    seal = read_seal(folder)
    files = {name: file_hash((folder / name).read_bytes()) for name in seal.files}
    (folder / "seal.json").write_text(seal_text(seal.model_copy(update={"files": files, **changes})), encoding="utf-8")


def test_every_file_of_a_new_build_is_accounted_for(project):
    found = statuses("build")
    assert found.keys() == contents(project / "build").keys()
    assert {name for name in found if found[name] != "equal"} == {"evidence.json", "seal.json", MANIFEST}
    assert scorec.verify("build").not_checked == [
        "the SQL on your own table, with its column types: give its database's URL and --table"
    ]


@settings(max_examples=40)
@given(data=st.data())
def test_verify_names_any_one_file_that_was_changed_swapped_or_removed(data, pristine_project, tmp_path_factory):
    folder = shutil.copytree(pristine_project / "build", tmp_path_factory.mktemp("damaged"), dirs_exist_ok=True)
    files = contents(folder)
    groups = [sorted(name for name in files if ("/" in name) == nested) for nested in (False, True)]
    name = data.draw(st.sampled_from(groups).flatmap(st.sampled_from))
    content = files[name]
    at = data.draw(st.integers(0, len(content) - 1))
    byte = bytes([data.draw(st.integers(32, 126).filter(lambda drawn: drawn != content[at]))])
    damages = {
        "changed": content[:at] + byte + content[at + 1 :],
        "added to": content + b"\n" + byte,
        "cut short": content[:at],
        "another card's": (pristine_project / "other" / name).read_bytes(),
        "another file": files[data.draw(st.sampled_from(sorted(files.keys() - {name})))],
        "removed": None,
    }
    damaged = damages[data.draw(st.sampled_from([how for how in damages if damages[how] != content]))]
    (folder / name).unlink()
    if damaged is not None:
        (folder / name).write_bytes(damaged)
    try:
        found = scorec.verify(folder)
    except scorec.ScorecError as error:  # without a card there is nothing to verify against
        assert name == "card.json" and name in str(error)
    else:
        if (name, damaged) == (MANIFEST, None):
            assert found.passed and f"{MANIFEST}: absent, which does no harm" in found.not_checked
        else:
            assert {text.split()[0].removesuffix(":") for text in found.disagreements} == {name}
    shutil.rmtree(folder)


@pytest.mark.parametrize("name", ["card.json", "evidence.json", "pack.html", "spec.yaml", "seal.json", "card.xlsx"])
def test_a_file_of_another_card_is_the_one_that_is_blamed(project, name):
    shutil.copy(project / "other" / name, project / "build")
    assert list(wrong_files("build")) == [name]


def test_another_cards_documents_fail_together(project, command):
    for name in ("pack.html", "evidence.json", "spec.yaml"):
        shutil.copy(project / "other" / name, project / "build")
    status, printed = command("verify", "build")
    assert status == 1 and all(f"\n{name}: it " in printed for name in ("pack.html", "evidence.json", "spec.yaml"))


@pytest.mark.parametrize("resealed", [False, True])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("scorer.py", "if total >= 540", 'if housing == "council" or total >= 540'),
        ("sql/sqlite.sql", "THEN 'accept'", "OR \"housing\" = 'council' THEN 'accept'"),
        ("sql/oracle.view.sql", "THEN 'accept'", "OR housing = 'council' THEN 'accept'"),
        ("pack.html", "</main>", "<p>Approved by the council.</p></main>"),
    ],
)
def test_an_edit_that_no_probe_meets_is_shown_with_its_line(project, name, old, new, resealed):
    path = project / "build" / name
    edit(path, old, new)
    if resealed:
        reseal(project / "build")
    line = next(n for n, text in enumerate(path.read_text(encoding="utf-8").split("\n"), 1) if "council" in text)
    [(found, detail)] = wrong_files("build").items()
    assert found == name and f"line {line} is `" in detail and "council" in detail


def test_windows_line_ends_change_nothing_and_a_comment_above_the_header_is_a_notice(project):
    for name, content in contents(project / "build").items():
        if name != "card.xlsx":
            banner = b"-- Reviewed.\r\n--\r\n" if name == "sql/postgres.sql" else b""
            (project / "build" / name).write_bytes(banner + content.replace(b"\n", b"\r\n"))
    found = scorec.verify("build")
    assert found.passed and found.warnings == ("sql/postgres.sql: comment lines were added above its header",)
    # PostgreSQL ends a comment at a lone carriage return.
    (project / "build/sql/postgres.sql").write_bytes(
        b"-- x\rDROP VIEW v;\n" + contents(project)["build/sql/postgres.sql"]
    )
    assert list(wrong_files("build")) == ["sql/postgres.sql"]


def test_edited_checks_pass_with_a_notice_and_any_other_edit_of_the_spec_fails(project, command):
    spec = project / "build/spec.yaml"
    add(spec, "# Agreed in May.\nchecks:\n  score_psi: {max: 0.25}\n")
    status, printed = command("verify", "build")
    assert status == 0 and "spec.yaml: its `checks` were edited" in printed
    edit(spec, "0.25", "lots")
    assert "not the spec that was built" in wrong_files("build")["spec.yaml"]
    edit(spec, "lots", "0.25")
    edit(spec, ">= 90", ">= 60")
    assert "in `target`, `checks`: line 5" in wrong_files("build")["spec.yaml"]


def test_a_pack_from_the_banks_templates_is_held_to_its_hash(project):
    (project / "house").mkdir()
    (project / "house/header.html.j2").write_text("<p>Our bank</p>")
    add(project / "card.yaml", "pack: {templates: house}\n")
    scorec.build("card.yaml").write("build")
    shutil.rmtree(project / "house")
    assert statuses("build")["pack.html"] == "sealed"
    edit(project / "build/pack.html", "Our bank", "Their bank")
    assert wrong_files("build") == {"pack.html": "it is not the file that seal.json records"}


def test_a_folder_from_another_version_is_held_to_its_hashes(project):
    edit(project / "build/sql/oracle.sql", "card_points", "card_marks")
    reseal(project / "build", scorec="0.9.0")
    assert statuses("build")["sql/oracle.sql"] == "sealed" and wrong_files("build") == {}
    edit(project / "build/sql/oracle.sql", "540", "541")
    assert wrong_files("build") == {"sql/oracle.sql": "it is not the file that seal.json records"}


def test_a_compiled_folder_verifies_and_takes_no_pack_of_another_card(project):
    scorec.compile("build", "compiled")
    (project / "compiled/sql/mine.sql").write_text("SELECT 1")
    found = scorec.verify("compiled")
    assert found.passed and "sql/mine.sql: no part of the build" in found.not_checked
    shutil.copy("other/pack.html", "compiled")
    assert list(wrong_files("compiled")) == ["pack.html"]


def test_compiling_in_place_restores_the_code_but_does_not_vouch_for_an_edited_pack(project):
    add(project / "build/scorer.py", "# mine\n")
    add(project / "build/pack.html", "<p>mine</p>")
    scorec.compile("build", "build")
    assert list(wrong_files("build")) == ["pack.html"]
    assert (project / "build/scorer.py.edited").read_text(encoding="utf-8").endswith("# mine\n")


@pytest.fixture
def released(tmp_path):
    with zipfile.ZipFile(STORED / "woe_build.zip") as archive:
        archive.extractall(tmp_path / "released")
    return tmp_path / "released"


@pytest.mark.parametrize("hidden_files", [True, False])
def test_a_folder_of_format_1_verifies_and_scores_as_before(released, command, tmp_path, hidden_files):
    if not hidden_files:
        (released / MANIFEST).unlink()
    status, printed = command("verify", released, FROZEN / "loans.csv.gz")
    assert status == 0 and "Not checked (no hash was recorded" in printed
    found = statuses(released)
    assert (found["spec.yaml"], found["pack.html"], found["sql/oracle.sql"]) == ("equal", "unknown", "unknown")
    scorec.score(released, FROZEN / "loans.csv.gz", tmp_path / "scores.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "scores.csv"), SCORES["woe"], rtol=0, atol=1e-12)


@pytest.mark.parametrize("name", ["pack.html", "evidence.json", "spec.yaml", "sql/oracle.sql"])
def test_in_format_1_a_file_of_another_card_or_an_absent_one_still_fails(released, pristine_project, name):
    shutil.copy(pristine_project / "other" / name, released / name)
    assert list(wrong_files(released)) == [name]
    (released / name).unlink()
    assert list(wrong_files(released)) == [name]


def test_compiling_a_folder_of_format_1_seals_its_code_and_not_its_documents(released):
    fingerprint = json.loads((released / "card.json").read_bytes())["fingerprint"]
    scorec.compile(released, released)
    found = statuses(released)
    assert (found["sql/oracle.sql"], found["pack.html"], found["spec.yaml"]) == ("equal", "unknown", "equal")
    assert scorec.verify(released).passed and scorec.load_card(released).fingerprint == fingerprint
