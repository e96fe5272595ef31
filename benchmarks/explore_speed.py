"""`scorec explore` on a wide book and on a field with many categories: file sizes, and processor times.

Usage: python explore_speed.py [--candidates 500] [--categories 10000] [--chromium PATH]
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

SPEC = {
    "scorec": 1,
    "name": "book",
    "data": {"source": "book.parquet", "date": "day"},
    "target": {"bad": "bad = 1"},
    "samples": {"out_of_time": "day >= DATE '2024-04-01'"},
}
random = np.random.default_rng(1)


def book(columns: dict[str, np.ndarray], risk: np.ndarray) -> pd.DataFrame:
    """Over 18 months."""
    days = pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(540, size=len(risk)), "D")
    bad = random.random(len(risk)) < 1 / (1 + np.exp(2.3 - risk))
    return pd.DataFrame({**columns, "day": days, "bad": bad.astype(int)})


def wide(candidates: int, rows: int = 20_000) -> pd.DataFrame:
    """Four numbers for each text."""
    numbers = {f"x{n}": random.normal(size=rows).round(3) for n in range(candidates) if n % 5}
    texts = {f"x{n}": random.choice(list("abcdefgh"), rows) for n in range(0, candidates, 5)}
    return book(numbers | texts, 0.2 * np.sum(list(numbers.values())[:24], axis=0))


def postcodes(categories: int) -> pd.DataFrame:
    codes = random.integers(categories, size=30 * categories)
    return book({"postcode": np.char.add("P", codes.astype(str))}, random.normal(0, 0.5, categories)[codes])


def opening(page: Path, chromium: str) -> str:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=chromium).new_page()
        session = tab.context.new_cdp_session(tab)
        session.send("Performance.enable", {"timeDomain": "threadTicks"})
        tab.goto(page.as_uri(), timeout=0)
        metrics = {each["name"]: each["value"] for each in session.send("Performance.getMetrics")["metrics"]}
    return f", opens in {metrics['TaskDuration']:.1f} s"


def measure(name: str, frame: pd.DataFrame, chromium: str | None) -> None:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        frame.to_parquet(folder / "book.parquet")
        (folder / "spec.yaml").write_text(json.dumps(SPEC), encoding="utf-8")
        start = sum(os.times()[2:4])
        command = [sys.executable, "-m", "scorec", "explore", "spec.yaml", "--out", "out"]
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
        seconds = sum(os.times()[2:4]) - start
        page, record = (folder / "out" / f"explore.{kind}" for kind in ("html", "json"))
        sizes = f"page {page.stat().st_size / 1e6:.1f} MB, JSON {record.stat().st_size / 1e6:.1f} MB"
        print(f"{name}, {len(frame):,} rows: {seconds:.1f} s, {sizes}{opening(page, chromium) if chromium else ''}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--candidates", type=int, default=500)
    parser.add_argument("--categories", type=int, default=10_000)
    parser.add_argument("--chromium", help="the browser in which to open the pages")
    options = parser.parse_args()
    measure(f"{options.candidates:,} candidates", wide(options.candidates), options.chromium)
    measure(f"{options.categories:,} categories", postcodes(options.categories), options.chromium)
