"""Puts a card together, in the order in which its parts depend on each other."""

from scorec.card.card import Derived, Input, Scorecard
from scorec.card.policy import Rule
from scorec.development.inputs import BuildInputs
from scorec.development.result import Development, FitSummary
from scorec.development.strategy.adjustments import adjust
from scorec.development.strategy.cutoffs import resolve_bands, resolve_cutoffs
from scorec.development.strategy.reasons import with_reasons
from scorec.development.strategy.scaling import Scaled
from scorec.development.strategy.seen import survey
from scorec.development.strategy.storage import source_record, with_storage
from scorec.errors import ScorecError
from scorec.expr.render import render
from scorec.expr.tree import fields
from scorec.spec.plan import Plan

# The search for probes keeps a bit for each score from the lowest to the highest.
MAX_SCORES = 100_000_000


def assemble(inputs: BuildInputs, scaled: Scaled, summary: FitSummary) -> Development:
    """First what development saw, then adjustments, cut-offs and bands on the adjusted scores, and the reasons."""
    plan, population = inputs.plan, inputs.population
    stored, unconverted = with_storage(inputs, bare_card(plan, scaled))
    surveyed = survey(plan, population, stored)
    plain = surveyed.card
    card, adjustments = adjust(plan, plain)
    low, high = card.score_range
    if high - low > MAX_SCORES:
        message = f"scores from {card.printed(low)} to {card.printed(high)} make more than {MAX_SCORES:,} steps"
        raise ScorecError(message, hint="use fewer decimals, or a narrower scale", key=("scaling",))
    cutoffs, warnings = resolve_cutoffs(inputs, card)
    strategy = {"cutoffs": cutoffs, "bands": resolve_bands(inputs, card)}
    return Development(
        plan=plan,
        source=source_record(inputs, card),
        population=population,
        definition=inputs.definition,
        card=with_reasons(inputs, card.model_copy(update=strategy)),
        candidates=summary.candidates,
        model=summary.model,
        selection=summary.selection,
        scaling=scaled.record,
        adjustments=adjustments,
        unadjusted=plain.model_copy(update=strategy) if adjustments else None,
        rejects=summary.rejects,
        solution=summary.solution,
        out_of_fold=summary.out_of_fold,
        own_warnings=surveyed.record,
        warnings=(*inputs.warnings, *summary.warnings, *unconverted, *surveyed.warnings, *warnings),
    )


def bare_card(plan: Plan, scaled: Scaled) -> Scorecard:
    """A card that scores and applies the rules, with only the inputs and derived fields that it will need."""
    spec = plan.spec
    read = [name for characteristic in scaled.characteristics for name in characteristic.fields]
    read += [name for node in (*plan.rules, *plan.cutoff_segments) for name in fields(node)]
    needed = plan.ancestry(read)
    inputs = [
        Input(
            name=name,
            type=plan.columns[name],
            missing=() if plan.columns[name] == "text" else plan.missing_in(name),
            codes=plan.codes.get(name, ()),
        )
        for name in needed
        if name not in plan.derived
    ]
    derived = [
        Derived(name=name, type=node.type, expression=render(node))
        for name, node in plan.derived.items()
        if name in needed
    ]
    rules = [
        Rule(name=rule.name, when=render(node), then=rule.then)
        for rule, node in zip(spec.decision.rules, plan.rules, strict=True)
    ]
    band_fields = [name for band in spec.decision.bands.values() for name in band.outputs]
    own_columns = [plan.id or "", *spec.outputs.pass_through, *band_fields]
    return Scorecard(
        name=spec.name,
        id=plan.id,
        inputs=tuple(inputs),
        derived=tuple(derived),
        decimals=spec.scaling.decimals,
        base_points=scaled.base_points,
        characteristics=scaled.characteristics,
        probability=scaled.probability and scaled.probability.with_p_bad(unless_among=own_columns),
        rules=tuple(rules),
        reasons=spec.reasons.count,
        outputs=spec.outputs,
        on_warning=spec.decision.on_warning,
    )
