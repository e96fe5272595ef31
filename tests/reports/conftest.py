import pytest

import scorec
from scorec.card.file import read_card
from scorec.jobs.demo.loan_book import make_book
from scorec.records.file import read_evidence
from tests.books import book
from tests.reports.documents import brief_spec, build


@pytest.fixture(scope="session")
def demo_folder(built_demo):
    return built_demo / "build"


@pytest.fixture(scope="session")
def demo_build(demo_folder):
    return read_card(demo_folder), read_evidence(demo_folder)


@pytest.fixture(scope="session")
def demo_pack(demo_folder):
    return (demo_folder / "pack.html").read_text(encoding="utf-8")


@pytest.fixture(scope="session")
def reports(demo_folder, tmp_path_factory):
    """Folders of `monitor` on the drifted months, with outcomes and without, and of `compare`."""
    folder, later = tmp_path_factory.mktemp("reports"), make_book(30_000, 2)
    drifted = later[later["applied_on"].astype(str) >= "2025-03-01"]
    scorec.monitor(demo_folder, drifted).write(folder / "monitor")
    scorec.monitor(demo_folder, drifted.drop(columns="max_days_past_due")).write(folder / "early")
    build(folder / "small", brief_spec(name="small"), book())
    unseen = later.assign(application_id=later["application_id"] + 1_000_000)
    scorec.compare([demo_folder, folder / "small"], unseen).write(folder / "compare")
    return folder
