import pytest

from tests.development.warnings.trials import write_sources


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources")
    write_sources(folder)
    return folder


@pytest.fixture(autouse=True)
def _classed_once(shared_classing):
    pass
