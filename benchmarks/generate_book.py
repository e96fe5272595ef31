"""Writes a generated book for the speed benchmarks: 40 numbers, 10 texts, and last `bad`, which is 1 in 6% of rows.

    python benchmarks/generate_book.py 1000000 book.parquet

Each column is a noisy view of one of a few hidden traits, and the outcome follows from the traits. So columns are
correlated, and each adds a little to the others. One trait has no bearing on the outcome, and one is risky at both
ends. Books of different seeds are independent samples of one population.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.special import ndtr

BATCH = 500_000
TRAITS = 13
BAD_ABOVE = 4.03  # the 94th percentile of `risk`
NUMBERS = {
    "ratio": lambda view: ndtr(view) ** 2,  # every value differs
    "balance": lambda view: (4000 * 2.5**view).round(),  # a long tail
    "months": lambda view: (60 + 30 * view).clip(0).round(),
    "count": lambda view: (1.5 * view + 1).clip(0).round(),  # mostly 0 to 3
}


def columns(rows: int, rng: np.random.Generator) -> Iterator[tuple[str, pa.Array]]:
    traits = rng.normal(size=(TRAITS, rows))

    def view(position: int) -> np.ndarray:
        return 0.7 * traits[position % TRAITS] + 0.7 * rng.normal(size=rows)

    for position, (kind, shape) in enumerate([*NUMBERS.items()] * 10):
        missing = rng.random(rows) < (0.1 if position % 3 == 0 else 0)
        yield f"{kind}_{position}", pa.array(shape(view(position)), mask=missing)
    for position in range(10):
        names = pa.array([f"group {level}" for level in range(3 + position**2 // 2)])
        levels = (ndtr(view(position)) ** 2 * len(names)).astype(int)
        missing = rng.random(rows) < (0.05 if position % 3 == 0 else 0)
        yield f"text_{position}", names.take(pa.array(levels, mask=missing))
    risk = np.linspace(0.2, 0.6, TRAITS - 2) @ traits[2:] + 0.4 * traits[1] ** 2 + rng.logistic(size=rows)
    yield "bad", pa.array((risk > BAD_ABOVE).astype(int))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("rows", type=int)
    parser.add_argument("book", type=Path, help="the Parquet file to write")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.rows < 1:
        parser.error("a book needs at least one row")
    rng = np.random.default_rng(args.seed)
    batches = (pa.table(dict(columns(min(BATCH, left), rng))) for left in range(args.rows, 0, -BATCH))
    first = next(batches)
    with pq.ParquetWriter(args.book, first.schema) as writer:
        writer.write_table(first)
        for batch in batches:
            writer.write_table(batch)


if __name__ == "__main__":
    main()
