"""Rewrites a spec's text to a new content, and touches only the lines that must change."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any

import yaml

from scorec.errors import ScorecError
from scorec.jobs.freeze.yaml_blocks import YamlBlock, YamlEntry
from scorec.jobs.freeze.yaml_values import WIDTH, flow_text, item_lines, key_lines, without_aliases
from scorec.spec.spec import Spec
from scorec.spec.yaml_text import FREEZE_MARK, read_yaml

Content = dict[str, Any]  # a spec as YAML holds it

_LONGEST_LINE = 120
_SECTIONS = list(Spec.model_fields)
_WORDS_ONLY = {"reason", "comment"}


def with_line_feeds(text: str) -> str:
    return re.sub("\r\n?", "\n", text)


def content_of(text: str) -> Content:
    """With a plain list of characteristics as the mapping that it stands for."""
    content: Content = read_yaml("the spec", with_line_feeds(text)).content
    listed = content.get("characteristics")
    return {**content, "characteristics": dict.fromkeys(listed)} if isinstance(listed, list) else content


def patched(text: str, old: Content, new: Content) -> str:
    """`old` is the content of `text`. The result is read back, so YAML too odd to edit is refused and not mangled."""
    if new == old:
        return text
    if odd := re.search("[\x85\u2028\u2029]", text):
        raise ScorecError(
            f"the spec holds the line break U+{ord(odd[0]):04X}, which editors do not show", hint="remove it"
        )
    with suppress(yaml.YAMLError, ScorecError):
        for attempt in _attempts(with_line_feeds(text), old, new):
            with suppress(ScorecError):
                if content_of(result := _with_old_lines(text, attempt)) == new:
                    return result
    hint = "write that part with one plain key to a line, and no `?` or `<<` keys"
    raise ScorecError("this spec's YAML cannot be edited here without changing its meaning", hint=hint)


def _attempts(text: str, old: Content, new: Content) -> Iterator[str]:
    """The least intrusive first."""
    if _is_json(text):
        indent = re.match(r"\s*\{\n( +)", text)
        yield json.dumps(new, indent=indent and indent[1], ensure_ascii=False) + "\n"
    with suppress(yaml.YAMLError):
        yield _text(_block(YamlBlock.of(text), old, new, ()))
    yield _text(_block(YamlBlock.of(without_aliases(text)), old, new, ()))


def _is_json(text: str) -> bool:
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def _text(document: YamlBlock) -> str:
    return "\n".join(document.as_entry().lines) + "\n"


def _block(block: YamlBlock, old: Content, new: Content, path: tuple[str, ...]) -> YamlBlock:
    changed = [key for key in {**old, **new} if key not in old or key not in new or old[key] != new[key]]
    if path[:-1] == ("characteristics",) and set(changed) - _WORDS_ONLY:
        # The counts that freezing wrote are those of the old bins.
        block = replace(block, below=tuple(line for line in block.below if not line.lstrip().startswith(FREEZE_MARK)))
    for key in changed:
        entry, value = block.get(key), new.get(key)
        if key not in new:
            block = block.remove(key) if entry else block
        elif entry and isinstance(value, dict | None) and isinstance(old.get(key), dict | None):
            inner = _block(entry.as_block(), old.get(key) or {}, value or {}, (*path, key))
            if value == {}:
                inner = replace(inner, head=(_with_value(inner.head[0], "{}"), *inner.head[1:]))
            block = block.put(_in_style_of(entry, inner, is_list=(*path, key) == ("characteristics",)))
        elif entry and value and isinstance(value, list) and (items := entry.as_items()):
            block = block.put(_list(items, old[key], value).as_entry())
        elif entry or path:
            block = block.set(key, _lines(key, value))
        else:
            lines = _lines(key, value, as_block=key == "characteristics")
            block = block.put(YamlEntry(key, tuple(lines), ("",)), after=_SECTIONS[: _SECTIONS.index(key)])
    return block


def _list(items: YamlBlock, old: list[Any], new: list[Any]) -> YamlBlock:
    """Item by item. One that goes is commented out if it has a comment, which would make no sense alone."""
    before, after = ([flow_text(item) for item in each] for each in (old, new))
    kept: list[str] = []
    for change, low, high, start, end in SequenceMatcher(None, before, after, autojunk=False).get_opcodes():
        for position, added in zip_longest(range(low, high), range(start, end)):
            name = f"new {added}" if position is None else str(position)
            if added is None:
                items = items.comment_out(name) if items.entries[len(kept)].comments else items.remove(name)
                continue
            if change != "equal" and position is not None and isinstance(new[added], dict):
                items = items.put(_item(items.entries[len(kept)], old[position], new[added]))
            elif change != "equal":
                items = items.set(name, item_lines(new[added]), after=kept)
            kept.append(name)
    return items


def _item(item: YamlEntry, old: Content, new: Content) -> YamlEntry:
    """Without its dash, a mapping with a key to a line is edited as any other."""
    first, *rest = item.lines
    if not re.match(r"- +\w", first):
        return YamlBlock("", (), (item,)).set(item.name, item_lines(new)).entries[0]
    lines = _block(YamlBlock.of("\n".join([f" {first[1:]}", *rest])), old, new, ("item",)).as_entry().lines
    return replace(item, lines=(f"-{lines[0][1:]}", *lines[1:]))


def _lines(key: str, value: Any, *, as_block: bool = False) -> list[str]:
    name = flow_text(key)
    if value is None:
        return [f"{name}:"]
    lines = key_lines(name, value)
    if isinstance(value, dict) and (as_block or len(lines[0]) > WIDTH):
        return [f"{name}:", *(f"  {line}" for inner, each in value.items() for line in _lines(inner, each))]
    return lines


def _in_style_of(entry: YamlEntry, block: YamlBlock, *, is_list: bool) -> YamlEntry:
    """What stood on one line stays on one, while it fits."""
    line, *more = entry.lines
    items = [each.lines[0] for each in block.entries]
    if more or not items or (is_list and "{" not in line) or len(block.as_entry().lines) > len(items) + 1:
        return block.as_entry()
    joined = _with_value(line, f"{{{', '.join(f'{item} null' if item.endswith(':') else item for item in items)}}}")
    return replace(entry, lines=(joined,)) if len(joined) <= max(_LONGEST_LINE, len(line)) else block.as_entry()


def _with_value(line: str, value: str) -> str:
    """The line of a key, with this value, and with its comment as far off as it was."""
    entry = YamlEntry("", (line,))
    comment = "".join(entry.comments)
    written = line.rstrip().removesuffix(comment)
    key = entry.as_block().head[0].removesuffix(comment).rstrip()
    return f"{key} {value}{written[len(written.rstrip()) :]}{comment}"


def _with_old_lines(old: str, new: str) -> str:
    """`new`, in which a line that says the same as before has its old spaces and line end."""
    newline = next((each for each in ("\r\n", "\n", "\r") if each in old), "\n")
    before, after = (re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", each) for each in (old, new))
    lines: list[str] = []
    for change, low, high, start, end in SequenceMatcher(None, _gist(before), _gist(after)).get_opcodes():
        if change == "equal" or (change == "delete" and not "".join(before[low:high]).strip(" \t\r\n.")):
            lines += before[low:high]
        else:
            lines += (line.replace("\n", newline) for line in after[start:end])
    return "".join([*(line if line[-1] in "\r\n" else line + newline for line in lines[:-1]), *lines[-1:]])


def _gist(lines: list[str]) -> list[str]:
    return [line.strip() if line.lstrip().startswith("#") else line.rstrip() for line in lines]
