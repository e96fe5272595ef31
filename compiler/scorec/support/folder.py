"""Writes output so that nothing is lost: not by a crash, a full disk or a second run, nor by a clash of names."""

import hashlib
import json
import os
import shutil
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scorec.errors import ScorecError
from scorec.support.passwords import refuse_url
from scorec.support.text import listed

# What each job wrote into a folder, so that its next run knows its own files.
MANIFEST = ".scorec-files.json"
_HASHES = "sha256"  # the manifest's one key that is no job
_LOCK, _STAGING = ".scorec-lock", ".scorec-new"

Hashes = Mapping[str, str | None]  # by path within a folder; None where only the name was recorded


def as_path(given: object, what: str, hint: str | None = None) -> Path:
    """An argument that must be a path. In a notebook it is easily a mapping, a frame or a `Build`."""
    if not isinstance(given, str | os.PathLike):
        raise ScorecError(f"expected the path of {what}, not a {type(given).__name__}", hint=hint)
    return Path(given)


def write_folder(
    folder: Path, files: Mapping[str, str | bytes], job: str, inputs: Iterable[Path] = (), *, force: bool = False
) -> None:
    """Replaces what `job` wrote here earlier with `files`, which are named by relative path: all of them or none."""
    with locked(folder):
        earlier = written_by(folder, job)
        refuse_losses(folder, changed(folder, files), earlier, inputs, force=force)
        stale = [name for name in earlier if name not in files and is_as_written(folder, name, earlier)]
        hashes = {name: file_hash(content) for name, content in files.items()}
        replace_files(folder, {MANIFEST: manifest_text(folder, job, hashes), **files}, stale)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file to write, which takes the place of `path` if the block ends well."""
    temporary = path.with_name(f"{_STAGING}-{path.name}")
    with _plain_errors(path), _holding(path.with_name(f"{_LOCK}-{path.name}")):
        try:
            yield temporary
            temporary.replace(path)
        finally:
            temporary.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Makes the folder, waits for any other writer of it, and clears away what one that was killed left."""
    with _plain_errors(folder), _holding(folder / _LOCK):
        for left in folder.glob(f"{_STAGING}*"):
            if left.is_dir():
                shutil.rmtree(left, ignore_errors=True)
        yield


def as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def file_hash(content: str | bytes) -> str:
    """The SHA-256 of a file, whichever line ends and byte-order mark Git or an editor gave it."""
    return hashlib.sha256(unix_bytes(content)).hexdigest()


def unix_bytes(content: str | bytes) -> bytes:
    """Text with line feeds and no byte-order mark. A zip archive, such as a workbook, stays as it is."""
    raw = as_bytes(content)
    return raw if raw.startswith(b"PK\3\4") else raw.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")


def changed(folder: Path, files: Mapping[str, str | bytes]) -> list[str]:
    """The names under which the folder holds a file with other content."""
    present = (name for name in files if (folder / name).is_file())
    return [name for name in present if unix_bytes((folder / name).read_bytes()) != unix_bytes(files[name])]


def is_as_written(folder: Path, name: str, written: Hashes) -> bool:
    """Whether scorec wrote this file, and nothing shows an edit since."""
    path = folder / name
    return name in written and path.is_file() and written[name] in (None, file_hash(path.read_bytes()))


def refuse_inputs(targets: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Stops if a file to be written is one that the job reads, under whatever name."""
    sources = list(filter(os.path.exists, inputs))  # pathlib raises where a name is too long
    for target in filter(os.path.exists, targets):
        if any(target.samefile(source) for source in sources):
            message = f"{target} is an input of this command, and would be overwritten"
            raise ScorecError(message, hint="give --out another name")


def refuse_losses(
    folder: Path, names: Sequence[str], written: Hashes, inputs: Iterable[Path], *, force: bool, advice: str = ""
) -> None:
    """Stops unless each of these files may go. `force` lets any go that is no input."""
    refuse_inputs([folder / name for name in names], inputs)
    lost = [] if force else [name for name in names if not is_as_written(folder, name, written)]
    causes = {
        "not written by scorec": [name for name in lost if name not in written],
        "edited since scorec wrote it": [name for name in lost if name in written],
    }
    if lost:
        found = "; ".join(f"{listed(some)} ({cause})" for cause, some in causes.items() if some)
        hint = f"{advice}move what you want to keep, choose another folder, or replace it with --force"
        raise ScorecError(f"in {folder}, this would be overwritten: {found}. Nothing was written", hint=hint)


def replace_files(folder: Path, files: Mapping[str, str | bytes], stale: Iterable[str]) -> None:
    """Within `locked`, writes `files` and removes `stale` ones: all of that or none.

    The first file leaves last and comes first. If it lists the others, it does so even after a `kill -9`.
    """
    staging = folder / _STAGING
    names: list[str] = []
    try:
        staging.mkdir()
        for name, content in files.items():
            path, raw = folder / name, as_bytes(content)
            if path.is_dir():
                raise ScorecError(f"cannot write {path}: a folder of that name is in the way")
            if not path.is_file() or path.read_bytes() != raw:
                (staging / f"new{len(names)}").write_bytes(raw)
                names.append(name)
        _swap(folder, staging, names, stale)
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def written_by(folder: Path, job: str) -> Hashes:
    """The files that `job` last wrote into this folder."""
    return _read_manifest(folder).get(job, {})


def manifest_text(folder: Path, job: str, written: Hashes) -> str:
    """The folder's manifest, with this as the job's entry."""
    jobs = {**_read_manifest(folder), job: written}
    hashes = {name: each[name] for each in jobs.values() for name in sorted(each) if each[name]}
    content = {name: sorted(each) for name, each in jobs.items()}
    return json.dumps({**content, _HASHES: hashes} if hashes else content, indent=1) + "\n"


def _read_manifest(folder: Path) -> dict[str, Hashes]:
    """A damaged manifest counts as empty."""
    try:
        jobs = json.loads((folder / MANIFEST).read_bytes())
        hashes = jobs.pop(_HASHES, {})
        return {job: within(folder, {name: hashes.get(name) for name in names}) for job, names in jobs.items()}
    except (OSError, ValueError, AttributeError, TypeError):
        return {}


def within(folder: Path, hashes: Hashes) -> Hashes:
    """Without any name that leads out of the folder, so that an edited list cannot have other files removed."""
    inside = Path(os.path.abspath(folder))  # noqa: PTH100 - a subfolder may be a link
    return {
        name: hashes[name]
        for name in hashes
        if "\0" not in name and inside in Path(os.path.normpath(inside / name)).parents
    }


def _swap(folder: Path, staging: Path, names: Sequence[str], stale: Iterable[str]) -> None:
    """Only renames, which need no space; and they are undone if one fails. Old and new files never lie together."""
    old = [folder / name for name in [*stale, *reversed(names)] if (folder / name).is_file()]
    moves = [(path, staging / f"old{position}") for position, path in enumerate(old)]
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


@contextmanager
def _holding(lock: Path) -> Iterator[None]:
    """The system frees the lock of a process that dies."""
    from filelock import FileLock  # slow to import, and most commands write nothing

    lock.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(lock):
        try:
            yield
        finally:
            with suppress(OSError):  # on Windows the library removes it
                lock.unlink()


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    refuse_url(path)
    try:
        yield
    except OSError as error:
        cause = "a file of that name is in the way" if isinstance(error, FileExistsError) else error.strerror or error
        raise ScorecError(f"cannot write {path}: {cause}", hint="any earlier output is unchanged") from None
