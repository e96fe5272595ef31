"""Gives optbinning scorec's fine cuts and the same standards, and compares the IV of the bins that each finds.

    python benchmarks/classing_iv.py --peers PYTHON [SET...]

PYTHON is an interpreter that has optbinning. Both sides' cuts are measured in the same way, from the rows. The exit
status is 1 if optbinning's bins ever have the higher IV. The data of docs/public-data.md must be in SCOREC_PUBLIC_DATA.
"""

import argparse
import json
import subprocess
import sys
from collections import Counter
from itertools import cycle
from pathlib import Path

import numpy as np
from accuracy_sets import DataSet, data_folder

from scorec.development.classing.classify import class_candidate
from scorec.development.classing.fine import fine_classes
from scorec.development.inputs import open_inputs
from scorec.stats.woe import information_parts

TRENDS = ("up", "down", "peak", "valley", "none")
STANDARDS = (
    {"max_bins": 8, "min_share": 0.05},
    {"max_bins": 4, "min_share": 0.1, "min_bads": 30},
    {"max_bins": 6, "min_share": 0.05, "max_p_value": 0.05},
)


def information_value(data: DataSet, column: str, cuts: list[float]) -> float:
    """That of the ordinary bins; missing and special rows are the same on both sides."""
    values, bad = data.frame[column].to_numpy(), data.frame["bad"].to_numpy()
    ordinary = ~np.isnan(values) & ~np.isin(values, data.special.get(column, []))
    bins = np.searchsorted(cuts, values[ordinary], "right")
    goods, bads = np.bincount(bins, 1 - bad[ordinary]), np.bincount(bins, bad[ordinary])
    return float(information_parts(goods, bads, ((1 - bad).sum(), bad.sum())).sum())


def compare(data: DataSet, peers: str, folder: Path) -> Counter[str]:
    """Each number under each trend; the standards take turns."""
    turns = cycle(STANDARDS)
    cases = [(column, trend, next(turns)) for column in data.numeric for trend in TRENDS]
    listed = {
        f"case{number}": {"from": column, "trend": trend, "special": data.special.get(column, []), **standards}
        for number, (column, trend, standards) in enumerate(cases)
    }
    spec = {"scorec": 1, "name": "iv", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}}
    inputs = open_inputs({**spec, "characteristics": listed}, data.frame)
    plans, sample = inputs.plan.candidates, inputs.population.modelled_rows()
    problems = [
        (data.name, column, fine_classes(plan, sample).characteristic.classings[0].cuts, trend, standards)
        for plan, (column, trend, standards) in zip(plans, cases, strict=True)
    ]
    command = [peers, Path(__file__).with_name("classing_optbinning.py"), "iv", folder]
    answer = subprocess.run(command, input=json.dumps(problems), check=True, stdout=subprocess.PIPE, text=True)

    results: Counter[str] = Counter()
    for plan, case, (their_cuts, proved) in zip(plans, cases, json.loads(answer.stdout.splitlines()[-1]), strict=True):
        our_cuts = class_candidate(plan, sample).characteristic.classings[0].cuts
        ours, theirs = (information_value(data, plan.field, cuts) for cuts in (our_cuts, their_cuts))
        higher = "higher" if proved else "higher as optbinning ran out of time"
        results[higher if ours > theirs + 1e-9 else "lower" if ours < theirs - 1e-9 else "equal"] += 1
        if ours < theirs - 1e-9:
            print(f"  lower: {case}: {ours:.6f} with {our_cuts}, against {theirs:.6f} with {their_cuts}")
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sets", metavar="SET", nargs="*", default=["german", "hmeq"])
    parser.add_argument("--peers", metavar="PYTHON", required=True)
    args = parser.parse_args()
    folder, lower = data_folder(args.sets), 0
    for name in args.sets:
        results = compare(DataSet.read(folder, name), args.peers, folder)
        lower += results["lower"]
        print(f"{name}: scorec's IV is", ", ".join(f"{way} in {count}" for way, count in sorted(results.items())))
    sys.exit(1 if lower else 0)


if __name__ == "__main__":
    main()
