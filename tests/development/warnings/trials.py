"""A small book, and the means to build a spec on it with one key changed."""

import copy
import re
import sqlite3
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import cache, cached_property, lru_cache

import numpy as np
import pandas as pd
import yaml

import scorec
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.evidence.gather import Presentation, gather
from scorec.reports.pack.branding import logo_uri, template_folder
from scorec.reports.pack.pack import pack_html
from scorec.spec.model_types import MODEL_TYPES
from scorec.spec.yaml_text import read_yaml

ABSENT = object()
ROWS = 1500
_UNUSED = re.compile(r"[`\"].* ha(s|ve) (no effect|too many decimal places)")
# The parts of the evidence that only repeat the spec, and so prove no effect.
ECHOES = {
    **dict.fromkeys(("spec", "warnings", "definitions", "seed"), True),
    "selection": {"description", "filters"},
    "characteristics": {"__all__": {"trend"}},
}


@cache
def loans():
    """Risk falls with x and rises with age. `twin` nearly repeats x, `mirror` runs against its WOE beside x."""
    random = np.random.default_rng(5)
    x, weak = random.normal(size=(2, ROWS))
    age = random.integers(18, 80, ROWS)
    home = random.choice(["own", "rent", "family", "lodger", "boat"], ROWS, p=[0.35, 0.35, 0.15, 0.145, 0.005])
    part = random.normal(size=ROWS)
    by_home = pd.Series(home).map({"own": -0.8, "rent": 0.6, "family": 0, "lodger": 1.2, "boat": 0}).to_numpy()
    risk = -1.3 * x + (age - 50) / 22 + by_home + 0.2 * weak + 0.7 * part + random.logistic(size=ROWS)
    month = random.integers(1, 13, ROWS)
    frame = pd.DataFrame({"id": np.arange(ROWS), "day": pd.to_datetime([f"2024-{each:02}-15" for each in month])})
    frame["x"] = np.where(random.random(ROWS) < 0.06, -99, np.round(50 + 10 * x))
    frame["x"] = frame.x.mask(random.random(ROWS) < 0.06)
    frame["age"], frame["home"], frame["weak"] = age, home, np.round(weak, 1)
    frame["twin"] = np.round(x - 0.5 * part, 1)
    frame["mirror"] = np.round(x + part, 1)
    frame["noise"] = frame.id % 3
    frame["sex"] = random.choice(["f", "m"], ROWS)
    frame["weight"] = random.integers(1, 4, ROWS)
    frame["old"] = np.round(x + random.normal(size=ROWS), 2)
    frame["dpd"] = np.select([risk > 1.2, risk > 0.2 + (age - 50) / 40], [90, 30], 0)
    frame["months"] = np.where(frame.dpd == 90, random.integers(2, 13, ROWS), 12)
    frame["declined"] = (frame.old < -1) & (random.random(ROWS) < 0.6)
    frame["booked_x"] = frame.twin.mask(frame.declined)
    return frame


def write_sources(folder):
    """The book in each kind of source, and other files that keys can name."""
    frame = loans()
    frame.to_parquet(folder / "loans.parquet")
    frame.to_csv(folder / "loans.csv", index=False)
    frame[:900].to_csv(folder / "fewer.csv", index=False)
    frame[["x", "age", "home", "dpd", "months", "day"]].to_csv(folder / "bare.csv", index=False, header=False)
    frame.assign(day=23_000 + frame.day.dt.day_of_year).to_csv(folder / "serials.csv", index=False)
    with pd.ExcelWriter(folder / "loans.xlsx", engine="xlsxwriter") as book:
        frame[:600].to_excel(book, sheet_name="early", index=False)
        frame[600:1200].to_excel(book, sheet_name="late", index=False)
    with closing(sqlite3.connect(folder / "loans.db")) as database:
        frame.to_sql("loans", database, index=False)
        frame[:900].to_sql("fewer", database, index=False)
    # Each of these columns can be read in two ways.
    frame.assign(
        home=frame.home.replace("own", "ówn"),
        age=[f"{each},{each % 7}00" for each in frame.age],
        x=frame.x.astype("Int64"),
        weak=[f"{each * 10:.0f}%" for each in frame.weak],
        day=frame.day.dt.strftime("%m/03/%y"),
    ).to_csv(folder / "unclear.csv", index=False, encoding="cp1252")
    frame[["id"]].assign(bureau=frame.old, other_id=frame.id[::-1].to_numpy()).to_csv(
        folder / "bureau.csv", index=False
    )
    frame[["id"]].assign(bureau=frame.weak).to_csv(folder / "other_bureau.csv", index=False)
    months = pd.concat(frame[["id", "dpd"]].assign(month=month, later=2 * month) for month in (1, 2, 3))
    months.assign(other_id=months.id + 100, dpd=months.dpd * months.month // 2).to_csv(
        folder / "months.csv", index=False
    )
    months[::2].to_csv(folder / "other_months.csv", index=False)
    (folder / "logo.svg").write_text("<svg xmlns='http://www.w3.org/2000/svg'/>")
    (folder / "templates").mkdir()
    (folder / "templates" / "brand.css.j2").write_text("h1 { color: teal }")


def spec_of(type, changes):
    """`changes` maps dotted keys to their values."""
    spec = {
        "scorec": 1,
        "name": "trial",
        "data": {},
        "target": {"bad": "dpd >= 90", "indeterminate": "dpd >= 30"},
        "characteristics": {"x": {"special": [-99]}, "age": {}, "home": {}},
        "model": {"type": type},
    }
    if MODEL_TYPES[type].family == "survival":
        spec["target"] |= {"time": "months", "horizon": 12}
    if not MODEL_TYPES[type].fitted:
        spec["characteristics"] = {
            "x": {"bins": [45, 55], "points": [10, 30, 50], "special": [-99], "special_points": [25]},
            "age": {"bins": [40, 62], "points": [40, 25, 10]},
            "home": {"points": {"own": 40, "family": 30, "rent": 20, "lodger": 10}},
        }
    for key, value in changes.items():
        *steps, last = steps_of(key)
        holder = spec
        for step in steps:
            holder = holder[step] if isinstance(step, int) else holder.setdefault(step, {})
        if value is ABSENT:
            holder.pop(last, None)
        else:
            holder[last] = copy.deepcopy(value)
    return spec


def steps_of(key):
    return tuple(int(step) if step.isdecimal() else step for step in key.split("."))


@dataclass(frozen=True)
class Trial:
    """A key set to a value, in a spec that has the `given` changes. Before, the key is as they leave it."""

    key: str
    value: object
    given: dict = field(default_factory=dict)
    type: str = "woe"

    def before(self, folder, type=None):
        return _result(folder, _text(spec_of(type or self.type, self.given)))

    def after(self, folder, type=None):
        spec = spec_of(type or self.type, {**self.given, self.key: self.value})
        return _result(folder, _text(spec))

    def __str__(self):
        return f"{self.key}-{self.type}"


class Result:
    """What a spec gives. With no `data` section, it is built with no data."""

    def __init__(self, path):
        self.path, self.error, self.resources = path, None, ExitStack()
        data = read_yaml("", path.read_text()).content.get("data")
        self.data = None if data is None or "source" in data else loans()
        try:
            self.inputs = open_inputs(path, self.data, self.resources)
            self.development = develop(self.inputs)
        except scorec.ScorecError as error:
            self.error = error

    @cached_property
    def evidence(self):
        return gather(self.development, Presentation("", logo_uri(self.inputs.document)))

    @property
    def scores(self):
        return scorec.Card(self.development.card).score(loans()).filter(regex="^(score|pd|points_.*|decision)$")

    def unused(self, key):
        """The warnings that this key, or the section that holds it, is unused."""
        warnings = self.development.warnings
        return [each for each in warnings if is_about(each.key, steps_of(key)) and _UNUSED.match(each.message)]

    def differs_from(self, other):
        """In the card, the evidence, what is warned of, or the pack."""
        if self.error or other.error:
            return str(self.error) != str(other.error)
        views = (
            lambda each: each.development.card,
            lambda each: [warning.message for warning in each.development.warnings],
            lambda each: each.evidence.model_dump_json(exclude=ECHOES),
            Result._own_templates,
        )
        return any(view(self) != view(other) for view in views)

    def _own_templates(self):
        templates = template_folder(self.inputs.document)
        pack = (self.development.card, self.evidence)
        return bool(templates) and pack_html(*pack, templates) != pack_html(*pack)


def _text(spec):
    return yaml.dump(spec, Dumper=getattr(yaml, "CSafeDumper", yaml.SafeDumper), sort_keys=False)


def is_about(warned, steps):
    return bool(warned) and warned[: len(steps)] == steps[: len(warned)]


@lru_cache(maxsize=64)
def _result(folder, text):
    path = folder / f"spec_{_result.cache_info().misses}.yaml"
    path.write_text(text)
    return Result(path)
