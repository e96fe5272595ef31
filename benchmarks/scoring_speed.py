"""Times `scorec score` against optbinning's scoring, on a book of generate_book.py.

    python benchmarks/scoring_speed.py BOOK.parquet [--peers PYTHON]

scorec's time is the whole process: imports, reading, every output field with reasons, and writing.
PYTHON has optbinning. Both models are fitted on the first 100,000 rows, which is not timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FIT_ROWS = 100_000

SCOREC_FIT = f"""
import sys, pyarrow.csv, pyarrow.parquet, scorec
book = pyarrow.parquet.read_table(sys.argv[1])
spec = dict(scorec=1, name="book", target=dict(bad="bad = 1"), decision=dict(cutoff=dict(approval_rate=0.8)))
built = scorec.build(spec, data=book[:{FIT_ROWS}].to_pandas())
built.write("build")
pyarrow.csv.write_csv(book, "book.csv", pyarrow.csv.WriteOptions(quoting_style="none"))
print(",".join(built.card.inputs))
"""
# optbinning gets the columns that scorec's card reads, so that both do the same work.
PEER_FIT = f"""
import sys, optbinning, pandas, sklearn.linear_model
book, names = pandas.read_parquet(sys.argv[1])[:{FIT_ROWS}], sys.argv[2].split(",")
scaling = dict(scaling_method="pdo_odds", scaling_method_params=dict(pdo=20, odds=50, scorecard_points=600))
card = optbinning.Scorecard(optbinning.BinningProcess(names), sklearn.linear_model.LogisticRegression(), **scaling)
card.fit(book[names], book["bad"]).save("peer.model")
"""
PEER_SCORE = """
import sys, time, optbinning, pandas
card, book = optbinning.Scorecard.load("peer.model"), pandas.read_parquet(sys.argv[1], columns=sys.argv[2].split(","))
start = time.perf_counter()
scores = card.score(book)
print(f"  optbinning's call of score() alone: {time.perf_counter() - start:.1f} s")
pandas.DataFrame(dict(score=scores)).to_parquet("peer.parquet")
"""


def measure(title: str, command: list[str], folder: str, repeats: int) -> None:
    """Prints the quickest of a few runs."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as run:
            said = run.stdout.read() if run.stdout else ""
            _, status, usage = os.wait4(run.pid, 0)
        if status:
            sys.exit(said)
        runs.append((time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6, said))
    seconds, cpu, memory, said = min(runs)
    print(f"{title:<32}{seconds:6.1f} s {cpu:6.1f} s of CPU {memory:5.2f} GB")
    print(*(f"{line}\n" for line in said.splitlines() if "score() alone" in line), end="", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", type=Path)
    parser.add_argument("--peers", help="a Python that has optbinning")
    parser.add_argument("--runs", type=int, default=3, help="the quickest is reported")
    arguments = parser.parse_args()
    book = str(arguments.book.resolve())
    with tempfile.TemporaryDirectory() as folder:
        inputs = subprocess.check_output([sys.executable, "-c", SCOREC_FIT, book], cwd=folder, text=True).strip()
        print(f"{inputs.count(',') + 1} characteristics")
        for data, out in ((book, "out.parquet"), (book, "out.csv"), ("book.csv", "out.csv")):
            command = [sys.executable, "-m", "scorec", "score", "build", data, "--out", out]
            measure(f"scorec, {Path(data).suffix[1:]} to {Path(out).suffix[1:]}", command, folder, arguments.runs)
        if arguments.peers:
            subprocess.run([arguments.peers, "-c", PEER_FIT, book, inputs], cwd=folder, check=True, capture_output=True)
            command = [arguments.peers, "-c", PEER_SCORE, book, inputs]
            measure("optbinning, parquet to parquet", command, folder, arguments.runs)


if __name__ == "__main__":
    main()
