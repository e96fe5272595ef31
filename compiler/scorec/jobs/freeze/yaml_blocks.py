"""Edits YAML as text, so that whatever is not changed keeps its spelling, its order and its comments."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, Self

import yaml

Lines = tuple[str, ...]

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_INDENT = 2


@dataclass(frozen=True)
class YamlEntry:
    """One key of a mapping with its value, as written but for the indentation that all its lines share."""

    name: str
    lines: Lines
    above: Lines = ()  # comments and blank lines

    @property
    def comments(self) -> Lines:
        """Those among its own lines."""
        text = "\n".join(self.lines)
        tokens = [(token.start_mark.index, token.end_mark.index) for token in yaml.scan(text, _LOADER)]
        return tuple(comment for (_, end), (start, _) in pairwise(tokens) for comment in _comments(text[end:start]))

    def commented_out(self) -> Lines:
        return tuple(f"# {line}".rstrip() for line in self.lines)

    def as_block(self) -> "YamlBlock":
        """Its value as a block mapping. A list of names becomes a mapping of those names."""
        text = "\n".join(self.lines)
        ((key, value),) = _root(text).pairs()
        head = text[key.start : key.end] + ":"
        if value.is_block_mapping:
            return replace(_from_block_style(self.lines, value), name=self.name, above=self.above)
        if isinstance(value.event, yaml.MappingStartEvent):
            items = value.pairs()
        else:
            items = [(name, _Node(None, name.end, name.end)) for name in value.children]
        return _from_flow_style(text, YamlBlock(self.name, (head,), above=self.above), key.end, items)

    def as_items(self) -> "YamlBlock | None":
        """Its value, if that is a list with a dash for each item. The entries are named by their positions."""
        ((_, value),) = _root("\n".join(self.lines)).pairs()
        if not isinstance(value.event, yaml.SequenceStartEvent) or value.event.flow_style:
            return None
        starts = {str(position): item.line for position, item in enumerate(value.children)}
        return replace(_entries_at(self.lines, starts, value.column), name=self.name, above=self.above)


@dataclass(frozen=True)
class YamlBlock:
    """A mapping with one key to a line. The whole document is one with no name."""

    name: str
    head: Lines
    entries: tuple[YamlEntry, ...] = ()
    above: Lines = ()
    below: Lines = ()
    indent: int = _INDENT

    @staticmethod
    def of(text: str) -> "YamlBlock":
        root = _root(text)
        if root.is_block_mapping:
            return _from_block_style(tuple(text.rstrip("\n").split("\n")), root)
        return _from_flow_style(text, YamlBlock("", (), indent=0), 0, root.pairs())

    @property
    def names(self) -> list[str]:
        return [entry.name for entry in self.entries]

    def get(self, name: str) -> YamlEntry | None:
        return next((entry for entry in self.entries if entry.name == name), None)

    def child(self, name: str, key: str) -> "YamlBlock":
        """The mapping under a name, which is empty and has this `key` if there is none yet."""
        return (self.get(name) or YamlEntry(name, (f"{key}:",))).as_block()

    def put(self, entry: YamlEntry, after: Sequence[str] | None = None) -> Self:
        """In the place of the entry of that name; else after the last of those named in `after`, or at the end."""
        entries = list(self.entries)
        names = self.names
        if entry.name in names:
            entries[names.index(entry.name)] = entry
        else:
            places = (place for place, name in enumerate(names, start=1) if after is None or name in after)
            entries.insert(max(places, default=0), entry)
        return replace(self, entries=tuple(entries))

    def set(self, name: str, lines: Sequence[str], after: Sequence[str] | None = None) -> Self:
        """Gives a key new text. Comments on its old value stay with it."""
        old = self.get(name) or YamlEntry(name, ())
        if len(old.lines) == 1 and old.comments:
            return self.put(YamlEntry(name, (f"{lines[0]}  {old.comments[0]}", *lines[1:]), old.above))
        return self.put(YamlEntry(name, tuple(lines), old.above + old.comments), after)

    def comment_out(self, name: str, why: Lines = ()) -> Self:
        """Turns an entry into comments, where it stands."""
        return self._without(name, (*why, *self.entries[self.names.index(name)].commented_out()))

    def remove(self, name: str) -> Self:
        """Its comments stay where it stood."""
        return self._without(name, self.entries[self.names.index(name)].comments)

    def _without(self, name: str, comments: Lines) -> Self:
        position = self.names.index(name)
        entry, *following = self.entries[position:]
        lines = (*entry.above, *comments)
        if not following:
            return replace(self, entries=self.entries[:position], below=lines + self.below)
        following[0] = replace(following[0], above=lines + following[0].above)
        return replace(self, entries=(*self.entries[:position], *following))

    def as_entry(self) -> YamlEntry:
        body = [*(line for entry in self.entries for line in entry.above + entry.lines), *self.below]
        return YamlEntry(
            self.name, (*self.head, *(" " * self.indent + line if line else "" for line in body)), self.above
        )


@dataclass(frozen=True)
class _Node:
    """A YAML value and its stretch of the text. A mapping's keys and values alternate in `children`."""

    event: Any
    start: int
    end: int
    children: tuple["_Node", ...] = ()

    @property
    def is_block_mapping(self) -> bool:
        return isinstance(self.event, yaml.MappingStartEvent) and not self.event.flow_style

    @property
    def line(self) -> int:
        return int(self.event.start_mark.line)

    @property
    def column(self) -> int:
        return int(self.event.start_mark.column)

    def pairs(self) -> list[tuple["_Node", "_Node"]]:
        return list(zip(self.children[::2], self.children[1::2], strict=True))


def _root(text: str) -> _Node:
    events = (
        event for event in yaml.parse(text, _LOADER) if isinstance(event, yaml.NodeEvent | yaml.CollectionEndEvent)
    )
    return _node(next(events), events)


def _node(event: Any, events: Iterator[Any]) -> _Node:
    last, children = event, []
    if isinstance(event, yaml.CollectionStartEvent):
        while not isinstance(last := next(events), yaml.CollectionEndEvent):
            children.append(_node(last, events))
    return _Node(event, event.start_mark.index, last.end_mark.index, tuple(children))


def _from_block_style(lines: Lines, mapping: _Node) -> YamlBlock:
    keys = mapping.children[::2]
    return _entries_at(lines, {key.event.value: key.line for key in keys}, keys[0].column)


def _entries_at(lines: Lines, starts: Mapping[str, int], indent: int) -> YamlBlock:
    """The entries that start on these lines, each with the comments above it."""
    body = tuple(re.sub(f"^ {{0,{indent}}}", "", line) for line in lines)

    def end_before(stop: int) -> int:
        """Comments that stand as far left as the keys belong to what follows."""
        while stop and (not body[stop - 1].strip() or body[stop - 1].startswith("#") or lines[stop - 1] == "..."):
            stop -= 1
        return stop

    ends = [*(end_before(start) for start in starts.values()), end_before(len(lines))]
    entries = tuple(
        YamlEntry(name, body[start:end], body[before:start])
        for (name, start), (before, end) in zip(starts.items(), pairwise(ends), strict=True)
    )
    below = tuple(line for line in body[ends[-1] :] if line != "...")
    return YamlBlock("", lines[: ends[0]], entries, below=below, indent=indent)


def _from_flow_style(text: str, block: YamlBlock, start: int, items: Sequence[tuple[_Node, _Node]]) -> YamlBlock:
    """A comment stays beside the item that it follows; but one after a value on a single line stays beside the key."""
    entries: list[YamlEntry] = []
    for key, value in items:
        beside, _, below = text[start : key.start].partition("\n")
        if entries:
            entries[-1] = replace(entries[-1], lines=_with_comment(entries[-1].lines, beside))
        else:
            block = replace(block, head=_with_comment(block.head, beside))
        first, *rest = f"{text[key.start : key.end]}: {text[value.start : value.end]}".rstrip().split("\n")
        lines = (first, *(" " * _INDENT + line.lstrip() for line in rest))
        entries.append(YamlEntry(key.event.value, lines, _comments(below) + _comments(text[key.end : value.start])))
        start = max(key.end, value.end)
    beside, _, below = text[start:].partition("\n")
    if "\n" in text[:start] and entries:
        entries[-1] = replace(entries[-1], lines=_with_comment(entries[-1].lines, beside))
    else:
        block = replace(block, head=_with_comment(block.head, beside))
    return replace(block, entries=tuple(entries), below=_comments(below))


def _with_comment(lines: Lines, gap: str) -> Lines:
    """With the comment in `gap`, if there is one, at the end."""
    comments = _comments(gap)
    return (*lines[:-1], "  ".join((*lines[-1:], *comments))) if comments else lines


def _comments(gap: str) -> Lines:
    """The comments in text that holds no value."""
    return tuple(comment.rstrip() for comment in re.findall("#.*", gap))
