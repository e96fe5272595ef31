"""The public data sets of the accuracy benchmark, and their splits. Both scorec's side and the peers' use it."""

import os
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

# Columns are named by patterns. A column is a category if it holds text, or codes that only look like numbers.
CODES = {
    "taiwan": "SEX|EDUCATION|MARRIAGE",
    "pakdd2010": "(?!QUANT_|MONTHS_|PERSONAL_|OTHER_INCOMES|PAYMENT_DAY|AGE$).*",
}
# The special codes of a set, and the columns that have them.
SPECIAL = {"heloc": (".*", [-7, -8, -9]), "gmsc": ("NumberOfTime.*", [96, 98])}


def data_folder(sets: Iterable[str]) -> Path:
    """Exits unless SCOREC_PUBLIC_DATA holds these sets."""
    if not (home := os.environ.get("SCOREC_PUBLIC_DATA")):
        sys.exit("set SCOREC_PUBLIC_DATA to the folder that docs/public-data.md describes")
    folder = Path(home) / "data"
    if absent := [f"{name}.csv.gz" for name in sets if not (folder / f"{name}.csv.gz").is_file()]:
        sys.exit(f"{folder} has no {', '.join(absent)}; see docs/public-data.md")
    return folder


@dataclass(frozen=True)
class DataSet:
    name: str
    frame: pd.DataFrame
    numeric: list[str]
    categorical: list[str]
    special: dict[str, list[float]]

    @property
    def columns(self) -> list[str]:
        return [*self.numeric, *self.categorical]

    @staticmethod
    def read(folder: Path, name: str) -> "DataSet":
        read = partial(pd.read_csv, folder / f"{name}.csv.gz", keep_default_na=False, na_values=[""], low_memory=False)
        found = read().drop(columns="bad")
        numbers = found.select_dtypes("number")
        numeric = [column for column in numbers if not (name in CODES and re.fullmatch(CODES[name], column))]
        categorical = [column for column in found if column not in numeric]
        columns, codes = SPECIAL.get(name, ("", []))
        special = {column: codes for column in numeric if re.fullmatch(columns, column)}
        frame = read(dtype=dict.fromkeys(categorical, object) | dict.fromkeys(numeric, float))
        return DataSet(name, frame, numeric, categorical, special)

    def split(self, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """70% of the goods and of the bads to learn from, and the rest to be measured on."""
        rng = np.random.default_rng(seed)
        learning = np.zeros(len(self.frame), bool)
        for label in (0, 1):
            rows = rng.permutation(np.flatnonzero(self.frame["bad"] == label))
            learning[rows[: 7 * len(rows) // 10]] = True
        return self.frame[learning].reset_index(drop=True), self.frame[~learning].reset_index(drop=True)


@dataclass(frozen=True)
class Result:
    """One card, on one split."""

    gini: float  # in points, on the hold-out
    characteristics: int
    bins: int  # 0 if it is no card
    seconds: float  # of processor time
    choice: str = ""  # what `auto` chose


def gini(bad: pd.Series, risk: np.ndarray) -> float:
    return 100 * (2 * float(roc_auc_score(bad, risk)) - 1)
