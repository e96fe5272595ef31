"""What `freeze` records of a build, and how a later build differs from that record."""

import hashlib
import json
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.classing import CategoryClassing, Classing, NumberClassing, category_text
from scorec.errors import ScorecError
from scorec.expr.columns import Codes
from scorec.expr.letter_codes import folded
from scorec.expr.parse import resolve_name
from scorec.expr.syntax import read_syntax
from scorec.expr.tree import ancestry, number_text
from scorec.records.evidence import Evidence
from scorec.records.selection import (
    CharacteristicChange,
    Revision,
    SampleCounts,
    ScreenedCandidate,
    SearchHistory,
)
from scorec.reports.wording.selection import NO_NEW_SEARCH, NO_SEARCH, cost_of_filter
from scorec.spec.model_types import model_type
from scorec.spec.sections.characteristics import CharacteristicSpec
from scorec.spec.sections.history import HASH_PREFIX, FrozenCandidate, FrozenCharacteristic, FrozenHistory, FrozenSample
from scorec.spec.settings import other_settings, population_settings
from scorec.spec.spec import Spec

_IV_DECIMALS = 6


def history_of(spec: Spec, card: Scorecard, evidence: Evidence) -> FrozenHistory:
    """The record of the build of this spec."""
    costs = {each.characteristic: f"; {cost_of_filter(each)}" for each in evidence.filter_costs}
    candidates = {
        name: FrozenCandidate(
            iv=round(max(0.0, record.iv), _IV_DECIMALS),
            why=evidence.selection.statuses[name].reason + costs.get(name, ""),
        )
        for name, record in evidence.characteristics.items()
    }
    kept = {
        each.name: FrozenCharacteristic(
            **dict(candidates[each.name]),
            fields=() if each.fields == [each.name] else tuple(each.fields),
            bins=_contents(each),
            options=_options(spec, each),
            digest=bins_digest(each),
        )
        for each in card.characteristics
    }
    read = ancestry([name for each in card.characteristics for name in each.fields], card.derived_trees)
    digests = tuple(table.sha256 or "" for table in evidence.source.tables)
    return FrozenHistory.model_validate(
        {
            "fingerprint": HASH_PREFIX + card.fingerprint,
            "model": evidence.model.type,
            "method": evidence.selection.method,
            "search": evidence.selection.description,
            "rows": evidence.source.rows,
            "sha256": [HASH_PREFIX + each for each in digests] if all(digests) else (),
            "definitions": population_settings(spec),
            "settings": settings_digests(spec),
            "samples": {
                name: FrozenSample(rows=each.rows, goods=_significant(each.goods), bads=_significant(each.bads))
                for name, each in evidence.samples.items()
            },
            "derive": {each.name: each.expression for each in card.derived if each.name in read},
            "kept": kept,
            "left_out": {name: each for name, each in candidates.items() if name not in kept},
        }
    )


def _significant(count: float) -> float:
    """A sum of weights depends in its last digits on the order of the rows."""
    return float(f"{count:.10g}")


def settings_digests(spec: Spec) -> dict[str, str]:
    return {key: _digest(value) for key, value in other_settings(spec).items()}


def _digest(content: object) -> str:
    return HASH_PREFIX + hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def _contents(characteristic: Characteristic) -> tuple[tuple[str, ...], ...]:
    """Categories are listed one by one, so that the pack can pick the few that moved out of a long list."""
    classing, *others = characteristic.classings
    if others or not isinstance(classing, CategoryClassing):
        return tuple((bin.label,) for bin in characteristic.bins)
    members = [list(map(category_text, group)) for group in classing.groups]
    members += [[label] for label in classing.labels[len(members) :]]
    if (rare := characteristic.rare_class) is not None:
        members[rare] = []
    return tuple(tuple(each for cell in bin.cells for each in members[cell]) for bin in characteristic.bins)


def _options(spec: Spec, characteristic: Characteristic) -> dict[str, str]:
    """Those that bear on the points, and that the bins do not show."""
    stated = spec.characteristics.get(characteristic.name, CharacteristicSpec()).inheriting(spec.binning)
    treatments = {f"{bin.kind}_as" for bin in characteristic.bins if bin.kind != "ordinary"}
    options = {key: value for key in sorted(treatments) if (value := getattr(stated, key)) in ("neutral", "worst")}
    return options if stated.trend == "auto" else {"trend": stated.trend, **options}


def bins_digest(characteristic: Characteristic) -> str:
    """Equal for any two spellings that put the same values together. Specs store it, so it must never change."""
    bins = np.reshape(characteristic.bin_of_cell, [each.size for each in characteristic.classings])
    parts = []
    for axis, classing in enumerate(characteristic.classings):
        values, classes = _distinct_classes(classing, np.moveaxis(bins, axis, 0))
        parts.append(values)
        bins = bins.take(classes, axis)
    numbers: dict[int, int] = {}
    in_order = [numbers.setdefault(each, len(numbers)) for each in bins.ravel().tolist()]
    line = [number_text(characteristic.line.low), number_text(characteristic.line.high)] if characteristic.line else []
    return _digest([parts, in_order, line])


def _distinct_classes(classing: Classing, bins: Codes) -> tuple[list[str], list[int]]:
    """Without the cuts that part nothing, and the categories that go with "other". `bins` has a row for each class."""
    if isinstance(classing, NumberClassing):
        cuts = [n for n in range(len(classing.cuts)) if not np.array_equal(bins[n], bins[n + 1])]
        sign = ">=" if classing.closed == "left" else ">"
        named = {"lowest": 0} | {f"{sign} {number_text(classing.cuts[n])}": n + 1 for n in cuts}
        first_special = len(classing.cuts) + 1
        special = (folded(code) if isinstance(code, str) else code for code in classing.special)
        codes = {f"special {category_text(code)}": n for n, code in enumerate(special, first_special)}
    else:
        apart = [not np.array_equal(each, bins[classing.other_class]) for each in bins]
        named = {"other": classing.other_class}
        codes = {category_text(each): n for each, n in classing.listed.items() if apart[n]}
    named |= {**dict(sorted(codes.items())), "missing": classing.missing_class}
    return list(named), list(named.values())


def with_search_history(spec: Spec, card: Scorecard, evidence: Evidence) -> Evidence:
    """With the spec's record, if it has one, and all in which this build differs from it."""
    if not spec.history:
        return evidence
    description = evidence.selection.description.replace(NO_SEARCH, NO_NEW_SEARCH)
    selection = evidence.selection.model_copy(update={"description": description})
    history = _since_freezing(spec.history, spec, card, evidence)
    return evidence.model_copy(update={"selection": selection, "search_history": history})


def _since_freezing(then: FrozenHistory, spec: Spec, card: Scorecard, evidence: Evidence) -> SearchHistory:
    now = history_of(spec, card, evidence)
    changes, ivs = {}, []
    old_names = {name: _former_name(name, then, now) for name in now.kept}
    for characteristic in card.characteristics:
        name = characteristic.name
        if (before := then.kept.get(old_names[name])) is None:
            changes[name] = CharacteristicChange(kind="added" if name in spec.characteristics else "entered")
        elif change := _edit(then, now, old_names[name], characteristic, card, evidence):
            changes[name] = change
        elif not characteristic.line:
            ivs.append(abs(before.iv - now.kept[name].iv) < 2 * 10**-_IV_DECIMALS)
    for name in then.kept:
        if name not in old_names.values():
            offered = resolve_name(name, now.left_out) and not resolve_name(name, spec.selection.exclude)
            changes[name] = CharacteristicChange(kind="dropped" if offered else "removed")

    same_files = then.sha256 == now.sha256 if then.sha256 and now.sha256 else None
    same_figures = then.rows == now.rows and then.samples == now.samples and all(ivs)
    # Equal figures show that a definition was only spelt anew.
    definitions = () if same_figures and ivs else _revisions(then.definitions, now.definitions)
    same_card = then.fingerprint == now.fingerprint
    new_names = {old: new for new, old in old_names.items()}
    return SearchHistory(
        fingerprint=then.fingerprint.removeprefix(HASH_PREFIX),
        model=then.model,
        method=then.method,
        description=then.search,
        candidates={
            new_names.get(name, name): ScreenedCandidate(selected=name in then.kept, iv=each.iv, reason=each.why)
            for name, each in {**then.kept, **then.left_out}.items()
        },
        changes={} if same_card else changes,
        settings=() if same_card else _changed_settings(then, now, changes),
        rows=then.rows,
        samples={name: SampleCounts(**dict(each)) for name, each in then.samples.items()},
        same_files=same_files,
        same_figures=same_figures,
        definitions=tuple(each for each in definitions if not _same_expression(each.before, each.after)),
    )


def _changed_settings(
    then: FrozenHistory, now: FrozenHistory, changes: Mapping[str, CharacteristicChange]
) -> tuple[str, ...]:
    """Without the keys of a characteristic that came or went, and the fields that came or went with a condition."""
    moved = tuple(f"characteristics.{name}." for name, change in changes.items() if change.kind != "edited")
    return tuple(
        each.key
        for each in _revisions(then.settings, now.settings)
        if not each.key.startswith(moved) and ((each.before and each.after) or not each.key.startswith("derive."))
    )


def _former_name(name: str, then: FrozenHistory, now: FrozenHistory) -> str:
    """A name may be written in another letter case than its column's."""
    former = resolve_name(name, {**then.kept, **then.left_out})
    return name if former is None or former in now.kept else former


def _edit(
    then: FrozenHistory,
    now: FrozenHistory,
    former_name: str,
    characteristic: Characteristic,
    card: Scorecard,
    evidence: Evidence,
) -> CharacteristicChange | None:
    before, after = then.kept[former_name], now.kept[characteristic.name]
    rebinned = before.digest != after.digest
    settings = list(_field_revisions(then, now, before.fields or (former_name,), characteristic, card))
    # Given the bins, a trend moves only the points of a curve; and `auto` may come to the trend that was frozen.
    bites = rebinned or model_type(now.model).cuts_curves
    kept_trend = before.options.get("trend") == evidence.characteristics[characteristic.name].trend
    for each in _revisions(before.options, after.options):
        if (bites and not kept_trend) if each.key == "trend" else _moves_points(each, characteristic, evidence):
            settings.append(each)
    if not rebinned and not settings:
        return None
    bins = {"before": before.bins, "after": after.bins} if rebinned else {}
    return CharacteristicChange(kind="edited", settings=tuple(settings), **bins)


def _moves_points(treatment: Revision, characteristic: Characteristic, evidence: Evidence) -> bool:
    """A row that the fit never saw is neutral, whether the spec says so or not."""
    if "worst" in (treatment.before, treatment.after):
        return True
    bins = [bin for bin in evidence.characteristics[characteristic.name].bins if treatment.key == f"{bin.kind}_as"]
    refitted = [each for bin in bins for each in bin.samples.values()] if evidence.refit else []
    return not bins or any(each.share for each in bins) or any(each.share for each in refitted)


def _field_revisions(
    then: FrozenHistory, now: FrozenHistory, old_fields: Sequence[str], characteristic: Characteristic, card: Scorecard
) -> Iterator[Revision]:
    """The same bins mean something else on another field, or on one that is derived in another way."""
    before, after = ", ".join(old_fields), ", ".join(characteristic.fields)
    if before.casefold() != after.casefold():
        yield Revision(key="from", before=before, after=after)
        return
    for name in ancestry(characteristic.fields, card.derived_trees):
        if then.derive.get(name) != now.derive.get(name):
            yield Revision(key=f"derive.{name}", before=then.derive.get(name), after=now.derive.get(name))


def _revisions(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[Revision]:
    for key in {**before, **after}:
        if before.get(key) != after.get(key):
            yield Revision(key=key, before=before.get(key), after=after.get(key))


def _same_expression(one: str | None, other: str | None) -> bool:
    """Spaces and the letter case of SQL's own words aside."""
    try:
        return one is not None and other is not None and read_syntax(one).sql() == read_syntax(other).sql()
    except ScorecError:
        return False
