"""What docs/architecture.md says of the source tree, beyond the import contracts."""

import ast
from collections import Counter

from scorec.development.models.fitters import FITTERS
from scorec.evidence.checks import run
from scorec.spec.model_types import MODEL_TYPES
from scorec.spec.sections.checks import CHECK_TYPES
from scorec.support.discovery import import_modules
from tests.needs import ROOT

MODULES = sorted((ROOT / "compiler" / "scorec").rglob("*.py"))


def test_every_fitted_model_type_has_a_fitter():
    import_modules("scorec.development.models")
    assert set(FITTERS) == {name for name, described in MODEL_TYPES.items() if described.fitted}


def test_every_check_has_a_function_wherever_it_runs():
    assert set(run.MONITOR_CHECKS) == {name for name, each in CHECK_TYPES.items() if each.monitored != "never"}
    assert {*run.BUILD_CHECKS, *run.MONITOR_CHECKS} == set(CHECK_TYPES)


def test_no_two_classes_share_a_name():
    statements = (each for path in MODULES for each in ast.parse(path.read_text(encoding="utf-8")).body)
    names = Counter(each.name for each in statements if isinstance(each, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []


def test_no_folder_has_more_than_15_modules():
    assert [folder.name for folder, count in Counter(path.parent for path in MODULES).items() if count > 15] == []
