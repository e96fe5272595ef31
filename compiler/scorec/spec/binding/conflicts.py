"""Finds sections of a spec that are each valid but do not go together."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from scorec.errors import Key, Problem, did_you_mean
from scorec.expr.parse import resolve_name
from scorec.spec.binding.names import NameResolver
from scorec.spec.plan import Plan
from scorec.spec.spec import Spec

_OUTPUT_FIELDS = ("score", "score2", "pd", "p_indeterminate", "pd_determinate", "decision", "rule", "band", "warnings")


def find_conflicts(plan: Plan, names: NameResolver) -> list[Problem]:
    spec = plan.spec
    problems = [*_model(spec), *_selection(plan), *_decision(spec), *_bands(spec)]
    if not names.errors:
        problems += _references(plan, names.columns is not None)
    return problems


def _model(spec: Spec) -> Iterator[Problem]:
    model = spec.model.description
    target = spec.target
    key = ("model", "type")
    if not model.fitted and (
        spec.scaling.range or spec.scaling.base_points is True or not spec.scaling.negative_points
    ):
        hint = "it takes `decimals`, a number for `base_points`, and for its PD `points`, `odds` and `pdo`"
        yield Problem("a fixed card keeps its points as they are typed, so it cannot be rescaled", hint, ("scaling",))
    if not model.fitted and (spec.model.refit or spec.other_columns == "auto"):
        yield Problem("a fixed card is not fitted, so it takes neither `refit` nor `other_columns: auto`", key=key)
    if target is None:
        if model.fitted:
            yield Problem('the key "target" is missing', "such as `target: {bad: days_past_due >= 90}`", ())
        return
    if model.family == "survival" and (target.time is None or target.horizon is None):
        yield Problem(f"`{model.name}` needs `target.time` and `target.horizon`", key=key)
    if model.classes == 3 and target.indeterminate is None:
        yield Problem(f"`{model.name}` needs `target.indeterminate`", "or choose a two-class model, such as `woe`", key)
    if spec.rejects and target.rejected is None:
        yield Problem("reject inference needs `target.rejected`", key=("rejects",))
    if spec.rejects and not model.fitted:
        yield Problem("a fixed card is not fitted, so it cannot use reject inference", key=("rejects",))


def _selection(plan: Plan) -> Iterator[Problem]:
    selection, known = plan.spec.selection, [candidate.name for candidate in plan.candidates]

    def meant(name: str) -> str:
        return resolve_name(name, known) or name.casefold()

    forced = set(map(meant, selection.force))
    for position, name in enumerate(selection.exclude):
        if meant(name) in forced:
            message = f'"{name}" is under both `force` and `exclude`'
            yield Problem(message, "take it out of one of them", ("selection", "exclude", position))


def _decision(spec: Spec) -> Iterator[Problem]:
    decision = spec.decision
    yield from _repeats([each.name for each in spec.exclusions], ("exclusions",))
    yield from _repeats([each.name for each in decision.rules], ("decision", "rules"))
    if cutoff := decision.cutoff:
        yield from _repeats([each.name for each in cutoff.segments], ("decision", "cutoff", "segments"))
        thresholds = [cutoff, cutoff.refer, *cutoff.segments, *(each.refer for each in cutoff.segments)]
        if any(each and each.method == "profit" for each in thresholds) and None in (decision.gain, decision.loss):
            message = "`method: profit` needs `decision.gain` and `decision.loss`"
            yield Problem(message, "such as `gain: 0.08 * amount` and `loss: 0.6 * amount`", ("decision", "cutoff"))
    elif spec.reasons.baseline == "cutoff":
        yield Problem("`baseline: cutoff` needs `decision.cutoff`", key=("reasons", "baseline"))


def _bands(spec: Spec) -> Iterator[Problem]:
    bands = spec.decision.bands
    kinds: dict[str, type] = {}
    for position, (name, band) in enumerate(bands.items(), start=1):
        key = ("decision", "bands", name)
        if not name or name != name.strip():
            yield Problem("a band's name cannot be empty, or start or end with a space", key=key, on_key=True)
        if (band.score, band.pd, band.quantile) == (None, None, None) and position < len(bands):
            yield Problem("only the last band can be without a limit", "list bands from the safest down", key)
        for field, value in band.outputs.items():
            where = (*key, "outputs", field)
            folded = field.casefold()
            taken = folded in (*_OUTPUT_FIELDS, "", (spec.data.id or "").casefold())
            if taken or folded.startswith(("points_", "reason_")) or resolve_name(field, kinds) not in (None, field):
                yield Problem(f'the output name "{field}" is taken', "choose another", where, on_key=True)
            if kinds.setdefault(field, type(value)) is not type(value):
                yield Problem(f'"{field}" must be a number in every band, or text in every band', key=where)
    for (above, first), (name, second) in pairwise(bands.items()):
        for way, sign in (("score", 1), ("pd", -1), ("quantile", 1)):
            high, low = getattr(first, way), getattr(second, way)
            if high is not None and low is not None and sign * (high - low) <= 0:
                message = f'band "{name}" must be riskier than "{above}" before it'
                yield Problem(message, "list bands from the safest down", ("decision", "bands", name))


def _references(plan: Plan, with_data: bool) -> Iterator[Problem]:
    """Without data, the automatic candidates are not known, so names cannot be checked against them."""
    spec = plan.spec
    known = [candidate.name for candidate in plan.candidates]
    if not known and (with_data or not spec.model.description.fitted):
        yield Problem("there is no candidate characteristic", "list some under `characteristics`", ("characteristics",))
    if not with_data and not spec.characteristics:
        return
    named: dict[Key, str] = {("selection", "force", n): name for n, name in enumerate(spec.selection.force)}
    named |= {("selection", "exclude", n): name for n, name in enumerate(spec.selection.exclude)}
    named |= {("adjustments", n, "characteristic"): each.characteristic for n, each in enumerate(spec.adjustments)}
    named |= {("rejects", "keep", n): name for n, name in enumerate(spec.rejects.keep if spec.rejects else ())}
    for key, name in named.items():
        if resolve_name(name, known) is None and (with_data or spec.other_columns != "auto"):
            why = f" ({plan.passed_over[name]})" if name in plan.passed_over else did_you_mean(name, known)
            yield Problem(f'"{name}" is not a candidate characteristic{why}', key=key)


def _repeats(names: Sequence[str], key: Key) -> Iterator[Problem]:
    for position, name in enumerate(names):
        if name in names[:position]:
            yield Problem(f'the name "{name}" is used twice', key=(*key, position, "name"))
