"""The fields that a batch is scored to, and the columns that go before them."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.score import score
from scorec.errors import ScorecError, did_you_mean
from scorec.expr.columns import Column
from scorec.jobs.score.inputs import InputBatch, InputReader
from scorec.support.text import quoted


def score_batch(card: Scorecard, batch: InputBatch) -> dict[str, Column]:
    """A row that could not be read has no outputs but a warning, which says why."""
    outputs = score(card, batch.inputs)
    if not batch.faults:
        return outputs
    unread = np.zeros(batch.inputs.rows, np.bool_)
    unread[list(batch.faults)] = True
    warnings = outputs["warnings"]
    codes = warnings.values.astype(np.int64)
    codes[list(batch.faults)] = len(warnings.levels) + np.arange(len(batch.faults))
    texts = [*warnings.levels, *(f"not scored: {cause}" for cause in batch.faults.values()), None]
    blanked = {
        name: Column(
            column.type, np.where(unread, -1 if column.type == "text" else np.nan, column.values), column.levels
        )
        for name, column in outputs.items()
    }
    return blanked | {"warnings": Column.of("text", texts).take(codes)}


def making_room(card: Scorecard, keep: Sequence[str]) -> Scorecard:
    """The card without its output `p_bad`, if a column of that name is kept, as it can be with any other card."""
    clashing = [name for name in keep if name.casefold() in card.last_fields]
    if not clashing or not card.probability:
        return card
    return card.model_copy(update={"probability": card.probability.with_p_bad(unless_among=clashing)})


def columns_to_carry(
    card: Scorecard, readers: Sequence[InputReader], keep: Sequence[str], taken: Collection[str]
) -> list[Mapping[str, str]]:
    """For each reader, its own names for the id and for the columns to keep. None may have a name that is `taken`.

    The id is no input, so rows without one can be scored: the output then has only their order.
    """
    without_id = [reader for reader in readers if card.id and not reader.find(card.id)]
    for reader in without_id:
        reader.source.warn(
            f"there is no column {quoted(card.id)}, so the scores have no id; they are in the rows' order"
        )
    names = [card.id] if card.id and not without_id else []
    names += [name for name in keep if not (names and readers[0].find(name) == readers[0].find(names[0]))]
    for name in names:
        if name in taken:
            raise ScorecError(f"the column {quoted(name)} has the name of one of the card's outputs", hint="rename it")
    return [{name: _column(reader, name) for name in names} for reader in readers]


def _column(reader: InputReader, name: str) -> str:
    source = reader.source
    if not (found := reader.find(name)):
        raise ScorecError(f"{source.name} has no column {quoted(name)} to keep{did_you_mean(name, source.names)}")
    return found
