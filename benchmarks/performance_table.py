"""Times `scorec build` from three Parquet tables: applications, a bureau extract, and 36 months for each account.

    python benchmarks/performance_table.py [--accounts 250000 500000 1000000] [--books DIR]

A build that passes 4 GB is killed. The monthly table is in the order of the months, as snapshots are written, and its
days past due are not rounded to 30. Linux only.
"""

import argparse
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from build_speed import CAP, HERE, timed

MONTHS, COHORTS = 36, 24
SPEC = """
scorec: 1
name: tables
data:
  source: applications.parquet
  id: id
  join: [{source: bureau.parquet, key: id}]
performance: {source: months.parquet, key: id, month: snapshot, days_past_due: dpd, window: 12}
exclusions: [{name: Immature, when: "COALESCE(months_observed, 0) < 12"}]
target: {bad: worst_dpd >= 90, indeterminate: worst_dpd >= 30}
"""


def write_tables(accounts: int, folder: Path) -> None:
    """Half of the generated book's columns go to the bureau, which lacks one account in twenty."""
    folder.mkdir(parents=True, exist_ok=True)
    subprocess.run([sys.executable, HERE / "generate_book.py", str(accounts), folder / "book.parquet"], check=True)
    book, rng = pq.read_table(folder / "book.parquet"), np.random.default_rng(0)
    ids = pa.array([f"A{number:09}" for number in rng.permutation(accounts)])
    names = book.column_names[:-1]
    pq.write_table(book.select(names[::2]).append_column("id", ids), folder / "applications.parquet")
    known = rng.permutation(accounts)[: accounts * 19 // 20]
    pq.write_table(book.select(names[1::2]).append_column("id", ids).take(known), folder / "bureau.parquet")

    slips = np.where(book["bad"].to_numpy() == 1, 0.25, 0.02)
    opened, late = np.datetime64("2020-01") + rng.integers(COHORTS, size=accounts), np.zeros(accounts, np.int32)
    schema = pa.schema({"id": pa.string(), "snapshot": pa.date32(), "dpd": pa.int32()})
    with pq.ParquetWriter(folder / "months.parquet", schema) as writer:
        for month in range(MONTHS):
            worse = rng.random(accounts) < np.where(late == 0, slips, np.where(late < 90, 0.3 + 2 * slips, 0.9))
            late = np.where(worse, np.where(late == 0, rng.integers(1, 31, accounts), late + 30), 0).astype(np.int32)
            ends = (opened + month + 1).astype("datetime64[D]") - 1
            writer.write_table(pa.table([ids, ends, late], schema=schema))
    (folder / "spec.yaml").write_text(SPEC)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--accounts", type=int, nargs="+", default=[250_000, 500_000, 1_000_000])
    parser.add_argument("--books", type=Path, default=Path(tempfile.gettempdir(), "scorec-books"))
    args = parser.parse_args()
    for accounts in args.accounts:
        folder = args.books / f"tables-{accounts}"
        if not (folder / "spec.yaml").exists():
            # In a process of its own, since a child's peak memory starts at its parent's.
            code = f"import performance_table as p; p.write_tables({accounts}, p.Path({str(folder.resolve())!r}))"
            subprocess.run([sys.executable, "-c", code], cwd=HERE, check=True)
        command = (sys.executable, "-m", "scorec", "build", folder / "spec.yaml", "--out", folder / "build", "--force")
        seconds, memory = timed(*command, cap=CAP)
        rows = json.loads((folder / "build" / "evidence.json").read_text())["source"]["performance"]["source"]["rows"]
        print(f"{accounts:>9,} accounts {rows:>11,} monthly rows {seconds:6.1f} s {memory:5.2f} GB", flush=True)


if __name__ == "__main__":
    main()
