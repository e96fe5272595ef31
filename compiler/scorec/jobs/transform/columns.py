"""A row's WOE, for `transform` and for the encoder."""

from collections.abc import Sequence

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.expr.columns import Codes, Floats, Table


def woe_values(characteristic: Characteristic, woe: Sequence[float] | Floats, table: Table, bins: Codes) -> Floats:
    """`woe` has one for each bin. A linear term is fitted on its clamped value, which its other bins do not have."""
    if line := characteristic.line:
        return np.where(bins == 0, np.clip(table[characteristic.fields[0]].values, line.low, line.high), np.nan)
    return np.asarray(woe, np.float64)[bins]
