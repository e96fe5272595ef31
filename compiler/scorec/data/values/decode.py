"""Turns a source's columns into typed ones. The one place where text becomes a number, a date or a boolean."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.data.arrays import Array, among, from_numpy, matches, null_where, strings, to_floats
from scorec.data.source import Inference, Source, SourceColumn
from scorec.data.streams import plain_file_errors
from scorec.data.values.conventions import DATE_ORDER, DECIMAL, ConventionChooser
from scorec.data.values.dates import read_dates, read_iso
from scorec.data.values.decoded import DecodedColumn, as_dates, as_numbers, numbers_as_dates
from scorec.data.values.doubts import TYPES_HINT
from scorec.data.values.infer import infer_type
from scorec.data.values.numbers import are_codes, read_numbers, read_plain, shows_its_mark
from scorec.data.values.texts import EncodedTexts
from scorec.data.values.typed import as_text, decode_typed, stored_type
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import FALSE_TEXTS, MISSING_MARKERS, TRUE_TEXTS, Column, Floats, Mask
from scorec.expr.tree import Type
from scorec.spec.sections.data import DataSpec
from scorec.support.text import listed, quoted

PERCENT_HINT = "set data.percent (or --percent) to number, if 12.5% is 12.5, or to fraction, if it is 0.125"

_HEAD = 1_000


class Decoder:
    """Decodes the columns of one source. `options` are obeyed; `fallback` ones settle what the source leaves open."""

    def __init__(self, source: Source, options: DataSpec, fallback: DataSpec) -> None:
        self.source = source
        self._conventions = ConventionChooser(source, options, fallback)
        self._first_year = options.first_year or fallback.first_year
        self._percent = options.percent or fallback.percent

    def decode(
        self, name: str, raw: SourceColumn, type: Type | None, missing: Sequence[str] = (), *, dated: bool = False
    ) -> DecodedColumn:
        """The column as this type, or else as its own. If `dated`, its own is a date or a timestamp."""
        if dated and type is None:
            decoded = self.decode(name, raw, "timestamp", missing)
            return replace(decoded, column=as_dates(decoded.column.values, None).column)
        with plain_file_errors(f"column {quoted(name)} of {self.source.name}", UnicodeError):
            return self._decode(name, raw, type, missing)

    def _decode(self, name: str, raw: SourceColumn, type: Type | None, missing: Sequence[str]) -> DecodedColumn:
        if stored_type(raw.values) != "text":
            return decode_typed(raw.values, type, self.source.epoch)
        values = as_text(raw.values)
        if type == "text" or (type is None and not raw.untyped):
            return DecodedColumn(EncodedTexts.of(values).column())
        markers = {*MISSING_MARKERS, *(text.strip().upper() for text in missing)}
        decoded = self._by_cast(name, values, type, markers)
        if decoded is None:
            decoded = self._by_level(name, EncodedTexts.of(values), type, markers)
        return replace(decoded, inferred=(*self._conventions.inferred(name), *decoded.inferred))

    def _by_cast(self, name: str, values: Array, type: Type | None, markers: set[str]) -> DecodedColumn | None:
        """Bare numbers and ISO dates, which Arrow can cast."""
        if values.type != pa.string() or type == "boolean":
            return None
        head = _without(values[:_HEAD], markers)
        if type != "number" and head.null_count < len(head) and read_iso(head) is not None:
            seconds = read_iso(_without(values, markers))
            return None if seconds is None else as_dates(seconds, type)
        if type in ("date", "timestamp") or read_plain(head) is None:
            return None
        # A marker such as 00000000 would pass for a number.
        plain = None if any(marker[:1].isdigit() for marker in markers) else read_plain(values)
        if plain is None:
            values = _without(values, markers)
            plain = read_plain(values)
        if plain is None:
            return None
        numbers, mark = plain
        if type is None and are_codes(values, numbers):
            return None
        if mark and not (shows_its_mark(values) and self._conventions.accepts(DECIMAL, name, mark)):
            return None
        return as_numbers(numbers)

    def _by_level(self, name: str, texts: EncodedTexts, type: Type | None, markers: set[str]) -> DecodedColumn:
        """Any other text. Each distinct one is read once."""
        folded = texts.folded()
        present = ~(among(folded, markers) | matches(folded, ""))
        spellings = folded.filter(from_numpy(present))
        kind, doubt = (type, None) if type else infer_type(spellings, texts.counts()[present])
        if kind == "text":
            warnings = (Problem(f"{doubt}, and is read as text", TYPES_HINT),) if doubt else ()
            return DecodedColumn(texts.column(), warnings=warnings)
        if kind == "boolean":
            found = _booleans(spellings)
        elif kind == "number":
            found = self._numbers(name, spellings)
        else:
            found = self._dates(name, spellings)
        by_level = np.full(len(folded), np.nan)
        by_level[present] = found.column.values
        values = texts.spread(by_level)
        unreadable = texts.rows_at(present & np.isnan(by_level))
        if kind == "boolean":
            return DecodedColumn(Column(kind, values), unreadable)
        decoded = as_numbers(values, unreadable) if kind == "number" else as_dates(values, type, unreadable)
        return replace(decoded, inferred=found.inferred, warnings=found.warnings + decoded.warnings)

    def _numbers(self, name: str, texts: Array) -> DecodedColumn:
        numbers = read_numbers(texts, fractions=self._percent == "fraction")
        values = numbers.readings[self._conventions.choose(DECIMAL, name, texts, numbers.readings)]
        inferred = [Inference("currency signs dropped")] if numbers.currencies else []
        warnings = []
        if len(numbers.currencies) > 1:
            warnings.append(Problem(f"mixes the currencies {listed(numbers.currencies)}, which are not converted"))
        if numbers.percent.any() and not self._percent:
            self._check_percents(name, texts, numbers.percent, values)
            inferred.append(Inference("percent signs dropped, so 12.5% is 12.5", dropped_percent_signs=True))
        return DecodedColumn(Column("number", values), None, tuple(inferred), tuple(warnings))

    def _check_percents(self, name: str, texts: Array, percent: Mask, values: Floats) -> None:
        bare = ~percent & (np.abs(values) > 0)
        if bare.any():
            examples = " and ".join(quoted(texts[int(rows.argmax())]) for rows in (percent, bare))
            message = f"{self.source.name}: column {quoted(name)} is ambiguous: it has both {examples}"
            raise ScorecError(message, hint=PERCENT_HINT)

    def _dates(self, name: str, texts: Array) -> DecodedColumn:
        dates = read_dates(texts, self._first_year)
        if dates.short_years.any() and not self._first_year:
            example = quoted(texts[int(dates.short_years.argmax())])
            message = f"{self.source.name}: column {quoted(name)} is ambiguous: {example} has a two-digit year"
            hint = "set data.first_year (or --first-year) to the earliest year that one can mean, such as 1940"
            raise ScorecError(message, hint=hint)
        seconds = dates.readings[self._conventions.choose(DATE_ORDER, name, texts, dates.readings)]
        numeric = matches(texts, r"-?\d+([.,]\d+)?")
        bare = pc.replace_substring(null_where(from_numpy(~numeric), texts), ",", ".")
        counted, inferred = numbers_as_dates(to_floats(bare.cast(pa.float64())), self.source.epoch)
        return DecodedColumn(Column("timestamp", np.where(numeric, counted, seconds)), None, inferred)


def _booleans(texts: Array) -> DecodedColumn:
    flags = np.select([among(texts, TRUE_TEXTS), among(texts, FALSE_TEXTS)], [1.0, 0.0], np.nan)
    return DecodedColumn(Column("boolean", flags))


def _without(values: Array, markers: set[str]) -> Array:
    """Trimmed, and with null for each marker."""
    texts = pc.ascii_trim_whitespace(values)
    absent = pc.is_in(pc.ascii_upper(texts), value_set=strings(markers))
    return null_where(pc.or_(absent, pc.invert(pc.binary_length(texts).cast(pa.bool_()))), texts)
