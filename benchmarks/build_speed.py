"""Times whole processes side by side, with their peak memory: `scorec build` at its defaults, and the peers.

    python benchmarks/build_speed.py peers --optbinning PYTHON --toad PYTHON
    python benchmarks/build_speed.py growth | additive | warehouse
    python benchmarks/build_speed.py wide --optbinning PYTHON

Each PYTHON is an interpreter that has that peer; toad needs pandas 2.1, so it cannot share one. Books are written by
generate_book.py, and kept in --books. Linux only.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

HERE = Path(__file__).parent
CAP = 4 * 2**30


def timed(*command: object, cap: int | None = None) -> tuple[float, float]:
    """Seconds, and the peak of the largest process in GB. Past `cap` bytes, the process is killed."""
    start = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while not (ended := os.wait4(process.pid, os.WNOHANG if cap else 0))[0]:
        if int(Path(f"/proc/{process.pid}/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") > cap:
            process.kill()
        time.sleep(0.02)
    if ended[1]:
        sys.exit(f"failed, or passed its memory cap: {' '.join(map(str, command))}")
    return time.perf_counter() - start, ended[2].ru_maxrss / 2**20


class Bench:
    def __init__(self, books: Path, runs: int) -> None:
        self.books, self.runs = books, runs

    def book(self, rows: int, seed: int = 0) -> Path:
        path = self.books / f"book-{rows}-{seed}.parquet"
        if not path.exists():
            command = [sys.executable, HERE / "generate_book.py", str(rows), path, "--seed", str(seed)]
            subprocess.run(command, check=True)
        return path

    def wide_book(self, rows: int, books: int) -> Path:
        """The columns of several books side by side. Only the first book's have a bearing on the outcome."""
        path = self.books / f"wide-{rows}-{books}.parquet"
        if not path.exists():
            tables = [pq.read_table(self.book(rows, seed)) for seed in range(books)]
            columns = {f"{name}_{n}": table[name] for n, table in enumerate(tables) for name in table.column_names[:-1]}
            pq.write_table(pa.table({**columns, "bad": tables[0]["bad"]}), path)
        return path

    def scorec(
        self, *books: Path, cap: int | None = None, engine: str | None = None, **sections: object
    ) -> tuple[float, float]:
        """The median run."""
        with tempfile.TemporaryDirectory() as folder:
            spec = Path(folder) / "spec.yaml"
            data = {"source": [str(book.resolve()) for book in books]} | ({"engine": engine} if engine else {})
            spec.write_text(
                json.dumps({"scorec": 1, "name": "book", "data": data, "target": {"bad": "bad = 1"}, **sections})
            )
            command = (sys.executable, "-m", "scorec", "build", spec, "--out", Path(folder) / "build")
            runs = sorted(timed(*command, cap=cap) for _ in range(1 if cap else self.runs))
        return runs[len(runs) // 2]


def report(results: dict[str, tuple[float, float]]) -> None:
    """Each result beside the first."""
    first = next(iter(results.values()))[0]
    for name, (seconds, memory) in results.items():
        print(f"{name:<40} {seconds:8.1f} s {memory:6.2f} GB {seconds / first:7.1f} x", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["peers", "growth", "additive", "wide", "warehouse"])
    parser.add_argument("--optbinning", metavar="PYTHON")
    parser.add_argument("--toad", metavar="PYTHON")
    parser.add_argument("--books", type=Path, default=Path(tempfile.gettempdir()) / "scorec-generated-books")
    parser.add_argument("--runs", type=int, default=3, help="of scorec; the median is reported")
    parser.add_argument("--scale", type=float, default=1, help="multiplies the rows of every book, for a trial")
    args = parser.parse_args()
    args.books.mkdir(parents=True, exist_ok=True)
    bench = Bench(args.books, args.runs)

    def scaled(rows: int) -> int:
        return round(rows * args.scale)

    def peers(book: Path, **pythons: str | None) -> dict[str, tuple[float, float]]:
        chosen = {name.replace("_", "-"): python for name, python in pythons.items() if python}
        return {name: timed(python, HERE / "build_peers.py", name, book) for name, python in chosen.items()}

    if args.what == "peers":
        for rows in map(scaled, (100_000, 1_000_000)):
            book = bench.book(rows)
            ours = {f"scorec, {rows:,} rows": bench.scorec(book)}
            report(ours | peers(book, optbinning=args.optbinning, toad=args.toad, floor=sys.executable))
    elif args.what == "growth":
        report({f"{rows:,} rows": bench.scorec(bench.book(rows)) for rows in map(scaled, (1_000_000, 10_000_000))})
    elif args.what == "additive":
        book = bench.book(scaled(1_000_000))
        report({type: bench.scorec(book, model={"type": type}) for type in ("woe", "additive")})
    elif args.what == "wide":
        book = bench.wide_book(scaled(200_000), 10)
        ours = {"scorec, 500 candidates, stepwise": bench.scorec(book, selection={"method": "stepwise"})}
        report(ours | peers(book, optbinning_bins=args.optbinning))
    else:
        # Three copies of one book, to save time and disk.
        rows = scaled(10_000_000)
        books = [args.books / f"copy-{rows}-{n}.parquet" for n in range(3)]
        for copy in (copy for copy in books if not copy.exists()):
            copy.hardlink_to(bench.book(rows))
        report({f"{3 * rows:,} rows through DuckDB": bench.scorec(*books, cap=CAP, engine="duckdb")})


if __name__ == "__main__":
    main()
