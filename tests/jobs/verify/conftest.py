import pytest

from scorec.backends.registry import scoring_files
from tests.probes import probes_of

_COMPILED = {}


def _compiled_once(card, probes):
    assert probes is probes_of(card).table
    if repr(card) not in _COMPILED:
        _COMPILED[repr(card)] = scoring_files(card, probes)
    return dict(_COMPILED[repr(card)])


@pytest.fixture(autouse=True)
def _each_card_is_compiled_once(monkeypatch):
    """These tests verify the same few cards many times. `verify` still makes its own files, apart from the build's."""
    monkeypatch.setattr("scorec.jobs.verify.job.make_probes", probes_of)
    monkeypatch.setattr("scorec.proof.folder.scoring_files", _compiled_once)
