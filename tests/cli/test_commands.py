"""The command line, run as a user runs it. It gets a process of its own where that could matter."""

import json
import os
import re
import subprocess
import sys

import jsonschema
import pandas as pd
import pytest
import yaml
from sklearn.metrics import roc_auc_score

import scorec
from tests import needs
from tests.commands import run_here
from tests.evidence.books import applicants

DIALECTS = (
    "sqlite",
    "duckdb",
    "postgres",
    "mysql",
    "spark",
    "trino",
    "clickhouse",
    "bigquery",
    "snowflake",
    "sqlserver",
    "oracle",
)
SCORING = [
    "card.json",
    "scorer.py",
    "card.pmml",
    *(f"sql/{d}{part}.sql" for d in DIALECTS for part in ("", ".selftest")),
]
SMALLEST = "scorec: 1\nname: small\ndata: {source: small.csv}\ntarget: {bad: bad = 1}\n"


def run(*arguments, cwd, python=(), **environment):
    command = [sys.executable, *python, "-m", "scorec", *arguments]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, env=os.environ | environment, check=False)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    done = run("demo", ".", cwd=folder, PYTHONHASHSEED="1")
    assert done.returncode == 0, done.stderr
    assert "generated" in done.stdout
    assert "pack.html" in done.stdout
    return folder


def test_a_build_folder_has_every_file_of_the_contract(demo):
    found = {file.relative_to(demo / "build").as_posix() for file in (demo / "build").rglob("[!.]*.*")}
    assert found == {*SCORING, "evidence.json", "spec.yaml", "pack.html", "card.xlsx", "seal.json"}


def test_the_stored_files_match_their_schemas(demo):
    files = {"spec": "spec.yaml", "card": "card.json", "evidence": "evidence.json"}
    for name, file in files.items():
        schema = json.loads((needs.ROOT / "schemas" / f"{name}.schema.json").read_text(encoding="utf-8"))
        text = (demo / "build" / file).read_text(encoding="utf-8")
        jsonschema.validate(yaml.safe_load(text) if name == "spec" else json.loads(text), schema)
    assert all(
        "description" in key
        for model in json.loads(run_here("schema", cwd=demo).stdout)["$defs"].values()
        for key in model["properties"].values()
    )


def test_another_build_and_a_compile_give_the_same_bytes(demo, tmp_path):
    again = run(
        "build", demo / "loans.yaml", "--out", "again", cwd=tmp_path, PYTHONHASHSEED="2", OPENBLAS_NUM_THREADS="2"
    )
    compiled = run("compile", demo / "build" / "card.json", "--out", "compiled", cwd=tmp_path)
    assert (again.returncode, compiled.returncode) == (0, 0)
    for name in [*SCORING, "card.xlsx"]:
        assert (
            len(
                {(folder / name).read_bytes() for folder in (demo / "build", tmp_path / "again", tmp_path / "compiled")}
            )
            == 1
        ), name


def test_compiling_in_place_restores_an_artefact_and_keeps_the_documents(demo):
    before = {name: (demo / "build" / name).read_bytes() for name in ("scorer.py", "pack.html", "evidence.json")}
    (demo / "build" / "scorer.py").write_text("broken")
    scorec.compile(demo / "build", demo / "build")
    assert {name: (demo / "build" / name).read_bytes() for name in before} == before


def test_the_evidences_gini_is_that_of_the_scored_file(demo):
    assert run_here("score", "build", "loans.csv", "--out", "scores.csv", cwd=demo).returncode == 0
    rows = pd.read_csv(demo / "loans.csv").merge(pd.read_csv(demo / "scores.csv"), on="application_id")
    rows = rows.query(
        "status == 'booked' and applied_on >= '2025-01-01' and not is_staff and months_on_book >= 12"
        " and not 30 <= max_days_past_due < 90"
    )
    found = json.loads((demo / "build" / "evidence.json").read_text(encoding="utf-8"))["samples"]["out_of_time"]["gini"]
    assert found == pytest.approx(2 * roc_auc_score(rows.max_days_past_due >= 90, -rows.score) - 1, abs=1e-9)


def test_the_demo_does_not_overwrite_an_edited_spec(tmp_path):
    (tmp_path / "loans.yaml").write_text("my work")
    assert run_here("demo", ".", cwd=tmp_path).returncode == 2
    assert (tmp_path / "loans.yaml").read_text() == "my work"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("small.csv", "lost.csv", "lost.csv"),
        ("target", "tagret", 'unknown key "tagret"; did you mean "target"?'),
        ("bad = 1", "bda = 1", 'unknown column "bda"'),
        ("bad = 1", "bad = 2", "the target finds no bads"),
    ],
)
def test_bad_input_gives_a_plain_message_and_status_2(tmp_path, old, new, message):
    (tmp_path / "small.csv").write_text("income,bad\n1,0\n2,1\n")
    (tmp_path / "small.yaml").write_text(SMALLEST.replace(old, new))
    done = run_here("build", "small.yaml", "--out", "build", cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr
    assert "small.yaml:" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "build").exists()


def test_a_frozen_spec_rebuilds_the_card_and_takes_an_edited_cut(tmp_path):
    applicants(3000)[["a", "b", "bad"]].to_csv(tmp_path / "small.csv", index=False)
    spec = tmp_path / "small.yaml"
    spec.write_text(f"# Mine.\n{SMALLEST}", encoding="utf-8")
    first = scorec.build(spec)
    first.write(tmp_path / "first")

    done = run_here("freeze", "small.yaml", "first", "--out", "small.yaml", cwd=tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert "Froze 2 characteristics into small.yaml" in done.stdout
    frozen = spec.read_text(encoding="utf-8")
    assert frozen.startswith("# Mine.\n")
    assert scorec.build(spec).card == first.card
    assert "Mine" not in repr(scorec.freeze(spec, tmp_path / "first", tmp_path / "again.yaml"))

    spec.write_text(re.sub(r"(?<=  a:\n    bins: )\[.*?\]", "[0.25]", frozen), encoding="utf-8")
    bins = scorec.build(spec).card.table().query("characteristic == 'a'")["bin"]
    assert list(bins) == ["(-inf, 0.25)", "[0.25, inf)", "missing"]


def test_freezing_without_a_build_gives_status_2_and_writes_nothing(demo, tmp_path):
    done = run_here("freeze", demo / "loans.yaml", "nowhere", "--out", "frozen.yaml", cwd=tmp_path)
    assert done.returncode == 2
    assert "nowhere" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "frozen.yaml").exists()


def test_a_build_without_data_says_that_the_card_is_untested(tmp_path):
    spec = "scorec: 1\nname: expert\nmodel: {type: fixed}\ncharacteristics: {age: {bins: [30], points: [1, 2]}}\n"
    (tmp_path / "expert.yaml").write_text(spec, encoding="utf-8")
    assert "no data, so the card is untested" in run_here("build", "expert.yaml", "--out", "build", cwd=tmp_path).stdout


def test_a_failed_check_writes_everything_and_gives_status_1(demo, tmp_path):
    strict = (demo / "loans.yaml").read_text(
        encoding="utf-8"
    ) + "checks: {characteristics: {min: 50, severity: fail}}\n"
    (tmp_path / "strict.yaml").write_text(strict, encoding="utf-8")
    done = run_here("build", "strict.yaml", "--data", demo / "loans.csv", "--out", "build", cwd=tmp_path)
    assert done.returncode == 1, done.stderr
    assert (tmp_path / "build" / "pack.html").is_file()


@pytest.mark.parametrize("arguments", [["--help"], ["check", "loans.yaml"]])
def test_quick_commands_load_no_heavy_library(demo, arguments):
    done = run(*arguments, cwd=demo, python=["-X", "importtime"])
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "typer" in loaded
    assert not loaded & {"pandas", "scipy", "statsmodels", "duckdb", "sqlalchemy"}


def test_every_public_name_is_a_function_or_class_even_after_its_module_is_imported():
    assert all(callable(getattr(scorec, name)) for name in scorec.__all__)
