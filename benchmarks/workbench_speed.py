"""Times the workbench in a real browser: from letting go of a cut or a category, until the page shows the answer.

    python benchmarks/workbench_speed.py

Needs Playwright, and Chromium on the PATH. Books are written by generate_book.py, and kept in --books.
"""

import argparse
import json
import shutil
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from build_speed import Bench
from playwright.sync_api import Browser, Page, sync_playwright

import scorec

# From the release of the mouse to the first frame after each step has reached the page.
STOPWATCH = """() => {
    const page = document.getElementById("page"), steps = ["editing", "fitting", "checking", "idle"];
    addEventListener("pointerup", () => Object.assign(window, {start: performance.now(), laps: []}), true);
    new MutationObserver(() => {
        const laps = window.laps, done = steps.indexOf(page.dataset.activity);
        if (laps && done === 0) laps.begun = true;
        const note = () => { while (laps.length < done) laps.push(performance.now() - start); };
        if (laps?.begun) requestAnimationFrame(note);
    }).observe(page, {attributeFilter: ["data-activity"]});
}"""


@contextmanager
def opened(browser: Browser, spec: Path) -> Iterator[tuple[Page, float]]:
    """The page once all its figures are there, and the seconds until the first card was."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "scorec", "edit", spec, "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(600_000)
            page.goto(server.stdout.readline())
            page.wait_for_selector("#ginis .value")
            seconds = time.perf_counter() - start
            page.wait_for_selector("#page[data-activity=idle]")
            page.evaluate(STOPWATCH)
            yield page, seconds
            page.close()
        finally:
            server.send_signal(signal.SIGINT)


def drag(page: Page, number: int, laps: int) -> list[float]:
    """Each drag gives a spec that the workbench has not seen, so no answer is a remembered one."""
    if page.locator(".cut").count():
        cuts = page.locator(".cut").evaluate_all("all => all.map(it => [it.id, it.ariaValueNow < +it.ariaValueMax])")
        movable = [name for name, has_room in cuts if has_room]
        start = page.locator(f"#{movable[number % len(movable)]}").bounding_box()
        step = page.locator(".splitter").first.bounding_box()["width"]
        x, y = start["x"] + start["width"] / 2 + step, start["y"] + 50
    else:
        page.locator("[data-to='1']").scroll_into_view_if_needed()
        start, end = (
            page.locator("[data-to='0'] .chip").last.bounding_box(),
            page.locator("[data-to='1']").bounding_box(),
        )
        x, y = end["x"] + 20, end["y"] + 10
    page.mouse.move(start["x"] + start["width"] / 2, start["y"] + start["height"] / 2)
    page.mouse.down()
    page.mouse.move(x, y, steps=3)
    page.mouse.up()
    page.wait_for_function(f"() => laps.length >= {laps}", polling=100)
    return page.evaluate("() => laps")[:laps]


def measure(browser: Browser, title: str, spec: Path, drags: int, name: str | None = None) -> None:
    """`name` is the candidate to edit; by default, the strongest number."""
    with opened(browser, spec) as (page, first):
        for field in page.locator("button.field", has_text=name).all():
            field.click()
            page.wait_for_selector("#page[data-activity=idle] #bins")
            if name or page.locator(".cut").count() > 3:
                break
        rested = [drag(page, number, 3) for number in range(drags)]
        hurried = [drag(page, number, 1)[0] for number in range(drags)]
    table, card, checks = (statistics.median(each) for each in zip(*rested, strict=True))
    print(
        f"{title:<32} {table:5.0f} ms {statistics.median(hurried):9.0f} ms {card / 1000:7.2f} s {checks / 1000:6.1f} s"
        f" {first:8.1f} s   {max(each[0] for each in rested):4.0f} ms, {max(each[1] for each in rested) / 1000:.2f} s",
        flush=True,
    )


def spec_for(book: Path, folder: Path) -> Path:
    spec = folder / f"{book.stem}.yaml"
    source = json.dumps(str(book.resolve()))
    spec.write_text(f"scorec: 1\nname: book\ndata: {{source: {source}}}\ntarget: {{bad: bad = 1}}\n", encoding="utf-8")
    return spec


def with_postcodes(book: Path, folder: Path, count: int) -> Path:
    """A field of this many categories, of very unequal size and risk."""
    frame, random = pd.read_parquet(book), np.random.default_rng(0)
    sizes, risks = 1 / np.arange(10, count + 10), random.lognormal(0, 0.7, count)
    good, bad = (random.choice(count, len(frame), p=each / each.sum()) for each in (sizes, sizes * risks))
    codes = np.where(frame.bad == 1, bad, good)
    codes[: min(count, len(frame))] = np.arange(min(count, len(frame)))
    frame.assign(postcode=[f"P{code}" for code in codes]).to_parquet(folder / "postcodes.parquet")
    return folder / "postcodes.parquet"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cases", nargs="*", default=["demo", "large", "wide", "categories"])
    parser.add_argument("--books", type=Path, default=Path(tempfile.gettempdir()))
    parser.add_argument("--drags", type=int, default=9)
    parser.add_argument("--scale", type=float, default=1, help="of the generated books' rows")
    options = parser.parse_args()
    bench, drags = Bench(options.books, 1), options.drags
    large, medium, small = (max(3000, round(rows * options.scale)) for rows in (1_000_000, 200_000, 30_000))
    print(f"{'medians':<32} bin table  during a fit      card   checks  first card   slowest table, card")
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        folder, browser = Path(name), playwright.chromium.launch(executable_path=shutil.which("chromium"))
        if "demo" in options.cases:
            scorec.demo(folder / "demo")
            measure(browser, "demo", folder / "demo" / "loans.yaml", drags)
            plain = (folder / "demo" / "loans.yaml").read_text(encoding="utf-8").replace("\nrejects:", "\n# rejects:")
            (folder / "demo" / "plain.yaml").write_text(plain, encoding="utf-8")
            measure(browser, "demo, no reject inference", folder / "demo" / "plain.yaml", drags)
        if "large" in options.cases:
            measure(browser, f"{large:,} rows by 50", spec_for(bench.book(large), folder), drags)
        if "wide" in options.cases:
            measure(browser, f"{small:,} rows by 500", spec_for(bench.wide_book(small, 10), folder), drags)
        if "categories" in options.cases:
            spec = spec_for(with_postcodes(bench.book(medium), folder, 10_000), folder)
            measure(browser, f"{medium:,} rows, 10,000 categories", spec, drags, "postcode")


if __name__ == "__main__":
    main()
