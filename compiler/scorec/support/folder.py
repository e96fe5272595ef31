"""Writes output so that a crash, Ctrl-C or a full disk leaves the earlier output whole."""

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from scorec.errors import ScorecError

# Lists what each kind of job wrote into a folder, so that the next run removes its own stale files and no others.
MANIFEST = ".scorec-files.json"


def write_folder(folder: Path, files: Mapping[str, str | bytes], job: str = "build") -> None:
    """Replaces what `job` wrote here earlier with `files`, which are named by relative path: all of them or none."""
    with _plain_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        manifest = _read_manifest(folder)
        stale = [name for name in manifest.get(job, []) if name not in files]
        contents = {**files, MANIFEST: json.dumps({**manifest, job: sorted(files)}, indent=1) + "\n"}
        staging = Path(tempfile.mkdtemp(prefix=".scorec-new-", dir=folder))
        try:
            for position, (name, content) in enumerate(contents.items()):
                if (folder / name).is_dir():
                    raise ScorecError(f"cannot write {folder / name}: a folder of that name is in the way")
                (staging / f"new{position}").write_bytes(content.encode() if isinstance(content, str) else content)
            _swap(folder, staging, list(contents), stale)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def written_by(folder: Path, job: str) -> list[str]:
    """The files that `job` last wrote into this folder."""
    return _read_manifest(folder).get(job, [])


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` if the block ends well."""
    temporary = path.with_name(f".scorec-new-{os.getpid()}-{path.name}")
    with _plain_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


def _swap(folder: Path, staging: Path, names: list[str], stale: list[str]) -> None:
    """Only renames, which need no space; and they are undone if one fails."""
    moves = [
        (folder / name, staging / f"old{position}")
        for position, name in enumerate([*names, *stale])
        if (folder / name).is_file()
    ]
    moves += [(staging / f"new{position}", folder / name) for position, name in enumerate(names)]
    begun: list[tuple[Path, Path]] = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            with suppress(FileNotFoundError):
                target.replace(source)
        raise


def _read_manifest(folder: Path) -> dict[str, list[str]]:
    """A damaged manifest counts as empty, and names outside the folder are passed over: less is then removed."""
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())
        inside = folder.resolve()
        return {
            job: [name for name in names if (folder / name).resolve().is_relative_to(inside)]
            for job, names in listed.items()
        }
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        cause = "a file of that name is in the way" if isinstance(error, FileExistsError) else error.strerror or error
        raise ScorecError(f"cannot write {path}: {cause}", hint="any earlier output is unchanged") from None
