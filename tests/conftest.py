import gc
import os
import re

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import scorec

gc.set_threshold(200_000)  # as the command does
# Tests run side by side, so each keeps to one thread.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Small queries are over before Java's optimising compiler, or many partitions, pay for themselves.
os.environ.setdefault("SPARK_SUBMIT_OPTS", "-XX:TieredStopAtLevel=1")
os.environ.setdefault(
    "PYSPARK_SUBMIT_ARGS",
    "--conf spark.executor.extraJavaOptions=-XX:TieredStopAtLevel=1 --conf spark.sql.shuffle.partitions=2"
    " pyspark-shell",
)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=50, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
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
