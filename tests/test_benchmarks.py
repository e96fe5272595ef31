"""The benchmarks use private modules, so a change to those can break them. Each is run, on little data and no peer."""

import importlib
import os
import re
import subprocess
import sys

import pandas as pd
import pytest

from tests import needs


def run(line, cwd, **variables):
    script, *arguments = line.split()
    command = [sys.executable, needs.ROOT / "benchmarks" / script, *arguments]
    environment = {name: value for name, value in os.environ.items() if not name.startswith("SCOREC_")} | variables
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, check=False)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("benchmarks")
    done = run("generate_book.py 5000 book.parquet", folder)
    assert done.returncode == 0, done.stderr
    return folder


def test_the_generated_book_is_what_the_docs_say(folder):
    book = pd.read_parquet(folder / "book.parquet")
    assert book.pop("bad").mean() == pytest.approx(0.06, abs=0.01)
    assert (book.shape, book.select_dtypes("number").shape) == ((5000, 50), (5000, 40))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "figure"),
    [
        ("build_speed.py growth --scale 0.0005 --runs 1 --books .", r"5,000 rows +[\d.]+ s"),
        ("performance_table.py --accounts 5000 --books .", r"5,000 accounts +180,000 monthly rows +[\d.]+ s"),
        ("classing_speed.py book.parquet --runs 1", r"5,000 rows, 50 characteristics\nscorec: [\d.]+ s"),
        ("selection_speed.py book.parquet woe:auto", r"woe:auto: [\d.]+ s"),
        ("scoring_speed.py book.parquet --runs 1", r"csv to csv +[\d.]+ s"),
        ("sql_speed.py --rows 1000 --repeats 1", r"duckdb +1,000 rows +full +[\d.]+ s"),
        ("verify_table.py --rows 1000", r"duckdb +1,000 rows +\d+ s"),
        ("many_rules.py apart --rules 3", r"apart +3 rules +build +[\d.]+ s"),
        ("explore_speed.py --candidates 5 --categories 50", r"5 candidates, 20,000 rows: [\d.]+ s"),
        ("simulation.py --seeds 1", r"(?s)censored.*pure noise.*1,500 \| 0%"),
        ("workbench_speed.py demo --drags 2", r"(?s)demo +\d+ ms.*inference +\d+ ms"),
        ("classing_iv.py --help", "usage"),  # it cannot run without its peer
    ],
)
def test_a_benchmark_runs(folder, line, figure):
    if (
        line.startswith(("build_speed", "performance", "scoring_speed", "verify_table", "many_rules"))
        and sys.platform != "linux"
    ):
        needs.lacking("Linux")
    done = run(line, folder)
    assert re.search(figure, done.stdout), done.stderr


@pytest.mark.slow
def test_the_accuracy_benchmark_finds_its_data_or_says_how_to_get_it(folder):
    line = "accuracy.py --sets german --types woe"
    assert "docs/public-data.md" in run(line, folder).stderr
    done = run(line, folder, SCOREC_PUBLIC_DATA=str(needs.public_data("data/german.csv.gz").parents[1]))
    assert re.search(r"^\| german .*\| [56]\d\.\d \|$", done.stdout, re.MULTILINE), done.stderr


@pytest.fixture
def accuracy(monkeypatch):
    needs.module("sklearn")
    monkeypatch.syspath_prepend(needs.ROOT / "benchmarks")
    return importlib.import_module("accuracy")


@pytest.mark.slow
def test_autowoe_is_a_peer_and_lightgbm_is_only_shown(accuracy):
    def runs(tool, gini):
        return {tool: {"hmeq": [accuracy.Result(gini, 1, 1, 0)]}}

    shown, leads = accuracy.accuracy_tables(runs("woe", 84.1), runs("LightGBM", 95), ["hmeq"], accuracy.SEEDS)
    assert "| AutoWoE (recorded) | LightGBM | `woe` |" in shown
    assert "| 83.1 | 95.0 | 84.1 |" in shown
    assert "| `woe` | +1.00 |" in leads
    assert len(accuracy.accuracy_tables({}, runs("AutoWoE", 80), ["hmeq"], accuracy.SEEDS)) == 1
