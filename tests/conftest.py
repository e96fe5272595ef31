import gc
import os
import re
import sys

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import scorec

gc.set_threshold(200_000)  # as the command does
# Tests run side by side, so each keeps to one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Small queries are over before Java's optimising compiler, or many partitions, pay for themselves.
os.environ.setdefault("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
os.environ.setdefault("PYSPARK_SUBMIT_ARGS", "--conf spark.sql.shuffle.partitions=2 pyspark-shell")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _each_card_is_compiled_once():
    if "scorec.card.card" not in sys.modules:  # a few small tests should not wait for the imports
        yield
        return
    from tests.sharing import each_card_compiled_once

    with each_card_compiled_once():
        yield


@pytest.fixture
def shared_fits(monkeypatch):
    """For tests that build the same spec on the same files. `replicate` still fits for itself."""
    from tests.sharing import SHARED_FITS

    for name, function in SHARED_FITS.items():
        monkeypatch.setattr(name, function)


@pytest.fixture
def shared_classing(monkeypatch):
    """For tests that vary a spec on the same rows, so that most candidates are classed as before."""
    from tests.sharing import classed_once

    monkeypatch.setattr("scorec.development.classing.classify.class_candidate", classed_once)


@pytest.fixture(scope="session")
def built_demo(tmp_path_factory):
    """The demo's folder, built once for all workers. Copy it before changing anything."""
    base = tmp_path_factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "built_demo"
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "build" / "card.json").exists():
            scorec.demo(folder)
    return folder


# Spark takes seconds to plan a query, so CI runs only some of the cases that are the same on every engine.
_SLOW_ON_SPARK = re.compile(
    r"test_every_model_type_agrees_on_the_demo_book|test_every_column_type_that_the_docs_allow"
    r"|test_any_other_content_gives_equal_scores"
    r"|test_every_kind_of_card_agrees(?!.*-(loans|awkward_texts|functions)\])"
)

# Each line runs on one worker, and the longest start first, so that no worker is left alone at the end. The files of a
# line share builds or a JVM. Any other file is a group of its own.
_GROUPS = (
    ("backends/sql/test_engines.py",),
    ("development/warnings/",),
    ("test_docs.py", "test_public_interface.py"),
    ("workbench/",),
    ("compatibility/",),
    ("jobs/verify/", "jobs/test_build_folder.py", "jobs/test_given_build.py"),
    ("reports/",),
    ("backends/pmml/", "backends/python/", "backends/excel/", "backends/sql/test_files.py", "proof/"),
    ("test_public_data.py",),
    ("test_combinations.py",),
    ("test_examples.py",),
    ("sklearn/",),
    ("test_layout.py",),
)


def _group(item):
    """Its place in the order, and its name."""
    file = item.nodeid.partition("::")[0].removeprefix("tests/")
    listed = ((place, group[0]) for place, group in enumerate(_GROUPS) if file.startswith(group))
    return next(listed, (len(_GROUPS), file))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    items.sort(key=lambda item: _group(item)[0])
    for item in items:
        if config.pluginmanager.hasplugin("xdist"):
            item.add_marker(pytest.mark.xdist_group(_group(item)[1]))
        if "[spark" in item.name and _SLOW_ON_SPARK.match(item.name):
            item.add_marker(pytest.mark.slow)


def _required(report):
    """Under SCOREC_REQUIRE_ALL=1 a skip is a failure, however it came about."""
    if os.environ.get("SCOREC_REQUIRE_ALL") == "1" and report.skipped and not hasattr(report, "wasxfail"):
        report.outcome, report.longrepr = "failed", f"SCOREC_REQUIRE_ALL=1 allows no skip. {report.longrepr[2]}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _required((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _required((yield))
