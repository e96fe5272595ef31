"""What docs/architecture.md says of the source tree, beyond the import contracts."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter

import statsmodels.api as sm
import yaml
from pytest import approx

from scorec.development.models.fitters import FITTERS
from scorec.evidence.checks import run
from scorec.spec.model_types import MODEL_TYPES
from scorec.spec.sections.checks import CHECK_TYPES
from scorec.support.discovery import import_modules
from tests.books import book, small_spec
from tests.needs import ROOT

MODULES = sorted((ROOT / "compiler" / "scorec").rglob("*.py"))


def test_every_fitted_model_type_has_a_fitter():
    import_modules("scorec.development.models")
    assert set(FITTERS) == {name for name, described in MODEL_TYPES.items() if described.fitted}


def test_every_check_has_a_function_wherever_it_runs():
    assert set(run.MONITOR_CHECKS) == {name for name, each in CHECK_TYPES.items() if each.monitored != "never"}
    assert {*run.BUILD_CHECKS, *run.MONITOR_CHECKS} == set(CHECK_TYPES)


def test_no_two_classes_or_public_type_aliases_share_a_name():
    statements = [each for path in MODULES for each in ast.parse(path.read_text(encoding="utf-8")).body]
    names = Counter(each.name for each in statements if isinstance(each, ast.ClassDef))
    assigned = [target for each in statements if isinstance(each, ast.Assign) for target in each.targets]
    assigned += [each.target for each in statements if isinstance(each, ast.AnnAssign)]
    names.update(each.id for each in assigned if isinstance(each, ast.Name) and re.match("[A-Z][a-z]", each.id))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_has_more_than_15_modules():
    assert [folder.name for folder, count in Counter(path.parent for path in MODULES).items() if count > 15] == []


def test_the_examples_of_adding_work_in_a_copy_of_the_package(tmp_path):
    for folder in ("compiler", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    for path, text in re.findall(r"^```python\n# (\S+)\n(.*?)^```", page, re.MULTILINE | re.DOTALL):
        (tmp_path / path).write_text(text, encoding="utf-8")
    for path, context, added in re.findall(r"^--- (\S+)\n (.*\n)((?:\+.*\n)+)", page, re.MULTILINE):
        before, found, after = (tmp_path / path).read_text(encoding="utf-8").partition(context)
        assert found, context
        (tmp_path / path).write_text(before + found + re.sub(r"(?m)^\+", "", added) + after, encoding="utf-8")

    loans = book(3000).dropna(subset="max_days_past_due")
    loans.to_csv(tmp_path / "loans.csv", index=False)
    characteristics = {"term_months": {"as": "linear"}}
    spec = small_spec(model={"type": "cloglog"}, characteristics=characteristics, checks={"most_bins": {"max": 1}})
    (tmp_path / "spec.yaml").write_text(yaml.safe_dump(spec), encoding="utf-8")

    def scorec(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "compiler")}
        command = [sys.executable, "-m", "scorec", *arguments]
        return subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True).stdout

    assert "warn  most_bins: term_months has 2 bins." in scorec("build", "spec.yaml", "--data=loans.csv", "--out=out")
    assert "points.txt" in scorec("verify", "out")
    family = sm.families.Binomial(sm.families.links.CLogLog())
    expected = sm.GLM(loans.max_days_past_due >= 90, sm.add_constant(loans.term_months), family).fit().params
    terms = json.loads((tmp_path / "out" / "evidence.json").read_text(encoding="utf-8"))["model"]["terms"]
    assert [term["estimate"] for term in terms] == approx(expected.tolist(), rel=1e-5)
