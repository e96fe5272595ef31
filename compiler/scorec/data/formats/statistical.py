"""The files of SAS, SPSS and Stata."""

import warnings
from collections.abc import Callable
from typing import Any

import pandas as pd
import pyreadstat

from scorec.data.formats.frames import FrameSource
from scorec.data.source import SAS_EPOCH, Source
from scorec.data.streams import DataFile, plain_file_errors
from scorec.spec.sections.data import DataSpec

_READERS: dict[str, Callable[..., Any]] = {
    ".sas7bdat": pyreadstat.read_sas7bdat,
    ".xpt": pyreadstat.read_xport,
    ".dta": pyreadstat.read_dta,
    ".sav": pyreadstat.read_sav,
}


def from_statistical(file: DataFile, kind: str, options: DataSpec) -> Source:
    """`kind` is the format's usual suffix."""
    # pyreadstat's errors have no common base, and their names vary with its version.
    with plain_file_errors(file.name, Exception), file.unpacked() as path, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            frame, meta = _READERS[kind](str(path), encoding=options.encoding)
            guessed = False
        except UnicodeDecodeError:
            frame, meta = _READERS[kind](str(path), encoding="cp1252")
            guessed = True
    labelled = []
    for name, labels in meta.variable_value_labels.items():
        # Labels on every value make a category. Labels on a few are remarks about a number.
        if name in frame and frame[name].dropna().isin(list(labels)).all():
            frame[name] = frame[name].map(labels)
            labelled.append(name)
    for name, storage in meta.readstat_variable_types.items():
        if storage == "float" and pd.api.types.is_float_dtype(frame[name]):
            frame[name] = frame[name].astype("float32")
    source = FrameSource(frame, file.name)
    source.epoch = SAS_EPOCH
    source.labels = {name: str(next(iter(meta.variable_value_labels[name].values()), "")) for name in labelled}
    if labelled:
        source.note(f"value labels are read as text: {', '.join(labelled)}")
    if guessed:
        source.warn(
            "not UTF-8, so read as cp1252", "if that is wrong, name it, as in data.encoding: cp1251 (or --encoding)"
        )
    return source
