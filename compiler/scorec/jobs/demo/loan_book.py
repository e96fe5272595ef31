"""Generates loan applications. No row describes a real person."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.special import expit

ROWS = 30_000
FIRST_DAY = np.datetime64("2022-07-01")
DAYS = 1096  # three years
# From this day a new broker channel brings applicants with more debt, more searches and thinner files.
DRIFT_DAY = np.datetime64("2025-03-01")
OBSERVED_UNTIL = np.datetime64("2026-06-01")
WINDOW = 12  # months over which arrears are recorded

NO_FILE, FILE_FROZEN = -1, -9
_REGIONS = {"North": 0.17, "South": 0.24, "East": 0.16, "West": 0.14, "Capital": 0.22, "Islands": 0.07}
_PURPOSES = {"car": 0.27, "home improvement": 0.22, "debt consolidation": 0.25, "holiday": 0.09, "wedding": 0.05,
             "education": 0.05, "business": 0.07}  # fmt: skip

_Values = NDArray[Any]


def make_book(rows: int = ROWS, seed: int = 1, *, drift: bool = True) -> pd.DataFrame:
    """The seed changes the rows that are drawn, never the population."""
    rng = np.random.default_rng(seed)
    applied = FIRST_DAY + np.sort(rng.integers(0, DAYS, rows))
    broker = rng.random(rows) < np.where(drift & (applied >= DRIFT_DAY), 0.45, 0.04)
    # What no column shows directly: how well the applicant manages money.
    prudence = rng.standard_normal(rows)
    book = _applicants(rng, applied, broker, prudence)
    risk = _risk(book, applied, prudence)
    old_score = np.round(np.clip(480 - 38 * (risk + 3.1) + rng.normal(0, 42, rows), 200, 750))
    declined = rng.random(rows) < expit((400 - old_score) / 18)
    book |= {"old_score": old_score, "status": np.where(declined, "declined", "booked")}
    # For a declined application, the months that it would have had: so both kinds become mature together.
    book["months_on_book"] = np.floor((OBSERVED_UNTIL - applied).astype(int) / 30.44)
    outcomes = _outcomes(rng, book["months_on_book"], risk)
    book |= {name: np.where(declined, np.nan, values) for name, values in outcomes.items()}
    frame = pd.DataFrame(book)
    whole = [name for name in frame if frame[name].dtype == float and name != "card_utilisation"]
    return frame.astype(dict.fromkeys(whole, "Int64"))


def _applicants(rng: np.random.Generator, applied: _Values, broker: _Values, prudence: _Values) -> dict[str, _Values]:
    """The columns that are known on the day of the application."""
    rows = len(applied)

    def noise(spread: float) -> _Values:
        return rng.normal(0, spread, rows)

    def chance(probability: _Values | float) -> _Values:
        return rng.random(rows) < probability

    def pick(shares: dict[Any, float]) -> _Values:
        return rng.choice(list(shares), rows, p=list(shares.values()))

    age = np.clip(17.3 + rng.gamma(2.7, 8.2, rows), 17.3, 82)
    working = pick({"employed": 0.72, "self-employed": 0.13, "part-time": 0.12, "unemployed": 0.03})
    employment = np.where(chance(expit((age - 64) / 2)), "retired", working)
    pay = np.select([employment == "unemployed", np.isin(employment, ["part-time", "retired"])], [0.4, 0.65], 1.0)
    income = np.round(pay * np.exp(10.55 + 0.3 * np.tanh((age - 27) / 12) + 0.08 * prudence + noise(0.4)), -2)
    settled = (age - 36) / 11 + 0.3 * prudence + noise(0.9)
    housing = np.select([settled > 1.5, settled > 0.1, settled > -1.5], ["own", "mortgage", "rent"], "parents")
    no_file = chance(0.02 + 0.2 * expit((22 - age) / 2) + 0.18 * broker)
    bureau = np.round(np.clip(665 + 50 * prudence + 0.6 * (age - 40) - 35 * broker + noise(45), 300, 850))
    years_in_job = np.floor(np.minimum(rng.exponential(1 + (age - 17) / 4.5), age - 17))
    in_work = ~np.isin(employment, ["retired", "unemployed"])
    return {
        "application_id": 100_001 + np.arange(rows),
        "applied_on": applied,
        "born_on": applied - np.round(age * 365.25).astype(int),
        "sex": pick({"F": 0.48, "M": 0.52}),
        "region": pick(_REGIONS),
        "channel": np.where(broker, "broker", pick({"online": 0.55, "branch": 0.35, "phone": 0.1})),
        "is_staff": chance(0.012),
        "housing": np.where(chance(0.03), "other", housing),
        "employment": employment,
        "years_in_job": np.where(in_work & chance(0.95), years_in_job, np.nan),
        "income": np.where(chance(0.04 + 0.12 * (employment == "self-employed")), np.nan, income),
        "debt": np.round(income * np.exp(-1.45 - 0.2 * prudence + 0.6 * broker + noise(0.65)), -1),
        "amount": np.round(np.clip(np.exp(8.9 + 0.4 * np.log(income / 40_000) + noise(0.55)), 1000, 40_000), -2),
        "term_months": pick({12: 0.08, 24: 0.2, 36: 0.34, 48: 0.18, 60: 0.2}),
        "purpose": pick(_PURPOSES),
        "bureau_score": np.select([no_file, chance(0.012)], [NO_FILE, FILE_FROZEN], bureau),
        "searches_6m": rng.poisson(np.exp(-0.1 - 0.3 * prudence + 0.9 * broker)),
        "card_utilisation": np.where(
            no_file | chance(0.14), np.nan, np.round(expit(-0.6 * prudence - 0.5 + noise(1.2)), 2)
        ),
        "was_bankrupt": chance(expit(-4.7 - 0.6 * prudence)),
    }


def _risk(book: dict[str, _Values], applied: _Values, prudence: _Values) -> _Values:
    """The log odds of default within the window."""
    age = (applied - book["born_on"]).astype(int) / 365.25
    burden = np.nan_to_num(np.log(book["debt"] / book["income"]) + 1.45, nan=0.6)

    def effect(column: str, effects: dict[str, float]) -> _Values:
        return np.select([book[column] == level for level in effects], list(effects.values()), 0.0)

    risk: _Values = (
        -3.85
        - 0.72 * prudence
        + 0.5 * burden
        + 0.9 * np.exp(-(age - 18) / 9)
        + 0.55 * np.nan_to_num(np.exp(-book["years_in_job"] / 3), nan=0.4)
        + 1.3 * np.nan_to_num(book["card_utilisation"] ** 2, nan=0.25)
        + 0.15 * np.minimum(book["searches_6m"], 6)
        + 0.012 * (book["term_months"] - 36)
        + 1.3 * book["was_bankrupt"]
        + 0.4 * (book["bureau_score"] == NO_FILE)
        + effect("housing", {"own": -0.45, "mortgage": -0.3, "rent": 0.15, "other": 0.3})
        + effect("employment", {"self-employed": 0.35, "part-time": 0.2, "unemployed": 0.9})
        + effect("purpose", {"debt consolidation": 0.35, "business": 0.6, "car": -0.2, "home improvement": -0.15})
    )
    return risk


def _outcomes(rng: np.random.Generator, on_book: _Values, risk: _Values) -> dict[str, _Values]:
    """The columns that are recorded in the months after it."""
    rows = len(risk)
    # A log-logistic time to default, so that the odds of default within the window are exactly exp(risk).
    default_month = np.ceil(WINDOW * np.exp(-(risk + rng.logistic(size=rows)) / 1.5))
    watched = np.minimum(on_book, WINDOW)
    bad = default_month <= watched
    late = rng.random(rows) < expit(0.65 * risk - 1.0)
    days = np.select(
        [bad, late, rng.random(rows) < 0.15],
        [rng.integers(90, 181, rows), rng.integers(30, 90, rows), rng.integers(1, 30, rows)],
        0,
    )
    return {
        "max_days_past_due": days,
        "months_to_event": np.minimum(default_month, watched),
        "missed_first_payment": (default_month <= 3).astype(float),
    }
