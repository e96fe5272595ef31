import errno
import json
from pathlib import Path

import pytest

from scorec import ScorecError
from scorec.support.folder import MANIFEST, write_folder


def contents(folder):
    return {file.relative_to(folder).as_posix(): file.read_text() for file in folder.rglob("*") if file.is_file()}


def test_a_new_build_removes_its_own_stale_files_and_no_others(tmp_path):
    write_folder(tmp_path, {"a": "1", "sql/stale": "1"})
    write_folder(tmp_path, {"report": "1"}, job="monitor")
    (tmp_path / "sql" / "mine").write_text("notes")
    write_folder(tmp_path, {"a": "2"})
    assert {k: v for k, v in contents(tmp_path).items() if k != MANIFEST} == {
        "a": "2",
        "report": "1",
        "sql/mine": "notes",
    }


def test_a_manifest_cannot_reach_outside_the_folder(tmp_path):
    (tmp_path / "precious").write_text("keep")
    write_folder(tmp_path / "build", {"a": "1"})
    (tmp_path / "build" / MANIFEST).write_text(json.dumps({"build": ["../precious"]}))
    write_folder(tmp_path / "build", {"a": "2"})
    assert (tmp_path / "precious").read_text() == "keep"


@pytest.mark.parametrize("step", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("method", "mishap", "seen"),
    [
        ("write_bytes", OSError(errno.ENOSPC, "No space left on device"), ScorecError),
        ("replace", PermissionError(errno.EACCES, "The file is open in another program"), ScorecError),
        ("replace", KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_mishap_at_any_step_leaves_the_earlier_build_whole(tmp_path, monkeypatch, method, mishap, seen, step):
    write_folder(tmp_path, {"a": "1", "sql/b": "1"})
    before, real, calls = contents(tmp_path), getattr(Path, method), []

    def failing(self, argument):
        calls.append(self)
        if len(calls) == step:
            raise mishap
        return real(self, argument)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(seen):
        write_folder(tmp_path, {"a": "2", "sql/b": "2", "c": "2"})
    assert contents(tmp_path) == before
