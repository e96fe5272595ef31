"""Writes the spec's `history`."""

import textwrap
from collections.abc import Iterator
from typing import Any

from scorec.card.card import Scorecard
from scorec.evidence.search_history import history_of, settings_digests
from scorec.jobs.freeze.yaml_blocks import YamlEntry
from scorec.jobs.freeze.yaml_values import WIDTH, flow_text, key_lines
from scorec.records.evidence import Evidence
from scorec.spec.sections.history import FrozenHistory
from scorec.spec.spec import Spec

_HEADING = "# Written by `scorec freeze`, for the pack. It changes no score. Edit the sections above, not this one."
_ONE_LINE_EACH = ("samples", "left_out")


def first_history(built: Spec, frozen: Spec, card: Scorecard, evidence: Evidence) -> FrozenHistory:
    """For a spec that has none. A build that only repeats an earlier one passes that one's on.

    `frozen` is the `built` spec as freezing writes it, so that what freezing changes is no change by hand.
    """
    if built.history and evidence.selection.method == "none":
        return built.history
    history = history_of(built, card, evidence).model_copy(update={"settings": settings_digests(frozen)})
    if not frozen.model.description.cuts_curves:
        return history
    # Freezing writes the trend that each curve took, which must not pass for a change by hand.
    kept = {
        name: each.model_copy(update={"options": {**each.options, "trend": trend}})
        for name, each in history.kept.items()
        if (trend := frozen.characteristics[name].inheriting(frozen.binning).trend) != "auto"
    }
    return history.model_copy(update={"kept": history.kept | kept})


def history_entry(history: FrozenHistory) -> YamlEntry:
    lines = ["history:"]
    for key, value in history.model_dump(exclude_defaults=True).items():
        if key == "search":
            lines += ["  search: >-", *(f"    {line}" for line in _paragraph(value))]
        elif key in _ONE_LINE_EACH:
            lines += [f"  {key}:", *(f"    {flow_text(name)}: {flow_text(each)}" for name, each in value.items())]
        else:
            lines += _block(key, value, "  ")
    return YamlEntry("history", tuple(lines), ("", _HEADING))


def _paragraph(text: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, break_long_words=False, break_on_hyphens=False)


def _block(key: str, value: Any, indent: str) -> Iterator[str]:
    if isinstance(value, dict):
        yield f"{indent}{flow_text(key)}:"
        for name, each in value.items():
            yield from _block(name, each, indent + "  ")
        return
    if key == "bins" and isinstance(value, tuple) and all(len(each) == 1 for each in value):
        value = [label for (label,) in value]
    yield from (indent + line for line in key_lines(flow_text(key), value))
