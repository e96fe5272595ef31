"""Turns a source's columns into typed ones. The one place where text becomes a number, a date or a boolean."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scorec.card.outputs import no_date_pattern
from scorec.data.arrays import Array, among, from_numpy, matches, null_where, strings, to_floats, value_at
from scorec.data.source import EPOCHS, Source, SourceColumn
from scorec.data.streams import plain_file_errors
from scorec.data.values.codes import CodedColumn, decode_text
from scorec.data.values.conventions import DATE_ORDER, DECIMAL, ConventionChooser
from scorec.data.values.dates import USUAL_EPOCH, Epoch, read_dates, read_iso
from scorec.data.values.decoded import DecodedColumn, as_dates, as_numbers, numbers_as_dates
from scorec.data.values.infer import infer_type
from scorec.data.values.numbers import are_codes, read_numbers, read_plain, shows_its_mark
from scorec.data.values.percents import PERCENT_HINT, with_percent_cells
from scorec.data.values.reading import ColumnReading, PercentRule
from scorec.data.values.storage import (
    REAL_DATES,
    ColumnStorage,
    Conversion,
    date_texts,
    number_conversions,
)
from scorec.data.values.texts import EncodedTexts
from scorec.data.values.typed import as_text, decode_typed, stored_type
from scorec.errors import Problem, ScorecError
from scorec.expr.columns import FALSE_TEXTS, MISSING_MARKERS, TRUE_TEXTS, Column, Floats, Mask
from scorec.expr.tree import Type
from scorec.spec.sections.data import DataSpec
from scorec.support.hints import setting
from scorec.support.text import listed, quoted

_HEAD = 1_000
_HIDDEN_FORMATS = Problem(
    "must hold 12.5 for 12.5%, but a cell formatted as a percentage is read as 0.125 from this kind of workbook",
    "if it has such cells, save it as .xlsx or CSV",
)
_MIXED_FORMATS = Problem(
    "has cells formatted as percentages, where 12.5% is read as 12.5, and other cells, which are read as they are",
    "if those hold 0.125 for 12.5%, they are misread: format the whole column alike",
)


class Decoder:
    """Decodes the columns of one source. `options` are obeyed; `fallback` ones settle what the source leaves open.

    With `survey` it also finds the conversions that each column needs, which scoring has no time for.
    """

    def __init__(self, source: Source, options: DataSpec, fallback: DataSpec, *, survey: bool = False) -> None:
        self.source = source
        self._conventions = ConventionChooser(source, options, fallback)
        self._first_year = options.first_year or fallback.first_year
        self._percent = options.percent or fallback.percent
        self._stated_epoch, self._fallback_epoch = options.epoch, fallback.epoch
        self._missing = options.missing
        self._survey = survey

    def decode(self, name: str, raw: SourceColumn, reading: ColumnReading) -> DecodedColumn:
        """The column as the reading's type, or else as its own."""
        if reading.dated and reading.type is None:
            decoded = self.decode(name, raw, replace(reading, type="timestamp"))
            return replace(decoded, column=as_dates(decoded.column.values, None).column)
        with plain_file_errors(f"column {quoted(name)} of {self.source.name}", UnicodeError):
            if reading.codes and reading.type in (None, "number"):
                return self._with_codes(name, raw, reading)
            decoded = self._decode(name, raw, reading)
        if decoded.column.type == "number":
            decoded = self._with_percent_cells(decoded, raw, reading.percent_cells)
        if decoded.column.type == "text" and name in self.source.labels:
            labels = ColumnStorage({Conversion.VALUE_LABELS: self.source.labels[name]})
            decoded = replace(decoded, storage=decoded.storage | labels)
        return replace(decoded, warnings=(*decoded.warnings, *reading.warnings), date_number=reading.date_number)

    def _with_codes(self, name: str, raw: SourceColumn, reading: ColumnReading) -> DecodedColumn:
        """Numbers with letter codes among them; or, where no type is given and the values say so, categories."""
        plain = replace(reading, codes=())
        decoded = None
        if stored_type(raw.values) == "text":
            coded = CodedColumn.of(raw, reading.codes, self._markers(reading))
            if reading.type or coded.spells_numbers or coded.has_many_numbers:
                rest = self.decode(name, coded.rest, replace(plain, type="number"))
                if reading.type or coded.spells_numbers:
                    decoded = coded.joined(rest)
                elif not rest.unreadable_rows():
                    decoded = replace(coded.joined(rest), inferred=(*rest.inferred, "numbers with letter codes"))
                else:
                    decoded = self.decode(name, raw, plain)
                    decoded = replace(decoded, warnings=(*decoded.warnings, _unlisted_text(name, raw, rest)))
        decoded = decoded or self.decode(name, raw, plain)
        codes = reading.codes if decoded.column.type == "number" else ()
        return replace(decoded, storage=replace(decoded.storage, codes=codes))

    def listed_missing(self, reading: ColumnReading) -> list[str]:
        """The texts for no value, besides the usual ones."""
        return list(dict.fromkeys((*reading.missing, *self._missing)))

    def _epoch(self, reading: ColumnReading) -> Epoch:
        if self._stated_epoch:
            return Epoch(EPOCHS[self._stated_epoch], "stated")
        known = self.source.epoch or EPOCHS.get(reading.epoch or self._fallback_epoch or "")
        return Epoch(known, "known") if known else USUAL_EPOCH

    def _markers(self, reading: ColumnReading) -> set[str]:
        return {*MISSING_MARKERS, *(text.strip().upper() for text in self.listed_missing(reading))}

    def _decode(self, name: str, raw: SourceColumn, reading: ColumnReading) -> DecodedColumn:
        type, is_text = reading.type, stored_type(raw.values) == "text"
        if type == "text" or (type is None and is_text and not raw.untyped):
            return decode_text(raw, reading.spellings)
        if not is_text:
            return decode_typed(raw.values, type, self._epoch(reading), reading.date_number)
        values = as_text(raw.values)
        markers = self._markers(reading)
        decoded = self._by_cast(name, values, type, markers)
        if decoded is None:
            decoded = self._by_level(name, EncodedTexts.of(values), self._with_sign_unit(raw, reading), markers)
        storage = decoded.storage
        if decoded.column.type == "text":
            storage = ColumnStorage(typed=raw.typed_cells is not None and bool(raw.typed_cells.any()))
        return replace(decoded, inferred=(*self._conventions.inferred(name), *decoded.inferred), storage=storage)

    def _with_sign_unit(self, raw: SourceColumn, reading: ColumnReading) -> ColumnReading:
        """Where nothing says what a percent sign means, it means what the cells beside it do."""
        signs, cells = reading.percent_signs, reading.percent_cells
        beside = raw.percent_cells is not None and raw.percent_cells.any() and not cells.unit
        unit = signs.unit or self._percent or ("fraction" if beside else None)
        return replace(reading, percent_signs=replace(signs, unit=unit))

    def _with_percent_cells(self, decoded: DecodedColumn, raw: SourceColumn, rule: PercentRule) -> DecodedColumn:
        if raw.percent_cells is not None and raw.percent_cells.any():
            unit = rule.unit or self._percent or "fraction"
            decoded = with_percent_cells(decoded, raw.percent_cells, unit, rounded=rule.rounded)
            plain = ~raw.percent_cells & (np.abs(decoded.column.values) > 0)
            plain &= True if raw.typed_cells is None else raw.typed_cells
            mixed = _MIXED_FORMATS if unit == "number" and plain.any() else None
            return replace(decoded, warnings=(*decoded.warnings, *filter(None, [rule.doubt, mixed])))
        if self.source.hides_percent_cells and rule.unit == "number" and not (rule.doubt or decoded.storage.percent):
            return replace(decoded, warnings=(*decoded.warnings, _HIDDEN_FORMATS))
        return decoded

    def _by_cast(self, name: str, values: Array, type: Type | None, markers: set[str]) -> DecodedColumn | None:
        """Bare numbers and ISO dates, which Arrow can cast."""
        if values.type != pa.string() or type == "boolean":
            return None
        head = _without(values[:_HEAD], markers)
        if type != "number" and head.null_count < len(head) and read_iso(head) is not None:
            seconds = read_iso(_without(values, markers))
            return None if seconds is None else replace(as_dates(seconds, type), storage=REAL_DATES)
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
        if self._survey and mark == "comma":
            example = values[int(matches(values, ".*,.*").argmax())].as_py()
            return replace(as_numbers(numbers), storage=ColumnStorage({Conversion.DECIMAL_COMMA: example}))
        return as_numbers(numbers)

    def _by_level(self, name: str, texts: EncodedTexts, reading: ColumnReading, markers: set[str]) -> DecodedColumn:
        """Any other text. Each distinct one is read once."""
        type = reading.type
        folded = texts.folded()
        present = ~(among(folded, markers) | matches(folded, ""))
        if reading.date_number:
            present &= ~matches(folded, no_date_pattern(reading.date_number))
        spellings, written = (each.filter(from_numpy(present)) for each in (folded, texts.levels))
        kind, doubt = (type, None) if type else infer_type(spellings, texts.counts()[present])
        if kind == "text":
            warnings = (doubt,) if doubt else ()
            return DecodedColumn(texts.column(), warnings=warnings)
        if kind == "boolean":
            found = _booleans(spellings)
        elif kind == "number":
            found = self._numbers(name, spellings, written, reading.percent_signs)
        else:
            found = self._dates(name, spellings, written, reading)
        by_level = np.full(len(folded), np.nan)
        by_level[present] = found.column.values
        values = texts.spread(by_level)
        unreadable = texts.rows_at(present & np.isnan(by_level))
        if kind == "boolean":
            return DecodedColumn(Column(kind, values), unreadable)
        decoded = as_numbers(values, unreadable) if kind == "number" else as_dates(values, type, unreadable)
        return replace(
            decoded, inferred=found.inferred, warnings=found.warnings + decoded.warnings, storage=found.storage
        )

    def _numbers(self, name: str, texts: Array, written: Array, signs: PercentRule) -> DecodedColumn:
        numbers = read_numbers(texts, fractions=signs.unit == "fraction")
        mark = self._conventions.choose(DECIMAL, name, texts, numbers.readings)
        values = numbers.readings[mark]
        storage = ColumnStorage(number_conversions(texts, written, mark) if self._survey else {})
        inferred = ["currency signs dropped"] if numbers.currencies else []
        warnings = []
        if len(numbers.currencies) > 1:
            warnings.append(Problem(f"mixes the currencies {listed(numbers.currencies)}, which are not converted"))
        if numbers.percent.any():
            storage |= ColumnStorage(sign_unit=signs.unit or "number")
            if not signs.unit:
                self._check_percents(name, texts, numbers.percent, values)
            if signs.doubt:
                warnings.append(signs.doubt)
            elif not signs.unit:
                inferred.append("percent signs dropped, so 12.5% is 12.5")
        return DecodedColumn(Column("number", values), None, tuple(inferred), tuple(warnings), storage)

    def _check_percents(self, name: str, texts: Array, percent: Mask, values: Floats) -> None:
        bare = ~percent & (np.abs(values) > 0)
        if bare.any():
            examples = " and ".join(quoted(texts[int(rows.argmax())]) for rows in (percent, bare))
            message = f"{self.source.name}: column {quoted(name)} is ambiguous: it has both {examples}"
            raise ScorecError(message, hint=PERCENT_HINT)

    def _dates(self, name: str, texts: Array, written: Array, reading: ColumnReading) -> DecodedColumn:
        dates = read_dates(texts, self._first_year)
        if dates.short_years.any() and not self._first_year:
            example = quoted(texts[int(dates.short_years.argmax())])
            message = f"{self.source.name}: column {quoted(name)} is ambiguous: {example} has a two-digit year"
            hint = "give the earliest year that one can mean, as in data.first_year: 1940 (or --first-year)"
            raise ScorecError(message, hint=hint)
        seconds = dates.readings[self._conventions.choose(DATE_ORDER, name, texts, dates.readings)]
        numeric = matches(texts, r"-?\d+([.,]\d+)?")
        bare = pc.replace_substring(null_where(from_numpy(~numeric), texts), ",", ".")
        found = numbers_as_dates(to_floats(bare.cast(pa.float64())), self._epoch(reading), reading.date_number)
        if self._survey:
            others = from_numpy(~numeric)
            found = replace(found, storage=found.storage | date_texts(texts.filter(others), written.filter(others)))
        return replace(found, column=Column("timestamp", np.where(numeric, found.column.values, seconds)))


def _unlisted_text(name: str, raw: SourceColumn, numbers: DecodedColumn) -> Problem:
    """Only a warning, since a typed source's text may well be categories that are mostly digits."""
    strays = dict.fromkeys(quoted(value_at(raw.values, row)) for row in numbers.unreadable_rows()[:1000])
    kinds = f"{setting('data.types', {name: 'number'})} or {setting('data.types', {name: 'text'})}"
    hint = f"it also has {listed(list(strays))}: list that under `special` too, or say which it is: {kinds}"
    return Problem("is read as categories, not as numbers with letter codes, since it has other text too", hint)


def _booleans(texts: Array) -> DecodedColumn:
    flags = np.select([among(texts, TRUE_TEXTS), among(texts, FALSE_TEXTS)], [1.0, 0.0], np.nan)
    return DecodedColumn(Column("boolean", flags))


def _without(values: Array, markers: set[str]) -> Array:
    """Trimmed, and with null for each marker."""
    texts = pc.ascii_trim_whitespace(values)
    absent = pc.is_in(pc.ascii_upper(texts), value_set=strings(markers))
    return null_where(pc.or_(absent, pc.invert(pc.binary_length(texts).cast(pa.bool_()))), texts)
