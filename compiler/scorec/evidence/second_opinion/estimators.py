"""Each model's likelihood in statsmodels. `replicate` copies these functions into its script, so they use no scorec.

A likelihood takes the rows, a matrix with a column for each term, and the model's options. It gives the weighted
log-likelihood, its gradient, and a starting point. statsmodels takes a second to load, so each imports what it needs.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

Vector = Any  # of NumPy
Objective = tuple[Callable[[Vector], float], Callable[[Vector], Vector], Vector]


def maximise(
    objective: Objective, x: Vector, equations: list[str | None], loadings: Vector, penalties: Vector
) -> Vector:
    """The estimates `loadings @ u` that maximise the log-likelihood less the sum of penalties / 2 * u ** 2."""
    from statsmodels.base.model import GenericLikelihoodModel
    from statsmodels.tools.numdiff import approx_fprime

    loglike, score, start = objective
    # The optimiser works on uncorrelated parameters v, so that no column's unit or offset matters to it.
    varying = x if (np.ptp(x, axis=0) == 0).any() else x - x.mean(axis=0)
    names = sorted({each for each in equations if each}) or [""]
    blocks = [varying * [each in (None, name) for each in equations] @ loadings for name in names]
    to_u = np.linalg.inv(np.linalg.qr(np.vstack([*blocks, np.diag(np.sqrt(penalties))]), mode="r")) * np.sqrt(len(x))
    size = abs(loglike(start)) / len(x)

    def value(v: Vector) -> float:
        u = to_u @ v
        return float(np.nan_to_num(loglike(loadings @ u) - penalties @ u**2 / 2, nan=-1e100, neginf=-1e100)) / size

    def gradient(v: Vector) -> Vector:
        u = to_u @ v
        return np.nan_to_num((score(loadings @ u) @ loadings - penalties * u) @ to_u) / size

    def hessian(v: Vector) -> Vector:
        return np.reshape(approx_fprime(v, gradient, epsilon=1e-5), (len(v), len(v)))

    model = GenericLikelihoodModel(np.zeros(len(x)), blocks[0], value, gradient, hessian, hasconst=False)
    model.df_model, model.df_resid = len(to_u), len(x) - len(to_u)
    near = np.linalg.solve(to_u, np.linalg.lstsq(loadings, start, rcond=None)[0])
    options = {"disp": False, "skip_hessian": True}
    near = model.fit(near, method="minimize", min_method="trust-exact", gtol=1e-7, **options).params
    return loadings @ to_u @ model.fit(near, method="newton", maxiter=5, tol=1e-6, **options).params


def binary(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """A logit or a probit of bad."""
    from statsmodels.genmod.families import Binomial, links
    from statsmodels.genmod.generalized_linear_model import GLM

    link = {"logit": links.Logit, "probit": links.Probit, "cloglog": links.CLogLog}[options["link"]]
    model = GLM(rows["outcome"].to_numpy(), x, Binomial(link()), freq_weights=rows["weight"].to_numpy(), hasconst=True)
    return model.loglike, model.score, np.zeros(x.shape[1])


def least_squares(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """The normal likelihood, with the variance at its best value."""
    from statsmodels.genmod.generalized_linear_model import GLM

    y, weight = rows["outcome"].to_numpy(), rows["weight"].to_numpy()
    model = GLM(y, x, freq_weights=weight, hasconst=True)

    def variance(b: Vector) -> float:
        return float(np.average((y - x @ b) ** 2, weights=weight))

    return lambda b: model.loglike(b, variance(b)), lambda b: model.score(b, variance(b)), np.zeros(x.shape[1])


def multinomial(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """Indeterminate, and bad, against good. The two equations' terms come in turn."""
    from statsmodels.discrete.discrete_model import MNLogit

    model, weight = MNLogit(rows["outcome"].to_numpy(), x[:, ::2], check_rank=False), rows["weight"].to_numpy()
    order = np.arange(x.shape[1]).reshape(-1, 2).T.ravel()
    return (
        lambda b: weight @ model.loglikeobs(b[order]).sum(axis=1),
        lambda b: (weight @ model.score_obs(b[order]))[np.argsort(order)],
        np.zeros(x.shape[1]),
    )


def ordered(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """Good < indeterminate < bad, with one set of slopes. The first two terms are the cuts."""
    from statsmodels.miscmodels.ordinal_model import OrderedModel

    model = OrderedModel(rows["outcome"].to_numpy(), x[:, 2:], distr="logit", hasconst=False)
    weight = rows["weight"].to_numpy()

    def theirs(b: Vector) -> Vector:
        return np.append(b[2:], [b[0], np.log(b[1] - b[0])])

    def loglike(b: Vector) -> float:
        return float(weight @ model.loglikeobs(theirs(b)))

    def score(b: Vector) -> Vector:
        slopes, pdf, cdf = weight @ model.score_obs_(theirs(b)), model.pdf, model.cdf
        above, middle = model.endog[:, None] - np.arange(2), (b[:2] - (x[:, 2:] @ b[2:])[:, None])
        chances = np.diff(cdf(middle), prepend=0, append=1)[np.arange(len(x)), model.endog]
        return np.append(weight / chances @ (pdf(middle) * ((above == 0) * 1.0 - (above == 1))), slopes)

    return loglike, score, np.append([0.0, 1.0], np.zeros(x.shape[1] - 2))


def generalized_ordered(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """The same with free slopes, which statsmodels lacks: P(class <= j) = F(cut j - slopes j . x)."""
    y, weight = rows["outcome"].to_numpy(), rows["weight"].to_numpy()
    low, high = (-x * [each in (None, name) for each in options["equations"]] for name in ("not good", "bad"))

    def parts(b: Vector) -> tuple[Vector, Vector, Vector]:
        good, not_bad = 1 / (1 + np.exp(-low @ b)), 1 / (1 + np.exp(-high @ b))
        return good, not_bad, np.choose(y, [good, not_bad - good, 1 - not_bad])

    def score(b: Vector) -> Vector:
        good, not_bad, chance = parts(b)
        first = good * (1 - good) * np.choose(y, [1, -1, 0])
        second = not_bad * (1 - not_bad) * np.choose(y, [0, 1, -1])
        return (weight * first / chance) @ low + (weight * second / chance) @ high

    return lambda b: weight @ np.log(parts(b)[2]), score, np.append([0.0, 1.0], np.zeros(x.shape[1] - 2))


def cox(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """Cox's partial likelihood, without weights."""
    from statsmodels.duration.hazard_regression import PHReg

    # statsmodels counts an account as at risk at its entry time, and scorec only after it.
    entry = np.nextafter(rows["entry"].to_numpy(float), np.inf) if "entry" in rows else None
    time, event = rows["time"].to_numpy(float), rows["outcome"].to_numpy()
    model = PHReg(time, x - x.mean(axis=0), event, entry, ties=options["ties"])
    return model.loglike, model.score, np.zeros(x.shape[1])


def weighted_cox(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """Cox's partial likelihood with weights, which statsmodels lacks."""
    time, event, weight = (rows[name].to_numpy(float) for name in ("time", "outcome", "weight"))
    times, x = np.unique(time[event == 1]), x - x.mean(axis=0)
    last = np.searchsorted(times, time, "right")
    first = np.searchsorted(times, rows["entry"], "right") if "entry" in rows else np.zeros_like(last)

    def by_time(at: Vector, values: Vector) -> Vector:
        return np.bincount(at, values, len(times) + 1)[1:]

    # Efron's method takes the defaults of one time in turn. A frequency stands for that many of them.
    defaults, tied = by_time(last, weight * event), by_time(last, event)
    tied = np.clip(defaults.round(), 1, 1000 * tied) if options["frequencies"] else tied
    turns = (tied if options["ties"] == "efron" else np.ones(len(times))).astype(int)
    at, gone = np.repeat(np.arange(len(times)), turns), np.concatenate([np.arange(n) / n for n in turns])
    share = (defaults / turns)[at]

    def at_risk(risk: Vector) -> Vector:
        watched = (by_time(last, risk) - by_time(first, risk))[::-1].cumsum()[::-1]
        return watched[at] - gone * by_time(last, risk * event)[at]

    def score(b: Vector) -> Vector:
        risk = weight * np.exp(x @ b)
        hazard, relief = (np.append(0, np.bincount(at, each / at_risk(risk))) for each in (share, share * gone))
        exposure = hazard.cumsum()[last] - hazard.cumsum()[first] - event * relief[last]
        return (weight * event - risk * exposure) @ x

    return (
        lambda b: weight * event @ x @ b - share @ np.log(at_risk(weight * np.exp(x @ b))),
        score,
        np.zeros(x.shape[1]),
    )


def failure_time(rows: pd.DataFrame, x: Vector, options: dict[str, Any]) -> Objective:
    """An accelerated failure time, which statsmodels lacks. With b = estimates / scale, the noise is
    ln(time) / scale - b . x; so the second parameter is 1 / scale, and its column is -ln(time)."""
    from statsmodels.genmod.families import links

    watched = rows["time"].to_numpy() > 0
    event, weight = rows["outcome"].to_numpy()[watched], rows["weight"].to_numpy()[watched]
    terms = -x[watched]
    normal = links.Probit().inverse
    curves = {  # the log of the noise's density, and of its upper tail
        "weibull": lambda z: (z - np.exp(z), -np.exp(z)),
        "loglogistic": lambda z: (z - 2 * np.logaddexp(0, z), -np.logaddexp(0, z)),
        "lognormal": lambda z: (-z * z / 2, np.log(normal(-z))),
    }

    def by_row(z: Vector) -> Vector:
        return weight * np.where(event, *curves[options["distribution"]](z))

    def score(b: Vector) -> Vector:
        slopes = (by_row(terms @ b + 1e-4) - by_row(terms @ b - 1e-4)) / 2e-4
        return slopes @ terms + (np.arange(len(b)) == 1) * (weight @ event) / b[1]

    start = np.append([terms[:, 1].max(), 1.0], np.zeros(x.shape[1] - 2))
    return lambda b: by_row(terms @ b).sum() + weight @ event * np.log(b[1]), score, start


def with_scale(b: Vector) -> Vector:
    """The textbook's estimates of a failure time."""
    return np.where(np.arange(len(b)) == 1, 1, b) / b[1]
