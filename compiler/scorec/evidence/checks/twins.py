"""The check that the hold-out is not made of the people whom the card learnt from."""

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from scorec.development.models.folds import mixed, value_bits
from scorec.development.population.outcome import SampleKind
from scorec.evidence.checks.figures import BuildFigures, at_build
from scorec.evidence.checks.verdict import Finding, Limit, NotChecked
from scorec.expr.columns import Table
from scorec.spec.sections.checks import CHECK_TYPES

_Hashes = NDArray[np.uint64]

_MOST_TESTED = 5000
_DIVISIONS = 8
# Fields go together, so strangers are alike more often than shuffled rows are.
_ALLOWANCE = 4
# More development rows than this with the same values are a kind of applicant, such as one with no bureau file.
_MOST_OF_ONE_PERSON = 50


@at_build("twins")
def twins(limit: Limit, build: BuildFigures) -> Finding | NotChecked:
    plan, population = build.development.plan, build.development.population
    if "holdout" not in build.evidence.samples or not plan.spec.model.description.fitted:
        return NotChecked("no hold-out tests a fit")
    learnt, held = population.modelled_rows().table, population.modelled_rows([SampleKind.HOLDOUT]).table
    if not held.rows:
        return NotChecked("the hold-out has no outcomes")
    held = held.take(np.linspace(0, held.rows - 1, min(held.rows, _MOST_TESTED)).astype(np.intp))
    names = sorted({field for each in plan.candidates for field in each.fields})
    share = _share_with_a_twin(learnt, held, names)
    message = f"{share:.1%} of hold-out rows equal a development row in every candidate."
    if share <= limit.value:
        return Finding(share, limit.value, message)
    chance = _by_chance(learnt, held, names)
    if not limit.stated and share <= _ALLOWANCE * chance:
        return Finding(
            share, min(_ALLOWANCE * chance, 1), f"{message} With so few distinct values, chance explains it."
        )
    cure = "`samples.group` does not join them" if plan.group else "keep them together with `samples.group`"
    message += f" Chance explains {chance:.1%}. If they are the same people, the hold-out flatters the card: {cure}."
    return Finding(share, limit.value, message)


def unexplained_twins(learnt: Table, held: Table, names: Sequence[str]) -> float:
    """The share that the check would warn of by default; else 0."""
    share = _share_with_a_twin(learnt, held, names)
    is_many = share > CHECK_TYPES["twins"].default
    return share if is_many and share > _ALLOWANCE * _by_chance(learnt, held, names) else 0.0


def _share_with_a_twin(learnt: Table, held: Table, names: Sequence[str]) -> float:
    """Rows that have no twin in the first fields are dropped, so that most data is done with after a few."""
    tested, rows = held.rows, np.arange(learnt.rows)
    ours, theirs = np.zeros(learnt.rows, np.uint64), np.zeros(held.rows, np.uint64)
    for done, name in enumerate(names, start=1):
        ours, theirs = mixed(ours, value_bits(learnt[name].take(rows))), mixed(theirs, value_bits(held[name]))
        if done % 8 == 0:
            alike = _copies(ours, theirs) > 0
            if not alike.any():
                return 0.0
            ours, rows = ours[alike], rows[alike]
    copies = _copies(theirs, ours)
    return float(((copies > 0) & (copies <= _MOST_OF_ONE_PERSON)).sum() / tested)


def _by_chance(learnt: Table, held: Table, names: Sequence[str]) -> float:
    """The share with a twin once half of the fields are shuffled against the other half.

    Fields that go together then still do, if they are in one half; so it is the most that a few divisions give.
    """
    random = np.random.default_rng(0)
    columns = _not_implied([np.append(value_bits(learnt[name]), value_bits(held[name])) for name in names])
    # How much a field tells rows apart: the logarithm of the chance that two rows share its value.
    sizes = [-np.log(((np.unique(each, return_counts=True)[1] / len(each)) ** 2).sum()) for each in columns]
    shares = []
    for _ in range(_DIVISIONS):
        halves, totals = [np.zeros(len(columns[0]), np.uint64)] * 2, [0.0, 0.0]
        for position in random.permutation(len(columns)):
            lighter = int(totals[1] < totals[0])
            halves[lighter] = mixed(halves[lighter], columns[position])
            totals[lighter] += sizes[position]
        hashes = _hashes([halves[0], random.permutation(halves[1])])
        shares.append((_copies(hashes[learnt.rows :], hashes[: learnt.rows]) > 0).mean())
    return float(max(shares))


def _not_implied(columns: Sequence[_Hashes]) -> list[_Hashes]:
    """A branch implies its region. Only a field with few values can show that: a date of birth would imply all."""
    some = [each[:: max(len(each) // 20_000, 1)] for each in columns]
    sizes = [len(np.unique(each)) for each in some]
    kept: list[int] = []
    for position in sorted(range(len(some)), key=lambda at: -sizes[at]):
        coarse = (at for at in kept if sizes[at] * _MOST_OF_ONE_PERSON <= len(some[at]))
        if not any(len(np.unique(_hashes([some[at], some[position]]))) == sizes[at] for at in coarse):
            kept.append(position)
    # An instalment follows from the amount, the rate and the term together, so without it hardly more rows are alike.
    distinct, rest = len(np.unique(_hashes(some))), kept[1:]
    if rest and sizes[rest[0]] <= distinct / 4:
        more_alike = distinct - len(np.unique(_hashes(some[at] for at in rest)))
        kept = rest if more_alike <= min(len(some[0]) - distinct, distinct) / 10 else kept
    return [columns[at] for at in kept]


def _hashes(columns: Iterable[_Hashes]) -> _Hashes:
    return reduce(mixed, columns, np.zeros(1, np.uint64))


def _copies(wanted: _Hashes, among: _Hashes) -> NDArray[np.intp]:
    distinct, counts = np.unique(among, return_counts=True)
    places = np.searchsorted(distinct, wanted).clip(max=len(distinct) - 1)
    return np.where(distinct[places] == wanted, counts[places], 0)
