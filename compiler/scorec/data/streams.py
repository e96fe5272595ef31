"""A file's bytes and text: compression and encodings."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO

import pyarrow as pa

from scorec.data.source import Source
from scorec.errors import ScorecError
from scorec.expr.tree import Type, Value
from scorec.support.text import listed, quoted

_COMPRESSIONS = {
    b"\x1f\x8b": "gzip",
    b"BZh91AY": "bzip2",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"PK\3\4": "zip",
}
_COMPRESSED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zst", ".zip")
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, pa.ArrowException, NotImplementedError)
_ENCODING_HINT = "name it, as in data.encoding: cp1251 (or --encoding); others are cp1252, cp1250, gbk and cp932"


@dataclass(frozen=True)
class PartitionValue:
    """A column that has one value in all of a file's rows, which the name of a folder gives."""

    name: str
    type: Type
    value: Value


@dataclass(frozen=True)
class DataFile:
    """A data file, seen through its compression."""

    path: Path
    name: str
    suffix: str  # of the content: ".csv" for loans.csv.gz
    compression: str | None = None
    member: str | None = None  # of a zip archive
    partition: tuple[PartitionValue, ...] = ()

    @staticmethod
    def at(path: Path, name: str) -> "DataFile":
        with plain_file_errors(name):
            with path.open("rb") as stream:
                head = stream.read(8)
            head = re.sub(rb"^BZh\d", b"BZh9", head)  # the digit is the block size
            compression = next(
                (compression for magic, compression in _COMPRESSIONS.items() if head.startswith(magic)), None
            )
            inner = Path(path.stem) if path.suffix.lower() in _COMPRESSED_SUFFIXES else path
            return (
                _zipped(path, name) if compression == "zip" else DataFile(path, name, inner.suffix.lower(), compression)
            )

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with plain_file_errors(self.name), ExitStack() as stack:
            if self.member:
                yield stack.enter_context(stack.enter_context(zipfile.ZipFile(self.path)).open(self.member))
            elif self.compression == "zstd":
                yield stack.enter_context(io.BufferedReader(pa.input_stream(self.path, compression="zstd")))
            else:
                opener = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}.get(self.compression or "", open)
                yield stack.enter_context(opener(self.path, "rb"))  # type: ignore[operator]

    @contextmanager
    def text(self, encoding: str) -> Iterator[IO[str]]:
        """The content, with every kind of line end turned into a line feed."""
        with self.open() as stream:
            try:
                yield io.TextIOWrapper(stream, encoding)
            except UnicodeError as error:
                cause = f": it has {_around(error)}" if isinstance(error, UnicodeDecodeError) else ""
                raise ScorecError(f"{self.name} is not {encoding} text{cause}", hint=_ENCODING_HINT) from None

    @contextmanager
    def unpacked(self) -> Iterator[Path]:
        """The content as a plain file, for libraries that want a path."""
        if self.compression is None:
            yield self.path
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "content" + self.suffix)
            with self.open() as stream, path.open("wb") as copy:
                shutil.copyfileobj(stream, copy)
            yield path

    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(4096)


@contextmanager
def plain_file_errors(name: str, *also: type[BaseException]) -> Iterator[None]:
    """Turns a library's complaint about a file into ours."""
    try:
        yield
    except (ScorecError, MemoryError):
        raise
    except (*_DAMAGE, *also) as error:
        if isinstance(error, OSError) and error.strerror:
            raise ScorecError(f"cannot read {name}: {error.strerror}") from None
        cause = str(error).partition("\n")[0][:200]
        hint = "the file may be damaged, cut short, or of another kind than its name says"
        raise ScorecError(f"cannot read {name}: {cause}", hint=hint) from None


def find_encoding(file: DataFile, source: Source, stated: str | None, fallback: str | None) -> str:
    """What a byte-order mark says; else what is `stated`; else UTF-8 if the file is that; else a code page."""
    head = file.head()
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if head.startswith(mark)), None)
    if not marked and not stated and head.count(0) > len(head) / 4:
        marked = _unmarked_utf16(head)
    if marked:
        source.note(f"encoding {marked.removesuffix('-sig').upper()}")
    if encoding := marked or stated:
        return encoding
    fault = _utf8_fault(file)
    if fault is None:
        return "utf-8"
    if fallback and fallback != "utf-8":
        source.note(f"encoding {fallback}, as in the spec")
        return fallback
    line, error, mixed = fault
    if mixed:
        message = f"{file.name}: line {line} has {_around(error)}, which is not UTF-8 as the rest of the file is"
        raise ScorecError(message, hint="correct that line, or save the file again in one encoding")
    # Western languages have an accented letter here and there. Other scripts have long runs of such bytes.
    if re.search(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]", error.object[error.start : error.start + 65_536]):
        raise ScorecError(f"{file.name} is not UTF-8: line {line} has {_around(error)}", hint=_ENCODING_HINT)
    example = _context(error).decode("cp1252", "replace")
    source.note("encoding cp1252")
    source.warn(
        "not UTF-8, so read as cp1252", f"line {line} then has {quoted(example)}; if that is wrong, {_ENCODING_HINT}"
    )
    return "cp1252"


def _unmarked_utf16(head: bytes) -> str | None:
    """In mostly ASCII text every second byte is 0, which shows the byte order."""
    if 0 not in head[0::2]:
        return "utf-16-le"
    return "utf-16-be" if 0 not in head[1::2] else None


def _utf8_fault(file: DataFile) -> tuple[int, UnicodeDecodeError, bool] | None:
    """The first line that is not UTF-8, and whether most other letters beyond ASCII are."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    valid = 0
    offset = 0
    with file.open() as stream:
        while block := stream.read(1 << 20):
            if not block.isascii():
                try:
                    valid += len(block) - len(decoder.decode(block))
                except UnicodeDecodeError as error:
                    text = block.decode(errors="replace")
                    invalid = text.count("\ufffd")
                    valid += len(text) - len(text.encode("ascii", "ignore")) - invalid
                    return _line_at(file, offset + error.start), error, valid > invalid
            offset += len(block)
    return None


def _line_at(file: DataFile, offset: int) -> int:
    with file.open() as stream:
        sizes = (min(1 << 20, offset - start) for start in range(0, offset, 1 << 20))
        return 1 + sum(stream.read(size).count(b"\n") for size in sizes)


def _context(error: UnicodeDecodeError) -> bytes:
    """The field around the bytes that could not be decoded."""
    before = re.split(rb'[\r\n,;\t"]', error.object[max(0, error.start - 20) : error.start])[-1]
    return before + re.split(rb'[\r\n,;\t"]', error.object[error.start : error.start + 20])[0]


def _around(error: UnicodeDecodeError) -> str:
    return quoted(_context(error).decode("ascii", "backslashreplace"))


def _zipped(path: Path, name: str) -> DataFile:
    """A zip archive is a workbook, or else must hold one data file."""
    with zipfile.ZipFile(path) as archive:
        entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    if any(entry.filename in ("[Content_Types].xml", "mimetype") for entry in entries):
        return DataFile(path, name, ".xlsx")
    entries = [entry for entry in entries if not re.search(r"(^|/)(__MACOSX|\.\w)", entry.filename)]
    if len(entries) != 1:
        found = listed([quoted(entry.filename) for entry in entries]) or "no file"
        raise ScorecError(
            f"{name} holds {found}", hint="a zip archive must hold one file; unpack it, and name the data"
        )
    if entries[0].flag_bits & 1:
        raise ScorecError(f"cannot read {name}: it is protected by a password", hint="unpack it first")
    return DataFile(path, name, PurePosixPath(entries[0].filename).suffix.lower(), "zip", entries[0].filename)
