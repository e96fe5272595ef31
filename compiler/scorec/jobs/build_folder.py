"""Writes a sealed folder for `build` and `compile`, over an earlier build and over nothing else."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from scorec.backends.backend import Files
from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.errors import ScorecError
from scorec.proof.folder import carries
from scorec.records.file import read_evidence
from scorec.records.seal import DOCUMENTS, EVIDENCE, SEAL, SPEC, Origin, Seal, read_seal, seal_text
from scorec.spec.edits import sections_of, spec_edit
from scorec.support.folder import (
    MANIFEST,
    Hashes,
    as_bytes,
    changed,
    file_hash,
    is_as_written,
    locked,
    manifest_text,
    refuse_losses,
    replace_files,
    written_by,
)
from scorec.support.version import __version__

_LIMITS_ADVICE = "monitoring limits are safe in a file of their own, for `scorec monitor --limits`; "


def write_build(
    folder: Path, card: Scorecard, files: Files, spec: str, inputs: Sequence[Path], origin: Origin, *, force: bool
) -> None:
    """`spec` is the text for spec.yaml. Users give their own spec that name too, and it stays theirs."""
    with locked(folder):
        earlier = dict(_earlier_files(folder, files))
        path = folder / SPEC
        advice = ""
        if _is_same_spec(path, spec):
            if is_as_written(folder, SPEC, earlier):
                files = {**files, SPEC: path.read_bytes()}
            earlier.pop(SPEC, None)
        else:
            files = {**files, SPEC: spec}
            if SPEC in earlier and (checks := _edited_checks(folder)) is not None:
                advice = _LIMITS_ADVICE
                if checks == sections_of(spec).get("checks"):
                    earlier[SPEC] = None  # the new spec has the edit too
        _write(
            folder,
            card,
            files,
            {},
            earlier,
            inputs,
            origin.seen_from(partial(_relative, folder)),
            force=force,
            advice=advice,
        )


def write_copy(folder: Path, files: Files, seal: Seal | None, origin: Origin | None, *, force: bool) -> None:
    """The files of a build that was read from a folder, under the hashes that they had there, if any."""
    with locked(folder):
        earlier = dict(_earlier_files(folder, files))
        manifest = manifest_text(folder, "build", dict.fromkeys(files))
        if seal:
            seal = seal.model_copy(update={"origin": origin and origin.seen_from(partial(_relative, folder))})
            files, manifest = {SEAL: seal_text(seal), **files}, seal.manifest_text(folder)
        if SPEC in files and _is_same_spec(folder / SPEC, as_bytes(files[SPEC]).decode()):
            files = {name: content for name, content in files.items() if name != SPEC}  # it may be the user's own
            earlier.pop(SPEC, None)
        _replace(folder, files, manifest, earlier, (), force=force)


def seal_of(card: Scorecard, files: Files, kept: Hashes, origin: Origin | None) -> Seal:
    hashes = {**kept, **{name: file_hash(content) for name, content in files.items()}}
    return Seal(scorec=__version__, fingerprint=card.fingerprint, files=dict(sorted(hashes.items())), origin=origin)


def _relative(folder: Path, path: str) -> str:
    """So that the seal holds no path of one machine, and a project can be moved whole."""
    with suppress(ValueError):  # on another drive
        return Path(os.path.relpath(path, folder.resolve())).as_posix()
    return path


def write_compiled(folder: Path, card: Scorecard, files: Files, *, force: bool) -> None:
    """Into the card's own build, it keeps the documents, and a copy of each edited file that it restores."""
    with locked(folder):
        earlier = dict(_earlier_files(folder, [*files, *DOCUMENTS]))
        kept = {name: earlier[name] for name in DOCUMENTS if name in earlier}
        if EVIDENCE in kept and _fingerprint_of_build(folder) != card.fingerprint:
            if not force:
                raise ScorecError(f"{folder} holds the build of another card", hint="compile into an empty folder")
            kept = {}
        edited = [
            name for name in changed(folder, files) if name in earlier and not is_as_written(folder, name, earlier)
        ]
        copies = {} if force else {_free_name(folder, name): (folder / name).read_bytes() for name in edited}
        earlier |= dict.fromkeys(edited)
        _write(
            folder, card, files, kept, earlier, (), origin_of(folder) if kept else None, force=force, unsealed=copies
        )


def _write(
    folder: Path,
    card: Scorecard,
    files: Files,
    kept: Hashes,
    earlier: Hashes,
    inputs: Sequence[Path],
    origin: Origin | None,
    *,
    force: bool,
    advice: str = "",
    unsealed: Files | None = None,
) -> None:
    """`kept` files stay as they are, under their earlier hashes, so that an edit to one still shows."""
    seal = seal_of(card, files, kept, origin)
    files = {SEAL: seal_text(seal), **files, **(unsealed or {})}
    earlier = {name: each for name, each in earlier.items() if name not in kept}
    _replace(folder, files, seal.manifest_text(folder), earlier, inputs, force=force, advice=advice)


def _replace(
    folder: Path, files: Files, manifest: str, earlier: Hashes, inputs: Sequence[Path], *, force: bool, advice: str = ""
) -> None:
    stale = [name for name in earlier if name not in files and (folder / name).is_file()]
    refuse_losses(folder, [*changed(folder, files), *stale], earlier, inputs, force=force, advice=advice)
    replace_files(folder, {**files, MANIFEST: manifest}, stale)


def origin_of(folder: Path) -> Origin | None:
    """None if the folder has no seal that can be read."""
    with suppress(ScorecError):
        if seal := read_seal(folder):
            return seal.origin
    return None


def _earlier_files(folder: Path, wanted: Iterable[str]) -> Hashes:
    """What an earlier build wrote here: by its seal, else by format 1's list, else by the card's fingerprint."""
    with suppress(ScorecError):
        if seal := read_seal(folder):
            return {**seal.files, SEAL: None}
    found = dict(written_by(folder, "build"))
    if not found:
        with suppress(ScorecError):
            fingerprint = read_card(folder).fingerprint
            present = [name for name in [*wanted, SEAL] if (folder / name).is_file()]
            found = {name: None for name in present if carries((folder / name).read_bytes(), fingerprint)}
    if SPEC in found:
        with suppress(ScorecError):
            found[SPEC] = file_hash(read_evidence(folder).spec)
    return found


def _fingerprint_of_build(folder: Path) -> str | None:
    """That of the documents, even if some of them are damaged."""
    with suppress(ScorecError):
        if seal := read_seal(folder):
            return seal.fingerprint
    return read_evidence(folder).fingerprint if (folder / EVIDENCE).is_file() else read_card(folder).fingerprint


def _is_same_spec(path: Path, spec: str) -> bool:
    try:
        return spec_edit(path, spec) is None
    except ScorecError:
        return False


def _edited_checks(folder: Path) -> object | None:
    """The `checks` of the folder's spec, if they are all that was edited in it."""
    with suppress(ScorecError):
        edit = spec_edit(folder / SPEC, read_evidence(folder).spec)
        if edit and edit.only_checks:
            return sections_of(edit.text).get("checks")
    return None


def _free_name(folder: Path, name: str) -> str:
    names = (f"{name}.edited{number if number > 1 else ''}" for number in count(1))
    return next(each for each in names if not (folder / each).exists())
