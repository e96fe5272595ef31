"""pandas frames."""

import numpy as np
import pandas as pd
import pyarrow as pa

from scorec.data.python_values import from_cells
from scorec.data.source import MemorySource, SourceColumn
from scorec.errors import ScorecError


class FrameSource(MemorySource):
    """A frame's columns, and after them any named levels of its index."""

    def __init__(self, frame: object, name: str = "data frame") -> None:
        super().__init__(name)
        if not isinstance(frame, pd.DataFrame):
            raise ScorecError(f"expected a pandas data frame, not {type(frame).__name__}")
        self._frame = frame
        header = [str(label) for label in frame.columns]
        labels = {level: str(label) for level, label in enumerate(frame.index.names) if label is not None}
        self._levels = [level for level, label in labels.items() if label not in header]
        self.hold([*header, *(labels[level] for level in self._levels)], len(frame), self._raw)

    def series(self, position: int) -> "pd.Series":
        width = len(self._frame.columns)
        if position < width:
            return self._frame.iloc[:, position]
        return pd.Series(self._frame.index.get_level_values(self._levels[position - width]))

    def _raw(self, position: int) -> SourceColumn:
        return _from_series(self.series(position))


def _from_series(series: "pd.Series") -> SourceColumn:
    if isinstance(series.dtype, pd.PeriodDtype):
        series = series.dt.to_timestamp()
    # Arrow would silently fit a mixture of objects, such as dates and times, to the type of the first.
    plain = series.dtype != object or pd.api.types.infer_dtype(series) in ("string", "floating", "boolean", "empty")
    if plain and not isinstance(series.dtype, pd.IntervalDtype):
        try:
            values = pa.array(series, from_pandas=True)
            if not isinstance(getattr(values.type, "value_type", None), pa.ExtensionType):
                return SourceColumn(values)
        except (pa.ArrowException, ValueError, TypeError, OverflowError):
            pass
    pairs = zip(series.tolist(), series.isna().tolist(), strict=True)
    return from_cells([None if absent else _python_value(cell) for cell, absent in pairs], typed_text=True)


def _python_value(cell: object) -> object:
    return cell.item() if isinstance(cell, np.generic) else cell
