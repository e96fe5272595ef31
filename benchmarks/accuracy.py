"""Hold-out Gini of scorec's cards against other tools', on seven public data sets. Prints Markdown tables.

Usage: python benchmarks/accuracy.py [--peers PYTHON] [--sets NAME...] [--seeds N...] [--types [TYPE...]]

Each of optbinning, AutoWoE and LightGBM that the interpreter PYTHON has is run on the same splits. The other tools are
shown by their recorded figures. `--types` with no value runs the peers alone.
Needs scikit-learn, and the data of docs/public-data.md in SCOREC_PUBLIC_DATA.
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import mean, median

from accuracy_sets import DataSet, Result, data_folder, gini

import scorec

SETS = ("german", "hmeq", "heloc", "taiwan", "gmsc", "polish_5y", "pakdd2010")
SEEDS = [0, 1, 2, 3, 4]
CEILING = "LightGBM"  # a black box, so it is shown, but is no peer of a points card

# Mean Gini on the splits of SEEDS, in the order of SETS, from earlier runs of optbinning 1.0.0, scorecardpy 0.1.9.7,
# toad 0.1.7, AutoWoE 1.4.0 and LightGBM 4.7.0. None: not run, or it crashed.
RECORDED = {
    "optbinning default": (60.6, 76.6, 59.8, 53.4, 71.8, 76.9, 14.6),
    "optbinning tuned": (60.3, 81.3, 60.5, 53.3, 70.4, 85.3, 12.7),
    "scorecardpy": (56.9, 81.5, 60.0, None, None, None, None),
    "toad": (51.4, 80.1, 60.0, 52.4, 65.0, 75.5, None),
    "AutoWoE": (53.2, 83.1, 59.6, 53.9, 71.7, 83.8, 24.1),
    "LightGBM": (58.9, 92.4, 60.6, 56.9, 73.5, 92.5, 28.6),
}

Runs = Mapping[str, Mapping[str, list[Result]]]  # by tool, then by data set


def measure(data: DataSet, seed: int, type: str) -> Result:
    """A whole build with the defaults, and the Gini of its integer scores on rows that it never saw."""
    learning, holdout = data.split(seed)
    spec = {
        "scorec": 1,
        "name": data.name,
        "data": {"types": dict.fromkeys(data.numeric, "number") | dict.fromkeys(data.categorical, "text")},
        "target": {"bad": "bad = 1"},
        "samples": {"holdout": 0},
        "characteristics": {name: {"special": codes} for name, codes in data.special.items()},
        "other_columns": "auto",
        "model": {"type": type},
    }
    start = time.process_time()
    build = scorec.build(spec, data=learning)
    seconds = time.process_time() - start
    selected = [each for each in build.evidence["characteristics"].values() if each["selected"]]
    bins = sum(bin["goods"] + bin["bads"] > 0 for each in selected for bin in each["bins"])
    scores = build.card.score(holdout)["score"].to_numpy(float)
    return Result(gini(holdout["bad"], -scores), len(selected), bins, seconds, build.evidence["model"]["type"])


def run_scorec(options: argparse.Namespace) -> Runs:
    if not options.types:
        return {}
    runs: dict[str, dict[str, list[Result]]] = {type: {} for type in options.types}
    measure(DataSet.read(options.data, options.sets[0]), 0, "woe")  # so that imports are not timed
    for name in options.sets:
        data = DataSet.read(options.data, name)
        for type in options.types:
            runs[type][name] = [measure(data, seed, type) for seed in options.seeds]
            print(f"{name}, {type}: {mean_gini(runs[type][name]):.2f}", file=sys.stderr)
    return runs


def run_peers(options: argparse.Namespace) -> Runs:
    def printed(*arguments: object) -> list[str]:
        command = [options.peers, "-B", Path(__file__).with_name("accuracy_peers.py"), *map(str, arguments)]
        return subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()

    def results(name: str, tool: str) -> list[Result]:
        lines = printed(options.data, name, tool, *options.seeds)
        found = [Result(**json.loads(line)) for line in lines if line.startswith("{")]
        print(f"{name}, {tool}: {mean_gini(found):.2f}", file=sys.stderr)
        return found

    tools = json.loads(printed()[-1]) if options.peers else []
    return {tool: {name: results(name, tool) for name in options.sets} for tool in tools}


def mean_gini(results: Iterable[Result]) -> float:
    return mean(result.gini for result in results)


def table(header: Iterable[str], lines: Iterable[Iterable[str]]) -> str:
    header = list(header)
    return "\n".join(f"| {' | '.join(line)} |" for line in (header, ["---"] * len(header), *lines)) + "\n"


def accuracy_tables(ours: Runs, live: Runs, sets: list[str], seeds: list[int]) -> list[str]:
    others = {tool: {name: mean_gini(runs[name]) for name in sets} for tool, runs in live.items()}
    for tool, figures in RECORDED.items():
        if tool not in live and seeds == SEEDS:
            others[f"{tool} (recorded)"] = {name: g for name, g in zip(SETS, figures, strict=True) if g is not None}
    peers = {tool: figures for tool, figures in others.items() if not tool.startswith(CEILING)}
    columns = peers | others  # the ceiling comes after the peers
    columns |= {f"`{type}`": {name: mean_gini(runs[name]) for name in sets} for type, runs in ours.items()}
    lines = ([name, *(f"{each[name]:.1f}" if name in each else "" for each in columns.values())] for name in sets)
    tables = [table(["Gini", *columns], lines)]
    if peers and ours:
        best = {name: max(each[name] for each in peers.values() if name in each) for name in sets}
        leads = {type: [mean_gini(runs[name]) - best[name] for name in sets] for type, runs in ours.items()}
        lines = (
            [f"`{type}`", *(f"{lead:+.2f}" for lead in (*each, mean(each), median(each)))]
            for type, each in leads.items()
        )
        tables.append(table(["lead over the best peer", *sets, "mean", "median"], lines))
    return tables


def table_by_tool(title: str, runs: Runs, cell: Callable[[list[Result]], str]) -> str:
    sets = next(iter(runs.values()))
    return table([title, *sets], ([tool, *map(cell, by_set.values())] for tool, by_set in runs.items()))


def size(results: list[Result]) -> str:
    characteristics, bins = mean(r.characteristics for r in results), mean(r.bins for r in results)
    return f"{characteristics:.0f}, {bins:.0f}" if bins else f"{characteristics:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Hold-out Gini against other tools, on public data.")
    parser.add_argument("--peers", metavar="PYTHON", help="an interpreter that has optbinning, AutoWoE or LightGBM")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--seeds", nargs="+", type=int, default=SEEDS)
    parser.add_argument("--types", nargs="*", default=["woe", "additive", "auto"], help="none: the peers alone")
    options = parser.parse_args()
    options.data = data_folder(options.sets)
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(run_peers, options)
        ours, live = run_scorec(options), waiting.result()
    everyone = {**live, **{f"`{type}`": runs for type, runs in ours.items()}}
    if not everyone:
        parser.error("nothing to run: give `--types` a value, or `--peers` an interpreter that has a peer")
    tables = [
        *accuracy_tables(ours, live, options.sets, options.seeds),
        table_by_tool("characteristics, bins", everyone, size),
        table_by_tool("processor seconds", everyone, lambda results: f"{mean(r.seconds for r in results):.1f}"),
    ]
    if "auto" in ours:
        chosen = {"`auto`": ours["auto"]}
        title = "splits on which `additive` was chosen"
        tables.append(table_by_tool(title, chosen, lambda results: str(sum(r.choice == "additive" for r in results))))
    print("\n".join(tables))


if __name__ == "__main__":
    main()
