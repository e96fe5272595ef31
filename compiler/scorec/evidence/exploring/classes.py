"""What a candidate is counted by: its fine classes, its bins, and the bars of its distribution."""

from bisect import bisect_right
from dataclasses import dataclass, replace

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import Category, CategoryClassing, NumberClassing
from scorec.card.seen import FEWEST_ROWS
from scorec.development.classing.binned import Binned
from scorec.development.classing.classify import class_candidate
from scorec.development.classing.combine import cross_of
from scorec.development.classing.fine import even_classes, fine_classes, ordinary_values, roundest
from scorec.development.classing.layout import is_categorical, is_hand_set, special_numbers, with_cuts, with_groups
from scorec.development.population.outcome import Outcome
from scorec.development.population.sample import Sample
from scorec.development.population.scored import DefinedPopulation
from scorec.development.strategy.fixed import typed_points
from scorec.errors import Problem, ScorecError
from scorec.evidence.measures.bins import with_deciles
from scorec.expr.columns import Floats
from scorec.expr.tree import Field
from scorec.records.reports.explore import BinOrigin
from scorec.reports.charts.scale import Axis, fit_scale
from scorec.reports.wording.exploring import NO_CROSS, classing_failure
from scorec.spec.plan import CandidatePlan
from scorec.stats.quantiles import Quantiles

_PERCENTILES = (1, 25, 50, 75, 99)
_BARS = 32
_RANGES, _LARGEST_CATEGORIES = 5, 8


@dataclass(frozen=True)
class CandidateClasses:
    """Each characteristic is None where it does not apply, or could not be made."""

    plan: CandidatePlan
    fine: Characteristic | None = None
    bars: Characteristic | None = None
    percentiles: tuple[tuple[int, float], ...] = ()
    whole: bool = False
    categories: int | None = None
    coarse: Characteristic | None = None
    origin: BinOrigin | None = None
    ranges: Characteristic | None = None
    fault: str | None = None
    leak: str | None = None
    warnings: tuple[Problem, ...] = ()

    @property
    def bin_of_class(self) -> list[int | None]:
        """For each fine class, the position of the bin that holds it."""
        if self.fine is None or self.coarse is None:
            return [None] * len(self.fine.bins if self.fine else ())
        own, wide = self.fine.classings[0], self.coarse.classings[0]
        cells = [bin.cells[0] for bin in self.fine.bins]
        if not self.plan.parts:
            # Both end in the same special, missing and other classes.
            firsts = [cell + wide.size - own.size for cell in range(own.size)]
            if isinstance(own, NumberClassing) and isinstance(wide, NumberClassing):
                firsts[: len(own.cuts) + 1] = [0, *(bisect_right(wide.cuts, cut) for cut in own.cuts)]
            elif isinstance(own, CategoryClassing) and isinstance(wide, CategoryClassing):
                listed = wide.listed
                firsts[: len(own.groups)] = [listed.get(group[0], wide.other_class) for group in own.groups]
            cells = [firsts[cell] for cell in cells]
        bin_of_cell = self.coarse.bin_of_cell
        return [bin_of_cell[cell] for cell in cells]


def classes_of(plan: CandidatePlan, sample: Sample, population: DefinedPopulation) -> CandidateClasses:
    """As far as the classing gets. A step that fails gives the `fault`, and costs no other candidate anything."""
    classes = CandidateClasses(plan)
    if not all(map(is_hand_set, plan.parts)) and not _has_both_classes(sample):
        return replace(classes, fault=NO_CROSS)
    try:
        fine = Binned.of(cross_of(plan, sample), sample) if plan.parts else fine_classes(plan, sample)
        classes = replace(classes, fine=fine.characteristic)
        if not plan.parts:
            classes = replace(_with_values(classes, sample), ranges=_ranges(plan, fine, sample, population))
        classes = _with_bins(classes, sample, population)
    except ScorecError as error:
        return replace(classes, fault=error.problems[0].message, warnings=error.problems)
    except (ArithmeticError, ValueError) as error:
        fault = classing_failure(error)
        return replace(classes, fault=fault, warnings=(Problem(f'"{plan.name}": {fault}', key=plan.key, on_key=True),))
    if classes.coarse is None or plan.parts:
        return classes
    parted = len(set(classes.bin_of_class[: fine.ordinary])) > 1
    classes = replace(classes, fine=nested(plan, fine.characteristic, classes.coarse))
    return replace(classes, ranges=None) if parted else classes


def _has_both_classes(sample: Sample) -> bool:
    return all((sample.outcome == each).any() for each in (Outcome.GOOD, Outcome.BAD))


def _with_bins(classes: CandidateClasses, sample: Sample, population: DefinedPopulation) -> CandidateClasses:
    plan = classes.plan
    origin: BinOrigin = "spec" if is_hand_set(plan) else "automatic"
    if not population.plan.spec.model.description.fitted:
        scaled, _ = typed_points(replace(population.plan, candidates=(plan,)))
        bins, origin = scaled.characteristics[0], "spec"
    elif origin == "spec" or _has_both_classes(sample):
        candidate = class_candidate(plan, sample)
        fault = str(candidate.unusable) if candidate.unusable else None
        classes = replace(classes, fault=fault, warnings=candidate.warnings)
        bins = candidate.characteristic
    else:
        return classes
    return replace(classes, coarse=with_deciles(population, [bins])[0], origin="linear" if bins.line else origin)


def nested(plan: CandidatePlan, fine: Characteristic, coarse: Characteristic) -> Characteristic:
    """The fine classes, split wherever the bins part one of them, as those set by hand may."""
    own, wide = fine.classings[0], coarse.classings[0]
    if isinstance(own, NumberClassing) and isinstance(wide, NumberClassing):
        return with_cuts(plan, sorted({*own.cuts, *wide.cuts}))
    assert isinstance(own, CategoryClassing) and isinstance(wide, CategoryClassing)
    level_of, group_of = own.listed, wide.listed
    named = [category for level in own.groups[: fine.rare_class] for category in level]
    # What a group lists and is too rare for a class of its own stays together.
    rare = [category for group in wide.groups for category in group if category not in level_of]
    groups: dict[tuple[int | None, int | None], list[Category]] = {}
    for category in (*named, *rare):
        groups.setdefault((level_of.get(category), group_of.get(category)), []).append(category)
    return with_groups(plan, list(groups.values()), plan.options.rare)


def _ranges(plan: CandidatePlan, fine: Binned, sample: Sample, population: DefinedPopulation) -> Characteristic | None:
    """A few classes in which a shift shows, whatever the bad rates."""
    classing = fine.characteristic.classings[0]
    if isinstance(classing, NumberClassing):
        ranges = even_classes(plan, sample, _RANGES)
        is_cut = ranges.classings[0].size > with_cuts(plan, ()).classings[0].size
        return ranges if is_cut else _around_constant(plan, sample, population)
    if not fine.ordinary:
        return None
    largest = np.argsort(-fine.rows[: fine.ordinary], kind="stable")[:_LARGEST_CATEGORIES]
    return with_groups(plan, [classing.groups[position] for position in sorted(largest)])


def _around_constant(plan: CandidatePlan, sample: Sample, population: DefinedPopulation) -> Characteristic | None:
    """Development's one value, apart from any lower or higher ones in the rest of the population."""
    own = ordinary_values(plan, sample)[np.isin(sample.outcome, (Outcome.GOOD, Outcome.BAD))]
    if np.isnan(own).all():
        return None
    low, high = float(np.nanmin(own)), float(np.nanmax(own))
    (counts,) = population.count_unscored([Field(plan.field, "number")])
    values = counts["key"][~np.isin(counts["key"], special_numbers(plan))]
    below, above = values[values < low], values[values > high]
    gaps = [(float(below.max()), low)] if len(below) else []
    gaps += [(high, float(above.min()))] if len(above) else []
    return with_cuts(plan, [roundest(*gap, plan.options.closed) for gap in gaps]) if gaps else None


def _with_values(classes: CandidateClasses, sample: Sample) -> CandidateClasses:
    """With what describes the raw values. No letter code is among them, since each is a special code."""
    plan = classes.plan
    if is_categorical(plan):
        column = sample.table[plan.field]
        return replace(classes, categories=len(np.unique(column.values[~column.missing])))
    values = ordinary_values(plan, sample)
    found = Quantiles.of(values, None if sample.unweighted else sample.weight, np.array(_PERCENTILES) / 100).quantiles
    # A value with few rows beyond it is as good as one applicant's own.
    shown = {
        percent: value
        for percent, value in zip(_PERCENTILES, found.tolist(), strict=False)
        if min(np.count_nonzero(values <= value), np.count_nonzero(values >= value)) >= FEWEST_ROWS
    }
    if not shown:
        return classes
    closed_left = replace(plan, options=plan.options.model_copy(update={"closed": "left"}))
    percentiles = tuple((percent, float(f"{value:.4g}")) for percent, value in shown.items())
    values = values[~np.isnan(values)]
    whole = bool((values == np.floor(values)).all())
    return replace(classes, bars=with_cuts(closed_left, _edges(values, whole)), percentiles=percentiles, whole=whole)


def _edges(values: Floats, whole: bool) -> list[float]:
    """Round and equally far apart, around all but the furthest hundredth on each side."""
    beyond = min(max(len(values) // 100, FEWEST_ROWS), len(values) // 2)
    low, high = np.partition(values, [beyond, -beyond - 1])[[beyond, -beyond - 1]].tolist()
    edges = [edge for edge, _ in fit_scale(Axis("", whole=whole), [low, high], _BARS).ticks]
    edges = [float(f"{edge:.12g}") for edge in (*edges, 2 * edges[-1] - edges[-2])]
    return sorted(set(edges if edges[-2] <= high else edges[:-1]))
