"""Binds a spec to the data's columns, and finds every error that can be found without fitting."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress

from pydantic import BaseModel

from scorec.errors import Key, Problem, ScorecError
from scorec.expr.parse import names_in, resolve_name
from scorec.expr.tree import Call, Node, Type, ancestry, fields
from scorec.spec.binding.candidates import plan_candidates
from scorec.spec.binding.conflicts import find_conflicts
from scorec.spec.binding.letter_codes import listed_codes
from scorec.spec.binding.names import DataColumns, NameResolver
from scorec.spec.load import Document
from scorec.spec.plan import CandidatePlan, PassedOver, Plan, TargetPlan
from scorec.spec.sections.data import PERFORMANCE_FIELDS
from scorec.spec.spec import Spec
from scorec.support.hints import setting


def bind(document: Document, columns: DataColumns | None) -> tuple[Plan, tuple[Problem, ...]]:
    """The plan and its warnings. All errors are raised together, with those from loading the document."""
    with document.locating():
        plan, names = _bind(document, columns)
    # Keys that were set aside on loading would make the rest look incomplete.
    errors = [*document.problems, *names.errors, *([] if document.problems else find_conflicts(plan, names))]
    if errors:
        raise ScorecError(*document.locate(errors))
    return plan, document.locate(names.warnings)


def bind_what_fits(document: Document, columns: DataColumns) -> tuple[Plan, tuple[Problem, ...]]:
    """For later data, which may lack columns: a plan without the parts that do not bind, and their problems."""
    plan, names = _bind(document, columns)
    return plan, document.locate(names.errors)


def wanted_columns(document: Document) -> Callable[[str], bool]:
    """Whether the spec can have a use for a column. The others need not be read, and may hold anything."""
    spec = document.spec
    named = [spec.data.id, spec.data.date, spec.data.weight, *spec.prohibited, *spec.samples.group]
    for name, options in spec.characteristics.items():
        named += options.combine or [options.source or name]
        named += [part.source for part in options.parts.values()]
    for text in _expressions(spec):
        with suppress(ScorecError):
            named += names_in(text)
    used = {name.strip().casefold() for name in named if name}
    ignored = {name.strip().casefold() for name in spec.ignore}
    rest = spec.takes_other_columns
    return lambda name: name.casefold() in used or (rest and name.casefold() not in ignored)


def _expressions(spec: Spec) -> Iterator[str]:
    decision, target, benchmark = spec.decision, spec.target, spec.benchmark
    texts: list[object] = [*spec.derive.values(), *spec.segments.values(), decision.gain, decision.loss]
    texts += [spec.samples.holdout, spec.samples.out_of_time, spec.performance and spec.performance.opened]
    texts += [exclusion.when for exclusion in spec.exclusions] + [rule.when for rule in decision.rules]
    texts += [segment.when for segment in decision.cutoff.segments] if decision.cutoff else []
    texts += [benchmark.score, benchmark.accepted] if benchmark else []
    if target:
        texts += [target.bad, target.good, target.indeterminate, target.rejected, target.time, target.entry]
        texts += target.alternatives.values()
    return (text for text in texts if isinstance(text, str))


def _bind(document: Document, columns: DataColumns | None) -> tuple[Plan, NameResolver]:
    """The plan, without the parts that do not bind; and the resolver, which holds their problems."""
    spec = document.spec
    names = NameResolver(columns, _declared_types(spec))
    if columns is None:
        _assume_characteristics(document, names)
    names.derive(spec.derive)

    def condition(text: str | None, *key: str | int) -> Node | None:
        return names.expression(text, key, "boolean")

    id = _column(names, spec.data.id, "id", ())
    date = _column(names, spec.data.date, "date", ("date", "timestamp"))
    weight = _column(names, spec.data.weight, "weight", ("number",))
    target, target_nodes = _target(spec, names)
    share = spec.samples.holdout
    holdout = condition(share, "samples", "holdout") if isinstance(share, str) else None
    out_of_time = condition(spec.samples.out_of_time, "samples", "out_of_time")
    benchmark = accepted = None
    if spec.benchmark:
        benchmark = names.expression(spec.benchmark.score, ("benchmark", "score"), "number")
        if benchmark and spec.benchmark.higher_is == "riskier":
            benchmark = Call("neg", (benchmark,), "number")
        accepted = condition(spec.benchmark.accepted, "benchmark", "accepted")
    exclusions = [condition(each.when, "exclusions", n, "when") for n, each in enumerate(spec.exclusions)]
    deciding = _decision_conditions(spec, names)
    segments = {name: names.expression(text, ("segments", name), None) for name, text in spec.segments.items()}
    gain = names.expression(spec.decision.gain, ("decision", "gain"), "number")
    loss = names.expression(spec.decision.loss, ("decision", "loss"), "number")
    prohibited = _listed_fields(names, spec.prohibited, "prohibited")
    group = _listed_fields(names, spec.samples.group, "samples", "group")
    performance = [name for name in names.types if spec.performance and name.casefold() in PERFORMANCE_FIELDS]

    outcome = [name for name in _used(names, target_nodes) if name != date]
    reserved = dict.fromkeys(_resolved(names, columns.keys if columns else ()), PassedOver.KEY)
    reserved |= dict.fromkeys(_resolved(names, _opened_names(spec)), PassedOver.OPENED)
    reserved |= dict.fromkeys(_listed_fields(names, spec.ignore, "ignore"), PassedOver.IGNORED)
    # One field names the customer. Several are the applicant's answers, which stay candidates.
    reserved |= dict.fromkeys(group if len(group) == 1 else (), PassedOver.SAMPLES)
    reserved |= dict.fromkeys(_used(names, [benchmark, accepted]), PassedOver.BENCHMARK)
    reserved |= dict.fromkeys(_used(names, [holdout, out_of_time]), PassedOver.SAMPLES)
    reserved |= dict.fromkeys(_descendants(names, performance), PassedOver.OUTCOME_FIELD)
    reserved |= dict.fromkeys(_descendants(names, outcome), PassedOver.FROM_TARGET)
    reserved |= dict.fromkeys(outcome, PassedOver.TARGET)
    reserved |= dict.fromkeys(_descendants(names, prohibited), PassedOver.FROM_PROHIBITED)
    reserved |= dict.fromkeys(prohibited, PassedOver.PROHIBITED)
    roles = {
        id: PassedOver.ID,
        date: PassedOver.DATE,
        weight: PassedOver.WEIGHT,
        columns.file_column if columns else None: PassedOver.FILE_NAME,
    }
    reserved |= {name: role for name, role in roles.items() if name is not None}
    candidates, passed_over = plan_candidates(document, names, reserved)
    _check_uses(names, candidates, deciding, prohibited, outcome, performance)
    for position, name in enumerate(spec.outputs.pass_through):
        if resolve_name(name, performance):
            names.error(f'"{name}" is an outcome field, which production lacks', ("outputs", "pass_through", position))

    plan = Plan(
        spec=_spelt_as_the_columns(spec, [*names.inputs, *filter(None, [id])]),
        columns=names.inputs,
        derived=names.derived,
        id=id,
        date=date,
        weight=weight,
        exclusions=tuple(exclusions),
        target=target,
        holdout=holdout or (0.0 if isinstance(share, str) else share),
        out_of_time=out_of_time,
        candidates=tuple(candidates),
        passed_over=passed_over,
        prohibited=tuple(name for name in prohibited if name in names.types),
        rules=tuple(node for key, node in deciding.items() if key[1] == "rules"),
        cutoff_segments=tuple(node for key, node in deciding.items() if key[1] == "cutoff"),
        segments={name: node for name, node in segments.items() if node},
        gain=gain,
        loss=loss,
        benchmark=benchmark,
        benchmark_accepted=accepted,
        codes=names.codes,
        group=tuple(name for name in group if name in names.types),
        joined=columns.joined if columns else {},
    )
    return plan, names


def _declared_types(spec: Spec) -> dict[str, Type]:
    """What the spec alone says of its columns."""
    joined = {join.rename.get(name, name): type for join in spec.data.join for name, type in join.types.items()}
    return {**joined, **spec.data.types, **dict.fromkeys(PERFORMANCE_FIELDS if spec.performance else (), "number")}


def _opened_names(spec: Spec) -> list[str]:
    with suppress(ScorecError):
        return list(names_in(spec.performance.opened)) if spec.performance and spec.performance.opened else []
    return []


def _resolved(names: NameResolver, written: Iterable[str]) -> list[str]:
    known = dict.fromkeys([*names.types, *(names.columns.names if names.columns else ())])
    return [found for name in written if (found := resolve_name(name, known))]


def _spelt_as_the_columns(spec: Spec, columns: Sequence[str]) -> Spec:
    """Later stages look these names up exactly, so one that differs in letter case would be passed over."""
    known = dict.fromkeys([*columns, *spec.outputs.pass_through])

    def respelt(section: BaseModel, *keys: str) -> BaseModel:
        update = {}
        for key in keys:
            written = getattr(section, key)
            found = {name: resolve_name(name, known) or name for name in written}
            if any(name != found[name] for name in written):
                # Where both spellings are written, the exact one counts.
                update[key] = {name if found[name] in written else found[name]: written[name] for name in written}
        return section.model_copy(update=update)

    sections = {"about": respelt(spec.about, "sources"), "outputs": respelt(spec.outputs, "columns", "stored_as")}
    return spec.model_copy(update=sections)


def _assume_characteristics(document: Document, names: NameResolver) -> None:
    """Without data, hand-set groups are the best evidence of a column's type, so they go before the expressions."""
    spec = document.spec
    for name, listed in listed_codes(spec).items():
        if listed.is_number:
            column = resolve_name(name, names.inputs) or name
            names.inputs[column], names.codes[column] = "number", listed.codes
    trial = NameResolver(None, {**names.inputs})
    plan_candidates(document, trial, {})
    stated = {options.source or name for name, options in spec.characteristics.items() if options.groups}
    names.inputs |= {n: t for n, t in trial.inputs.items() if n in stated and not resolve_name(n, spec.derive)}


def _column(names: NameResolver, name: str | None, role: str, types: Sequence[Type]) -> str | None:
    key = ("data", role)
    if name is None or (not types and names.columns is None):
        return name
    found = names.field(name, key, assume=types[0] if types else "text")
    if found in names.derived and role == "id":
        names.error("the id must be a column of the data, not a derived field", key)
    elif found and types and names.types.get(found) not in types:
        hint = f"if it was read as the wrong type, set {setting('data.types', {found: types[0]})}"
        names.error(f'the {role} column "{found}" is {names.types.get(found)}, not a {types[0]}', key, hint)
    else:
        return found
    return None


def _target(spec: Spec, names: NameResolver) -> tuple[TargetPlan | None, list[Node | None]]:
    """The target, unless a part of it failed; and all its trees, whose columns are no candidates."""
    target = spec.target
    if target is None:
        return None, []
    texts = {part: getattr(target, part) for part in ("bad", "indeterminate", "good", "rejected", "time", "entry")}
    nodes = {
        part: names.expression(text, ("target", part), "number" if part in ("time", "entry") else "boolean")
        for part, text in texts.items()
    }
    others = {
        n: names.expression(text, ("target", "alternatives", n), "boolean") for n, text in target.alternatives.items()
    }
    trees = [*nodes.values(), *others.values()]
    survival = spec.model.description.family == "survival"
    needed = ("bad", "indeterminate", "good", *(("time", "entry") if survival else ()))
    if nodes["bad"] is None or any(texts[part] and nodes[part] is None for part in needed):
        return None, trees
    return TargetPlan(
        bad=nodes["bad"],
        indeterminate=nodes["indeterminate"],
        good=nodes["good"],
        rejected=nodes["rejected"],
        time=nodes["time"] if survival else None,
        entry=nodes["entry"] if survival else None,
        horizon=target.horizon if survival else None,
        alternatives={name: node for name, node in others.items() if node},
        unmodelled_time=None if survival else nodes["time"],
    ), trees


def _decision_conditions(spec: Spec, names: NameResolver) -> dict[Key, Node]:
    """The conditions of the rules, then of the cut-offs' segments."""
    decision = spec.decision
    texts: dict[Key, str] = {("decision", "rules", n, "when"): rule.when for n, rule in enumerate(decision.rules)}
    for n, segment in enumerate(decision.cutoff.segments if decision.cutoff else ()):
        texts["decision", "cutoff", "segments", n, "when"] = segment.when
    nodes = {key: names.expression(text, key, "boolean", with_score=key[1] == "rules") for key, text in texts.items()}
    clash = resolve_name("score", [*names.types, *(names.columns.names if names.columns else ())])
    for key, node in nodes.items():
        if clash and node and key[1] == "rules" and resolve_name("score", names_in(texts[key])):
            message = f'in a rule, score is the card\'s own score, not the field "{clash}"'
            names.warnings.append(Problem(message, "to use the field, derive a copy under another name", key))
    return {key: node for key, node in nodes.items() if node}


def _listed_fields(names: NameResolver, listed: Sequence[str], *section: str) -> list[str]:
    return [found for n, name in enumerate(listed) if (found := names.field(name, (*section, n), assume="text"))]


def _used(names: NameResolver, nodes: Iterable[Node | None]) -> list[str]:
    return ancestry((name for node in nodes if node for name in fields(node)), names.derived)


def _descendants(names: NameResolver, sources: Iterable[str]) -> list[str]:
    tainted = dict.fromkeys(sources)
    for name, node in names.derived.items():
        if any(used in tainted for used in fields(node)):
            tainted[name] = None
    return list(tainted)


def _check_uses(
    names: NameResolver,
    candidates: Sequence[CandidatePlan],
    deciding: dict[Key, Node],
    prohibited: list[str],
    outcome: list[str],
    performance: list[str],
) -> None:
    """Nothing that decides may rest on a prohibited field or an outcome field; one of the target's is suspect."""
    users = {candidate.key: candidate.fields for candidate in candidates if candidate.key}
    users |= {key: fields(node) for key, node in deciding.items()}
    for key, used in users.items():
        on_key = key[0] == "characteristics"
        for name in ancestry(used, names.derived):
            if name in prohibited:
                chain = "" if name in used else f" (through {' <- '.join(_chain(names, used, name))})"
                names.error(f'this uses the prohibited field "{name}"{chain}', key, on_key=on_key)
            elif name in performance:
                message = f'this uses "{name}", an outcome field, which is not known when someone applies'
                names.error(message, key, on_key=on_key)
            elif name in outcome and on_key:
                message = f'this characteristic uses "{name}", which the target uses too'
                names.warnings.append(Problem(message, "is it known when the card is used?", key, on_key=True))


def _chain(names: NameResolver, used: Sequence[str], source: str) -> list[str]:
    if source in used:
        return [source]
    step = next(name for name in used if source in ancestry([name], names.derived))
    return [step, *_chain(names, fields(names.derived[step]), source)]
