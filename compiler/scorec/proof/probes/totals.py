"""Probes that take the whole row: scores beside each threshold, and reasons that tie."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from scorec.expr.columns import Codes, Floats, Mask
from scorec.expr.tree import Call, Output, fields
from scorec.proof.probes.conditions import Condition, tests_in
from scorec.proof.probes.edges import edges_of
from scorec.proof.probes.goals import Goal, RowTest, all_of, is_true, never
from scorec.proof.probes.rows import ProbeRows

_MOST_OPTIONS = 200


@dataclass(frozen=True)
class _Threshold:
    """A score at which a band, a cut-off or a rule gives another result."""

    place: str
    score: int
    matters: RowTest  # in the rows where it is what decides
    fields: Sequence[str]  # which that depends on


@dataclass(frozen=True)
class _InputGroup:
    """Inputs that no other group reads, and for each sum of points that they can give, a row of the pool that does."""

    columns: list[int]
    donors: dict[int, int]


def score_goals(pool: ProbeRows, conditions: Sequence[Condition]) -> tuple[list[Goal], list[Floats]]:
    """The nearest scores that can occur on each side of each threshold, and the extremes; with rows that have them."""
    card = pool.space.card
    goals = []
    made = []
    free = _ReachableScores(pool, _input_groups(pool, (), np.ones(len(pool), bool)))

    def aim(
        name: str, reachable: _ReachableScores, score: int | None, matters: RowTest, optional: bool = False
    ) -> None:
        test = never if score is None else all_of([lambda rows: rows.totals.score == score, matters])
        goals.append(Goal(name, pool.space.all_columns, test, optional=optional))
        if score is not None:
            made.append(reachable.row(score))

    for each in _thresholds(pool, conditions):
        reachable = free
        if each.matters is not _always:
            reachable = _ReachableScores(
                pool, _input_groups(pool, each.fields, each.matters(pool.as_if_scored(each.score)))
            )
        shown = card.printed(each.score)
        aim(f"{each.place}: a score just below {shown}", reachable, reachable.below(each.score), each.matters)
        aim(f"{each.place}: a score of {shown} or just above", reachable, reachable.above(each.score - 1), each.matters)
        aim(f"{each.place}: a score above {shown}", reachable, reachable.above(each.score), each.matters, optional=True)
    low, high = card.score_range
    aim("the lowest score", free, free.above(low - 1), _always)
    aim("the highest score", free, free.below(high + 1), _always)
    return goals, made


def reason_goals(pool: ProbeRows) -> tuple[list[Goal], list[Floats]]:
    """Each reason given, tied with a later one where their shortfalls can be equal; with rows for that."""
    card, space = pool.space.card, pool.space
    if not card.reasons:
        return [], []
    columns = {
        text: space.columns_behind(name for each in group for name in each.fields)
        for text, group in card.reason_groups.items()
    }
    donors = {
        text: {size: row for size, row in _first_rows(values).items() if size > 0}
        for text, values in pool.shortfalls.items()
    }
    texts = [text for text in donors if donors[text]]
    goals, donor_sets = [], []
    for position, text in enumerate(texts):
        rivals = (
            other
            for other in texts[position + 1 :]
            if donors[other].keys() & donors[text].keys() and not {*columns[other]} & {*columns[text]}
        )
        if rival := next(rivals, None):
            size = max(donors[text].keys() & donors[rival].keys())
            goals.append(
                Goal(
                    f'reasons "{text}" and "{rival}" tie', space.all_columns, partial(_tie, text, rival), optional=True
                )
            )
            donor_sets.append({text: donors[text][size], rival: donors[rival][size]})
        else:
            donor_sets.append({text: donors[text][max(donors[text])]})
    goals += (Goal(f'reason "{text}" is given', space.all_columns, partial(_given, text)) for text in texts)

    # From the best applicant, for whom no rule fires if that can be, so that only the chosen reasons fall short.
    unruled = pool.outputs["rule"].missing
    ruled_by = [name for tree in card.rule_trees for name in fields(tree)]
    reachable = _ReachableScores(pool, _input_groups(pool, ruled_by, unruled if unruled.any() else ~unruled))
    best = reachable.row(reachable.below(card.score_range[1] + 1) or 0)
    made = []
    half = (len(donor_sets) + 1) // 2
    together = [{**a, **b} for a, b in zip(donor_sets[:half], [*donor_sets[half:], {}], strict=False)]
    for donor_set in [*together, *donor_sets]:
        row = best.copy()
        for text, donor in donor_set.items():
            row[0, columns[text]] = pool.matrix[donor, columns[text]]
        made.append(row)
    return goals, made


def _given(text: str, rows: ProbeRows) -> Mask:
    place = rows.reason_places[text]
    given: Mask = (rows.shortfalls[text] > 0) & (place < rows.space.card.reasons)
    return given


def _tie(text: str, rival: str, rows: ProbeRows) -> Mask:
    tied: Mask = _given(text, rows) & (rows.shortfalls[text] == rows.shortfalls[rival])
    return tied


def _always(rows: ProbeRows) -> Mask:
    return np.ones(len(rows), bool)


def _thresholds(pool: ProbeRows, conditions: Sequence[Condition]) -> Iterator[_Threshold]:
    card = pool.space.card
    for band in card.bands:
        if band.lowest is not None:
            yield _Threshold(f'band "{band.name}"', band.lowest, _always, ())
    for condition in conditions:
        read = [name for tree in [*condition.earlier, condition.tree] for name in fields(tree)]
        if condition.segment is not None:
            cutoff = card.cutoffs[condition.segment]
            applies = all_of([condition.reached, is_true(condition.tree)])
            yield from (
                _Threshold(condition.place, score, applies, read)
                for score in (cutoff.accept, cutoff.refer)
                if score is not None
            )
        for test in tests_in(condition.tree):
            for edge in edges_of(test) if isinstance(test, Call) else ():
                if isinstance(edge.node, Output) and abs(edge.value) < 1e9:
                    score = math.ceil(round(edge.value * card.unit, 6))
                    yield _Threshold(condition.place, score, condition.settled_by(test), read)


def _input_groups(pool: ProbeRows, tied: Sequence[str], allowed: Mask) -> list[_InputGroup]:
    """The inputs behind the `tied` fields stay together, and come only from the `allowed` rows."""
    space = pool.space
    groups = [(set(space.columns_behind(tied)), np.zeros(len(pool), np.int64), True)]
    for each in space.card.characteristics:
        columns = set(space.columns_behind(each.fields))
        points = pool.points[each.name].astype(np.int64)
        restricted = False
        apart = []
        for its_columns, its_points, is_restricted in groups:
            if its_columns & columns:
                columns = columns | its_columns
                points = points + its_points
                restricted = restricted or is_restricted
            else:
                apart.append((its_columns, its_points, is_restricted))
        groups = [*apart, (columns, points, restricted)]
    found = []
    for columns, points, restricted in groups:
        rows = np.flatnonzero(allowed) if restricted else np.arange(len(pool))
        options = list(_first_rows(points[rows]).items())
        spread = [*options[:: 1 + len(options) // _MOST_OPTIONS], *options[-1:]]
        found.append(_InputGroup(sorted(columns), {total: int(rows[row]) for total, row in spread}))
    return found


def _first_rows(values: Codes) -> dict[int, int]:
    distinct, rows = np.unique(values, return_index=True)
    return dict(zip(distinct.tolist(), rows.tolist(), strict=True))


class _ReachableScores:
    """The scores that the groups of inputs can add up to, as the bits of an integer counted from the lowest."""

    def __init__(self, pool: ProbeRows, groups: Sequence[_InputGroup]) -> None:
        self.pool, self.groups = pool, groups
        self.lowest = pool.space.card.base_points + sum(min(group.donors, default=0) for group in groups)
        self.reachable = [1]
        for group in groups:
            least = min(group.donors, default=0)
            bits = 0
            for points in group.donors:
                bits |= self.reachable[-1] << (points - least)
            self.reachable.append(bits)

    def below(self, score: int) -> int | None:
        bits = self.reachable[-1]
        bits &= (1 << min(max(score - self.lowest, 0), bits.bit_length())) - 1
        return self.lowest + bits.bit_length() - 1 if bits else None

    def above(self, score: int) -> int | None:
        skipped = max(score + 1 - self.lowest, 0)
        bits = self.reachable[-1] >> skipped
        return self.lowest + skipped + (bits & -bits).bit_length() - 1 if bits else None

    def row(self, score: int) -> Floats:
        """A matrix of one row with this score, which must be reachable."""
        row = self.pool.matrix[:1].copy()
        rest = score - self.lowest
        for group, before in zip(reversed(self.groups), reversed(self.reachable[:-1]), strict=True):
            least = min(group.donors)
            points = next(p for p in group.donors if rest >= p - least and before >> (rest - p + least) & 1)
            row[0, group.columns] = self.pool.matrix[group.donors[points], group.columns]
            rest -= points - least
        return row
