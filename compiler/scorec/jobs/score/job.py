"""Scores files to a file, in constant memory."""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from typing import TypeVar

import pyarrow as pa

from scorec.card.card import Scorecard
from scorec.card.file import read_card
from scorec.data.arrays import Array
from scorec.data.files import check_output
from scorec.data.formats.columnar import FeatherSource, ParquetSource
from scorec.data.options import fallback_options, reading_options
from scorec.data.read import Data
from scorec.data.source import Source, SourceColumn
from scorec.data.tables.other import GivenTables
from scorec.data.values.ids import id_texts
from scorec.data.values.typed import as_text
from scorec.jobs.given_build import GivenBuild, on_disk
from scorec.jobs.score.inputs import InputBatch, InputReader, files_read, input_readers
from scorec.jobs.score.outputs import columns_to_carry, making_room, score_batch
from scorec.jobs.score.summary import Scoring, ScoringCounts, summarise
from scorec.jobs.score.writers import writer_for
from scorec.support.folder import as_path, replacing
from scorec.support.progress import Progress, silent

_Result = TypeVar("_Result")

# More would only wait for the one thread that reads and writes.
_WORKERS = 2


def score(
    build: GivenBuild,
    data: Data,
    out: str | os.PathLike[str],
    *,
    join: "Data | Sequence[Data] | None" = None,
    keep: Sequence[str] = (),
    keep_going: bool = False,
    escape_formulas: bool = True,
    progress: Progress = silent,
    **reading: object,
) -> Scoring:
    """Scores every row, in order and in constant memory, and writes the scores to a file. Exclusions do not apply.

    Args:
        build: A `Build`, a folder or its card.json. A build's spec settles what `reading` and the data leave open.
        data: The rows: a data frame, a path, a list of paths, or a database URL.
        out: The file to write: .csv, .tsv, .csv.gz or .parquet.
        join: A table for each of the spec's `data.join`, in any form that `data` takes. Else `data` has their columns.
        keep: Columns to copy to the output.
        keep_going: Whether a row that cannot be read is written with no score and a warning. Otherwise it is an error.
        escape_formulas: Whether text that a spreadsheet would run, such as `=2+2`, gets an apostrophe in a text file.
        progress: Called with each step's name, and the share of the job that is done, if that is known.
        **reading: Keys of a spec's `data` section that say how to read the data, such as `date_order="dmy"`.

    Returns:
        The `Scoring`.

    Example:
        >>> scorec.score("build", "loans.csv", "scores.csv", keep=["channel"]).unscored
        0
    """
    out = as_path(out, "the file to write")
    options = reading_options(reading)
    keep = [keep] if isinstance(keep, str) else keep
    with on_disk(build) as given:
        stored, fallback, read = read_card(given), fallback_options(given), files_read(given, data, options)
    card = making_room(stored, keep)
    tables = GivenTables.of(join).for_later_data(fallback, None, options)
    check_output(out, [*read, *tables.files])
    writer = writer_for(out, card.output_fields, card.decimals, escape_formulas=escape_formulas)
    readers = input_readers(card, data, options, fallback, tables, keep)
    sources = [reader.source for reader in readers]
    carried = columns_to_carry(card, readers, keep, taken=card.output_fields)
    if card is not stored:
        sources[0].warn("a kept column is called p_bad, so the card's own p_bad is left out; rename it to get both")
    total = ScoringCounts()

    def render(batch: InputBatch) -> tuple[Array, ScoringCounts]:
        outputs = score_batch(card, batch)
        return writer.render(carried_arrays(card, batch, sources), outputs), ScoringCounts.of(card, batch, outputs)

    def rendered() -> Iterator[Array]:
        nonlocal total
        for payload, counts in _in_order(pool, render, all_batches(readers, carried, keep_going, progress)):
            total += counts
            yield payload

    with replacing(out) as path, path.open("wb") as file, ThreadPoolExecutor(_WORKERS) as pool:
        writer.write(file, list(carried[0]), rendered())
    return summarise(card, total, sources, writer.escaped)


def all_batches(
    readers: Sequence[InputReader], carried: Sequence[Mapping[str, str]], keep_going: bool, progress: Progress
) -> Iterator[InputBatch]:
    for position, (reader, names) in enumerate(zip(readers, carried, strict=True)):
        for batch in reader.batches(names, keep_going=keep_going):
            progress("Scoring", None if batch.done is None else (position + batch.done) / len(readers))
            if batch.inputs.rows:
                yield batch


def _in_order(
    pool: Executor, work: Callable[[InputBatch], _Result], batches: Iterable[InputBatch]
) -> Iterator[_Result]:
    """Like the pool's `map`, which would read every batch into memory first."""
    pending: deque[Future[_Result]] = deque()
    for batch in batches:
        pending.append(pool.submit(work, batch))
        if len(pending) > _WORKERS:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def carried_arrays(card: Scorecard, batch: InputBatch, sources: Sequence[Source]) -> dict[str, Array]:
    """Only a lone Parquet or Feather file is sure to have the same types in every batch. Others give text."""
    typed = len(sources) == 1 and isinstance(sources[0], ParquetSource | FeatherSource)
    return {name: _carried(raw, name == card.id, typed) for name, raw in batch.carried.items()}


def _carried(raw: SourceColumn, is_id: bool, typed: bool) -> Array:
    if typed:
        values = raw.values
        return values.cast(values.type.value_type) if pa.types.is_dictionary(values.type) else values
    return id_texts(raw) if is_id else as_text(raw.values).cast(pa.string())
