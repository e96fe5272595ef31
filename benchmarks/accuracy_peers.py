"""The other tools' side of the accuracy benchmark. accuracy.py runs it in the peers' interpreter.

Usage: python accuracy_peers.py                            prints the tools that this interpreter has
       python accuracy_peers.py FOLDER SET TOOL SEED...    prints one JSON result for each seed

A tool is imported only by its own function, since the interpreter need not have them all.
"""

import json
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
from accuracy_sets import DataSet, Result, gini
from sklearn.linear_model import LogisticRegression


def run_optbinning(data: DataSet, seed: int, *, tuned: bool) -> Result:
    """Tuned: IV of at least 0.02, and a bin with its own WOE for missing values and for each special code."""
    from optbinning import BinningProcess, Scorecard

    learning, holdout = data.split(seed)
    special = {name: {"special_codes": {str(code): code for code in codes}} for name, codes in data.special.items()}
    tuning = {"selection_criteria": {"iv": {"min": 0.02}}, "binning_fit_params": special} if tuned else {}
    card = Scorecard(
        BinningProcess(data.columns, categorical_variables=data.categorical, **tuning), LogisticRegression()
    )
    metric = "empirical" if tuned else 0
    start = time.process_time()
    card.fit(learning[data.columns], learning["bad"], metric_special=metric, metric_missing=metric)
    seconds = time.process_time() - start
    table = card.table("detailed")
    risk = card.predict_proba(holdout[data.columns])[:, 1]
    return Result(gini(holdout["bad"], risk), table["Variable"].nunique(), int((table["Count"] > 0).sum()), seconds)


def run_autowoe(data: DataSet, seed: int) -> Result:
    from autowoe import AutoWoE

    learning, holdout = map(partial(numbered, data), data.split(seed))
    names = dict(zip(data.columns, learning, strict=False))
    kinds = {names[column]: "real" if column in data.numeric else "cat" for column in data.columns}
    marked = {names[column]: tuple(codes) for column, codes in data.special.items()}
    card = AutoWoE(max_bin_count=8, n_jobs=1, verbose=0)  # one job, or its workers' time would not be counted
    start = time.process_time()
    card.fit(learning, "bad", features_type=kinds, features_mark_values=marked or None)
    seconds = time.process_time() - start
    # Its WOE of each development row, since it also lists bins that no row is in.
    bins = card.test_encoding(learning).nunique()
    return Result(gini(holdout["bad"], card.predict_proba(holdout)), len(bins), int(bins.sum()), seconds)


def run_lightgbm(data: DataSet, seed: int) -> Result:
    """The mean of the five models of a cross-validation that stops early. It has no bins."""
    import lightgbm

    learning, holdout = data.split(seed)
    levels = {name: pd.CategoricalDtype(learning[name].dropna().unique()) for name in data.categorical}
    learning, holdout = (numbered(data, each.astype(levels)) for each in (learning, holdout))
    rows = lightgbm.Dataset(learning.drop(columns="bad"), learning["bad"])
    settings = {"learning_rate": 0.04, "num_leaves": 10, "feature_fraction": 0.5, "lambda_l2": 10, "cat_smooth": 30}
    settings |= {"objective": "binary", "num_threads": 1, "verbose": -1}
    stop = lightgbm.early_stopping(50, verbose=False)
    start = time.process_time()
    models = lightgbm.cv(settings, rows, 3000, nfold=5, callbacks=[stop], return_cvbooster=True)["cvbooster"]
    seconds = time.process_time() - start
    risk = np.mean(models.predict(holdout.drop(columns="bad"), num_iteration=models.best_iteration), axis=0)
    used = np.count_nonzero(np.sum(models.feature_importance(iteration=models.best_iteration), axis=0))
    return Result(gini(holdout["bad"], risk), int(used), 0, seconds)


def numbered(data: DataSet, frame: pd.DataFrame) -> pd.DataFrame:
    """The columns as x0, x1 and so on, then `bad`. LightGBM, which AutoWoE uses too, refuses some punctuation."""
    return frame[[*data.columns, "bad"]].rename(columns={name: f"x{n}" for n, name in enumerate(data.columns)})


# Each tool's package, and its function.
TOOLS: dict[str, tuple[str, Callable[[DataSet, int], Result]]] = {
    "optbinning default": ("optbinning", partial(run_optbinning, tuned=False)),
    "optbinning tuned": ("optbinning", partial(run_optbinning, tuned=True)),
    "AutoWoE": ("autowoe", run_autowoe),
    "LightGBM": ("lightgbm", run_lightgbm),
}


def main() -> None:
    if len(sys.argv) == 1:
        print(json.dumps([tool for tool, (package, _) in TOOLS.items() if find_spec(package)]))
        return
    warnings.simplefilter("ignore")
    folder, name, tool, *seeds = sys.argv[1:]
    data = DataSet.read(Path(folder), name)
    _, run = TOOLS[tool]
    for seed in seeds:
        print(json.dumps(asdict(run(data, int(seed)))), flush=True)


if __name__ == "__main__":
    main()
