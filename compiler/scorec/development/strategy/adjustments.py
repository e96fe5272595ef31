"""Manual changes to points."""

from scorec.card.card import Scorecard
from scorec.development.strategy.scaling import exact_points
from scorec.errors import ScorecError
from scorec.expr.parse import resolve_name
from scorec.records.strategy import AdjustmentRecord
from scorec.spec.binding.bins import find_bin
from scorec.spec.plan import Plan


def adjust(plan: Plan, card: Scorecard) -> tuple[Scorecard, tuple[AdjustmentRecord, ...]]:
    """The card with the spec's `adjustments` made, and a record of each."""
    characteristics = {each.name: each for each in card.characteristics}
    records: dict[tuple[str, int], AdjustmentRecord] = {}
    for position, adjustment in enumerate(plan.spec.adjustments):
        key = ("adjustments", position)
        name = resolve_name(adjustment.characteristic, characteristics)
        if name is None:
            message = f'"{adjustment.characteristic}" was not selected, so it has no points to adjust'
            hint = "keep it in with `selection.force`"
            if resolve_name(adjustment.characteristic, plan.spec.selection.exclude):
                hint = "remove the adjustment, or take the characteristic out of `selection.exclude`"
            raise ScorecError(message, hint=hint, key=(*key, "characteristic"))
        characteristic = characteristics[name]
        found = find_bin(characteristic, plan.types, adjustment.bin, (*key, "bin"))
        bin = characteristic.bins[found]
        if (name, found) in records:
            raise ScorecError(f'the bin {bin.label} of "{name}" is adjusted twice', key=(*key, "bin"))
        if adjustment.points is None:
            points = bin.points + exact_points(adjustment.add or 0, card.decimals, (*key, "add"))
        elif characteristic.line and found == 0:
            raise ScorecError("a linear term has no single points to set", hint="use `add`", key=(*key, "points"))
        else:
            points = exact_points(adjustment.points, card.decimals, (*key, "points"))
        bins = (
            *characteristic.bins[:found],
            bin.model_copy(update={"points": points}),
            *characteristic.bins[found + 1 :],
        )
        characteristics[name] = characteristic.model_copy(update={"bins": bins})
        if characteristics[name].points_range[0] < 0 and not plan.spec.scaling.negative_points:
            raise ScorecError("this gives negative points, which `scaling.negative_points` forbids", key=key)
        records[name, found] = AdjustmentRecord(
            characteristic=name,
            bin=bin.label,
            before=card.printed(bin.points),
            after=card.printed(points),
            reason=adjustment.reason,
        )
    return card.model_copy(update={"characteristics": tuple(characteristics.values())}), tuple(records.values())
