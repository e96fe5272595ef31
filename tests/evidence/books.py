"""Small populations whose truth is known."""

import numpy as np
import pandas as pd

import scorec
from scorec.development.population.definition import PopulationDefinition
from scorec.development.population.outcome import Outcome

DRIVERS = ["a", "b", "c", "d", "e"]


def applicants(rows=12_000, seed=0, intercept=-2.0):
    """Five independent drivers of a logistic risk, over 2023 and 2024. `sex` has no effect."""
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.normal(size=(rows, 5)).round(2), columns=DRIVERS)
    frame["risk"] = intercept - frame[DRIVERS] @ [0.7, 0.6, 0.5, 0.5, 0.4]
    frame["bad"] = outcomes(frame["risk"], seed)
    frame["day"] = pd.Timestamp("2023-01-01") + pd.to_timedelta(random.integers(0, 730, rows), "D")
    frame["sex"] = random.choice(["F", "M"], rows)
    frame["test"] = (random.random(rows) < 0.3).astype(int)
    return frame


def outcomes(log_odds, seed=0):
    return (np.random.default_rng([seed, 1]).logistic(size=len(log_odds)) < log_odds).astype(int)


def build(frame, **sections):
    spec = {
        "scorec": 1,
        "name": "sim",
        "target": {"bad": "bad = 1"},
        "samples": {"holdout": "test = 1"},
        "characteristics": DRIVERS,
        "selection": {"method": "none"},
        "outputs": {"dialects": ["sqlite"]},  # the others take as long as the evidence
    }
    return scorec.build(spec | sections, data=frame)


def with_scores(result, frame):
    return frame.join(result.card.score(frame))


def checks_of(report):
    return {check["name"]: check for check in report["checks"]}


def cells(score, bad, weight=1.0, sampling=False, **keys):
    """A count table with one cell for each row."""
    frame = pd.DataFrame({"score": np.asarray(score, float), "weight": weight, "sample": 0, "rows": 1, **keys})
    frame["outcome"] = np.where(np.asarray(bad) == 1, Outcome.BAD, Outcome.GOOD)
    frame["weight_squared"] = frame["weight"] ** 2
    return PopulationDefinition(sampling_weights=sampling).table(frame)
