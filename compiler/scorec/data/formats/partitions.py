"""Folders of Parquet files, whose subfolders may hold a column's value in their names, as in year=2024."""

import datetime
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from urllib.parse import unquote

from scorec.data.streams import PartitionValue
from scorec.errors import ScorecError
from scorec.expr.tree import Type

_NO_VALUE = ("__HIVE_DEFAULT_PARTITION__", "NULL", "")
_MOST_DEPTH = 20  # which ends a circle of links
# These keep replaced and deleted rows in files that only their log tells from the live ones.
_TABLE_LOGS = {"_delta_log": "a Delta", ".hoodie": "a Hudi", "metadata/*.metadata.json": "an Iceberg"}


def parquet_files(folder: Path) -> list[Path]:
    """Those in the folder and its partitions. Other subfolders, such as an archive, are no part of the data."""
    for pattern, kind in _TABLE_LOGS.items():
        if any(folder.glob(pattern)):
            message = f"{folder} is {kind} table, whose Parquet files may hold rows that were deleted or replaced"
            raise ScorecError(message, hint="export the table to Parquet, or read it from its database")
    return list(_files_in(folder, 0))


def partition_values(folder: Path, paths: Sequence[Path]) -> dict[Path, tuple[PartitionValue, ...]]:
    """For these files of the folder. A column has one type in all: whole numbers, dates, or else text."""
    texts = {path: _named_values(path.relative_to(folder)) for path in paths}
    names = dict.fromkeys(name for each in texts.values() for name in each)
    types = {name: _type_of([text for each in texts.values() if (text := each.get(name))]) for name in names}
    return {
        path: tuple(PartitionValue(name, type, _typed(each.get(name), type)) for name, type in types.items())
        for path, each in texts.items()
    }


def _files_in(folder: Path, depth: int) -> Iterator[Path]:
    for path in sorted(folder.iterdir()):
        if path.is_dir():
            if re.match(r"[^.=][^=]*=", path.name) and depth < _MOST_DEPTH:
                yield from _files_in(path, depth + 1)
        elif not path.name.startswith((".", "_")) and (path.suffix == ".parquet" or (depth and _is_parquet(path))):
            yield path


def _is_parquet(path: Path) -> bool:
    """Hive's files have no suffix."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        return stream.read(4) == b"PAR1"


def _named_values(path: Path) -> Mapping[str, str | None]:
    pairs = (part.partition("=")[::2] for part in path.parent.parts)
    return {unquote(name).strip(): None if text in _NO_VALUE else unquote(text) for name, text in pairs}


def _type_of(texts: Sequence[str]) -> Type:
    """As in a text file, 01 is a code."""
    if all(re.fullmatch(r"0|-?[1-9][0-9]{0,14}", text) for text in texts):
        return "number"
    with suppress(ValueError):
        if all(datetime.date.fromisoformat(text).isoformat() == text for text in texts):
            return "date"
    return "text"


def _typed(text: str | None, type: Type) -> float | str | datetime.date | None:
    if text is None or type == "text":
        return text
    return float(text) if type == "number" else datetime.date.fromisoformat(text)
