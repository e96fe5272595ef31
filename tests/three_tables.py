"""A small book as applications, a bureau extract and monthly arrears; and as one flat file, made by pandas."""

from functools import cache

import numpy as np
import pandas as pd

ACCOUNTS, MONTHS = 1500, 36


@cache
def _tables(seed):
    rng = np.random.default_rng(seed)
    ids = np.arange(ACCOUNTS) + 100_001
    opened = pd.PeriodIndex.from_ordinals(rng.integers(MONTHS, size=ACCOUNTS) + 50 * 12, freq="M")  # from 2020
    applications = pd.DataFrame(
        {
            "id": ids,
            "customer": rng.integers(900, size=ACCOUNTS),
            "applied_on": (opened.to_timestamp() + pd.Timedelta(days=9)).date,
            "income": rng.lognormal(10, 0.5, ACCOUNTS).round(2),
            "housing": rng.choice(["own", "rent"], ACCOUNTS),
        }
    )
    bureau = pd.DataFrame({"ref": ids, "bureau": rng.normal(650, 50, ACCOUNTS).round()})
    slips = 0.12 * np.exp((650 - bureau.bureau.to_numpy()) / 80) * np.where(applications.housing == "own", 0.6, 1.2)
    late, months = np.zeros(ACCOUNTS, int), []
    for month in range(MONTHS):
        late = np.where(rng.random(ACCOUNTS) < np.where(late == 0, slips, 0.65), late + 30, 0)
        rows = pd.DataFrame({"id": ids, "month": (opened + month).to_timestamp(how="end").date, "dpd": late})
        months.append(rows[(opened + month).year < 2023])
    return applications, bureau.sample(frac=0.9, random_state=seed), pd.concat(months, ignore_index=True)


def tables(seed=1):
    return tuple(each.copy() for each in _tables(seed))


def flat(seed=1):
    applications, bureau, months = tables(seed)
    months["on_book"] = months.groupby("id").cumcount() + 1
    outcomes = {
        "months_observed": months.groupby("id").on_book.max(),
        "worst_dpd": months[months.on_book <= 12].groupby("id").dpd.max(),
        "months_to_dpd_90": months[months.dpd >= 90].groupby("id").on_book.min(),
    }
    joined = applications.merge(bureau.rename(columns={"ref": "id"}), how="left", on="id")
    return joined.join(pd.DataFrame(outcomes), on="id")


def flat_spec(**sections):
    spec = {
        "scorec": 1,
        "name": "three",
        "data": {"id": "id", "date": "applied_on"},
        "exclusions": [{"name": "Immature", "when": "COALESCE(months_observed, 0) < 12"}],
        "target": {"bad": "worst_dpd >= 90", "indeterminate": "worst_dpd >= 60"},
        "characteristics": {"bureau": {"bins": [620, 680]}, "housing": {}, "income": {"bins": [22000]}},
        "selection": {"method": "none"},
        "outputs": {"dialects": ["sqlite"]},
    }
    return {key: value for key, value in (spec | sections).items() if value is not None}


def tables_spec(join=(), performance=(), data=(), **sections):
    """With no sources. The first three arguments add keys to those sections."""
    spec = flat_spec(**sections)
    spec["data"] |= {"join": [{"key": {"id": "ref"}, **dict(join)}], **dict(data)}
    if performance is not None:
        spec["performance"] = {"key": "id", "month": "month", "days_past_due": "dpd", **dict(performance)}
    return spec


def saved(folder, suffix="csv", frames=None):
    """The three tables as files, and their paths."""
    paths = [folder / f"{name}.{suffix}" for name in ("applications", "bureau", "months")]
    for frame, path in zip(frames or tables(), paths, strict=True):
        getattr(frame, f"to_{suffix}")(path, index=False)
    return paths
