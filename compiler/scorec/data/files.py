"""Finds the files that a spec names, and the reader for each."""

import glob
import hashlib
import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from scorec.data.formats.columnar import FeatherSource, ParquetSource
from scorec.data.formats.delimited import DelimitedSource
from scorec.data.formats.jsonl import JsonLinesSource
from scorec.data.formats.partitions import parquet_files, partition_values
from scorec.data.source import Source
from scorec.data.streams import DataFile, plain_file_errors
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.spec.sections.data import DataSpec
from scorec.support.folder import refuse_inputs

# A file's first bytes say more than its name does.
_SIGNATURES = {
    rb"PAR1": ".parquet",
    rb"ARROW1": ".feather",
    rb"\xd0\xcf\x11\xe0|PK\x03\x04": ".xlsx",
    rb"\x00{12}\xc2\xea\x81\x60": ".sas7bdat",
    rb"HEADER RECORD\*{7}LIB": ".xpt",
    rb"<stata_dta>": ".dta",
    rb"\$FL[23]@": ".sav",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': ".jsonl",
    rb"(?i)(\xef\xbb\xbf)?(\s|%[^\r\n]*+)*+@relation\s": ".arff",
}
# Files that pass for workbooks, and that no reader here takes.
_REFUSED = {
    rb"\x09(\x00\x04|[\x02\x04]\x06|\x08[\x08\x10])\x00": "an Excel 2, 3 or 4 file, too old to be read",
    rb"(?is)(\xef\xbb\xbf)?\s*<\?xml.*urn:schemas-microsoft-com:office:spreadsheet": "XML from Excel 2003, not a table",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html|table)[\s>]": "a web page, not a table",
}
_SYNONYMS = {".pq": ".parquet", ".arrow": ".feather", ".ndjson": ".jsonl", ".json": ".jsonl"}


def find_files(patterns: Sequence[Path]) -> list[DataFile]:
    """The files that these paths, folders of Parquet files and globs name, each once and in order."""
    matched = {pattern: _matching(pattern) for pattern in patterns}
    if absent := [_not_found(pattern) for pattern, paths in matched.items() if not paths]:
        raise ScorecError(*absent)
    if not matched:
        raise ScorecError("no data is named", hint="set data.source, or give --data")
    paths = list({path.resolve(): path for paths in matched.values() for path in paths}.values())
    names = [path.name for path in paths]
    if len(set(names)) < len(names):
        common = os.path.commonpath([path.absolute() for path in paths])
        names = [path.absolute().relative_to(common).as_posix() for path in paths]
    folders = [partition_values(pattern, found) for pattern, found in matched.items() if pattern.is_dir()]
    partitions = {path: values for each in folders for path, values in each.items()}
    return [
        replace(DataFile.at(path, name), partition=partitions.get(path, ()))
        for path, name in zip(paths, names, strict=True)
    ]


def open_file(file: DataFile, options: DataSpec, fallback: DataSpec) -> Source:
    """`options` are obeyed; `fallback` ones settle only what the file leaves open."""
    head = file.head()
    if not head:
        raise ScorecError(f"{file.name} is empty: it has no header and no rows")
    if refused := next((kind for signature, kind in _REFUSED.items() if re.match(signature, head)), None):
        raise ScorecError(f"{file.name} is {refused}", hint="open it in a spreadsheet, and save it as .xlsx or CSV")
    signed = (kind for signature, kind in _SIGNATURES.items() if re.match(signature, head))
    match kind := next(signed, _SYNONYMS.get(file.suffix, file.suffix)):
        case ".parquet":
            return ParquetSource(file)
        case ".feather":
            return FeatherSource(file)
        case ".jsonl":
            return JsonLinesSource(file, options, fallback)
        case ".arff":
            from scorec.data.formats.arff import ArffSource

            return ArffSource(file, options, fallback)
        case ".yaml" | ".yml":
            raise ScorecError(f"{file.name} is a YAML file, not data", hint="name a table, such as a CSV file")
        case ".xlsx":
            from scorec.data.formats.excel import SheetSource

            return SheetSource(file, options, fallback)
        case ".sas7bdat" | ".xpt" | ".dta" | ".sav":
            from scorec.data.formats.statistical import from_statistical

            return from_statistical(file, kind, options)
    return DelimitedSource(file, options, fallback)


def check_output(out: Path, inputs: Sequence[Path]) -> bool:
    """Refuses to replace an input, or anything but a plain file. Returns whether there is a file to replace."""
    # The folders on the way will be made, so new/../data.csv is data.csv.
    real = out if os.path.exists(out) else Path(os.path.realpath(out))  # noqa: PTH110 - pathlib raises at a long name
    if not os.path.exists(real):  # noqa: PTH110
        return False
    if not real.is_file():
        raise ScorecError(f"cannot write {out}: it is not a plain file", hint="give --out the name of a file")
    refuse_inputs([real], files_matching(inputs))
    return True


def files_matching(patterns: Iterable[Path]) -> list[Path]:
    """The files that these paths, folders and globs name. One that names none, or cannot be read, adds nothing."""
    files = []
    for pattern in patterns:
        with suppress(ScorecError):
            files += _matching(pattern)
    return list(dict.fromkeys(files))


def all_parquet(files: Sequence[Path]) -> bool:
    return all(file.suffix.lower() in (".parquet", ".pq") for file in files)


def digest(files: Sequence[DataFile]) -> str:
    """The SHA-256 of a stored file and any partition values; for several, that of their digests, one to a line."""
    digests = []
    for file in files:
        with plain_file_errors(file.name), file.path.open("rb") as stream:
            sha = hashlib.sha256()
            # Large blocks, since each one waits for the interpreter's lock.
            while block := stream.read(1 << 23):
                sha.update(block)
        for each in file.partition:
            sha.update(f"\n{each.name}={each.value}".encode(errors="surrogateescape"))
        digests.append(sha.hexdigest())
    return digests[0] if len(digests) == 1 else hashlib.sha256("\n".join([*digests, ""]).encode()).hexdigest()


def _matching(pattern: Path) -> list[Path]:
    with plain_file_errors(str(pattern), ValueError):
        if pattern.is_dir():
            return parquet_files(pattern)
        if pattern.is_file():
            return [pattern]
        if pattern.exists():
            raise ScorecError(f"cannot read {pattern}: it is a pipe or a device", hint="save the data to a file first")
        # The spec's own folder may have brackets in its name.
        root = next((parent for parent in pattern.parents if parent.is_dir()), Path())
        found = glob.glob(str(pattern.relative_to(root)), root_dir=root, recursive=True)  # noqa: PTH207
        return [root / name for name in sorted(found) if (root / name).is_file() and not name.startswith("~$")]


def _not_found(pattern: Path) -> Problem:
    if pattern.is_dir():
        return Problem(f"{pattern} is a folder with no Parquet files", f"name a file, or a glob: {pattern / '*.csv'}")
    if re.search(r"[*?]", pattern.name):
        return Problem(f"no data file matches {pattern}")
    siblings = [path.name for path in pattern.parent.glob("*")]
    return Problem(f"data file not found: {pattern}{did_you_mean(pattern.name, siblings)}")
