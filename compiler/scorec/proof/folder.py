"""Compares every file of a build with what its card and evidence give, and with its seal."""

import io
import re
import zipfile
import zlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path
from typing import Literal

from scorec.backends.backend import Files
from scorec.backends.registry import BACKENDS, evidence_files, scoring_files
from scorec.card.card import Scorecard
from scorec.card.file import card_text
from scorec.errors import ScorecError
from scorec.expr.columns import Table
from scorec.proof.probes import make_probes
from scorec.records.evidence import Evidence
from scorec.records.file import read_evidence
from scorec.records.seal import DOCUMENTS, EVIDENCE, PACK, SEAL, SPEC, Seal, read_seal
from scorec.spec.edits import sections_of, spec_edit
from scorec.support.folder import MANIFEST, Hashes, file_hash, unix_bytes, written_by
from scorec.support.text import escape_unprintable, listed
from scorec.support.version import __version__

CARD = "card.json"
_FINGERPRINT = re.compile(rb"\b[0-9a-f]{64}\b")
# Comment lines that a bank puts above the header, such as a change ticket. Every engine reads these as comments.
_BANNER = re.compile(rb"\A(?:--(?: [^\r\n]*)?\n)+?(?=-- Scorecard: )")
_ADDED_SINCE_FORMAT_1 = re.compile(r"(sql|dbt)/trino\b.*")
_MOST_SHOWN = 100  # characters of a line


@dataclass(frozen=True)
class FileComparison:
    """What could be told of a file without running it. `edited` is an edit that is allowed."""

    artefact: str
    status: Literal["equal", "sealed", "edited", "unknown", "wrong"]
    detail: str


@dataclass(frozen=True)
class ComparedFolder:
    """A build's files as they lie on disk, and what was found of each."""

    files: Mapping[str, bytes]
    comparisons: Mapping[str, FileComparison]
    seal: Seal | None = None
    built: Collection[str] = ()  # the names of the build's own files, present or not

    def is_wrong(self, name: str) -> bool:
        return name in self.comparisons and self.comparisons[name].status == "wrong"

    def is_fit_to_run(self, name: str) -> bool:
        return name in self.built and not self.is_wrong(name)


@dataclass(frozen=True)
class _Reference:
    """What a folder's files are held to."""

    card: Scorecard
    hashes: Hashes  # of every file that must be there
    written: Files  # what this version writes for the card and the evidence
    binding: frozenset[str]  # those of them that the folder's own writer must have written alike


def compare_folder(folder: Path, card: Scorecard, probes: Table, versions: Mapping[str, str]) -> ComparedFolder:
    """`versions` are those that a build would record now. Under others, a pack may rightly differ."""
    seal, of_seal = _seal(folder, card)
    if of_seal.artefact == CARD:
        return ComparedFolder({}, {CARD: of_seal})
    scoring = scoring_files(card, probes)
    hashes = dict(seal.files if seal else _unsealed_files(folder, card, scoring))
    if EVIDENCE in hashes:
        hashes.setdefault(SPEC, None)  # the user's own, which is not sealed
    files = _read_files(folder, [*hashes, *_other_files(folder, hashes)])
    binding = {CARD, *scoring} if seal and seal.scorec == __version__ else set()
    written = {CARD: card_text(card), **scoring}
    found = {SEAL: of_seal, **({MANIFEST: _manifest(folder, seal)} if seal else {})}

    evidence = None
    if EVIDENCE in hashes:
        evidence, found[EVIDENCE] = _evidence(folder, files, _Reference(card, hashes, {}, frozenset()))
    written |= evidence_files(card, probes, evidence)
    if evidence and evidence.versions.get("scorec") == __version__ and not _has_templates(evidence):
        from scorec.reports.pack.pack import pack_html  # slow to load, and a compiled folder has no pack

        written[PACK] = pack_html(card, evidence)
        binding |= {PACK} if evidence.versions == versions else set()
    reference = _Reference(card, hashes, written, frozenset(binding))
    if evidence and SPEC in files:
        found[SPEC] = _spec(folder / SPEC, evidence)
    found |= {name: _compare(name, files, reference) for name in hashes if name not in found}
    found |= {name: _stray(name, files[name], card) for name in files if name not in found}
    return ComparedFolder(files, dict(sorted(found.items(), key=lambda pair: ("/" in pair[0], pair[0]))), seal, hashes)


def build_files(folder: Path, card: Scorecard, seal: Seal | None) -> dict[str, bytes | None]:
    """The content of each file that a build with its documents must have, or None where it is absent."""
    listed_files = seal.files if seal else written_by(folder, "build")
    names = listed_files or _unsealed_files(folder, card, scoring_files(card, make_probes(card).table))
    wanted = [name for name in dict.fromkeys([CARD, *names, EVIDENCE, SPEC]) if name != SEAL]
    # They will be written into other folders, which no name may lead out of.
    wanted = [name for name in wanted if not Path(name).anchor and ".." not in Path(name).parts]
    return {**dict.fromkeys(wanted), **_read_files(folder, wanted)}


def carries(content: bytes, fingerprint: str) -> bool:
    """Whether a file holds this fingerprint."""
    return fingerprint.encode() in _unzipped(content)


def _seal(folder: Path, card: Scorecard) -> tuple[Seal | None, FileComparison]:
    """The seal, if it is whole and this card's. If the other files side with it against the card, that is at fault."""
    try:
        seal = read_seal(folder)
    except ScorecError as error:
        return None, FileComparison(SEAL, "wrong", _cause(error, folder / SEAL))
    if seal is None and card.format == 1:
        return None, FileComparison(SEAL, "unknown", "format 1 has no seal")
    if seal is None:
        return None, FileComparison(SEAL, "wrong", "the file is absent")
    if seal.fingerprint == card.fingerprint:
        return seal, FileComparison(SEAL, "sealed", "unchanged since it was sealed")
    others = _read_files(folder, seal.files).values()
    if sum(carries(each, seal.fingerprint) for each in others) > sum(
        carries(each, card.fingerprint) for each in others
    ):
        detail = f"it is another card than that of {SEAL} and the other files, {seal.fingerprint[:12]}"
        return None, FileComparison(CARD, "wrong", detail)
    return None, FileComparison(SEAL, "wrong", f"it is the seal of another card, {seal.fingerprint[:12]}")


def _manifest(folder: Path, seal: Seal) -> FileComparison:
    """Copying often drops hidden files, and the proof does not rest on this one."""
    content = _read_files(folder, [MANIFEST]).get(MANIFEST)
    if content is None:
        return FileComparison(MANIFEST, "unknown", "absent, which does no harm")
    if unix_bytes(content) != seal.manifest_text(folder).encode():
        return FileComparison(MANIFEST, "wrong", f"it does not list the files that {SEAL} does")
    return FileComparison(MANIFEST, "sealed", "unchanged since it was sealed")


def _unsealed_files(folder: Path, card: Scorecard, scoring: Files) -> Hashes:
    """The files that a folder without a seal should have."""
    if names := written_by(folder, "build"):
        return {name: None for name in names if name != SEAL}
    expected = [CARD, *scoring, *(path for backend in BACKENDS for path in backend.evidence_paths)]
    if card.format == 1:
        expected = [name for name in expected if not _ADDED_SINCE_FORMAT_1.fullmatch(name) or (folder / name).exists()]
    is_build = any((folder / name).is_file() for name in (EVIDENCE, PACK))
    return dict.fromkeys([*expected, *(DOCUMENTS if is_build else ())])


def _other_files(folder: Path, known: Hashes) -> list[str]:
    """Those that are no part of the build, but lie where its files do and may be taken for one."""
    paths = [*(folder / name for name in DOCUMENTS), *folder.glob("sql/*"), *folder.glob("dbt/*/*")]
    paths += [path for name in known for path in folder.glob(f"{name}.edited*") if "/" not in name]
    return [name for path in paths if (name := path.relative_to(folder).as_posix()) not in known]


def _read_files(folder: Path, names: Iterable[str]) -> dict[str, bytes]:
    try:
        return {name: (folder / name).read_bytes() for name in names if (folder / name).is_file()}
    except OSError as error:
        raise ScorecError(f"cannot read {error.filename}: {error.strerror}") from None


def _evidence(
    folder: Path, files: Mapping[str, bytes], reference: _Reference
) -> tuple[Evidence | None, FileComparison]:
    """The evidence, if other files can be held to it."""
    found = _compare(EVIDENCE, files, reference)
    if found.status == "wrong":
        return None, found
    try:
        evidence = read_evidence(folder)
    except ScorecError as error:
        return None, FileComparison(EVIDENCE, "wrong", _cause(error, folder / EVIDENCE))
    if evidence.fingerprint != reference.card.fingerprint:  # it may also name the first fit's
        return None, FileComparison(EVIDENCE, "wrong", f"it is that of another card, {evidence.fingerprint[:12]}")
    return evidence, found


def _has_templates(evidence: Evidence) -> bool:
    pack = sections_of(evidence.spec).get("pack")
    return isinstance(pack, dict) and bool(pack.get("templates"))


def _spec(path: Path, evidence: Evidence) -> FileComparison:
    try:
        edit = spec_edit(path, evidence.spec)
    except ScorecError as error:
        return FileComparison(SPEC, "wrong", f"it is not the spec that was built: {_cause(error, path)}")
    if edit is None:
        return FileComparison(SPEC, "equal", "equal to what the card and the evidence give")
    if edit.only_checks:
        return FileComparison(SPEC, "edited", "its `checks` were edited after the build, and `monitor` will use them")
    where = f", in {listed([f'`{name}`' for name in edit.sections])}" if edit.sections else ""
    line = _first_difference(unix_bytes(edit.text), unix_bytes(evidence.spec))
    return FileComparison(SPEC, "wrong", f"it differs from the spec that was built{where}: {line}")


def _compare(name: str, files: Mapping[str, bytes], reference: _Reference) -> FileComparison:
    if name not in files:
        return FileComparison(name, "wrong", "the file is absent")
    content = unix_bytes(files[name])
    found = _compare_content(name, content, reference)
    banner = _BANNER.match(content) if found.status == "wrong" and name.startswith("sql/") else None
    if banner and _compare_content(name, content[banner.end() :], reference).status != "wrong":
        return FileComparison(name, "edited", "comment lines were added above its header")
    return found


def _compare_content(name: str, content: bytes, reference: _Reference) -> FileComparison:
    recorded = reference.hashes[name]
    written = unix_bytes(reference.written[name]) if name in reference.written else None
    is_sealed = recorded == file_hash(content)
    if content == written and (is_sealed or not recorded):
        return FileComparison(name, "equal", "equal to what the card and the evidence give")
    # A bank's template need not print the fingerprint.
    if not is_sealed and name != SPEC and (fault := _fingerprint_fault(name, content, reference)):
        return FileComparison(name, "wrong", fault)
    # The probes' last bits vary between processors.
    is_bound = name in reference.binding and not (is_sealed and name.endswith(".selftest.sql"))
    if written and content != written and not name.endswith(".xlsx") and (is_bound or recorded == file_hash(written)):
        source = "the card and the evidence give" if name == PACK else "the card compiles to"
        return FileComparison(name, "wrong", f"it differs from what {source}: {_first_difference(content, written)}")
    if is_sealed:
        return FileComparison(name, "sealed", "unchanged since it was sealed")
    if recorded:
        return FileComparison(name, "wrong", f"it is not the file that {SEAL} records")
    if name == SPEC:
        return FileComparison(name, "unknown", f"there is no sound {EVIDENCE} to compare it with")
    return FileComparison(name, "unknown", "no hash was recorded, so only the fingerprint could be checked")


def _fingerprint_fault(name: str, content: bytes, reference: _Reference) -> str | None:
    if carries(content, reference.card.fingerprint):
        return None
    if other := _FINGERPRINT.search(_unzipped(content)):
        return f"it carries the fingerprint of another card, {other[0][:12].decode()}"
    return None if name == PACK else "it carries no fingerprint"


def _stray(name: str, content: bytes, card: Scorecard) -> FileComparison:
    """Only scorec's own files of another card are a fault. Users may keep theirs beside the build's."""
    looks_built = name in (EVIDENCE, PACK) or (name.endswith(".sql") and b"-- Written by scorec" in content)
    if looks_built and (other := _FINGERPRINT.search(content)) and not carries(content, card.fingerprint):
        return FileComparison(name, "wrong", f"it carries the fingerprint of another card, {other[0][:12].decode()}")
    return FileComparison(name, "unknown", "no part of the build")


def _first_difference(content: bytes, wanted: bytes) -> str:
    pairs = zip_longest(*(each.decode(errors="replace").split("\n") for each in (content, wanted)))
    number, (line, other) = next((n, pair) for n, pair in enumerate(pairs, start=1) if pair[0] != pair[1])
    if line is None:
        return f"it ends at line {number - 1}"
    same = next((n for n, (a, b) in enumerate(zip_longest(line, other or "")) if a != b), 0)
    start = max(0, same - 25) if len(line.strip()) > _MOST_SHOWN else len(line) - len(line.lstrip())
    shown = ("..." if line[:start].strip() else "") + line[start : start + _MOST_SHOWN]
    return f"line {number} is `{escape_unprintable(shown)}`"


def _unzipped(content: bytes) -> bytes:
    """All that a workbook holds; any other file as it is."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return b"".join(archive.read(name) for name in archive.namelist())
    except (zipfile.BadZipFile, zlib.error, OSError, RuntimeError, ValueError, EOFError):
        return content


def _cause(error: ScorecError, path: Path) -> str:
    return error.problems[0].message.removeprefix(f"{path}: ")
