"""The demo book and spec, for tests that need a whole build."""

import copy
from contextlib import ExitStack
from functools import cache

import yaml

from scorec.card.file import card_text
from scorec.development.inputs import open_inputs
from scorec.development.pipeline import develop
from scorec.evidence.gather import Presentation, gather
from scorec.jobs.demo.loan_book import make_book
from scorec.records.file import evidence_text
from scorec.spec.model_types import MODEL_TYPES
from scorec.support.resources import resource

_DEMO = yaml.safe_load((resource("templates") / "demo" / "loans.yaml").read_text(encoding="utf-8"))


@cache
def _book(rows, seed):
    return make_book(rows, seed)


def book(rows=8000, seed=1):
    return _book(rows, seed).copy()


def demo_spec(**sections):
    """The demo's spec with no source. A section given as None is removed."""
    spec = copy.deepcopy(_DEMO)
    del spec["data"]["source"]
    return {key: value for key, value in (spec | sections).items() if value is not None}


def small_spec(**sections):
    """Hand-set bins on the demo book, all of it in development."""
    spec = {
        "scorec": 1,
        "name": "small",
        "derive": {"age": "YEARS_BETWEEN(born_on, applied_on)", "debt_to_income": "debt / income"},
        "target": {"rejected": "status = 'declined'", "bad": "max_days_past_due >= 90"},
        "samples": {"holdout": 0},
        "characteristics": {
            "age": {"bins": [26, 35, 50]},
            "bureau_score": {"bins": [600, 650, 700], "special": [-1, -9]},
            "debt_to_income": {"bins": [0.15, 0.3, 0.5]},
            "card_utilisation": {"bins": [0.3, 0.6]},
            "housing": {"groups": [["own", "mortgage"], ["rent", "other"], ["parents"]]},
        },
        "selection": {"method": "none"},
    }
    return {key: value for key, value in (spec | sections).items() if value is not None}


def fixed_sections():
    """What turns a spec on the demo book into a card with typed-in points."""
    characteristics = {
        "age": {"bins": [26, 50], "points": [150, 165, 180], "missing_points": 150},
        "bureau_score": {"bins": [600, 680], "points": [140, 175, 210], "special": [-1], "special_points": [155]},
        "debt_to_income": {"as": "linear", "clamp": [0, 0.7], "points": [130, 95], "missing_points": 100},
        "housing": {"points": {"own": 110, "mortgage": 105, "rent": 90}, "other_points": 85},
    }
    return {"model": {"type": "fixed"}, "characteristics": characteristics, "selection": {}}


def developed(spec, frame):
    """A build up to its card, which is far quicker than one with artefacts."""
    return develop(open_inputs(spec, frame))


def measured(spec, frame):
    """A build without its artefacts: the card and the evidence."""
    with ExitStack() as resources:
        inputs = open_inputs(spec, frame, resources)
        development = develop(inputs, cross_validate=True)
        return development.card, gather(development, Presentation(inputs.document.text))


def stored(folder, spec, frame):
    """The files of a build that `monitor`, `compare` and `replicate` read."""
    card, evidence = measured(spec, frame)
    folder.mkdir()
    for name, text in (("card.json", card_text(card)), ("evidence.json", evidence_text(evidence))):
        (folder / name).write_text(text, encoding="utf-8")
    (folder / "spec.yaml").write_text(evidence.spec, encoding="utf-8")
    return folder


def types_of(family):
    return [name for name, described in MODEL_TYPES.items() if described.family == family]


SURVIVAL, THREE_CLASS = types_of("survival"), types_of("ordinal")
