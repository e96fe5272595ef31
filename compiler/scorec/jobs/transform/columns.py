"""A row's WOE, for `transform` and for the encoder."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.errors import Problem
from scorec.expr.columns import Codes, Floats, Table
from scorec.support.text import quoted


def woe_values(characteristic: Characteristic, woe: Sequence[float] | Floats, table: Table, bins: Codes) -> Floats:
    """`woe` has one for each bin. A linear term is fitted on its clamped value, which its other bins do not have."""
    if line := characteristic.line:
        return np.where(bins == 0, np.clip(table[characteristic.fields[0]].values, line.low, line.high), np.nan)
    return np.asarray(woe, np.float64)[bins]


def linear_warnings(card: Scorecard, woes: Mapping[str, Floats]) -> Iterator[Problem]:
    for each in card.characteristics:
        if each.line and (rows := int(np.isnan(woes[each.name]).sum())):
            message = f"the linear term {quoted(each.name)} is empty in the {rows:,} rows that are missing or special"
            yield Problem(message, "the model gives those the mean of the others, and a dummy for each bin")
