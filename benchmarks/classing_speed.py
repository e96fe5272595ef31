"""Times the classing of every column of a book, from columns in memory to bins, beside optbinning's.

    python benchmarks/generate_book.py 1000000 book.parquet
    python benchmarks/classing_speed.py book.parquet --peers PYTHON

PYTHON is an interpreter that has optbinning. Reading the file is timed on neither side. scorec's time includes
finding each row's bin, which optbinning leaves to a later step.
"""

import argparse
import subprocess
import time
from pathlib import Path

from scorec.development.classing.classify import class_candidates
from scorec.development.inputs import open_inputs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("book", type=Path, help="a Parquet file with a column `bad` of 0 and 1")
    parser.add_argument("--peers", metavar="PYTHON")
    parser.add_argument("--runs", type=int, default=3, help="of scorec; the median is reported")
    args = parser.parse_args()

    spec = {"scorec": 1, "name": "speed", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}
    inputs = open_inputs(spec, args.book)
    plans, sample = inputs.plan.candidates, inputs.population.modelled_rows()
    runs = []
    for _ in range(args.runs):
        clock, cpu = time.perf_counter(), time.process_time()
        class_candidates(plans, sample)
        runs.append((time.perf_counter() - clock, time.process_time() - cpu))
    seconds, cpu = sorted(runs)[len(runs) // 2]
    print(f"{sample.table.rows:,} rows, {len(plans)} characteristics")
    print(f"scorec: {seconds:.2f} s ({cpu:.2f} s of CPU)")
    if args.peers:
        command = [args.peers, Path(__file__).with_name("classing_optbinning.py"), "speed", args.book]
        theirs = float(subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.split()[-1])
        print(f"optbinning, n_jobs=2: {theirs:.1f} s, which is {theirs / seconds:.1f} times as long")


if __name__ == "__main__":
    main()
