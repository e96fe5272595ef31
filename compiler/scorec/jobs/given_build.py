"""How a job takes a `Build` in place of a folder: its files are laid out in a temporary one.

So every job has one way of reading a build, and gives the same result for both.
"""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Protocol, TypeAlias

from scorec.card.card import Scorecard
from scorec.errors import Problem, ScorecError
from scorec.records.evidence import Evidence
from scorec.records.file import read_evidence
from scorec.records.seal import EVIDENCE, breaks_seal, read_seal
from scorec.support.folder import as_bytes

if TYPE_CHECKING:
    from scorec.jobs.build import Build

GivenBuild: TypeAlias = "str | os.PathLike[str] | Build"


class BuildContents(Protocol):
    """The files of a `Build`."""

    @property
    def folder(self) -> Path:
        """What messages call the build."""

    def laid_out(self, folder: Path, *, whole: bool) -> Mapping[str, str | bytes]:
        """The files to put into this temporary folder."""

    def write(self, folder: Path, *, force: bool) -> None: ...


@contextmanager
def on_disk(build: GivenBuild, *, whole: bool = False) -> Iterator[Path]:
    """The path that was given; or for a `Build`, a folder that lasts as long as the block.

    It has at least the card, the evidence and the spec. With `whole` it has every file, which takes longer.
    """
    if isinstance(build, str | os.PathLike):
        yield Path(build)
        return
    from scorec.jobs.build import Build  # slow to load, and a command never has one

    if not isinstance(build, Build):
        hint = "give a build folder, or what scorec.build or scorec.load_build returns"
        raise ScorecError(f"expected a build, not a {type(build).__name__}", hint=hint)
    with temporary_folder(build._contents, whole=whole) as folder:
        yield folder


@contextmanager
def temporary_folder(contents: BuildContents, *, whole: bool) -> Iterator[Path]:
    """Errors in the block name the build, and not this folder."""
    with TemporaryDirectory(prefix="scorec-") as temporary:
        # `compare` tells cards of one name apart by these two names.
        folder = Path(temporary).resolve() / (contents.folder.parent.name or "_") / (contents.folder.name or "_")
        for name, content in contents.laid_out(folder, whole=whole).items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(as_bytes(content))
        try:
            yield folder
        except ScorecError as error:
            raise ScorecError(*(_renamed(each, str(folder), str(contents.folder)) for each in error.problems)) from None


def _renamed(problem: Problem, temporary: str, known: str) -> Problem:
    return replace(
        problem,
        message=problem.message.replace(temporary, known),
        hint=problem.hint and problem.hint.replace(temporary, known),
        place=problem.place and replace(problem.place, file=problem.place.file.replace(temporary, known)),
    )


def sealed_evidence(folder: Path, card: Scorecard) -> Evidence:
    """The evidence of this card, unless the folder shows that it was changed."""
    evidence = read_evidence(folder / EVIDENCE)
    read_seal(folder)  # a damaged seal has an error of its own
    if evidence.fingerprint != card.fingerprint or breaks_seal(folder, EVIDENCE):
        message = f"{folder}: {EVIDENCE} is not the one that was built with card.json"
        raise ScorecError(message, hint="restore the folder, or build it again")
    return evidence
