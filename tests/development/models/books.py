"""Books with known risk, and the fit that a build would make of them."""

import numpy as np
import pandas as pd

from scorec.development.classing.classify import class_candidates
from scorec.development.inputs import open_inputs
from scorec.development.models.equations import sum_of_effects
from scorec.development.models.fitting import fit_model
from tests.development.classing.books import drawn, spec_for
from tests.needs import public_data

KEEP_ALL = {"method": "none"}
THREE_CLASSES = {"bad": "grade = 2", "indeterminate": "grade = 1"}
TIMES = {"bad": "event = 1", "time": "months", "horizon": 12}


def learnt(frame, **sections):
    """The spec, the candidates and the sample."""
    inputs = open_inputs(spec_for(**sections), frame)
    sample = inputs.population.modelled_rows()
    return inputs.plan.spec, class_candidates(inputs.plan.candidates, sample), sample


def fitted(frame, **sections):
    return fit_model(*learnt(frame, **sections))


def fitted_on(frame, characteristics, type="logit", model=None, **sections):
    """The fit on just these characteristics, all kept."""
    model = {"type": type, **(model or {})}
    return fitted(frame, characteristics=characteristics, model=model, selection=KEEP_ALL, **sections)


def linear(*names):
    return {name: {"as": "linear"} for name in names}


def reference(name):
    return pd.read_csv(public_data(f"reference/{name}.csv"))


def terms(fit):
    return {term.name: term for term in fit.model.terms}


def column(fit, field):
    """One field of every term."""
    return np.array([getattr(term, field) for term in fit.model.terms], float)


def predictor(fit, sample, equation=None):
    equation = equation or fit.equation
    return equation.intercept + sum_of_effects(equation.effects, fit.candidates, sample)


def effect(fit, name, label):
    [candidate] = [each for each in fit.candidates if each.name == name]
    return fit.equation.effects[name].bins[[bin.label for bin in candidate.characteristic.bins].index(label)]


def applicants(rows=2000, seed=0):
    """Two numbers and a category, with an outcome for each kind of model, and whole weights.

    The risk is 0.8 x - 0.5 z, plus 0.6 for "rent" and less 0.4 for "own". It gives the log odds of `bad`, the ordered
    logit of `grade` (cuts 0.5 and 1.5) and the log of a constant hazard.
    """
    rng = np.random.default_rng(seed)
    x, z = rng.normal(size=(2, rows))
    home = rng.choice(["family", "own", "rent"], rows)
    risk = 0.8 * x - 0.5 * z + 0.6 * (home == "rent") - 0.4 * (home == "own")
    lifetime, watched = rng.exponential(30 * np.exp(-risk)), rng.uniform(1, 36, rows)
    return pd.DataFrame(
        {
            "x": x,
            "z": z,
            "home": home,
            "bad": (risk + rng.logistic(size=rows) > 1).astype(int),
            "grade": np.digitize(risk + rng.logistic(size=rows), [0.5, 1.5]),
            "time": np.minimum(lifetime, watched),
            "months": np.ceil(np.minimum(lifetime, watched)),
            "event": (lifetime <= watched).astype(int),
            "w": rng.integers(1, 4, rows),
        }
    )


CHARACTERISTICS = {**linear("x", "z"), "home": {"groups": [["family"], ["own"], ["rent"]], "reference": "family"}}


def matrix(frame, constant=True):
    """The design that CHARACTERISTICS stand for."""
    columns = [np.ones(len(frame)), frame.x, frame.z, frame.home == "own", frame.home == "rent"]
    return np.column_stack(columns[not constant :]).astype(float)


def correlated(rows=1500, seed=0, slopes=(0.7, 0.5, -0.4, 0.25, 0.12, 0.3, 0)):
    """Numbers x0, x1, ... in three correlated families, with these slopes in the log odds of `bad`."""
    rng = np.random.default_rng(seed)
    x = 0.7 * rng.normal(size=(3, rows))[np.arange(len(slopes)) % 3] + 0.7 * rng.normal(size=(len(slopes), rows))
    return drawn(np.array(slopes) @ x - 1, seed, **{f"x{i}": values for i, values in enumerate(x)})
