"""Resolves the spec's cut-offs and bands to scores."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from scorec.card.card import Scorecard
from scorec.card.policy import Band, Cutoff
from scorec.card.watches import NO_WARNING
from scorec.development.inputs import BuildInputs
from scorec.development.population.count_table import CountTable
from scorec.development.population.population import GroupBy
from scorec.development.population.rules import first_true
from scorec.development.strategy.scaling import lowest_passing
from scorec.development.strategy.thresholds import ScoreDistribution, lowest_with_pd, resolve_threshold
from scorec.errors import Key, Problem, ScorecError
from scorec.expr.columns import Floats
from scorec.expr.render import render
from scorec.expr.tree import Node, Output
from scorec.spec.sections.decision import CutoffSpec, SegmentCutoff
from scorec.stats.rates import shares


def resolve_cutoffs(inputs: BuildInputs, card: Scorecard) -> tuple[tuple[Cutoff, ...], tuple[Problem, ...]]:
    """The cut-offs, and warnings. `card` has its rules but no cut-off yet."""
    plan = inputs.plan
    general = plan.spec.decision.cutoff
    if general is None:
        return (), ()
    stated: list[SegmentCutoff | CutoffSpec] = [*general.segments, general]
    thresholds = [threshold for each in stated for threshold in (each, each.refer) if threshold]
    needs_data = any(threshold.score is None and threshold.pd is None for threshold in thresholds)
    distributions = _distributions(inputs, card) if needs_data else None
    cutoffs, warnings = [], []
    for position, each in enumerate(stated):
        key: Key = ("decision", "cutoff") if each is general else ("decision", "cutoff", "segments", position)
        distribution = distributions[position] if distributions else None
        accept = resolve_threshold(each, card, distribution, key)
        refer = resolve_threshold(each.refer, card, distribution, (*key, "refer")) if each.refer else None
        if refer is not None and refer >= accept:
            message = (
                f"the refer zone must start below the cut-off of {card.printed(accept)}, not at {card.printed(refer)}"
            )
            raise ScorecError(message, key=(*key, "refer"))
        if accept <= card.score_range[0]:
            message = f"every applicant passes this cut-off: the lowest score is {card.printed(card.score_range[0])}"
            warnings.append(Problem(message, key=key))
        if isinstance(each, SegmentCutoff):
            when = render(plan.cutoff_segments[position])
            cutoffs.append(Cutoff(segment=each.name, when=when, accept=accept, refer=refer))
        else:
            cutoffs.append(Cutoff(segment=None, when=None, accept=accept, refer=refer))
    return tuple(cutoffs), tuple(warnings)


def resolve_bands(inputs: BuildInputs, card: Scorecard) -> tuple[Band, ...]:
    """Each band with its lowest score, from the safest down."""
    stated = inputs.plan.spec.decision.bands
    by_quantile = any(band.quantile is not None for band in stated.values())
    scores, parts = score_shares(inputs, card) if by_quantile else (np.empty(0), np.empty(0))
    bands: list[Band] = []
    for name, band in stated.items():
        key = ("decision", "bands", name)
        lowest = None
        if band.score is not None:
            lowest = lowest_passing(band.score, card.unit)
        elif band.pd is not None and band.pd < 1:
            # A master scale may have grades that this card never gives.
            lowest = lowest_with_pd(card, band.pd, key)
        elif band.quantile:
            if not len(scores):
                raise ScorecError("a quantile is found from data, and there is none", hint="give a `score`", key=key)
            lowest = int(scores[np.argmin(np.abs(np.cumsum(parts) - parts - band.quantile))])
        if lowest is not None and abs(lowest) > 10**9:
            raise ScorecError(f'no score has the PD of band "{name}"', key=key)
        if bands and (bands[-1].lowest is None or (lowest is not None and lowest >= bands[-1].lowest)):
            message = f'band "{name}" has no scores of its own below "{bands[-1].name}"'
            raise ScorecError(message, hint="use fewer bands, or more `scaling.decimals`", key=key)
        outputs = {
            field: value.strip(" ") if isinstance(value, str) else value for field, value in band.outputs.items()
        }
        bands.append(Band(name=name, lowest=lowest, outputs={f: value for f, value in outputs.items() if value != ""}))
    return tuple(bands)


def score_shares(inputs: BuildInputs, card: Scorecard) -> tuple[Floats, Floats]:
    """The scores of development, ascending in integer points, and the share of applicants at each."""
    distribution = count_development(inputs, card).distribution()
    return np.round(distribution.values * card.unit), shares(distribution.applicants)


def count_development(
    inputs: BuildInputs,
    card: Scorecard,
    by: Mapping[str, GroupBy] | None = None,
    sums: Mapping[str, Node] | None = None,
) -> CountTable:
    """Development by `score`, without the cells that have no weight."""
    counts = inputs.definition.count(inputs.population.scored(card), {"score": Output("score"), **(by or {})}, sums)
    return counts.where(counts["weight"] > 0).development


def _distributions(inputs: BuildInputs, card: Scorecard) -> Sequence[ScoreDistribution]:
    """One for each segment, and a last for everyone else."""
    plan = inputs.plan
    others = len(plan.cutoff_segments)
    segment = first_true([(condition, n) for n, condition in enumerate(plan.cutoff_segments)], others)
    by: dict[str, GroupBy] = {"segment": segment, "decision": Output("decision", "text")}
    if card.on_warning:
        by["no_warning"] = NO_WARNING
    counts = count_development(
        inputs, card, by, {"gain": plan.gain, "loss": plan.loss} if plan.gain and plan.loss else {}
    )
    return [_distribution(counts.where(counts["segment"] == position), card.unit) for position in range(others + 1)]


def _distribution(counts: CountTable, unit: int) -> ScoreDistribution:
    everyone = counts.distribution()
    size = len(everyone.values)
    by_rule = counts["decision"] == "accept"
    # No cut-off accepts an applicant whom a warning refers.
    eligible = by_rule | (pd.isna(counts["decision"]) & (counts.columns.get("no_warning", 1) == 1))
    accepted = counts.where(eligible).accepted(np.where(by_rule, size, everyone.positions)[eligible], size + 1)
    return ScoreDistribution(np.round(everyone.values * unit).astype(np.int64), everyone, accepted)
