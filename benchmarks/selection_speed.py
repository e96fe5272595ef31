"""Times selection and the fit, from classed candidates to coefficients.

    python benchmarks/generate_book.py 700000 book.parquet
    python benchmarks/selection_speed.py book.parquet woe:auto woe:stepwise logit:auto
    python benchmarks/selection_speed.py wide woe:auto woe:stepwise

`wide` is a generated book of 140,000 rows by 500 correlated candidates, of which 120 carry risk. All are let past the
filter on IV, so that the search has to weigh them. Memory is what the fit adds at its peak, in a second run.
"""

import argparse
import time
import tracemalloc

import numpy as np
import pandas as pd

from scorec.development.classing.classify import class_candidates
from scorec.development.inputs import open_inputs
from scorec.development.models.fitting import fit_model
from scorec.spec.sections.model import Model, Selection


def wide_book(rows: int = 140_000) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    factors = rng.normal(size=(25, rows))
    columns = {f"x{i}": 0.6 * factors[i % 25] + 0.8 * rng.normal(size=rows) for i in range(500)}
    risk = sum(rng.normal(0, 0.12) * columns[f"x{i}"] for i in range(120))
    return pd.DataFrame({**columns, "bad": (risk + rng.logistic(size=rows) > 3.2).astype(int)})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("book", help="a file with a column `bad` of 0 and 1, or `wide`")
    parser.add_argument("runs", nargs="+", metavar="TYPE:METHOD")
    parser.add_argument("--memory", action="store_true")
    args = parser.parse_args()

    wide = args.book == "wide"
    spec = {"scorec": 1, "name": "speed", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}
    inputs = open_inputs(spec, wide_book() if wide else args.book)
    sample = inputs.population.modelled_rows()
    candidates = class_candidates(inputs.plan.candidates, sample)
    print(f"{sample.table.rows:,} rows, {len(candidates)} candidates")
    for run in args.runs:
        type, method = run.split(":")
        sections = {"model": Model(type=type), "selection": Selection(method=method, min_iv=0 if wide else None)}
        chosen = inputs.plan.spec.model_copy(update=sections)
        clock, cpu = time.perf_counter(), time.process_time()
        fit = fit_model(chosen, candidates, sample)
        times = f"{time.perf_counter() - clock:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
        print(f"{run}: {times}, {len(fit.selection.steps)} steps, {len(fit.selected)} characteristics")
        if args.memory:
            tracemalloc.start()
            fit_model(chosen, candidates, sample)
            print(f"  {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
            tracemalloc.stop()


if __name__ == "__main__":
    main()
