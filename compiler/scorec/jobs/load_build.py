"""`load_build`: a build folder as a `Build`."""

import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from scorec.backends.backend import Files
from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.errors import Problem, ScorecError
from scorec.evidence.new_data import folder_of
from scorec.jobs.build import Build
from scorec.jobs.build_folder import write_copy
from scorec.jobs.given_build import sealed_evidence, temporary_folder
from scorec.proof.folder import build_files, compare_folder
from scorec.proof.probes import make_probes
from scorec.records.seal import EVIDENCE, SEAL, SPEC, Origin, Seal, read_seal, seal_text
from scorec.spec.edits import spec_edit
from scorec.support.folder import MANIFEST, as_path, file_hash, manifest_text
from scorec.support.libraries import library_versions
from scorec.support.text import listed


@dataclass(frozen=True)
class _Loaded:
    """A folder's files as they were when it was read. No hash is ever made anew, so an edit always shows."""

    folder: Path  # resolved, since its last two names are used for a temporary one
    card: Scorecard
    files: Mapping[str, str | bytes | None]  # None for one that is absent
    seal: Seal | None
    origin: Origin | None  # the seal's, with absolute paths

    def laid_out(self, folder: Path, *, whole: bool) -> Files:
        if self.seal is None:
            return {**self._present, MANIFEST: manifest_text(folder, "build", dict.fromkeys(self.files))}
        seal = self.seal if whole else self.seal.model_copy(update={"origin": self.origin})
        return {**self._present, SEAL: seal_text(seal), MANIFEST: seal.manifest_text(folder)}

    def write(self, folder: Path, *, force: bool) -> None:
        with temporary_folder(self, whole=True) as copy:
            compared = compare_folder(copy, self.card, make_probes(self.card).table, library_versions())
        if wrong := [each for each in compared.comparisons.values() if each.status == "wrong"]:
            raise ScorecError(
                *(f"{self.folder / each.artefact}: {each.detail}" for each in wrong),
                Problem(f"{self.folder} is not as it was built, so nothing was written", "restore it, or build again"),
            )
        write_copy(folder, self._present, self.seal, self.origin, force=force)

    @property
    def _present(self) -> Files:
        return {name: content for name, content in self.files.items() if content is not None}

    def warnings(self) -> Iterator[Problem]:
        sealed = self.seal.files if self.seal else {}
        found = {name: file_hash(content) for name, content in self._present.items()}
        if names := [name for name in self.files if name not in found or sealed.get(name) not in (None, found[name])]:
            yield Problem(f"in {self.folder}, edited or absent since the build: {listed(names)}", "see `scorec verify`")
        if self.seal is None and self.card.format > 1:
            yield Problem(f"{self.folder} has no {SEAL}, so an edit may not show", "see `scorec verify`")


def load_build(folder: str | os.PathLike[str]) -> Build:
    """Reads a build folder whole, so that a later change to the folder does not change the result.

    It refuses a card or evidence that was edited. Any other edited file is named in the result's `warnings`.

    Args:
        folder: A build folder, of any format.

    Returns:
        The `Build`.

    Example:
        >>> scorec.load_build("build").card == scorec.load_card("build")
        True
    """
    card, path = read_card(as_path(folder, "a build folder")), folder_of(folder)
    if not (path / EVIDENCE).is_file():
        message = f"{path} has no {EVIDENCE}, so it is no whole build"
        raise ScorecError(message, hint="build it again; scorec.load_card reads the card alone")
    evidence, seal = sealed_evidence(path, card), read_seal(path)
    files: dict[str, str | bytes | None] = dict(build_files(path, card, seal))
    with suppress(ScorecError):  # the user's own spec may lie here, with its passwords
        edit = spec_edit(path / SPEC, evidence.spec)
        files[SPEC] = edit.text if edit else evidence.spec
    origin = seal.origin.from_folder(path) if seal and seal.origin else None
    contents = _Loaded(path.resolve(), card, files, seal, origin)
    return Build(card, evidence, contents, [*map(Problem, evidence.warnings), *contents.warnings()])
