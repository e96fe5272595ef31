"""`replicate` passes on what a build wrote, and on nothing else."""

import ast
import json
import runpy
from contextlib import closing
from pathlib import Path

import duckdb
import pandas as pd
import pytest
from pytest import approx

import scorec
from scorec.spec.model_types import MODEL_TYPES
from tests.books import stored
from tests.compatibility.stored import STORED
from tests.development.classing.books import spec_for
from tests.development.models.books import THREE_CLASSES, TIMES, applicants
from tests.jobs.builds import edit

NAME = '=x, "1"'
FRAME = applicants(700).rename(columns={"x": NAME})
TARGETS = {"binary": {"bad": "bad = 1"}, "ordinal": THREE_CLASSES, "survival": TIMES}


@pytest.mark.parametrize("type", MODEL_TYPES)
def test_every_model_type_replicates_and_its_script_prints_the_estimates(type, tmp_path, capsys):
    characteristics = {NAME: {"bins": [-0.5, 0.5]}, "z": {"bins": [0]}}
    if type == "fixed":
        characteristics = {NAME: {"bins": [0], "points": [30, 10]}, "z": {"bins": [0], "points": [5, 20]}}
    target = TARGETS[MODEL_TYPES[type].family]
    spec = spec_for(characteristics=characteristics, model={"type": type}, target=target, samples={"holdout": 0.2})
    folder = stored(tmp_path / "build", spec, FRAME)
    replication = scorec.replicate(folder, FRAME)
    assert (replication.report["differences"], replication.passed) == ([], True)

    replication.write(tmp_path / "out")
    script = tmp_path / "out" / "estimate.py"
    runpy.run_path(str(script), run_name="__main__")
    printed = [line.strip().split("  ", 1) for line in capsys.readouterr().out.splitlines()]
    terms = json.loads((folder / "evidence.json").read_text(encoding="utf-8"))["model"]["terms"]
    assert {name: float(value) for value, name in printed} == approx(
        {t["name"]: t["estimate"] for t in terms}, abs=1e-6
    )
    imports = [
        node for node in ast.walk(ast.parse(script.read_text())) if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    packages = {(getattr(node, "module", None) or node.names[0].name).partition(".")[0] for node in imports}
    assert packages == {"json", "pathlib", "typing", "numpy", "pandas", "statsmodels"}
    assert not pd.read_csv(tmp_path / "out" / "design.csv").columns.str.startswith("=").any()


def test_the_command_finds_the_data_of_a_project_that_was_moved(project, command):
    status, printed = command("replicate", "build", "--out", "out")
    assert (status, "Replicated." in printed) == (0, True)
    assert str(project.parent.parent) not in Path("build/seal.json").read_text(encoding="utf-8")


def test_one_changed_estimate_fails_even_without_a_seal(project, command):
    Path("build/seal.json").unlink()
    estimate = json.loads(Path("build/evidence.json").read_text(encoding="utf-8"))["model"]["terms"][1]["estimate"]
    edit(project / "build/evidence.json", repr(estimate), repr(estimate + 0.001))
    status, printed = command("replicate", "build", "--data", "loans.csv", "--out", "out")
    assert (status, "model.terms[1].estimate" in printed) == (1, True)
    assert json.loads(Path("out/replicate.json").read_text(encoding="utf-8"))["estimates_agree"] is False


def test_one_changed_outcome_fails_and_another_form_of_the_same_rows_passes(project):
    loans = pd.read_csv("loans.csv")
    loans.to_parquet("copy.parquet")
    assert scorec.replicate("build", "copy.parquet").passed
    loans.loc[loans.max_days_past_due.eq(0).idxmax(), "max_days_past_due"] = 120
    assert not scorec.replicate("build", loans).passed


def test_lost_data_and_a_folder_of_format_1_say_what_to_do(project, command):
    Path("loans.csv").unlink()
    status, printed = command("replicate", "build", "--out", "out")
    assert (status, "--data" in printed) == (2, True)
    with pytest.raises(scorec.ScorecError, match="build it again"):
        scorec.replicate(STORED)


@pytest.mark.parametrize("type", ["woe", "independence"])
def test_a_refit_with_a_characteristic_called_intercept(type, tmp_path):
    frame = applicants(700).rename(columns={"x": "intercept"})
    sections = {"characteristics": ["intercept", "z"], "samples": {"holdout": 0.3}}
    folder = stored(tmp_path / "build", spec_for(model={"type": type, "refit": True}, **sections), frame)
    replication = scorec.replicate(folder, frame)
    replication.write(tmp_path / "out")
    design = pd.read_csv(tmp_path / "out" / "design.csv")
    assert (replication.passed, list(design)[2:], len(design)) == (
        True,
        ["intercept", "intercept (characteristic)", "z"],
        700,
    )
    bins = json.loads((folder / "evidence.json").read_text(encoding="utf-8"))["characteristics"]["z"]["bins"]
    assert sorted(set(design.z)) == approx(sorted(bin["model_woe"] for bin in bins if bin["share"]))


def test_a_fit_on_an_engines_sample_replicates_from_a_copy_in_parquet(tmp_path):
    frame = applicants(1500).assign(id=range(1500))
    frame.to_parquet(tmp_path / "copy.parquet")
    with closing(duckdb.connect(tmp_path / "book.duckdb")) as database:
        database.from_df(frame).create("book")
    data = {"table": "book", "id": "id", "engine": "database", "fit_rows": 600}
    spec = spec_for(data=data, characteristics=["x", "z"], samples={"holdout": 0.3}, outputs={"dialects": ["sqlite"]})
    scorec.build(spec, f"duckdb:///{tmp_path / 'book.duckdb'}").write(tmp_path / "build")
    assert scorec.replicate(tmp_path / "build", tmp_path / "copy.parquet").report["differences"] == []
