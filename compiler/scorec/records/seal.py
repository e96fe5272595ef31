"""seal.json: which files make up a build, with the hash of each."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from scorec.errors import ScorecError
from scorec.support.folder import file_hash, manifest_text, within
from scorec.support.stored import Frozen, json_text, read_json, validate

SEAL = "seal.json"
# What a build writes that a card alone cannot give.
EVIDENCE, PACK, SPEC = DOCUMENTS = ("evidence.json", "pack.html", "spec.yaml")


class Origin(Frozen):
    """Where a build's sources lay, for `replicate`. Paths are relative to the build folder."""

    spec_folder: str | None = None
    """That which the spec's sources are relative to. Null if it has only `data.source`, and `data` took its place."""
    data: tuple[str, ...] | None = None
    """What was given in place of `data.source`: paths, or a URL without its password. Empty for a data frame."""
    joins: tuple[tuple[str, ...], ...] = ()
    """The same for each of `data.join`."""
    performance: tuple[str, ...] | None = None

    def seen_from(self, change: Callable[[str], str]) -> "Origin":
        """With each path changed."""

        def changed(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(each if "://" in each else change(each) for each in names)

        return Origin(
            spec_folder=self.spec_folder and change(self.spec_folder),
            data=self.data and changed(self.data),
            joins=tuple(map(changed, self.joins)),
            performance=self.performance and changed(self.performance),
        )

    def from_folder(self, folder: Path) -> "Origin":
        """With absolute paths, given the build folder."""
        return self.seen_from(lambda path: str((folder.resolve() / path).resolve()))


class Seal(Frozen):
    """It shows an accident or an edit. It is no signature: whoever can write the folder can write a new seal."""

    format: Literal[2] = 2
    scorec: str
    """The version that wrote the scoring files."""
    fingerprint: str
    """The card's."""
    files: dict[str, str | None]
    """The SHA-256 of each file that scorec wrote. Null for one that `compile` kept from a build of format 1."""
    origin: Origin | None = None
    """Null where only `compile` wrote the folder."""

    @property
    def sha256(self) -> str:
        """Of all the rest, and so of the whole folder."""
        return file_hash(json.dumps(self.model_dump(), sort_keys=True))

    def manifest_text(self, folder: Path) -> str:
        """The folder's list of what scorec wrote, with this build in it."""
        return manifest_text(folder, "build", dict.fromkeys([*self.files, SEAL]))


def seal_text(seal: Seal) -> str:
    return json_text({**seal.model_dump(), "sha256": seal.sha256})


def read_seal(folder: Path) -> Seal | None:
    """None if the folder has none. One that was changed is an error."""
    path = folder / SEAL
    if not path.is_file():
        return None
    content = read_json(path, "seal")
    content.pop("sha256", None)
    seal = validate(Seal, content, path)
    if file_hash(path.read_bytes()) != file_hash(seal_text(seal)) or within(folder, seal.files) != seal.files:
        raise ScorecError(f"{path}: the seal was changed after it was written", hint="build again from the spec")
    return seal


def breaks_seal(folder: Path, name: str) -> bool:
    """Whether the folder's seal is damaged, or records another content for this file."""
    try:
        seal = read_seal(folder)
    except ScorecError:
        return True
    return seal is not None and seal.files.get(name) not in (None, file_hash((folder / name).read_bytes()))
