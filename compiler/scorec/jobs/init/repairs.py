"""Reads a table as it comes, and proposes the keys that it needs: for its header, stray texts and disguised types."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from scorec.data.arrays import value_at
from scorec.data.formats.header import NoHeaderError
from scorec.data.read import Data, Dataset, open_data, read_sources
from scorec.data.source import EPOCHS, Source
from scorec.data.values.decode import Decoder
from scorec.data.values.reading import ColumnReading
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import Column, Table
from scorec.expr.letter_codes import folded, is_letter_code
from scorec.expr.parse import resolve_name
from scorec.jobs.init import vocabulary
from scorec.jobs.init.numeric_dates import numeric_dates
from scorec.jobs.init.table import DraftTable, KeyPath, Remark
from scorec.jobs.init.vocabulary import suggests
from scorec.spec.sections.data import DataSpec
from scorec.spec.sections.source import FORMAT_KEYS
from scorec.support.text import listed, plural, quoted

_FEW_VALUES = 20
_FEW_MARKERS = 10
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_ISO_MONTH = re.compile(r"\d{4}-\d\d(-\d\d)?")
_PADDED_NUMBER = re.compile(r"[-+]?\d{1,15}(\.\d+)?")


@dataclass
class _Repairs:
    """The keys so far, as one table is read again and again."""

    keys: dict[str, Any]
    remarks: dict[KeyPath, Remark] = field(default_factory=dict)
    codes: dict[str, tuple[str, ...]] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def options(self) -> DataSpec:
        return DataSpec.model_validate(self.keys)

    def set(self, key: str, value: object, remark: Remark) -> None:
        self.keys[key], self.remarks[key,] = value, remark

    def set_type(self, name: str, type: str, remark: Remark) -> None:
        self.keys.setdefault("types", {})[name], self.remarks["types", name] = type, remark

    def read(self, sources: Sequence[Source]) -> Dataset:
        readings = {name: ColumnReading(codes=codes) for name, codes in self.codes.items()}
        return read_sources(sources, self.options, lambda _: True, readings, DataSpec())


def read_with_repairs(data: Data, options: DataSpec, used: Collection[str] = (), *, codes: bool = True) -> DraftTable:
    """The columns that are `used` by the target keep their type. Without `codes`, no column is a candidate."""
    stated = {key: value for key in ("table", "query", *FORMAT_KEYS) if (value := getattr(options, key)) is not None}
    repairs = _Repairs(stated | ({"missing": list(options.missing)} if options.missing else {}))
    sources = _open(data, repairs)
    used = [name for source in sources for name in source.names if resolve_name(name, used)]
    try:
        dataset = repairs.read(sources)
    except ScorecError:
        _repair_strays(sources, repairs, used, codes)
        if not repairs.warnings:
            raise
        sources = _open(data, repairs)  # afresh, since a source keeps its warnings
        dataset = repairs.read(sources)
    if _repair_typed_texts(dataset.table, repairs, used, codes):
        dataset = repairs.read(_open(data, repairs))
    own_epoch = next((name for name, day in EPOCHS.items() if day == sources[0].epoch), None)
    if _repair_types(dataset.table, repairs, used, options.epoch or own_epoch):
        dataset = repairs.read(_open(data, repairs))
    if options.percent is None and any(each.sign_unit == "number" for each in dataset.storage.values()):
        repairs.keys["percent"] = "number"
    return DraftTable(data, dataset, repairs.keys, repairs.remarks, repairs.codes, tuple(repairs.warnings))


def _open(data: Data, repairs: _Repairs) -> list[Source]:
    """With names for a file that has none, and without rows of labels."""
    try:
        sources = open_data(data, repairs.options, DataSpec())
    except NoHeaderError as error:
        if "columns" in repairs.keys:
            raise
        names = [f"column_{number}" for number in range(1, error.width + 1)]
        doubt = "there is no header. Name the columns, since numbers hide protected fields and leaks"
        repairs.set("columns", names, Remark(doubt, True))
        return _open(data, repairs)
    counts = {source.label_rows.skip_rows if source.label_rows else 0 for source in sources}
    # Where only some files have labels, the key would drop data from the others.
    if "skip_rows" not in repairs.keys and len(counts) == 1 and (count := counts.pop()):
        doubt = f"{count} {plural(count, 'row')} under the header seemed to be labels, not data"
        repairs.set("skip_rows", count, Remark(doubt, True))
        return _open(data, repairs)
    return sources


def _repair_strays(sources: Sequence[Source], repairs: _Repairs, used: Collection[str], codes: bool) -> None:
    """A word or two among many numbers is a code, or stands for no value. Among few, as in 0, 1 and 2+, a category."""
    markers: dict[str, list[str]] = {}
    for name, (column, strays) in _strays(sources, repairs.options).items():
        has_digits = any(character.isdigit() for text in strays for character in text)
        few_values = len(np.unique(column.values)) <= _FEW_VALUES
        letters = _letter_codes(strays) if column.type == "number" and not suggests(name, vocabulary.DATE) else ()
        labels = letters and suggests(name, vocabulary.LONG_CODE)
        if has_digits or len(strays) > _FEW_MARKERS or few_values or labels:
            reason = f"mostly {column.type}s, but also {listed(list(map(quoted, strays)), most=3)}"
            repairs.set_type(name, "text", Remark(reason))
            repairs.warnings.append(
                Problem(f"column {quoted(name)} is read as text: it has {reason}", "see `types` in the spec")
            )
            continue
        if letters and codes and name not in used:
            _note_codes(repairs, name, letters)
            strays = [text for text in strays if folded(text) not in map(folded, letters)]
        for text in strays:
            markers.setdefault(text, []).append(name)
    for text, names in markers.items():
        repairs.keys.setdefault("missing", []).append(text)
        repairs.remarks["missing", text] = Remark(f"found in {listed(names)}")
        message = f"{quoted(text)} in {listed(names)} is taken to mean no value"
        repairs.warnings.append(Problem(message, "see `missing` in the spec"))


def _strays(sources: Sequence[Source], options: DataSpec) -> dict[str, tuple[Column, list[str]]]:
    """Each column that has texts which do not fit its type, with those texts in all the sources."""
    found: dict[str, tuple[Column, list[str]]] = {}
    for source in sources:
        decoder, rows = Decoder(source, options, DataSpec()), source.read_all(source.names)
        for own in source.names:
            raw = rows.fetch(own)
            try:
                decoded = decoder.decode(own, raw, ColumnReading())
            except ScorecError:
                continue  # only the user can settle it
            if strays := {str(value_at(raw.values, row)).strip() for row in decoded.unreadable_rows()[:10_000]}:
                name = resolve_name(own, found) or own
                column, earlier = found.get(name, (decoded.column, []))
                found[name] = column, sorted({*earlier, *strays})
    return found


def _repair_typed_texts(table: Table, repairs: _Repairs, used: Collection[str], codes: bool) -> bool:
    """Parquet and frames keep text as text, where a CSV file would have shown dates, or numbers with letter codes."""
    settled, changed = [*used, *repairs.keys.get("types", ()), *repairs.codes], False
    for name in (name for name, type in table.types.items() if type == "text" and name not in settled):
        levels = table[name].levels
        if (
            not codes
            and suggests(name, vocabulary.MONTH)
            and len(levels) > 1
            and all(map(_ISO_MONTH.fullmatch, levels))
        ):
            repairs.set_type(name, "date", Remark("dates written as text"))
            changed = True
        elif codes and len(levels) > _FEW_VALUES and not suggests(name, f"{vocabulary.LONG_CODE}|{vocabulary.PLACE}"):
            words = list(islice((level for level in levels if not _NUMBER.fullmatch(level)), _FEW_MARKERS + 1))
            letters = (
                _letter_codes(words) if len(words) <= _FEW_MARKERS < len(levels) - len(words) - _FEW_VALUES else ()
            )
            if letters and len(letters) == len(set(map(folded, words))):
                _note_codes(repairs, name, letters)
                changed = True
    return changed


def _note_codes(repairs: _Repairs, name: str, letters: tuple[str, ...]) -> None:
    repairs.codes[name] = letters
    message = f"column {quoted(name)} is read as numbers, with the codes {listed(list(map(quoted, letters)))}"
    repairs.warnings.append(Problem(message, "see `special` in the spec"))


def _letter_codes(strays: Sequence[str]) -> tuple[str, ...]:
    """One plain word, such as "unknown", loses nothing as a missing value. Several do, and so may one like ND."""
    words = {folded(text): text for text in reversed(strays) if text[:1].isalpha() and is_letter_code(text)}
    is_code = len(words) > 1 or any(text.isupper() and len(text) <= 4 for text in words.values())
    return tuple(sorted(words.values())) if is_code else ()


def _repair_types(table: Table, repairs: _Repairs, used: Collection[str], epoch: str | None) -> bool:
    """Returns whether any type has changed."""
    settled = [*used, *repairs.keys.get("types", ())]
    dates, padded = numeric_dates(table, settled, epoch), dict(_padded_types(table, settled))
    if dates.epoch and dates.remark:
        repairs.set("epoch", dates.epoch, dates.remark)
    for name in dates.names:
        repairs.set_type(name, "date", Remark("numbers that look like dates"))
    for name, type in padded.items():
        doubt = Remark("taken for amounts with zeros in front; codes should be text", True)
        repairs.set_type(name, type, doubt if type == "number" else Remark("likely codes, so their zeros count"))
    return bool(dates.names or padded)


def _padded_types(table: Table, settled: Collection[str]) -> Iterator[tuple[str, str]]:
    """The reader takes 022026 for a code. But a column that has no code's name, and many values, is an amount."""
    labels = [vocabulary.IDENTIFIER, vocabulary.CODE, vocabulary.LONG_CODE, vocabulary.PLACE, vocabulary.SERIAL]
    for name in table.types:
        levels = table[name].levels
        if name in settled or suggests(name, vocabulary.DATE) or not all(map(_PADDED_NUMBER.fullmatch, levels)):
            continue
        if not any(re.match(r"[-+]?0\d", level) for level in levels):
            continue
        is_quantity = suggests(name, f"{vocabulary.QUANTITY}|{vocabulary.DAYS_PAST_DUE}")
        if is_quantity and not suggests(name, vocabulary.LIST_OF_KINDS):
            yield name, "number"
        elif len(levels) > _FEW_VALUES:
            is_code = len(levels) == table.rows or suggests(name, "|".join(labels))
            yield name, "text" if is_code else "number"
