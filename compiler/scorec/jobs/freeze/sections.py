"""Writes a build's findings into the sections of a spec."""

from dataclasses import replace

from scorec.card.card import Scorecard
from scorec.card.characteristic import Characteristic
from scorec.card.classing import NumberClassing
from scorec.expr.parse import resolve_name
from scorec.jobs.freeze.options import Options, hand_set_options
from scorec.jobs.freeze.unused import without_refused_keys
from scorec.jobs.freeze.yaml_blocks import Lines, YamlBlock, YamlEntry
from scorec.jobs.freeze.yaml_values import flow_text, freeze_comment, key_lines
from scorec.records.characteristics import CharacteristicRecord
from scorec.records.evidence import Evidence
from scorec.spec.model_types import model_type
from scorec.spec.sections.characteristics import CharacteristicSpec
from scorec.spec.spec import Spec
from scorec.support.text import blank_unprintable

_LONGEST_LABEL = 60


def with_findings(document: YamlBlock, spec: Spec, card: Scorecard, evidence: Evidence) -> YamlBlock:
    """The card's characteristics with their bins, and no search left to do."""
    document = _put(
        document, _characteristics(document.child("characteristics", "characteristics"), spec, card, evidence)
    )
    if not spec.model.description.fitted:
        return document
    if spec.other_columns == "auto":
        document = document.set("other_columns", ["other_columns: ignore"])
    kept = [characteristic.name for characteristic in card.characteristics]
    document = _put(document, _selection(document.child("selection", "selection"), spec))
    if spec.model.description.chooses_a_type:
        document = _set(document, "model", "type", evidence.model.type)
        document = without_refused_keys(document, spec.model, evidence.model.type)
    if evidence.model.autofit:
        document = _set(document, "model", "free", [step.name for step in evidence.model.autofit if not step.tied])
    left_out = [name for name in evidence.characteristics if name not in kept]
    for section, key, names in (
        ("selection", "force", spec.selection.force),
        ("model", "free", spec.model.free or ()),
        ("rejects", "keep", spec.rejects.keep if spec.rejects else ()),
    ):
        remaining = [name for name in names if name in kept or not resolve_name(name, left_out)]
        if len(remaining) < len(names):
            document = _set(document, section, key, remaining)
    return document


def _characteristics(section: YamlBlock, spec: Spec, card: Scorecard, evidence: Evidence) -> YamlBlock:
    """The card's characteristics with their bins and counts. The others are commented out."""
    for characteristic in card.characteristics:
        name = characteristic.name
        record = evidence.characteristics[characteristic.name]
        block = section.child(name, flow_text(name))
        if spec.model.description.fitted:
            stated = spec.characteristics.get(name, CharacteristicSpec()).inheriting(spec.binning)
            options = hand_set_options(characteristic, stated, card.types)
            # An additive model keeps its points to the trend that it chose.
            if (
                model_type(evidence.model.type).cuts_curves
                and _has_order(characteristic, stated)
                and record.trend != stated.trend
            ):
                options["trend"] = record.trend
            block = _with_options(block, options)
        section = section.put(replace(block, below=block.below + _table(record)).as_entry())
    kept = [characteristic.name for characteristic in card.characteristics]
    for name in section.names:
        if name not in kept:
            status = evidence.selection.statuses.get(name)
            reason = status.reason if status else "it was no candidate in the build"
            section = section.comment_out(name, (f"# Left out: {blank_unprintable(reason)}",))
    return section


def _has_order(characteristic: Characteristic, stated: CharacteristicSpec) -> bool:
    first, *others = characteristic.classings
    return not others and not characteristic.line and (isinstance(first, NumberClassing) or bool(stated.order))


def _with_options(block: YamlBlock, options: Options) -> YamlBlock:
    for key, value in options.items():
        if key == "parts":
            lines = (f"  {line}" for name, part in value.items() for line in _part(name, part))
            block = block.set(key, ["parts:", *lines])
        else:
            block = block.set(key, key_lines(key, value))
    return block


def _part(name: str, options: Options) -> Lines:
    return _with_options(YamlBlock(name, (f"{flow_text(name)}:",)), options).as_entry().lines


def _selection(section: YamlBlock, spec: Spec) -> YamlBlock:
    """A filter that stayed could drop a characteristic once its bins are edited."""
    if spec.selection.method != "none":
        section = section.set("method", ["method: none"], after=())
    for name in section.names:
        if name not in ("method", "force", "<<"):
            section = section.comment_out(name)
    return section


def _table(record: CharacteristicRecord) -> Lines:
    """The counts of each bin, as comments."""
    rows = [("bin", "rows", "bad rate")]
    for bin in record.ranges or record.bins:
        label = bin.label if len(bin.label) <= _LONGEST_LABEL else bin.label[: _LONGEST_LABEL - 3] + "..."
        count = bin.goods + bin.bads + bin.indeterminates
        rows.append((label, f"{count:,.0f}", "-" if bin.bad_rate is None else f"{bin.bad_rate:.1%}"))
    labels, counts, rates = (max(map(len, column)) for column in zip(*rows, strict=True))
    return tuple(
        freeze_comment(f"{label:<{labels}}  {count:>{counts}}  {rate:>{rates}}") for label, count, rate in rows
    )


def _set(document: YamlBlock, section: str, key: str, value: object) -> YamlBlock:
    return _put(document, document.child(section, section).set(key, key_lines(key, value)))


def _put(document: YamlBlock, section: YamlBlock) -> YamlBlock:
    """A new section goes where the spec's reference has it, after a blank line."""
    order = list(Spec.model_fields)
    entry = section.as_entry()
    if section.name not in document.names:
        entry = YamlEntry(entry.name, entry.lines, ("",))
    return document.put(entry, after=order[: order.index(section.name)])
