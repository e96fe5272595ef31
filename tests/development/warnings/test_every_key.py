"""Every key of the spec, under every model type, changes what is built, or warns, or is refused."""

import hashlib
import typing
from fnmatch import fnmatchcase
from pathlib import Path

import pytest
from pydantic import BaseModel

from scorec.data.tables.other import GivenTables
from scorec.development.warnings.needs import NEEDS
from scorec.development.warnings.options import OPTION_NEEDS
from scorec.spec.model_types import MODEL_TYPES
from scorec.spec.sections.checks import CHECK_TYPES, Checks
from scorec.spec.sections.data import DataSpec
from scorec.spec.sections.source import SourceSpec
from scorec.spec.spec import Spec
from tests.development.warnings.trials import ABSENT, Trial

READING = sorted(SourceSpec.model_fields.keys() - {"source"})
PPO = "partial_proportional_odds"
DATED = {"data.date": "day"}
WINDOW = {"target.time": "months", "target.horizon": 12}
REJECTS = {"target.rejected": "declined", "rejects.method": "fuzzy"}
EXCLUSION = {"exclusions": [{"name": "Young", "when": "age < 21"}]}
RULE = {"decision.rules": [{"name": "Young", "when": "age < 21", "then": "decline"}]}
ADJUSTMENT = {"adjustments": [{"characteristic": "home", "bin": "own", "add": 5, "reason": "Why"}]}
ALL_IN = {"selection.method": "none"}
WEAK = {"characteristics.weak": {}, "characteristics.noise": {"bins": [1, 2]}, "selection.min_iv": 0}
TWIN = {"characteristics.twin": {}, **ALL_IN}
UNCLEAR = {"data.source": "unclear.csv", "data.decimal": "comma", "data.date_order": "mdy", "data.first_year": 1950}
JOINED = {"data.join": [{"source": "bureau.csv", "key": "id"}], "characteristics.bureau": {}}
MONTHLY = {"performance": {"source": "months.csv", "key": "id", "month": "month", "days_past_due": "dpd"}}
MONEY = {"decision.gain": "1", "decision.loss": "2"}
LINE = {"characteristics.age": {"as": "linear"}}
CROSS = {"characteristics.cross": {"combine": ["x", "home"], "parts": {"x": {"special": [-99]}}}, **ALL_IN}
BY_HAND = {"groups": [["own", "family"], ["rent", "lodger"]]}

# A standard, and the field on which it bites.
STANDARDS = {
    "max_bins": 2,
    "min_share": 0.3,
    "min_bads": 90,
    "min_bad_share": 0.3,
    "max_p_value": 1e-9,
    "trend": "down",
    "closed": "right",
    "missing_as": "worst",
    "special_as": "worst",
}


def history():
    """The record differs from the build in all, so that each of its keys shows in the evidence."""
    record = {
        "fingerprint": "sha-" + "a" * 64,
        "model": "woe",
        "method": "auto",
        "search": "A search.",
        "rows": 10,
        "samples": {"development": {"rows": 10, "goods": 8, "bads": 2}},
        "kept": {"age": {"iv": 0.1, "why": "strong", "bins": ["all"], "digest": "sha-" + "a" * 12}},
        "left_out": {"weak": {"iv": 0.001, "why": "weak"}},
    }
    changes = {
        "fingerprint": "sha-" + "b" * 64,
        "model": "logit",
        "method": "forward",
        "search": "Another.",
        "rows": 11,
        "sha256": "sha-" + "a" * 64,
        "settings": {"scaling": "sha-" + "a" * 12},
        "definitions": {"target.bad": "dpd >= 60"},
        "derive": {"age": "years + 1"},
        **{f"samples.development.{key}": 5 for key in ("rows", "goods", "bads")},
        **{f"{name}.iv": 0.5 for name in ("kept.age", "left_out.weak")},
        **{f"{name}.why": "another reason" for name in ("kept.age", "left_out.weak")},
        "kept.age.fields": "years",
        "kept.age.bins": ["young", "old"],
        "kept.age.options": {"missing_as": "worst"},
    }
    given = {"history": record, "data.source": "loans.csv"}
    yield from (Trial(f"history.{key}", value, given) for key, value in changes.items())
    # The hash of one bin for all numbers, and one for missing values.
    unsplit = "sha-" + hashlib.sha256(b'[[["lowest", "missing"]], [0, 1], []]').hexdigest()[:12]
    kept = {"history.kept.x": record["kept"]["age"], "characteristics.x": {"bins": []}, **ALL_IN}
    yield Trial("history.kept.x.digest", unsplit, {**given, **kept})


def options(at, given):
    """The keys of `binning`, for x and home. `at` gives the path of a field's options."""
    for key, value in STANDARDS.items():
        yield Trial(f"{at('x')}.{key}", value, given)
    yield Trial(f"{at('x')}.small_bins", True, {**given, f"{at('x')}.min_share": 0.3})
    yield Trial(f"{at('age')}.special", [50], given)
    yield Trial(f"{at('home')}.other_as", "worst", given)


def own_options(at, given):
    yield from options(at, given)
    yield Trial(f"{at('age')}.from", "twin", given)
    yield Trial(f"{at('age')}.as", "categories", given)
    yield Trial(f"{at('age')}.bins", [30, 50], given)
    yield Trial(f"{at('home')}.groups", BY_HAND["groups"], given)
    yield Trial(f"{at('home')}.rare", ["family"], given)
    yield Trial(f"{at('home')}.order", ["lodger", "own", "rent", "family"], given)
    yield Trial(f"{at('home')}.merge", [["own", "rent"]], given)
    yield Trial(f"{at('home')}.reference", "lodger", given, "logit")
    yield Trial(f"{at('home')}.reason", "Housing", given)
    yield Trial(f"{at('home')}.comment", "Text", given)
    yield Trial(f"{at('age')}.clamp", [30, 60], {**given, f"{at('age')}.as": "linear"})


def typed_points(at, given):
    yield Trial(f"{at('x')}.points", [10, 35, 50], given, "fixed")
    yield Trial(f"{at('x')}.special_points", [20], given, "fixed")
    yield Trial(f"{at('x')}.missing_points", 20, given, "fixed")
    yield Trial(f"{at('home')}.other_points", 20, given, "fixed")


def thresholds(at, given):
    """The five ways to give a score. Before, it is given in another."""
    ways = {"score": 520, "pd": 0.3, "approval_rate": 0.5, "bad_rate": 0.15, "method": "ks"}
    for way, value in ways.items():
        other = {"score": 500, "pd": 0.5, "approval_rate": 0.7, "bad_rate": 0.2, "method": "weighted_mean"}[way]
        yield Trial(f"{at}.{way}", value, {**given, f"{at}.{way}": other})


def checks():
    given = {
        **DATED,
        "prohibited": ["sex"],
        "decision.cutoff": {"approval_rate": 0.6},
        "adjustments": [{"characteristic": "x", "bin": 20, "add": 5000, "reason": "Against its WOE"}],
        "checks.age_62.field": "age",
    }
    for name, check in Checks():
        at, bound = f"checks.{name}", check.bound if check else None
        broken = (
            {f"{at}.{bound}": {"max": 0, "min": 1e6 if CHECK_TYPES[name].default > 1 else 1}[bound]} if bound else {}
        )
        yield Trial(f"{at}.severity", "off", {**given, f"{at}.severity": "warn"})
        yield Trial(f"{at}.waiver", "Why", {**given, **broken, f"{at}.severity": "fail"})
        if bound:
            yield Trial(f"{at}.{bound}", 0.37, given)
    yield Trial("checks.gini_gap.absolute", True, given)
    yield Trial("checks.age_62.field", "x", given)


def in_part(field):
    return f"characteristics.cross.parts.{field}"


def crossed(*parts):
    return {"characteristics": {"cross": {"combine": list(parts), "parts": {"x": {"special": [-99]}}}}, **ALL_IN}


SEGMENT = {"decision.cutoff": {"approval_rate": 0.5, "segments": [{"name": "Young", "when": "age < 50"}]}}
IN_SEGMENT = {**SEGMENT, "decision.cutoff.segments.0.approval_rate": 0.3}
BAND = {"decision.bands": {"A": {}, "B": None}}
TYPED_PARTS = {"x": {"bins": [50], "special": [-99]}, "home": BY_HAND}
TYPED_CROSS = {"characteristics": {"cross": {"combine": ["x", "home"], "parts": TYPED_PARTS, "points": [2, 1, 4, 3]}}}

TRIALS = [
    Trial("scorec", 1, {"scorec": 2}),
    Trial("name", "other"),
    *(Trial(f"about.{key}", "Text") for key in ("title", "owner", "purpose", "version")),
    Trial("about.limits", ["Text"]),
    Trial("about.sources", {"age": "The form"}),
    Trial("data.source", "fewer.csv", {"data.source": "loans.csv"}),
    Trial("data.id", "id"),
    Trial("data.date", "day"),
    Trial("data.weight", "weight"),
    Trial("data.weight_kind", "sampling", {"data.weight": "weight"}),
    Trial("data.types", {"age": "text"}),
    Trial("data.missing", ["none"]),
    Trial("data.file_column", "file", {"data.source": "loans.csv", "segments": {"File": "file"}}),
    Trial("data.sheet", "late", {"data.source": "loans.xlsx", "data.sheet": "early"}),
    Trial("data.header_row", 1, {"data.source": "loans.csv", "data.header_row": 2}),
    Trial("data.skip_rows", 300, {"data.source": "loans.csv"}),
    Trial("data.columns", ["x", "age", "home", "dpd", "months", "day"], {"data.source": "bare.csv"}),
    Trial("data.epoch", "sas", {"data.source": "serials.csv", **DATED}),
    Trial("data.delimiter", ",", {"data.source": "loans.csv", "data.delimiter": ";"}),
    Trial("data.encoding", "cp1251", {**UNCLEAR, "data.encoding": "cp1252"}),
    Trial("data.decimal", "point", UNCLEAR),
    Trial("data.date_order", "dmy", {**UNCLEAR, **DATED}),
    Trial("data.first_year", 1900, {**UNCLEAR, **DATED}),
    Trial("data.percent", "fraction", {**UNCLEAR, "exclusions": [{"name": "High", "when": "weak > 1"}]}),
    Trial("data.table", "fewer", {"data.source": "sqlite:///loans.db", "data.table": "loans"}),
    Trial(
        "data.query", "SELECT * FROM fewer", {"data.source": "sqlite:///loans.db", "data.query": "SELECT * FROM loans"}
    ),
    Trial("data.join.0.source", "other_bureau.csv", JOINED),
    Trial("data.join.0.key", {"id": "other_id"}, JOINED | {"data.join.0.rename": {"id": "theirs"}}),
    Trial("data.join.0.rename", {"other_id": "theirs"}, JOINED),
    Trial("performance.source", "other_months.csv", MONTHLY),
    Trial("performance.key", {"id": "other_id"}, MONTHLY),
    Trial("performance.month", "later", MONTHLY),
    Trial("performance.days_past_due", "dpd / 2", MONTHLY),
    Trial("performance.window", 2, MONTHLY),
    Trial("performance.opened", "2", MONTHLY),
    Trial("samples.group", "age"),
    Trial("data.engine", "duckdb", {"data.source": "loans.parquet"}),
    Trial("data.fit_rows", 600, {"data.source": "loans.parquet", "data.engine": "duckdb"}),
    Trial("derive", {"decades": "age / 10"}),
    Trial("exclusions.0.name", "Minor", EXCLUSION),
    Trial("exclusions.0.when", "age < 30", EXCLUSION),
    Trial("target.bad", "dpd >= 90 AND id > 100"),
    Trial("target.indeterminate", "dpd >= 30 AND id > 500"),
    Trial("target.good", "id > 100"),
    Trial("target.rejected", "declined"),
    Trial("target.time", "months + 1", WINDOW, "cox"),
    Trial("target.horizon", 6, WINDOW, "cox"),
    Trial(
        "target.entry",
        "CASE WHEN id > 700 THEN 1.5 ELSE 0 END + CASE WHEN id > 1200 AND months > 6 THEN 4 ELSE 0 END",
        WINDOW,
        "cox",
    ),
    Trial("target.alternatives", {"Late": "dpd >= 30"}),
    Trial("samples.holdout", 0.1),
    Trial("samples.seed", 2),
    Trial("samples.out_of_time", "day >= DATE '2024-11-01'"),
    Trial("rejects.method", "reweight", REJECTS),
    Trial("rejects.multiple", 5, REJECTS),
    Trial("rejects.bands", 3, REJECTS),
    Trial("rejects.keep", ["booked_x"], {**REJECTS, "characteristics.booked_x": {}}),
    *options(lambda field: "binning", {}),
    *own_options(lambda field: f"characteristics.{field}", {}),
    *typed_points(lambda field: f"characteristics.{field}", {}),
    Trial("characteristics.cross.combine", ["x", "age"], CROSS),
    *own_options(in_part, crossed("x", "age", "home")),
    *typed_points(in_part, TYPED_CROSS),
    Trial(f"{in_part('x')}.combine", ["x", "age"], CROSS),
    Trial("other_columns", "auto", {"ignore": ["id", "months"]}),
    Trial("ignore", ["id", "months", "twin"], {"other_columns": "auto", "ignore": ["id", "months"]}),
    Trial("prohibited", ["sex"]),
    Trial("selection.method", "none", WEAK),
    Trial("selection.criterion", "bic", WEAK),
    Trial("selection.p_enter", 0.99, WEAK),
    Trial("selection.p_remove", 0.99, {**WEAK, "selection.method": "backward"}),
    Trial("selection.force", ["noise"], WEAK),
    Trial("selection.exclude", ["age"]),
    Trial("selection.min_characteristics", 5, WEAK),
    Trial("selection.max_characteristics", 1),
    Trial("selection.max_missing", 0.01),
    Trial("selection.min_iv", 0.6),
    Trial("selection.max_psi", 0.02, DATED),
    Trial("selection.max_correlation", 0.5, TWIN),
    Trial("selection.max_association", 0.5, TWIN),
    Trial("selection.max_vif", 1.2, TWIN),
    Trial("selection.right_signs", False, {"characteristics.mirror": {}, "selection.right_signs": True}),
    Trial("model.type", "logit", {"model.type": "probit"}),
    Trial("model.among", ["independence", "logit"], type="auto"),
    Trial("model.encoding", "woe", {"model.encoding": "dummies"}, "logit"),
    Trial("model.penalty", 50),
    Trial("model.merge_p_value", 0.001, type="logit"),
    Trial("model.indeterminates", "good"),
    Trial("model.free", ["home"], type=PPO),
    Trial("model.autofit_p_value", 0.999, type=PPO),
    Trial("model.slopes_by", "dummy", type=PPO),
    Trial("model.ties", "breslow", type="cox"),
    Trial("model.distribution", "lognormal", type="aft"),
    Trial("model.population_bad_rate", 0.05),
    Trial("model.refit", True),
    Trial("scaling.points", 700),
    Trial("scaling.odds", 20),
    Trial("scaling.pdo", 40),
    Trial("scaling.range", [0, 100]),
    Trial("scaling.decimals", 1),
    Trial("scaling.base_points", 100),
    Trial("scaling.negative_points", False, {"scaling.base_points": True}),
    Trial("adjustments.0.characteristic", "x", {**ADJUSTMENT, "adjustments.0.bin": "missing"}),
    Trial("adjustments.0.bin", "lodger", ADJUSTMENT),
    Trial("adjustments.0.add", 9, ADJUSTMENT),
    Trial("adjustments.0.points", 45, {**ADJUSTMENT, "adjustments.0.add": ABSENT, "adjustments.0.points": 50}),
    Trial("adjustments.0.reason", "Another", ADJUSTMENT),
    Trial("decision.rules.0.name", "Minor", RULE),
    Trial("decision.rules.0.when", "age < 30", RULE),
    Trial("decision.rules.0.then", "refer", RULE),
    *thresholds("decision.cutoff", {}),
    *thresholds("decision.cutoff.refer", {"decision.cutoff.approval_rate": 0.1}),
    *thresholds("decision.cutoff.segments.0", SEGMENT),
    *thresholds("decision.cutoff.segments.0.refer", {**SEGMENT, "decision.cutoff.segments.0.approval_rate": 0.1}),
    Trial("decision.cutoff.segments.0.name", "Minor", IN_SEGMENT),
    Trial("decision.cutoff.segments.0.when", "age < 40", IN_SEGMENT),
    Trial("decision.bands.A.score", 520, {**BAND, "decision.bands.A.score": 500}),
    Trial("decision.bands.A.pd", 0.2, {**BAND, "decision.bands.A.pd": 0.3}),
    Trial("decision.bands.A.quantile", 0.7, {**BAND, "decision.bands.A.quantile": 0.5}),
    Trial("decision.bands.A.outputs", {"rate": 5}, {**BAND, "decision.bands.A.quantile": 0.5}),
    Trial("decision.on_warning", "refer", {"decision.cutoff.approval_rate": 0.5}),
    Trial("decision.gain", "3", MONEY),
    Trial("decision.loss", "3", MONEY),
    Trial("reasons.count", 2),
    Trial("reasons.baseline", "maximum"),
    Trial("benchmark.score", "twin", {"benchmark.score": "old"}),
    Trial("benchmark.higher_is", "riskier", {"benchmark.score": "old"}),
    Trial("benchmark.accepted", "NOT declined", {"benchmark.score": "old"}),
    Trial("segments", {"Sex": "sex"}),
    *checks(),
    Trial("outputs.table", "risk.loans"),
    Trial("outputs.columns", {"age": "years"}),
    Trial("outputs.pass_through", ["sex"]),
    Trial("outputs.view", "scores"),
    Trial("outputs.dbt", True),
    Trial("outputs.quote_names", True),
    Trial("outputs.score_only", True),
    Trial("outputs.dialects", ["postgres"]),
    Trial("outputs.stored_as", {"day": "yyyymmdd"}, {**RULE, "decision.rules.0.when": "day < DATE '2024-02-01'"}),
    Trial("pack.logo", "logo.svg"),
    Trial("pack.templates", "templates"),
    Trial("pack.comments", {"Summary": "Text"}),
    *history(),
]
# A part of a combination has no use for these under any type.
NEVER_IN_A_PART = (
    "missing_as special_as other_as reference reason comment clamp combine points special_points missing_points "
    "other_points"
)


def paths(model=Spec, above=""):
    """Every key, each with whether it holds a plain value. `*` stands for a name or a position."""
    for name, field in model.model_fields.items():
        path, kind = f"{above}{field.alias or name}", field.annotation
        if path.endswith(".parts.*.parts"):
            continue  # refused, like the `combine` that it would need
        inner = [
            each for each in (kind, *typing.get_args(kind)) if isinstance(each, type) and issubclass(each, BaseModel)
        ]
        yield path, not inner
        if typing.get_origin(kind) in (dict, tuple) or path == "model.free":
            yield (path := f"{path}.*"), False
        if inner:
            yield from paths(inner[0], f"{path}.")


def is_trial_of(trial, path):
    return trial.key.count(".") == path.count(".") and fnmatchcase(trial.key, path)


def test_every_key_has_a_trial():
    shared = {f"{section}.{key}" for section in ("data.join.*", "performance") for key in READING}
    untried = [path for path, plain in paths() if plain and not any(is_trial_of(each, path) for each in TRIALS)]
    assert set(untried) == shared


@pytest.mark.parametrize("key", READING)
def test_another_table_is_read_by_the_same_keys_as_the_data(key):
    value = next(each.value for each in TRIALS if each.key == f"data.{key}")
    data = DataSpec.model_validate({"join": [{"source": "bureau.csv", "key": "id", key: value}]})
    (table,) = GivenTables().for_development(data, None, Path())
    assert getattr(table.options, key) == getattr(DataSpec.model_validate({key: value}), key) != getattr(data, key)


def test_every_need_is_that_of_a_key():
    assert {*NEEDS, *(f"characteristics.*.{option}" for option in OPTION_NEEDS)} <= dict(paths()).keys()


def assert_heeded(trial, folder, type):
    before, after = trial.before(folder, type), trial.after(folder, type)
    if after.error:
        return
    if not after.unused(trial.key):
        assert after.differs_from(before)
    elif not before.error:
        assert after.scores.equals(before.scores), "the warning is untrue"


@pytest.mark.parametrize("trial", TRIALS, ids=str)
def test_each_key_takes_effect_where_it_belongs(trial, folder):
    after = trial.after(folder)
    if ".parts." in trial.key and trial.key.rpartition(".")[2] in NEVER_IN_A_PART.split():
        assert after.error or after.unused(trial.key)
    else:
        assert not after.error
        assert not after.unused(trial.key)
    assert_heeded(trial, folder, trial.type)


def under_each_type(trial):
    """The keys of `model`, and a few more, differ most from type to type. The rest take some minutes."""
    quick = trial.key.startswith("model.") or trial.key in ("selection.criterion", "characteristics.home.reference")
    for type in MODEL_TYPES.keys() - {trial.type}:
        yield pytest.param(trial, type, id=f"{trial.key}-{type}", marks=() if quick else pytest.mark.slow)


@pytest.mark.parametrize(
    ("trial", "type"),
    sorted((each for trial in TRIALS for each in under_each_type(trial)), key=lambda each: each.id.split("-")[::-1]),
)
def test_under_any_other_type_it_takes_effect_or_warns_or_is_refused(trial, type, folder):
    assert_heeded(trial, folder, type)
