"""Small books with known risk, classed as a build would class them."""

import numpy as np
import pandas as pd

from scorec.development.classing.classify import class_candidates
from scorec.development.inputs import open_inputs


def spec_for(**sections):
    return {"scorec": 1, "name": "test", "target": {"bad": "bad = 1"}, "samples": {"holdout": 0}, **sections}


def classed(frame, **sections):
    """The candidates by name, and the sample that they were learnt from."""
    inputs = open_inputs(spec_for(**sections), frame)
    sample = inputs.population.modelled_rows()
    return {each.name: each for each in class_candidates(inputs.plan.candidates, sample)}, sample


def candidate(frame, options=None, **sections):
    """The characteristic `x`."""
    return classed(frame, characteristics={"x": options or {}}, **sections)[0]["x"]


def table(*rows, columns=("x",)):
    """A book from rows of (values..., goods, bads)."""
    records = [(*values, bad) for *values, goods, bads in rows for bad in [0] * goods + [1] * bads]
    return pd.DataFrame(records, columns=[*columns, "bad"])


def drawn(log_odds, seed=0, **columns):
    """A book whose rows go bad with these log-odds."""
    chance = np.random.default_rng([seed, 99]).random(len(log_odds))
    return pd.DataFrame({**columns, "bad": (chance < 1 / (1 + np.exp(-log_odds))).astype(int)})


def labels(candidate, kind=None):
    return [bin.label for bin in candidate.characteristic.bins if kind in (None, bin.kind)]


def woe(candidate, label):
    return candidate.woe[labels(candidate).index(label)]


def rows(candidate):
    return (candidate.counts.goods + candidate.counts.bads).tolist()


def cuts(candidate):
    return list(candidate.characteristic.classings[0].cuts)
