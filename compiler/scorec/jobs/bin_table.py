"""The evidence's bins as a frame."""

import pandas as pd

from scorec.errors import ScorecError, did_you_mean
from scorec.records.characteristics import BinRecord
from scorec.records.evidence import Evidence
from scorec.records.performance import SampleName
from scorec.support.text import listed, quoted

_FIGURES = ("share", "goods", "bads", "bad_rate", "woe")


def bin_table(evidence: Evidence, characteristic: str | None, sample: str) -> pd.DataFrame:
    """See `Build.bins`."""
    records = evidence.characteristics
    if not evidence.samples:
        raise ScorecError("the card was built without data, so its bins have no counts", hint="see `card.table()`")
    known = next((name for name in evidence.samples if name == sample), None)
    if known is None:
        raise ScorecError(f"the build has no sample {quoted(sample)}", hint=f"it has {listed(list(evidence.samples))}")
    if characteristic is not None and not (isinstance(characteristic, str) and characteristic in records):
        name = str(characteristic)
        hint = f"it was passed over: {evidence.passed_over[name]}" if name in evidence.passed_over else None
        raise ScorecError(f"{quoted(name)} was no candidate{did_you_mean(name, records)}", hint=hint)
    if characteristic is not None and not records[characteristic].selected and known != "development":
        message = f"{quoted(characteristic)} is not in the card, so the build counted it in development only"
        raise ScorecError(message, hint="`scorec explore` shows every candidate in every sample")
    names = [name for name, each in records.items() if each.selected] if characteristic is None else [characteristic]
    rows = [_row(name, bin, known) for name in names for bin in records[name].ranges or records[name].bins]
    table = pd.DataFrame(rows).astype(dict.fromkeys((*_FIGURES, "model_woe"), float))
    return table.assign(model_woe=float("nan")) if has_stale_woe(evidence) else table


def has_stale_woe(evidence: Evidence) -> bool:
    """After a refit, format 1 stored the `model_woe` of the first fit, and not that of the card."""
    return evidence.format == 1 and evidence.refit is not None


def _row(name: str, bin: BinRecord, sample: SampleName) -> dict[str, object]:
    figures = bin if sample == "development" else bin.samples.get(sample)
    return {
        "characteristic": name,
        "bin": bin.label,
        "kind": bin.kind,
        **{each: getattr(figures, each, None) for each in _FIGURES},
        "model_woe": bin.model_woe,
        "points": bin.points,
    }
