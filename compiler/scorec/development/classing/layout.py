"""Lays out a characteristic from cuts or groups. Automatic and hand-set bins share this, so freezing is exact."""

from collections.abc import Sequence

from scorec.card.characteristic import Bin, Characteristic, Line
from scorec.card.classing import Category, CategoryClassing, NumberClassing
from scorec.development.classing.cross import labelled
from scorec.expr.letter_codes import stand_in
from scorec.spec.plan import CandidatePlan


def is_categorical(plan: CandidatePlan) -> bool:
    options = plan.options
    return plan.type != "number" or options.kind == "categories" or options.groups is not None or bool(options.order)


def is_hand_set(plan: CandidatePlan) -> bool:
    """Whether the spec gives the bins."""
    return bool(plan.options.merge) if plan.parts else plan.options.bins is not None or plan.options.groups is not None


def is_ordered(plan: CandidatePlan) -> bool:
    """Whether the ordinary bins have a natural order, to which a trend can apply."""
    return not plan.parts and (bool(plan.options.order) or not is_categorical(plan))


def special_numbers(plan: CandidatePlan) -> tuple[float, ...]:
    return tuple(map(stand_in, plan.options.special))


def with_cuts(plan: CandidatePlan, cuts: Sequence[float], line: Line | None = None) -> Characteristic:
    closed = plan.options.closed
    special = tuple(code if isinstance(code, str) else float(code) for code in plan.options.special)
    classing = NumberClassing(field=plan.field, cuts=tuple(cuts), closed=closed, special=special)
    return Characteristic.of(plan.name, [classing], line=line)


def with_groups(
    plan: CandidatePlan, groups: Sequence[Sequence[Category]], rare: Sequence[Category] = ()
) -> Characteristic:
    """`rare` categories are listed, so that scoring knows them, but they share the row of those that are not."""
    listed = tuple(map(tuple, [*groups, rare] if rare else groups))
    classing = CategoryClassing(field=plan.field, groups=listed, special=plan.options.special)
    characteristic = Characteristic.of(plan.name, [classing])
    if not rare:
        return characteristic
    *bins, other = characteristic.bins
    pooled = Bin(label=other.label, kind=other.kind, cells=(*other.cells, *bins.pop(len(groups)).cells))
    return characteristic.model_copy(update={"bins": (*bins, pooled)})


def as_written(plan: CandidatePlan) -> Characteristic:
    """A single field's hand-set `bins` or `groups`, before `merge`."""
    if is_categorical(plan):
        return with_groups(plan, plan.options.groups or (), plan.options.rare)
    return with_cuts(plan, plan.options.bins or ())


def joined(characteristic: Characteristic, sets: Sequence[Sequence[int]]) -> Characteristic:
    """With the bins at each set of positions made one, which stands where the first stood. Sets may overlap."""
    destination = list(range(len(characteristic.bins)))
    for positions in sets:
        destinations = {destination[position] for position in positions}
        first = min(destinations, default=0)
        destination = [first if each in destinations else each for each in destination]
    members: dict[int, list[Bin]] = {}
    for each, bin in zip(destination, characteristic.bins, strict=True):
        members.setdefault(each, []).append(bin)
    bins = tuple(
        Bin(
            label="; ".join(bin.label for bin in group),
            kind=group[0].kind,
            cells=tuple(cell for bin in group for cell in bin.cells),
        )
        for group in members.values()
    )
    characteristic = characteristic.model_copy(update={"bins": bins})
    return labelled(characteristic) if len(characteristic.classings) > 1 else characteristic
