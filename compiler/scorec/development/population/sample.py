"""The rows that a card is learnt from."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.development.population.outcome import Outcome
from scorec.development.population.rare_values import Disclosure
from scorec.development.population.rules import event_tree, modelled_outcomes, month_of
from scorec.errors import ScorecError
from scorec.expr.columns import Codes, Floats, Mask, Table
from scorec.expr.evaluate import evaluate
from scorec.expr.tree import Field
from scorec.spec.plan import Plan
from scorec.stats.rates import EffectiveScale, kish_scale, ratio

_NOTHING_LISTED = Disclosure()


@dataclass(frozen=True)
class Counts:
    """Weighted counts for each bin of a characteristic."""

    goods: Floats
    indeterminates: Floats
    bads: Floats
    immature: Floats

    @staticmethod
    def of(table: Floats) -> "Counts":
        """From an array with a row for each bin and a column for each Outcome."""
        outcomes = (Outcome.GOOD, Outcome.INDETERMINATE, Outcome.BAD, Outcome.IMMATURE)
        return Counts(*(table[:, outcome].astype(np.float64) for outcome in outcomes))


@dataclass(frozen=True)
class Survival:
    """Each row's time to default, or else the time for which it was observed."""

    time: Floats
    event: Mask  # also a default after the horizon, whose outcome at the horizon is good
    entry: Floats | None
    horizon: float


@dataclass(frozen=True)
class Sample:
    """Rows with an outcome and a positive weight.

    Indeterminates are here only for a three-class model (otherwise they were dropped or recoded), and immature
    accounts only for a survival model.
    """

    table: Table  # columns and derived fields
    outcome: Codes
    weight: Floats
    sampling_weights: bool = False  # the weights are not frequencies, so errors must be robust
    period: Codes | None = None  # months since the year 0, from `data.date`; -1 where it is missing
    survival: Survival | None = None
    seed: int = 1
    disclosure: Disclosure = _NOTHING_LISTED
    repeated: Mask | None = None  # the second copy of a reject that stands here as both bad and good
    id_hashes: Codes | None = None  # see `split.py`; -1 for a reject
    groups: Codes | None = None  # the hashes of `samples.group`
    inferred: Mask | None = None  # the rejects, whose outcomes are assumed
    uplift: Floats | None = None  # the part of each weight by which an accepted account stands for rejects
    good_weight: float = 1.0  # what a stated bad rate has yet to multiply the goods' weights by; see `restored`
    thinning: Floats | None = None  # the part of each weight that it has given
    # Set where these rows were drawn from a larger table, whose engine then does the counting.
    engine_counts: Callable[[Characteristic], Counts] | None = None

    @cached_property
    def unweighted(self) -> bool:
        return bool((self.weight == 1).all())

    @property
    def are_frequencies(self) -> bool:
        """Whether each weight is a number of rows that were observed."""
        return not self.sampling_weights and self.uplift is None and self.thinning is None

    @cached_property
    def restored(self) -> "Sample":
        """With the weight that thinned goods have in the population."""
        if self.good_weight == 1:
            return self
        thinning = np.where(self.survival.event if self.survival else self.outcome == Outcome.BAD, 1, self.good_weight)
        return replace(self, weight=self.weight * thinning, thinning=thinning, good_weight=1.0, engine_counts=None)

    @cached_property
    def sampling_scale(self) -> EffectiveScale:
        """Undoes the sampling weights of each class."""
        if not self.sampling_weights and self.thinning is None:
            return EffectiveScale()
        bad, weight, variance = self.outcome == Outcome.BAD, self._own_weight, self._own_variance
        return EffectiveScale(*(ratio(weight[rows].sum(), variance[rows].sum()) or 1.0 for rows in (~bad, bad)))

    @cached_property
    def effective_scale(self) -> EffectiveScale:
        """For a test of goods against bads."""
        scale = self.sampling_scale
        return EffectiveScale(scale.goods * self._uplift_scale, scale.bads * self._uplift_scale)

    @cached_property
    def likelihood_scale(self) -> float:
        """The one factor on all weights by which a likelihood holds as much evidence as the rows do."""
        scale = self.effective_scale
        if scale.goods == scale.bads:
            return scale.bads
        bads = float(self.weight[self.outcome == Outcome.BAD].sum())
        goods = float(self.weight.sum()) - bads
        return (goods + bads) / (bads / scale.goods + goods / scale.bads)

    @cached_property
    def row_scale(self) -> float:
        """For a test that does not look at the outcome."""
        return (ratio(self._own_weight.sum(), self._own_variance.sum()) or 1.0) * self._uplift_scale

    @property
    def variance(self) -> Floats:
        """What each row adds to the variance of a weighted sum."""
        return self._own_variance if self.uplift is None else self._own_variance * self.uplift**2

    @property
    def _own_variance(self) -> Floats:
        if self.sampling_weights:
            return self._own_weight**2
        return self._own_weight if self.thinning is None else self._own_weight * self.thinning

    @property
    def _own_weight(self) -> Floats:
        return self.weight if self.uplift is None else self.weight / self.uplift

    @property
    def _uplift_scale(self) -> float:
        return 1.0 if self.uplift is None else kish_scale(self.weight) / kish_scale(self._own_weight)

    def known_counts(self, bins: Codes, counts: Counts) -> tuple[Floats, Floats]:
        """The effective goods and bads of each bin, without inferred outcomes. `counts` are those of all outcomes."""
        if self.inferred is not None:
            counts = Counts.of(self._tally(bins, len(counts.goods), self.weight * ~self.inferred))
        return self.effective_scale.counts(counts.goods, counts.bads)

    def count(self, characteristic: Characteristic, bins: Codes) -> Counts:
        """The counts of each bin in all of development. `bins` is `characteristic.assign(self.table)`."""
        if self.engine_counts:
            return self.engine_counts(characteristic)
        return Counts.of(self._tally(bins, len(characteristic.bins), None if self.unweighted else self.weight))

    def _tally(self, bins: Codes, size: int, weight: Floats | None) -> Floats:
        cells = bins.astype(np.intp) * len(Outcome) + self.outcome
        return np.bincount(cells, weight, size * len(Outcome)).reshape(-1, len(Outcome)).astype(np.float64)

    def take(self, rows: Codes) -> "Sample":
        """The rows at these positions, which count only for themselves."""
        survival = self.survival
        if survival:
            entry = None if survival.entry is None else survival.entry[rows]
            survival = Survival(survival.time[rows], survival.event[rows], entry, survival.horizon)
        return replace(
            self,
            table=self.table.take(rows),
            outcome=self.outcome[rows],
            weight=self.weight[rows],
            period=None if self.period is None else self.period[rows],
            survival=survival,
            repeated=None if self.repeated is None else self.repeated[rows],
            id_hashes=None if self.id_hashes is None else self.id_hashes[rows],
            groups=None if self.groups is None else self.groups[rows],
            inferred=None if self.inferred is None else self.inferred[rows],
            thinning=None if self.thinning is None else self.thinning[rows],
            uplift=None if self.uplift is None else self.uplift[rows],
            engine_counts=None,
        )


def make_sample(
    plan: Plan,
    table: Table,
    outcome: Codes,
    weight: Floats,
    id_hashes: Codes | None = None,
    groups: Codes | None = None,
) -> Sample:
    """`outcome` is as the target gives it; indeterminates are recoded here if the spec asks for that."""
    learnt = modelled_outcomes(plan)
    recoded = np.array([learnt.get(each, each) for each in Outcome], np.int8)[outcome]
    period = None
    if plan.date:
        period = np.nan_to_num(evaluate(month_of(Field(plan.date, plan.types[plan.date])), table).values, nan=-1)
    return Sample(
        table=table,
        outcome=recoded,
        weight=weight,
        sampling_weights=plan.weight is not None and plan.spec.data.weight_kind == "sampling",
        period=None if period is None else period.astype(np.int32),
        survival=None if (outcome == Outcome.REJECTED).any() else _survival(plan, table, recoded),
        seed=plan.spec.samples.seed,
        disclosure=Disclosure.of(plan),
        id_hashes=id_hashes,
        groups=groups,
    )


def _survival(plan: Plan, table: Table, outcome: Codes) -> Survival | None:
    target = plan.target
    if target is None or target.time is None or target.horizon is None:
        return None
    time = evaluate(target.time, table).values
    entry = np.nan_to_num(evaluate(target.entry, table).values) if target.entry else None
    if negative := int((time < 0).sum()):
        hint = "correct them, or leave them out under `exclusions`"
        raise ScorecError(f"the time is negative in {negative:,} rows", hint=hint, key=("target", "time"))
    if entry is not None and (late := int((entry >= time).sum())):
        raise ScorecError(f"the entry time is not before the time in {late:,} rows", key=("target", "entry"))
    return Survival(time, evaluate(event_tree(plan), table).true | (outcome == Outcome.BAD), entry, target.horizon)
