"""Artefacts that no engine at hand can run are compared with what the card compiles to."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from scorec.backends.backend import Files
from scorec.backends.sql.files import stamped_version
from scorec.card.card import Scorecard
from scorec.proof.artefacts import fingerprint_fault, text_of
from scorec.proof.runs import ArtefactError
from scorec.support.version import __version__


@dataclass(frozen=True)
class FileComparison:
    """What could be told of a file without running it."""

    artefact: str
    status: Literal["equal", "wrong", "unknown"]
    detail: str


def compare_text(card: Scorecard, files: Files, path: str, compiled: Files) -> FileComparison:
    """`compiled` is what the card compiles to now. Another version may rightly have written other code."""
    try:
        text = text_of(files, path)
    except ArtefactError as error:
        return FileComparison(path, "wrong", str(error))
    if fault := fingerprint_fault(card, text):
        return FileComparison(path, "wrong", fault)
    lines, wanted = _code(path, text), _code(path, text_of(compiled, path))
    if list(lines.values()) == list(wanted.values()):
        return FileComparison(path, "equal", "equal to what the card compiles to")
    if (version := _written_by(files)) != __version__:
        return FileComparison(path, "unknown", f"written by scorec {version}, so not comparable")
    pairs = zip(lines.items(), wanted.values(), strict=False)
    place = next((f"line {number}" for (number, line), other in pairs if line != other), "its end")
    return FileComparison(path, "wrong", f"at {place} it differs from what the card compiles to")


def check_fingerprint(card: Scorecard, files: Mapping[str, bytes], path: str) -> FileComparison:
    """For a file that also shows evidence, so that the card alone does not settle its content."""
    if path not in files:
        return FileComparison(path, "wrong", "the file is absent")
    try:
        content = _unzipped(files[path]) if path.endswith(".xlsx") else files[path]
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError):
        return FileComparison(path, "wrong", "the file is no workbook")
    if fault := fingerprint_fault(card, content.decode(errors="replace")):
        return FileComparison(path, "wrong", fault)
    return FileComparison(path, "unknown", "carrying the card's fingerprint")


def _unzipped(content: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return b"".join(archive.read(name) for name in archive.namelist())


def _code(path: str, text: str) -> dict[int, str]:
    """Lines by number, without whole-line comments. A self-test's probes are left out, as their last bits may vary."""
    lines = {n: line.strip() for n, line in enumerate(text.split("\n"), start=1)}
    start = 0
    if path.endswith(".selftest.sql"):
        start = next((n for n, line in lines.items() if line.endswith("_inputs AS (")), 0)
    return {n: line for n, line in lines.items() if n >= start and line and not line.startswith("--")}


def _written_by(files: Files) -> str:
    """The version in the headers, if they agree on one."""
    heads = (
        content[:2000] if isinstance(content, str) else content[:2000].decode(errors="replace")
        for content in files.values()
    )
    versions = {version for head in heads if (version := stamped_version(head))}
    return versions.pop() if len(versions) == 1 else __version__
