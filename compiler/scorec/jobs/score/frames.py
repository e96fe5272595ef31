"""Scores a data frame."""

from typing import Any
from warnings import warn

import numpy as np
import pandas as pd

from scorec.card.card import OutputType, Scorecard
from scorec.data.formats.frames import FrameSource
from scorec.data.options import reading_options
from scorec.data.source import Source
from scorec.data.stack import concatenate
from scorec.data.values.percents import PERCENT_HINT
from scorec.errors import Problem
from scorec.expr.columns import Column
from scorec.jobs.score.inputs import InputReader
from scorec.jobs.score.outputs import columns_to_carry, score_batch
from scorec.spec.sections.data import DataSpec


def score_frame(card: Scorecard, frame: pd.DataFrame, *, keep_going: bool = False, **reading: object) -> pd.DataFrame:
    """The id, if the card and the frame have one, and then the card's outputs, on the frame's index.

    With `keep_going`, a row that cannot be read has no score and a warning. `reading` takes keys of the spec's
    `data` section, such as `date_order`, for numbers and dates that the frame holds as text.
    """
    source = FrameSource(frame)
    reader = InputReader(card, source, reading_options(reading), DataSpec())
    [carried] = columns_to_carry(card, [reader], (), taken=card.output_fields)
    batches = [score_batch(card, batch) for batch in reader.batches(keep_going=keep_going)]
    for doubt in percent_doubts(source):
        warn(doubt.message, stacklevel=3)
    columns: dict[str, Any] = {name: source.series(source.positions[own]).array for name, own in carried.items()}
    for name, kind in card.output_fields.items():
        column = concatenate("text" if kind == "text" else "number", [batch.pop(name) for batch in batches])
        columns[name] = as_series(card, column, kind, nullable=keep_going)
    return pd.DataFrame(columns, copy=False).set_axis(frame.index)


def percent_doubts(source: Source) -> list[Problem]:
    """A frame has no place for a doubt about a whole column, so Python's own warnings give these."""
    return [problem for problem in source.warnings if problem.hint == PERCENT_HINT]


def as_series(card: Scorecard, column: Column, kind: OutputType, *, nullable: bool = False) -> pd.Series:
    if kind == "text":
        return pd.Series(np.array([*column.levels, None], object)[column.values], dtype=object)
    numbers = pd.Series(column.values)
    if kind == "number" or card.decimals:
        return numbers
    return numbers.astype("Int64") if nullable else numbers.astype("int64")
