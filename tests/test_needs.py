"""What a machine lacks is a skip for a user, also on a CI service, and a failure under SCOREC_REQUIRE_ALL=1."""

import os
import subprocess
import sys

import pytest

from tests.needs import ROOT

TESTS = """
import pytest
from tests import needs

def test_a_file_that_is_there(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    assert needs.public_data("data/there.csv").read_text() == "rows"

def test_a_file_that_is_not():
    needs.public_data("data/absent.csv")

@pytest.mark.skip
def test_a_skip_of_its_own():
    pass
"""


@pytest.mark.parametrize(
    ("variables", "outcome"),
    [
        ({"CI": "true"}, "4 skipped"),
        ({"SCOREC_PUBLIC_DATA": "public"}, "1 passed, 3 skipped"),
        ({"SCOREC_PUBLIC_DATA": "public", "SCOREC_REQUIRE_ALL": "1"}, "1 failed, 1 passed, 2 errors"),
    ],
)
def test_the_variables_decide_what_runs_skips_and_fails(tmp_path, variables, outcome):
    (tmp_path / "public" / "data").mkdir(parents=True)
    (tmp_path / "public" / "data" / "there.csv").write_text("rows")
    (tmp_path / "test_some.py").write_text(TESTS)
    (tmp_path / "test_whole.py").write_text("import pytest\npytest.importorskip('no_such_package')\n")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("SCOREC_", "PYTEST_"))}
    environment |= {"PYTHONPATH": str(ROOT), "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", **variables}
    command = [sys.executable, "-m", "pytest", "-q", "-p", "tests.conftest", "--continue-on-collection-errors"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines()[-1].startswith(f"{outcome} in "), done.stdout
