"""Values as YAML text that reads back as the same values."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import yaml

from scorec.expr.tree import number_text
from scorec.spec.yaml_text import FREEZE_MARK
from scorec.support.hints import yaml_text
from scorec.support.text import blank_unprintable

WIDTH = 100


def flow_text(value: Any) -> str:
    """The value in YAML's flow style, on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{flow_text(key)}: {flow_text(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(flow_text, value)) + "]"
    if isinstance(value, str):
        return yaml_text(value)
    if value is None or isinstance(value, bool):
        return "null" if value is None else str(value).lower()
    return re.sub(r"^(-?\d)e", r"\1.0e", number_text(value))  # other YAML readers take 1e-07 for text


def key_lines(key: str, value: Any) -> list[str]:
    """A key and its value: on one line if it fits, else wrapped; a list of lists then has a line for each."""
    line = f"{key}: {flow_text(value)}"
    if len(line) <= WIDTH or not isinstance(value, list | tuple):
        return [line]
    if all(isinstance(item, list | tuple) for item in value):
        return [f"{key}:", *(f"  {line}" for item in value for line in item_lines(item))]
    return _wrapped(f"{key}: [", value)


def item_lines(value: Any) -> list[str]:
    """One item of a list that has a dash for each."""
    return _wrapped("- [", value) if isinstance(value, list | tuple) else [f"- {flow_text(value)}"]


def freeze_comment(text: str) -> str:
    """A comment line of freezing's own."""
    return f"{FREEZE_MARK} {blank_unprintable(text)}"


def without_freeze_comments(text: str) -> str:
    return re.sub(rf"(?m)^ *{re.escape(FREEZE_MARK)} .*\n?", "", text)


def spliced(text: str, edits: Iterable[tuple[int, int, str]]) -> str:
    """With each stretch from a start to an end replaced."""
    for start, end, new in sorted(edits, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def without_aliases(text: str) -> str:
    """With each alias written out, so that a change to its anchor's value changes nothing else."""
    anchors: dict[str, str] = {}
    edits = []
    open_nodes: list[tuple[Any, list[str]]] = [(None, [])]
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_nodes.append((event, []))
            continue
        if isinstance(event, yaml.CollectionEndEvent):
            event, items = open_nodes.pop()
            pairs = (f"{key}: {value}" for key, value in zip(items[::2], items[1::2], strict=False))
            written = (
                f"{{{', '.join(pairs)}}}" if isinstance(event, yaml.MappingStartEvent) else f"[{', '.join(items)}]"
            )
        elif isinstance(event, yaml.ScalarEvent):
            bare = not event.style and not event.tag and re.fullmatch(r"[\w.+~<-]*", event.value)
            written = (event.value or "null") if bare else flow_text(event.value)
        elif isinstance(event, yaml.AliasEvent) and event.start_mark and event.end_mark:
            written = anchors[str(event.anchor)]
            edits.append((event.start_mark.index, event.end_mark.index, written))
        else:
            continue
        if event.anchor:
            anchors[event.anchor] = written
        open_nodes[-1][1].append(written)
    return spliced(text, edits)


def _wrapped(start: str, items: Sequence[Any]) -> list[str]:
    lines = [start]
    for position, item in enumerate(map(flow_text, items)):
        if position and len(lines[-1]) + len(item) > WIDTH:
            lines.append(" " * len(start))
        lines[-1] += f"{item}, "
    lines[-1] = lines[-1].removesuffix(", ") + "]"
    return [line.rstrip() for line in lines]
