"""Joins the bins that the spec wants joined: by `merge`, and by the treatment `nearest`."""

import numpy as np

from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, Classing, Kind
from scorec.development.classing.binned import Binned
from scorec.development.classing.cross import ANY
from scorec.development.classing.layout import joined
from scorec.errors import Key, ScorecError
from scorec.spec.binding.bins import find_bin, find_class
from scorec.spec.plan import CandidatePlan
from scorec.spec.sections.characteristics import Binning, BinReference, Treatment
from scorec.stats.woe import weight_of_evidence


def treatment(options: Binning, kind: Kind) -> Treatment:
    by_kind = {"missing": options.missing_as, "special": options.special_as, "other": options.other_as}
    return by_kind.get(kind, "own")


def merged(plan: CandidatePlan, characteristic: Characteristic) -> Characteristic:
    """With the spec's `merge` applied."""
    sets = []
    for number, cells in enumerate(plan.options.merge):
        key = ("characteristics", plan.name, "merge", number)
        named = (_bins_named(plan, characteristic, cell, (*key, place)) for place, cell in enumerate(cells))
        sets.append([position for positions in named for position in positions])
        if characteristic.line and 0 in sets[-1] and any(sets[-1]):
            hint = "merge only missing values and special codes, or use `bins`"
            raise ScorecError("a linear term has no bin for other rows to join", hint=hint, key=key)
    return joined(characteristic, sets)


def _bins_named(plan: CandidatePlan, characteristic: Characteristic, cell: BinReference, key: Key) -> list[int]:
    """One bin; or several, where the word `any` stands for every class of a part."""
    parts = plan.parts or (plan,)
    classings = characteristic.classings
    if not plan.parts or not isinstance(cell, tuple) or len(cell) != len(parts):
        return [find_bin(characteristic, {part.field: part.type for part in parts}, cell, key)]
    classes = [
        range(classing.size)
        if value == ANY and not has_category(classing, ANY)
        else [find_class(classing, part.type, value, key)]
        for part, classing, value in zip(parts, classings, cell, strict=True)
    ]
    cells = np.ravel_multi_index(np.ix_(*classes), [classing.size for classing in classings])
    return list(np.take(characteristic.bin_of_cell, cells.ravel()))


def has_category(classing: Classing, word: str) -> bool:
    """Whether a word that has a meaning in `merge` is also a category, which then takes precedence."""
    return isinstance(classing, CategoryClassing) and word in classing.listed


def with_nearest(plan: CandidatePlan, binned: Binned) -> Characteristic:
    """Each row that is to be `nearest` joins the ordinary bin closest in WOE; an empty one, that closest to average."""
    characteristic = binned.characteristic
    hosts = np.flatnonzero(binned.rows[: binned.ordinary])
    if characteristic.line or not len(hosts):
        return characteristic
    woe = weight_of_evidence(binned.counts.goods, binned.counts.bads)
    sets = [
        (position, int(hosts[np.abs(woe[hosts] - woe[position]).round(9).argmin()]))
        for position, bin in enumerate(characteristic.bins)
        if treatment(plan.options, bin.kind) == "nearest"
    ]
    return joined(characteristic, sets)
