"""Every public name can be imported from `scorec`, is documented, and has an example that runs."""

import doctest
import inspect
import re
import shutil
import subprocess
import sys
import typing

import pandas as pd
import pytest

import scorec
import scorec.sklearn
from tests.books import small_spec
from tests.needs import ROOT

NAMES = {name: getattr(scorec, name) for name in scorec.__all__}
NAMES |= {name: getattr(scorec.sklearn, name) for name in scorec.sklearn.__all__}
METHODS = {
    f"{name}.{method}": member
    for name, kind in NAMES.items()
    if inspect.isclass(kind)
    for method, member in vars(kind).items()
    if inspect.isfunction(member) and not method.startswith("_") and member.__module__.startswith("scorec")
}
METHODS["WoeEncoder.set_params"] = scorec.sklearn.WoeEncoder.set_params
PUBLIC = NAMES | METHODS
FUNCTIONS = {name: each for name, each in PUBLIC.items() if inspect.isfunction(each)}


@pytest.fixture(scope="module")
def demo(built_demo, tmp_path_factory):
    folder = shutil.copytree(built_demo, tmp_path_factory.mktemp("examples"), dirs_exist_ok=True)
    spec = small_spec(name="challenger", decision={"cutoff": {"approval_rate": 0.7}})
    del spec["characteristics"]["bureau_score"]
    scorec.build(spec, folder / "loans.csv").write(folder / "challenger")
    return folder


@pytest.mark.parametrize("name", PUBLIC)
@pytest.mark.usefixtures("shared_fits")
def test_the_example_runs(name, demo, monkeypatch):
    monkeypatch.chdir(demo)
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {"scorec": scorec}, name, None, 0)
    report = []
    failed, attempted = doctest.DocTestRunner().run(example, out=report.append)
    assert attempted and not failed, "".join(report)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_docstring_has_every_argument_and_the_result(name):
    signature, text = inspect.signature(FUNCTIONS[name]), inspect.getdoc(FUNCTIONS[name])
    described = re.findall(r"^    \**(\w+): ", text.partition("\n\nRaises:")[0], re.MULTILINE)
    assert described == [each for each in signature.parameters if each != "self"]
    assert ("\nReturns:\n" in text) == (signature.return_annotation is not None)


@pytest.mark.parametrize("name", [name for name in NAMES if name in FUNCTIONS])
def test_the_type_of_the_result_is_public(name):
    result = inspect.signature(FUNCTIONS[name]).return_annotation
    assert result in NAMES or result in (*NAMES.values(), pd.DataFrame) or typing.get_origin(result) is list


def test_the_python_page_names_them_all():
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    assert [name for name in NAMES if not re.search(rf"`(scorec\.)?{name}[`(]", page)] == []


def test_no_module_hides_a_function():
    script = (
        "import inspect, pkgutil, scorec\n"
        "for module in pkgutil.walk_packages(scorec.__path__, 'scorec.'):\n"
        "    module.name.endswith('__main__') or __import__(module.name)\n"
        "assert not any(inspect.ismodule(getattr(scorec, name)) for name in scorec.__all__)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
