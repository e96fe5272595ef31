"""What each key of the spec needs in order to take effect. The options of a characteristic are in `options.py`."""

import re
from collections.abc import Callable, Iterable
from pathlib import PurePath

from scorec.data.databases.connection import is_url
from scorec.development.warnings.options import REASONS_GIVEN
from scorec.development.warnings.settings import FITTED, Need, Setting
from scorec.dialects.registry import shipped_dialects
from scorec.errors import did_you_mean
from scorec.expr.parse import resolve_name
from scorec.expr.tree import number_text
from scorec.spec.binding.bind import wanted_columns
from scorec.spec.model_types import MODEL_TYPES, ModelType
from scorec.spec.plan import Plan
from scorec.spec.sections.checks import CHECK_TYPES, Check, Checks
from scorec.spec.sections.model import Selection

_DATA = Need(lambda s: s.facts.has_data is False, "there is no data")
_TARGET = Need(lambda s: s.spec.target is None, "there is no `target`")
_REACHED = Need(
    lambda s: s.key in s.facts.repeats, "an earlier one has the same condition, and the first true one wins"
)


def _model(suits: Callable[[ModelType, Setting], object], cause: str) -> Need:
    """The cause follows the name of the type."""
    return Need(lambda s: not any(suits(each, s) for each in s.model_types), lambda s: f"{s.model_text} {cause}")


def _has_test_sample(plan: Plan) -> bool:
    return plan.holdout != 0 or plan.out_of_time is not None


# data

_FILE_KEYS = ("sheet", "header_row", "columns", "skip_rows", "encoding", "delimiter")
# Which of those keys each kind of file takes. An .xls may be a workbook or text, so it is not listed.
_KINDS_OF_FILE = {
    "a text file": (".csv .tsv .txt", ("header_row", "columns", "skip_rows", "encoding", "delimiter")),
    "a workbook": (".xlsx .xlsm .xlsb .ods", ("sheet", "header_row", "columns", "skip_rows")),
    "a Parquet or Feather file": (".parquet .pq .feather .arrow", ()),
    "a JSON file": (".jsonl .ndjson .json", ("encoding",)),
    "an ARFF file": (".arff", ("encoding",)),
    "a SAS, Stata or SPSS file": (".sas7bdat .xpt .dta .sav", ("encoding",)),
}


def _kind_of_source(source: str) -> tuple[str, tuple[str, ...]]:
    """What it is, and the reading keys that it takes."""
    if is_url(source):
        return "a database", ("table", "query")
    suffixes = PurePath(source.lower()).suffixes
    known = (
        (kind, keys)
        for suffix in reversed(suffixes[-2:])  # the last may be that of a compression
        for kind, (endings, keys) in _KINDS_OF_FILE.items()
        if suffix in endings.split()
    )
    return next(known, ("a file", _FILE_KEYS))


def _sources(setting: Setting) -> list[tuple[str, tuple[str, ...]]]:
    """The reading keys are for the spec's own source, even if other data takes its place for once."""
    data, facts, section = setting.spec.data, setting.facts, setting.key[:-1]
    if section != ("data",):
        table = setting.spec.performance if section == ("performance",) else data.join[int(section[-1])]
        return list(map(_kind_of_source, table.source if table else ()))
    if data.source or not facts.has_data or data.table or data.query:
        return list(map(_kind_of_source, data.source))
    return [_kind_of_source(str(file)) for file in facts.files] or [("a data frame", ())]


_SOURCE_TAKES_IT = Need(
    lambda s: _sources(s) and all(s.name not in keys for _, keys in _sources(s)),
    lambda s: f"the source is {_sources(s)[0][0]}",
)


def _engine_is_idle(setting: Setting) -> bool:
    """An engine that is named for the spec's own source is not idle when other data takes that source's place."""
    data = setting.spec.data
    return data.engine == "memory" or (setting.facts.on_engine is False and not (data.engine and data.source))


def _is_unread(setting: Setting) -> bool:
    """With data, a name that is no column is an error."""
    facts = setting.facts
    typed_in = not facts.has_data and not setting.spec.model.description.fitted
    return typed_in and not wanted_columns(facts.document)(setting.name.strip())


def _fixes_the_encoding(setting: Setting) -> bool:
    offered = [each.encodings for each in setting.model_types]
    return all(len(each) == 1 for each in offered) and any(setting.value not in each for each in offered)


def _has_a_window(model: ModelType, setting: Setting) -> bool:
    target = setting.spec.target
    return model.family == "survival" or bool(target and target.time and target.horizon)


# selection


def _criterion(selection: Selection) -> str:
    return selection.criterion or ("bic" if selection.method == "exhaustive" else "likelihood_ratio")


_SEARCH = (
    FITTED,
    Need(lambda s: s.spec.selection.method == "none", "`method: none` does not search"),
    _model(lambda each, _: not each.own_search, "has a search of its own"),
)
_BY_TEST = Need(
    lambda s: _criterion(s.spec.selection) in ("aic", "bic"),
    lambda s: f"the criterion is `{_criterion(s.spec.selection)}`, which is no test",
    "write `criterion: likelihood_ratio` or `wald`",
)


# Names of columns


def _read_by_the_card(*, or_carried: bool) -> Need:
    def names(setting: Setting) -> list[str]:
        carried = [*filter(None, [setting.plan.id]), *setting.spec.outputs.pass_through]
        return [*(setting.facts.inputs or ()), *(carried if or_carried else ())]

    def cause(setting: Setting) -> str:
        if resolve_name(setting.name, setting.plan.derived):
            return "it is a derived field, not a column"
        if resolve_name(setting.name, setting.plan.field_names):
            return "the card does not read such a column"
        return f"the card does not read such a column{did_you_mean(setting.name, names(setting))}"

    return Need(lambda s: s.facts.inputs is not None and not resolve_name(s.name, dict.fromkeys(names(s))), cause)


def _is_respelt_twice(setting: Setting) -> bool:
    """The plan has the names as the columns spell them, so a second spelling of one column stays as it is, or goes."""
    section, mapping = map(str, setting.key[:2])
    column = resolve_name(setting.name, setting.plan.field_names)
    return (
        column is not None
        and getattr(getattr(setting.spec, section), mapping).get(column, setting.value) != setting.value
    )


_ONE_SPELLING = Need(_is_respelt_twice, "the same column is listed in another letter case")


def _is_listed_too(setting: Setting) -> bool:
    listed = [
        each.name for each in setting.plan.candidates if each.listed and not each.parts and not each.options.source
    ]
    return bool(resolve_name(setting.value, listed))


def _is_quoted_number(setting: Setting) -> bool:
    code = setting.value
    if not isinstance(code, str) or not re.fullmatch(r"-?(0|[1-9][0-9]{0,300})(\.[0-9]+)?", code):
        return False
    numbers = [each for each in setting.plan.candidates if each.type == "number"]
    return bool(setting.facts.has_data and numbers) and float(code) not in setting.spec.binning.special


def _is_in_the_card(setting: Setting) -> bool:
    """Of a name under `model.free`: a characteristic, or "characteristic: label"."""
    written = setting.value.casefold()
    names = (each.name.casefold() for each in setting.facts.card.characteristics) if setting.facts.card else [written]
    return any(written == name or written.startswith(f"{name}: ") for name in names)


def _rounded_base(setting: Setting) -> float:
    unit: int = 10**setting.spec.scaling.decimals
    return round(float(setting.value) * unit) / unit


# checks


def _check(unmet: Callable[[Setting], object], cause: str) -> Need:
    """A build lists such a check as not checked, so this is said only before it."""
    return Need(lambda s: not s.facts.card and _is_on(s) and unmet(s), cause, result="nothing to test in a build")


def _is_on(setting: Setting) -> bool:
    return bool(setting.value.severity != "off")


def _scores_age(setting: Setting) -> bool:
    numbers = [
        part.field for each in setting.plan.candidates for part in each.parts or (each,) if part.type == "number"
    ]
    return not setting.facts.knows_candidates or bool(resolve_name(setting.value.field, numbers))


def _is_unknown_age(setting: Setting) -> bool:
    facts, check = setting.facts, setting.spec.checks.age_62
    known = facts.knows_candidates and check is not None and check.severity != "off"
    return known and facts.plan.is_misspelt(setting.value, has_data=bool(facts.has_data))


_OUTCOMES = _check(_TARGET.unmet, "there is no `target`")
_OTHER_ROWS = _check(
    lambda s: not _has_test_sample(s.plan) and not s.plan.date,
    "there is no hold-out, out-of-time sample or `data.date`",
)
_CHECK_NEEDS: dict[str, Iterable[Need]] = {
    "gini_gap": (
        _OUTCOMES,
        _check(lambda s: not _has_test_sample(s.plan), "there is no hold-out or out-of-time sample"),
    ),
    **dict.fromkeys(("bads", "signs", "leak", "calibration"), (_OUTCOMES,)),
    **dict.fromkeys(("score_psi", "characteristic_psi"), (_OTHER_ROWS,)),
    "bin_order": (_OUTCOMES, _OTHER_ROWS),
    "significance": (
        _check(lambda s: not any(each.tests_characteristics for each in s.model_types), "this model has no such tests"),
    ),
    "collinearity": (_check(FITTED.unmet, "a fixed card has no VIF"),),
    "adverse_impact": (
        _check(lambda s: not s.spec.prohibited, "nothing is listed under `prohibited`"),
        _check(lambda s: not s.spec.decision.cutoff, "there is no cut-off"),
    ),
    "age_62": (
        _check(
            lambda s: not _scores_age(s) and not s.plan.is_misspelt(s.value.field, has_data=bool(s.facts.has_data)),
            "no characteristic scores that field as a number",
        ),
    ),
}
_DATA_OR_OFF = Need(lambda s: _is_on(s) and _DATA.unmet(s), _DATA.cause)
_SWITCHED_ON = Need(lambda s: getattr(s.spec.checks, str(s.key[1])).severity == "off", "the check is `off`")

_OWN_KEYS = {key for each in MODEL_TYPES.values() for key in each.own_keys}
_OWN_KEY = _model(lambda each, s: s.name in each.own_keys, "does not take it")
_SURVIVAL = "is no model of the time to default"

# By each key's path, in which `*` stands for a name or a position. A key that is not here always takes effect.
NEEDS: dict[str, tuple[Need, ...]] = {
    "about.sources.*": (_read_by_the_card(or_carried=False), _ONE_SPELLING),
    **{
        f"{section}.{key}": (_SOURCE_TAKES_IT,)
        for section in ("data", "data.join.*", "performance")
        for key in (*_FILE_KEYS, "table", "query")
    },
    "performance": (_DATA,),
    "data.weight_kind": (Need(lambda s: not s.spec.data.weight, "there is no `data.weight`"),),
    "data.types.*": (Need(_is_unread, "nothing reads such a column"),),
    "data.engine": (Need(lambda s: s.value != "memory" and _engine_is_idle(s), "this data is read into memory"),),
    "data.fit_rows": (Need(_engine_is_idle, "the data is counted in memory, where all rows are fitted"),),
    "exclusions.*": (_REACHED,),
    # Together they state the outcome window, which any model's data is held to.
    **dict.fromkeys(("target.time", "target.horizon"), (_model(_has_a_window, _SURVIVAL),)),
    "target.entry": (_model(lambda each, _: each.family == "survival", _SURVIVAL),),
    "target.alternatives": (_DATA,),
    "samples.holdout": (Need(lambda s: s.value and _DATA.unmet(s), _DATA.cause),),
    "samples.out_of_time": (_DATA,),
    "samples.group": (_DATA,),
    "samples.seed": (
        _DATA,
        Need(
            lambda s: not s.plan.draws_a_holdout and not s.spec.model.description.chooses_a_type and _engine_is_idle(s),
            "no hold-out is drawn, and nothing else is random",
        ),
    ),
    "rejects.multiple": (
        Need(lambda s: s.spec.rejects and s.spec.rejects.method == "reweight", "`reweight` infers no outcomes"),
        _model(lambda each, _: each.family == "binary", "always uses `reweight`, which infers no outcomes"),
    ),
    "ignore.*": (Need(_is_listed_too, "it is listed under `characteristics` too", "remove one or the other"),),
    "binning.special.*": (
        Need(_is_quoted_number, "in quotes it is text", "write it without them", result="no effect on numbers"),
    ),
    **{f"selection.{key}": (FITTED,) for key in Selection.model_fields},
    "selection.method": (Need(lambda s: s.value != "none" and FITTED.unmet(s), FITTED.cause),),
    "selection.criterion": _SEARCH,
    "selection.p_enter": (
        *_SEARCH,
        _BY_TEST,
        Need(
            lambda s: s.spec.selection.method in ("backward", "exhaustive") and s.spec.selection.p_remove,
            "this search goes by `p_remove` alone",
        ),
    ),
    "selection.p_remove": (
        *_SEARCH,
        _BY_TEST,
        Need(lambda s: s.spec.selection.method == "forward", "a forward search removes nothing by test"),
    ),
    "selection.right_signs": (
        FITTED,
        _model(lambda each, _: not each.own_search, "has a search of its own"),
        _model(lambda each, _: each.name != "independence", "estimates no coefficients"),
    ),
    **{f"model.{key}": (_OWN_KEY,) for key in _OWN_KEYS},
    "model.among": (Need(lambda s: not s.spec.model.description.chooses_a_type, "it is for `type: auto`"),),
    "model.encoding": (FITTED, Need(_fixes_the_encoding, lambda s: f"{s.model_text} has no choice of encoding")),
    "model.penalty": (_model(lambda each, _: each.takes_penalty, "has no coefficients to penalise"),),
    "model.merge_p_value": (_model(lambda each, _: each.merges_bins, "does not merge bins by their p-values"),),
    "model.indeterminates": (
        _model(lambda each, _: each.classes == 2, "fits them as a class of their own"),
        Need(
            lambda s: s.value != "drop" and not (s.spec.target and s.spec.target.indeterminate),
            "there is no `target.indeterminate`",
        ),
    ),
    "model.free.*": (
        Need(
            lambda s: not _is_in_the_card(s),
            "it was not selected",
            "list it under `selection.force`, and not under `exclude`",
        ),
    ),
    "model.autofit_p_value": (
        _OWN_KEY,
        Need(lambda s: s.spec.model.free is not None, "`free` takes the place of autofit"),
    ),
    "model.slopes_by": (
        _OWN_KEY,
        Need(
            lambda s: s.spec.model.encoding == "woe" and all(c.options.kind != "linear" for c in s.plan.candidates),
            "with `encoding: woe` a characteristic has one term",
        ),
    ),
    "model.population_bad_rate": (_DATA, _TARGET),
    "model.refit": (Need(lambda s: not _has_test_sample(s.plan), "every row is in development already"),),
    "scaling.base_points": (
        Need(
            lambda s: not isinstance(s.value, bool) and abs(s.value - _rounded_base(s)) > 1e-9,
            lambda s: f"the card has {number_text(_rounded_base(s))}",
            "round it, or set `scaling.decimals`",
            result="too many decimal places",
        ),
    ),
    "decision.rules.*": (_REACHED,),
    "decision.cutoff.segments.*": (_REACHED,),
    "decision.gain": (Need(lambda s: s.spec.decision.loss is None, "a profit needs `decision.loss` too"),),
    "reasons.baseline": (REASONS_GIVEN,),
    "benchmark": (_DATA,),
    **{
        f"checks.{name}": (
            *([_DATA_OR_OFF] if check.needs_data and check.monitored == "never" else []),
            *_CHECK_NEEDS.get(name, ()),
        )
        for name, check in CHECK_TYPES.items()
    },
    **{
        f"checks.{name}.{key}": (_SWITCHED_ON,)
        for name, check in Checks()
        for key in type(check or Check()).model_fields
        if key != "severity"
    },
    "checks.age_62.field": (
        Need(_is_unknown_age, lambda s: f'there is no field "{s.value}"{did_you_mean(s.value, s.plan.field_names)}'),
    ),
    "outputs.quote_names": (
        Need(
            lambda s: all(each.naming.reserved is None for each in shipped_dialects(s.spec.outputs)),
            "these dialects quote every name already",
        ),
    ),
    "outputs.columns.*": (_read_by_the_card(or_carried=True), _ONE_SPELLING),
    "outputs.stored_as.*": (
        _read_by_the_card(or_carried=False),
        _ONE_SPELLING,
    ),
}
