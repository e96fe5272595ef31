"""Runs `transform`, to a frame or to a file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from warnings import warn

import numpy as np
import pandas as pd
import pyarrow as pa

from scorec.card.card import OutputType, Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.file import read_card
from scorec.data.arrays import Array, chunks
from scorec.data.files import check_output
from scorec.data.formats.frames import FrameSource
from scorec.data.options import fallback_options, reading_options
from scorec.data.read import Data
from scorec.data.source import BATCH_ROWS, Source
from scorec.data.stack import concatenate
from scorec.data.tables.other import GivenTables
from scorec.errors import Problem, ScorecError, did_you_mean
from scorec.evidence.new_data import folder_of
from scorec.expr.columns import Codes, Column
from scorec.expr.evaluate import with_derived
from scorec.jobs.bin_table import has_stale_woe
from scorec.jobs.given_build import GivenBuild, on_disk, sealed_evidence
from scorec.jobs.score.frames import as_series, percent_doubts
from scorec.jobs.score.inputs import InputBatch, InputReader, files_read, input_readers
from scorec.jobs.score.job import all_batches, carried_arrays
from scorec.jobs.score.outputs import columns_to_carry, score_batch
from scorec.jobs.score.summary import Scoring, ScoringCounts, summarise
from scorec.jobs.score.writers import writer_for
from scorec.jobs.transform.columns import linear_warnings, woe_values
from scorec.jobs.transform.samples import as_counted, sample_columns
from scorec.records.evidence import Evidence
from scorec.records.seal import EVIDENCE
from scorec.spec.sections.data import PERFORMANCE_FIELDS
from scorec.support.folder import replacing
from scorec.support.progress import Progress, silent
from scorec.support.text import listed, quoted

_FORMS: dict[str, OutputType] = {"woe": "number", "bins": "text", "points": "points"}


@dataclass(frozen=True)
class TransformRequest:
    """What to make of the data."""

    to: str
    keep: Sequence[str]
    tables: GivenTables
    reading: Mapping[str, object]


@dataclass(frozen=True)
class _Transformed:
    """All the rows."""

    card: Scorecard
    sources: Sequence[Source]
    origins: Mapping[str, str]  # the first source's name for each carried column
    carried: Mapping[str, Array]
    columns: Mapping[str, Column]
    fields: Mapping[str, OutputType]
    counts: ScoringCounts
    warnings: Sequence[Problem]  # of the result's shape


def transform(
    build: GivenBuild,
    data: Data,
    to: str = "woe",
    *,
    join: "Data | Sequence[Data] | None" = None,
    performance: "Data | None" = None,
    keep: Sequence[str] = (),
    progress: Progress = silent,
    **reading: object,
) -> pd.DataFrame:
    """Gives each row's WOE, bin or points in each characteristic of the card. Exclusions do not apply.

    Args:
        build: A `Build`, or a build folder.
        data: The rows: a data frame, a path, a list of paths, or a database URL.
        to: `woe`, as the model was fitted on; `bins`, their labels; or `points`. For `woe`, a linear term gives its
            clamped value, and NaN where it has none.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        performance: The monthly table, likewise. Only `sample` and `outcome` need it.
        keep: Columns to copy to the result, such as the weight. Those of a text file stay text.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        A frame under the data's index: any id, the kept columns, and a column for each characteristic. If the data is
        that of development, `sample` and `outcome` follow. Its `attrs["warnings"]` has what the command would print.

    Example:
        >>> bins = scorec.transform("build", "loans.csv", to="bins")
        >>> bins["age"].min(), sorted(set(bins["sample"]))
        ('(-inf, 24)', ['development', 'excluded', 'holdout', 'out_of_time'])
    """
    request = TransformRequest(
        to, [keep] if isinstance(keep, str) else keep, GivenTables.of(join, performance), reading
    )
    with on_disk(build) as path:
        done = _transform(path, data, request, progress)
    first = done.sources[0]
    columns = {name: values.to_pandas() for name, values in done.carried.items()}
    if isinstance(first, FrameSource):  # its own columns keep their types
        own = {name: first.positions[found] for name, found in done.origins.items() if found in first.positions}
        columns |= {name: first.series(position).array for name, position in own.items()}
    columns |= {name: as_series(done.card, column, done.fields[name]) for name, column in done.columns.items()}
    frame = pd.DataFrame(columns, copy=False)
    if isinstance(data, pd.DataFrame):
        frame = frame.set_axis(data.index)
    for each in (*done.warnings, *(doubt for source in done.sources for doubt in percent_doubts(source))):
        warn(str(each), stacklevel=2)
    frame.attrs["warnings"] = [*map(str, done.warnings), *summarise(done.card, done.counts, done.sources, 0).warnings]
    return frame


def transform_to_file(
    build: Path, data: Data, out: Path, request: TransformRequest, progress: Progress, *, escape_formulas: bool
) -> tuple[Scoring, list[str], Sequence[Problem]]:
    """Also gives the names of the columns, and the warnings about them."""
    options = reading_options(request.reading)
    others = [*request.tables.joins, request.tables.performance]
    check_output(
        out, [file for each in (data, *others) if each is not None for file in files_read(build, each, options)]
    )
    writer_for(out, {}, 0, escape_formulas=escape_formulas)  # a wrong name is refused before the work
    done = _transform(build, data, request, progress)
    writer = writer_for(out, done.fields, done.card.decimals, escape_formulas=escape_formulas)

    def rendered() -> Iterator[Array]:
        for start in range(0, done.counts.rows, BATCH_ROWS):
            rows = slice(start, start + BATCH_ROWS)
            carried = {name: values[rows] for name, values in done.carried.items()}
            yield writer.render(carried, {name: column.take(rows) for name, column in done.columns.items()})

    with replacing(out) as path, path.open("wb") as file:
        writer.write(file, list(done.carried), rendered())
    return summarise(done.card, done.counts, done.sources, writer.escaped), list(done.columns), done.warnings


def _transform(path: Path, data: Data, request: TransformRequest, progress: Progress) -> _Transformed:
    if not isinstance(request.to, str) or request.to not in _FORMS:
        message = f"cannot transform to {quoted(request.to)}{did_you_mean(str(request.to), _FORMS)}"
        raise ScorecError(message, hint="give woe, bins or points")
    card, folder = read_card(path), folder_of(path)
    evidence = sealed_evidence(folder, card) if (folder / EVIDENCE).is_file() else None
    woes = _model_woes(folder, card, evidence) if request.to == "woe" else {}
    options, fallback = reading_options(request.reading), fallback_options(path)
    if request.tables.performance is not None and not (evidence and evidence.source.performance):
        raise ScorecError("--performance is given, but the build read no monthly table")
    joins = GivenTables(request.tables.joins).for_later_data(fallback, None, options)
    readers = input_readers(card, data, options, fallback, joins, request.keep)
    if evidence and evidence.source.performance:
        _refuse_outcome_fields(readers[0], request.keep)
    counted = [as_counted(each, evidence) for each in card.characteristics]
    sources, origins = [reader.source for reader in readers], _origins(card, readers, request.keep)

    counts = ScoringCounts()
    carried: list[Mapping[str, Array]] = []
    parts: list[dict[str, tuple[Codes, Column]]] = []
    for batch in all_batches(readers, origins, False, progress):
        outputs = score_batch(card, batch)
        counts += ScoringCounts.of(card, batch, outputs)
        carried.append(carried_arrays(card, batch, sources))
        parts.append(_transform_batch(card, counted, batch, outputs, request.to, woes))
    if not parts:
        raise ScorecError(f"{listed([source.name for source in sources])} has no rows to transform")
    kind = _FORMS[request.to]
    columns = {
        name: concatenate(first.type, [each[name][1] for each in parts]) for name, (_, first) in parts[0].items()
    }
    fields = dict.fromkeys(columns, kind)
    warnings = list(linear_warnings(card, {name: each.values for name, each in columns.items()})) if woes else []
    if evidence:
        bins = {name: np.concatenate([each[name][0] for each in parts]) for name in columns}
        added, doubts = sample_columns(folder, evidence, bins, data, options, request.tables)
        warnings += doubts
        for wanted, column in added.items():
            name = wanted
            while name in columns or name in origins[0]:
                name += "_"
            if name != wanted:
                warnings.append(Problem(f"another column is called {wanted}, so each row's {wanted} is under {name}"))
            columns[name], fields[name] = column, "text"
    arrays = {name: pa.chunked_array([c for each in carried for c in chunks(each[name])]) for name in origins[0]}
    return _Transformed(card, sources, origins[0], arrays, columns, fields, counts, warnings)


def _refuse_outcome_fields(reader: InputReader, keep: Sequence[str]) -> None:
    for name in keep:
        if name in PERFORMANCE_FIELDS and not reader.find(name):
            message = f"cannot keep {quoted(name)}: it is made from the monthly table, and is no column of the data"
            raise ScorecError(message, hint="with --performance, development's data gets its `outcome` column")


def _origins(card: Scorecard, readers: Sequence[InputReader], keep: Sequence[str]) -> list[Mapping[str, str]]:
    """A characteristic's name is its own, even against the id."""
    names = [each.name for each in card.characteristics]
    if clash := next((name for name in keep if name in names), None):
        raise ScorecError(f"cannot keep {quoted(clash)}: the characteristic of that name takes its place")
    return columns_to_carry(card.model_copy(update={"id": None}) if card.id in names else card, readers, keep, taken=())


def _transform_batch(
    card: Scorecard,
    counted: Sequence[Characteristic],
    batch: InputBatch,
    outputs: Mapping[str, Column],
    to: str,
    woes: Mapping[str, Sequence[float]],
) -> dict[str, tuple[Codes, Column]]:
    """Each characteristic's bins as the evidence `counted` them, and its column."""
    table = with_derived(batch.inputs, card.derived_trees)
    found = {}
    for each, in_evidence in zip(card.characteristics, counted, strict=True):
        bins, column = each.assign(table), outputs[f"points_{each.name}"]
        if to == "woe":
            column = Column("number", woe_values(each, woes[each.name], table, bins))
        elif to == "bins":
            column = Column.of("text", [bin.label for bin in each.bins]).take(bins)
        found[each.name] = in_evidence.assign(table) if each.line else bins, column
    return found


def _model_woes(folder: Path, card: Scorecard, evidence: Evidence | None) -> dict[str, list[float]]:
    otherwise = "transform to bins or points"
    if evidence is None:
        raise ScorecError(f"{folder} has no {EVIDENCE}, which holds the WOE", hint=f"build it again, or {otherwise}")
    if evidence.model.type == "fixed":
        raise ScorecError("a fixed card was not fitted, so it has no WOE", hint=otherwise)
    if has_stale_woe(evidence):
        message = f"{folder} is a refitted build of format 1, which holds only the WOE from before the refit"
        raise ScorecError(message, hint=f"build it again, or {otherwise}")
    woes = {}
    for each in card.characteristics:
        stored = evidence.characteristics[each.name].bins if each.name in evidence.characteristics else ()
        woes[each.name] = [bin.model_woe for bin in stored if bin.model_woe is not None]
        if len(woes[each.name]) != len(each.bins):
            raise ScorecError(f"{folder}: {EVIDENCE} lacks the WOE of {quoted(each.name)}", hint="build it again")
    return woes
