"""Builds on simulated books whose truth is known. Prints Markdown tables.

Usage: python benchmarks/simulation.py [cards] [noise] [monitor] [--seeds N] [--first-seed N]

It calls private modules, to leave out the artefacts, on which no figure here depends.
"""

import argparse
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import statsmodels.api as sm
from scipy.special import expit, logit

import scorec
from scorec.card.file import card_text
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.evidence.gather import Presentation, gather
from scorec.records.file import evidence_text
from scorec.stats.discrimination import gini_of_rows

FRESH_ROWS, HORIZON, KEPT_GOODS = 20_000, 12, 0.1
ACCEPTED_BAD_RATE = 0.07


@dataclass(frozen=True)
class Book:
    """Each real column adds `effect` to the log odds for each standard deviation. A quarter of the noise is text."""

    rows: int = 2500
    real: int = 5
    noise: int = 20
    effect: float = 0.45
    drawn: str = "whole"  # or `weighted` or `stated`, with goods thinned; or `censored`
    model: dict[str, Any] = field(default_factory=dict)

    def applicants(self, rng: np.random.Generator, rows: int) -> pd.DataFrame:
        """With `truth`, the real PD."""
        real = rng.normal(size=(rows, self.real)).round(3)
        frame = pd.DataFrame({f"real{n}": column for n, column in enumerate(real.T)}, index=range(rows))
        for n in range(self.noise):
            frame[f"noise{n}"] = rng.normal(size=rows).round(3) if n % 4 else rng.choice(list("abcdefghij"), rows)
        truth = expit(logit(0.08) + self.effect * real.sum(axis=1))
        time = HORIZON * rng.exponential(size=rows) / -np.log1p(-truth)
        return frame.assign(truth=truth, time=time, bad=(time <= HORIZON).astype(int))

    def development(self, rng: np.random.Generator) -> tuple[dict[str, Any], pd.DataFrame]:
        """The spec and the data."""
        frame = self.applicants(rng, self.rows)
        spec = {"scorec": 1, "name": "simulated", "target": {"bad": "bad = 1"}, "model": dict(self.model)}
        spec["ignore"] = ["truth", "time"]
        if self.drawn == "censored":
            watched = rng.uniform(1, 3 * HORIZON, len(frame))
            frame = frame.assign(bad=(frame.time <= watched).astype(int), time=np.minimum(frame.time, watched))
            spec |= {"target": {"bad": "bad = 1", "time": "time", "horizon": HORIZON}, "ignore": ["truth"]}
        elif self.drawn != "whole":
            if self.drawn == "stated":
                spec["model"]["population_bad_rate"] = frame.bad.mean()
            frame = frame[(frame.bad == 1) | (rng.random(len(frame)) < KEPT_GOODS)]
            if self.drawn == "weighted":
                frame = frame.assign(weight=np.where(frame.bad == 1, 1, 1 / KEPT_GOODS))
                spec["data"] = {"weight": "weight", "weight_kind": "sampling"}
        return spec, frame


BOOKS = {
    "2,500 rows; 5 real, 20 noise": Book(),
    "the same, `additive`": Book(model={"type": "additive"}),
    "the same, `auto`": Book(model={"type": "auto"}),
    "2,500 rows; 5 real, 5 noise": Book(noise=5),
    "2,500 rows; 5 real, 80 noise": Book(noise=80),
    "2,500 rows; 12 weak, 6 noise": Book(real=12, noise=6, effect=0.2),
    "1,000 rows; 5 real, 20 noise": Book(rows=1000),
    "20,000 rows; 5 real, 20 noise": Book(rows=20_000),
    "the same, a tenth of the goods, sampling weights": Book(rows=20_000, drawn="weighted"),
    "the same, a tenth of the goods, a stated rate": Book(rows=20_000, drawn="stated"),
    "the same, censored, `cox` on WOE": Book(rows=20_000, drawn="censored", model={"type": "cox", "encoding": "woe"}),
}


def measured_card(spec: dict[str, Any], frame: pd.DataFrame, fresh: pd.DataFrame) -> list[float]:
    """Real and noise columns, Gini, slope, mean PD over the true one, and the true bad rate of the accepted."""
    try:
        card = scorec.Card(develop(open_inputs(spec, frame)).card)
    except scorec.ScorecError:
        return [0, 0, 0, np.nan, np.nan, np.nan]
    scored = card.score(fresh)
    counts = [sum(name.startswith(f"points_{kind}") for name in scored) for kind in ("real", "noise")]
    pds, truth = scored.pd.to_numpy(float), fresh.truth.to_numpy()
    slope = sm.GLM(truth, sm.add_constant(logit(pds)), sm.families.Binomial()).fit().params[1]
    gini = gini_of_rows(scored.score.to_numpy(float), 1 - truth, truth)
    return [*counts, 100 * gini, slope, pds.mean() / truth.mean(), truth[scored.decision == "accept"].mean()]


def cards(seeds: range) -> None:
    heads = "real columns | noise columns | fresh Gini | on the real alone | slope | PD over truth | accepted bad rate"
    print(f"| book | {heads} |\n{'|---' * 8}|")
    for name, book in BOOKS.items():
        figures = []
        for seed in seeds:
            rng = np.random.default_rng(seed)
            (spec, frame), fresh = book.development(rng), book.applicants(rng, FRESH_ROWS)
            spec["decision"] = {"cutoff": {"bad_rate": ACCEPTED_BAD_RATE}}
            without_noise = frame.loc[:, ~frame.columns.str.startswith("noise")]
            figures.append([*measured_card(spec, frame, fresh), measured_card(spec, without_noise, fresh)[2]])
        real, noise, gini, slope, level, accepted, alone = np.nanmean(figures, axis=0)
        cells = f"{real:.1f} | {noise:.1f} | {gini:.1f} | {alone:.1f} | {slope:.2f} | {level:.2f} | {accepted:.1%}"
        print(f"| {name} | {cells} |", flush=True)


def built(spec: dict[str, Any], frame: pd.DataFrame, folder: Path) -> dict[str, str] | None:
    """Writes what `monitor` reads, and gives each check's status. None if there is no card."""
    inputs = open_inputs(spec, frame)
    try:
        development = develop(inputs, cross_validate=True)
    except scorec.ScorecError:
        return None
    evidence = gather(development, Presentation(inputs.document.text))
    files = {"card.json": card_text(development.card), "evidence.json": evidence_text(evidence)}
    for name, text in {**files, "spec.yaml": inputs.document.text}.items():
        (folder / name).write_text(text, encoding="utf-8")
    return {check.name: check.status for check in evidence.checks}


def noise(seeds: range, folder: Path) -> None:
    print(f"| pure noise, 2,500 rows | no card | said to be no better than chance | passed as real |\n{'|---' * 4}|")
    variants: dict[str, dict[str, Any]] = {
        "defaults": {},
        "`holdout: 0`": {"samples": {"holdout": 0}},
        "`additive`": {"model": {"type": "additive"}},
        "`stepwise`": {"selection": {"method": "stepwise"}},
        "`stepwise`, `holdout: 0`": {"selection": {"method": "stepwise"}, "samples": {"holdout": 0}},
    }
    for name, sections in variants.items():
        books = (Book(real=0).development(np.random.default_rng(seed)) for seed in seeds)
        found = [(built(spec | sections, frame, folder) or {}).get("ranking") for spec, frame in books]
        print(f"| {name} | {found.count(None)} | {found.count('warn')} | {found.count('pass')} |", flush=True)


def monitor(seeds: range, folder: Path) -> None:
    """The changed population has the same applicants, but two of the five effects are gone."""
    print(f"| bads in development | hold-out | warns, unchanged | its checks | warns, changed |\n{'|---' * 5}|")
    for bads, holdout in ((bads, holdout) for bads in (150, 400, 1500) for holdout in (0.3, 0)):
        book = Book(rows=round(bads / 0.11 / (1 - holdout)), noise=5)
        alarms: list[list[str]] = []
        caught = []
        for seed in seeds:
            rng = np.random.default_rng(seed)
            spec, frame = book.development(rng)
            if built(spec | {"samples": {"holdout": holdout}}, frame, folder):
                later = book.applicants(rng, 5000)
                changed = later.assign(real0=rng.permutation(later.real0), real1=rng.permutation(later.real1))
                alarms.append(warned(folder, later))
                caught.append(bool(warned(folder, changed)))
        names = ", ".join(sorted({f"`{name}`" for each in alarms for name in each}))
        print(f"| {bads:,} | {holdout:.0%} | {share(map(bool, alarms))} | {names} | {share(caught)} |", flush=True)


def warned(folder: Path, later: pd.DataFrame) -> list[str]:
    return [check["name"] for check in scorec.monitor(folder, later).report["checks"] if check["status"] != "pass"]


def share(results: Iterable[bool]) -> str:
    results = list(results)
    return f"{sum(results)} of {len(results)}"


def main() -> None:
    parser = argparse.ArgumentParser(description="Builds on simulated books whose truth is known.")
    parser.add_argument("tables", nargs="*", metavar="cards|noise|monitor", default=["cards", "noise", "monitor"])
    parser.add_argument("--seeds", type=int, default=20, help="how many books of each kind")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.seeds)
    with tempfile.TemporaryDirectory() as folder:
        if "cards" in options.tables:
            cards(seeds)
        for table in (noise, monitor):
            if table.__name__ in options.tables:
                print()
                table(seeds, Path(folder))


if __name__ == "__main__":
    main()
